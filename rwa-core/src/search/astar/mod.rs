//! A* on all wavelengths side by side: a partial path holds a set of channels, and an edge is one AND.
//!
//! Where only the score of a path matters, the first to offer an edge a channel is the best: [`first_come`]. Where
//! reach, bounds or waypoints can make a dearer path the only one that gets through, paths are compared: [`pareto`].

mod first_come;
mod memory;
mod pareto;

use memory::Memory;

use crate::NodeId;
use crate::bounds::ReachBounds;
use crate::cch::Guide;
use crate::channels::Channels;
use crate::impairment::Impairment;
use crate::problem::{Problem, Tracker, Walk};
use crate::score::Rank;
use crate::topology::Estimate;
use crate::work::Work;

/// What a search is told beside its problem.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Steering<'a> {
    /// Only these channels need be tried on the last link.
    pub within: Option<&'a [u64]>,
    /// Exact bounds for each channel.
    pub guide: Option<&'a Guide>,
    /// In place of the distances that the view keeps.
    pub bounds: Option<&'a ReachBounds>,
    /// Never step back onto the path so far. The walk is loop-free, but may not be the best, or not be found.
    pub is_greedy: bool,
}

#[derive(Clone, Copy)]
enum Bounds<'a> {
    Distances(Estimate<'a>),
    Reach(&'a ReachBounds),
}

impl Bounds<'_> {
    /// A bound on the cost from the source to a node, unless no path can be completed from there.
    #[inline(always)]
    fn least(self, node: NodeId, impairment: Impairment) -> Option<u64> {
        match self {
            Self::Distances(distances) => distances.if_reached(node).map(u64::from),
            Self::Reach(bounds) => bounds.least(node, impairment),
        }
    }
}

/// The best walk, if it ranks before `to_beat`.
pub(super) fn search(
    problem: &Problem,
    tracker: &Tracker,
    steering: Steering,
    to_beat: Rank,
    work: &mut Work,
) -> Option<Walk> {
    let bounds = steering.bounds.map_or_else(|| Bounds::Distances(problem.distances()), Bounds::Reach);
    let within = steering.within.map_or_else(|| Channels::any(problem.view.words()), Channels::from);
    Memory::with(problem, to_beat, |memory| {
        if tracker.is_idle() && !problem.view.signal.backup && !steering.is_greedy {
            first_come::search(problem, bounds, steering.guide, within, memory, work);
        } else {
            pareto::search(problem, tracker, bounds, steering.is_greedy, within, memory, work);
        }
        memory.trace(problem)
    })
}
