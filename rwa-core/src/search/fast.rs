//! The `fast` method: A*, and two short cuts for routes that need no converter.
//!
//! They all keep to one total order of routes, so it makes no difference to the answer which of them gives it.

use smallvec::SmallVec;

use super::{Steering, best_steered_walk, hierarchy, last_try};
use crate::cch::{Cch, Upkeep};
use crate::channels::{Channel, Channels, bits};
use crate::problem::{Problem, Walk};
use crate::score::Rank;
use crate::topology::{EdgeId, Measure, Shortlist};
use crate::work::Work;

#[inline]
pub(super) fn best_walk(problem: &Problem, to_beat: Rank, work: &mut Work) -> Option<Walk> {
    let search = |work: &mut Work| best_steered_walk(problem, Steering::default(), to_beat, work);
    // A backup path may prefer a route that shares more.
    if problem.view.signal.backup || problem.is_confined() {
        return search(work);
    }
    let at_once = match problem.topology.shortlist(Measure::Metric(problem.request.metric), problem.ends()) {
        Some(shortlist) => on_the_shortlist(problem, shortlist),
        None => along_the_shortest_route(problem),
    };
    if let Some(walk) = at_once {
        return (walk.rank() < to_beat).then_some(walk);
    }
    let Some(upkeep) = hierarchy::upkeep(problem) else { return search(work) };
    if upkeep.current().is_none() {
        if let Some(answer) = while_it_pays(problem, upkeep, work, search) {
            return answer;
        }
        work.may_build().then_some(())?;
    }
    match hierarchy::build(problem) {
        Some(cch) => with_hierarchy(problem, cch, to_beat, work),
        None => search(work),
    }
}

/// The best of the shortest routes that has a channel free.
#[inline]
fn on_the_shortlist(problem: &Problem, shortlist: &Shortlist) -> Option<Walk> {
    let mut channels = Channels::any(problem.view.words());
    let mut best: Option<(u64, Channel, &[EdgeId])> = None;
    for (cost, edges) in shortlist.routes() {
        if best.is_some_and(|(least, ..)| cost > least) {
            break;
        }
        channels.fill(!0);
        if problem.narrow_along(edges, &mut channels) {
            let channel = bits::first(&channels)?;
            best = best.filter(|&(_, lowest, _)| lowest <= channel).or(Some((cost, channel, edges)));
        } else if !problem.view.is_transparent {
            // A converter may still open this route.
            return None;
        }
    }
    best.map(|(_, channel, edges)| Walk::transparent(problem, edges, channel))
}

/// If there is just one shortest route over the links that have room, and a channel is free along it, it is the best.
#[inline]
fn along_the_shortest_route(problem: &Problem) -> Option<Walk> {
    problem.variant.reach.is_none().then_some(())?;
    let (tree, mut channels) = (problem.distances(), Channels::any(problem.view.words()));
    let (mut edges, mut node) = (SmallVec::<[EdgeId; 32]>::new(), problem.destination);
    while node != problem.source {
        let edge = tree.sole_arrival(node).filter(|&edge| bits::intersect(&mut channels, problem.view.usable(edge)))?;
        edges.push(edge);
        node = problem.topology.edge(edge).tail;
    }
    edges.reverse();
    problem.narrow_along(&edges, &mut channels).then_some(())?;
    Some(Walk::transparent(problem, &edges, bits::first(&channels)?))
}

/// What `search` gives without the hierarchy, unless it is time to build that.
fn while_it_pays<T>(
    problem: &Problem,
    upkeep: &Upkeep,
    work: &mut Work,
    search: impl FnOnce(&mut Work) -> T,
) -> Option<T> {
    let inputs = problem.cch_inputs();
    let (answer, steps) = work.attempt(upkeep.steps_to_spare(&inputs, problem.ted.has_skeleton().is_some()), search);
    upkeep.record(&inputs, steps);
    answer
}

/// The hierarchy ignores all but labels. Where its route breaks another rule, its costs still bound each channel.
fn with_hierarchy(problem: &Problem, cch: &Cch, mut to_beat: Rank, work: &mut Work) -> Option<Walk> {
    let (inputs, ends) = (problem.cch_inputs(), problem.ends());
    if !work.spend(cch.steps(&inputs, ends)) {
        return last_try(problem, Steering::default(), to_beat, work);
    }
    let relaxed =
        cch.solve(&inputs, ends, |end| problem.distances_from(end)).filter(|relaxed| relaxed.least < to_beat)?;
    let Rank { score, first_channel } = relaxed.least;
    if let Some(edges) = &relaxed.route
        && problem.narrow_along(edges, &mut Channels::only(problem.view.words(), first_channel))
    {
        return Some(Walk::transparent(problem, edges, first_channel)).filter(|walk| walk.rank() < to_beat);
    }
    let mut within = |channels: &[u64], to_beat| {
        best_steered_walk(problem, Steering { within: Some(channels), ..Steering::default() }, to_beat, work)
    };
    // The cheapest channels first: their best walk usually rules out most of the others.
    let costs = cch.channel_costs(ends, &relaxed.connected);
    let cheapest = costs.up_to(score.cost());
    let best = within(&cheapest, to_beat);
    to_beat = best.as_ref().map_or(to_beat, Walk::rank);
    let mut others = costs.up_to(to_beat.score.cost());
    bits::subtract(&mut others, &cheapest).then(|| within(&others, to_beat)).flatten().or(best)
}
