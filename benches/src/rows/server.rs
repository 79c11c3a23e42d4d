//! Rows on a running server, which `pce-load compare` measures.

use std::process::Command;

use anyhow::Result;
use serde::Deserialize;

use super::{Bench, programs};
use crate::report::Target::{AtLeast, AtMost, Under};
use crate::workload::{Equipment, Fill};

#[derive(Deserialize)]
struct Comparison {
    pce: Throughput,
    responder: Throughput,
    half_load: Latency,
    peak_rss_bytes: f64,
}

#[derive(Deserialize)]
struct Throughput {
    replies_per_second: f64,
}

#[derive(Deserialize)]
struct Latency {
    p50_us: f64,
    p99_us: f64,
}

fn compare(bench: &mut Bench, nodes: usize) -> Result<Comparison> {
    let mut command = Command::new(programs::sibling("pce-load")?);
    command.args(["compare", "--json", "--pce"]).arg(programs::sibling("pce")?);
    command.args(["--duration", if bench.settings.quick { "300ms" } else { "1s" }]);
    let file = programs::ted_file(&bench.workload(nodes, Equipment::Plain, Fill::Traffic)?.ted)?;
    let comparison: Comparison = programs::json_output(command.arg("--ted").arg(file.path()))?;
    bench.figure("replies a second over PCEP", comparison.pce.replies_per_second, "", None);
    Ok(comparison)
}

pub fn throughput(bench: &mut Bench) -> Result<()> {
    let Comparison { pce, responder, half_load, .. } = compare(bench, 50)?;
    let share = pce.replies_per_second / responder.replies_per_second;
    bench.figure("the same over a responder's that computes nothing", share, "x", AtLeast(0.5));
    bench.figure("median latency at half of that load", half_load.p50_us, " µs", None);
    bench.figure("p99 latency over that median", half_load.p99_us / half_load.p50_us, "x", AtMost(10.0));
    Ok(())
}

pub fn memory(bench: &mut Bench) -> Result<()> {
    let peak = compare(bench, 3815)?.peak_rss_bytes;
    bench.figure("resident memory of the server under load", peak / 1e6, " MB", Under(100.0));
    Ok(())
}
