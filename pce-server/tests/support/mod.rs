//! Runs the built `pce`, and speaks to it from outside.

// Each test binary uses its own part of this.
#![allow(dead_code, unused_imports, clippy::unwrap_used)]

mod http;
mod peer;
mod server;
pub mod wire;

use std::process::{Command, Output};
use std::time::{Duration, Instant};

pub use http::{Response, http, try_http};
pub use peer::{Peer, connect_from, fresh_address};
pub use server::{Builder, Server};

/// How long anything may take before a test fails. It is generous because machines are busy.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// The built `pce`, to be run in the root of the repository.
pub fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pce"));
    command.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
    command
}

/// What a finished `pce` left.
#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// Runs `pce` to its end.
pub fn pce<S: AsRef<std::ffi::OsStr>>(args: impl IntoIterator<Item = S>) -> Run {
    let Output { status, stdout, stderr } = command().args(args).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { code: status.code(), stdout: text(stdout), stderr: text(stderr) }
}

/// Sends a signal by its short name.
pub fn signal(pid: u32, name: &str) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {pid}")]).status().unwrap().success());
}

/// Asks until there is an answer, and fails the test if none comes.
#[track_caller]
pub fn wait_for<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep((start.elapsed() / 8).clamp(Duration::from_millis(2), Duration::from_millis(100)));
    }
}

/// Waits until a condition holds, and fails the test if it never does.
#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    wait_for(what, || condition().then_some(()));
}

/// A-B-C in a line with router ids 10.0.0.1 to 10.0.0.3, and D (10.0.0.4) joined to nothing.
pub fn line_ted() -> serde_json::Value {
    serde_json::json!({
        "version": 1,
        "grid": {"type": "dwdm", "spacing_ghz": 50, "labels": "0..7"},
        "nodes": [
            {"name": "A", "router_id": "10.0.0.1"},
            {"name": "B", "router_id": "10.0.0.2"},
            {"name": "C", "router_id": "10.0.0.3"},
            {"name": "D", "router_id": "10.0.0.4"},
        ],
        "links": [
            {"from": "A", "from_port": 1, "to": "B", "to_port": 1},
            {"from": "B", "from_port": 2, "to": "C", "to_port": 1},
        ],
    })
}

/// A square mesh. Node `n` is named `N{n}` and has the router id [`mesh_address`].
pub fn mesh_ted(side: usize) -> serde_json::Value {
    let node = |n| serde_json::json!({"name": format!("N{n}"), "router_id": mesh_address(n)});
    let link = |a: usize, b: usize, port: u32| {
        let (from, to, metric) = (format!("N{a}"), format!("N{b}"), 10 + (a * 7 + b * 3) % 11);
        serde_json::json!({"from": from, "from_port": port, "to": to, "to_port": port + 1, "te_metric": metric})
    };
    let across = (0..side * side).filter(|n| n % side + 1 < side).map(|n| link(n, n + 1, 1));
    let down = (0..side * (side - 1)).map(|n| link(n, n + side, 3));
    serde_json::json!({
        "version": 1,
        "grid": {"type": "dwdm", "spacing_ghz": 50, "labels": "0..31"},
        "nodes": (0..side * side).map(node).collect::<Vec<_>>(),
        "links": across.chain(down).collect::<Vec<_>>(),
    })
}

pub fn mesh_address(node: usize) -> String {
    format!("10.0.{}.{}", node / 250, node % 250 + 1)
}

/// A server on which each [`slow_request`] takes one computing thread for milliseconds.
pub fn slow_server() -> Builder {
    Server::builder().ted(&mesh_ted(12)).args(["--engine", "layered", "--threads", "1"])
}

/// The objects of a request from corner to corner of a [`slow_server`].
pub fn slow_request(id: u32, priority: u32) -> Vec<u8> {
    [wire::rp(id, priority), wire::end_points(&mesh_address(0), &mesh_address(143))].concat()
}

/// One PCReq of slow requests with the ids from 1 to `count`.
pub fn slow_batch(count: u32) -> Vec<u8> {
    wire::message(wire::PCREQ, &(1..=count).map(|id| slow_request(id, 0)).collect::<Vec<_>>())
}
