//! When a hierarchy is built, or brought up to date.
//!
//! Either takes as long as many searches, and is wasted on a single request or if the next change comes at once. So
//! requests do without until the work that they would have saved adds up to that price (the ski rental problem).

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::{Cch, Inputs, Skeleton};
use crate::topology::EdgeId;

/// Prices in search steps. Those of tables are for each block of 32 channels.
const STEPS_TO_ORDER_A_NODE: usize = 1000;
const STEPS_TO_BUILD_AN_EDGE: usize = 10;
const STEPS_TO_START_A_REPAIR: usize = 400;
const STEPS_TO_REPAIR_AN_EDGE: usize = 80;
/// About what a query costs, which is no saving.
const STEPS_TO_ASK: usize = 100;

/// Savings are forgotten over about so many changes. Where they have paid for one repair, they pay for the next few.
const MEMORY: u64 = 4;

#[derive(Debug, Default)]
pub(crate) struct Upkeep {
    current: OnceLock<Arc<Cch>>,
    /// The last that was current, and the edges that have changed since.
    outdated: Option<(Arc<Cch>, Vec<EdgeId>)>,
    /// What a hierarchy would have saved lately.
    forgone: AtomicU64,
}

impl Clone for Upkeep {
    fn clone(&self) -> Self {
        let current = self.current.clone();
        let outdated = current.get().is_none().then(|| self.outdated.clone()).flatten();
        Self { current, outdated, forgone: self.forgone.load(Relaxed).into() }
    }
}

impl Upkeep {
    #[inline]
    pub fn current(&self) -> Option<&Cch> {
        self.current.get().map(Arc::as_ref)
    }

    /// How many steps the next search may take before it pays to [`build`](Self::build).
    pub fn steps_to_spare(&self, inputs: &Inputs, has_skeleton: bool) -> u64 {
        let (topology, blocks) = (inputs.topology, inputs.lanes.div_ceil(32));
        let ordering = if has_skeleton { 0 } else { STEPS_TO_ORDER_A_NODE * topology.node_count() };
        let price = match &self.outdated {
            Some((_, edges)) => repair_price(inputs, edges.len()),
            None => (STEPS_TO_BUILD_AN_EDGE * topology.edge_ids().len() * blocks + ordering) as u64,
        };
        price.saturating_sub(self.forgone.load(Relaxed))
    }

    /// Notes the steps of a search that did without.
    pub fn record(&self, inputs: &Inputs, steps: u64) {
        self.forgone.fetch_add(steps.saturating_sub((STEPS_TO_ASK * inputs.lanes.div_ceil(32)) as u64), Relaxed);
    }

    pub fn build(&self, skeleton: &Arc<Skeleton>, inputs: &Inputs) -> &Cch {
        self.current.get_or_init(|| {
            Arc::new(match &self.outdated {
                Some((cch, edges)) => cch.repaired(inputs, edges),
                None => Cch::new(Arc::clone(skeleton), inputs),
            })
        })
    }

    /// Notes that the channels or the costs of some edges have changed.
    pub fn outdate(&mut self, inputs: &Inputs, changed: &[EdgeId]) {
        if changed.is_empty() {
            return;
        }
        if let Some(current) = self.current.take() {
            self.outdated = Some((current, Vec::new()));
        }
        let forgone = self.forgone.get_mut();
        let Some((_, edges)) = &mut self.outdated else {
            // A new hierarchy pays only with what it saves beyond its repairs.
            return *forgone = forgone.saturating_sub(repair_price(inputs, changed.len()));
        };
        *forgone -= *forgone / MEMORY;
        edges.extend(changed);
        if STEPS_TO_REPAIR_AN_EDGE * edges.len() > STEPS_TO_BUILD_AN_EDGE * inputs.topology.edge_ids().len().max(256) {
            self.outdated = None;
        }
    }

    pub fn bytes(&self) -> usize {
        self.current.get().or(self.outdated.as_ref().map(|(cch, _)| cch)).map_or(0, |cch| cch.bytes())
    }
}

fn repair_price(inputs: &Inputs, edges: usize) -> u64 {
    ((STEPS_TO_START_A_REPAIR + STEPS_TO_REPAIR_AN_EDGE * edges) * inputs.lanes.div_ceil(32)) as u64
}
