//! `pce-load run`.

use std::net::{IpAddr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::ensure;
use clap::value_parser;

use crate::load::{self, MAX_SESSIONS, Pace, Plan};
use crate::workload::{self, Mix, Workload};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The PCE
    #[arg(long, default_value = "127.0.0.1:4189", value_name = "ADDRESS:PORT")]
    target: SocketAddr,
    /// Ask between random routers of this TED
    #[arg(long, value_name = "FILE", required_unless_present = "endpoints", conflicts_with = "endpoints")]
    ted: Option<PathBuf>,
    /// Ask between random ones of these router ids
    #[arg(long, value_delimiter = ',', value_name = "ADDRESSES")]
    endpoints: Vec<IpAddr>,
    /// How many sessions, each from a 127.x address of its own [default: 8, or 1 if the PCE is not on IPv4 loopback]
    #[arg(long, value_parser = value_parser!(u32).range(1..=i64::from(MAX_SESSIONS)))]
    sessions: Option<u32>,
    /// Open one session from each of these addresses of this machine instead
    #[arg(long, value_delimiter = ',', value_name = "ADDRESSES", conflicts_with = "sessions")]
    sources: Vec<IpAddr>,
    /// Closed loop: the requests that each session keeps in flight
    #[arg(long, default_value_t = 64, value_parser = value_parser!(u16).range(1..))]
    in_flight: u16,
    /// Send this many requests a second in all, whatever the PCE does, and time each from when it was due
    #[arg(long, conflicts_with = "in_flight", value_parser = value_parser!(u32).range(1..))]
    rate: Option<u32>,
    /// How long to send
    #[arg(long, default_value = "10s", value_parser = crate::duration)]
    duration: Duration,
    /// How long to wait for a session to open, and for the last answers
    #[arg(long, default_value = "30s", value_parser = crate::duration)]
    timeout: Duration,
    /// What to ask
    #[arg(long, value_enum, default_value_t = Mix::OneWay)]
    requests: Mix,
    /// Have each session reconnect this often
    #[arg(long, value_name = "DURATION", value_parser = crate::duration)]
    reconnect: Option<Duration>,
    /// The harness's own threads
    #[arg(long, default_value_t = 1, value_parser = value_parser!(u8).range(1..))]
    threads: u8,
    /// Seeds the choice of endpoints
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

pub fn run(args: &Args, json: bool) -> anyhow::Result<bool> {
    let workload = match &args.ted {
        Some(path) => Workload::on(&workload::read_ted(path)?, args.requests)?,
        None => Workload::new(args.endpoints.clone(), args.requests)?,
    };
    let pace = args.rate.map_or(Pace::InFlight(args.in_flight), Pace::Rate);
    let plan = Plan {
        sources: sources(args)?,
        timeout: args.timeout,
        reconnect: args.reconnect,
        threads: args.threads,
        seed: args.seed,
        ..Plan::new(args.target, workload, pace, args.duration)
    };
    let summary = load::run(plan)?;
    crate::print(&summary, json)?;
    Ok(summary.is_clean())
}

fn sources(args: &Args) -> anyhow::Result<Vec<Option<IpAddr>>> {
    if !args.sources.is_empty() {
        return Ok(args.sources.iter().copied().map(Some).collect());
    }
    if args.target.is_ipv4() && args.target.ip().is_loopback() {
        return Ok(load::loopback_sources(args.sessions.unwrap_or(load::DEFAULT_SESSIONS)));
    }
    ensure!(args.sessions.unwrap_or(1) == 1, "a PCE keeps one session an address: list addresses with --sources");
    Ok(vec![None])
}
