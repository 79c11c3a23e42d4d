//! A customizable contraction hierarchy (Dibbelt, Strasser and Wagner, 2016) with one weight for each wavelength.
//!
//! It solves a relaxed problem: the cheapest route on each channel, by the labels alone. [`Skeleton`] holds the arcs,
//! which depend on the graph only. A [`Table`] holds one weight for each arc and channel, in blocks that a vector
//! register takes whole. A query walks from both ends to the root, without a queue.

mod block;
mod cut;
mod guide;
mod order;
mod query;
mod skeleton;
mod table;
mod triangles;
mod unpack;
mod upkeep;

use std::sync::Arc;

use block::{Block, Connected, Costs, Summary};
pub(crate) use guide::Guide;
pub(crate) use query::Relaxed;
pub(crate) use skeleton::Skeleton;
use smallvec::SmallVec;
pub(crate) use table::Inputs;
use table::Table;
use triangles::Triangles;
pub(crate) use upkeep::Upkeep;

use crate::NodeId;
use crate::bounds::End;
use crate::channels::{Channels, bits};
use crate::topology::{EdgeId, Estimate, MAX_NODES_FOR_TREES, Measure};

/// The hierarchy of one view and one metric.
#[derive(Debug, Clone)]
pub(crate) struct Cch {
    skeleton: Arc<Skeleton>,
    connectivity: Table<Connected>,
    costs: CostTable,
    /// If there are many blocks.
    summary: Option<Table<Summary>>,
    triangles: Triangles,
}

/// Narrow weights halve the work, where ordinary routes fit in them.
#[derive(Debug, Clone)]
enum CostTable {
    Narrow(Table<Costs<u16, 32>>),
    Wide(Table<Costs<u32, 16>>),
}

macro_rules! with_costs {
    ($costs:expr, $table:ident => $action:expr) => {
        match $costs {
            CostTable::Narrow($table) => $action,
            CostTable::Wide($table) => $action,
        }
    };
}

/// A lower bound for each connected channel. It is exact unless it is the most that a weight can hold.
#[derive(Debug)]
pub(crate) struct ChannelCosts<'a> {
    connected: &'a Channels,
    costs: SmallVec<[u32; 128]>,
}

impl ChannelCosts<'_> {
    /// The channels on which a walk might cost no more than this.
    pub fn up_to(&self, cost: u64) -> Channels {
        let mut channels = self.connected.clone();
        bits::retain(&mut channels, |channel| u64::from(self.costs[channel.index()]) <= cost);
        channels
    }
}

impl Cch {
    fn new(skeleton: Arc<Skeleton>, inputs: &Inputs) -> Self {
        // A detour may be longer still. Its weight then stops at the limit, and the search finds it.
        let fits = inputs.topology.diameter(Measure::Metric(inputs.metric)) <= u64::from(u16::MAX) * 2 / 3;
        let costs = if fits {
            CostTable::Narrow(Table::new(&skeleton, inputs))
        } else {
            CostTable::Wide(Table::new(&skeleton, inputs))
        };
        Self {
            connectivity: Table::new(&skeleton, inputs),
            costs,
            summary: (inputs.lanes > Connected::LANES).then(|| Table::new(&skeleton, inputs)),
            triangles: Triangles::new(&skeleton, inputs),
            skeleton,
        }
    }

    /// The same after the channels or the costs of some edges have changed.
    fn repaired(&self, inputs: &Inputs, edges: &[EdgeId]) -> Self {
        let (mut cch, skeleton) = (self.clone(), &self.skeleton);
        cch.triangles.refresh(skeleton, inputs, edges);
        let is_done = cch.connectivity.refresh(skeleton, inputs, edges, |_| ())
            && cch.summary.as_mut().is_none_or(|summary| summary.refresh(skeleton, inputs, edges, |_| ()))
            && with_costs!(&mut cch.costs, table => table.refresh(skeleton, inputs, edges, |_| ()));
        if is_done { cch } else { Self::new(Arc::clone(skeleton), inputs) }
    }

    /// The work of [`Self::solve`], in search steps.
    #[inline]
    pub fn steps(&self, inputs: &Inputs, ends: [NodeId; 2]) -> usize {
        self.skeleton.arcs_above(ends) * inputs.lanes.div_ceil(32) / 16
    }

    /// The channels on which the source reaches the destination.
    #[inline]
    pub fn connected(&self, inputs: &Inputs, ends: [NodeId; 2]) -> Channels {
        query::Query::new(&self.skeleton, ends).connected(inputs, &self.connectivity)
    }

    /// `None` proves that there is no path. `distances` gives lower bounds on the cost from a node.
    #[inline]
    pub fn solve<'a>(
        &self,
        inputs: &Inputs,
        ends: [NodeId; 2],
        distances: impl Fn(NodeId) -> Estimate<'a>,
    ) -> Option<Relaxed> {
        let mut query = query::Query::new(&self.skeleton, ends);
        let connected =
            Some(query.connected(inputs, &self.connectivity)).filter(|connected| !bits::is_empty(connected))?;
        // It pays to know which ancestors lie too far aside, unless the bounds are rough and the blocks few.
        if inputs.topology.node_count() <= MAX_NODES_FOR_TREES || inputs.lanes > Connected::LANES {
            let is_symmetric = with_costs!(&self.costs, table => table.layers[0].is_symmetric());
            query.aim([is_symmetric.then(|| distances(ends[1])), Some(distances(ends[0]))]);
        }
        let floors = self.summary.as_ref().map(|summary| query.floors(summary)).unwrap_or_default();
        with_costs!(&self.costs, table => query.solve(inputs, table, &self.triangles, connected, &floors))
    }

    pub fn channel_costs<'a>(&self, ends: [NodeId; 2], connected: &'a Channels) -> ChannelCosts<'a> {
        let query = query::Query::new(&self.skeleton, ends);
        ChannelCosts { connected, costs: with_costs!(&self.costs, table => query.costs(table, connected)) }
    }

    pub fn guide(&self, inputs: &Inputs, ends: [NodeId; 2], end: End) -> Guide {
        let connected = self.connected(inputs, ends);
        with_costs!(&self.costs, table => Guide::new(&self.skeleton, table, connected, ends, end))
    }

    fn bytes(&self) -> usize {
        with_costs!(&self.costs, table => table.bytes())
    }
}
