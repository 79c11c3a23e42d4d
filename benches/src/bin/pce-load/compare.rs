//! `pce-load compare`: the speed targets that are measured over PCEP.

use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use pce_benches::Server;
use serde::Serialize;

use crate::load::{self, Pace, Plan};
use crate::tally::Summary;
use crate::workload::{self, Mix, Workload};

const ROUNDS: u32 = 3;
const IN_FLIGHT: u16 = 64;
/// The share of the responder's replies a second to reach, on networks of up to [`SMALL_NETWORK`] nodes.
const LEAST_SHARE: f64 = 0.5;
const SMALL_NETWORK: usize = 50;
/// The most that p99 may be over the median, at half of peak load.
const MOST_TAIL: f64 = 10.0;
/// The resident megabytes to stay under, on networks of up to [`LARGE_NETWORK`] nodes.
const MOST_MEGABYTES: f64 = 100.0;
const LARGE_NETWORK: usize = 3815;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The pce program to start
    #[arg(long, value_name = "PROGRAM")]
    pce: PathBuf,
    /// A TED to serve; repeat it for more (with --json, each gives one line)
    #[arg(long, value_name = "FILE", required = true)]
    ted: Vec<PathBuf>,
    /// The length of each of the seven measurements of a TED
    #[arg(long, default_value = "2s", value_parser = crate::duration)]
    duration: Duration,
}

#[derive(Debug, Serialize)]
struct Comparison {
    nodes: usize,
    /// The round with the median replies a second, in a closed loop.
    pce: Summary,
    responder: Summary,
    /// At a fixed rate of half of that.
    half_load: Summary,
    peak_rss_bytes: u64,
}

pub fn run(args: &Args, json: bool) -> anyhow::Result<bool> {
    let mut clean = true;
    for ted in &args.ted {
        crate::print(&compare(args, ted, &mut clean)?, json)?;
    }
    Ok(clean)
}

fn compare(args: &Args, path: &Path, clean: &mut bool) -> anyhow::Result<Comparison> {
    let ted = workload::read_ted(path)?;
    let workload = Workload::on(&ted, Mix::OneWay)?;
    let mut pce = Server::pce(&args.pce, path)?;
    let mut responder = Server::responder(args.duration * (2 * ROUNDS + 2) + Duration::from_secs(600))?;
    let targets = [pce.address("PCEP")?, responder.address("PCEP")?];
    let mut measure = |target, pace, duration| -> anyhow::Result<Summary> {
        let summary = load::run(Plan::new(target, workload.clone(), pace, duration))?;
        if !summary.is_clean() {
            *clean = false;
            eprint!("{summary}");
        }
        Ok(summary)
    };

    let closed_loop = Pace::InFlight(IN_FLIGHT);
    for target in targets {
        measure(target, closed_loop, args.duration / 4)?;
    }
    // The rounds alternate, so that a change in the machine's load touches both.
    let mut rounds = [Vec::new(), Vec::new()];
    for _ in 0..ROUNDS {
        for (target, summaries) in targets.into_iter().zip(&mut rounds) {
            summaries.push(measure(target, closed_loop, args.duration)?);
        }
    }
    let [peak, yardstick] = rounds.map(|mut summaries| {
        summaries.sort_by(|a, b| a.replies_per_second.total_cmp(&b.replies_per_second));
        summaries.swap_remove(summaries.len() / 2)
    });
    let half_load = measure(targets[0], Pace::Rate((peak.replies_per_second / 2.0).max(1.0) as u32), args.duration)?;
    let peak_rss_bytes = pce.peak_resident_bytes()?;
    Ok(Comparison { nodes: ted.nodes().len(), pce: peak, responder: yardstick, half_load, peak_rss_bytes })
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { nodes, pce, responder, half_load, peak_rss_bytes } = self;
        let verdict = |applies: bool, target: String, met: bool| match (applies, met) {
            (false, _) => String::new(),
            (true, true) => format!("; {target}: met"),
            (true, false) => format!("; {target}: MISSED"),
        };
        writeln!(f, "{nodes} nodes, {} sessions with {IN_FLIGHT} requests in flight each", pce.sessions)?;

        let (ours, theirs) = (pce.replies_per_second, responder.replies_per_second);
        let share = ours / theirs;
        let target = verdict(*nodes <= SMALL_NETWORK, format!("at least {LEAST_SHARE}"), share >= LEAST_SHARE);
        writeln!(f, "  replies a second  {ours:.0}, which is {share:.2} of the responder's {theirs:.0}{target}")?;

        let (median, p99) = (half_load.p50_us, half_load.p99_us);
        let tail = p99 / median;
        let target = verdict(true, format!("at most {MOST_TAIL}"), tail <= MOST_TAIL);
        writeln!(
            f,
            "  at half of that   p99 {p99:.0} µs, which is {tail:.1} times the median of {median:.0} µs{target}"
        )?;

        let megabytes = *peak_rss_bytes as f64 / 1e6;
        let target = verdict(*nodes <= LARGE_NETWORK, format!("under {MOST_MEGABYTES} MB"), megabytes < MOST_MEGABYTES);
        writeln!(f, "  resident memory   {megabytes:.1} MB at most{target}")
    }
}
