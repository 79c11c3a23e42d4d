//! What the exports of controllers, IETF TE and TAPI, have in common: directed links between named ports.

mod matrix;
mod spectrum;

use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::net::IpAddr;

use gmpls::Grid;
pub(super) use matrix::{Rule, matrix};
use rwa_core::{NodeId, Port, Position, Restriction, Side};
use serde_json::Value;
pub(super) use spectrum::Labels;

use super::ImportOptions;
use super::builder::{Builder, Span};
use super::json::Lenient;
use crate::naming::{enrol, made_up_id, tidy};

/// One direction of a link.
pub(super) struct Way {
    pub span: Span,
    /// All that the file says of its labels.
    pub labels: Vec<Labels>,
    /// The same for each of its components.
    pub component_labels: Vec<Vec<Labels>>,
}

/// A network whose labels wait for its grid, which is known only once every link is read.
pub(super) struct Draft {
    pub builder: Builder,
    pub ways: Vec<Way>,
    /// Restrictions, each with the labels that it is to have.
    pub limits: Vec<(NodeId, Restriction, Vec<Labels>)>,
    addresses: HashSet<IpAddr>,
}

impl Draft {
    pub fn new() -> Self {
        Self { builder: Builder::new(None), ways: Vec::new(), limits: Vec::new(), addresses: HashSet::new() }
    }

    pub fn add_node(&mut self, name: &str, router_id: &Value, [longitude, latitude]: [&Value; 2], up: bool) -> NodeId {
        let id = self.builder.add_site(name);
        self.builder.sites[id.index()].up = up;
        match self.address(router_id) {
            Some(IpAddr::V4(address)) => self.builder.node(id).router_id = address,
            Some(IpAddr::V6(address)) => self.builder.node(id).router_id_v6 = Some(address),
            None => {}
        }
        let degrees =
            [longitude, latitude].map(|it| self.builder.keep(it.number(|| format!("node {name:?}, position"))));
        if let [Some(Some(longitude)), Some(Some(latitude))] = degrees {
            self.builder.node(id).position = Some(Position { longitude, latitude });
        }
        id
    }

    /// Whether a state lets new paths pass. One that the model does not name is taken as down.
    pub fn is_up(&mut self, state: &Value, [up, down]: [&[&str]; 2]) -> bool {
        let is_up = state.text().is_none() || up.iter().any(|word| state.is(word));
        if !is_up && !down.iter().any(|word| state.is(word)) {
            self.builder.tally("state", "taken as down, being no word of the model");
        }
        is_up
    }

    /// The address that a value holds, unless something else has it already.
    pub fn address(&mut self, value: &Value) -> Option<IpAddr> {
        let address = value.text()?.parse().ok().filter(|address: &IpAddr| !address.is_unspecified())?;
        let is_new = self.addresses.insert(address);
        if !is_new {
            self.builder.ledger.leave_out("repeated id", "as an earlier node or port has the same address");
        }
        is_new.then_some(address)
    }

    /// The ports of a node, by their distinct names. Each has the number that it asks for, if it is the first to ask.
    pub fn add_ports(&mut self, node: NodeId, wanted: &[(String, Option<u32>)]) -> Vec<Port> {
        let (names, mut taken) = (&mut self.builder.node(node).port_names, HashSet::new());
        let mut ports: Vec<_> =
            wanted.iter().map(|(_, number)| number.filter(|&it| taken.insert(it)).map(Port)).collect();
        for ((name, _), port) in wanted.iter().zip(&mut ports) {
            *port = port.or_else(|| name.parse().ok().filter(|&number| taken.insert(number)).map(Port));
            // A name that is a number cannot be kept beside another number.
            _ = port.map(|port| names.insert(port, &tidy(name)));
        }
        let named = wanted.iter().zip(ports).map(|((name, _), port)| {
            let port = port.or_else(|| enrol(names, &tidy(name), Port).ok());
            port.or_else(|| enrol(names, &tidy(&format!("port {name}")), Port).ok()).unwrap_or(Port(0))
        });
        named.collect()
    }

    /// `usual` is the grid of a file that gives no labels, or `None` if the network is not optical.
    pub fn finish(mut self, usual: Option<Grid>, options: &ImportOptions) -> Builder {
        self.number_nodes();
        self.merge_repeats();
        spectrum::settle(&mut self, usual, options);
        self.part_shared_ports();
        self.builder.spans = self.ways.into_iter().map(|way| way.span).collect();
        self.builder
    }

    /// A controller lists its nodes in any order, and an id must not pass to another node at the next poll.
    fn number_nodes(&mut self) {
        let nodes = self.builder.sites.iter_mut().map(|site| &mut site.node);
        let mut unnumbered: Vec<_> = nodes.filter(|node| node.router_id.is_unspecified()).collect();
        unnumbered.sort_by(|one, other| one.name.cmp(&other.name));
        for node in unnumbered {
            node.router_id = made_up_id(crc32fast::hash(node.name.as_bytes()), |id| self.addresses.insert(id.into()));
            self.builder.ledger.tally("node", "router id made up from its name, in 240.0.0.0/4");
        }
    }

    /// Two entries between the same ports are one fibre, which would otherwise pass for a diverse pair.
    fn merge_repeats(&mut self) {
        let mut firsts = HashMap::new();
        for way in std::mem::take(&mut self.ways) {
            let (Span { from, to, .. }, next) = (&way.span, self.ways.len());
            let first = from.port.and(to.port).map_or(next, |_| *firsts.entry((*from, *to)).or_insert(next));
            let Some(first) = self.ways.get_mut(first) else {
                self.ways.push(way);
                continue;
            };
            let (kept, other) = (&mut first.span.attributes, way.span.attributes);
            kept.up &= other.up;
            kept.length = kept.length.or(other.length);
            kept.srlgs.extend(other.srlgs);
            kept.srlgs.sort_unstable();
            kept.srlgs.dedup();
            first.span.metric = first.span.metric.or(way.span.metric);
            first.labels.extend(way.labels);
            self.builder.tally("link direction", "listed again between the same ports, and taken once");
        }
    }

    /// A port has one link in a TED. One that sends to one neighbour and hears another gets a second for what it hears.
    fn part_shared_ports(&mut self) {
        let spans = self.ways.iter().map(|way| &way.span).filter(|span| span.from.node != span.to.node);
        let heads: HashMap<_, _> = spans.map(|span| (span.from, span.to)).collect();
        for Way { span, .. } in self.ways.iter_mut().filter(|way| way.span.from.node != way.span.to.node) {
            let is_shared = heads.get(&span.to).is_some_and(|&head| head != span.from);
            let Some(old) = span.to.port.filter(|_| is_shared) else { continue };
            let node = self.builder.node(span.to.node);
            let name = format!("{} in", node.port_names.name(old).map_or_else(|| old.to_string(), str::to_owned));
            let Ok(new) = enrol(&mut node.port_names, &name, Port) else { continue };
            let inputs = node.matrices.iter_mut().flat_map(|matrix| &mut matrix.pairs).map(|pair| &mut pair.inputs);
            let limited = node.restrictions.iter_mut().filter(|it| it.side != Some(Side::Out)).map(|it| &mut it.ports);
            inputs.chain(limited).filter(|ports| ports.contains(old)).for_each(|ports| ports.set(new, true));
            (span.to.port, span.to.address) = (Some(new), None);
            self.builder.tally("port", "sends on one link and receives on another, which ends at the port \"NAME in\"");
        }
    }
}

/// Which of some networks, each given by its nodes, show only nodes that a larger or an earlier one has.
pub(super) fn repeated_views<T: Eq + Hash>(networks: &[HashSet<T>]) -> Vec<bool> {
    let is_within = |(index, nodes): (usize, &HashSet<T>)| {
        let mut others = networks.iter().enumerate();
        others.any(|(at, other)| (other.len(), index) > (nodes.len(), at) && nodes.is_subset(other))
    };
    networks.iter().enumerate().map(is_within).collect()
}
