//! Changing the TED over HTTP.

use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::thread;

use serde_json::{Value, json};

use super::network::*;
use crate::support::{Server, wait_until};

#[test]
fn the_next_request_sees_a_change() {
    let server = Server::builder().ted(&dark()).start();
    let mut peer = server.peer();
    assert_eq!(label(&mut peer), Some(0));
    assert_eq!(acknowledged(server.post(CHANGES, &occupy("0..7"))), 2);
    assert_eq!(label(&mut peer), Some(8));
    let cut = json!({"changes": [{"op": "set_up", "node": "A", "port": 1, "up": false}]});
    assert_eq!(acknowledged(server.post(CHANGES, &cut)), 3);
    assert_eq!(label(&mut peer), None);
    assert_eq!(server.metric("pce_ted_version"), Some(3.0));
    assert_eq!(server.metric(r#"pce_ted_changes_total{outcome="applied"}"#), Some(2.0));
}

#[test]
fn one_bad_change_refuses_the_whole_list_and_is_named() {
    let server = Server::builder().ted(&dark()).start();
    let mut body = occupy(0);
    body["changes"][1]["node"] = "Nowhere".into();
    let response = server.post(CHANGES, &body);
    assert!(response.json()["faults"][0]["place"].as_str().unwrap().starts_with("changes[1]"), "{}", response.body);
    assert!(refused(400, response).contains("Nowhere"));
    assert_eq!(state(&server), (1, vec![]));
}

#[test]
fn a_body_that_is_not_a_list_of_changes_is_refused() {
    let server = Server::builder().ted(&dark()).start();
    let deep = format!(r#"{{"changes": {}{}}}"#, "[".repeat(50_000), "]".repeat(50_000));
    let bodies =
        ["{", "[]", "{}", r#"{"changes": 1}"#, r#"{"changes": [], "expected": 1}"#, r#"{"changes": []} x"#, &deep];
    for body in bodies {
        refused(400, server.http("POST", CHANGES, &[], body));
    }
    for list in [occupy(0)["changes"].clone(), json!([occupy(0)["changes"], 1])] {
        assert!(refused(400, server.post(CHANGES, &list)).contains(r#"{"changes": [...]}"#));
    }
    assert_eq!(state(&server).0, 1);
}

#[test]
fn of_changes_that_expect_one_version_one_is_applied() {
    let server = &Server::builder().ted(&dark()).start();
    let send = |label: u8| {
        let mut body = occupy(label);
        body["expected_version"] = 1.into();
        server.post(CHANGES, &body)
    };
    let responses =
        thread::scope(|scope| [0, 1, 2, 3].map(|n| scope.spawn(move || send(n))).map(|t| t.join().unwrap()));
    let winner = responses.iter().position(|response| response.status == 200).unwrap();
    assert_eq!(responses.iter().filter(|got| got.status == 409 && got.json()["version"] == 2).count(), 3);
    assert_eq!(state(server), (2, vec![winner as i16]));
}

#[test]
fn put_replaces_the_ted_with_any_format_that_imports() {
    let server = Server::builder().start();
    let put = |path, body: &str| server.http("PUT", path, &[], body);
    assert_eq!(acknowledged(put("/v1/ted", &line(json!("0..4")).to_string())), 2);
    assert_eq!(label(&mut server.peer()), Some(5));

    refused(409, put("/v1/ted?expected_version=1", &dark().to_string()));
    refused(400, put("/v1/ted?expected=2", &dark().to_string()));
    refused(400, put("/v1/ted", r#"{"version": 1, "nodes": 3}"#));
    assert_eq!(state(&server), (2, vec![0, 1, 2, 3, 4]));

    assert_eq!(acknowledged(put("/v1/ted?expected_version=2", "from,to\nOslo,Bergen\n")), 3);
    assert_eq!((server.metric("pce_ted_nodes"), server.metric("pce_ted_links")), (Some(2.0), Some(1.0)));
}

/// Each version has one free label, which is the version modulo 96. A mixture of two has no path, or another label.
#[test]
fn each_answer_during_changes_is_valid_in_one_version() {
    const LAST: u64 = 300;
    let only = |version: u64| version % 96;
    let all_but = |version| Value::from_iter((0..96).filter(|&n| n != only(version)));
    let server = &Server::builder().ted(&line(all_but(1))).start();
    let (acked, answers) = (&AtomicU64::new(1), &AtomicU64::new(0));

    thread::scope(|scope| {
        let asker = || {
            let mut peer = server.peer();
            while acked.load(SeqCst) < LAST {
                let before = acked.load(SeqCst);
                let given = label(&mut peer).expect("every version has a path") as u64;
                let after = acked.load(SeqCst) + 1;
                assert!((before..=after).any(|version| only(version) == given), "{given} in {before}..={after}");
                answers.fetch_add(1, SeqCst);
            }
        };
        let askers = [scope.spawn(asker), scope.spawn(asker)];
        for version in 2..=LAST {
            let response = if version % 10 == 0 {
                // This also gives every node and link another id.
                let mut ted = line(all_but(version));
                ted["nodes"].as_array_mut().unwrap().rotate_left(version as usize % 3);
                ted["links"].as_array_mut().unwrap().rotate_left(version as usize / 10 % 2);
                server.http("PUT", "/v1/ted", &[], &ted.to_string())
            } else {
                let changes = [on_both_links("occupy", "0..95".into()), on_both_links("release", only(version).into())];
                server.post(CHANGES, &json!({"changes": changes.concat()}))
            };
            acked.store(acknowledged(response), SeqCst);
            wait_until("answers", || answers.load(SeqCst) + 2 >= version || askers.iter().any(|t| t.is_finished()));
        }
    });
}
