//! `pce path`.

use std::process::ExitCode;

use pce_service::Service;
use rwa_core::{Engine, Method, Penalty};

use super::reader::Reader;
use crate::config::Location;
use crate::query::{Names, Query, Report};

const EXAMPLES: &str = "\
Examples:
  pce path Seattle Princeton
  pce path Seattle Princeton --diverse node --bidirectional
  pce path Seattle Princeton --via Houston --exclude Atlanta --max-hops 6
  pce path A:10 C:20 --ted network.json --width 75GHz --explain

Exit status: 0 a path, 1 no path, 2 an error.";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The network, in any format that `pce ted import` reads [default: the built-in NSFNET]
    #[arg(long, value_name = "FILE|URL")]
    ted: Option<Location>,
    /// Also say what each node does, or where the best route fails
    #[arg(long)]
    explain: bool,
    /// How to search; both give the same answer
    #[arg(long, default_value = "fast")]
    engine: EngineName,
    /// What a new lightpath costs beyond its route, with --inter-layer
    #[arg(long, value_name = "COST", default_value_t = Penalty::default().0)]
    lightpath_penalty: u32,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    query: Query,
    #[command(flatten)]
    reader: Reader,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum EngineName {
    Fast,
    Layered,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let ted = args.reader.load(args.ted.as_ref())?;
    let mut engine = Engine::new(match args.engine {
        EngineName::Fast => Method::Fast,
        EngineName::Layered => Method::Layered,
    });
    engine.lightpath_penalty = Penalty(args.lightpath_penalty);
    let query = args.query.translate(&Names::of(&ted))?;
    let report = Report::of(&query, &Service::with_ted(engine, ted).answer(&query)?)?;
    report.print(&mut std::io::stdout().lock(), args.json, args.explain)?;
    Ok(exit_code(&report))
}

pub(super) fn exit_code(report: &Report) -> ExitCode {
    if report.no_path.is_some() { ExitCode::from(super::NO_PATH) } else { ExitCode::SUCCESS }
}
