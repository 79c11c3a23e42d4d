//! Requests that are built to be hard. Each ends within the work budget and is counted, and the session goes on.

use std::net::Ipv4Addr;

use serde_json::json;

use crate::support::wire::{self, class};
use crate::support::{Server, mesh_address, mesh_ted};

const SIDE: usize = 12;
const LAST: usize = SIDE * SIDE - 1;

fn ends(from: usize, to: usize) -> Vec<u8> {
    wire::end_points(&mesh_address(from), &mesh_address(to))
}

fn runs_out_of_budget(ted: &serde_json::Value, objects: &[Vec<u8>], requests: usize) {
    let server = Server::builder().ted(ted).args(["--budget", "20000"]).start();
    let mut peer = server.peer();
    peer.send(&wire::message(wire::PCREQ, objects));
    for _ in 0..requests {
        peer.expect(wire::PCREP);
    }
    assert_eq!(server.metric("pce_budget_exhausted_total"), Some(requests as f64));
    assert!(peer.ask(&mesh_address(0), &mesh_address(1)).has_path());
    assert_eq!(server.metric("pce_budget_exhausted_total"), Some(requests as f64));
}

#[test]
fn many_waypoints() {
    // Every other inner node, in an order that crosses the mesh again and again.
    let nodes = (0..25).map(|n| n * 7 % 25).map(|n| (1 + n / 5 * 2) * SIDE + 1 + n % 5 * 2);
    let loose_hop =
        |node| [&[0x81, 8][..], &mesh_address(node).parse::<Ipv4Addr>().unwrap().octets(), &[32, 0]].concat();
    let waypoints = wire::object(class::IRO, &nodes.flat_map(loose_hop).collect::<Vec<_>>());
    runs_out_of_budget(&mesh_ted(SIDE), &[wire::rp(1, 0), ends(0, LAST), waypoints], 1);
}

#[test]
fn a_tight_bound_against_the_objective() {
    // Each link's two metrics add up to the same, so that no path is better than another in both.
    let mut ted = mesh_ted(SIDE);
    for (n, link) in ted["links"].as_array_mut().unwrap().iter_mut().enumerate() {
        let te = 1 + n * n * 7919 % 99_991;
        (link["te_metric"], link["igp_metric"]) = (te.into(), (100_000 - te).into());
    }
    let igp_bound = wire::object(class::METRIC, &[[0, 0, 1, 1], 1_100_000_f32.to_be_bytes()].concat());
    runs_out_of_budget(&ted, &[wire::rp(1, 0), ends(0, LAST), igp_bound], 1);
}

#[test]
fn a_large_diverse_set_whose_paths_must_cross() {
    let ids = 1..=6_u32;
    let node_diverse =
        wire::object(class::SVEC, &[2].into_iter().chain(ids.clone()).flat_map(u32::to_be_bytes).collect::<Vec<_>>());
    let members = ids.flat_map(|id| [wire::rp(id, 0), ends(id as usize, LAST - id as usize)]);
    runs_out_of_budget(&mesh_ted(SIDE), &[node_diverse].into_iter().chain(members).collect::<Vec<_>>(), 6);
}

#[test]
fn matrices_that_force_loops() {
    // Ports 1 to 4 face east, west, south and north. Nodes only go straight on or turn left.
    let pairs = [(2, "1,4"), (1, "2,3"), (4, "3,1"), (3, "4,2")].map(|(from, to)| json!({"in": from, "out": to}));
    let mut ted = mesh_ted(SIDE);
    for node in &mut ted["nodes"].as_array_mut().unwrap()[2..LAST] {
        node["matrices"] = json!([{"id": 1, "pairs": pairs}]);
    }
    // From the west edge, heading east, every way south crosses itself.
    let (source, links) = (SIDE * SIDE / 2, ted["links"].as_array_mut().unwrap());
    links.retain(|link| link["from"] != format!("N{source}") || link["from_port"] != 3);
    runs_out_of_budget(&ted, &[wire::rp(1, 0), ends(source, LAST)], 1);
}
