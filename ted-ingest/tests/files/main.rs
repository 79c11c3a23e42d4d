//! TED files, changes, imports and summaries, through the crate's public interface.

#![allow(clippy::unwrap_used)]

mod cases;
mod changes;
mod examples;
mod faults;
mod format;
mod gnpy;
mod ietf_te;
mod imports;
mod lightpaths;
mod mutations;
mod names;
mod published;
mod published_controllers;
mod random;
mod saved_files;
mod summaries;
mod tables;
mod tapi;
mod workbooks;

use rwa_core::{Engine, Faults, Link, NodeId, Port, Request, Route, Ted};
use serde_json::{Value, json};

/// A TED file with nodes A, B and C, and the channels 1 to 12.
fn document(links: Value) -> Value {
    let nodes = ["A", "B", "C"]
        .iter()
        .zip(1..)
        .map(|(name, host)| json!({"name": name, "router_id": format!("10.0.0.{host}")}));
    json!({
        "version": 1,
        "grid": {"type": "dwdm", "spacing_ghz": 50, "labels": "1..12"},
        "nodes": nodes.collect::<Vec<_>>(),
        "links": links,
    })
}

#[track_caller]
fn ted(document: &Value) -> Ted {
    ted_ingest::from_json(&document.to_string()).unwrap_or_else(|faults| panic!("{faults}"))
}

fn places(faults: &Faults) -> Vec<&str> {
    faults.0.iter().map(|fault| fault.place.as_str()).collect()
}

#[track_caller]
fn node(ted: &Ted, name: &str) -> NodeId {
    ted.node_named(name).unwrap_or_else(|| panic!("no node {name}"))
}

#[track_caller]
fn link_at<'a>(ted: &'a Ted, name: &str, port: u32) -> &'a Link {
    ted.link(ted.attachment(node(ted, name), Port(port)).unwrap().link)
}

fn request(ted: &Ted, from: &str, to: &str) -> Request {
    Request::new(node(ted, from), node(ted, to))
}

/// The best route, which the checker has accepted.
fn route(ted: &Ted, request: &Request) -> Option<Route> {
    let route = Engine::default().compute(ted, request).ok()?;
    rwa_core::check(ted, request, &route).unwrap();
    Some(route)
}

fn labels(route: &Route) -> Vec<Option<i16>> {
    route.hops.iter().map(|hop| hop.label.map(|label| label.n())).collect()
}

/// The free labels of each fibre of a link, forward and back.
fn free(link: &Link) -> Vec<[String; 2]> {
    let band = link.band.as_ref().unwrap();
    link.fibres.iter().map(|fibre| [&fibre.forward, &fibre.reverse].map(|way| way.free(band).to_string())).collect()
}
