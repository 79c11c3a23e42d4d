//! A small network, and ways to change it and to look at it.

use rwa_core::Direction;
use serde_json::{Value, json};

use crate::support::{Peer, Response, Server};

pub const CHANGES: &str = "/v1/ted/changes";
pub const HISTORY: &str = "/v1/ted/history";
pub const A: &str = "10.0.0.1";
pub const C: &str = "10.0.0.3";

/// A, B and C in a line, with 96 channels of which `used` are lit on both links.
pub fn line(used: Value) -> Value {
    json!({
        "version": 1,
        "grid": {"type": "dwdm", "spacing_ghz": 50, "labels": "0..95"},
        "nodes": [{"name": "A", "router_id": A}, {"name": "B", "router_id": "10.0.0.2"}, {"name": "C", "router_id": C}],
        "links": [
            {"from": "A", "from_port": 1, "to": "B", "to_port": 1, "used": used},
            {"from": "B", "from_port": 2, "to": "C", "to_port": 1, "used": used},
        ],
    })
}

pub fn dark() -> Value {
    line(json!([]))
}

/// The two changes that do `op` on both links from A to C.
pub fn on_both_links(op: &str, labels: Value) -> [Value; 2] {
    [("A", 1), ("B", 2)].map(|(node, port)| json!({"op": op, "node": node, "port": port, "labels": labels}))
}

pub fn occupy(labels: impl Into<Value>) -> Value {
    json!({"changes": on_both_links("occupy", labels.into())})
}

pub fn release(labels: impl Into<Value>) -> Value {
    json!({"changes": on_both_links("release", labels.into())})
}

/// Step `n`, from 1, of a Gray code written in labels. To lose or repeat any step gives another state.
pub fn step(n: u64) -> Value {
    let label = n.trailing_zeros();
    if after_steps(n).contains(&(label as i16)) { occupy(label) } else { release(label) }
}

/// The labels that are lit after `n` steps.
pub fn after_steps(n: u64) -> Vec<i16> {
    (0..64).filter(|bit| (n ^ (n >> 1)) >> bit & 1 == 1).collect()
}

/// The version that acknowledges a change.
#[track_caller]
pub fn acknowledged(response: Response) -> u64 {
    assert_eq!(response.status, 200, "{}", response.body);
    response.json()["version"].as_u64().unwrap()
}

/// The message of a refusal.
#[track_caller]
pub fn refused(status: u16, response: Response) -> String {
    assert_eq!(response.status, status, "{}", response.body);
    response.json()["error"].as_str().unwrap().to_owned()
}

/// The version of the served TED and its lit labels, which must be the same on every link.
#[track_caller]
pub fn state(server: &Server) -> (u64, Vec<i16>) {
    let response = server.get("/v1/ted");
    (response.header("ted-version").unwrap().parse().unwrap(), lit_labels(&response.body))
}

#[track_caller]
pub fn lit_labels(ted: &str) -> Vec<i16> {
    let ted = ted_ingest::from_json(ted).unwrap();
    let mut lit = ted.links().map(|(_, link)| {
        let band = link.band.as_ref().unwrap();
        band.labels.difference(&link.fibres[0].spectrum(Direction::Forward).free(band)).iter().collect::<Vec<_>>()
    });
    let first = lit.next().unwrap();
    lit.for_each(|other| assert_eq!(other, first, "a change is half applied"));
    first
}

/// Every page of the history, newest first.
#[track_caller]
pub fn history(server: &Server) -> Vec<Value> {
    let (mut entries, mut before) = (Vec::new(), Some(u64::MAX));
    while let Some(version) = before {
        let page = server.get(&format!("{HISTORY}?before={version}")).json();
        entries.extend_from_slice(page["history"].as_array().unwrap());
        before = page["next"].as_u64();
    }
    entries
}

pub fn versions(history: &[Value]) -> Vec<u64> {
    history.iter().map(|entry| entry["version"].as_u64().unwrap()).collect()
}

/// The label that PCEP gives from A to C.
#[track_caller]
pub fn label(peer: &mut Peer) -> Option<i16> {
    let reply = peer.ask(A, C);
    let labels = reply.has_path().then(|| reply.labels())?;
    assert_eq!(labels, [labels[0]; 2]);
    Some(labels[0])
}
