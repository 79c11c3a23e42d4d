//! Prints the speed table.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use anyhow::Result;
use clap::Parser;
use pce_benches::{Footprint, Settings};

/// Measures the engines and the server, and prints each figure beside its target.
///
/// Exits with 0 if every target is met, 1 if one is missed, and 2 on an error.
#[derive(Debug, Parser)]
#[command(version, after_help = "Examples:\n  pce-bench --data topohub\n  pce-bench --quick traffic flexi-500")]
struct Args {
    /// Only these rows: a name, or a part of one such as `traffic` or `500`.
    rows: Vec<String>,
    /// A folder with TopoHub's germany50.json, gabriel-500-0.json and world.json [default: generated meshes]
    #[arg(long, value_name = "FOLDER")]
    data: Option<PathBuf>,
    /// A Python that has GNPy 3.0.1, for the row gnpy-conus [default: that row is left out]
    #[arg(long, value_name = "PYTHON")]
    gnpy: Option<PathBuf>,
    /// Measure in fewer and shorter rounds.
    #[arg(long)]
    quick: bool,
    /// Print the names of the rows.
    #[arg(long)]
    list: bool,
    /// Print the TED of the carrier's network of 500 nodes.
    #[arg(long, conflicts_with_all = ["rows", "list"])]
    carrier_ted: bool,
    /// Print JSON instead of Markdown.
    #[arg(long)]
    json: bool,
    /// Only load this TED, and print what that cost.
    #[arg(long, hide = true)]
    footprint: Option<PathBuf>,
}

fn main() -> ExitCode {
    run(Args::parse()).unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(2)
    })
}

fn run(args: Args) -> Result<ExitCode> {
    let mut out = io::stdout().lock();
    if args.list {
        pce_benches::names().try_for_each(|name| writeln!(out, "{name}"))?;
        return Ok(ExitCode::SUCCESS);
    }
    if let Some(file) = &args.footprint {
        writeln!(out, "{}", serde_json::to_string(&Footprint::measure(file)?)?)?;
        return Ok(ExitCode::SUCCESS);
    }
    let settings = Settings { data: args.data, gnpy: args.gnpy, rows: args.rows, quick: args.quick };
    if args.carrier_ted {
        writeln!(out, "{}", pce_benches::carrier_ted(&settings)?)?;
        return Ok(ExitCode::SUCCESS);
    }
    if cfg!(debug_assertions) {
        eprintln!("warning: this is a debug build, and its figures mean nothing");
    }
    let start = Instant::now();
    let report = pce_benches::run(&settings, |row| eprintln!("{:5.1} s  {row}", start.elapsed().as_secs_f64()))?;
    if args.json {
        writeln!(out, "{}", serde_json::to_string_pretty(&report)?)?;
    } else {
        write!(out, "{report}")?;
    }
    report.failures().iter().for_each(|failure| eprintln!("error: {failure}"));
    Ok(ExitCode::from(if report.failures().is_empty() { u8::from(report.missed() > 0) } else { 2 }))
}
