//! The lower bounds that steer the searches for a problem.

use std::sync::Arc;

use super::Problem;
use crate::NodeId;
use crate::bounds::{End, Openings, Origin, ReachBounds};
use crate::cch;
use crate::channels::Channels;
use crate::topology::Estimate;
use crate::work::Work;

/// Up to this many edges, bounds that know reach are made in tens of microseconds, or a few hundred at worst.
const MAX_EDGES_IN_A_HURRY: usize = 256;

impl<'a> Problem<'a> {
    /// Bounds on the cost from the source that ignore reach.
    #[inline]
    pub fn distances(&self) -> Estimate<'a> {
        self.distances_from(self.source)
    }

    #[inline]
    pub fn distances_from(&self, node: NodeId) -> Estimate<'a> {
        self.view.bounds.distances_from(self.topology, self.request.metric, node)
    }

    /// The view's bounds on the cost from the source that know reach, unless there is no time to make them.
    #[inline]
    pub fn kept_bounds(&self, work: &mut Work) -> Option<Arc<ReachBounds>> {
        let (bounds, origin) = (&self.view.bounds, self.origin(End::Source));
        bounds.find(origin).or_else(|| {
            (self.topology.edge_ids().len() <= MAX_EDGES_IN_A_HURRY || work.may_build()).then(|| {
                self.ted.views().trim();
                bounds.build(self.topology, origin)
            })
        })
    }

    /// About the work of [`Self::own_bounds`].
    pub fn steps_for_bounds(&self) -> usize {
        self.topology.edge_ids().len() * if self.variant.reach.is_some() { 8 } else { 2 }
    }

    /// Bounds for this problem alone. They know its exclusions, and owe nothing to earlier requests or changes.
    pub fn own_bounds(&self, end: End) -> ReachBounds {
        let (rules, mut channels) = (self.rules(), Channels::any(self.view.words()));
        let is_open = |edge| {
            if !self.is_filtered() {
                return self.view.usable(edge).iter().any(|&word| word != 0);
            }
            channels.fill(u64::MAX);
            self.narrow(edge, &mut channels)
        };
        let mut open = Openings::new(&rules, is_open);
        for ((node, cost), tolls) in self.topology.node_ids().zip(&mut open.regeneration).zip(self.tolls) {
            let Some(cost) = cost else { continue };
            let regenerators = self.ted.node(node).pools.iter().zip(tolls).filter(|(pool, _)| pool.regenerator);
            let least = regenerators.map(|(_, &toll)| u64::from(toll)).min().unwrap_or(0);
            *cost += least * u64::from(self.view.signal.streams.count());
        }
        ReachBounds::new(self.topology, self.costs, &open, self.origin(end))
    }

    #[inline]
    pub fn cch_inputs(&self) -> cch::Inputs<'a> {
        self.view.cch_inputs(self.topology, self.request.metric)
    }

    fn origin(&self, end: End) -> Origin {
        let node = if end == End::Source { self.source } else { self.destination };
        Origin {
            node,
            end,
            metric: self.request.metric,
            bidirectional: self.request.bidirectional,
            reach: self.variant.reach,
        }
    }
}
