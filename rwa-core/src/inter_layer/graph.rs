//! The two layers as one graph, in which a lightpath may take any route. It gives lower bounds.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use gmpls::{Layer, Switching};

use crate::channels::bits;
use crate::problem::{Bans, Problem, Step, Variant};
use crate::rules::{Role, misfit};
use crate::solver::Solver;
use crate::topology::{EdgeId, Measure};
use crate::work::Work;
use crate::{Descriptor, Endpoint, FibreId, Hop, Metric, NodeId, Request, Ted};

pub(super) const UNREACHED: u64 = u64::MAX;
/// What it takes to classify one edge, in search steps.
const STEPS_PER_EDGE: usize = 2;

/// Where a signal is in a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    /// In the LSP's own layer.
    Client,
    /// In a new lightpath.
    Optical,
}

/// What an edge is good for.
#[derive(Debug, Clone, Copy, Default)]
struct Uses {
    /// The fibre on which the LSP itself can take it.
    existing: Option<FibreId>,
    /// By level, whether a lightpath on it can come from there, and whether it can go on there.
    from: [bool; 2],
    to: [bool; 2],
}

pub(super) struct Graph<'a> {
    pub ted: &'a Ted,
    pub request: &'a Request,
    pub layer: Layer,
    uses: Vec<Uses>,
}

impl<'a> Graph<'a> {
    /// For one variant of a packet or TDM request.
    pub fn new<'t: 'a>(solver: &mut Solver<'t>, request: &'a Request, variant: Variant) -> Option<Self> {
        let (ted, layer) = (solver.ted, variant.layer);
        let topology = ted.topology();
        solver.work.spend(STEPS_PER_EDGE * topology.edge_ids().len()).then_some(())?;
        let view = solver.view(request, variant)?;
        let client = Problem::new(ted, request, variant, &view, Bans::NONE);
        let [source, destination] = client.ends().map(Endpoint::from);
        let unpinned = Request { source, destination, ..request.clone() };
        let any_layer = Variant { end_switching: None, checks_bandwidth: false, ..variant };
        let optical = Problem::new(ted, &unpinned, any_layer, &view, Bans::NONE);

        let mut graph = Self { ted, request, layer, uses: Vec::new() };
        let switches: Vec<_> = topology.node_ids().map(|node| graph.switches_layer(node)).collect();
        let uses = topology.edge_ids().map(|id| {
            let (edge, link) = (topology.edge(id), ted.link(topology.edge(id).link));
            let channel = bits::first(&client.open(id));
            let fibre =
                channel.and_then(|channel| client.fibres_for(&Step { edge: id, channel, pools: [None; 2] }).next());
            let [from, to] = [link.tail(edge.direction), link.head(edge.direction)].map(|end| {
                let is_optical = switches_light(link.descriptors(end));
                let adapts = graph.offers_layer(link.descriptors(end))
                    || layer == Layer::PACKET && is_optical && switches[end.node.index()];
                let is_allowed = graph.endpoint(end.node).is_none_or(|endpoint| {
                    let pinned = endpoint.port.and_then(|port| ted.attachment(end.node, port));
                    variant.end_switching == Some(layer.switching) && pinned.is_none_or(|it| it.link == edge.link)
                });
                [adapts && is_allowed, is_optical]
            });
            // A link that switches light at neither end is one of the client layer already.
            let is_lit = graph.is_optical(id) && !bits::is_empty(&optical.open(id));
            let existing = fibre.map(|it| it.fibre);
            if is_lit { Uses { existing, from, to } } else { Uses { existing, ..Uses::default() } }
        });
        graph.uses = uses.collect();
        Some(graph)
    }

    pub fn endpoint(&self, node: NodeId) -> Option<&'a Endpoint> {
        [&self.request.source, &self.request.destination].into_iter().find(|end| end.node == node)
    }

    fn offers_layer(&self, descriptors: &[Descriptor]) -> bool {
        let fits = |it| misfit(it, self.layer, [None; 2], self.request.setup_priority, Role::Transit).is_none();
        descriptors.iter().any(fits)
    }

    /// A ROADM is not made a router by a lightpath that ends there.
    fn switches_layer(&self, node: NodeId) -> bool {
        let mut links = self.ted.attachments(node).iter().map(|at| (self.ted.link(at.link), at.outgoing));
        self.endpoint(node).is_some() || links.any(|(link, way)| self.offers_layer(link.descriptors(link.tail(way))))
    }

    pub fn weights(&self, metric: Metric) -> &'a [u32] {
        self.ted.topology().weights(Measure::Metric(metric))
    }

    /// The hop of the LSP itself on an edge, if it can take it.
    pub fn existing(&self, id: EdgeId) -> Option<Hop> {
        let edge = self.ted.topology().edge(id);
        self.uses[id.index()].existing.map(|fibre| Hop::new(edge.link, edge.direction, fibre))
    }

    /// Whether an edge switches light at some end, whatever its state.
    pub fn is_optical(&self, id: EdgeId) -> bool {
        let link = self.ted.link(self.ted.topology().edge(id).link);
        [&link.from, &link.to].into_iter().any(|end| switches_light(link.descriptors(end)))
    }

    pub fn starts_lightpath(&self, id: EdgeId) -> bool {
        self.uses[id.index()].from[Level::Client as usize]
    }

    pub fn ends_lightpath(&self, id: EdgeId) -> bool {
        self.uses[id.index()].to[Level::Client as usize]
    }

    /// For each node and level, a lower bound on the way to the destination.
    pub fn distances(&self, metric: Metric, penalty: u64) -> Vec<[u64; 2]> {
        let (topology, weights) = (self.ted.topology(), self.weights(metric));
        let mut distances = vec![[UNREACHED; 2]; topology.node_count()];
        let mut heap = BinaryHeap::from([Reverse((0, self.request.destination.node, Level::Client))]);
        while let Some(Reverse((distance, node, level))) = heap.pop() {
            if distances[node.index()][level as usize] != UNREACHED {
                continue;
            }
            distances[node.index()][level as usize] = distance;
            for id in topology.incoming(node) {
                let (uses, tail) = (self.uses[id.index()], topology.edge(id).tail);
                let onward = |level: Level| uses.from[level as usize];
                let ways = [
                    (level == Level::Client && uses.existing.is_some(), Level::Client, 0),
                    (uses.to[level as usize] && onward(Level::Client), Level::Client, penalty),
                    (uses.to[level as usize] && onward(Level::Optical), Level::Optical, 0),
                ];
                for (_, level, extra) in ways.into_iter().filter(|way| way.0) {
                    let farther = distance.saturating_add(u64::from(weights[id.index()]) + extra);
                    let is_new = distances[tail.index()][level as usize] == UNREACHED;
                    heap.extend(is_new.then_some(Reverse((farther, tail, level))));
                }
            }
        }
        distances
    }

    /// The nodes where a lightpath from `start` can end, each with a lower bound on its route.
    pub fn far_ends(&self, start: NodeId, metric: Metric, work: &mut Work) -> BTreeMap<NodeId, u64> {
        let mut ends = self.within(start, Measure::Metric(metric), u64::MAX, work);
        if let Some(reach) = self.longest_reach() {
            let near = self.within(start, Measure::Metres, reach, work);
            ends.retain(|node, _| near.contains_key(node));
        }
        ends
    }

    /// In metres, if every lightpath has one.
    fn longest_reach(&self) -> Option<u64> {
        let modes = self.ted.numbered_modes().filter(|&(id, mode)| self.request.suits(id, mode)).map(|(_, mode)| mode);
        let reaches: Option<Vec<_>> = modes.map(|mode| Some(mode.reach?.metres())).collect();
        reaches?.into_iter().max().filter(|_| !self.ted.topology().features.regenerators)
    }

    fn within(&self, start: NodeId, measure: Measure, limit: u64, work: &mut Work) -> BTreeMap<NodeId, u64> {
        let (topology, weights) = (self.ted.topology(), self.ted.topology().weights(measure));
        let (mut is_passed, mut found) = (vec![false; topology.node_count()], BTreeMap::new());
        let mut heap = BinaryHeap::from([Reverse((0, start, Level::Optical))]);
        while let Some(Reverse((distance, node, level))) = heap.pop().filter(|entry| entry.0.0 <= limit) {
            if level == Level::Client {
                found.entry(node).or_insert(distance);
            } else if !std::mem::replace(&mut is_passed[node.index()], true) {
                work.spend(topology.outgoing(node).len());
                let from = if node == start { Level::Client } else { Level::Optical };
                for &id in topology.outgoing(node).iter().filter(|id| self.uses[id.index()].from[from as usize]) {
                    let (head, farther) = (topology.edge(id).head, distance + u64::from(weights[id.index()]));
                    let levels = [Level::Client, Level::Optical].into_iter();
                    let levels = levels.filter(|&to| head != start && self.uses[id.index()].to[to as usize]);
                    heap.extend(levels.map(|to| Reverse((farther, head, to))));
                }
            }
        }
        found
    }
}

fn switches_light(descriptors: &[Descriptor]) -> bool {
    descriptors.iter().any(|descriptor| descriptor.layer.switching == Switching::Lsc)
}
