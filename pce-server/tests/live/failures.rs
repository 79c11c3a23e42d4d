//! Failures, maintenance and defragmentation, over HTTP and on the command line.

use std::fs;

use serde_json::{Value, json};
use tempfile::TempDir;

use super::lightpaths::{LIGHTPATHS, created, remove};
use crate::support::{Run, Server, pce};

const WHAT_IF: &str = "/v1/what-if";

/// A-B-C and the dearer A-D-C, which has two channels and leaves A in the same duct. `=E` hangs on C.
fn ring() -> Value {
    let node = |(name, host)| json!({"name": name, "router_id": format!("10.0.0.{host}")});
    json!({
        "version": 1,
        "grid": {"type": "dwdm", "spacing_ghz": 50, "labels": "0..7"},
        "nodes": Vec::from_iter(["A", "B", "C", "D", "=E"].into_iter().zip(1..).map(node)),
        "links": [
            {"from": "A", "from_port": 1, "to": "B", "to_port": 1, "srlgs": [7]},
            {"from": "B", "from_port": 2, "to": "C", "to_port": 1},
            {"from": "A", "from_port": 2, "to": "D", "to_port": 1, "te_metric": 5, "srlgs": [7], "used": "2..7"},
            {"from": "D", "from_port": 2, "to": "C", "to_port": 2, "te_metric": 5},
            {"from": "=E", "from_port": 1, "to": "C", "to_port": 3},
        ],
    })
}

fn server() -> Server {
    let server = Server::builder().ted(&ring()).start();
    for order in [
        json!({"name": "pair", "from": "A", "to": "C", "diverse": ["link"], "bandwidth": "10G"}),
        json!({"name": "slow", "from": "A", "to": "C", "bandwidth": "100G"}),
        json!({"name": "fast", "from": "A", "to": "C", "bandwidth": "400G"}),
        json!({"name": "short", "from": "A", "to": "B", "bandwidth": "800G", "max_hops": 1}),
        json!({"name": "=1+1,\u{202e}", "from": "=E", "to": "C"}),
    ] {
        created(server.post(LIGHTPATHS, &order));
    }
    server
}

/// Runs a command on a server.
fn on(server: &Server, words: &str) -> Run {
    pce(words.split(' ').chain(["--http", &server.http.to_string()]))
}

fn json_of(run: &Run) -> Value {
    serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{run:?}"))
}

fn column(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[key].clone()).collect()
}

#[test]
fn a_failure_is_answered_alike_over_http_and_on_a_file_and_changes_nothing() {
    let server = server();
    let before = server.get("/v1/ted").body;
    let answer = server.post(WHAT_IF, &json!({"fail": ["B:1"]})).json();
    let affected = &answer["affected"];
    assert_eq!(column(affected, "name"), json!(["fast", "pair", "short", "slow"]));
    assert_eq!(column(affected, "outcome"), json!(["restored", "protected", "lost", "lost"]));
    assert_eq!(affected[0]["paths"][0]["hops"][0]["to"]["node"], "D");
    assert!(affected[3]["no_path"]["message"].is_string());
    assert_eq!(answer["totals"]["lost_gbps"], 900.0);
    assert_eq!(server.get("/v1/ted").body, before);

    let folder = TempDir::new().unwrap();
    let file = folder.path().join("ted.json");
    fs::write(&file, &before).unwrap();
    let run = pce(["what-if", "--fail", "B:1", "--json", "--ted", file.to_str().unwrap()]);
    assert_eq!(json_of(&run)["affected"], *affected);
    assert_eq!(fs::read_to_string(file).unwrap(), before);
}

#[test]
fn a_place_that_the_network_lacks_is_refused() {
    let server = server();
    let bodies = ["Z", "A:9", "srlg:8", "srlg:x", ""].map(|place| json!({"fail": ["B", place]}));
    for body in
        bodies.into_iter().chain([json!({"fail": []}), json!({}), json!({"fail": "B"}), json!({"fails": ["B"]})])
    {
        assert_eq!(server.post(WHAT_IF, &body).status, 400, "{body}");
    }
    for words in [
        "what-if",
        "what-if --fail srlg:8",
        "what-if --fail B --each link",
        "lightpath move",
        "lightpath move --off Z --apply",
        "lightpath move slow --off B",
        "lightpath move --off B --max-hops 3",
    ] {
        assert_eq!(on(&server, words).code, Some(2), "{words}");
    }
}

#[test]
fn single_failures_are_ranked_and_an_unknown_rate_is_not_zero() {
    let server = server();
    let run = on(&server, "what-if --each link --json");
    assert_eq!(run.stderr, "", "a pipe gets no progress bar");
    let links = &json_of(&run)["failures"];
    assert_eq!(column(links, "fail"), json!(["A:1", "B:2", "=E:1", "A:2", "D:2"]));
    assert_eq!(column(links, "lost_gbps"), json!([900.0, 100.0, null, 0.0, 0.0]));
    assert_eq!(column(links, "lost_without_rate"), json!([0, 0, 1, 0, 0]));
    assert_eq!(json_of(&run)["not_diverse"], json!([]));

    let ducts = json_of(&on(&server, "what-if --each srlg --json"));
    assert_eq!(ducts["not_diverse"], json!([{"name": "pair", "shared": ["srlg:7"]}]));
    assert_eq!(ducts["failures"][0]["lost_lightpaths"], json!(["fast", "pair", "short", "slow"]));
    assert_eq!(json_of(&on(&server, "what-if --each node --json"))["failures"][0]["fail"], "A");
}

#[test]
fn a_name_stays_text() {
    let server = server();
    assert!(on(&server, "what-if --each link --csv").stdout.contains("\n'=E:1,C,,1,1,0,0,0\n"));
    assert!(on(&server, "what-if --fail =E --csv").stdout.contains("\n\"'=1+1,\u{fffd}\",lost,,"));
    let table = on(&server, "what-if --fail =E").stdout;
    assert!(table.contains("\n=1+1,\u{fffd}  lost") && table.ends_with("1 lost (1 without a rate).\n"), "{table}");
}

#[test]
fn steps_are_taken_only_when_asked_for() {
    let server = server();
    let through = || column(&server.get(&format!("{LIGHTPATHS}?through=B:2")).json()["lightpaths"], "name");
    let plan = on(&server, "lightpath move --off B:2 --json");
    assert_eq!(plan.code, Some(1));
    assert_eq!(column(&json_of(&plan)["steps"], "name"), json!(["fast"]));
    assert_eq!(column(&json_of(&plan)["stuck"], "name"), json!(["slow", "pair"]));
    assert_eq!(through(), json!(["fast", "pair", "slow"]));
    assert!(on(&server, "lightpath move --off B:2 --apply").stdout.ends_with("Applied 1 step.\n"));
    assert_eq!(through(), json!(["pair", "slow"]));

    let label = || server.get(&format!("{LIGHTPATHS}/short")).json()["paths"][0]["hops"][0]["label"]["n"].clone();
    assert_eq!(remove(&server, "slow").status, 200);
    assert_eq!(json_of(&on(&server, "lightpath defragment --max-moves 0 --apply --json"))["steps"], json!([]));
    assert_eq!(column(&json_of(&on(&server, "lightpath defragment --json"))["steps"], "name"), json!(["short"]));
    assert_eq!(label(), 3);
    assert_eq!(on(&server, "lightpath defragment --apply").code, Some(0));
    assert_eq!(label(), 1);
}

#[test]
fn a_shared_label_that_carries_traffic_already_protects_no_other() {
    let mut ted = ring();
    ted["links"].as_array_mut().unwrap().extend([3, 4].map(|port| json!({"from": "A", "from_port": port, "to": "B"})));
    ted["links"][0]["up"] = false.into();
    ted["links"][6]["shared_backup"] = 0.into();
    let path = |port, backup| json!({"backup": backup, "hops": [{"from": "A", "port": port, "to": "B", "label": 0}]});
    ted["links"][0]["srlgs"] = json!([]);
    ted["lightpaths"] = json!(
        [("p", 1), ("q", 3)].map(|(name, port)| json!({"name": name, "paths": [path(port, false), path(4, true)]}))
    );
    let answer = Server::builder().ted(&ted).start().post(WHAT_IF, &json!({"fail": ["A:3"]})).json();
    assert_eq!(column(&answer["affected"], "outcome"), json!(["restored"]));
}
