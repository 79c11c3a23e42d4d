//! Reads a file of demands: CSV, a workbook, JSON, SNDlib or GNPy's service requests.

mod backup;
mod entry;
mod gnpy;
mod json;
mod keys;
mod sheet;

use std::sync::Arc;

use backup::Protection;
use entry::Entry;
pub use gnpy::Service;
pub use keys::Keys;
use rwa_core::{Fault, Faults, Ted};
use rwa_sim::Demand;
use serde_json::json;
use ted_ingest::{Content, GnpyLines, Sheet, Workbook};

use crate::commands::simulate::positive;
use crate::query::margin;

/// What holds for a demand that does not say.
#[derive(Debug, Clone, clap::Args)]
pub struct Defaults {
    /// Paths run both ways, unless a demand says otherwise
    #[arg(short, long)]
    bidirectional: bool,
    /// Give each demand that does not say a backup, which shares no: link, node, srlg, or node,srlg; with +shared, backups may share spectrum
    #[arg(long, value_name = "KIND", default_value = "none")]
    backup: Protection,
    /// Carry a larger demand on several paths: as many as it fills at this rate, and one for the rest
    #[arg(long, value_name = "GBPS", value_parser = positive)]
    max_gbps: Option<f64>,
    /// Pack smaller demands onto shared lightpaths of this rate, and split larger ones as --max-gbps does
    #[arg(long, value_name = "GBPS", value_parser = positive)]
    pub groom: Option<f64>,
    /// With --groom, never let a demand ride two lightpaths in a row
    #[arg(long, requires = "groom")]
    pub no_chains: bool,
    /// The transceiver mode of each demand that does not say [default: the best for each path]
    #[arg(long, value_name = "NAME")]
    mode: Option<String>,
    /// The GSNR in dB that such a demand must have to spare, beyond its mode's system margin
    #[arg(long, value_name = "DB", value_parser = margin, allow_negative_numbers = true)]
    margin: Option<f64>,
}

/// One path to place, with its backup.
#[derive(Debug, Clone)]
pub struct Order {
    pub name: String,
    pub demand: Demand,
    /// The query that it stands for, but for its rate and its backup.
    pub keys: Arc<Keys>,
    /// Its request, if it is one of GNPy.
    pub service: Option<Arc<Service>>,
}

pub fn is_of_gnpy(bytes: &[u8]) -> bool {
    ted_ingest::decode(bytes).is_ok_and(|text| gnpy::is_requests(&text))
}

pub fn read(bytes: &[u8], ted: &Ted, lines: Option<&GnpyLines>, defaults: &Defaults) -> Result<Vec<Order>, Faults> {
    let orders = match is_of_gnpy(bytes) {
        true => gnpy::read(&ted_ingest::decode(bytes)?, ted, lines, defaults)?,
        false => from_entries(bytes, ted, defaults)?,
    };
    if orders.is_empty() { Err(Fault::new("", "the file has no demands").into()) } else { Ok(orders) }
}

fn from_entries(bytes: &[u8], ted: &Ted, defaults: &Defaults) -> Result<Vec<Order>, Faults> {
    let entries = match Workbook::is_workbook(bytes) {
        true => sheet::read(&Workbook::read(bytes)?.sheet(Content::Demands, &sheet::columns())?, ted)?,
        false => from_text(bytes, ted)?,
    };
    let mut orders = Vec::new();
    all(entries.into_iter().zip(1..).map(|(entry, number)| entry.expand(number, ted, defaults, &mut orders)))?;

    Ok(orders)
}

fn from_text(bytes: &[u8], ted: &Ted) -> Result<Vec<Entry>, Faults> {
    let text = ted_ingest::decode(bytes)?;
    let first = text.trim_start().chars().next();
    // UTF-16 has zero bytes, and XML declares its encoding.
    if std::str::from_utf8(bytes).is_err() && !bytes.contains(&0) && first != Some('<') {
        eprintln!("note: the demands are not in UTF-8, and were read as Latin-1; if names look wrong, save as UTF-8");
    }
    match first {
        Some('{') => json::read(&text),
        Some('[') => {
            let fix = r#"wrap it as {"version": 1, "demands": [...]}"#;
            Err(Fault::new("", "the file is a bare list").with_fix(fix).into())
        }
        _ if ted_ingest::is_sndlib(&text) => from_sndlib(&text),
        _ => sheet::read(&Sheet::read(&text, &sheet::columns())?, ted),
    }
}

fn from_sndlib(text: &str) -> Result<Vec<Entry>, Faults> {
    let entry = |(demand, number): (ted_ingest::Demand, usize)| {
        let keys = [("from", json!(demand.from)), ("to", json!(demand.to)), ("max_hops", json!(demand.max_hops))];
        Entry {
            place: format!("demand {number}"),
            gbps: Some(demand.rate.0),
            keys: keys::given(keys),
            ..Entry::default()
        }
    };
    let demands = ted_ingest::sndlib_demands(text)?;
    if demands.iter().any(|demand| demand.lists_paths) {
        eprintln!("note: the file's admissible paths are ignored, so a demand may take any route");
    }
    Ok(demands.into_iter().zip(1..).map(entry).collect())
}

/// Every value, or every fault.
fn all<T>(results: impl Iterator<Item = Result<T, Fault>>) -> Result<Vec<T>, Faults> {
    let mut faults = Vec::new();
    let values = results.filter_map(|result| result.map_err(|fault| faults.push(fault)).ok()).collect();
    if faults.is_empty() { Ok(values) } else { Err(Faults(faults)) }
}
