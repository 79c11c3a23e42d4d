//! `pce-load soak`: whether a long mixed load loses requests or leaks memory.

use std::fmt;
use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::anyhow;
use clap::value_parser;
use pce_benches::Server;
use serde::Serialize;

use crate::changes::Changes;
use crate::load::{self, MAX_SESSIONS, Pace, Plan};
use crate::tally::Summary;
use crate::workload::{self, Mix, Workload};

const MEMORY_SAMPLES: u32 = 120;
/// Memory is flat if the last quarter's median is at most this many times the second's. The first is warm-up.
const FLAT_RATIO: f64 = 1.1;

#[derive(Debug, clap::Args)]
#[command(after_help = "It also exits 1 if memory grows by more than a tenth from the second quarter to the last.")]
pub struct Args {
    /// The pce program to start
    #[arg(long, value_name = "PROGRAM")]
    pce: PathBuf,
    /// The TED to serve
    #[arg(long, value_name = "FILE")]
    ted: PathBuf,
    /// How long to run
    #[arg(long, default_value = "15m", value_parser = crate::duration)]
    duration: Duration,
    /// Requests a second
    #[arg(long, default_value_t = 1000, value_parser = value_parser!(u32).range(1..))]
    rate: u32,
    /// How many sessions
    #[arg(long, default_value_t = 32, value_parser = value_parser!(u32).range(1..=i64::from(MAX_SESSIONS)))]
    sessions: u32,
    /// How often each session reconnects, by turns with and without a Close
    #[arg(long, default_value = "10s", value_name = "DURATION", value_parser = crate::duration)]
    reconnect: Duration,
    /// The pause between two TED changes
    #[arg(long, default_value = "50ms", value_name = "DURATION", value_parser = crate::duration)]
    change_every: Duration,
}

#[derive(Debug, Serialize)]
struct Report {
    #[serde(flatten)]
    load: Summary,
    ted_changes: u64,
    /// The median of each quarter of the run.
    rss_bytes_by_quarter: [u64; 4],
    memory_is_flat: bool,
}

pub fn run(args: &Args, json: bool) -> anyhow::Result<bool> {
    let ted = workload::read_ted(&args.ted)?;
    let mut server = Server::pce(&args.pce, &args.ted)?;
    let (pcep, http) = (server.address("PCEP")?, server.address("HTTP")?);
    let plan = Plan {
        sources: load::loopback_sources(args.sessions),
        reconnect: Some(args.reconnect),
        ..Plan::new(pcep, Workload::on(&ted, Mix::Mixed)?, Pace::Rate(args.rate), args.duration)
    };

    let loading = thread::spawn(|| load::run(plan));
    let (mut changes, mut ted_changes, mut failures) = (Changes::new(&ted), 0, Vec::new());
    let (start, mut memory) = (Instant::now(), Vec::new());
    while !loading.is_finished() {
        match changes.post_next(http) {
            Ok(()) => ted_changes += 1,
            Err(error) => failures.push(format!("a TED change failed: {error:#}")),
        }
        if start.elapsed() >= args.duration / MEMORY_SAMPLES * memory.len() as u32 {
            // A server that has died shows in the sessions' errors.
            memory.extend(server.resident_bytes().ok());
        }
        thread::sleep(args.change_every.min(args.duration));
    }
    let mut load = loading.join().map_err(|_| anyhow!("the load thread panicked"))??;
    for failure in failures {
        *load.counts.errors.entry(failure).or_default() += 1;
    }

    let quarters = quarter_medians(&mut memory);
    let report = Report { load, ted_changes, rss_bytes_by_quarter: quarters, memory_is_flat: is_flat(quarters) };
    crate::print(&report, json)?;
    Ok(report.load.is_clean() && report.memory_is_flat)
}

fn quarter_medians(samples: &mut [u64]) -> [u64; 4] {
    let count = samples.len();
    std::array::from_fn(|quarter| {
        let part = &mut samples[quarter * count / 4..(quarter + 1) * count / 4];
        part.sort_unstable();
        part.get(part.len() / 2).copied().unwrap_or(0)
    })
}

fn is_flat([_, second, _, last]: [u64; 4]) -> bool {
    last > 0 && last as f64 <= second as f64 * FLAT_RATIO
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quarters = self.rss_bytes_by_quarter.map(|bytes| format!("{:.1}", bytes as f64 / 1e6)).join(", ");
        write!(f, "{}", self.load)?;
        writeln!(f, "changes    {}", self.ted_changes)?;
        writeln!(f, "memory     {quarters} MB by quarter: {}", if self.memory_is_flat { "flat" } else { "NOT FLAT" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_is_flat_despite_warm_up_and_spikes_but_not_with_a_leak() {
        let flat = |samples: &[u64]| is_flat(quarter_medians(&mut samples.to_vec()));
        assert!(flat(&[10, 50, 90, 100, 100, 100, 100, 100, 100, 100, 900, 105]));
        assert!(!flat(&[100, 102, 104, 106, 108, 110, 112, 114, 116, 118, 120, 122]));
        assert!(!flat(&[]));
    }
}
