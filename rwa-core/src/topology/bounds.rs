//! Lower bounds on distances. They ignore labels and failures, so no change of state outdates them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use super::{Measure, StrandId, Topology};
use crate::NodeId;

/// Up to this size, a tree for each source fits in 8 MB.
const MAX_NODES_FOR_TREES: usize = 1024;
const LANDMARKS: usize = 16;
/// Distances are capped, which keeps them consistent bounds, and lets their differences fit an `i32`.
const FAR: u32 = i32::MAX as u32;

#[derive(Debug)]
pub(crate) enum Bounds {
    /// The shortest path tree of each source, made on first use.
    Trees(Measure, Vec<OnceLock<Box<[Branch]>>>),
    /// The distances between each node and a few far-flung ones, with links taken either way.
    Landmarks(Vec<[i32; LANDMARKS]>),
}

/// One node of a shortest path tree.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Branch {
    distance: u32,
    /// The last strand of the shortest path, or `TIED` unless there is exactly one such strand.
    arrival: StrandId,
}

const TIED: StrandId = StrandId(u32::MAX);

/// Lower bounds on the distance from one node to each other.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Estimate<'a> {
    Tree(&'a [Branch]),
    Landmarks { source: &'a [i32; LANDMARKS], nodes: &'a [[i32; LANDMARKS]] },
}

impl Bounds {
    pub fn new(topology: &Topology, measure: Measure) -> Self {
        let nodes = topology.node_count();
        if nodes <= MAX_NODES_FOR_TREES {
            return Self::Trees(measure, (0..nodes).map(|_| OnceLock::new()).collect());
        }
        let weights = topology.weights(measure);
        let hub = (0..nodes as u32).map(NodeId).max_by_key(|&node| topology.outgoing(node).len()).unwrap_or(NodeId(0));
        let mut nearest: Vec<u32> = tree(topology, weights, hub, true).iter().map(|branch| branch.distance).collect();
        let mut table = vec![[0; LANDMARKS]; nodes];
        for landmark in 0..LANDMARKS {
            let reachable = (0..nodes as u32).map(NodeId).filter(|&node| topology.on_one_island(hub, node));
            let farthest = reachable.max_by_key(|node| nearest[node.index()]).unwrap_or(hub);
            let branches = tree(topology, weights, farthest, true);
            for ((row, nearest), branch) in table.iter_mut().zip(&mut nearest).zip(&branches) {
                row[landmark] = branch.distance as i32;
                *nearest = branch.distance.min(*nearest);
            }
        }
        Self::Landmarks(table)
    }

    /// About the longest distance between two connected nodes.
    pub fn span(&self, topology: &Topology) -> u64 {
        let nodes = || (0..topology.node_count() as u32).map(NodeId);
        let farthest = |start| {
            let estimate = self.from(topology, start);
            nodes().filter(|&node| topology.on_one_island(start, node)).map(|node| (estimate.to(node), node)).max()
        };
        let hub = nodes().max_by_key(|&node| topology.outgoing(node).len());
        hub.and_then(farthest).and_then(|(_, edge)| farthest(edge)).map_or(0, |(distance, _)| distance)
    }

    #[inline]
    pub fn from<'a>(&'a self, topology: &Topology, source: NodeId) -> Estimate<'a> {
        match self {
            Self::Trees(measure, trees) => Estimate::Tree(
                trees[source.index()].get_or_init(|| tree(topology, topology.weights(*measure), source, false)),
            ),
            Self::Landmarks(nodes) => Estimate::Landmarks { source: &nodes[source.index()], nodes },
        }
    }
}

impl Estimate<'_> {
    #[inline]
    pub fn to(self, node: NodeId) -> u64 {
        match self {
            Self::Tree(branches) => branches[node.index()].distance.into(),
            Self::Landmarks { source, nodes } => {
                let gaps = source.iter().zip(&nodes[node.index()]).map(|(one, other)| (one - other).abs());
                gaps.fold(0, i32::max) as u64
            }
        }
    }

    /// The last strand of every shortest path to `node`, if that is known.
    #[inline]
    pub fn sole_arrival(self, node: NodeId) -> Option<StrandId> {
        let Self::Tree(branches) = self else { return None };
        Some(branches[node.index()].arrival).filter(|&arrival| arrival != TIED)
    }
}

fn tree(topology: &Topology, weights: &[u32], source: NodeId, either_way: bool) -> Box<[Branch]> {
    let mut branches = vec![Branch { distance: FAR, arrival: TIED }; topology.node_count()];
    branches[source.index()].distance = 0;
    let mut queue = BinaryHeap::from([Reverse((0, source))]);
    while let Some(Reverse((distance, node))) = queue.pop() {
        if distance > branches[node.index()].distance {
            continue;
        }
        let along = topology.outgoing(node).iter().map(|&id| (id, topology.strand(id).head));
        let against = topology.incoming(node).filter(|_| either_way).map(|id| (id, topology.strand(id).tail));
        for (arrival, next) in along.chain(against) {
            let distance = distance.saturating_add(weights[arrival.index()]);
            let branch = &mut branches[next.index()];
            if distance < branch.distance {
                *branch = Branch { distance, arrival };
                queue.push(Reverse((distance, next)));
            } else if distance == branch.distance {
                branch.arrival = TIED;
            }
        }
    }
    branches.into()
}
