//! `pce what-if`.

mod each;
mod print;

use std::io::Write;
use std::process::ExitCode;

use each::{Kind, Sweep};
use pce_service::reroute::WhatIf;
use rwa_core::Engine;
use serde_json::json;

use super::lightpath::Target;
use crate::query::{ImpactReport, queries, resources};

const EXAMPLES: &str = "\
Each lightpath that is hit is protected, restored or lost. Nothing is changed.

Examples:
  pce what-if --ted network.json --fail Champaign
  pce what-if --ted network.json --fail Seattle:1 --fail srlg:7 --json
  pce what-if --ted network.json --each srlg --csv";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, group = clap::ArgGroup::new("failure").required(true))]
pub struct Args {
    /// What fails: NODE, NODE:PORT (a link, or one fibre of a bundle) or srlg:N; repeat it for several at once
    #[arg(long, value_name = "PLACE", group = "failure")]
    fail: Vec<String>,
    /// Try every single failure of a kind, and rank them by the traffic lost
    #[arg(long, value_name = "KIND", group = "failure")]
    each: Option<Kind>,
    /// Print CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    target: Target,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let (ted, _) = args.target.load()?;
    if ted.lightpath_count() == 0 {
        eprintln!("note: the TED has no named lightpaths, so no failure affects any; `pce lightpath add` makes one");
    }
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    if let Some(kind) = args.each {
        let sweep = Sweep::run(&ted, kind)?;
        match (args.json, args.csv) {
            (true, _) => writeln!(out, "{:#}", json!(sweep))?,
            (_, true) => print::sweep_csv(&mut out, &sweep)?,
            _ => print::sweep_table(&mut out, &sweep)?,
        }
    } else {
        let impact = WhatIf::new(Engine::default(), &ted, &queries).fail(&resources(&ted, &args.fail)?)?;
        let report = ImpactReport::of(&impact);
        match (args.json, args.csv) {
            (true, _) => writeln!(out, "{:#}", json!(report))?,
            (_, true) => print::impact_csv(&mut out, &report)?,
            _ => print::impact_table(&mut out, &report)?,
        }
    }
    out.flush()?;
    Ok(ExitCode::SUCCESS)
}
