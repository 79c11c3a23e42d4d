//! Lower bounds on distances. They ignore labels, so lighting a path never outdates them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use super::graph::{EdgeId, Graph};
use crate::NodeId;

/// Up to this size, a tree for each source fits in 8 MB.
pub(crate) const MAX_NODES_FOR_TREES: usize = 1024;
const LANDMARKS: usize = 16;
/// Landmarks do not learn that a link got dearer, so they are made afresh after so many new weights.
const MAX_REPAIRS: u32 = 256;
/// Distances are capped, which keeps them consistent bounds, and lets their differences fit an `i32`.
const FAR: u32 = i32::MAX as u32;
const UNREACHED: u32 = u32::MAX;
const TIED: EdgeId = EdgeId(u32::MAX);

#[derive(Debug)]
pub(crate) enum Distances {
    Trees(Trees),
    /// The distances between each node and a few far-flung ones, with links taken either way.
    Landmarks {
        nodes: Vec<[i32; LANDMARKS]>,
        repairs: u32,
    },
}

/// The shortest path tree of each source, made on first use.
#[derive(Debug)]
pub(crate) struct Trees(Vec<OnceLock<Box<[Branch]>>>);

/// One node of a shortest path tree.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Branch {
    distance: u32,
    /// The last edge of the shortest path, or `TIED` unless there is exactly one such edge.
    arrival: EdgeId,
}

/// Lower bounds on the distance from one node to each other.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Estimate<'a> {
    Tree(&'a [Branch]),
    Landmarks { source: &'a [i32; LANDMARKS], nodes: &'a [[i32; LANDMARKS]] },
}

impl Trees {
    pub fn new(graph: &Graph) -> Self {
        Self(graph.node_ids().map(|_| OnceLock::new()).collect())
    }

    pub fn most_bytes(&self) -> usize {
        self.0.len().pow(2) * size_of::<Branch>()
    }

    /// `weight` is the same in each call, and `None` for an edge that is closed.
    #[inline]
    pub fn from(&self, graph: &Graph, weight: impl Fn(EdgeId) -> Option<u32>, source: NodeId) -> Estimate<'_> {
        Estimate::Tree(self.0[source.index()].get_or_init(|| tree(graph, weight, source, false)))
    }
}

impl Distances {
    pub fn new(graph: &Graph, weights: &[u32]) -> Self {
        if graph.node_count() <= MAX_NODES_FOR_TREES {
            return Self::Trees(Trees::new(graph));
        }
        let distances = |root| {
            let branches = tree(graph, |edge| Some(weights[edge.index()]), root, true);
            branches.into_iter().map(|branch| branch.distance.min(FAR))
        };
        let hub = graph.node_ids().max_by_key(|&node| graph.outgoing(node).len()).unwrap_or(NodeId(0));
        let (mut nearest, mut nodes) = (Vec::from_iter(distances(hub)), vec![[0; LANDMARKS]; graph.node_count()]);
        for landmark in 0..LANDMARKS {
            let reachable = graph.node_ids().filter(|&node| graph.on_one_island(hub, node));
            let farthest = reachable.max_by_key(|node| nearest[node.index()]).unwrap_or(hub);
            for ((row, nearest), distance) in nodes.iter_mut().zip(&mut nearest).zip(distances(farthest)) {
                row[landmark] = distance as i32;
                *nearest = distance.min(*nearest);
            }
        }
        Self::Landmarks { nodes, repairs: 0 }
    }

    /// Bounds for new weights of some edges, if that is quicker than making them afresh.
    ///
    /// Landmarks bound distances as long as no two neighbours differ by more than the edge between them.
    pub fn repaired(&self, graph: &Graph, weights: &[u32], changed: &[EdgeId]) -> Option<Self> {
        let &Self::Landmarks { ref nodes, repairs: repairs @ ..MAX_REPAIRS } = self else { return None };
        let mut nodes = nodes.clone();
        let mut queue = std::collections::VecDeque::from_iter(
            changed.iter().flat_map(|&id| [graph.edge(id).tail, graph.edge(id).head]),
        );
        let (mut is_queued, mut effort) = (vec![false; nodes.len()], LANDMARKS * nodes.len());
        while let Some(node) = queue.pop_front() {
            effort = effort.checked_sub(1)?;
            is_queued[node.index()] = false;
            for (edge, next) in neighbours(graph, node, true) {
                let (here, there) = (nodes[node.index()], &mut nodes[next.index()]);
                let weight = weights[edge.index()].min(FAR) as i32;
                let lowered = std::array::from_fn(|at| there[at].min(here[at].saturating_add(weight)));
                if std::mem::replace(there, lowered) != lowered
                    && !std::mem::replace(&mut is_queued[next.index()], true)
                {
                    queue.push_back(next);
                }
            }
        }
        Some(Self::Landmarks { nodes, repairs: repairs + 1 })
    }

    #[inline]
    pub fn from<'a>(&'a self, graph: &Graph, weights: &[u32], source: NodeId) -> Estimate<'a> {
        match self {
            Self::Trees(trees) => trees.from(graph, |edge| Some(weights[edge.index()]), source),
            Self::Landmarks { nodes, .. } => Estimate::Landmarks { source: &nodes[source.index()], nodes },
        }
    }
}

impl Estimate<'_> {
    #[inline]
    pub fn to(self, node: NodeId) -> u64 {
        self.if_reached(node).unwrap_or(FAR).into()
    }

    /// The same, or `None` if no path is known to lead there.
    #[inline(always)]
    pub fn if_reached(self, node: NodeId) -> Option<u32> {
        match self {
            Self::Tree(branches) => Some(branches[node.index()].distance).filter(|&distance| distance != UNREACHED),
            Self::Landmarks { source, nodes } => {
                let gaps = source.iter().zip(&nodes[node.index()]).map(|(one, other)| (one - other).abs());
                Some(gaps.fold(0, i32::max) as u32)
            }
        }
    }

    /// The last edge of every shortest path to `node`, if that is known.
    #[inline]
    pub fn sole_arrival(self, node: NodeId) -> Option<EdgeId> {
        let Self::Tree(branches) = self else { return None };
        Some(branches[node.index()].arrival).filter(|&arrival| arrival != TIED)
    }
}

fn neighbours(graph: &Graph, node: NodeId, either_way: bool) -> impl Iterator<Item = (EdgeId, NodeId)> {
    let along = graph.outgoing(node).iter().map(|&id| (id, graph.edge(id).head));
    let against = graph.incoming(node).take(if either_way { usize::MAX } else { 0 });
    along.chain(against.map(|id| (id, graph.edge(id).tail)))
}

fn tree(graph: &Graph, weight: impl Fn(EdgeId) -> Option<u32>, source: NodeId, either_way: bool) -> Box<[Branch]> {
    let mut branches = vec![Branch { distance: UNREACHED, arrival: TIED }; graph.node_count()];
    branches[source.index()].distance = 0;
    let mut queue = BinaryHeap::from([Reverse(u64::from(source.0))]);
    while let Some(Reverse(key)) = queue.pop() {
        let (distance, node) = ((key >> 32) as u32, NodeId(key as u32));
        if distance > branches[node.index()].distance {
            continue;
        }
        neighbours(graph, node, either_way).for_each(|(edge, next)| {
            let Some(distance) = weight(edge).map(|weight| distance.saturating_add(weight).min(FAR)) else { return };
            let branch = &mut branches[next.index()];
            if distance < branch.distance {
                *branch = Branch { distance, arrival: if distance < FAR { edge } else { TIED } };
                queue.push(Reverse(u64::from(distance) << 32 | u64::from(next.0)));
            } else if distance == branch.distance {
                branch.arrival = TIED;
            }
        });
    }
    branches.into()
}
