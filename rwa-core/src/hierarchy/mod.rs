//! A customizable contraction hierarchy (Dibbelt, Strasser and Wagner, 2016) with one weight for each wavelength.
//!
//! It solves a relaxed problem: the cheapest route on each channel, by the labels alone. [`Skeleton`] holds the arcs,
//! which depend on the topology only. A [`Table`] holds one weight for each arc and channel, in blocks that a vector
//! register takes whole. A query walks from both ends to the root, without a queue.

mod block;
mod cut;
mod guide;
mod order;
mod query;
mod skeleton;
mod table;

use std::ops::RangeToInclusive;
use std::sync::{Arc, OnceLock};

use block::{Costs, Reach};
pub(crate) use guide::{End, Guide};
pub(crate) use skeleton::Skeleton;
use smallvec::SmallVec;
use table::{Inputs, Table};

use crate::Metric;
use crate::channels::{Channel, Channels, bits};
use crate::problem::Problem;
use crate::rules::Lifted;
use crate::search::{Rank, Score, Work};
use crate::topology::{Measure, StrandId, Topology};
use crate::view::View;

/// A view with more channels than the C band gets tables only while one is this small, as each width has its own.
const MAX_WIDE_TABLE_BYTES: usize = 16 << 20;
/// Below this size, keeping a table for each mode up to date costs more than it saves.
const MIN_NODES_FOR_MODES: usize = 128;

/// The tables of one view, built on first use.
#[derive(Debug, Clone, Default)]
pub(crate) struct Hierarchy {
    reach: OnceLock<Arc<Table<Reach>>>,
    costs: [OnceLock<Arc<CostTable>>; Metric::ALL.len()],
}

/// Narrow weights halve the work, where ordinary routes fit in them.
#[derive(Debug, Clone)]
enum CostTable {
    Narrow(Table<Costs<u16, 32>>),
    Wide(Table<Costs<u32, 16>>),
}

/// The solution of the relaxed problem.
#[derive(Debug, Default)]
pub(crate) struct Relaxed {
    /// The channels on which the ends are connected.
    pub connected: Channels,
    best: Option<Rank>,
    /// A loop-free route that has the best rank, if its cost is exact.
    pub route: Option<Vec<StrandId>>,
}

impl Relaxed {
    /// No walk ranks before this. `None` proves that there is none.
    pub fn least(&self) -> Option<Rank> {
        self.best
    }

    fn record_best(&mut self, cost: u32, first_channel: Channel) {
        self.best = Some(Rank { score: Score { cost: cost.into(), ..Score::default() }, first_channel });
    }
}

/// A lower bound for each connected channel. It is exact unless it is the most that a weight can hold.
#[derive(Debug)]
pub(crate) struct ChannelCosts<'a> {
    connected: &'a Channels,
    costs: SmallVec<[u32; 128]>,
}

impl<'a> ChannelCosts<'a> {
    /// `relaxed` is the solution of `problem`.
    pub fn new(problem: &Problem, relaxed: &'a Relaxed) -> Self {
        let (skeleton, connected) = (problem.topology.skeleton(), &relaxed.connected);
        let ends = [problem.source, problem.destination].map(|node| skeleton.vertex(node));
        let costs = match problem.view.hierarchy.tables(problem).1 {
            CostTable::Narrow(table) => query::costs(skeleton, table, ends, connected),
            CostTable::Wide(table) => query::costs(skeleton, table, ends, connected),
        };
        Self { connected, costs }
    }

    /// The channels on which a walk might cost this little.
    pub fn costing(&self, cost: RangeToInclusive<u64>) -> Channels {
        let mut channels = self.connected.clone();
        bits::retain(&mut channels, |channel| cost.contains(&self.costs[channel.index()].into()));
        channels
    }
}

/// Solves the relaxed problem, unless the hierarchy is of no use for it.
pub(crate) fn solve(problem: &Problem, work: &mut Work) -> Option<Relaxed> {
    if !applies(problem) {
        return None;
    }
    let hierarchy = &problem.view.hierarchy;
    if hierarchy.costs[problem.request.metric as usize].get().is_none() && !work.may_build() {
        return Some(Relaxed::default());
    }
    let (reach, costs) = hierarchy.tables(problem);
    let skeleton = problem.topology.skeleton();
    let inputs = Inputs::new(problem.topology, problem.view, Some(problem.request.metric));
    let ends = [problem.source, problem.destination].map(|node| skeleton.vertex(node));
    if !work.spend(skeleton.arcs_above(ends) * problem.view.lanes.div_ceil(32) / 16) {
        return Some(Relaxed::default());
    }
    Some(match costs {
        CostTable::Narrow(costs) => query::solve(&inputs, reach, costs, ends),
        CostTable::Wide(costs) => query::solve(&inputs, reach, costs, ends),
    })
}

/// Bounds for a problem, and for any that only adds constraints to it, unless the hierarchy is of no use for it.
pub(crate) fn guide(problem: &Problem, end: End, work: &mut Work) -> Option<Guide> {
    let connected = solve(problem, work)?.connected;
    work.spend(problem.topology.node_count() * problem.view.lanes.div_ceil(32)).then_some(())?;
    Some(match problem.view.hierarchy.tables(problem).1 {
        CostTable::Narrow(costs) => Guide::new(problem, costs, connected, end),
        CostTable::Wide(costs) => Guide::new(problem, costs, connected, end),
    })
}

/// Builds the tables that a problem would use.
pub(crate) fn prepare(problem: &Problem) {
    if applies(problem) {
        problem.view.hierarchy.tables(problem);
    }
}

#[inline]
fn applies(problem: &Problem) -> bool {
    let (view, topology) = (problem.view, problem.topology);
    view.is_transparent
        && !view.signal.backup
        && view.signal.lifted == Lifted::default()
        && (problem.variant.mode.is_none() || topology.node_count() >= MIN_NODES_FOR_MODES)
        && (view.lanes <= 128 || 4 * view.lanes * topology.strand_ids().len() <= MAX_WIDE_TABLE_BYTES / 2)
}

impl Hierarchy {
    fn tables(&self, problem: &Problem) -> (&Table<Reach>, &CostTable) {
        let (topology, metric) = (problem.topology, problem.request.metric);
        let reach = self.reach.get_or_init(|| Arc::new(Table::new(&Inputs::new(topology, problem.view, None))));
        let costs = self.costs[metric as usize].get_or_init(|| {
            problem.ted.views().trim();
            let inputs = Inputs::new(topology, problem.view, Some(metric));
            // A detour may be longer still. Its weight then stops at the limit, and bit sets find it.
            let fits = topology.bounds(Measure::Metric(metric)).span(topology) <= u64::from(u16::MAX) * 2 / 3;
            Arc::new(if fits { CostTable::Narrow(Table::new(&inputs)) } else { CostTable::Wide(Table::new(&inputs)) })
        });
        (reach, costs)
    }

    /// Catches up with a view in which the usable channels of `strands` have changed.
    pub fn refresh(&mut self, topology: &Topology, view: &View, strands: &[StrandId]) {
        if strands.is_empty() {
            return;
        }
        if let Some(reach) = self.reach.get_mut() {
            Arc::make_mut(reach).refresh(&Inputs::new(topology, view, None), strands);
        }
        for (costs, metric) in self.costs.iter_mut().zip(Metric::ALL) {
            let inputs = || Inputs::new(topology, view, Some(metric));
            match costs.get_mut().map(Arc::make_mut) {
                Some(CostTable::Narrow(costs)) => costs.refresh(&inputs(), strands),
                Some(CostTable::Wide(costs)) => costs.refresh(&inputs(), strands),
                None => {}
            }
        }
    }

    pub fn bytes(&self) -> usize {
        let bytes = |table: &Arc<CostTable>| match &**table {
            CostTable::Narrow(costs) => costs.bytes(),
            CostTable::Wide(costs) => costs.bytes(),
        };
        self.costs.iter().filter_map(OnceLock::get).map(bytes).sum()
    }
}
