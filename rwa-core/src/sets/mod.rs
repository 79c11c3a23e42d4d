//! Requests that are computed together.
//!
//! With wavelength continuity even two diverse paths are NP-hard, so the search goes from cheap proofs to dear ones:
//! the members' own best paths, the members in turn, two paths in lockstep, a minimum-cost flow, and then branch and
//! bound within the work budget.

mod balance;
mod branching;
mod conflict;
mod explain;
mod flow;
mod joint;
mod lockstep;
mod pair;
mod ports;

pub use balance::SetMember;
use joint::Joint;
use lockstep::Effort;

use crate::solver::{Solver, validate};
use crate::{Bound, Engine, NoPath, Objective, Request, Route, Ted};

/// What the paths of a group must not share. Node and SRLG diversity include link diversity.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diversity {
    /// The members, by their position in the set. Each two are link-diverse.
    pub members: Vec<usize>,
    /// Whether they also share no node, except one that is an endpoint of both.
    pub nodes: bool,
    /// Whether they also share no SRLG.
    pub srlgs: bool,
}

/// Requests whose paths never take the same resource, and have the least total cost.
///
/// A member with another objective than least cost then moves to its best path beside the others. The members' soft
/// constraints are granted as for each alone. If that leaves the set without paths they are given up, and known figures
/// last of all, the first member's after the others'.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Synchronised {
    /// The members.
    pub requests: Vec<Request>,
    /// Groups of members that must be diverse. They may overlap.
    pub diversity: Vec<Diversity>,
    /// Upper limits on sums over all the paths.
    pub bounds: Vec<Bound>,
}

impl Synchronised {
    fn validate(&self, ted: &Ted) -> Result<(), NoPath> {
        self.requests.iter().try_for_each(|request| validate(ted, request))?;
        if self.diversity.iter().flat_map(|group| &group.members).any(|&member| member >= self.requests.len()) {
            return Err(NoPath::Invalid("a diverse group names a request that is not in the set"));
        }
        Ok(())
    }
}

impl Engine {
    /// One route for each request of the set, in its order, or none at all.
    pub fn compute_set(&self, ted: &Ted, set: &Synchronised) -> Result<Vec<Route>, NoPath> {
        answer(&mut self.solver(ted), set)
    }
}

pub(crate) fn answer(solver: &mut Solver, set: &Synchronised) -> Result<Vec<Route>, NoPath> {
    set.validate(solver.ted)?;
    let routes = solve(solver, set).ok_or_else(|| solver.why_none())?;
    Ok(routes.into_iter().map(|route| Route { budget_exhausted: solver.work.is_exhausted(), ..route }).collect())
}

fn solve(solver: &mut Solver, set: &Synchronised) -> Option<Vec<Route>> {
    let granted =
        set.requests.iter().map(|request| solver.with_soft_constraints_fixed(request)).collect::<Option<Vec<_>>>()?;
    let mut attempt = |requests: &[Request]| {
        let joint = Joint::new(solver.ted, requests, &set.diversity, &set.bounds);
        let mut routes = least_total_cost(solver, &joint)?;
        if joint.is_symmetric() {
            // The first member is usually the working path.
            routes.sort_by_key(|route| route.cost);
        }
        for (member, _) in requests.iter().enumerate().filter(|(_, request)| request.objective != Objective::LeastCost)
        {
            joint.follow_objective(solver, member, &mut routes);
        }
        // This repeats a choice that was found to exist, so it is not charged.
        let mut afresh = Solver::new(solver.ted, solver.method, solver.work.afresh());
        ports::share_out(&mut afresh, &joint, &routes).ok().map(|shared_out| shared_out.unwrap_or(routes))
    };
    attempt(&granted).or_else(|| {
        let with_figures = |members: usize| {
            let mut requests = set.requests.clone();
            let first = requests.iter_mut().zip(&granted).take(members);
            first.for_each(|(request, granted)| request.require_figures = granted.require_figures);
            requests
        };
        let mut lesser = vec![granted.clone(), with_figures(usize::MAX), with_figures(1), with_figures(0)];
        lesser.dedup();
        lesser[1..].iter().find_map(|requests| attempt(requests))
    })
}

fn least_total_cost(solver: &mut Solver, joint: &Joint) -> Option<Vec<Route>> {
    let Some(alone) = joint.each_alone(solver) else {
        return solver.work.is_exhausted().then(|| joint.as_two_requests(solver))?;
    };
    let mut best = joint::Best::above(joint::total_cost(&alone));
    best.offer(conflict::first(solver, joint, &alone).is_none().then(|| alone.clone()));
    if !best.is_proven() {
        lockstep::search(solver, joint, Effort::Brief, &mut best);
    }
    // Early, so that there is an answer however soon the work runs out.
    for first in 0..if joint.is_symmetric() { 1 } else { joint.requests.len().min(joint::GREEDY_ORDERS) } {
        if !best.is_proven() {
            best.offer(joint.in_turn(solver, first, None));
        }
    }
    if solver.work.is_exhausted() {
        best.offer(joint.as_two_requests(solver));
        return best.into_routes();
    }
    // If that has failed there may be no paths, which a flow is the quickest to see.
    let is_doubtful = best.cost() == u64::MAX;
    for by_flow in [is_doubtful, !is_doubtful] {
        if best.is_proven() {
            break;
        } else if !by_flow {
            lockstep::search(solver, joint, Effort::Full, &mut best);
        } else if let Some(relaxed) = flow::relax(solver, joint) {
            let (floor, paths) = relaxed?;
            best.raise_floor(floor);
            best.offer(joint.in_turn(solver, 0, Some(&paths)));
        }
    }
    if !best.is_proven() {
        match joint.separation(0, 1).filter(|_| joint.requests.len() == 2) {
            Some(separation) => pair::search(solver, joint, separation, &alone, &mut best),
            None => branching::search(solver, joint, joint.unrestricted(alone), &mut best),
        }
    }
    best.into_routes()
}
