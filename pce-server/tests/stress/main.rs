//! A server under stress. Each test asserts what happens and in which order, never how soon.

#![allow(clippy::unwrap_used)]

#[path = "../support/mod.rs"]
mod support;

mod crowds;
mod hard_requests;
mod overload;
mod rude_peers;

use support::Server;

const A: &str = "10.0.0.1";
const C: &str = "10.0.0.3";

/// The most memory that the server has held, in MiB.
fn peak_memory(server: &Server) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.pid())).unwrap();
    status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap().parse::<u64>().unwrap() / 1024
}

fn open_files(server: &Server) -> usize {
    std::fs::read_dir(format!("/proc/{}/fd", server.pid())).unwrap().count()
}

fn refusals(server: &Server, reason: &str) -> usize {
    server.metric(&format!(r#"pce_connections_refused_total{{reason="{reason}"}}"#)).unwrap() as usize
}
