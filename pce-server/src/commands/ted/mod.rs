//! `pce ted`: import, check and inspect TED files.

mod account;

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use account::Account;
use anyhow::Context;
use rwa_core::{Faults, Ted};
use serde_json::json;
use ted_ingest::Demand;
use ted_ingest::ospf::{Layout, advertise};

use super::reader::Reader;
use crate::config::{Location, print_notes};

const EXAMPLES: &str = "\
Examples:
  pce ted import germany50.xml > ted.json
  pce ted import links.csv --grid flexi --band '191.3..196.1 THz' > ted.json
  pce ted import --template network.xlsx
  pce ted check ted.json
  pce ted show examples/roadm.json
  pce ted summarize examples/bundle.json";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
    /// Print JSON, as import, summarize and schema always do
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// Report every fault of a file; exit with 0 if it has none, and 2 otherwise
    Check(Source),
    /// Print the TED of another tool's topology
    ///
    /// The format is recognised by content: a workbook (.xlsx, .xls, .ods) or CSV table of links, GNPy, OpenROADM,
    /// IETF TE, TAPI, GraphML, GML, node-link JSON, SNDlib, Net2Plan, a list of edges, FRR's TE database, or a capture
    /// of OSPF-TE. What was used, assumed and ignored is summed up on stderr.
    Import {
        /// A TED, or any file or URL that can be imported; with --template, the file to write
        #[arg(required_unless_present = "template")]
        file: Option<Location>,
        #[command(flatten)]
        reader: Reader,
        /// Write an .xlsx workbook to fill in, to a new FILE or else to stdout
        #[arg(long, conflicts_with = "demands")]
        template: bool,
        /// Also write the demands of an SNDlib file here, as CSV for `pce plan`
        #[arg(long, value_name = "CSV")]
        demands: Option<PathBuf>,
    },
    /// Print a short account of a TED, or of the built-in network
    Show {
        /// A TED, or any file or URL that can be imported
        file: Option<Location>,
        #[command(flatten)]
        reader: Reader,
    },
    /// Print a TED in which each bundle is known only by its summary, as an IGP advertises it
    Summarize {
        #[command(flatten)]
        source: Source,
        /// Print instead the Link TLV, in hex, that the router at each end of each bundle floods
        #[arg(long)]
        advertisements: bool,
    },
    /// Print the JSON Schema of the TED file
    Schema,
}

#[derive(Debug, clap::Args)]
struct Source {
    /// A TED, or any file or URL that can be imported
    file: Location,
    #[command(flatten)]
    reader: Reader,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let out = &mut std::io::stdout().lock();
    match args.command {
        Command::Check(source) => return check(&source, args.json, out),
        Command::Import { file: Some(file), reader, template: false, demands } => {
            import(&Source { file, reader }, demands.as_deref(), out)?;
        }
        Command::Import { file: Some(Location::Url(_)), .. } => anyhow::bail!("--template writes a file, not a URL"),
        Command::Import { file: Some(Location::File(file)), .. } => write_template(Some(&file), out)?,
        Command::Import { file: None, .. } => write_template(None, out)?,
        Command::Show { file, reader } => {
            let account = Account::of(&reader.load(file.as_ref())?);
            if args.json { writeln!(out, "{:#}", json!(account))? } else { write!(out, "{account}")? }
        }
        Command::Summarize { source: Source { file, reader }, advertisements } => {
            let summary = ted_ingest::summarize(&reader.load(Some(&file))?)?;
            if advertisements {
                write_advertisements(&summary, reader.grid.ospf_layout(), out)?;
            } else {
                out.write_all(ted_ingest::to_json(&summary).as_bytes())?;
            }
        }
        Command::Schema => writeln!(out, "{:#}", ted_ingest::schema())?,
    }
    Ok(ExitCode::SUCCESS)
}

fn check(source: &Source, json: bool, out: &mut impl Write) -> anyhow::Result<ExitCode> {
    let file = source.file.to_string();
    let options = source.reader.grid.options()?;
    let loaded = match ted_ingest::read(&source.reader.bytes(&source.file)?, &options) {
        Err(faults) if json => {
            let faults = faults.0.iter().map(|it| json!({"place": it.place, "problem": it.problem, "fix": it.fix}));
            writeln!(out, "{:#}", json!({"file": file, "valid": false, "faults": faults.collect::<Vec<_>>()}))?;
            return Ok(ExitCode::from(super::ERROR));
        }
        loaded => loaded.context(file.clone())?,
    };
    let (nodes, links) = (loaded.ted.nodes().len(), loaded.ted.links().len());
    let warnings = crate::query::warnings(&loaded.ted, &loaded.ted.unchecked());
    if json {
        let (format, notes) = (loaded.format.to_string(), loaded.notes);
        let report = json!({"file": file, "valid": true, "format": format, "nodes": nodes, "links": links, "notes": notes, "warnings": warnings});
        writeln!(out, "{report:#}")?;
    } else {
        print_notes(&loaded);
        warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
        writeln!(out, "{file}: valid, {}", account::size(&loaded.ted))?;
    }
    Ok(ExitCode::SUCCESS)
}

fn import(source: &Source, demands: Option<&Path>, out: &mut impl Write) -> anyhow::Result<()> {
    // A pipe can be read only once.
    let bytes = source.reader.bytes(&source.file)?;
    let file = || source.file.to_string();
    let loaded = ted_ingest::read(&bytes, &source.reader.grid.options()?).with_context(file)?;
    if let Some(path) = demands {
        anyhow::ensure!(
            loaded.format == ted_ingest::Format::Sndlib,
            "--demands needs an SNDlib file, not {}",
            loaded.format
        );
        let demands =
            ted_ingest::sndlib_demands(&ted_ingest::decode(&bytes).map_err(Faults::from)?).with_context(file)?;
        write_demands(&demands, path).with_context(|| format!("cannot write {}", path.display()))?;
    }
    eprintln!("read {} as {}: {}", file(), loaded.format, account::size(&loaded.ted));
    eprint!("{}", loaded.account);
    Ok(out.write_all(ted_ingest::to_json(&loaded.ted).as_bytes())?)
}

fn write_advertisements(summary: &Ted, layout: Layout, out: &mut impl Write) -> anyhow::Result<()> {
    let all = advertise(summary, layout).map_err(Faults::from)?.into_iter().map(|advertisement| {
        let (link, direction) = (summary.link(advertisement.link), advertisement.direction);
        let [from, to] = [link.tail(direction), link.head(direction)].map(|end| &summary.node(end.node).name);
        let hex: String = advertisement.link_tlv.iter().map(|byte| format!("{byte:02x}")).collect();
        json!({"from": from, "port": link.tail(direction).interface.port.0, "to": to, "link_tlv": hex})
    });
    Ok(writeln!(out, "{:#}", json!({"advertisements": all.collect::<Vec<_>>()}))?)
}

fn write_template(file: Option<&Path>, out: &mut (impl Write + IsTerminal)) -> anyhow::Result<()> {
    let Some(file) = file else {
        anyhow::ensure!(!out.is_terminal(), "name the workbook, as in `pce ted import --template network.xlsx`");
        return Ok(out.write_all(&ted_ingest::template())?);
    };
    // One that has been filled in must not be lost.
    let written = std::fs::File::create_new(file).and_then(|mut new| new.write_all(&ted_ingest::template()));
    written.with_context(|| format!("cannot write {}", file.display()))?;
    eprintln!("wrote {0}; fill it in, and run `pce ted import {0}`", file.display());
    Ok(())
}

fn write_demands(demands: &[Demand], path: &Path) -> csv::Result<()> {
    let mut table = csv::Writer::from_path(path)?;
    let columns = if demands.iter().any(|demand| demand.max_hops.is_some()) { 4 } else { 3 };
    table.write_record(&["from", "to", "gbps", "max_hops"][..columns])?;
    for demand in demands.iter().filter(|demand| demand.rate.0 > 0.0) {
        let max_hops = demand.max_hops.map(|hops| hops.to_string()).unwrap_or_default();
        table.write_record(&[&demand.from, &demand.to, &demand.rate.0.to_string(), &max_hops][..columns])?;
    }
    Ok(table.flush()?)
}
