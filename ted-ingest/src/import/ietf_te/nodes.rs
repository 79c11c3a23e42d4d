//! Nodes, their termination points and their connectivity matrices.

use std::collections::{BTreeMap, HashMap};

use rwa_core::{Fault, MatrixId, NodeId, Port, PortSet, Restriction, Side};
use serde_json::Value;

use super::labels::{Restricted, restricted};
use super::{is_up, name, te};
use crate::import::ImportOptions;
use crate::import::builder::End;
use crate::import::controller::{Draft, Rule, matrix};
use crate::import::json::{Lenient, within};
use crate::words::quoted;

/// A termination point.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub end: End,
    pub up: bool,
}

#[derive(Default)]
pub(super) struct Nodes {
    /// By the position of the network, and the `node-id`.
    ids: HashMap<(usize, String), NodeId>,
    points: HashMap<(NodeId, String), Point>,
    /// For each point, the one of another domain that has the same `inter-domain-plug-id`.
    pub plugged: HashMap<End, Point>,
}

impl Nodes {
    pub fn node(&self, network: usize, id: &Value) -> Option<NodeId> {
        self.ids.get(&(network, id.text()?)).copied()
    }

    /// A point need not be listed by its node.
    pub fn point(&self, node: NodeId, id: &Value, draft: &mut Draft) -> Point {
        let listed = id.text().and_then(|id| self.points.get(&(node, id)).copied());
        listed.unwrap_or_else(|| {
            let port = id.text().and_then(|id| draft.builder.port(node, &id));
            Point { end: End { node, port, address: None }, up: true }
        })
    }
}

pub(super) fn read(networks: &[&Value], options: &ImportOptions, draft: &mut Draft) -> Nodes {
    let (mut nodes, mut plugs) = (Nodes::default(), BTreeMap::<String, Vec<Point>>::new());
    for (at, network) in networks.iter().enumerate() {
        for (index, entry) in network.at("node").items().iter().enumerate() {
            let place = format!("network {}, node[{index}]", name(network));
            let Some(id) = entry.at("node-id").text().filter(|id| !nodes.ids.contains_key(&(at, id.clone()))) else {
                draft.builder.refuse(place, "the node-id is missing, or another node has it", "give each its own");
                continue;
            };
            let given = te(entry, "te-node-attributes");
            let position = ["longitude", "latitude"].map(|key| te(entry, "geolocation").at(key));
            let (name, up) =
                (given.at("name").text().unwrap_or_else(|| id.clone()), is_up(entry, "te-node-attributes", draft));
            let node = draft.add_node(&name, te(entry, "te-node-id"), position, up);
            nodes.ids.insert((at, id), node);

            let points = entry.at("termination-point").items().iter();
            let points: BTreeMap<_, _> = points.filter_map(|point| Some((point.at("tp-id").text()?, point))).collect();
            let number = |point| te(point, "te-tp-id").text()?.parse().ok();
            let wanted: Vec<_> = points.iter().map(|(id, point)| (id.clone(), number(point))).collect();
            let ports = draft.add_ports(node, &wanted);
            for ((id, entry), &port) in points.into_iter().zip(&ports) {
                let end = End { node, port: Some(port), address: draft.address(te(entry, "te-tp-id")) };
                let point = Point { end, up: is_up(entry, "te", draft) };
                nodes.points.insert((node, id), point);
                if let Some(plug) = te(entry, "inter-domain-plug-id").text() {
                    plugs.entry(plug).or_default().push(point);
                }
            }
            let read = add_matrices(given.at("connectivity-matrices"), node, &ports, &nodes, options, draft);
            draft.builder.keep(read.map_err(within(&format!("node {}", quoted(&name)))));
        }
    }
    for points in plugs.into_values() {
        match points[..] {
            [one, other] => nodes.plugged.extend([(one.end, other), (other.end, one)]),
            [_] => {}
            _ => draft.builder.ledger.leave_out("plug id", "which more than two ports have"),
        }
    }
    nodes
}

/// Entries that limit labels alike share a matrix, to which their restrictions then refer.
fn add_matrices(
    given: &Value,
    node: NodeId,
    ports: &[Port],
    nodes: &Nodes,
    options: &ImportOptions,
    draft: &mut Draft,
) -> Result<(), Fault> {
    // What the container says is the default of its entries (RFC 8795).
    let (usually_allows, usual_labels) = (is_allowed(given)?, restricted(given, options, &mut draft.builder.ledger)?);
    let (mut kinds, mut bans) = (Vec::<([Restricted; 2], Vec<Rule>)>::new(), Vec::new());
    let mut listed = Vec::new();
    for entry in given.at("connectivity-matrix").items() {
        let ends = [entry.at("from"), entry.at("to")];
        let [Some(from), Some(to)] = ends.map(|end| nodes.point(node, end.at("tp-ref"), draft).end.port) else {
            return Err(Fault::new("connectivity-matrix", "an entry lacks a port").with_fix("give both a tp-ref"));
        };
        let allows = is_allowed(entry)?.or(usually_allows).unwrap_or(true);
        let rule = Rule { inputs: vec![from], outputs: vec![to], allows };
        listed.push(Rule { allows: false, ..rule.clone() });
        if !allows {
            bans.push(rule);
            continue;
        }
        let [from, to] = ends.map(|end| match end.has("label-restrictions") {
            true => restricted(end, options, &mut draft.builder.ledger),
            false => Ok(usual_labels.clone()),
        });
        let limits = [from?, to?];
        match kinds.iter().position(|(known, _)| *known == limits) {
            Some(index) => kinds[index].1.push(rule),
            None if kinds.len() + 1 < usize::from(u8::MAX) => kinds.push((limits, vec![rule])),
            None => return Err(Fault::new("connectivity-matrix", "the entries limit labels in more than 254 ways")),
        }
    }
    if listed.is_empty() && usually_allows != Some(false) && usual_labels == Restricted::default() {
        return Ok(());
    }
    // A list of exceptions leaves the other pairs open. A list of what is allowed does not.
    if usually_allows != Some(false) && kinds.is_empty() || usually_allows == Some(true) && !bans.is_empty() {
        listed.push(Rule { inputs: ports.to_vec(), outputs: ports.to_vec(), allows: true });
        kinds.push(([usual_labels.clone(), usual_labels], listed));
    } else if usually_allows == Some(true) {
        draft.builder.tally("node", "switches only between the ports that its matrix lists");
    } else if kinds.is_empty() {
        kinds.push(Default::default());
    }
    for ((limits, rules), id) in kinds.into_iter().zip((1..=u8::MAX).map(MatrixId)) {
        let matrix = matrix(id, rules.iter().chain(&bans));
        for (limit, side) in limits.into_iter().zip([Side::In, Side::Out]).filter(|_| !matrix.pairs.is_empty()) {
            let sets = matrix.pairs.iter().map(|pair| if side == Side::In { &pair.inputs } else { &pair.outputs });
            let mut restriction = Restriction::default();
            restriction.ports = PortSet::from_ranges(sets.flat_map(|ports| ports.ranges()));
            (restriction.side, restriction.matrix, restriction.slots) = (Some(side), Some(id), limit.slots);
            draft.limits.push((node, restriction, Vec::from_iter(limit.labels)));
        }
        draft.builder.node(node).matrices.push(matrix);
    }
    Ok(())
}

fn is_allowed(holder: &Value) -> Result<Option<bool>, Fault> {
    match holder.at("is-allowed") {
        Value::Null => Ok(None),
        Value::Bool(allows) => Ok(Some(*allows)),
        word if word.is("true") || word.is("false") => Ok(Some(word.is("true"))),
        _ => Err(Fault::new("is-allowed", "it is neither true nor false")),
    }
}
