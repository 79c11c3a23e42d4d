//! The `fast` method: the cheapest of three ways that proves its answer best.
//!
//! Which one answers depends on the request and the TED alone, so ties break the same way on every run.

use smallvec::SmallVec;

use super::{Rank, Steering, Walk, Work, bit_sets, without_loops};
use crate::channels::{Channel, Channels, bits};
use crate::hierarchy::{self, ChannelCosts, Relaxed};
use crate::problem::Problem;
use crate::topology::{Measure, Shortlist, StrandId};

#[inline]
pub(super) fn best_walk(problem: &Problem, to_beat: Rank, work: &mut Work) -> Option<Walk> {
    let (measure, ends) = (Measure::Metric(problem.request.metric), [problem.source, problem.destination]);
    let at_once = match problem.topology.shortlist(measure, ends) {
        // A backup path may prefer a route that shares more.
        _ if problem.view.signal.backup => None,
        Some(shortlist) => on_the_shortlist(problem, shortlist),
        None => along_the_shortest_route(problem),
    };
    if let Some(walk) = at_once {
        return (walk.rank() < to_beat).then_some(walk);
    }
    match hierarchy::solve(problem, work) {
        Some(relaxed) => from_relaxed(problem, &relaxed, to_beat, work),
        None => with_bit_sets(problem, &Channels::any(problem.view.words()), to_beat, work),
    }
}

/// The best of the shortest routes that has a channel free.
#[inline]
fn on_the_shortlist(problem: &Problem, shortlist: &Shortlist) -> Option<Walk> {
    let mut channels = Channels::any(problem.view.words());
    let mut best: Option<(u64, Channel, &[StrandId])> = None;
    for (cost, strands) in shortlist.routes() {
        if best.is_some_and(|(least, ..)| cost > least) {
            break;
        }
        channels.fill(!0);
        if problem.narrow_along(strands, &mut channels) {
            let channel = bits::first(&channels)?;
            best = best.filter(|&(_, lowest, _)| lowest <= channel).or(Some((cost, channel, strands)));
        } else if !problem.view.is_transparent {
            // A converter may still open this route.
            return None;
        }
    }
    best.map(|(_, channel, strands)| Walk::transparent(problem, strands, channel))
}

/// If the empty network has just one shortest route, and a channel is free along it, nothing can be better.
#[inline]
fn along_the_shortest_route(problem: &Problem) -> Option<Walk> {
    let topology = problem.topology;
    let tree = topology.bounds(Measure::Metric(problem.request.metric)).from(topology, problem.source);
    let mut channels = Channels::any(problem.view.words());
    let (mut strands, mut node) = (SmallVec::<[StrandId; 32]>::new(), problem.destination);
    while node != problem.source {
        let strand =
            tree.sole_arrival(node).filter(|&strand| bits::intersect(&mut channels, problem.view.usable(strand)))?;
        strands.push(strand);
        node = topology.strand(strand).tail;
    }
    strands.reverse();
    problem.narrow_along(&strands, &mut channels).then_some(())?;
    Some(Walk::transparent(problem, &strands, bits::first(&channels)?))
}

/// The hierarchy ignores all but labels. Where its route breaks another rule, its costs still bound each channel.
fn from_relaxed(problem: &Problem, relaxed: &Relaxed, mut to_beat: Rank, work: &mut Work) -> Option<Walk> {
    let least = relaxed.least()?;
    if least >= to_beat {
        return None;
    }
    let words = problem.view.words();
    if let Some(strands) = &relaxed.route
        && problem.narrow_along(strands, &mut Channels::only(words, least.first_channel))
    {
        return Some(Walk::transparent(problem, strands, least.first_channel));
    }
    // The cheapest channels first: their best walk usually rules out most of the others.
    let costs = ChannelCosts::new(problem, relaxed);
    let cheapest = costs.costing(..=least.score.cost);
    let best = with_bit_sets(problem, &cheapest, to_beat, work);
    to_beat = best.as_ref().map_or(to_beat, Walk::rank);
    let mut others = costs.costing(..=to_beat.score.cost);
    bits::subtract(&mut others, &cheapest).then(|| with_bit_sets(problem, &others, to_beat, work)).flatten().or(best)
}

fn with_bit_sets(problem: &Problem, within: &[u64], to_beat: Rank, work: &mut Work) -> Option<Walk> {
    without_loops(problem, to_beat, work, |tracker, work| {
        bit_sets::search(problem, tracker, Steering::Within(within), to_beat, work)
    })
}
