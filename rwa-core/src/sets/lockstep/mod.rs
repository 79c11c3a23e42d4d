//! Two diverse paths between the same nodes, grown together. It decides most pairs in a few hundred steps.
//!
//! The path that lags moves next, and never onto the place where the other stands (Perl and Shiloach, 1978). A state is
//! then just two nodes and two sets of channels, so partial pairs dominate one another as partial paths do. Paths that
//! double back can still cross. The search then starts again, and remembers who passed there.

mod front;
mod pairs;

use front::{Course, Front, Progress};

use super::joint::{Best, Joint};
use crate::hierarchy::End;
use crate::problem::{Bans, Problem, Tracker};
use crate::search::Work;
use crate::solver::Solver;
use crate::topology::StrandId;
use crate::{LinkId, Request};

/// How many partial pairs one end makes before the other has its turn.
const TURN: usize = 256;
/// The end with the better bound gets this many times the work of the other.
const LEAD: usize = 3;

/// Raises the floor of `best`, and offers it the paths at that floor if it finds them within `limit` partial pairs.
///
/// It does nothing for sets that it cannot model. It ignores matrices and what the members share at their ends.
/// It says whether a higher limit would get further.
pub(super) fn search(solver: &mut Solver, joint: &Joint, limit: usize, best: &mut Best) -> bool {
    let paths = match cheapest_pair(solver, joint, limit, best) {
        Some(Progress::Found(paths)) => paths,
        other => return matches!(other, Some(Progress::Paused)),
    };
    let topology = joint.ted.topology();
    let all_fibres = |links: Vec<LinkId>| -> Vec<StrandId> {
        links.into_iter().flat_map(|link| topology.strands_of_link(link)).copied().collect()
    };
    best.offer(joint.in_turn(solver, 0, Some(&paths.map(all_fibres))));
    false
}

fn cheapest_pair(solver: &mut Solver, joint: &Joint, limit: usize, best: &mut Best) -> Option<Progress> {
    let [first, second] = joint.requests else { return None };
    let separation = joint.separation(0, 1).filter(|separation| !separation.srlgs)?;
    let sole_variant = |request: &Request| match solver.variants(request)[..] {
        [variant] if !variant.splits_labels(request) => Some(variant),
        _ => None,
    };
    let [one, other] = [sole_variant(first)?, sole_variant(second)?];
    let course = |request: &Request| (request.source.node, request.destination.node, request.metric);
    (one.signal == other.signal && course(first) == course(second)).then_some(())?;
    let view = solver.view(first, one.signal)?;
    let problems = [(first, one), (second, other)]
        .map(|(request, variant)| Problem::new(joint.ted, request, variant, &view, Bans::NONE));
    (!problems.iter().any(Tracker::is_needed)).then_some(())?;

    let course = Course { problems: &problems, shares_nodes: !separation.nodes, is_symmetric: joint.is_symmetric() };
    let mut behind = Front::new(course, solver.guide_to(&problems[0], End::Source)?);
    let mut progress = take_turn(&mut behind, &mut solver.work, best);
    if !matches!(progress, Progress::Paused) {
        return Some(progress);
    }
    // A bottleneck at one end shows at once from that end, and only after every detour from the other.
    let mut ahead = Front::new(course, solver.guide_to(&problems[0], End::Destination)?);
    while matches!(progress, Progress::Paused) && behind.effort() + ahead.effort() < limit {
        if behind.floor() > ahead.floor() {
            std::mem::swap(&mut behind, &mut ahead);
        }
        let front = if ahead.effort() < LEAD * behind.effort() { &mut ahead } else { &mut behind };
        progress = take_turn(front, &mut solver.work, best);
    }
    Some(progress)
}

fn take_turn(front: &mut Front, work: &mut Work, best: &mut Best) -> Progress {
    let progress = front.advance(TURN, best.cost(), work);
    best.raise_floor(front.floor());
    progress
}
