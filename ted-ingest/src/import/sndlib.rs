//! SNDlib networks in XML, and their demands.

use rwa_core::{Fault, Faults, Gbps};

use super::ImportOptions;
use super::builder::Builder;
use super::graph::{Graph, Record, number};
use super::xml::{self, Element};
use crate::words::{counted, quoted};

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
}

pub(super) fn read(root: &Element, options: &ImportOptions) -> Builder {
    let mut graph = Graph::new(options);
    let record = |element: &Element, fields: &[(&str, Option<&str>)]| Record {
        place: element.place(),
        fields: fields.iter().filter_map(|&(key, value)| Some((key.to_owned(), value?.to_owned()))).collect(),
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
        graph.add_edge(record(link, &[("source", link.text_of("source")), ("target", link.text_of("target"))]), false);
        if link.children.iter().any(|child| !["source", "target"].contains(&child.name.as_str())) {
            graph.builder.tally("link", "capacities and costs left out");
        }
    }
    match demands(root).count() {
        0 => {}
        count => graph
            .builder
            .note(format!("{}: no part of a TED; see `pce ted import --demands`", counted(count, "demand"))),
    }
    graph.finish()
}

fn demands(root: &Element) -> impl Iterator<Item = &Element> {
    root.children("demands").flat_map(|demands| demands.children("demand"))
}

/// The demands of an SNDlib file. Their values are in Gb/s, unless the file names another unit.
pub fn sndlib_demands(text: &str) -> Result<Vec<Demand>, Faults> {
    let root = xml::parse(text)?;
    if root.child("demands").is_none() {
        return Err(Fault::new(root.place(), "the file has no SNDlib <demands>").into());
    }
    let per_gbps = match root.child("meta").and_then(|meta| meta.text_of("unit")).map(str::to_uppercase).as_deref() {
        Some("KBITPERSEC") => 1e6,
        Some("MBITPERSEC") => 1e3,
        Some("GBITPERSEC") | None => 1.0,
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
        Ok(Demand { from: part("source")?.to_owned(), to: part("target")?.to_owned(), rate: Gbps(value / per_gbps) })
    };
    let mut faults = Vec::new();
    let demands = demands(&root).filter_map(|demand| read(demand).map_err(|fault| faults.push(fault)).ok()).collect();
    if faults.is_empty() { Ok(demands) } else { Err(Faults(faults)) }
}
