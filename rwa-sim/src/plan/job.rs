//! What every stage of planning works from, and how it tells of its progress.

use std::ops::ControlFlow;

use rwa_core::{Engine, Ted};

use super::draft::Draft;
use super::group::Group;
use super::spectrum::Gigahertz;

/// The stages of planning, in their order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Placing the demands one after another. The first round always runs to its end.
    Placing,
    /// Working out the lower bound.
    Bounding,
    /// Moving paths to make room for blocked demands.
    Unblocking,
    /// Moving paths into a narrower band.
    Narrowing,
    /// Taking shorter routes within that band.
    Shortening,
}

/// The best plan so far.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What the planner is doing.
    pub stage: Stage,
    /// How many demands have no path.
    pub blocked: usize,
    /// The band that the others take.
    pub span: Gigahertz,
    /// The lower bound on that, while the planner works towards it.
    pub lower_bound: Option<Gigahertz>,
}

pub(super) struct Job<'a> {
    /// With the budget that each of so many groups may have.
    pub engine: Engine,
    /// Before the plan.
    pub ted: &'a Ted,
    pub groups: Vec<Group>,
    pub effort: usize,
    watch: Watch<'a>,
    work_of_path: u64,
}

type Watch<'a> = &'a dyn Fn(&Progress) -> ControlFlow<()>;

impl<'a> Job<'a> {
    pub fn new(engine: Engine, ted: &'a Ted, groups: Vec<Group>, effort: usize, watch: Watch<'a>) -> Self {
        let per_link = if ted.nodes().any(|(_, node)| !node.pools.is_empty()) { 400 } else { 50 };
        Self { engine, ted, groups, effort, watch, work_of_path: per_link * (ted.links().len() as u64 + 50) }
    }

    /// Tells the watcher, who may end the stage.
    pub fn goes_on(&self, stage: Stage, best: &Draft, bound: Option<u64>) -> bool {
        let (blocked, span) = (best.blocked(&self.groups), Gigahertz::of_slices(best.band().len() as u64));
        (self.watch)(&Progress { stage, blocked, span, lower_bound: bound.map(Gigahertz::of_slices) }).is_continue()
    }

    /// About what the engine takes for a group, in the search's units of work.
    pub fn work_of(&self, group: &Group) -> u64 {
        self.work_of_path * group.members.len().pow(3) as u64
    }
}
