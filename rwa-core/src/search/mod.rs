//! The searches for one [`Problem`].
//!
//! All of them run from the destination backwards, so that what arrives at the source is the label of the first link.

mod bit_sets;
mod fast;
mod layered;
mod walk;
mod work;

use bit_sets::Steering;
pub(crate) use layered::LayeredGraph;
pub(crate) use walk::{Rank, Score, Step, Walk};
pub(crate) use work::Work;

use crate::Method;
use crate::hierarchy::Guide;
use crate::problem::{Problem, Tracker};

/// The best loop-free walk, if it ranks before `to_beat`. If the work runs out, any that was found.
#[inline]
pub(crate) fn best_walk(problem: &Problem, method: Method, to_beat: Rank, work: &mut Work) -> Option<Walk> {
    match method {
        Method::Fast => fast::best_walk(problem, to_beat, work),
        Method::Layered => {
            without_loops(problem, to_beat, work, |tracker, work| layered::search(problem, tracker, work))
                .filter(|walk| walk.rank() < to_beat)
        }
    }
}

/// The same by the `fast` method, with exact bounds for each channel.
pub(crate) fn best_guided_walk(problem: &Problem, guide: &Guide, to_beat: Rank, work: &mut Work) -> Option<Walk> {
    without_loops(problem, to_beat, work, |tracker, work| {
        bit_sets::search(problem, tracker, Steering::Guided(guide), to_beat, work)
    })
}

/// "No node twice" is NP-hard with matrices, and rarely bites. So search without it, and watch the nodes that repeat.
fn without_loops(
    problem: &Problem,
    to_beat: Rank,
    work: &mut Work,
    mut search: impl FnMut(&Tracker, &mut Work) -> Option<Walk>,
) -> Option<Walk> {
    let mut tracker = Tracker::new(problem);
    while let Some(walk) = search(&tracker, work) {
        let repeated = walk.repeated_nodes(problem.topology);
        if repeated.is_empty() {
            return Some(walk);
        }
        if !repeated.into_iter().all(|node| tracker.watch(node)) {
            work.exhaust();
        }
        if work.is_exhausted() {
            break;
        }
    }
    tracker.forget_watched();
    work.with_reserve(|reserve| bit_sets::search(problem, &tracker, Steering::Greedy, to_beat, reserve))
}
