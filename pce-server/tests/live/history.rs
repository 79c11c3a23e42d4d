//! `GET /v1/ted/history`.

use std::fs;
use std::time::{Duration, SystemTime};

use serde_json::{Value, json};
use tempfile::TempDir;

use super::network::*;
use crate::support::Server;

#[test]
fn each_kind_of_change_is_shown_with_its_sender_also_after_sigkill() {
    let (directory, start) = (TempDir::new().unwrap(), SystemTime::now() - Duration::from_millis(1));
    let keeping = || Server::builder().args(["--state-dir", directory.path().to_str().unwrap()]);
    let server = keeping().ted(&dark()).start();
    acknowledged(server.post(CHANGES, &occupy("0..7")));
    refused(400, server.post(CHANGES, &occupy(500)));
    acknowledged(server.http("PUT", "/v1/ted", &[], &dark().to_string()));
    fs::write(server.path("ted.json"), line(json!(9)).to_string()).unwrap();
    server.wait_for_metric("pce_ted_version", 4.0);
    acknowledged(server.post(CHANGES, &release(9)));

    let (shown, file) = (history(&server), format!("file {}", server.path("ted.json").display()));
    let expected = [
        json!([5, "127.0.0.1", r#"release 9 at "A" port 1; release 9 at "B" port 2"#]),
        json!([4, file, "load the file: 3 nodes, 2 links"]),
        json!([3, "127.0.0.1", "replace the TED: 3 nodes, 2 links"]),
        json!([2, "127.0.0.1", r#"occupy 0..7 at "A" port 1; occupy 0..7 at "B" port 2"#]),
        json!([1, file, "load the file: 3 nodes, 2 links"]),
    ];
    assert_eq!(Vec::from_iter(shown.iter().map(|it| json!([it["version"], it["sender"], it["summary"]]))), expected);
    for entry in &shown {
        let time = humantime::parse_rfc3339(entry["time"].as_str().unwrap()).unwrap();
        assert!((start..=SystemTime::now()).contains(&time), "{entry}");
    }
    drop(server);
    assert_eq!(history(&keeping().start()), shown);
}

#[test]
fn pages_go_back_to_the_first_version() {
    let server = Server::builder().ted(&dark()).start();
    for n in 1..=3 {
        acknowledged(server.post(CHANGES, &step(n)));
    }
    let page = |query: &str| {
        let page = server.get(&format!("{HISTORY}?{query}")).json();
        (versions(page["history"].as_array().unwrap()), page["next"].as_u64())
    };
    assert_eq!(page("limit=2"), (vec![4, 3], Some(3)));
    assert_eq!(page("limit=2&before=3"), (vec![2, 1], None));
    assert_eq!(page("before=1"), (vec![], None));
    for query in ["limit=0", "limit=1001", "before=-1", "after=2"] {
        refused(400, server.get(&format!("{HISTORY}?{query}")));
    }
}

#[test]
fn a_proxy_is_named_with_the_client_that_it_claims() {
    let server = Server::builder().ted(&dark()).start();
    let claims = [
        ("203.0.113.1, 192.0.2.7", "127.0.0.1 for 192.0.2.7"),
        ("[2001:db8::1]:4711", "127.0.0.1 for 2001:db8::1"),
        ("somebody", "127.0.0.1"),
    ];
    for (claim, sender) in claims {
        acknowledged(server.http("POST", CHANGES, &[("X-Forwarded-For", claim)], &occupy(0).to_string()));
        assert_eq!(history(&server)[0]["sender"], sender);
    }
}

#[test]
fn a_name_stays_on_its_line_of_the_log() {
    let server = Server::builder()
        .file("a\nb\u{1b}.json", dark().to_string())
        .config("[ted]\nfile = \"a\\nb\\u001b.json\"")
        .start();
    let node = json!({"name": "Zürich <1>\u{202e}", "router_id": "10.0.0.9"});
    acknowledged(server.post(CHANGES, &json!({"changes": [{"op": "add_node", "node": node}]})));
    let (shown, summary) = (history(&server), r#"add node "Zürich <1>\u{202e}""#);
    assert_eq!(shown[0]["summary"], Value::from(summary));
    assert!(shown[1]["sender"].as_str().unwrap().ends_with(r"/a\nb\u{1b}.json"), "{shown:?}");
    server.wait_for_log(&format!("changed the TED: {summary} version=2 sender=\"127.0.0.1\"\n"));
}
