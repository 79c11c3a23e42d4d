//! The few shortest routes between two nodes. They ignore labels and failures, so no change of state outdates them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use super::{Measure, StrandId, Topology};
use crate::NodeId;

/// Up to this size, the lists of all pairs take a few megabytes, and most answers are among them.
const MAX_NODES: usize = 100;
const ROUTES: usize = 16;
/// Many equal routes would otherwise make a list slow to find.
const MAX_PARTIAL_ROUTES: usize = 512;

/// A list for each pair of nodes, made on first use. A larger network has none.
#[derive(Debug)]
pub(crate) struct Shortlists(Vec<OnceLock<Shortlist>>);

/// Loop-free routes, cheapest first. Every route that is not here costs more than all that are.
#[derive(Debug)]
pub(crate) struct Shortlist {
    /// The cost of each route, and where its strands end.
    routes: Box<[(u64, u32)]>,
    strands: Box<[StrandId]>,
}

impl Shortlists {
    pub fn new(nodes: usize) -> Self {
        Self((0..if nodes <= MAX_NODES { nodes * nodes } else { 0 }).map(|_| OnceLock::new()).collect())
    }

    #[inline]
    pub fn get(&self, topology: &Topology, measure: Measure, ends: [NodeId; 2]) -> Option<&Shortlist> {
        let list = self.0.get(ends[0].index() * topology.node_count() + ends[1].index())?;
        Some(list.get_or_init(|| Shortlist::new(topology, measure, ends)))
    }
}

impl Shortlist {
    /// A* from the destination backwards, in which no partial route displaces another.
    #[cold]
    fn new(topology: &Topology, measure: Measure, [source, destination]: [NodeId; 2]) -> Self {
        let (weights, estimate) = (topology.weights(measure), topology.bounds(measure).from(topology, source));
        let mut partials: Vec<(StrandId, Option<usize>)> = Vec::new();
        let mut queue = BinaryHeap::from([Reverse((0, 0, None))]);
        let (mut routes, mut strands, mut route) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(Reverse((least, cost, at))) = queue.pop() {
            if routes.len() >= ROUTES || partials.len() >= MAX_PARTIAL_ROUTES {
                routes.retain(|&(cost, _)| cost < least);
                break;
            }
            route.clear();
            route.extend(std::iter::successors(at, |&at: &usize| partials[at].1).map(|at| partials[at].0));
            let node = route.first().map_or(destination, |&strand| topology.strand(strand).tail);
            if node == source {
                strands.extend_from_slice(&route);
                routes.push((cost, strands.len() as u32));
                continue;
            }
            for strand in topology.incoming(node) {
                let tail = topology.strand(strand).tail;
                if tail != node && route.iter().all(|&later| topology.strand(later).head != tail) {
                    let cost = cost + u64::from(weights[strand.index()]);
                    queue.push(Reverse((cost + estimate.to(tail), cost, Some(partials.len()))));
                    partials.push((strand, at));
                }
            }
        }
        Self { routes: routes.into(), strands: strands.into() }
    }

    /// The cost and the strands of each route.
    #[inline]
    pub fn routes(&self) -> impl Iterator<Item = (u64, &[StrandId])> {
        self.routes.iter().scan(0, |start, &(cost, end)| {
            Some((cost, &self.strands[std::mem::replace(start, end as usize)..end as usize]))
        })
    }
}
