//! Small networks. Node A has the router id 10.0.0.1, B has 10.0.0.2, and so on.

use serde_json::{Value, json};

use super::asking::id;

/// Nodes named by single letters, on eight channels of 50 GHz.
pub fn network(names: &str, links: &[Value]) -> Value {
    let node = |(index, name): (usize, char)| json!({"name": name, "router_id": id(name), "router_id_v6": format!("2001:db8::{}", index + 1)});
    let nodes: Vec<_> = names.chars().enumerate().map(node).collect();
    json!({"version": 1, "grid": {"type": "dwdm", "spacing_ghz": 50, "labels": "0..7"}, "nodes": nodes, "links": links})
}

/// The same, without wavelengths.
pub fn packet_network(names: &str, links: &[Value]) -> Value {
    with(network(names, links), json!({"grid": {"type": "none"}}))
}

/// A link between two ports, such as `A1 B2`, with more keys.
pub fn link(ends: &str, more: Value) -> Value {
    let (from, to) = ends.split_once(' ').unwrap();
    let port = |end: &str| end[1..].parse::<u32>().unwrap();
    with(json!({"from": from[..1], "from_port": port(from), "to": to[..1], "to_port": port(to)}), more)
}

pub fn with(mut object: Value, more: Value) -> Value {
    object.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    object
}

/// A-B-C, with these keys on each of the two links.
pub fn line(first: Value, second: Value) -> Value {
    network("ABC", &[link("A1 B1", first), link("B2 C1", second)])
}

/// Three ways from A to D, a rung from B to C, and the island E.
///
/// Over B the TE metric is least, over C the IGP metric, and the direct link has the least hops and delay.
pub fn diamond() -> Value {
    let over_b = json!({"te_metric": 10, "igp_metric": 50, "delay_us": 400, "admin_groups": 1});
    let over_c =
        json!({"te_metric": 20, "igp_metric": 5, "delay_us": 300, "admin_groups": 6, "protection": ["one_plus_one"]});
    let links = [
        link("A1 B1", with(over_b.clone(), json!({"srlgs": [7]}))),
        link("B2 D1", over_b),
        link("A2 C1", over_c.clone()),
        link("C2 D2", with(over_c, json!({"srlgs": [7]}))),
        link("A3 D3", json!({"te_metric": 100, "delay_us": 500, "admin_groups": 4})),
        link("B3 C3", json!({"te_metric": 15, "igp_metric": 50, "delay_us": 300})),
    ];
    network("ABCDE", &links)
}
