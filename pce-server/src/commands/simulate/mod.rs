//! `pce simulate`.

mod plot;
mod report;
mod words;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use anyhow::{Context, ensure};
use clap::value_parser;
use gmpls::Width;
use indicatif::{ProgressBar, ProgressStyle};
use pce_service::Invalid;
use report::Row;
use rwa_core::{Decibels, Ted};
use rwa_sim::{Holding, Simulation, Sizes, Traffic};
pub use words::positive;
use words::{HoldingName, Loads, PolicyName};

use super::reader::Reader;
use crate::config::Location;
use crate::query::margin;

const EXAMPLES: &str = "\
Policies:
  pack            the placement that leaves the most room
  least-cost      the cheapest path, with first fit
  ksp:K           the first of the K shortest paths that has room, with first fit
  ksp-hops:K      the same, with the K paths of the fewest hops
  summary         least cost on the summaries of bundles; signalling picks the fibres
  no-wavelengths  least cost, knowing only which links are full; signalling picks the labels

Examples:
  pce simulate --load 1400
  pce simulate --ted net.json --load 200..300:25 --rates 100,200,400 --plot blocking.svg
  pce simulate --ted net.json --load 500 --policy least-cost,summary,no-wavelengths --csv";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A TED file or a topology to import [default: the built-in NSFNET]
    #[arg(long, value_name = "FILE|URL")]
    ted: Option<Location>,
    /// The offered loads in Erlang: 250, or 200,250, or 200..300:25
    #[arg(long, value_name = "ERLANG", required = true, value_delimiter = ',')]
    load: Vec<Loads>,
    /// The policies to compare, on the same requests
    #[arg(long, value_delimiter = ',', default_value = "pack,least-cost,ksp:5")]
    policy: Vec<PolicyName>,
    /// Requests ask for one of these rates in Gb/s: 100,400, or 25..100 for any whole number [default: one channel]
    #[arg(long, value_name = "GBPS", value_parser = words::rates)]
    rates: Option<Sizes>,
    /// Requests ask for one of these slot widths: 50GHz,75GHz
    #[arg(long, value_delimiter = ',', conflicts_with = "rates")]
    widths: Vec<Width>,
    /// Use only this transceiver mode, at its own rate unless --rates is given
    #[arg(long, value_name = "NAME", conflicts_with = "widths")]
    mode: Option<String>,
    /// The GSNR in dB that paths must have to spare, beyond their mode's system margin
    #[arg(long, value_name = "DB", value_parser = margin, allow_negative_numbers = true, conflicts_with = "widths")]
    margin: Option<f64>,
    /// Paths run both ways
    #[arg(short, long)]
    bidirectional: bool,
    /// The distribution of holding times
    #[arg(long, default_value = "exponential")]
    holding: HoldingName,
    /// Independent runs of each policy at each load
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = value_parser!(u64).range(1..=100_000))]
    runs: u64,
    /// Requests that are counted in each run
    #[arg(long, value_name = "N", default_value_t = 10_000, value_parser = value_parser!(u64).range(1..))]
    requests: u64,
    /// Requests that fill the network first [default: five times the load, and at least 3000]
    #[arg(long, value_name = "N")]
    warm_up: Option<u64>,
    /// The seed of the first run; each further run takes the next number
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Also draw request blocking against load, as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Print CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reader: Reader,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let ted = args.reader.load(args.ted.as_ref())?;
    if args.rates.is_some() && ted.modes().is_empty() && ted.links().any(|(_, link)| link.band.is_some()) {
        eprintln!("note: the TED has no transceiver modes, so every rate takes one channel; use --modes or --widths");
    }
    let mut unchecked = if args.rates.is_some() || args.mode.is_some() { ted.unchecked() } else { Vec::new() };
    unchecked.retain(|limit| matches!(limit, rwa_core::Unchecked::Reach(_) | rwa_core::Unchecked::Noise(_)));
    crate::query::warnings(&ted, &unchecked).iter().for_each(|warning| eprintln!("warning: {warning}"));
    let rows = args.measure(&ted)?;
    // A long run is not lost to a closed pipe, nor to a plot that cannot be written.
    let plotted = args.plot.as_ref().map(|path| {
        std::fs::write(path, plot::Plot::new(&rows).to_string())
            .with_context(|| format!("cannot write {}", path.display()))
    });
    let mut out = std::io::stdout().lock();
    if args.json {
        writeln!(out, "{:#}", serde_json::json!({ "version": 1, "results": rows }))?;
    } else if args.csv {
        report::write_csv(&mut out, &rows)?;
    } else {
        report::write_table(&mut out, &rows)?;
    }
    plotted.transpose()?;
    Ok(ExitCode::SUCCESS)
}

impl Args {
    fn measure(&self, ted: &Ted) -> anyhow::Result<Vec<Row>> {
        let mut loads: Vec<_> = self.load.iter().flat_map(|loads| &loads.0).copied().collect();
        loads.sort_by(|one, other| one.0.total_cmp(&other.0));
        loads.dedup();
        let traffic = self.traffic(ted, loads.last().map_or(0.0, |load| load.0))?;
        let seeds: Vec<_> = (0..self.runs).map(|run| self.seed.wrapping_add(run)).collect();
        let runs = self.runs * (loads.len() * self.policy.len()) as u64;
        let bar = ProgressBar::new(traffic.warm_up.saturating_add(traffic.requests).saturating_mul(runs))
            .with_style(ProgressStyle::with_template("{msg:28} {wide_bar} {percent:>3}%, {eta} left")?);
        let done = AtomicU64::new(0);
        let advance = || {
            const STEP: u64 = 256;
            if done.fetch_add(1, Relaxed).is_multiple_of(STEP) {
                bar.inc(STEP);
            }
        };
        let policies = self.policy.iter().map(|name| name.policy(ted)).collect::<anyhow::Result<Vec<_>>>()?;
        let mut rows = Vec::new();
        for (name, policy) in self.policy.iter().zip(&policies) {
            let simulation = Simulation::new(ted, &traffic, policy)?;
            for &load in &loads {
                bar.set_message(format!("{name} at {} Erlang", load.0));
                rows.push(Row::new(name.to_string(), load, self.runs, simulation.measure(load, &seeds, advance)?));
            }
        }
        bar.finish_and_clear();
        Ok(rows)
    }

    fn traffic(&self, ted: &Ted, highest_load: f64) -> anyhow::Result<Traffic> {
        let mut traffic = Traffic::default();
        let find = |name| ted.mode_named(name).ok_or_else(|| Invalid::unknown_mode(ted, name));
        traffic.mode = self.mode.as_deref().map(find).transpose()?;
        traffic.margin = Decibels(self.margin.unwrap_or_default());
        let is_judged = ted.modes().iter().any(|mode| mode.transceiver.is_some());
        ensure!(self.margin.is_none() || is_judged, "--margin needs a TED whose modes have a GSNR need");
        ensure!(
            self.margin.is_none() || self.rates.is_some() || self.mode.is_some(),
            "--margin needs --rates or --mode"
        );
        traffic.sizes = match (&self.rates, traffic.mode) {
            (Some(rates), _) => rates.clone(),
            (None, Some(mode)) => Sizes::Rates(vec![ted.modes()[mode.index()].rate]),
            _ if self.widths.is_empty() => Sizes::Channel,
            _ => Sizes::Widths(self.widths.clone()),
        };
        traffic.holding = match self.holding {
            HoldingName::Exponential => Holding::Exponential,
            HoldingName::Truncated => Holding::Truncated,
        };
        traffic.bidirectional = self.bidirectional;
        traffic.requests = self.requests;
        // After five mean holding times the network is within 1% of its steady fill.
        traffic.warm_up = self.warm_up.unwrap_or(traffic.warm_up.max((5.0 * highest_load) as u64));
        Ok(traffic)
    }
}
