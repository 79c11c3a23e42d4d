//! Lower bounds on the cost between one end of a request and every node, kept from request to request.
//!
//! They are made for [`Openings`] that include the real ones, so taking resources leaves them valid. What was open a
//! moment ago still counts as open, so a link or a pool that fills and empties all the time outdates nothing either.

mod openings;
mod reach;

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

pub(crate) use openings::{Opening, Openings};
pub(crate) use reach::{End, Origin, ReachBounds};
use rustc_hash::FxHashMap;

use crate::topology::{Estimate, MAX_NODES_FOR_TREES, Measure, Topology, Trees};
use crate::{Metric, NodeId};

/// What the [`ReachBounds`] of one view may take. The oldest go first.
const MAX_BYTES: usize = 32 << 20;
/// What has been closed throughout so many changes no longer counts as open.
const CHANGES_TO_FORGET: u32 = 2048;

/// The bounds of one view. Its clones share them.
#[derive(Debug, Clone)]
pub(crate) struct Bounds {
    kept: Arc<Kept>,
    /// What has been open during the latest `changes`.
    recent: Arc<Openings>,
    changes: u32,
    /// Whether all that counts as open still is.
    is_exact: bool,
}

#[derive(Debug)]
struct Kept {
    open: Arc<Openings>,
    has_closed_edges: bool,
    trees: [OnceLock<Trees>; Metric::ALL.len()],
    by_origin: RwLock<ByOrigin>,
}

#[derive(Debug, Default)]
struct ByOrigin {
    bounds: FxHashMap<Origin, Arc<ReachBounds>>,
    oldest_first: VecDeque<Origin>,
    bytes: usize,
}

impl Kept {
    fn new(open: Arc<Openings>) -> Arc<Self> {
        let (has_closed_edges, (trees, by_origin)) = (open.edges.contains(&false), Default::default());
        Arc::new(Self { open, has_closed_edges, trees, by_origin })
    }
}

impl Bounds {
    pub fn new(open: Openings) -> Self {
        let recent = Arc::new(open);
        Self { kept: Kept::new(Arc::clone(&recent)), recent, changes: 0, is_exact: true }
    }

    /// Bounds that ignore reach.
    #[inline]
    pub fn distances_from<'a>(&'a self, topology: &'a Topology, metric: Metric, source: NodeId) -> Estimate<'a> {
        let (kept, measure) = (&*self.kept, Measure::Metric(metric));
        if !kept.has_closed_edges || topology.node_count() > MAX_NODES_FOR_TREES {
            return topology.distances_from(measure, source);
        }
        let trees = kept.trees[metric as usize].get_or_init(|| Trees::new(topology));
        trees.from(
            topology,
            |edge| kept.open.edges[edge.index()].then(|| topology.weights(measure)[edge.index()]),
            source,
        )
    }

    #[inline]
    pub fn find(&self, origin: Origin) -> Option<Arc<ReachBounds>> {
        self.kept.by_origin.read().unwrap_or_else(PoisonError::into_inner).bounds.get(&origin).cloned()
    }

    pub fn build(&self, topology: &Topology, origin: Origin) -> Arc<ReachBounds> {
        let costs = topology.weights(Measure::Metric(origin.metric));
        let bounds = Arc::new(ReachBounds::new(topology, costs, &self.kept.open, origin));
        let mut all = self.kept.by_origin.write().unwrap_or_else(PoisonError::into_inner);
        if all.bounds.insert(origin, Arc::clone(&bounds)).is_none() {
            all.oldest_first.push_back(origin);
            all.bytes += bounds.bytes();
        }
        while all.bytes > MAX_BYTES
            && let Some(oldest) = all.oldest_first.pop_front()
        {
            all.bytes -= all.bounds.remove(&oldest).map_or(0, |dropped| dropped.bytes());
        }
        bounds
    }

    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// What they take, with the trees as they will be once every source has asked.
    pub fn bytes(&self) -> usize {
        let trees: usize = self.kept.trees.iter().filter_map(OnceLock::get).map(Trees::most_bytes).sum();
        trees + self.kept.by_origin.read().unwrap_or_else(PoisonError::into_inner).bytes
    }

    /// Catches up with a change, given whether each part that it has `touched` is open, and `all` that are.
    pub fn refresh(&mut self, touched: impl Iterator<Item = (Opening, bool)>, all: impl FnOnce() -> Openings) {
        let mut widened = None;
        for (opening, is_open) in touched {
            self.is_exact &= is_open || !self.kept.open.has(opening);
            if is_open && !self.recent.has(opening) {
                Arc::make_mut(&mut self.recent).add(opening);
                if !self.kept.open.has(opening) {
                    widened.get_or_insert_with(|| Openings::clone(&self.kept.open)).add(opening);
                }
            }
        }
        if let Some(open) = widened {
            self.kept = Kept::new(Arc::new(open));
        }
        self.changes = (self.changes + 1) % CHANGES_TO_FORGET;
        if self.changes == 0 {
            let recent = std::mem::replace(&mut self.recent, Arc::new(all()));
            if recent != self.kept.open {
                self.kept = Kept::new(recent);
            }
            self.is_exact = self.recent == self.kept.open;
        }
    }

    /// Starts afresh, as metrics, lengths or noise have changed.
    pub fn forget(&mut self) {
        self.kept = Kept::new(Arc::clone(&self.kept.open));
    }
}
