//! The few shortest routes between two nodes. They ignore labels and failures, so no change of state outdates them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use super::distances::Estimate;
use super::graph::{EdgeId, Graph};
use crate::NodeId;

/// Up to this size, the lists of all pairs take a few megabytes, and most answers are among them.
const MAX_NODES: usize = 100;
const ROUTES: usize = 16;
/// Many equal routes would otherwise make a list slow to find.
const MAX_PARTIAL_ROUTES: usize = 512;

/// A list for each pair of nodes, made on first use. A larger network has none.
#[derive(Debug)]
pub(crate) struct Shortlists(Vec<OnceLock<Shortlist>>);

/// Loop-free routes, by cost and then by tie-break. Every route that is not here costs more than all that are.
#[derive(Debug)]
pub(crate) struct Shortlist {
    /// The cost of each route, and where its edges end.
    routes: Box<[(u64, u32)]>,
    edges: Box<[EdgeId]>,
}

impl Shortlists {
    pub fn new(nodes: usize) -> Self {
        Self((0..if nodes <= MAX_NODES { nodes * nodes } else { 0 }).map(|_| OnceLock::new()).collect())
    }

    #[inline]
    pub fn get(&self, graph: &Graph, ends: [NodeId; 2]) -> Option<&OnceLock<Shortlist>> {
        self.0.get(ends[0].index() * graph.node_count() + ends[1].index())
    }
}

impl Shortlist {
    /// A* from the destination backwards, in which no partial route displaces another.
    #[cold]
    pub fn new(graph: &Graph, weights: &[u32], estimate: Estimate, [source, destination]: [NodeId; 2]) -> Self {
        let mut partials: Vec<(EdgeId, Option<usize>)> = Vec::new();
        let mut queue = BinaryHeap::from([Reverse((0, 0, 0, None))]);
        let (mut routes, mut edges, mut route) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(Reverse((least, tie_break, cost, at))) = queue.pop() {
            if routes.len() >= ROUTES || partials.len() >= MAX_PARTIAL_ROUTES {
                routes.retain(|&(cost, _)| cost < least);
                break;
            }
            route.clear();
            route.extend(std::iter::successors(at, |&at: &usize| partials[at].1).map(|at| partials[at].0));
            let node = route.first().map_or(destination, |&edge| graph.edge(edge).tail);
            if node == source {
                edges.extend_from_slice(&route);
                routes.push((cost, edges.len() as u32));
                continue;
            }
            for id in graph.incoming(node) {
                let edge = graph.edge(id);
                if edge.tail != node && route.iter().all(|&later| graph.edge(later).head != edge.tail) {
                    let (cost, tie_break) = (cost + u64::from(weights[id.index()]), tie_break + edge.tie_break);
                    queue.push(Reverse((cost + estimate.to(edge.tail), tie_break, cost, Some(partials.len()))));
                    partials.push((id, at));
                }
            }
        }
        Self { routes: routes.into(), edges: edges.into() }
    }

    /// The cost and the edges of each route.
    #[inline]
    pub fn routes(&self) -> impl Iterator<Item = (u64, &[EdgeId])> {
        self.routes.iter().scan(0, |start, &(cost, end)| {
            Some((cost, &self.edges[std::mem::replace(start, end as usize)..end as usize]))
        })
    }
}
