//! `pce-load`: a load harness for any PCE.

mod changes;
mod compare;
mod load;
mod responder;
mod run;
mod session;
mod soak;
mod tally;
mod workload;

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;

use clap::{Parser, Subcommand};
use serde::Serialize;

/// Measures a PCE over PCEP. Aim it only at servers that are yours to load.
///
/// Exits 0 if every request was answered, 1 if any was lost or refused, and 2 on any other error.
#[derive(Debug, Parser)]
#[command(name = "pce-load", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print JSON
    #[arg(long, global = true)]
    json: bool,
}

const EXAMPLES: &str = "\
Examples:
  pce-load run --ted network.json --sessions 100
  pce-load run --endpoints 10.0.0.1,10.0.0.2,10.0.0.3 --rate 20000 --duration 30s
  pce-load compare --pce target/release/pce --ted small.json --ted large.json
  pce-load soak --pce target/release/pce --ted network.json --duration 15m";

#[derive(Debug, Subcommand)]
enum Command {
    /// Load a running PCE, in a closed loop or at a fixed rate
    Run(run::Args),
    /// Answer every request with one fixed path, computing nothing
    Respond(responder::Args),
    /// Start a pce, and measure it beside the responder
    Compare(compare::Args),
    /// Start a pce, and give it mixed requests, TED changes and reconnects for a long time
    Soak(soak::Args),
}

fn main() -> ExitCode {
    let Cli { command, json } = Cli::parse();
    // Without more descriptors, only the sessions beyond the old limit fail, and say so.
    let _ = rlimit::increase_nofile_limit(u64::MAX);
    let outcome = match command {
        Command::Run(args) => run::run(&args, json),
        Command::Respond(args) => responder::run(&args).map(|()| true),
        Command::Compare(args) => compare::run(&args, json),
        Command::Soak(args) => soak::run(&args, json),
    };
    match outcome {
        Ok(clean) => ExitCode::from(u8::from(!clean)),
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}

fn print(report: &(impl Display + Serialize), json: bool) -> anyhow::Result<()> {
    let text = if json { serde_json::to_string(report)? + "\n" } else { report.to_string() };
    Ok(io::stdout().write_all(text.as_bytes())?)
}

/// Parses a duration. Every run ends.
fn duration(text: &str) -> anyhow::Result<Duration> {
    let duration = humantime::parse_duration(text)?;
    let sane = Duration::from_millis(1)..=Duration::from_secs(24 * 60 * 60);
    anyhow::ensure!(sane.contains(&duration), "it must be from 1ms to 24h");
    Ok(duration)
}
