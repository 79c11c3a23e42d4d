//! A stretch of a path that keeps one frequency, with all the ways that it may go.

use std::ops::Range;
use std::sync::Arc;

use super::cells::Lane;
use crate::plan::group::Risks;

/// A lane that leads to a state.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Step {
    pub lane: Lane,
    /// An earlier state.
    pub from: u16,
    /// How many cells narrower than the segment its slot is on each side, on a finer grid.
    pub inset: u16,
}

/// A graph without cycles, from state 0 to the last. Each way through it is a route, on certain fibres.
#[derive(Debug, Clone, Default)]
pub struct Ways {
    /// For each state after the first, where its steps end.
    ends: Vec<u32>,
    steps: Vec<Step>,
}

impl Ways {
    /// Adds a state that these steps lead to, and gives its number.
    pub fn push(&mut self, steps: impl IntoIterator<Item = Step>) -> u16 {
        self.steps.extend(steps);
        self.ends.push(self.steps.len() as u32);
        self.last()
    }

    /// Goes on from the last state, over any of these lanes.
    pub fn extend(&mut self, lanes: impl IntoIterator<Item = Lane>, inset: u16) {
        let from = self.last();
        self.push(lanes.into_iter().map(|lane| Step { lane, from, inset }));
    }

    pub fn last(&self) -> u16 {
        self.ends.len() as u16
    }

    pub fn size(&self) -> usize {
        self.steps.len()
    }

    #[inline]
    pub fn steps_to(&self, state: u16) -> &[Step] {
        let index = usize::from(state) - 1;
        &self.steps[index.checked_sub(1).map_or(0, |before| self.ends[before] as usize)..self.ends[index] as usize]
    }

    /// One way, as `choose` picks a step to each state, from the last state back.
    pub fn walk(&self, mut choose: impl FnMut(u16, &[Step]) -> Option<Step>) -> Option<Vec<Step>> {
        let (mut steps, mut state) = (Vec::with_capacity(16), self.last());
        while state > 0 {
            let step = choose(state, self.steps_to(state))?;
            steps.push(step);
            state = step.from;
        }
        steps.reverse();
        Some(steps)
    }
}

#[derive(Debug, Clone)]
pub struct Segment {
    /// The path of its group that it is a part of.
    pub member: usize,
    /// The hops of that path which it stands for.
    pub hops: Range<usize>,
    /// The cells of its widest slot.
    pub width: usize,
    pub is_bidirectional: bool,
    /// The cells at which the rules let that slot start.
    pub starts: Vec<Range<usize>>,
    pub ways: Ways,
    /// For a shared backup, those of its working path.
    pub risks: Option<Arc<Risks>>,
}

impl Segment {
    #[inline]
    pub fn lanes(&self, step: Step) -> impl Iterator<Item = Lane> + use<> {
        [step.lane, step.lane.opposite()].into_iter().take(1 + usize::from(self.is_bidirectional))
    }

    #[inline]
    pub fn cells(&self, step: Step, start: usize) -> Range<usize> {
        start + usize::from(step.inset)..start + self.width - usize::from(step.inset)
    }
}

/// Where a segment lies.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Position {
    pub start: usize,
    pub steps: Vec<Step>,
}
