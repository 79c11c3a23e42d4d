//! The networks of these tests.

use rwa_core::{Request, Ted};
use serde_json::{Value, json};

/// Nodes are named by single letters, and a link by its two ends.
pub fn network(grid: Value, links: &[&str]) -> Value {
    let mut names: Vec<char> = links.concat().chars().collect();
    names.sort_unstable();
    names.dedup();
    let node = |(name, host): (&char, u8)| json!({"name": name, "router_id": format!("10.0.0.{host}")});
    json!({
        "version": 1,
        "grid": grid,
        "nodes": names.iter().zip(1..).map(node).collect::<Vec<_>>(),
        "links": links.iter().map(|ends| json!({"from": ends[..1], "to": ends[1..], "length_km": 500})).collect::<Vec<_>>(),
    })
}

pub fn ted(network: &Value) -> Ted {
    ted_ingest::from_json(&network.to_string()).unwrap()
}

pub fn request(ted: &Ted, ends: &str) -> Request {
    Request::new(ted.node_named(&ends[..1]).unwrap(), ted.node_named(&ends[1..]).unwrap())
}

pub fn fixed(channels: u16) -> Value {
    json!({"type": "dwdm", "spacing_ghz": 50, "labels": format!("0..{}", channels - 1)})
}

pub fn flexi(slices: u16) -> Value {
    json!({"type": "flexi", "labels": format!("0..{}", slices - 1)})
}

/// A ring of six with two chords. Each node numbers its ports from 1, in the order of these links.
pub fn mesh(grid: Value) -> Value {
    network(grid, &["AB", "BC", "CD", "DE", "EF", "FA", "BE", "CF"])
}

/// The mesh on the flexi grid, with the modes of the published comparison.
pub fn elastic_mesh() -> Value {
    let mut network = mesh(flexi(72));
    network["modes"] = serde_json::from_str(include_str!("../../blocking/modes.json")).unwrap();
    network
}

/// The mesh with a matrix, a port restriction, converters, a bundle, a coarser link, and some channels lit.
pub fn equipped_mesh() -> Value {
    let mut network = mesh(fixed(8));
    network["nodes"][1]["matrices"] = json!([{"id": 1, "pairs": [{"in": 1, "out": "2..3", "both_ways": true}]}]);
    network["nodes"][2]["restrictions"] = json!([{"ports": 1, "max_channels": 5}, {"ports": 2, "labels": "2..7"}]);
    network["nodes"][4]["converters"] = json!([{"count": 4, "cost": 1}]);
    network["links"][0]["used"] = json!("1,4");
    network["links"][3]["grid"] = json!({"type": "dwdm", "spacing_ghz": 100, "labels": "0..3"});
    network["links"][5]["components"] = json!([{"from_port": 8, "to_port": 8}, {"from_port": 9, "to_port": 9}]);
    network
}
