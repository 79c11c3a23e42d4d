//! `pce serve`.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Context;
use tracing::Level;
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::prelude::*;

use crate::config::{Config, Log, Settings};

const EXAMPLES: &str = "\
Examples:
  pce serve                                  a built-in network, on loopback
  pce serve --ted network.json --listen 0.0.0.0 --allow 192.0.2.0/24
  pce serve --config /etc/pce/pce.toml       `pce config` prints one to start from

SIGHUP reloads the TED and the certificates. SIGTERM or SIGINT drains the sessions and closes them.";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Read settings from this TOML file; flags override it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,

    #[command(flatten)]
    settings: Settings,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let config = Config::load(args.settings, args.config.as_deref())?;
    start_log(config.log);
    let runtime = tokio::runtime::Runtime::new().context("cannot start the server's threads")?;
    let served = runtime.block_on(crate::serve::run(config));
    // A long search must not hold up the exit.
    runtime.shutdown_timeout(Duration::from_secs(1));
    served.map(|()| ExitCode::SUCCESS)
}

fn start_log(log: Log) {
    // Others' libraries are kept to warnings: below that, some print what they were given, secrets included.
    let filter = Targets::new()
        .with_default(log.level.min(Level::WARN))
        .with_targets([("pce", log.level), ("ted_ingest", log.level)]);
    // The state of NATS is logged once for each change, and not for each attempt.
    let filter = filter.with_target("async_nats", LevelFilter::OFF);
    let lines = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_target(false);
    // It would report a closed stderr on stderr, with a panic.
    let lines = lines.log_internal_errors(false);
    let lines = if log.json {
        lines.json().flatten_event(true).boxed()
    } else {
        lines.with_ansi(std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none()).boxed()
    };
    tracing_subscriber::registry().with(lines).with(filter).init();
}
