//! `pce plan`.

mod demands;
mod named;
mod report;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use demands::Defaults;
use report::Report;
pub use report::write_columns;
use rwa_core::Objective;
use rwa_sim::Planner;

use super::NO_PATH;
use super::reader::Reader;
use crate::config::Location;

const EXAMPLES: &str = "\
A demand has `from` and `to`, and may have `name`, `gbps`, `width_ghz`, `layer`, `count`, `max_hops`,
`mode`, `margin_db`, `bidirectional` and `backup`. The exit code is 1 if any demand is blocked.

Examples:
  pce plan demands.csv
  pce plan demands.json --ted net.json --bidirectional --backup node,srlg --output planned.json
  pce plan germany50.xml --ted germany50.xml --max-gbps 40 --json";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The demands: CSV, a workbook, JSON or SNDlib
    #[arg(value_name = "DEMANDS")]
    demands: PathBuf,
    /// A TED file or a topology to import [default: the built-in NSFNET]
    #[arg(long, value_name = "FILE|URL")]
    ted: Option<Location>,
    #[command(flatten)]
    defaults: Defaults,
    /// What to aim for, once as few demands as possible are blocked
    #[arg(long, default_value = "pack")]
    objective: Aim,
    /// How many orders of the demands to try; more may find a better plan
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// Write the TED with every path lit
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// In that TED, keep each demand as a lightpath of its name [default: only if the TED has lightpaths already]
    #[arg(long)]
    lightpaths: bool,
    /// Print JSON, which includes that TED
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reader: Reader,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum Aim {
    /// The narrowest band
    Pack,
    /// The cheapest path for each demand in turn, with first fit
    LeastCost,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let ted = args.reader.load(args.ted.as_ref())?;
    let (names, demands): (Vec<_>, Vec<_>) = demands::load(&args.demands, &ted, &args.defaults)?.into_iter().unzip();
    let mut planner = Planner::default();
    planner.rounds = args.rounds.into();
    planner.objective = match args.objective {
        Aim::Pack => Objective::Pack,
        Aim::LeastCost => Objective::LeastCost,
    };
    let mut plan = planner.plan(&ted, &demands);
    if (args.lightpaths || ted.lightpath_count() > 0) && (args.json || args.output.is_some()) {
        plan.ted = named::lit(&ted, &names, &demands, &plan)?;
    }
    let written = args.output.as_ref().map(|path| {
        std::fs::write(path, ted_ingest::to_json(&plan.ted)).with_context(|| format!("cannot write {}", path.display()))
    });
    let report = Report { ted: &ted, names: &names, demands: &demands, plan: &plan };
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    if args.json {
        writeln!(out, "{:#}", report.json()?)?;
    } else {
        report.write_text(&mut out)?;
    }
    out.flush()?;
    written.transpose()?;
    Ok(if plan.placements.iter().all(Result::is_ok) { ExitCode::SUCCESS } else { NO_PATH.into() })
}
