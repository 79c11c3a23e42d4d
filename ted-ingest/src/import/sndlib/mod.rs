//! SNDlib networks in XML or in native text, and their demands.

pub(super) mod native;

use rwa_core::{Fault, Faults, Gbps};

use super::builder::Builder;
use super::graph::{Graph, Record, number};
use super::xml::{self, Element};
use super::{ImportOptions, fields, json};
use crate::words::{counted, quoted};

const READ: &str = "version networkStructure nodes coordinatesType node id coordinates x y links link source target \
    demands demand demandValue maxPathLength meta unit";

/// Traffic between two nodes, by the names that the import gives them.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Demand {
    /// Where it starts.
    pub from: String,
    /// Where it ends.
    pub to: String,
    /// How much it is.
    pub rate: Gbps,
    /// The most links that its path may have.
    pub max_hops: Option<u32>,
    /// Whether the file also lists the paths that it may take, which are not read.
    pub lists_paths: bool,
}

pub(super) fn read(root: &Element, options: &ImportOptions) -> Builder {
    let mut graph = Graph::new(options);
    let record = |element: &Element, fields: &[(&str, Option<&str>)]| Record {
        place: element.place(),
        fields: fields.iter().filter_map(|&(key, value)| Some((key.to_owned(), value?.to_owned()))).collect(),
        nested: Vec::new(),
    };
    for nodes in root.children("networkstructure").flat_map(|structure| structure.children("nodes")) {
        let geographic =
            nodes.attribute("coordinatestype").is_none_or(|kind| kind.eq_ignore_ascii_case("geographical"));
        let (x, y) = if geographic { ("longitude", "latitude") } else { ("x", "y") };
        for node in nodes.children("node") {
            let coordinate = |name| node.child("coordinates")?.text_of(name);
            graph.add_node(record(node, &[("id", node.attribute("id")), (x, coordinate("x")), (y, coordinate("y"))]));
        }
    }
    let lists = root.children("networkstructure").flat_map(|structure| structure.children("links"));
    for link in lists.flat_map(|links| links.children("link")) {
        graph.add_edge(record(link, &[("source", link.text_of("source")), ("target", link.text_of("target"))]), None);
    }
    let mut builder = graph.into_builder();
    json::account(&root.to_json(), READ, &mut builder.ledger);
    let count = demands(root).count();
    let advice = (count > 0).then(|| "(no part of a TED; see `pce ted import --demands`)".to_owned());
    builder.ledger.ignored(&counted(count, "demand"), advice);
    builder
}

fn demands(root: &Element) -> impl Iterator<Item = &Element> {
    root.children("demands").flat_map(|demands| demands.children("demand"))
}

/// Whether text is XML or SNDlib's native text, and so is for [`sndlib_demands`] rather than a table.
pub fn is_sndlib(text: &str) -> bool {
    text.trim_start().starts_with('<') || native::is_native(text)
}

/// The demands of an SNDlib file, in XML or native text. Their values are in Gb/s, unless the file names another unit.
pub fn sndlib_demands(text: &str) -> Result<Vec<Demand>, Faults> {
    let root = if native::is_native(text) { native::parse(text)? } else { xml::parse(text)? };
    if root.child("demands").is_none() {
        return Err(Fault::new(root.place(), "the file has no SNDlib <demands>").into());
    }
    let unit = root.child("meta").and_then(|meta| meta.text_of("unit")).filter(|unit| !unit.is_empty());
    let per_gbps = match unit.map(|unit| unit.to_uppercase().replace("BITS", "BIT")).as_deref() {
        Some("BITPERSEC") => 1e9,
        Some("KBITPERSEC") => 1e6,
        Some("MBITPERSEC") => 1e3,
        Some("GBITPERSEC") | None => 1.0,
        Some("TBITPERSEC") => 1e-3,
        Some(unit) => {
            return Err(Fault::new("<unit>", format!("unknown unit {}", quoted(unit)))
                .with_fix("use MBITPERSEC or GBITPERSEC")
                .into());
        }
    };
    let read = |demand: &Element| {
        let part = |name| {
            demand.text_of(name).ok_or_else(|| Fault::new(demand.place(), format!("the demand has no <{name}>")))
        };
        let value = number(part("demandvalue")?).map_err(|fault| Fault { place: demand.place(), ..fault })?;
        if value < 0.0 {
            return Err(Fault::new(demand.place(), format!("{value} is negative")).with_fix("give zero or more"));
        }
        let limit = demand.text_of("maxPathLength").filter(|limit| !limit.eq_ignore_ascii_case("unlimited"));
        let max_hops = limit.map(|limit| fields::whole(number(limit)?)).transpose();
        Ok(Demand {
            from: part("source")?.to_owned(),
            to: part("target")?.to_owned(),
            rate: Gbps(value / per_gbps),
            max_hops: max_hops.map_err(|fault| Fault { place: demand.place(), ..fault })?,
            lists_paths: root.child("admissible_paths").or(demand.descendant("admissiblePath")).is_some(),
        })
    };
    let mut faults = Vec::new();
    let demands = demands(&root).filter_map(|demand| read(demand).map_err(|fault| faults.push(fault)).ok()).collect();
    if faults.is_empty() { Ok(demands) } else { Err(Faults(faults)) }
}
