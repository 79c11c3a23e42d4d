//! The searches for one [`Problem`].
//!
//! All of them run from the destination backwards, so that what arrives at the source is the label of the first link.

mod astar;
mod fast;
mod hierarchy;
mod layered;

pub(crate) use astar::Steering;
pub(crate) use hierarchy::{build as build_hierarchy, connected_channels, guide};

use crate::Method;
use crate::bounds::End;
use crate::problem::{Problem, Tracker, Walk};
use crate::score::Rank;
use crate::work::Work;

/// The best loop-free walk, if it ranks before `to_beat`. If the work runs out, any that was found.
#[inline]
pub(crate) fn best_walk(problem: &Problem, method: Method, to_beat: Rank, work: &mut Work) -> Option<Walk> {
    match method {
        Method::Fast => fast::best_walk(problem, to_beat, work),
        Method::Layered => until_valid(problem, work, |tracker, work| layered::search(problem, tracker, work))
            .filter(|walk| walk.rank() < to_beat)
            .or_else(|| last_try(problem, Steering::default(), to_beat, work)),
    }
}

/// The same by A* alone.
pub(crate) fn best_steered_walk(problem: &Problem, steering: Steering, to_beat: Rank, work: &mut Work) -> Option<Walk> {
    let search = |steering, work: &mut Work| {
        until_valid(problem, work, |tracker, work| astar::search(problem, tracker, steering, to_beat, work))
    };
    if problem.variant.reach.is_none() || steering.bounds.is_some() {
        return search(steering, work).or_else(|| last_try(problem, steering, to_beat, work));
    }
    // The bounds that are kept may count on what is taken or excluded. Once that has cost as much as new ones, it stops.
    let kept = problem.kept_bounds(work)?;
    if !problem.is_filtered() && problem.view.bounds.is_exact() || problem.is_confined() {
        return best_steered_walk(problem, Steering { bounds: Some(&kept), ..steering }, to_beat, work);
    }
    let steps = problem.steps_for_bounds();
    if let (Some(answer), _) =
        work.attempt(steps as u64, |work| search(Steering { bounds: Some(&kept), ..steering }, work))
    {
        return answer;
    }
    work.spend(2 * steps);
    let own = work.may_build().then(|| problem.own_bounds(End::Source))?;
    best_steered_walk(problem, Steering { bounds: Some(&own), ..steering }, to_beat, work)
}

/// "No node twice" is NP-hard with matrices, and a whole section is dear to carry. Both rarely bite. So search without
/// them, and then watch the nodes that repeat, or judge the sections if one lacks the GSNR.
fn until_valid(
    problem: &Problem,
    work: &mut Work,
    mut search: impl FnMut(&Tracker, &mut Work) -> Option<Walk>,
) -> Option<Walk> {
    let mut tracker = Tracker::new(problem);
    while !work.is_exhausted() {
        let walk = search(&tracker, work)?;
        let repeated = walk.repeated_nodes(problem.topology);
        if !tracker.judges() && !problem.has_the_quality(&walk.steps) {
            tracker.judge_sections();
        } else if repeated.is_empty() {
            return Some(walk);
        }
        if !repeated.into_iter().all(|node| tracker.watch(node)) {
            work.exhaust();
        }
    }
    None
}

/// Any valid walk that is quick to find, if the work has run out.
fn last_try(problem: &Problem, steering: Steering, to_beat: Rank, work: &mut Work) -> Option<Walk> {
    work.with_reserve(|reserve| {
        let own = problem.variant.reach.filter(|_| steering.bounds.is_none()).map(|_| problem.own_bounds(End::Source));
        let steering = Steering { is_greedy: true, bounds: steering.bounds.or(own.as_ref()), ..Steering::default() };
        let mut tracker = Tracker::new(problem);
        tracker.judge_sections();
        astar::search(problem, &tracker, steering, to_beat, reserve)
    })
}
