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
use crate::problem::{Bans, Problem, Variant};
use crate::solver::Solver;
use crate::topology::EdgeId;

/// The exact search first looks this far above the floor, as a share of it, and then twice as far each time.
const FIRST_MARGIN: u64 = 128;
/// With bounds for each channel, the exact search gets so many partial pairs before a sketch is tried, and the search
/// within the sketch as many before the first goes on.
const FIRST_TRY: usize = 32_768;

/// Raises the floor of `best`, and offers it the paths at that floor. It does nothing for sets that it cannot model.
///
/// It ignores what the members take from each other at ports with restrictions.
pub(super) fn search(solver: &mut Solver, joint: &Joint, best: &mut Best) {
    let [first, second] = joint.requests else { return };
    let is_plain = joint.requests.iter().all(|request| request.bounds.is_empty() && request.waypoints.is_empty());
    let [one, other] = [first, second].map(|request| (request.source.node, request.destination.node, request.metric));
    if solver.method != Method::Fast || !is_plain || one != other {
        return;
    }
    let (firsts, seconds, mut floor) = (solver.variants(first), solver.variants(second), u64::MAX);
    for (position, &one) in firsts.iter().enumerate() {
        for &other in &seconds[if joint.is_symmetric() { position } else { 0 }..] {
            let Some(least) = in_variants(solver, joint, [one, other], best) else { return };
            floor = floor.min(least);
        }
    }
    best.raise_floor(floor);
}

/// A cost that no pair in these variants is below.
fn in_variants(solver: &mut Solver, joint: &Joint, variants: [Variant; 2], best: &mut Best) -> Option<u64> {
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

    let is_guided = headings[0].guide(&mut solver.work).is_some();
    let mut guided = is_guided.then(|| Race::new(&headings, Detail::Exact(None), &mut solver.work));
    let mut run_guided = |solver: &mut Solver, best: &mut Best, effort| {
        let race = guided.as_mut()?;
        let outcome = race.run(effort, best.cost(), &mut solver.work);
        let is_over = !matches!(outcome, Outcome::Paused);
        offer(solver, best, outcome);
        is_over.then(|| race.leader().floor())
    };
    if let Some(floor) = run_guided(solver, best, FIRST_TRY) {
        return Some(floor);
    }

    let mut sketches = Race::new(&headings, Detail::Sketch, &mut solver.work);
    let outcome = sketches.run(usize::MAX, best.cost(), &mut solver.work);
    let (sketch, is_found) = (sketches.leader(), matches!(outcome, Outcome::Found(_)));
    let mut floor = sketch.floor();
    offer(solver, best, outcome);
    let (mut margin, mut effort) = (1 + floor / FIRST_MARGIN, 0);
    while is_found && floor < best.cost() {
        if is_guided && effort > FIRST_TRY {
            return Some(floor.max(run_guided(solver, best, usize::MAX)?));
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
