//! GNPy networks: elements, and one-way connections between them.

use std::collections::{BTreeSet, HashMap};

use rwa_core::{Fault, NodeId, Position};
use serde_json::Value;

use super::ImportOptions;
use super::builder::{Builder, Span, rounded};
use super::graph;
use super::json::Lenient;
use crate::words::quoted;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Roadm,
    Transceiver,
    Fibre {
        km: f64,
    },
    /// An amplifier or a splice.
    InLine,
}

struct Element<'a> {
    uid: String,
    kind: Kind,
    entry: &'a Value,
    next: Vec<usize>,
}

/// The fibres and amplifiers from one ROADM or transceiver to the next.
struct Chain {
    from: usize,
    to: usize,
    /// `None` if the chain has no fibre.
    km: Option<f64>,
}

pub(super) fn read(document: &Value, options: &ImportOptions) -> Builder {
    let document = if document.at("elements").is_null() { document.at("topology") } else { document };
    let mut builder = Builder::new(options.band_or_default());
    let elements = elements(document, &mut builder);
    let kind = |index: usize| elements[index].kind;
    let is_add_drop = |chain: &Chain| chain.km.is_none() && kind(chain.from) != kind(chain.to);
    let (add_drops, lines): (Vec<_>, Vec<_>) = chains(&elements, &mut builder).into_iter().partition(is_add_drop);

    // A transceiver that faces a fibre itself is a node too.
    let line_ends: BTreeSet<_> = lines.iter().flat_map(|chain| [chain.from, chain.to]).collect();
    let mut nodes: HashMap<usize, NodeId> = HashMap::new();
    for (index, element) in elements.iter().enumerate() {
        if element.kind == Kind::Roadm || line_ends.contains(&index) {
            let node = builder.add_site(&element.uid);
            builder.node(node).position = builder.keep(position(element.entry, index)).flatten();
            nodes.insert(index, node);
        }
    }
    for chain in lines {
        let mut span = Span::new(nodes[&chain.from], nodes[&chain.to], true);
        span.attributes.length = Some(rounded(chain.km.unwrap_or_default()));
        builder.spans.push(span);
    }
    let roadm_first =
        |chain: &Chain| if kind(chain.from) == Kind::Roadm { (chain.from, chain.to) } else { (chain.to, chain.from) };
    for (roadm, _) in add_drops.iter().map(roadm_first).collect::<BTreeSet<_>>() {
        builder.sites[nodes[&roadm].index()].transceivers += 1;
        builder.tally("transceiver", "made an add/drop port, from 101 at each ROADM");
    }
    builder
        .note("fibres, amplifiers and splices are folded into links; losses, gains and equipment types are left out");
    builder
}

fn elements<'a>(document: &'a Value, builder: &mut Builder) -> Vec<Element<'a>> {
    let mut positions = HashMap::new();
    let mut elements = Vec::new();
    for (index, entry) in document.at("elements").items().iter().enumerate() {
        let uid = entry.at("uid").text().unwrap_or_default();
        if uid.is_empty() || positions.insert(uid.clone(), index).is_some() {
            builder.refuse(
                format!("elements[{index}].uid"),
                "the uid is missing, or another element has it",
                "give each its own",
            );
        }
        let kind = builder.keep(kind(entry, index)).unwrap_or(Kind::InLine);
        elements.push(Element { uid, kind, entry, next: Vec::new() });
    }
    if !document.at("connections").is_array() {
        builder.refuse("connections", "the network has no list of connections", "check that the file is whole");
    }
    let mut connections = BTreeSet::new();
    for (index, connection) in document.at("connections").items().iter().enumerate() {
        let ends = ["from_node", "to_node"].map(|key| {
            let uid = connection.at(key).text().unwrap_or_default();
            let fault = || {
                Fault::new(format!("connections[{index}].{key}"), format!("no element has the uid {}", quoted(&uid)))
            };
            builder.keep(positions.get(&uid).copied().ok_or_else(|| fault().with_fix("check its spelling")))
        });
        if let [Some(from), Some(to)] = ends
            && connections.insert((from, to))
        {
            elements[from].next.push(to);
        }
    }
    elements
}

fn kind(entry: &Value, index: usize) -> Result<Kind, Fault> {
    let place = |key: &str| format!("elements[{index}].{key}");
    let is_one_of = |words: &[&str]| words.iter().any(|word| entry.at("type").is(word));
    match () {
        _ if is_one_of(&["Roadm"]) => Ok(Kind::Roadm),
        _ if is_one_of(&["Transceiver"]) => Ok(Kind::Transceiver),
        _ if is_one_of(&["Edfa", "Multiband_amplifier", "Fused"]) => Ok(Kind::InLine),
        _ if is_one_of(&["Fiber", "RamanFiber"]) => {
            let (params, length_place) = (entry.at("params"), || place("params.length"));
            let length = params.at("length").number(length_place)?;
            let length =
                length.ok_or_else(|| Fault::new(length_place(), "the fibre has no length").with_fix("add it"))?;
            let km = match params.at("length_units") {
                units if units.is_null() || units.is("km") => length,
                units if units.is("m") => length / 1000.0,
                _ => return Err(Fault::new(place("params.length_units"), "unknown unit").with_fix("use km or m")),
            };
            graph::length(km).map(|_| Kind::Fibre { km }).map_err(|fault| Fault { place: length_place(), ..fault })
        }
        _ => Err(Fault::new(
            place("type"),
            format!("unknown type {}", quoted(&entry.at("type").text().unwrap_or_default())),
        )
        .with_fix("use Roadm, Transceiver, Fiber, RamanFiber, Edfa, Multiband_amplifier or Fused")),
    }
}

/// GNPy writes 0, 0 for a place that it was not told.
fn position(entry: &Value, index: usize) -> Result<Option<Position>, Fault> {
    let coordinate = |key| {
        entry.at("metadata").at("location").at(key).number(|| format!("elements[{index}].metadata.location.{key}"))
    };
    let known = coordinate("longitude")?.zip(coordinate("latitude")?).filter(|&place| place != (0.0, 0.0));
    Ok(known.map(|(longitude, latitude)| Position { longitude, latitude }))
}

fn chains(elements: &[Element<'_>], builder: &mut Builder) -> Vec<Chain> {
    let is_end = |index: usize| matches!(elements[index].kind, Kind::Roadm | Kind::Transceiver);
    let mut visited = vec![false; elements.len()];
    let mut follow = |from, mut at: usize, builder: &mut Builder| {
        let mut km = None;
        while !is_end(at) {
            let element = &elements[at];
            if std::mem::replace(&mut visited[at], true) || element.next.len() > 1 {
                let problem = format!("the line branches or merges at {}", quoted(&element.uid));
                builder.refuse(
                    format!("elements[{at}]"),
                    problem,
                    "give each direction its own elements, or put a Roadm there",
                );
                return None;
            }
            if let Kind::Fibre { km: length } = element.kind {
                *km.get_or_insert(0.0) += length;
            }
            let Some(&next) = element.next.first() else {
                builder.tally("line", "left out, as it ends at no ROADM or transceiver");
                return None;
            };
            at = next;
        }
        Some(Chain { from, to: at, km })
    };
    let starts = (0..elements.len()).filter(|&index| is_end(index));
    let starts = starts.flat_map(|from| elements[from].next.iter().map(move |&first| (from, first)));
    let chains = starts.filter_map(|(from, first)| follow(from, first, builder)).collect();
    for _ in (0..elements.len()).filter(|&index| !is_end(index) && !visited[index]) {
        builder.tally("element", "left out, as no ROADM or transceiver leads to it");
    }
    chains
}
