//! Who is in each cell, and what it costs to join them.

use std::ops::Range;
use std::sync::Arc;

use rwa_core::Ted;

use super::cells::{Cells, Lane};
use crate::graph::Edge;
use crate::plan::group::Risks;

/// The cost of a cell that no path may take. Sums saturate at it.
pub const CLOSED: u16 = u16::MAX;
/// Rows are read in whole blocks of this many cells, which is one vector.
pub const BLOCK: usize = 16;
/// The cost of an empty cell, which favours short routes.
const RENT: u16 = 2;
/// What that rises by on a lane of average scarcity, and the most scarcity that counts.
const SCARCITY_RENT: f64 = 4.0;
const MAX_SCARCITY: f64 = 8.0;
/// What each tenant adds to the cost of a cell, before any clash there and at most.
const FIRST_WEIGHT: u16 = 8;
const MAX_WEIGHT: u16 = 4000;

/// A path on a lane.
#[derive(Debug, Clone)]
pub struct Tenant {
    pub group: u32,
    pub cells: Range<u32>,
    pub risks: Option<Arc<Risks>>,
}

impl Tenant {
    fn may_share(&self, risks: Option<&Arc<Risks>>) -> bool {
        self.risks.as_ref().zip(risks).is_some_and(|(own, other)| own.is_disjoint(other))
    }

    fn cells(&self) -> Range<usize> {
        self.cells.start as usize..self.cells.end as usize
    }
}

#[derive(Debug, Clone)]
pub struct Table {
    /// The length of a row. Its last block is closed, so that any block can be read whole.
    stride: usize,
    rents: Vec<u16>,
    tenants: Vec<Vec<Tenant>>,
    weights: Vec<u16>,
    counts: Vec<u16>,
    /// The rent, plus the weight for each tenant.
    costs: Vec<u16>,
}

impl Table {
    pub fn new(ted: &Ted, cells: &Cells, scarcity: &[(Edge, f64)]) -> Self {
        let (stride, lanes) = (cells.count + BLOCK, cells.lanes().len());
        let (mut rents, mut weights) = (vec![RENT; lanes], vec![CLOSED; lanes * stride]);
        for (lane, row) in cells.lanes().zip(weights.chunks_mut(stride)) {
            cells.free(ted, lane).into_iter().for_each(|run| row[run].fill(FIRST_WEIGHT));
        }
        for (edge, scarcity) in scarcity {
            let extra = (scarcity.min(MAX_SCARCITY) * SCARCITY_RENT) as u16;
            cells.lanes_of(edge.link, edge.direction).for_each(|lane| rents[lane.index()] += extra);
        }
        let (tenants, counts) = (vec![Vec::new(); lanes], vec![0; weights.len()]);
        let mut table = Self { stride, rents, tenants, costs: weights.clone(), weights, counts };
        table.forget();
        table
    }

    /// How many cells a window has, over all lanes.
    pub fn cells_in(&self, window: &Range<usize>) -> usize {
        self.rents.len() * window.len()
    }

    pub fn tenants_on(&self, lane: Lane) -> usize {
        self.tenants[lane.index()].len()
    }

    #[inline]
    pub fn costs(&self, lane: Lane) -> &[u16] {
        &self.costs[lane.index() * self.stride..][..self.stride]
    }

    /// Takes off a copy of [`Table::costs`] what a shared backup need not pay: the backups that it may join, and the
    /// rent of their cells.
    pub fn discount(&self, lane: Lane, risks: &Arc<Risks>, costs: &mut [u16]) {
        let (rent, weights) = (self.rents[lane.index()], &self.weights[lane.index() * self.stride..]);
        let partners = self.tenants[lane.index()].iter().filter(|tenant| tenant.may_share(Some(risks)));
        for cell in partners.flat_map(Tenant::cells).filter(|&cell| weights[cell] != CLOSED) {
            let rest = costs[cell].saturating_sub(weights[cell]);
            costs[cell] = if rest > rent { rest } else { 0 };
        }
    }

    pub fn add(&mut self, lane: Lane, tenant: Tenant) {
        self.change(lane, tenant.cells(), |count, _| *count = count.wrapping_add(1));
        self.tenants[lane.index()].push(tenant);
    }

    pub fn remove(&mut self, lane: Lane, group: u32, cells: Range<usize>) {
        let tenants = &mut self.tenants[lane.index()];
        if let Some(own) = tenants.iter().rposition(|tenant| tenant.group == group && tenant.cells() == cells) {
            tenants.swap_remove(own);
            self.change(lane, cells, |count, _| *count = count.wrapping_sub(1));
        }
    }

    /// The groups that a tenant clashes with. One that is no shared backup is among them, if there are any.
    pub fn rivals(&self, lane: Lane, cells: Range<usize>, risks: Option<&Arc<Risks>>) -> impl Iterator<Item = u32> {
        let counts = &self.counts[lane.index() * self.stride..][cells.clone()];
        let crowd = if counts.iter().any(|&count| count > 1) { &self.tenants[lane.index()][..] } else { &[] };
        let overlaps = move |tenant: &&Tenant| tenant.cells().start < cells.end && cells.start < tenant.cells().end;
        let is_itself =
            move |tenant: &Tenant| tenant.risks.as_ref().zip(risks).is_some_and(|(own, other)| Arc::ptr_eq(own, other));
        let others = crowd.iter().filter(overlaps).filter(move |tenant| !is_itself(tenant) && !tenant.may_share(risks));
        others.map(|tenant| tenant.group)
    }

    /// Makes the crowded ones of these cells dearer.
    pub fn raise(&mut self, lane: Lane, cells: Range<usize>) {
        self.change(lane, cells, |count, weight| *weight += u16::from(*count > 1 && *weight < MAX_WEIGHT));
    }

    /// How much the cells of a lane have been fought over.
    pub fn strife(&self, lane: Lane) -> u64 {
        let open = self.weights[lane.index() * self.stride..][..self.stride].iter().filter(|&&weight| weight != CLOSED);
        open.map(|&weight| u64::from(weight - FIRST_WEIGHT)).sum()
    }

    /// Takes a quarter off all that weights have gained, as old clashes say little of new ones.
    pub fn forget(&mut self) {
        for lane in (0..self.rents.len() as u32).map(Lane) {
            self.change(lane, 0..self.stride, |_, weight| {
                if *weight != CLOSED {
                    *weight -= (*weight - FIRST_WEIGHT).div_ceil(4);
                }
            });
        }
    }

    #[inline]
    fn change(&mut self, lane: Lane, cells: Range<usize>, change: impl Fn(&mut u16, &mut u16)) {
        let (row, rent) = (lane.index() * self.stride, self.rents[lane.index()]);
        for cell in row + cells.start..row + cells.end {
            let (count, weight) = (&mut self.counts[cell], &mut self.weights[cell]);
            change(count, weight);
            let cost = weight.saturating_mul(*count).min(CLOSED / 4) + rent;
            self.costs[cell] = if *weight == CLOSED { CLOSED } else { cost };
        }
    }
}
