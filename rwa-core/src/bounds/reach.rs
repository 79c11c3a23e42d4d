//! Lower bounds that know of reach and regenerators, and ignore continuity and turns.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Openings;
use crate::impairment::Impairment;
use crate::topology::{EdgeId, Reach, Topology, section, starts};
use crate::{Metric, NodeId};

/// Where cost runs against length, the ways can be exponentially many. The last stands for all dearer ones.
const MAX_WAYS_PER_NODE: u8 = 24;

/// The end of a request that bounds are measured from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum End {
    Source,
    Destination,
}

/// What [`ReachBounds`] depend on, beside the network.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Origin {
    pub node: NodeId,
    pub end: End,
    pub metric: Metric,
    pub bidirectional: bool,
    pub reach: Option<Reach>,
}

/// For each node, the ways between it and one end that no other beats in both cost and impairment at the node.
#[derive(Debug)]
pub(crate) struct ReachBounds {
    reach: Impairment,
    /// Each node's are together, cheapest first. Costs stop at the most that they can hold.
    ways: Box<[(u32, Impairment)]>,
    first_way: Box<[u32]>,
}

/// The open edges that lead away from the origin: where to, at what cost and with what impairment.
struct Arcs {
    all: Vec<(NodeId, u32, Impairment)>,
    first: Vec<u32>,
}

impl Arcs {
    fn new(topology: &Topology, costs: &[u32], open: &Openings, origin: Origin) -> Self {
        let (mut all, mut first) = (Vec::with_capacity(costs.len()), vec![0]);
        let impairments = origin.reach.map(|reach| topology.impairments(reach.measure, origin.bidirectional));
        for node in topology.node_ids() {
            let mut add = |edge: EdgeId, next| {
                let suffered = impairments.map_or(Impairment::NONE, |all| all.of(edge));
                all.extend(open.edges[edge.index()].then_some((next, costs[edge.index()], suffered)));
            };
            match origin.end {
                End::Source => topology.outgoing(node).iter().for_each(|&edge| add(edge, topology.edge(edge).head)),
                End::Destination => topology.incoming(node).for_each(|edge| add(edge, topology.edge(edge).tail)),
            }
            first.push(all.len() as u32);
        }
        Self { all, first }
    }
}

impl ReachBounds {
    /// `costs` are those of the edges.
    pub fn new(topology: &Topology, costs: &[u32], open: &Openings, origin: Origin) -> Self {
        let arcs = Arcs::new(topology, costs, open, origin);
        let reach = origin.reach.map_or(Impairment::NONE, |reach| reach.limit);
        let mut least: Vec<Option<Impairment>> = vec![None; topology.node_count()];
        let mut counts = vec![0; least.len()];
        let is_beaten = |least: Option<Impairment>, own| least.is_some_and(|least| least.is_no_worse_than(own));
        // A key is a cost, and a position among the ways that have been found.
        let (mut found, mut settled) = (Vec::with_capacity(8 * least.len()), Vec::with_capacity(4 * least.len()));
        let mut queue = BinaryHeap::from([Reverse(0_u64)]);
        found.push((origin.node, Impairment::NONE));
        while let Some(Reverse(key)) = queue.pop() {
            let (cost, (node, mut impairment)) = ((key >> 32) as u32, found[key as u32 as usize]);
            let before = least[node.index()];
            if is_beaten(before, impairment) {
                continue;
            }
            counts[node.index()] += 1;
            if counts[node.index()] == MAX_WAYS_PER_NODE {
                impairment = Impairment::NONE;
            }
            least[node.index()] = Some(impairment);
            settled.push((node, cost, impairment));
            let mut offer = |next: NodeId, more: u32, impairment: Impairment| {
                if impairment.fits(reach) && !is_beaten(least[next.index()], impairment) {
                    queue.push(Reverse(u64::from(cost.saturating_add(more)) << 32 | found.len() as u64));
                    found.push((next, impairment));
                }
            };
            if let (Some(price), None) = (open.regeneration[node.index()], before) {
                offer(node, u32::try_from(price).unwrap_or(u32::MAX), Impairment::NONE);
            }
            for &(next, more, suffered) in &arcs.all[section(&arcs.first, node.index())] {
                offer(next, more, impairment.plus(suffered));
            }
        }
        let first_way = starts(topology.node_count(), settled.iter().map(|(node, ..)| node.index()));
        let (mut ways, mut next) = (vec![(0, Impairment::NONE); settled.len()], first_way.clone());
        for (node, cost, impairment) in settled {
            ways[next[node.index()] as usize] = (cost, impairment);
            next[node.index()] += 1;
        }
        Self { reach, ways: ways.into(), first_way: first_way.into() }
    }

    /// The least cost between the end and a node, for a signal that suffers `beyond` on the node's other side before it
    /// is regenerated. `None` if no way leaves that much.
    #[inline(always)]
    pub fn least(&self, node: NodeId, beyond: Impairment) -> Option<u64> {
        let mut ways = self.ways[section(&self.first_way, node.index())].iter();
        ways.find(|(_, impairment)| impairment.plus(beyond).fits(self.reach)).map(|&(cost, _)| cost.into())
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.ways) + size_of_val(&*self.first_way)
    }
}
