//! Two diverse paths between the same nodes, grown together. It decides most pairs in a few thousand steps.
//!
//! The path that lags moves next, and never onto the place where the other stands (Perl and Shiloach, 1978). A state is
//! then just two places, so partial pairs dominate one another as partial paths do. Paths that double back can still
//! cross. The search then starts again, and remembers who passed there.
//!
//! Partial pairs seldom dominate where their channels differ. So a *sketch* first ignores continuity and reach. If its
//! pair cannot be lit at that cost, the costs that it has found bound an exact search closely.

mod claims;
mod course;
mod front;
mod pairs;
mod race;

use course::{Course, Heading};
use front::{Detail, Outcome};
use race::Race;

use super::joint::{Best, Joint};
use crate::Method;
use crate::bounds::End;
use crate::channels::Channels;
use crate::impairment::Impairment;
use crate::problem::{Bans, Problem, Variant};
use crate::solver::Solver;
use crate::topology::EdgeId;

/// The exact search first looks this far above the floor, as a share of it, and then twice as far each time.
const FIRST_MARGIN: u64 = 128;
/// So many partial pairs decide most sets that have bounds for each channel.
const BRIEF_TRY: usize = 4096;
/// A search within a sketch gives way to one with bounds for each channel after so many.
const LONGEST_TRY: usize = 32_768;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    /// Only what is quicker than placing the members in turn.
    Brief,
    Full,
}

/// Raises the floor of `best`, and offers it the paths at that floor. It does nothing for sets that it cannot model.
///
/// It ignores what the members take from each other at ports with restrictions.
pub(super) fn search(solver: &mut Solver, joint: &Joint, effort: Effort, best: &mut Best) {
    let [first, second] = joint.requests else { return };
    let is_plain = joint.requests.iter().all(|request| request.bounds.is_empty() && request.waypoints.is_empty());
    let [one, other] = [first, second].map(|request| (request.source.node, request.destination.node, request.metric));
    if solver.method != Method::Fast || !is_plain || one != other {
        return;
    }
    let (firsts, seconds, mut floor) = (solver.variants(first), solver.variants(second), u64::MAX);
    for (position, &one) in firsts.iter().enumerate() {
        for &other in &seconds[if joint.is_symmetric() { position } else { 0 }..] {
            let Some(least) = in_variants(solver, joint, [one, other], effort, best) else { return };
            floor = floor.min(least);
        }
    }
    best.raise_floor(floor);
}

/// A cost that no pair in these variants is below.
fn in_variants(
    solver: &mut Solver,
    joint: &Joint,
    variants: [Variant; 2],
    effort: Effort,
    best: &mut Best,
) -> Option<u64> {
    let mut views = Vec::new();
    for (request, variant) in joint.requests.iter().zip(variants) {
        views.push(solver.view(request, variant).filter(|_| !variant.splits_labels(request))?);
    }
    let problems = [0, 1].map(|at| Problem::new(joint.ted, &joint.requests[at], variants[at], &views[at], Bans::NONE));
    let course = Course::new(joint, &problems)?;
    let headings = [End::Source, End::Destination].map(|end| Heading::new(&course, end));
    let offer = |solver: &mut Solver, best: &mut Best, outcome| {
        if let Outcome::Found(paths) = outcome {
            let on_any_fibre =
                |path: Vec<EdgeId>| path.into_iter().flat_map(|edge| joint.ted.topology().parallel(edge)).collect();
            best.offer(joint.in_turn(solver, 0, Some(&paths.map(on_any_fibre))));
        }
    };

    let guided = |solver: &mut Solver, best: &mut Best, most| {
        let mut race = Race::new(&headings, Detail::Exact(None), &mut solver.work);
        let outcome = race.run(most, best.cost(), &mut solver.work);
        offer(solver, best, outcome);
        race.leader().floor()
    };
    let (start, guide) = (headings[0].start, headings[0].guide(&mut solver.work));
    if effort == Effort::Brief {
        return guide.map(|_| guided(solver, best, BRIEF_TRY));
    }
    // Where even one path must go out of its way for a channel, a sketch says little.
    let shortest = headings[0].bounds(0, &mut solver.work).least(start, Impairment::NONE);
    if guide.is_some_and(|guide| guide.least(start, &Channels::any(views[0].words())) != shortest) {
        return Some(guided(solver, best, usize::MAX));
    }

    let mut sketches = Race::new(&headings, Detail::Sketch, &mut solver.work);
    let outcome = sketches.run(usize::MAX, best.cost(), &mut solver.work);
    let (sketch, is_found) = (sketches.leader(), matches!(outcome, Outcome::Found(_)));
    let mut floor = sketch.floor();
    offer(solver, best, outcome);
    let (mut margin, mut effort) = (1 + floor / FIRST_MARGIN, 0);
    while is_found && floor < best.cost() {
        if guide.is_some() && effort > LONGEST_TRY {
            return Some(floor.max(guided(solver, best, usize::MAX)));
        }
        let limit = best.cost().min(floor + margin);
        let Some((costs, limit)) = sketch.costs_to_go(limit, best.cost(), &mut solver.work) else { break };
        let mut exact = sketch.exact(&costs, &mut solver.work);
        let outcome = exact.advance(usize::MAX, limit, &mut solver.work);
        (floor, margin, effort) = (floor.max(exact.floor()), 2 * margin, effort + exact.effort());
        if !matches!(outcome, Outcome::NoneBelow) {
            offer(solver, best, outcome);
            break;
        }
    }
    Some(floor)
}
