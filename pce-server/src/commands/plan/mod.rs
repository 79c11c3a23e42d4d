//! `pce plan`.

mod demands;
mod files;
mod named;
mod outcome;
mod report;
mod search;
mod traffic;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, anyhow};
use demands::Defaults;
use files::Files;
use outcome::Outcome;
pub use report::write_columns;
use rwa_core::{Gbps, Ted};
use rwa_sim::Groomer;
use search::Search;
use ted_ingest::GnpyLines;
use traffic::Traffic;

use super::NO_PATH;
use super::reader::Reader;
use crate::config::Location;

const EXAMPLES: &str = "\
A demand has `from` and `to`, and may have `name`, `gbps`, `width_ghz`, `count` and `backup`. It may also have
the constraints of `pce path`, such as `exclude`, `via`, `max_delay_us`, `mode`, `labels` and `bidirectional`.
In a table, --priority is `setup_priority` and --protection is `link_protection`.
The exit code is 1 if any demand is blocked.

Examples:
  pce plan demands.csv
  pce plan demands.json --ted net.json --bidirectional --backup node,srlg --output planned.json
  pce plan germany50.xml --ted germany50.xml --max-gbps 40 --json
  pce plan orders.xlsx --ted net.json --groom 100 --workbook plan.xlsx --plot spectrum.svg";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The demands: CSV, a workbook, JSON, SNDlib or GNPy's service requests
    #[arg(value_name = "DEMANDS")]
    demands: PathBuf,
    /// A TED file or a topology to import [default: the built-in NSFNET]
    #[arg(long, value_name = "FILE|URL")]
    ted: Option<Location>,
    #[command(flatten)]
    defaults: Defaults,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    files: Files,
    /// In the TED afterwards, keep each demand as a lightpath of its name [default: only if the TED has lightpaths already]
    #[arg(long)]
    lightpaths: bool,
    /// Print JSON, which includes that TED
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reader: Reader,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let ted = args.reader.load(args.ted.as_ref())?;
    let groomer = args.defaults.groom.map(|gbps| {
        let mut groomer = Groomer::new(Gbps(gbps));
        groomer.chains = !args.defaults.no_chains;
        groomer
    });
    let bytes = ted_ingest::read_file(&args.demands)?;
    let lines = gnpy_lines(&args, &bytes, &ted)?;
    let orders = demands::read(&bytes, &ted, lines.as_ref(), &args.defaults);
    let traffic =
        Traffic::new(&ted, &orders.map_err(|faults| anyhow!("{}: {faults}", args.demands.display()))?, groomer);
    let (plan, upgrades) = args.search.plan(&ted, &traffic.paths)?;
    report(&args, &Outcome::new(&ted, &traffic, &plan, &upgrades), lines)
}

/// GNPy's requests may name the elements of its lines, and its response lists them.
fn gnpy_lines(args: &Args, demands: &[u8], ted: &Ted) -> anyhow::Result<Option<GnpyLines>> {
    let (is_of_gnpy, is_needed) = (demands::is_of_gnpy(demands), args.files.gnpy_response.is_some());
    anyhow::ensure!(is_of_gnpy || !is_needed, "--gnpy-response needs GNPy's service requests as the demands");
    let (Some(network), Some(equipment), true) = (&args.ted, &args.reader.grid.equipment, is_of_gnpy) else {
        return Ok(None);
    };
    let lines = GnpyLines::read(&args.reader.bytes(network)?, &ted_ingest::load_equipment(equipment)?, ted);
    if is_needed {
        lines.map(Some).context("--gnpy-response needs a file of GNPy's JSON as --ted")
    } else {
        Ok(lines.ok())
    }
}

/// Every output is tried, so that the plan is not lost with one that fails.
fn report(
    args: &Args,
    outcome @ Outcome { ted, traffic, plan, .. }: &Outcome,
    lines: Option<GnpyLines>,
) -> anyhow::Result<ExitCode> {
    let has_names = (args.lightpaths || ted.lightpath_count() > 0) && (args.json || args.files.output.is_some());
    let after = if has_names { named::lit(ted, traffic, plan) } else { Ok(plan.ted.clone()) };
    let mut failures = args.files.write(outcome, after.as_ref().ok(), lines);
    let print = || -> anyhow::Result<()> {
        let mut out = std::io::BufWriter::new(std::io::stdout().lock());
        if args.json {
            writeln!(out, "{:#}", outcome.json(after.as_ref().unwrap_or(&plan.ted))?)?;
        } else {
            outcome.write_text(&mut out)?;
        }
        Ok(out.flush()?)
    };
    let printed = print();
    failures.extend(after.err());
    if !failures.is_empty() {
        anyhow::bail!(Vec::from_iter(failures.iter().map(|failure| format!("{failure:#}"))).join("; "));
    }
    printed?;
    Ok(if outcome.blocked.is_empty() { ExitCode::SUCCESS } else { NO_PATH.into() })
}
