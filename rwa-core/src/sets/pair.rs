//! Two diverse paths. One grows link by link, best first, and the other is the best that keeps clear of it so far.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::branching::{self, Placement};
use super::conflict;
use super::joint::{Best, Joint, Separation};
use crate::bounds::End;
use crate::cch::Guide;
use crate::channels::Channels;
use crate::impairment::Impairment;
use crate::problem::{Bans, Problem, Progress, Tracker};
use crate::score::{Rank, Score};
use crate::search;
use crate::solver::Solver;
use crate::topology::EdgeId;
use crate::{Method, Request, Resource, Route};

/// The member whose path grows, and its partner.
const MEMBERS: [usize; 2] = [0, 1];
const STEPS_PER_PARTIAL_PATH: usize = 24;

/// A path of the first member, from the tail of `edge` to its destination.
struct Partial {
    edge: EdgeId,
    onward: Option<usize>,
    cost: u64,
    /// A bound on the cost of the whole path.
    least: u64,
    channels: Channels,
    progress: Progress,
    /// The best partner for the path without this edge, until this one has been looked at.
    partner: Rc<Partner>,
}

struct Partner {
    route: Route,
    /// Sorted: what the first member must keep off for this route to stay.
    needs: Vec<Resource>,
}

struct Search<'a, 's> {
    solver: &'a mut Solver<'s>,
    joint: &'a Joint<'a>,
    separation: Separation,
    is_symmetric: bool,
    /// The partner's request. Its exclusions grow and shrink with the first member's path.
    second: Request,
    partials: Vec<Partial>,
}

pub(super) fn search(solver: &mut Solver, joint: &Joint, separation: Separation, alone: &[Route], best: &mut Best) {
    let (first, mut second) = (&joint.requests[0], joint.requests[1].clone());
    second.exclude.extend(joint.node_claim(MEMBERS, separation, first.destination.node));
    let partner =
        if second == joint.requests[1] { Some(alone[1].clone()) } else { solver.least_cost(&second, Bans::NONE) };
    let Some(partner) = partner else { return };
    solver.guide = solver.variants(&second).first().and_then(|&variant| {
        let view = solver.view(&second, variant)?;
        let problem = Problem::new(joint.ted, &second, variant, &view, Bans::NONE);
        Some(((variant.signal, problem.ends(), second.metric), guide(solver, &problem)?))
    });
    let mut search =
        Search { solver, joint, separation, is_symmetric: joint.is_symmetric(), second, partials: Vec::new() };
    let partner = search.partner(partner);
    for variant in search.solver.variants(first) {
        let mut variant = variant.first_stream(first);
        if joint.ted.topology().features.regenerators {
            // Where the signal is regenerated is left to the exact search along each whole path.
            variant.reach = None;
        }
        let Some(view) = search.solver.view(first, variant) else { break };
        let problem = Problem::new(joint.ted, first, variant, &view, Bans::NONE);
        let own = guide(search.solver, &problem);
        search.grow(&problem, own.as_deref(), alone[0].cost.0, &partner, best);
    }
    search.solver.guide = None;
}

fn guide(solver: &mut Solver, problem: &Problem) -> Option<Rc<Guide>> {
    match &solver.guide {
        Some((course, guide)) if *course == (problem.view.signal, problem.ends(), problem.request.metric) => {
            Some(Rc::clone(guide))
        }
        _ => {
            (solver.method == Method::Fast).then(|| search::guide(problem, End::Source, &mut solver.work))?.map(Rc::new)
        }
    }
}

impl Search<'_, '_> {
    fn partner(&self, route: Route) -> Rc<Partner> {
        let mut needs = self.joint.denied([1, 0], &route);
        needs.sort_unstable();
        Rc::new(Partner { route, needs })
    }

    /// A bound on the cost of a pair. If the members can trade paths, the first may be taken to have the cheaper one.
    fn least_total(&self, own: u64, partner: &Partner) -> u64 {
        own + partner.route.cost.0.max(if self.is_symmetric { own } else { 0 })
    }

    fn grow(&mut self, problem: &Problem, guide: Option<&Guide>, floor: u64, partner: &Rc<Partner>, best: &mut Best) {
        let (topology, tracker) = (problem.topology, Tracker::new(problem));
        let bounds = problem.own_bounds(End::Source);
        let Some(start) = tracker.start() else { return };
        self.partials.clear();
        let mut queue = BinaryHeap::from([(Reverse(0), None::<usize>)]);
        while let Some((Reverse(least), index)) = queue.pop() {
            if least >= best.cost() || best.is_proven() {
                return;
            }
            let edges: Vec<_> =
                std::iter::successors(index, |&at| self.partials[at].onward).map(|at| self.partials[at].edge).collect();
            if !self.solver.work.spend(edges.len()) {
                return;
            }
            if let Some(at) = index {
                let Some(raised) = self.update_partner(at, &edges, best.cost()) else { continue };
                if raised > least {
                    queue.push((Reverse(raised), index));
                    continue;
                }
            }
            let node = edges.first().map_or(problem.destination, |&edge| topology.edge(edge).tail);
            if let Some(at) = index.filter(|_| node == problem.source) {
                self.complete(at, &edges, best);
                continue;
            }
            for edge in topology.incoming(node) {
                let (tail, onward) = (topology.edge(edge).tail, index.map(|at| &self.partials[at]));
                let mut channels = onward.map_or_else(
                    || Channels::any(problem.view.words()),
                    |onward| problem.carry_backward(edge, onward.edge, &onward.channels),
                );
                if edges.iter().all(|&later| topology.edge(later).head != tail)
                    && problem.narrow(edge, &mut channels)
                    && let Some(rest) =
                        guide.map_or_else(|| bounds.least(tail, Impairment::NONE), |guide| guide.least(tail, &channels))
                    && let Some(progress) =
                        tracker.advance(onward.map_or(&start, |onward| &onward.progress), edge, false)
                {
                    let cost = onward.map_or(0, |onward| onward.cost) + problem.cost(edge);
                    let (least, partner) = (floor.max(cost + rest), onward.map_or(partner, |onward| &onward.partner));
                    let total = self.least_total(least, partner);
                    if total < best.cost() && self.solver.work.spend(STEPS_PER_PARTIAL_PATH) {
                        queue.push((Reverse(total), Some(self.partials.len())));
                        let partner = Rc::clone(partner);
                        self.partials.push(Partial { edge, onward: index, cost, least, channels, progress, partner });
                    }
                }
            }
        }
    }

    /// Finds a new partner if the newest edge is in the old one's way, and gives the bound on the pair then.
    fn update_partner(&mut self, at: usize, edges: &[EdgeId], to_beat: u64) -> Option<u64> {
        let (joint, separation) = (self.joint, self.separation);
        let claims = |&id: &EdgeId| {
            let edge = joint.ted.topology().edge(id);
            joint.claims(MEMBERS, separation, edge.link, edge.direction)
        };
        let Partial { least, partner, .. } = &self.partials[at];
        if claims(&edges[0]).any(|claim| partner.needs.binary_search(&claim).is_ok()) {
            let own = self.second.exclude.len();
            self.second.exclude.extend(edges.iter().flat_map(claims));
            let to_beat = Rank::ahead_of(Score::of_cost(to_beat - least));
            let route = self.solver.least_cost_before(&self.second, Bans::NONE, to_beat);
            self.second.exclude.truncate(own);
            self.partials[at].partner = self.partner(route?);
        }
        Some(self.least_total(self.partials[at].least, &self.partials[at].partner))
    }

    /// The first member has a whole route. The two may still compete for converters and ports at a shared node.
    fn complete(&mut self, at: usize, edges: &[EdgeId], best: &mut Best) {
        let (request, bans) = (self.joint.requests[0].clone(), Bans::NONE.along(edges.iter().copied()));
        let Some(route) = self.solver.least_cost(&request, &bans) else { return };
        let routes = vec![route.clone(), self.partials[at].partner.route.clone()];
        if conflict::first(self.solver, self.joint, &routes).is_none() {
            return best.offer(Some(routes));
        }
        let mut second = self.second.clone();
        second.exclude.extend(self.joint.denied(MEMBERS, &route));
        let partner = Placement { request: second, bans: Bans::default(), route: routes[1].clone() };
        branching::search(
            self.solver,
            self.joint,
            vec![Rc::new(Placement { request, bans, route }), Rc::new(partner)],
            best,
        );
    }
}
