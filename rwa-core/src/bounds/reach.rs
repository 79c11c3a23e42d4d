//! Lower bounds that know of reach and regenerators, and ignore continuity and turns.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Openings;
use crate::impairment::Impairment;
use crate::topology::{Topology, section, starts};
use crate::{Metric, NodeId};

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
    pub reach: Option<Impairment>,
}

/// For each node, the ways between it and one end that no other beats in both cost and impairment at the node.
#[derive(Debug)]
pub(crate) struct ReachBounds {
    reach: Impairment,
    /// Each node's are together, cheapest first. Costs stop at the most that they can hold.
    ways: Box<[(u32, Impairment)]>,
    first_way: Box<[u32]>,
}

impl ReachBounds {
    /// `costs` are those of the edges.
    pub fn new(topology: &Topology, costs: &[u32], open: &Openings, origin: Origin) -> Self {
        let mut settled = Vec::with_capacity(4 * topology.node_count());
        let mut least: Vec<Option<Impairment>> = vec![None; topology.node_count()];
        let is_beaten = |least: Option<Impairment>, own| least.is_some_and(|least| least.is_no_worse_than(own));
        let key =
            |cost: u32, node: NodeId, impairment| Reverse((u64::from(cost) << 32 | u64::from(node.0), impairment));
        let mut queue = BinaryHeap::from([key(0, origin.node, Impairment::NONE)]);
        while let Some(Reverse((place, impairment))) = queue.pop() {
            let (cost, node) = ((place >> 32) as u32, NodeId(place as u32));
            let before = least[node.index()];
            if is_beaten(before, impairment) {
                continue;
            }
            least[node.index()] = Some(impairment);
            settled.push((node, cost, impairment));
            if let (Some(price), None) = (open.regeneration[node.index()], before) {
                queue.push(key(u32::try_from(u64::from(cost) + price).unwrap_or(u32::MAX), node, Impairment::NONE));
            }
            let mut follow = |edge, next: NodeId| {
                let more = origin.reach.map(|_| topology.impairment(edge, origin.bidirectional));
                let impairment = impairment.plus(more.unwrap_or(Impairment::NONE));
                if open.edges[edge.index()]
                    && origin.reach.is_none_or(|reach| impairment.fits(reach))
                    && !is_beaten(least[next.index()], impairment)
                {
                    queue.push(key(cost.saturating_add(costs[edge.index()]), next, impairment));
                }
            };
            match origin.end {
                End::Source => topology.outgoing(node).iter().for_each(|&edge| follow(edge, topology.edge(edge).head)),
                End::Destination => topology.incoming(node).for_each(|edge| follow(edge, topology.edge(edge).tail)),
            }
        }
        let first_way = starts(topology.node_count(), settled.iter().map(|(node, ..)| node.index()));
        let (mut ways, mut next) = (vec![(0, Impairment::NONE); settled.len()], first_way.clone());
        for (node, cost, impairment) in settled {
            ways[next[node.index()] as usize] = (cost, impairment);
            next[node.index()] += 1;
        }
        Self { reach: origin.reach.unwrap_or(Impairment::NONE), ways: ways.into(), first_way: first_way.into() }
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
