//! Conflict-based search (Sharon et al., 2015): each member takes its best path, and each conflict is a branch on who
//! gives way. It is exact for any set, and slow where diverse paths run side by side for long.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::rc::Rc;

use super::conflict::{self, Concession};
use super::joint::{Best, Joint, total_cost};
use crate::problem::Bans;
use crate::solver::Solver;
use crate::{Bound, Request, Route};

/// For the memory that a branch holds.
const STEPS_PER_BRANCH: usize = 400;

/// One member's best route, under what it has conceded.
#[derive(Debug)]
pub(super) struct Placement {
    pub request: Request,
    pub bans: Bans,
    pub route: Route,
}

impl Placement {
    fn conceding(&self, solver: &mut Solver, concession: Concession) -> Option<Self> {
        let (mut request, mut bans, topology) = (self.request.clone(), self.bans.clone(), solver.ted.topology());
        match concession {
            Concession::Resource(resource) => request.exclude.push(resource),
            Concession::Fibre(fibre) => bans.fibres.push(fibre),
            Concession::Edge(edge) => bans.edges.push(edge),
            Concession::Way(link, direction) => {
                bans.edges.extend(
                    topology.edges_of_link(link).iter().filter(|&&id| topology.edge(id).direction == direction),
                );
            }
            Concession::Labels(fibre, [low, high]) => bans.labels.push((fibre, low..=high)),
            Concession::Converters(node, pool, most) => bans.pools.push((node, pool, most)),
            Concession::Bound(metric, max) => {
                request.bounds.retain(|looser| looser.metric != metric);
                request.bounds.push(Bound { metric, max });
            }
        }
        bans.edges.sort_unstable();
        solver.work.spend(STEPS_PER_BRANCH + 8 * (bans.labels.len() + bans.edges.len() + bans.fibres.len()));
        Some(Self { route: solver.least_cost(&request, &bans)?, request, bans })
    }
}

pub(super) fn search(solver: &mut Solver, joint: &Joint, root: Vec<Rc<Placement>>, best: &mut Best) {
    let cost = |branch: &[Rc<Placement>]| total_cost(branch.iter().map(|placement| &placement.route));
    // Among equal costs the newest branch comes first, as it has the most conflicts behind it.
    let mut queue = BinaryHeap::from([(Reverse(cost(&root)), 0)]);
    // Many branches come to the same concessions by other steps.
    let (mut branches, mut seen) = (vec![(root, Vec::new())], BTreeSet::new());
    while let Some((Reverse(least), index)) = queue.pop() {
        if least >= best.cost() || solver.work.is_exhausted() {
            return;
        }
        let (branch, conceded) = std::mem::take(&mut branches[index]);
        let routes: Vec<_> = branch.iter().map(|placement| placement.route.clone()).collect();
        let Some(conflict) = conflict::first(solver, joint, &routes) else { return best.offer(Some(routes)) };
        for (member, concession) in conflict {
            let conceded = adding(&conceded, (member, concession));
            if !solver.work.spend(4 * conceded.len()) || !seen.insert(conceded.clone()) {
                continue;
            }
            let Some(placement) = branch[member].conceding(solver, concession) else { continue };
            let mut child = branch.clone();
            child[member] = Rc::new(placement);
            queue.push((Reverse(cost(&child)), branches.len()));
            branches.push((child, conceded));
        }
    }
}

/// What the members have conceded, in order, and with labels that touch as one range.
fn adding(conceded: &[(usize, Concession)], more: (usize, Concession)) -> Vec<(usize, Concession)> {
    let mut all = [conceded, &[more]].concat();
    all.sort_unstable();
    all.dedup_by(|(member, next), (earlier, kept)| match (next, kept) {
        (Concession::Labels(fibre, [low, high]), Concession::Labels(same, [_, end]))
            if (*member, *fibre) == (*earlier, *same) && *low <= end.saturating_add(1) =>
        {
            *end = *high.max(end);
            true
        }
        _ => false,
    });
    all
}
