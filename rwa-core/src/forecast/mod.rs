//! Where later requests are likely to go, if any two nodes are as likely a pair as any other.
//!
//! It follows from the fibres, their lengths and the modes alone, so no change of state outdates it.

mod mix;
mod tree;

use std::ops::Range;

use gmpls::{Grid, Width};
use mix::Mix;
pub(crate) use tree::{PriceTree, queue_key};

use crate::inventory::Inventory;
use crate::topology::{EdgeId, Measure, Topology, section, starts};
use crate::{Decibels, Mode, ModeId, NodeId};

/// Larger networks are sampled, which bounds the work of a request.
const MAX_PAIRS: u64 = 256;
const PROBES_PER_PAIR: usize = 3;
/// Each earlier probe of a pair makes its edges this much dearer for the next, so that they are mostly disjoint.
const REUSE_PENALTY: f32 = 3.0;
/// What an edge of average length costs beside its hop. Where reach matters, each of these is tried.
const LENGTH_WEIGHTS: [f32; 3] = [0.01, 0.7, 20.0];

const BALANCING_ROUNDS: usize = 24;
/// Limits the sources of one round on large networks, counted in edges.
const BALANCING_WORK: usize = 80_000;
/// How hard a round steers away from the edges that earlier rounds loaded.
const BALANCING_STEEPNESS: f32 = 4.0;
/// The busiest edge costs e to this power times as much as one that nothing needs.
const DEMAND_STEEPNESS: f32 = 1.5;

#[derive(Debug)]
pub(crate) struct Forecast {
    /// Whether any link has the flexi grid, so that channels are a slice apart and signals cover several.
    pub is_flexi: bool,
    /// Empty unless the widths of later requests follow from modes.
    pub mixes: Vec<Mix>,
    /// The narrowest width and the mean width of the modes, if there are mixes.
    pub widths: Option<(Width, f32)>,
    /// For each edge, its price while it is dark. It is high where balanced routing still needs the edge.
    base_prices: Vec<f32>,
    /// For each node, the traffic that leaves it, over that of the average node.
    transits: Vec<f32>,
    /// For each edge, how many labels its band has.
    labels: Vec<f32>,
    pub probes: Vec<Probe>,
    /// The positions of the probes, grouped by the edges that they cross.
    crossings: Vec<u32>,
    first_crossing: Vec<u32>,
}

/// One of the likely routes of a pair of nodes.
#[derive(Debug)]
pub(crate) struct Probe {
    pub edges: Vec<EdgeId>,
    /// The positions of all probes of its pair.
    pub siblings: Range<usize>,
    /// A position in [`Forecast::mixes`], if there are any.
    pub mix: usize,
    /// One for the pair's route that takes the least spectrum, and less for one that takes more.
    pub worth: f32,
}

impl Forecast {
    pub fn new(inventory: &Inventory, modes: &[Mode]) -> Self {
        let topology = &*inventory.topology;
        let is_flexi = topology.edge_ids().any(|id| topology.edge(id).grid == Some(Grid::Flexi));
        let modes = if is_flexi { modes } else { &[] };
        let reaches = modes.iter().zip(0..=u16::MAX).map(|(mode, id)| topology.reach(ModeId(id), mode, Decibels(0.0)));
        let metres: Vec<_> =
            reaches.map(|reach| reach.map_or(u64::MAX, |reach| topology.metres_within(reach))).collect();
        let mixes = Mix::of_modes(modes, &metres, topology.space.unlabelled().index() + 1);
        let mean_width = modes.iter().map(|mode| f32::from(mode.width.m())).sum::<f32>() / modes.len().max(1) as f32;
        let router = Router::new(topology, &mixes);
        let loads = router.balanced_loads();
        let leaving = |node| topology.outgoing(node).iter().map(|edge| loads[edge.index()]).sum::<f32>();
        let mean_leaving = loads.iter().sum::<f32>().max(1.0) / router.nodes.len().max(1) as f32;
        let base_prices = loads.iter().map(|load| (DEMAND_STEEPNESS * load).exp()).collect();
        let probes = router.probes();
        let mut crossings: Vec<(EdgeId, u32)> =
            (0..).zip(&probes).flat_map(|(index, probe)| probe.edges.iter().map(move |&edge| (edge, index))).collect();
        crossings.sort_unstable();
        let labels =
            |id| inventory.link(topology.edge(id).link).band.as_ref().map_or(1, |band| band.labels.len().max(1));
        Self {
            is_flexi,
            widths: modes.iter().map(|mode| (mode.width, mean_width)).min_by_key(|&(width, _)| width),
            base_prices,
            transits: topology.node_ids().map(|node| leaving(node) / mean_leaving).collect(),
            labels: topology.edge_ids().map(|id| labels(id) as f32).collect(),
            first_crossing: starts(topology.edge_ids().len(), crossings.iter().map(|(edge, _)| edge.index())),
            crossings: crossings.into_iter().map(|(_, probe)| probe).collect(),
            probes,
            mixes,
        }
    }

    /// The price of an edge on which each fibre has so many channels usable. It doubles as the edge fills.
    pub fn price(&self, edge: EdgeId, usable: f32) -> f32 {
        self.base_prices[edge.index()] * (2.0 - (usable / self.labels[edge.index()]).min(1.0))
    }

    /// How much traffic passes a node, and so may want its converters. The average is one.
    pub fn transit(&self, node: NodeId) -> f32 {
        self.transits[node.index()]
    }

    /// The positions of the probes that use an edge.
    pub fn crossing(&self, edge: EdgeId) -> impl Iterator<Item = usize> {
        self.crossings[section(&self.first_crossing, edge.index())].iter().map(|&probe| probe as usize)
    }

    /// How many probes cross the average edge.
    pub fn density(&self) -> f32 {
        self.crossings.len().max(1) as f32 / self.base_prices.len().max(1) as f32
    }
}

/// Routes imagined traffic over the edges that have a grid.
struct Router<'a> {
    topology: &'a Topology,
    mixes: &'a [Mix],
    metres: &'a [u32],
    mean_metres: f32,
    length_weights: &'static [f32],
    nodes: Vec<NodeId>,
}

impl<'a> Router<'a> {
    fn new(topology: &'a Topology, mixes: &'a [Mix]) -> Self {
        let metres = topology.weights(Measure::Metres);
        let mean_metres = metres.iter().map(|&metres| metres as f32).sum::<f32>() / metres.len().max(1) as f32;
        let is_optical = |&node: &NodeId| topology.outgoing(node).iter().any(|&id| topology.edge(id).grid.is_some());
        Self {
            topology,
            mixes,
            metres,
            mean_metres: mean_metres.max(1.0),
            length_weights: &LENGTH_WEIGHTS[..if mixes.len() > 1 { LENGTH_WEIGHTS.len() } else { 1 }],
            nodes: (0..topology.node_count() as u32).map(NodeId).filter(is_optical).collect(),
        }
    }

    fn tree(&self, source: NodeId, goal: Option<NodeId>, length_weight: f32, factors: &[f32]) -> PriceTree {
        PriceTree::grow(self.topology, source, goal, |id| match self.topology.edge(id).grid {
            Some(_) => factors[id.index()] * (1.0 + length_weight * self.metres[id.index()] as f32 / self.mean_metres),
            None => f32::INFINITY,
        })
    }

    fn mean_width(&self, metres: u64) -> f32 {
        self.mixes.get(Mix::position(self.mixes, metres)).map_or(1.0, |mix| mix.mean_width)
    }

    fn length(&self, edges: &[EdgeId]) -> u64 {
        edges.iter().map(|edge| u64::from(self.metres[edge.index()])).sum()
    }

    /// The spectrum that each edge carries when all pairs are spread evenly, as a share of that of the busiest.
    fn balanced_loads(&self) -> Vec<f32> {
        let mut loads = vec![0.0; self.metres.len()];
        let shares = |loads: &[f32]| {
            let busiest = loads.iter().copied().fold(1.0, f32::max);
            loads.iter().map(|load| load / busiest).collect::<Vec<_>>()
        };
        let per_round = (BALANCING_WORK / loads.len().max(1)).max(1).min(self.nodes.len());
        let mut sources = scattered(self.nodes.len() as u64).cycle();
        for &length_weight in
            self.length_weights[..self.length_weights.len().min(2)].iter().cycle().take(BALANCING_ROUNDS)
        {
            let factors: Vec<_> = shares(&loads).iter().map(|share| (BALANCING_STEEPNESS * share).exp()).collect();
            for source in sources.by_ref().take(per_round) {
                self.load(&self.tree(self.nodes[source as usize], None, length_weight, &factors), &mut loads);
            }
        }
        shares(&loads)
    }

    /// Adds one request from the root of a tree to each of its nodes.
    fn load(&self, tree: &PriceTree, loads: &mut [f32]) {
        let branches =
            || tree.settled.iter().filter_map(|&node| tree.arrival(node)).map(|id| (id, self.topology.edge(id)));
        let mut lengths = vec![0; self.topology.node_count()];
        for (id, edge) in branches() {
            lengths[edge.head.index()] = lengths[edge.tail.index()] + u64::from(self.metres[id.index()]);
        }
        let mut beyond = vec![0.0; lengths.len()];
        for (id, edge) in branches().rev() {
            let carried = beyond[edge.head.index()] + self.mean_width(lengths[edge.head.index()]);
            loads[id.index()] += carried;
            beyond[edge.tail.index()] += carried;
        }
    }

    fn probes(&self) -> Vec<Probe> {
        let nodes = self.nodes.len() as u64;
        let pairs =
            scattered(nodes * nodes).map(|pair| [pair / nodes, pair % nodes].map(|end| self.nodes[end as usize]));
        let mut probes = Vec::new();
        for [source, destination] in pairs.filter(|[one, other]| one != other).take(MAX_PAIRS as usize) {
            let routes = self.routes(source, destination);
            let spectrum = |route: &[EdgeId]| self.mean_width(self.length(route)) * route.len() as f32;
            let least = routes.iter().map(|route| spectrum(route)).fold(f32::INFINITY, f32::min);
            let siblings = probes.len()..probes.len() + routes.len();
            probes.extend(routes.into_iter().map(|edges| Probe {
                siblings: siblings.clone(),
                mix: Mix::position(self.mixes, self.length(&edges)),
                worth: least / spectrum(&edges),
                edges,
            }));
        }
        probes
    }

    /// A few routes that take little spectrum and have little in common.
    fn routes(&self, source: NodeId, destination: NodeId) -> Vec<Vec<EdgeId>> {
        let mut factors = vec![1.0; self.metres.len()];
        let mut routes = Vec::new();
        for _ in 0..PROBES_PER_PAIR {
            let price = |route: &[EdgeId]| {
                self.mean_width(self.length(route)) * route.iter().map(|edge| factors[edge.index()]).sum::<f32>()
            };
            let trees =
                self.length_weights.iter().map(|&weight| self.tree(source, Some(destination), weight, &factors));
            let found = trees.map(|tree| tree.edges_back(self.topology, destination));
            let Some(route) = found.min_by(|one, other| price(one).total_cmp(&price(other))) else { break };
            route.iter().for_each(|edge| factors[edge.index()] += REUSE_PENALTY);
            if !route.is_empty() && !routes.contains(&route) {
                routes.push(route);
            }
        }
        routes
    }
}

/// Each number below `count` once, in an order of which every beginning is an even sample.
fn scattered(count: u64) -> impl Iterator<Item = u64> + Clone {
    let bits = count.next_power_of_two().ilog2().max(1);
    let mask = u64::MAX >> (64 - bits);
    // Both steps permute the numbers of that many bits.
    let stir = move |number: u64| (number ^ number >> bits.div_ceil(2)).wrapping_mul(0x9E37_79B9_7F4A_7C15) & mask;
    (0..=mask).map(move |number| stir(stir(stir(number)))).filter(move |&number| number < count)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scattered_order_has_each_number_once() {
        for count in [0, 1, 2, 7, 64, 196] {
            let mut numbers: Vec<_> = scattered(count).collect();
            numbers.sort_unstable();
            assert_eq!(numbers, (0..count).collect::<Vec<_>>());
        }
    }
}
