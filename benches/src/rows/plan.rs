//! `pce plan` as a planner runs it, from the files to the report.

use std::io::Write;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result};
use serde_json::Value;
use tempfile::NamedTempFile;

use super::{Bench, carrier, programs};
use crate::report::Target::Under;
use crate::workload::Workload;

/// The rates of the demands, in turn.
const GBPS: [u32; 4] = [100, 100, 200, 400];

/// 2,000 bidirectional demands between random nodes, of which a quarter have an SRLG-diverse backup; and five.
pub fn carrier(bench: &mut Bench) -> Result<()> {
    let Workload { ted, requests } = carrier::workload(bench, 500)?;
    let network = programs::ted_file(&ted)?;
    let plan = |count: usize| -> Result<(f64, f64)> {
        let mut demands = NamedTempFile::new()?;
        writeln!(demands, "from,to,gbps,backup")?;
        for (index, request) in requests.iter().cycle().take(count).enumerate() {
            let [from, to] = [&request.source, &request.destination].map(|end| &ted.node(end.node).name);
            let backup = if (index / GBPS.len()).is_multiple_of(4) { "srlg" } else { "none" };
            writeln!(demands, "{from},{to},{},{backup}", GBPS[index % GBPS.len()])?;
        }
        let mut command = Command::new(programs::sibling("pce")?);
        command.args(["plan", "--bidirectional", "--json", "--ted"]).args([network.path(), demands.path()]);
        let (began, output) = (Instant::now(), command.output()?);
        let seconds = began.elapsed().as_secs_f64();
        let report = serde_json::from_slice::<Value>(&output.stdout).ok();
        let placed = report.and_then(|report| Some(report["placed"].as_array()?.len()));
        let placed = placed.with_context(|| format!("no plan: {}", String::from_utf8_lossy(&output.stderr)))?;
        Ok((seconds, 100.0 * placed as f64 / count as f64))
    };
    let ((seconds, placed), (few, _)) = (plan(2000)?, plan(5)?);
    bench.figure("time to plan 2,000 mixed demands", seconds, " s", Under(60.0));
    bench.figure("share of them placed", placed, "%", None);
    bench.figure("time to plan five of them", few, " s", None);
    Ok(())
}
