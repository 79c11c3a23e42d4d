//! Reads a file of demands: CSV, a workbook, JSON or SNDlib.

use std::path::Path;
use std::str::FromStr;

use anyhow::anyhow;
use gmpls::{Layer, Width};
use pce_service::{Failure, Invalid, PathSpec};
use rwa_core::{Bound, Cost, Decibels, Fault, Faults, Gbps, Metric, Ted};
use rwa_sim::{Backup, Demand};
use serde::Deserialize;
use ted_ingest::{Column, Content, Row, Sheet, Workbook};

use crate::commands::simulate::positive;
use crate::query::{BAD_MARGIN, MARGINS_DB, margin};

const MAX_DEMANDS: usize = 100_000;
/// A name must be more alike than this to be suggested, as a file may well be of another network.
const LIKENESS: f64 = 0.85;

/// What holds for a demand that does not say.
#[derive(Debug, clap::Args)]
pub struct Defaults {
    /// Paths run both ways, unless a demand says otherwise
    #[arg(short, long)]
    bidirectional: bool,
    /// Give each demand that does not say a backup, which shares no: link, node, srlg, or node,srlg
    #[arg(long, value_name = "KIND", default_value = "none")]
    backup: Protection,
    /// Carry a larger demand on several paths: as many as it fills at this rate, and one for the rest
    #[arg(long, value_name = "GBPS", value_parser = positive)]
    max_gbps: Option<f64>,
    /// The transceiver mode of each demand that does not say [default: the best for each path]
    #[arg(long, value_name = "NAME")]
    mode: Option<String>,
    /// The GSNR in dB that such a demand must have to spare, beyond its mode's system margin
    #[arg(long, value_name = "DB", value_parser = margin, allow_negative_numbers = true)]
    margin: Option<f64>,
}

/// The backup of a demand, in words.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
struct Protection(Option<Backup>);

impl FromStr for Protection {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if let Some(wanted) = yes_or_no(text) {
            return Ok(Self(wanted.then(Backup::default)));
        }
        let mut backup = Backup::default();
        for word in text.split([',', '+']) {
            match word.trim().to_lowercase().as_str() {
                "link" => {}
                "node" => backup.nodes = true,
                "srlg" => backup.srlgs = true,
                _ => return Err(format!("{text:?} is no kind of backup; use none, link, node, srlg or node+srlg")),
            }
        }
        Ok(Self(Some(backup)))
    }
}

impl TryFrom<String> for Protection {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

fn yes_or_no(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "yes" | "y" | "true" | "1" => Some(true),
        "no" | "n" | "false" | "0" | "none" => Some(false),
        _ => None,
    }
}

/// One demand as a file gives it.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a demand with `from` and `to`")]
struct Entry {
    #[serde(skip)]
    place: String,
    from: String,
    to: String,
    name: Option<String>,
    gbps: Option<f64>,
    width_ghz: Option<f64>,
    layer: Option<String>,
    count: Option<f64>,
    max_hops: Option<u32>,
    mode: Option<String>,
    margin_db: Option<f64>,
    bidirectional: Option<bool>,
    backup: Option<Protection>,
}

/// The demands of a file with their names, one for each path and its backup.
pub fn load(path: &Path, ted: &Ted, defaults: &Defaults) -> anyhow::Result<Vec<(String, Demand)>> {
    let bytes = ted_ingest::read_file(path)?;
    read(&bytes, ted, defaults).map_err(|faults| anyhow!("{}: {faults}", path.display()))
}

fn read(bytes: &[u8], ted: &Ted, defaults: &Defaults) -> Result<Vec<(String, Demand)>, Faults> {
    let entries = match Workbook::is_workbook(bytes) {
        true => from_sheet(&Workbook::read(bytes)?.sheet(Content::Demands, &COLUMNS)?)?,
        false => from_text(bytes)?,
    };
    let mut demands = Vec::new();
    let expanded = entries.iter().zip(1..).map(|(entry, number)| entry.expand(number, ted, defaults, &mut demands));
    all(expanded)?;
    if demands.is_empty() {
        return Err(Fault::new("", "the file has no demands").into());
    }
    Ok(demands)
}

fn from_text(bytes: &[u8]) -> Result<Vec<Entry>, Faults> {
    let text = ted_ingest::decode(bytes)?;
    let first = text.trim_start().chars().next();
    // UTF-16 has zero bytes, and XML declares its encoding.
    if std::str::from_utf8(bytes).is_err() && !bytes.contains(&0) && first != Some('<') {
        eprintln!("note: the demands are not in UTF-8, and were read as Latin-1; if names look wrong, save as UTF-8");
    }
    match first {
        Some('{') => Ok(from_json(&text)?),
        Some('[') => {
            let fix = r#"wrap it as {"version": 1, "demands": [...]}"#;
            Err(Fault::new("", "the file is a bare list").with_fix(fix).into())
        }
        _ if ted_ingest::is_sndlib(&text) => from_sndlib(&text),
        _ => from_sheet(&Sheet::read(&text, &COLUMNS)?),
    }
}

/// Every value, or every fault.
fn all<T>(results: impl Iterator<Item = Result<T, Fault>>) -> Result<Vec<T>, Faults> {
    let mut faults = Vec::new();
    let values = results.filter_map(|result| result.map_err(|fault| faults.push(fault)).ok()).collect();
    if faults.is_empty() { Ok(values) } else { Err(Faults(faults)) }
}

fn from_json(text: &str) -> Result<Vec<Entry>, Fault> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields, expecting = "an object with `version` and `demands`")]
    struct File {
        version: u32,
        demands: Vec<Entry>,
    }
    let mut json = serde_json::Deserializer::from_str(text);
    let file: File = serde_path_to_error::deserialize(&mut json).map_err(|error| {
        let place = error.path().to_string();
        Fault::new(place.trim_matches(['.', '?']), error.inner().to_string())
    })?;
    json.end().map_err(|error| Fault::new("", error.to_string()))?;
    if file.version != 1 {
        return Err(Fault::new("version", format!("this pce reads version 1, not {}", file.version)));
    }
    let placed = |(index, entry)| Entry { place: format!("demands[{index}]"), ..entry };
    Ok(file.demands.into_iter().enumerate().map(placed).collect())
}

fn from_sndlib(text: &str) -> Result<Vec<Entry>, Faults> {
    let entry = |(demand, number): (ted_ingest::Demand, usize)| Entry {
        place: format!("demand {number}"),
        from: demand.from,
        to: demand.to,
        gbps: Some(demand.rate.0),
        max_hops: demand.max_hops,
        ..Entry::default()
    };
    let demands = ted_ingest::sndlib_demands(text)?;
    if demands.iter().any(|demand| demand.lists_paths) {
        eprintln!("note: the file's admissible paths are ignored, so a demand may take any route");
    }
    Ok(demands.into_iter().zip(1..).map(entry).collect())
}

const COLUMNS: [Column; 12] = [
    Column::FROM,
    Column::TO,
    Column::optional(&["name", "id", "route_id"]).or_best(),
    Column::optional(&["gbps", "rate", "bandwidth", "bit_rate", "path_bandwidth"]).in_gbps().or_best(),
    Column::optional(&["width", "slot_width"]).in_ghz(),
    Column::optional(&["layer"]),
    Column::optional(&["count"]),
    Column::optional(&["max_hops"]),
    Column::optional(&["mode"]),
    Column::optional(&["margin_db", "margin"]),
    Column::optional(&["bidirectional"]),
    Column::optional(&["backup"]),
];

fn from_sheet(sheet: &Sheet) -> Result<Vec<Entry>, Faults> {
    for heading in sheet.other_headings() {
        eprintln!("note: the column {heading:?} is ignored; see `pce plan --help` for those that are read");
    }
    all(sheet.rows().map(|row| {
        let [from, to, name, gbps, width_ghz, layer, count, max_hops, mode, margin_db, bidirectional, backup] =
            std::array::from_fn(|column| column);
        let flag = |cell: &str| yes_or_no(cell).ok_or_else(|| format!("{cell:?} is not yes or no"));
        Ok(Entry {
            place: row.location(),
            from: row.text(from).unwrap_or_default().into(),
            to: row.text(to).unwrap_or_default().into(),
            name: row.text(name).map(String::from),
            gbps: row.number(gbps)?,
            width_ghz: row.number(width_ghz)?,
            layer: row.text(layer).map(String::from),
            count: row.number(count)?,
            max_hops: cell(row, max_hops, |cell| cell.parse().map_err(|_| format!("{cell:?} is no whole number")))?,
            mode: row.text(mode).map(String::from),
            margin_db: row.number(margin_db)?,
            bidirectional: cell(row, bidirectional, flag)?,
            backup: cell(row, backup, str::parse)?,
        })
    }))
}

fn cell<T>(row: Row<'_>, column: usize, parse: impl Fn(&str) -> Result<T, String>) -> Result<Option<T>, Fault> {
    row.text(column).map(parse).transpose().map_err(|problem| Fault::new(row.place(column), problem))
}

impl Entry {
    /// Adds one demand for each path of this entry, which is the file's `number`th.
    fn expand(
        &self,
        number: usize,
        ted: &Ted,
        defaults: &Defaults,
        demands: &mut Vec<(String, Demand)>,
    ) -> Result<(), Fault> {
        let mut spec = PathSpec::new(self.from.as_str(), self.to.as_str());
        spec.bidirectional = self.bidirectional.unwrap_or(defaults.bidirectional);
        let layer = self.layer.as_deref().map(str::parse::<Layer>).transpose();
        spec.layer = layer.map_err(|error| Fault::new(&self.place, error.to_string()))?.map(Into::into);
        spec.bandwidth.width = self.width_ghz.and_then(Width::from_ghz);
        spec.mode = self.mode.as_ref().or(defaults.mode.as_ref()).cloned();
        spec.margin = Decibels(self.margin_db.or(defaults.margin).unwrap_or_default());
        self.require(MARGINS_DB.contains(&spec.margin.0), BAD_MARGIN)?;
        let mut request = spec.request(ted).map_err(|failure| self.fault(failure))?;
        request.bounds.extend(self.max_hops.map(|hops| Bound { metric: Metric::Hops, max: Cost(hops.into()) }));
        self.require(request.source.node != request.destination.node, "it starts where it ends")?;
        self.require(
            request.width.is_some() == self.width_ghz.is_some(),
            "width_ghz must be a positive multiple of 12.5",
        )?;
        self.require(self.gbps.is_none_or(|gbps| gbps >= 0.0), "gbps must not be negative")?;
        let count = self.count.unwrap_or(1.0);
        self.require(count >= 0.0 && count.fract() == 0.0, "count must be a whole number, zero or more")?;

        let parts = match self.gbps.zip(defaults.max_gbps) {
            _ if self.gbps == Some(0.0) => 0.0,
            Some((gbps, most)) => (gbps / most - 1e-9).ceil().max(1.0),
            None => 1.0,
        };
        let paths = (count * parts) as usize;
        self.require(paths <= MAX_DEMANDS - demands.len(), "a plan holds at most 100,000 demands")?;
        if paths == 0 {
            eprintln!("note: {}: a demand for nothing is left out", self.place);
        }
        let name = self.name.as_ref().map(|name| name.replace(char::is_control, " ").trim().to_owned());
        let name = name.filter(|name| !name.is_empty()).unwrap_or_else(|| number.to_string());
        let mode_rate = request.rate;
        for path in 0..paths {
            let rest = |gbps: f64, most: f64| (gbps - most * (path as f64 % parts)).min(most);
            request.rate =
                self.gbps.map(|gbps| Gbps(defaults.max_gbps.map_or(gbps, |most| rest(gbps, most)))).or(mode_rate);
            let name = if paths == 1 { name.clone() } else { format!("{name}/{}", path + 1) };
            demands.push((name, Demand::new(request.clone(), self.backup.unwrap_or(defaults.backup).0)));
        }
        Ok(())
    }

    fn require(&self, holds: bool, otherwise: &str) -> Result<(), Fault> {
        if holds { Ok(()) } else { Err(Fault::new(&self.place, otherwise)) }
    }

    fn fault(&self, failure: Failure) -> Fault {
        let Failure::Invalid(Invalid::UnknownName { name, nearest }, _) = failure else {
            return Fault::new(&self.place, failure.to_string());
        };
        let fault = Fault::new(&self.place, format!("the TED has no node {name:?}"));
        let nearest =
            nearest.filter(|near| strsim::jaro_winkler(&near.to_lowercase(), &name.to_lowercase()) > LIKENESS);
        nearest.into_iter().fold(fault, |fault, nearest| fault.with_fix(format!("did you mean {nearest:?}?")))
    }
}
