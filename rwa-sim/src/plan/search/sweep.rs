//! The cheapest way for a segment, at all frequencies side by side.

use std::ops::Range;

use multiversion::multiversion;
use rand::{Rng, RngExt};

use super::cells::Lane;
use super::segment::{Position, Segment, Step};
use super::table::{BLOCK, CLOSED, Table};

/// What it takes to see whether a shared backup may join another path.
const WORK_PER_TENANT: u64 = 8;

type Block = [u16; BLOCK];

/// The buffers of a sweep, and its result.
#[derive(Debug, Clone, Default)]
pub struct Sweep {
    /// The cells at which the slot may start.
    starts: Range<usize>,
    /// For each state, the least cost of getting there from each start.
    totals: Vec<Block>,
    slots: Slots,
    /// The blocks that have been added up, over all sweeps.
    pub work: u64,
}

impl Sweep {
    /// The least cost of the segment within `window`; `None` if every way is closed.
    pub fn run(&mut self, table: &Table, segment: &Segment, window: &Range<usize>) -> Option<u16> {
        self.starts = window.start..(window.end + 1).checked_sub(segment.width)?;
        let (blocks, states) = (self.blocks(), usize::from(segment.ways.last()) + 1);
        if self.totals.len() < states * blocks {
            self.totals.resize(states * blocks, [CLOSED; BLOCK]);
        }
        let first = self.totals[..blocks].as_flattened_mut();
        first.fill(CLOSED);
        for run in &segment.starts {
            let (low, high) = (run.start.max(self.starts.start), run.end.min(self.starts.end));
            if low < high {
                first[low - self.starts.start..high - self.starts.start].fill(0);
            }
        }
        let passes = if is_plain(segment) { 1 } else { 2 + segment.width.ilog2() as usize };
        self.work += (segment.ways.size() * (blocks * passes + passes - 1)) as u64;
        if segment.risks.is_some() {
            let lanes = (1..=segment.ways.last()).flat_map(|state| segment.ways.steps_to(state));
            let tenants: usize = lanes.flat_map(|&step| segment.lanes(step)).map(|lane| table.tenants_on(lane)).sum();
            self.work += WORK_PER_TENANT * tenants as u64;
        }
        (blocks > 0).then(|| relax(table, segment, self.starts.start, blocks, &mut self.totals, &mut self.slots))?;
        self.totals_of(segment.ways.last()).iter().copied().min().filter(|&least| least != CLOSED)
    }

    /// One of the positions that have the `least` cost which the last run gave.
    pub fn position(
        &mut self,
        table: &Table,
        segment: &Segment,
        least: u16,
        random: &mut impl Rng,
    ) -> Option<Position> {
        let offset = any(&self.totals_of(segment.ways.last())[..self.starts.len()], random, |&total| total == least)?;
        let (start, blocks, Self { totals, slots, .. }) = (self.starts.start + offset, self.blocks(), self);
        let total = |state: u16| totals[usize::from(state) * blocks..].as_flattened()[offset];
        let steps = segment.ways.walk(|state, steps| {
            let is_on_the_way = |&step: &Step| {
                let cells = segment.cells(step, start);
                let costs = segment.lanes(step).map(|lane| {
                    let row = row(table, segment, lane, &mut slots.discounted);
                    row[cells.clone()].iter().fold(0, |sum: u16, &cost| sum.saturating_add(cost))
                });
                costs.fold(total(step.from), u16::saturating_add) == total(state)
            };
            Some(steps[any(steps, random, is_on_the_way)?])
        });
        Some(Position { start, steps: steps? })
    }

    fn blocks(&self) -> usize {
        self.starts.len().div_ceil(BLOCK)
    }

    fn totals_of(&self, state: u16) -> &[u16] {
        self.totals[usize::from(state) * self.blocks()..][..self.blocks()].as_flattened()
    }
}

/// The first match from a random place on.
fn any<T>(items: &[T], random: &mut impl Rng, mut matches: impl FnMut(&T) -> bool) -> Option<usize> {
    let from = if items.len() > 1 { random.random_range(0..items.len() as u32) as usize } else { 0 };
    (from..items.len()).chain(0..from).find(|&index| matches(&items[index]))
}

/// Whether the cost of a slot is that of one cell.
fn is_plain(segment: &Segment) -> bool {
    segment.width == 1 && !segment.is_bidirectional && segment.risks.is_none()
}

#[multiversion(targets("x86_64+avx2"))]
fn relax(table: &Table, segment: &Segment, first: usize, blocks: usize, totals: &mut [Block], slots: &mut Slots) {
    let is_plain = is_plain(segment);
    for state in 1..=segment.ways.last() {
        let (earlier, own) = totals.split_at_mut(usize::from(state) * blocks);
        let own = &mut own[..blocks];
        own.fill([CLOSED; BLOCK]);
        for &step in segment.ways.steps_to(state) {
            let costs = if is_plain {
                &table.costs(step.lane)[first..]
            } else {
                slots.costs(table, segment, step, first, blocks)
            };
            let before = &earlier[usize::from(step.from) * blocks..];
            for ((own, before), costs) in own.iter_mut().zip(before).zip(costs.as_chunks::<BLOCK>().0) {
                *own = std::array::from_fn(|cell| own[cell].min(before[cell].saturating_add(costs[cell])));
            }
        }
    }
}

/// The cost of each cell of a lane, to this segment.
#[inline(always)]
fn row<'a>(table: &'a Table, segment: &Segment, lane: Lane, copy: &'a mut Vec<u16>) -> &'a [u16] {
    let Some(risks) = &segment.risks else { return table.costs(lane) };
    table.costs(lane).clone_into(copy);
    table.discount(lane, risks, copy);
    copy
}

/// Adds up the cells of slots.
#[derive(Debug, Clone, Default)]
struct Slots {
    discounted: Vec<u16>,
    sums: Vec<u16>,
    runs: Vec<u16>,
    doubled: Vec<u16>,
}

impl Slots {
    /// The cost of a step, for each start from `first` on.
    #[inline(always)]
    fn costs(&mut self, table: &Table, segment: &Segment, step: Step, first: usize, blocks: usize) -> &[u16] {
        #[inline(always)]
        fn add(sums: &mut [u16], more: &[u16]) {
            sums.iter_mut().zip(more).for_each(|(sum, &more)| *sum = sum.saturating_add(more));
        }
        let (cells, Self { discounted, sums, runs, doubled }) = (segment.cells(step, first), self);
        runs.clear();
        runs.resize(blocks * BLOCK + cells.len() - 1, 0);
        for lane in segment.lanes(step) {
            add(runs, &row(table, segment, lane, discounted)[cells.start..]);
        }
        // Runs of 1, 2, 4 and more cells make up the width, one for each of its bits.
        sums.clear();
        sums.resize(blocks * BLOCK, 0);
        let (mut length, mut covered) = (1, 0);
        loop {
            if cells.len() & length != 0 {
                add(sums, &runs[covered..]);
                covered += length;
            }
            if covered == cells.len() {
                return sums;
            }
            doubled.clear();
            doubled.extend(runs.iter().zip(&runs[length..]).map(|(&one, &other)| one.saturating_add(other)));
            std::mem::swap(runs, doubled);
            length *= 2;
        }
    }
}
