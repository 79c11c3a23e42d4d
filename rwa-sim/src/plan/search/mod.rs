//! Improves a plan by local search: it makes room for blocked demands, narrows the band, and undoes detours.
//!
//! The [`walker`] knows only [`cells`] of spectrum and the [`shape`]s that paths may take in them. What it finds
//! becomes the plan once the checker has passed every path that moved.

mod cells;
mod mesh;
mod segment;
mod shape;
mod stock;
mod sweep;
mod table;
mod walker;

use std::ops::Range;

use cells::Cells;
use rayon::prelude::*;
use rwa_core::LabelLimit;
use stock::Stock;
use table::Table;
use walker::{Choice, Walker};

use super::bound::Bound;
use super::draft::Draft;
use super::floors::{Floors, cost_of};
use super::group::Group;
use super::job::{Job, Stage};
use super::spectrum::{hull, limit_to, slices_of_bands, slots_of};

/// The work of each stage at effort 1. A unit is one block of cells added up, and takes a few nanoseconds.
const WORK: u64 = 2_000_000_000;
/// The most work between two reports of progress.
const ROUND_WORK: u64 = 40_000_000;
/// Moves for each group, before an easy step is given up and before rivals join a hard one; and before that is given up.
const BRIEF: u64 = 20;
const PATIENT: u64 = 1000;
/// The moves to make room for one blocked group, and for how many in a row that may fail.
const UNBLOCKING_MOVES: u64 = 1000;
const MAX_FAILURES: usize = 50;
/// The moves to make way for one shorter route, and how often each is tried.
const SHORTENING_MOVES: u64 = 40;
const SHORTENING_PASSES: usize = 3;
/// How often the checker may refuse a plan for one window.
const MAX_REFUSALS: usize = 32;
/// Each cell takes 6 bytes. The most for any search, and for one with rivals.
const MAX_CELLS: usize = 1 << 27;
const MAX_CELLS_OF_RIVALS: usize = 1 << 23;
/// The work of checking one group, and of copying it.
const CHECK_WORK: u64 = 5000;
const COPY_WORK: u64 = 200;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Solved,
    /// Some group has no room in the window, even alone.
    Impossible,
    /// Clashes were left after the moves allowed.
    Unsolved,
    /// The work of the stage is used up, or the watcher has ended it.
    Ended,
}

pub(super) struct Search<'a> {
    job: &'a Job<'a>,
    stock: Stock<'a>,
    walker: Walker,
    /// The choices that the draft was made from.
    adopted: Vec<Option<Choice>>,
    work_left: u64,
    /// What to tell the watcher: the stage, and the bound.
    goal: (Stage, Option<u64>),
}

impl<'a> Search<'a> {
    /// `None` if there is nothing to gain, or too much spectrum to hold.
    pub fn new(job: &'a Job, draft: &Draft, bound: &Bound) -> Option<Self> {
        let (mut band, is_complete) = (slices_of_bands(job.ted)?, draft.blocked(&job.groups) == 0);
        if is_complete {
            band = Some(draft.band()).filter(|band| band.len() as u64 > bound.span)?;
        }
        let cells = Cells::new(job.ted, &job.groups, band, draft.routes().flat_map(slots_of));
        let stage = if is_complete { Stage::Narrowing } else { Stage::Unblocking };
        (cells.size() <= MAX_CELLS && job.goes_on(stage, draft, None)).then_some(())?;
        let mut stock = Stock::new(job, draft, cells);
        let table = Table::new(&stock.spare, &stock.cells, &bound.scarcity);
        let mut walker = Walker::new(table, job.groups.len(), 0..stock.cells.count);
        for group in &job.groups {
            if let Some(shape) = stock.shapes[group.id].first() {
                walker.settle(group.id, shape.clone(), &stock.cells)?;
                stock.add_mesh(group);
            }
        }
        Some(Self { job, stock, adopted: walker.choices.clone(), walker, work_left: 0, goal: (stage, None) })
    }

    /// Tries each blocked group in turn, the smallest first.
    pub fn unblock(&mut self, draft: &mut Draft) {
        (self.goal, self.work_left) = ((Stage::Unblocking, None), WORK * self.job.effort as u64);
        let mut blocked: Vec<_> = self.job.groups.iter().filter(|group| draft.routes_of(group).is_none()).collect();
        blocked.sort_by_key(|group| group.members.len());
        let (window, mut failures) = (self.limit(), 0);
        let moves = UNBLOCKING_MOVES.max(self.patience() / blocked.len().pow(2).max(1) as u64).min(self.patience());
        for group in blocked {
            self.spend(self.job.work_of(group));
            if self.work_left == 0 || failures == MAX_FAILURES * self.job.effort {
                return;
            }
            if self.stock.add_computed(group, &window, &[]).is_none() {
                continue;
            }
            self.stock.add_mesh(group);
            self.walker.unsettle(group.id);
            let outcome = self.solve(draft, moves);
            failures = if outcome == Outcome::Solved { 0 } else { failures + 1 };
            if outcome != Outcome::Solved {
                self.walker.restore(&self.adopted);
                self.stock.clear(group);
            }
            if outcome == Outcome::Ended {
                return;
            }
        }
    }

    /// Lowers the top of the band, by large steps while they are easy. If a path holds that up, it raises the bottom.
    pub fn narrow(&mut self, draft: &mut Draft, bound: u64) {
        (self.goal, self.work_left) = ((Stage::Narrowing, Some(bound)), WORK * self.job.effort as u64);
        let narrowest = self.stock.cells.holding(bound).max(1);
        for is_top in [true, false] {
            let mut stride = usize::MAX;
            loop {
                let band = self.stock.cells.within(&draft.band());
                let Some(gap) = band.len().checked_sub(narrowest).filter(|&gap| gap > 0) else { return };
                stride = stride.min(gap.div_ceil(4));
                let window = if is_top { band.start..band.end - stride } else { band.start + stride..band.end };
                let moves = if stride == 1 { self.patience() } else { self.brief() };
                match self.solve_within(draft, window, moves) {
                    Outcome::Solved => {}
                    Outcome::Impossible | Outcome::Unsolved if stride > 1 => stride /= 2,
                    Outcome::Impossible => break,
                    Outcome::Unsolved | Outcome::Ended => return,
                }
            }
        }
    }

    /// Puts one detour after another on its cheapest routes. If the others make way for less than that gains, it stays.
    pub fn shorten(&mut self, draft: &mut Draft) {
        (self.goal, self.work_left) = ((Stage::Shortening, None), WORK / 8 * self.job.effort as u64);
        self.walker.confine(self.stock.cells.within(&draft.band()));
        let (job, window, mut floors) = (self.job, self.limit(), Floors::new(self.job.ted));
        for _ in 0..SHORTENING_PASSES {
            for group in floors.detours(&job.groups, draft) {
                let shapes = std::mem::take(&mut self.stock.shapes[group.id]);
                let outcome = (!shapes.is_empty()).then(|| self.try_cheapest(draft, group, &window)).flatten();
                self.stock.shapes[group.id] = shapes;
                if outcome == Some(Outcome::Ended) || self.work_left == 0 {
                    return;
                }
            }
        }
    }

    /// `None` if the group has no cheaper routes.
    fn try_cheapest(&mut self, draft: &mut Draft, group: &Group, window: &LabelLimit) -> Option<Outcome> {
        self.spend(self.job.work_of(group));
        self.stock.add_computed(group, window, &[])?;
        (cost_of(&*self.stock.shapes[group.id].first()?.routes) < cost_of(draft.routes_of(group)?)).then_some(())?;
        let (mut trial, before) = (draft.clone(), self.adopted.clone());
        self.spend(COPY_WORK * before.len() as u64);
        self.walker.unsettle(group.id);
        let outcome = self.solve(&mut trial, SHORTENING_MOVES);
        if outcome == Outcome::Solved && cost_of(trial.routes()) < cost_of(draft.routes()) {
            *draft = trial;
        } else {
            self.walker.restore(&before);
            self.adopted = before;
        }
        Some(outcome)
    }

    fn brief(&self) -> u64 {
        BRIEF * self.job.groups.len() as u64
    }

    /// The most moves for a hard step. A small plan has few ways to go, and so needs few.
    fn patience(&self) -> u64 {
        let groups = self.job.groups.len() as u64;
        (groups + BRIEF) * (groups + BRIEF).min(PATIENT) * self.job.effort as u64
    }

    fn spend(&mut self, work: u64) {
        self.work_left = self.work_left.saturating_sub(work);
    }

    fn limit(&self) -> LabelLimit {
        limit_to(self.job.ted, &self.stock.cells.slices(self.walker.window()))
    }

    fn solve_within(&mut self, draft: &mut Draft, window: Range<usize>, moves: u64) -> Outcome {
        let slices = self.stock.cells.slices(&window);
        let fixed = self.job.groups.iter().filter(|group| self.stock.shapes[group.id].is_empty());
        let held = hull(fixed.filter_map(|group| draft.routes_of(group)).flatten().flat_map(slots_of));
        if held.is_some_and(|held| held.start < slices.start || held.end > slices.end) {
            return Outcome::Impossible;
        }
        self.walker.confine(window);
        let outcome = self.solve(draft, moves);
        if outcome != Outcome::Solved {
            self.walker.restore(&self.adopted);
        }
        outcome
    }

    /// Moves groups until none clashes and the checker agrees. A hard step is run by rivals, and the first to get
    /// there wins: first by its moves and not by the clock, so that the cores make no difference.
    fn solve(&mut self, draft: &mut Draft, most_moves: u64) -> Outcome {
        let (window, mut rivals) = (self.limit(), Vec::new());
        let (mut moves, mut refusals) = (0, 0);
        self.walker.moved.fill(0);
        loop {
            if self.work_left == 0 || !self.job.goes_on(self.goal.0, draft, self.goal.1) {
                return Outcome::Ended;
            } else if moves >= most_moves || refusals > MAX_REFUSALS {
                return Outcome::Unsolved;
            }
            if moves >= self.brief() && rivals.is_empty() && self.stock.cells.size() <= MAX_CELLS_OF_RIVALS {
                rivals = (1..Walker::RIVALS).map(|number| self.walker.rival(number)).collect();
            }
            let (shapes, round) = (&self.stock.shapes, (moves / 2 + self.brief() / 64 + 8).min(most_moves - moves));
            let walkers = rayon::iter::once(&mut self.walker).chain(&mut rivals);
            let taken: Vec<_> = walkers.map(|walker| walker.run(shapes, round, ROUND_WORK)).collect();
            if let Some(winner) = rivals.iter_mut().find(|rival| rival.is_done() && !self.walker.is_done()) {
                std::mem::swap(&mut self.walker, winner);
            }
            moves += taken[0].0.max(1);
            self.spend(taken[0].1 + CHECK_WORK + 10 * self.job.groups.len() as u64);

            if self.walker.is_done() {
                if self.adopt(draft, &window) {
                    return Outcome::Solved;
                }
                refusals += 1;
                rivals.clear();
            }
            for group in std::mem::take(&mut self.walker.stuck) {
                let group = &self.job.groups[group];
                self.spend(self.job.work_of(group));
                if self.stock.add_computed(group, &window, &[]).is_none() {
                    return Outcome::Impossible;
                }
                self.walker.unsettle(group.id);
                rivals.clear();
            }
            let work = self.stock.enrich(&self.walker, &window, ROUND_WORK);
            self.spend(work);
        }
    }

    /// Makes the walker's choices the draft. The engine places those that the checker refuses, if it can.
    fn adopt(&mut self, draft: &mut Draft, window: &LabelLimit) -> bool {
        let (job, mut trial) = (self.job, draft.clone());
        let moved: Vec<_> = job.groups.iter().filter(|it| self.walker.choices[it.id] != self.adopted[it.id]).collect();
        self.spend(CHECK_WORK * moved.len() as u64);
        moved.iter().for_each(|group| drop(trial.lift(group)));
        let mut refused = Vec::new();
        for group in moved {
            let Some(Choice { shape, positions }) = &self.walker.choices[group.id] else { return false };
            if !trial.try_place(group, shape.routes_at(job.ted, &self.stock.cells, group, positions).into()) {
                refused.push((group, shape.clone()));
            }
        }
        let mut is_whole = true;
        for (group, shape) in &refused {
            self.spend(job.work_of(group));
            match group.compute(job.engine, &trial.ted, Some(window), &[]) {
                Ok(routes) => trial.place(group, routes.into()),
                Err(_) => is_whole = false,
            }
            self.stock.replace(group, shape, trial.routes_of(group).or(draft.routes_of(group)));
            let own = self.stock.shapes[group.id].last().filter(|_| trial.routes_of(group).is_some());
            if own.and_then(|shape| self.walker.settle(group.id, shape.clone(), &self.stock.cells)).is_none() {
                self.walker.unsettle(group.id);
                is_whole = false;
            }
        }
        if is_whole {
            (*draft, self.adopted) = (trial, self.walker.choices.clone());
        }
        is_whole
    }
}
