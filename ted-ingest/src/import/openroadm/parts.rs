//! The degrees and SRGs of each ROADM, and their ports.

use std::collections::{BTreeMap, HashMap, HashSet};

use gmpls::LabelSet;
use rwa_core::{Band, Fault, NodeId, Port};
use serde_json::Value;

use super::in_service;
use super::spectrum::Slices;
use crate::format::resolve::lowest_free_port;
use crate::import::builder::Builder;
use crate::import::json::Lenient;
use crate::words::quoted;

/// The node types at which signals start or end, outside a ROADM.
const TRANSPONDERS: [&str; 5] = ["XPONDER", "TPDR", "MUXPDR", "SWITCH", "EXT-PLUGGABLE"];

/// A degree or an SRG.
pub(super) struct Part<'a> {
    pub id: String,
    pub entry: &'a Value,
    pub roadm: NodeId,
    pub is_degree: bool,
    /// A degree's one line port, or an SRG's add/drop ports.
    pub ports: Vec<(Port, State)>,
    pub slices: Option<Slices>,
}

/// The worst state of the termination points of a port pair.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum State {
    Free,
    Busy,
    Out,
}

impl Part<'_> {
    pub fn free(&self, band: Option<&Band>) -> Option<LabelSet> {
        self.slices.as_ref()?.free_in(band?)
    }

    pub fn working_ports(&self) -> impl Iterator<Item = Port> {
        self.ports.iter().filter(|&&(_, state)| state != State::Out).map(|&(port, _)| port)
    }

    /// The termination point that a link names, or null.
    pub fn point(&self, id: &Value) -> &Value {
        let mut points = self.entry.at("termination-point").items().iter();
        points.find(|point| point.at("tp-id").text() == id.text()).unwrap_or(&Value::Null)
    }
}

/// The parts in the order of their ids, as a controller lists them in no fixed order.
pub(super) fn read<'a>(network: &'a Value, layers: &[Value], builder: &mut Builder) -> Vec<Part<'a>> {
    let entries = entries(network, builder);
    // YANG leaves an empty list out, so among parts that list their free wavelengths, one without the list has none.
    let has_list = |entry: &Value| !attributes(entry).at("available-wavelengths").is_null();
    let listing: HashSet<_> = entries.values().filter(|entry| has_list(entry)).map(|entry| is_degree(entry)).collect();
    let whole_roadms =
        layers.iter().flat_map(|layer| layer.at("node").items()).filter(|it| it.at("node-type").is("ROADM"));
    let out: HashSet<_> =
        whole_roadms.filter(|node| !in_service(node)).filter_map(|it| it.at("node-id").text()).collect();
    let (mut roadms, mut taken) = (HashMap::new(), HashSet::new());
    let parts = entries.into_iter().map(|(id, entry)| {
        let name = roadm_name(&id, entry);
        let is_up = !out.contains(&name);
        let roadm = *roadms.entry(name).or_insert_with_key(|name| builder.add_site(name));
        builder.sites[roadm.index()].up = is_up;
        let (is_degree, place) = (is_degree(entry), format!("node {}", quoted(&id)));
        let wanted = if is_degree { line_port(&id, entry) } else { port_pairs(&id, entry, &place, builder) };
        let ports = wanted.into_iter().map(|(wanted, state)| {
            let port = lowest_free_port(Port(wanted.saturating_sub(1)), |port| taken.contains(&(roadm, port)));
            taken.insert((roadm, port));
            let name =
                if is_degree { format!("DEG{wanted}") } else { format!("SRG{}-PP{}", wanted / 100, wanted % 100) };
            // A port that could not get its own number is known by the one that it has.
            if port.0 == wanted && (is_degree || number_after("SRG", &id) == Some(wanted / 100)) {
                _ = builder.node(roadm).port_names.insert(port, &name);
            }
            (port, state)
        });
        let ports = ports.collect();
        let mut slices = builder.keep(slices(entry, &place)).flatten();
        if slices.is_none() && listing.contains(&is_degree) && attributes(entry).is_object() {
            builder.tally("part", "a degree or SRG that lists no free wavelength while others do, taken as full");
            slices = Some(Slices::full());
        }
        Part { id, entry, roadm, is_degree, ports, slices }
    });
    parts.collect()
}

fn entries<'a>(network: &'a Value, builder: &mut Builder) -> BTreeMap<String, &'a Value> {
    let (mut entries, mut strangers) = (BTreeMap::new(), Vec::new());
    for (index, entry) in network.at("node").items().iter().enumerate() {
        let kind = entry.at("node-type");
        if TRANSPONDERS.iter().any(|name| kind.is(name)) {
            builder.ledger.leave_out("transponder", "as a path starts at the add/drop port that it is wired to");
        } else if kind.is("REGEN") || kind.is("REGEN-UNI") {
            builder
                .ledger
                .leave_out("regenerator", "which paths can use only once it is among its ROADM's `converters`");
        } else if !kind.is("DEGREE") && !kind.is("SRG") {
            strangers.push(quoted(&entry.at("node-id").text().unwrap_or_else(|| format!("node[{index}]"))));
        } else if entry.at("node-id").text().is_none_or(|id| entries.insert(id, entry).is_some()) {
            let place = format!("node[{index}].node-id");
            builder.refuse(place, "the id is missing, or another node has it", "give each its own");
        }
    }
    builder.ledger.ignored("nodes whose node-type is no degree, SRG or transponder, with their links:", strangers);
    entries
}

fn is_degree(entry: &Value) -> bool {
    entry.at("node-type").is("DEGREE")
}

pub(super) fn attributes(entry: &Value) -> &Value {
    entry.at(if is_degree(entry) { "degree-attributes" } else { "srg-attributes" })
}

/// What the part has free, less what the points inside the ROADM have in use.
fn slices(entry: &Value, place: &str) -> Result<Option<Slices>, Fault> {
    let points = entry.at("termination-point").items().iter();
    let inner = points.flat_map(|point| ["ctp-attributes", "cp-attributes"].map(|key| point.at(key)));
    Slices::read([attributes(entry)].into_iter().chain(inner), place)
}

fn roadm_name(id: &str, entry: &Value) -> String {
    let supporting =
        entry.at("supporting-node").items().iter().find(|node| node.at("network-ref").is("openroadm-network"));
    let by_id = || id.rsplit_once('-').map_or(id, |(roadm, _)| roadm).to_owned();
    supporting.and_then(|node| node.at("node-ref").text()).unwrap_or_else(by_id)
}

/// The number that follows the last `marker` in an id: 2 in `ROADM-A-DEG2`.
fn number_after(marker: &str, id: &str) -> Option<u32> {
    let id = id.to_ascii_uppercase();
    let (_, rest) = id.rsplit_once(marker)?;
    rest.split(|c: char| !c.is_ascii_digit()).next()?.parse::<u16>().ok().map(u32::from)
}

fn given_number(entry: &Value, key: &str) -> Option<u32> {
    attributes(entry).at(key).whole(String::new).ok().flatten().filter(|&number| number <= u16::MAX.into())
}

fn line_port(id: &str, entry: &Value) -> BTreeMap<u32, State> {
    [(number_after("DEG", id).or(given_number(entry, "degree-number")).unwrap_or(1), State::Free)].into()
}

fn port_pairs(id: &str, entry: &Value, place: &str, builder: &mut Builder) -> BTreeMap<u32, State> {
    const MOST_UNLISTED: u32 = 99;
    let base = 100 * number_after("SRG", id).or(given_number(entry, "srg-number")).unwrap_or(1);
    let mut pairs = BTreeMap::new();
    for point in entry.at("termination-point").items() {
        let Some(pair) = point.at("tp-id").text().and_then(|id| number_after("PP", &id)) else { continue };
        let given = point.at("pp-attributes");
        let maps = builder.keep(Slices::of_maps(given, place)).flatten();
        let is_busy = !given.at("used-wavelength").items().is_empty() || maps.is_some_and(|maps| !maps.is_all_free());
        let state = match (in_service(entry) && in_service(point), is_busy) {
            (false, _) => State::Out,
            (true, true) => State::Busy,
            (true, false) => State::Free,
        };
        pairs.entry(base + pair).and_modify(|worst: &mut State| *worst = state.max(*worst)).or_insert(state);
    }
    if pairs.is_empty() {
        builder.tally("SRG", "lists no port pairs, so it has `max-pp` free ones, or else one");
        let count = given_number(entry, "max-pp").unwrap_or(1).clamp(1, MOST_UNLISTED);
        pairs.extend((1..=count).map(|pair| (base + pair, if in_service(entry) { State::Free } else { State::Out })));
    }
    for _ in pairs.values().filter(|&&state| state == State::Out) {
        builder.tally("port pair", "busy and in no matrix, as it is not in service");
    }
    pairs
}
