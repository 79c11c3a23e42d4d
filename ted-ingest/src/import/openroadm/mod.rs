//! OpenROADM topologies (RFC 8345), in which each degree and each shared risk group (SRG) of a ROADM is a node.

mod spectrum;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use gmpls::{Grid, LabelSet};
use rwa_core::{Band, Fault, Matrix, MatrixId, MatrixPair, NodeId, Port, PortSet, Restriction, Srlg};
use serde_json::Value;
use spectrum::Slices;

use super::builder::{Builder, End, Span, rounded};
use super::json::{Lenient, is_key};
use super::{ImportOptions, graph};
use crate::format::resolve::lowest_free_port;
use crate::words::quoted;

/// The node types at which signals start or end, outside a ROADM.
const TRANSPONDERS: [&str; 7] = ["XPONDER", "TPDR", "MUXPDR", "SWITCH", "REGEN", "REGEN-UNI", "EXT-PLUGGABLE"];

/// A degree or an SRG.
struct Part<'a> {
    id: String,
    entry: &'a Value,
    roadm: NodeId,
    is_degree: bool,
    /// A degree's one line port, or an SRG's add/drop ports.
    ports: Vec<Port>,
    slices: Option<Slices>,
}

impl Part<'_> {
    fn free(&self, band: Option<&Band>) -> Option<LabelSet> {
        self.slices.as_ref()?.free_in(band?)
    }

    /// Whether the part, and the termination point that a link names on it, are in service.
    fn carries(&self, point: &Value) -> bool {
        let points = self.entry.at("termination-point").items();
        in_service(self.entry) && points.iter().filter(|each| each.at("tp-id") == point).all(in_service)
    }
}

pub(super) fn read(document: &Value, options: &ImportOptions) -> Builder {
    let mut builder = Builder::new(None);
    let holder = if document.at("networks").is_null() { document } else { document.at("networks") };
    let has_degrees =
        |network: &&Value| network.at("node").items().iter().any(|node| node.at("node-type").is("DEGREE"));
    let Some(network) = holder.at("network").items().iter().find(has_degrees) else {
        builder.refuse("", "no network of the file has a node of type DEGREE", "export the layer `openroadm-topology`");
        return builder;
    };
    let parts = parts(network, &mut builder);
    let all_slices = parts.iter().filter_map(|part| part.slices.as_ref());
    let labels = all_slices.fold(LabelSet::new(), |all, slices| all.union(&slices.supported));
    let own_band = Band { grid: Grid::Flexi, labels: if labels.is_empty() { Slices::c_band() } else { labels } };
    builder.band = options.band.clone().unwrap_or(Some(own_band));
    let crossings = add_links(network, &parts, &mut builder);
    add_matrices(&parts, &crossings, &mut builder);
    for part in &parts {
        let band = builder.band.as_ref();
        match part.free(band) {
            None => builder.tally("part", "a degree or SRG without a frequency map for this grid, taken as all free"),
            Some(free) if !part.is_degree && band.is_some_and(|band| band.labels != free) => {
                let mut restriction = Restriction::default();
                restriction.ports = part.ports.iter().copied().collect();
                restriction.labels = Some(free);
                builder.node(part.roadm).restrictions.push(restriction);
            }
            Some(_) => {}
        }
    }
    builder.note("degree n is port n, and port pair p of SRG s is add/drop port 100 s + p");
    if let [first, _, ..] = builder.spans.as_slice() {
        let is_everywhere = |srlg: &&Srlg| builder.spans.iter().all(|span| span.attributes.srlgs.contains(srlg));
        if let Some(srlg) = first.attributes.srlgs.iter().find(is_everywhere).copied() {
            builder.note(format!("every link is in SRLG {srlg}, so no two paths are SRLG-diverse"));
        }
    }
    builder
}

fn in_service(entry: &Value) -> bool {
    let is_out = |key| entry.at(key).is("outOfService") || entry.at(key).is("maintenance");
    !is_out("operational-state") && !is_out("administrative-state")
}

/// The number that follows the last `marker` in an id: 2 in `ROADM-A-DEG2`.
fn number_after(marker: &str, id: &str) -> Option<u32> {
    let id = id.to_ascii_uppercase();
    let (_, rest) = id.rsplit_once(marker)?;
    rest.split(|c: char| !c.is_ascii_digit()).next()?.parse::<u16>().ok().map(u32::from)
}

/// The parts in the order of their ids, as a controller lists them in no fixed order.
fn parts<'a>(network: &'a Value, builder: &mut Builder) -> Vec<Part<'a>> {
    let (mut entries, mut strangers) = (BTreeMap::new(), Vec::new());
    for (index, entry) in network.at("node").items().iter().enumerate() {
        let kind = entry.at("node-type");
        if TRANSPONDERS.iter().any(|name| kind.is(name)) {
            builder.tally("transponder", "left out; a path starts at the add/drop port that it is wired to");
        } else if !kind.is("DEGREE") && !kind.is("SRG") {
            strangers.push(entry.at("node-id").text().unwrap_or_else(|| format!("node[{index}]")));
        } else if entry.at("node-id").text().is_none_or(|id| entries.insert(id, entry).is_some()) {
            builder.refuse(
                format!("node[{index}].node-id"),
                "the id is missing, or another node has it",
                "give each its own",
            );
        }
    }
    let what = "nodes whose node-type is no degree, SRG or transponder, and their links,";
    graph::note_left_out(what, strangers.iter().map(String::as_str), builder);
    let (mut roadms, mut taken) = (HashMap::new(), HashSet::new());
    let parts = entries.into_iter().map(|(id, entry)| {
        let roadm = *roadms.entry(roadm_name(&id, entry)).or_insert_with_key(|name| builder.add_site(name));
        let is_degree = entry.at("node-type").is("DEGREE");
        let attributes = entry.at(if is_degree { "degree-attributes" } else { "srg-attributes" });
        let ports = wanted_ports(&id, entry, is_degree).into_iter().map(|wanted| {
            let port = lowest_free_port(Port(wanted.saturating_sub(1)), |port| taken.contains(&(roadm, port)));
            taken.insert((roadm, port));
            port
        });
        let ports = ports.collect();
        let slices = builder.keep(Slices::read(attributes, &format!("node {}", quoted(&id)))).flatten();
        Part { id, entry, roadm, is_degree, ports, slices }
    });
    parts.collect()
}

fn roadm_name(id: &str, entry: &Value) -> String {
    let supporting =
        entry.at("supporting-node").items().iter().find(|node| node.at("network-ref").is("openroadm-network"));
    let by_id = || id.rsplit_once('-').map_or(id, |(roadm, _)| roadm).to_owned();
    supporting.and_then(|node| node.at("node-ref").text()).unwrap_or_else(by_id)
}

fn wanted_ports(id: &str, entry: &Value, is_degree: bool) -> BTreeSet<u32> {
    if is_degree {
        let given = entry.at("degree-attributes").at("degree-number").whole(String::new).ok().flatten();
        return [number_after("DEG", id).or(given).unwrap_or(1)].into();
    }
    let points = entry.at("termination-point").items().iter();
    let pairs: BTreeSet<_> = points.filter_map(|point| number_after("PP", &point.at("tp-id").text()?)).collect();
    let base = 100 * number_after("SRG", id).unwrap_or(1);
    if pairs.is_empty() { [base + 1].into() } else { pairs.into_iter().map(|pair| base + pair).collect() }
}

/// Adds the links between ROADMs. Returns those inside one, each with whether it is in service.
fn add_links(network: &Value, parts: &[Part<'_>], builder: &mut Builder) -> BTreeSet<(usize, usize, bool)> {
    let known: HashSet<_> = network.at("node").items().iter().filter_map(|node| node.at("node-id").text()).collect();
    let mut crossings = BTreeSet::new();
    for (index, link) in network.at("link").items().iter().enumerate() {
        let (source, destination) = (link.at("source"), link.at("destination"));
        let ends = [source.at("source-node"), destination.at("dest-node")].map(|id| id.text().unwrap_or_default());
        if !ends.iter().all(|id| known.contains(id)) {
            builder.tally("link", "left out, as the file lacks the node at one end");
        }
        let [Ok(from), Ok(to)] = ends.map(|id| parts.binary_search_by(|part| part.id.cmp(&id))) else { continue };
        let (tail, head) = (&parts[from], &parts[to]);
        let up = in_service(link) && tail.carries(source.at("source-tp")) && head.carries(destination.at("dest-tp"));
        if tail.roadm == head.roadm {
            crossings.insert((from, to, up));
        } else if !tail.is_degree || !head.is_degree {
            builder.tally("link", "left out, as it joins two ROADMs other than by their degrees");
        } else if let Some(mut span) = builder.keep(span(link, index, tail, head)) {
            span.attributes.up = up;
            if let Some(band) = &builder.band {
                let free = [tail, head].into_iter().filter_map(|part| part.free(Some(band)));
                span.used =
                    band.labels.difference(&free.fold(band.labels.clone(), |all, free| all.intersection(&free)));
            }
            builder.spans.push(span);
        }
    }
    builder.spans.sort_by_key(|span| (span.from.node, span.from.port));
    crossings
}

fn span(link: &Value, index: usize, tail: &Part<'_>, head: &Part<'_>) -> Result<Span, Fault> {
    let place = |key: &'static str| move || format!("link[{index}], {key}");
    let end = |part: &Part<'_>| End { node: part.roadm, port: part.ports.first().copied(), address: None };
    let mut span = Span::new(end(tail), end(head), true);
    span.metric = link.at("TE-metric").whole(place("TE-metric"))?;
    let (mut metres, mut srlgs) = (None, BTreeSet::new());
    for section in sections(link.at("OMS-attributes")) {
        srlgs.extend(section.at("SRLG-Id").whole(place("SRLG-Id"))?.map(Srlg));
        if let Some(length) = section.at("SRLG-length").number(place("SRLG-length"))? {
            graph::length(length / 1000.0).map_err(|fault| Fault::new(place("SRLG-length")(), fault.problem))?;
            *metres.get_or_insert(0.0) += length;
        }
    }
    span.attributes.length = metres.map(|metres| rounded(metres / 1000.0));
    span.attributes.srlgs = srlgs.into_iter().collect();
    Ok(span)
}

/// Every `link-concatenation`, whether of one span or of the spans of an amplified link.
fn sections(value: &Value) -> Vec<&Value> {
    match value {
        Value::Array(items) => items.iter().flat_map(sections).collect(),
        Value::Object(members) => {
            members
                .iter()
                .flat_map(|(key, value)| {
                    if is_key(key, "link-concatenation") { value.items().iter().collect() } else { sections(value) }
                })
                .collect()
        }
        _ => Vec::new(),
    }
}

/// Makes one pair for each part, of all that it reaches by express, add and drop links.
fn add_matrices(parts: &[Part<'_>], crossings: &BTreeSet<(usize, usize, bool)>, builder: &mut Builder) {
    if crossings.is_empty() {
        return builder.note("the file has no links inside its ROADMs, so any port reaches any port");
    }
    for site in &mut builder.sites {
        site.node.matrices.push(Matrix { id: MatrixId(1), switched: true, pairs: Vec::new() });
    }
    for (index, part) in parts.iter().enumerate() {
        let reached = crossings.range((index, 0, false)..(index + 1, 0, false)).filter(|&&(_, _, up)| up);
        let outputs: PortSet = reached.flat_map(|&(_, to, _)| parts[to].ports.iter().copied()).collect();
        if !outputs.is_empty() {
            let pair = MatrixPair { inputs: part.ports.iter().copied().collect(), outputs, both_ways: false };
            builder.node(part.roadm).matrices[0].pairs.push(pair);
        }
    }
}
