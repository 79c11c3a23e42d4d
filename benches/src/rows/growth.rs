//! Rows on loading a TED, changing it, and making it ten times as large.

use std::process::Command;
use std::slice;

use anyhow::Result;
use rwa_core::{Engine, Request, Ted};

use super::engines::{dijkstra, fast};
use super::{Bench, programs};
use crate::Footprint;
use crate::report::Target::{AtMost, Under};
use crate::timing::{Contender, Outcome, median};
use crate::topology::Topology;
use crate::workload::{Equipment, Fill, Workload};

/// The medians of interleaved loads.
fn footprints<const N: usize>(bench: &Bench, teds: [&Ted; N]) -> Result<[Footprint; N]> {
    let files = teds.into_iter().map(programs::ted_file).collect::<Result<Vec<_>>>()?;
    let mut loads: [Vec<Footprint>; N] = [const { Vec::new() }; N];
    for index in (0..N).cycle().take(N * bench.effort.rounds) {
        let mut command = Command::new(std::env::current_exe()?);
        loads[index].push(programs::json_output(command.arg("--footprint").arg(files[index].path()))?);
    }
    Ok(loads.map(|loads| {
        let (mut seconds, mut bytes): (Vec<_>, Vec<_>) = loads.iter().map(|load| (load.seconds, load.bytes)).unzip();
        Footprint { seconds: median(&mut seconds), bytes: median(&mut bytes) }
    }))
}

pub fn change(bench: &mut Bench) -> Result<()> {
    let workload = bench.workload(3815, Equipment::Plain, Fill::Traffic)?;
    let ted = &workload.ted;
    let [load] = footprints(bench, [ted])?;

    let routed = |request: &Request| {
        let mut both_ways = request.clone();
        both_ways.bidirectional = true;
        let route = Engine::default().compute(ted, &both_ways).ok()?;
        Some((request.clone(), both_ways, route))
    };
    let paths: Vec<_> = workload.requests.iter().filter_map(routed).take(1000).collect();
    // The old snapshot lives on, as in a server. The request that follows pays for any work that was put off.
    let lighting = Contender::new("light, then ask", &paths, |(request, lit, route)| {
        let mut changed = ted.clone();
        changed.light(lit, route);
        Outcome::of(Engine::default().compute(&changed, request).as_ref().map(slice::from_ref))
    });
    let [lighting] = bench.race(&workload, [lighting]);
    bench.figure("time to load the TED", load.seconds * 1e3, " ms", None);
    bench.figure("peak memory to load it", load.bytes / 1e6, " MB", None);
    bench.figure("time to light one path over time to load", 100.0 * lighting.mean / load.seconds, "%", Under(1.0));
    Ok(())
}

/// Both networks are generated, so that they differ only in size.
pub fn tenfold(bench: &mut Bench) -> Result<()> {
    let workload = |nodes| Workload::new(&Topology::mesh(nodes), Equipment::Plain, Fill::Traffic);
    let (small, large) = (workload(3815)?, workload(38_150)?);
    let [small_load, large_load] = footprints(bench, [&small.ted, &large.ted])?;
    bench.figure("memory over that at 3,815 nodes", large_load.bytes / small_load.bytes, "x", AtMost(15.0));
    bench.figure("time to load over that at 3,815 nodes", large_load.seconds / small_load.seconds, "x", AtMost(15.0));

    let timings = bench.effort.race([
        fast("fast, 3,815 nodes", &small.ted, &small.requests),
        dijkstra("Dijkstra, 3,815 nodes", &small.ted, &small.requests),
        fast("fast", &large.ted, &large.requests),
        dijkstra("Dijkstra", &large.ted, &large.requests),
    ]);
    for (timing, workload) in timings.iter().zip([&small, &small, &large, &large]) {
        bench.report.time(bench.row, workload.load(), timing);
    }
    let [small_fast, small_dijkstra, large_fast, large_dijkstra] = timings.map(|timing| timing.mean);
    let growth = (large_fast / large_dijkstra) / (small_fast / small_dijkstra);
    bench.figure("time of `fast` over Dijkstra's, over that at 3,815 nodes", growth, "x", AtMost(2.0));
    Ok(())
}
