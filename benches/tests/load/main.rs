//! The load harness, against its own responder, a faulty PCE and the real one.

#![allow(clippy::unwrap_used)]

mod counting;
mod real;

use std::process::Command;

use serde_json::Value;

const HARNESS: &str = env!("CARGO_BIN_EXE_pce-load");

/// The exit code and the report.
#[track_caller]
fn harness(args: &[&str]) -> (Option<i32>, Value) {
    let output = Command::new(HARNESS).args(args).arg("--json").output().unwrap();
    let report = serde_json::from_slice(&output.stdout);
    (output.status.code(), report.unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr))))
}

fn count(report: &Value, key: &str) -> u64 {
    report[key].as_u64().unwrap()
}
