//! A network's elements, and the chains of them that lead from one ROADM or transceiver to the next.

use std::collections::{BTreeSet, HashMap};

use rwa_core::Fault;
use serde_json::Value;

use crate::import::builder::Builder;
use crate::import::graph;
use crate::import::json::Lenient;
use crate::words::quoted;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Roadm,
    Transceiver,
    Fibre {
        km: f64,
    },
    /// An amplifier or a splice.
    InLine,
}

pub(super) struct Element<'a> {
    pub uid: String,
    pub kind: Kind,
    pub entry: &'a Value,
    next: Vec<usize>,
}

/// The way from one ROADM or transceiver to the next, as positions among the elements.
pub(super) struct Chain {
    pub from: usize,
    pub to: usize,
    /// The fibres, amplifiers and splices.
    pub inner: Vec<usize>,
}

impl Chain {
    /// The uid and the length in km of each fibre.
    pub fn fibres<'a>(&'a self, elements: &'a [Element]) -> impl Iterator<Item = (&'a str, f64)> {
        self.inner.iter().filter_map(|&index| match &elements[index] {
            Element { uid, kind: Kind::Fibre { km }, .. } => Some((uid.as_str(), *km)),
            _ => None,
        })
    }
}

pub(super) fn elements<'a>(document: &'a Value, builder: &mut Builder) -> Vec<Element<'a>> {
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

pub(super) fn chains(elements: &[Element<'_>], builder: &mut Builder) -> Vec<Chain> {
    let is_end = |index: usize| matches!(elements[index].kind, Kind::Roadm | Kind::Transceiver);
    let mut visited = vec![false; elements.len()];
    let mut follow = |from, mut at: usize, builder: &mut Builder| {
        let mut inner = Vec::new();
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
            inner.push(at);
            let Some(&next) = element.next.first() else {
                builder.ledger.leave_out("line", "as it ends at no ROADM or transceiver");
                return None;
            };
            at = next;
        }
        Some(Chain { from, to: at, inner })
    };
    let starts = (0..elements.len()).filter(|&index| is_end(index));
    let starts = starts.flat_map(|from| elements[from].next.iter().map(move |&first| (from, first)));
    let chains = starts.filter_map(|(from, first)| follow(from, first, builder)).collect();
    for _ in (0..elements.len()).filter(|&index| !is_end(index) && !visited[index]) {
        builder.ledger.leave_out("element", "as no ROADM or transceiver leads to it");
    }
    chains
}
