//! The routes that read.

use std::thread;

use serde_json::json;

use super::network::*;
use crate::support::{Server, wait_for};

#[test]
fn health_readiness_and_metrics_describe_the_built_in_ted() {
    let server = Server::builder().start();
    assert_eq!([server.get("/healthz").status, server.get("/readyz").status], [200, 200]);
    assert!(server.get("/metrics").header("content-type").unwrap().starts_with("text/plain; version=0.0.4"));
    let values = ["pce_ted_nodes", "pce_ted_links", "pce_ted_version"].map(|name| server.metric(name));
    assert_eq!(values, [Some(14.0), Some(21.0), Some(1.0)]);
    assert!(server.metric("pce_ted_age_seconds") < server.metric("pce_ted_age_seconds"));
    assert_eq!(server.get("/v1/status").json()["ted"]["source"], "built_in");
}

#[test]
fn the_built_in_ted_takes_modes_and_says_that_it_keeps_its_grid() {
    let modes = concat!(env!("CARGO_MANIFEST_DIR"), "/../rwa-sim/blocking/modes.json");
    let server = Server::builder().args(["--modes", modes, "--band", "1..4"]).start();
    assert_eq!(server.get("/v1/ted").json()["modes"][0]["name"], "16QAM-50G");
    server.wait_for_log("has its own grid");
}

#[test]
fn a_server_whose_feed_is_away_is_healthy_but_not_ready() {
    // It takes connections and never speaks.
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let server = Server::builder().args(["--ospf", &silent.local_addr().unwrap().to_string()]).start_unready();
    assert_eq!([server.get("/healthz").status, server.get("/readyz").status], [200, 503]);
    refused(503, server.get("/v1/ted"));
    refused(503, server.post("/v1/paths", &json!({"from": "A", "to": "C"})));
    assert!(refused(409, server.post(CHANGES, &occupy(0))).contains("OSPF"));
    assert!(server.get("/v1/status").json()["ted"].is_null());
    assert_eq!(server.metric("pce_ted_feed_up"), Some(0.0));
}

#[test]
fn sources_that_cannot_be_meant_together_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let unused = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = unused.local_addr().unwrap().to_string();
    let log = Server::builder().args(["--nats", &address, "--state-dir", folder.path().to_str().unwrap()]).fail();
    assert!(log.contains("--nats and --state-dir cannot be used together"), "{log}");
    assert!(Server::builder().args(["--nats-stream", "west"]).fail().contains("need --nats"));
}

#[test]
fn paths_gives_a_path_a_reason_or_the_mistake() {
    let server = Server::builder().ted(&line(json!("0..2"))).start();
    let answer = server.post("/v1/paths", &json!({"from": "A", "to": C})).json();
    assert_eq!(answer["ted_version"], 1);
    assert_eq!(answer["paths"][0]["hops"][1]["label"]["n"], 3, "{answer}");

    let answer = server.post("/v1/paths", &json!({"from": "A", "to": "C", "exclude": ["B"]})).json();
    assert!(answer["paths"] == json!([]) && answer["no_path"].is_object(), "{answer}");

    assert!(refused(400, server.post("/v1/paths", &json!({"from": "A", "to": "Z"}))).contains('Z'));
    assert!(refused(400, server.post("/v1/paths", &json!({"from": "A", "to": "C", "vias": []}))).contains("vias"));
}

#[test]
fn sessions_requests_and_no_paths_are_shown() {
    let server = Server::builder().ted(&line(json!("0..95"))).start();
    let mut peer = server.peer();
    assert_eq!(label(&mut peer), None);
    assert_eq!(server.get("/v1/sessions").json()["sessions"][0]["peer"], peer.address().to_string());
    let no_path = wait_for("the no-path", || server.get("/v1/no-paths").json()["no_paths"].get(0).cloned());
    assert_eq!([&no_path["from"], &no_path["to"]], ["A", "C"]);
    assert_eq!(server.get("/v1/status").json()["requests"], 1);
}

#[test]
fn status_waits_for_another_version() {
    let server = Server::builder().ted(&dark()).start();
    let version = |query: &str| server.get(&format!("/v1/status?{query}")).json()["ted"]["version"].clone();
    assert_eq!([version("version=1&wait=0"), version("version=7&wait=60")], [1, 1]);
    thread::scope(|scope| {
        let waiting = scope.spawn(|| version("version=1&wait=60"));
        assert_eq!(version("version=1&wait=1"), 1);
        acknowledged(server.post(CHANGES, &occupy(0)));
        assert_eq!(waiting.join().unwrap(), 2);
    });
}

#[test]
fn an_unchanged_ted_is_not_sent_again() {
    let server = Server::builder().ted(&dark()).start();
    let tag = server.get("/v1/ted").header("etag").unwrap().to_owned();
    let status = || server.http("GET", "/v1/ted", &[("If-None-Match", &tag)], "").status;
    assert_eq!(status(), 304);
    acknowledged(server.post(CHANGES, &occupy(0)));
    assert_eq!(status(), 200);
}

#[test]
fn the_router_takes_the_methods_of_the_openapi_document_and_no_others() {
    let server = Server::builder().start();
    let document = server.get("/v1/openapi.json").json();
    for (path, operations) in document["paths"].as_object().unwrap() {
        for method in ["get", "put", "post", "patch", "delete", "options"] {
            let status = server.http(&method.to_uppercase(), path, &[], "").status;
            match operations.get(method) {
                Some(operation) => {
                    assert!(operation["responses"][status.to_string()].is_object(), "{method} {path}: {status}")
                }
                None => assert_eq!(status, 405, "{method} {path}"),
            }
        }
    }
    refused(404, server.get("/v1/nothing"));
}
