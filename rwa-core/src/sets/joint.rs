//! A set as its searches see it, and the best placement that they have found.

use std::rc::Rc;

use super::branching::Placement;
use super::{Diversity, conflict};
use crate::problem::Bans;
use crate::solver::Solver;
use crate::topology::EdgeId;
use crate::{Bound, Direction, LinkId, NodeId, Request, Resource, Route, Ted};

/// How many members get a turn at being placed first.
pub(super) const GREEDY_ORDERS: usize = 4;
/// The work of lighting one hop in a copy of the TED.
const STEPS_TO_LIGHT_A_HOP: usize = 200;

/// What two link-diverse paths must also not share.
#[derive(Debug, Clone, Copy)]
pub(super) struct Separation {
    pub nodes: bool,
    pub srlgs: bool,
}

#[derive(Debug)]
pub(super) struct Joint<'a> {
    pub ted: &'a Ted,
    pub requests: &'a [Request],
    pub bounds: &'a [Bound],
    /// Each group, with a flag for each member of the set.
    groups: Vec<(Separation, Vec<bool>)>,
}

impl<'a> Joint<'a> {
    pub fn new(ted: &'a Ted, requests: &'a [Request], diversity: &[Diversity], bounds: &'a [Bound]) -> Self {
        let group = |group: &Diversity| {
            let mut is_member = vec![false; requests.len()];
            group.members.iter().for_each(|&member| is_member[member] = true);
            (Separation { nodes: group.nodes, srlgs: group.srlgs }, is_member)
        };
        Self { ted, requests, bounds, groups: diversity.iter().map(group).collect() }
    }

    /// `None` unless two members must be diverse.
    pub fn separation(&self, one: usize, other: usize) -> Option<Separation> {
        let has_both = |members: &[bool]| [one, other].iter().all(|&member| members.get(member) == Some(&true));
        let groups = self.groups.iter().filter(|(_, members)| has_both(members)).map(|&(separation, _)| separation);
        groups.reduce(|all, more| Separation { nodes: all.nodes || more.nodes, srlgs: all.srlgs || more.srlgs })
    }

    /// Whether the members can trade paths.
    pub fn is_symmetric(&self) -> bool {
        self.requests.windows(2).all(|pair| pair[0] == pair[1])
            && self.groups.iter().all(|(_, members)| !members.contains(&false))
    }

    /// The work of comparing the routes of every two members.
    pub fn steps_to_compare(&self, routes: &[Route]) -> usize {
        routes.len()
            * (routes.len() * self.groups.len() + 4 * routes.iter().map(|route| route.hops.len()).sum::<usize>())
    }

    /// What a member's use of a link, and of the node at its tail, denies to a member that it is separated from.
    pub fn claims(
        &self,
        [member, other]: [usize; 2],
        separation: Separation,
        link: LinkId,
        direction: Direction,
    ) -> impl Iterator<Item = Resource> {
        let described = self.ted.link(link);
        let srlgs =
            described.streams(direction, self.requests[member].bidirectional).flat_map(|attributes| &attributes.srlgs);
        let node = self.node_claim([member, other], separation, described.tail(direction).node);
        node.into_iter()
            .chain(srlgs.filter(move |_| separation.srlgs).map(|&srlg| Resource::Srlg(srlg)))
            .chain(Resource::below(described).filter_map(move |below| match below {
                Resource::Node(node) => self.node_claim([member, other], separation, node),
                link => Some(link),
            }))
            .chain([Resource::Link(link)])
    }

    pub fn node_claim(&self, members: [usize; 2], separation: Separation, node: NodeId) -> Option<Resource> {
        let ends_at =
            |member: usize| [self.requests[member].source.node, self.requests[member].destination.node].contains(&node);
        (separation.nodes && !members.into_iter().all(ends_at)).then_some(Resource::Node(node))
    }

    /// All that a member's route denies to another member.
    pub fn denied(&self, members @ [member, other]: [usize; 2], route: &Route) -> Vec<Resource> {
        let Some(separation) = self.separation(member, other) else { return Vec::new() };
        let claims = route.hops.iter().flat_map(|hop| self.claims(members, separation, hop.link, hop.direction));
        claims.chain(self.node_claim(members, separation, self.requests[member].destination.node)).collect()
    }

    pub fn each_alone(&self, solver: &mut Solver) -> Option<Vec<Route>> {
        let mut routes: Vec<Route> = Vec::with_capacity(self.requests.len());
        for (member, request) in self.requests.iter().enumerate() {
            let same = member.checked_sub(1).filter(|&before| self.requests[before] == *request);
            routes.push(same.map(|before| routes[before].clone()).or_else(|| solver.least_cost(request, Bans::NONE))?);
        }
        Some(routes)
    }

    pub fn unrestricted(&self, routes: Vec<Route>) -> Vec<Rc<Placement>> {
        let place = |(request, route): (&Request, _)| {
            Rc::new(Placement { request: request.clone(), bans: Bans::default(), route })
        };
        self.requests.iter().zip(routes).map(place).collect()
    }

    /// Places the members one after the other from `first` on, each on its best path, or along its own of `paths`.
    pub fn in_turn(&self, solver: &mut Solver, first: usize, paths: Option<&[Vec<EdgeId>]>) -> Option<Vec<Route>> {
        let count = self.requests.len();
        let mut placed: Vec<Option<Route>> = vec![None; count];
        // Diverse paths seldom compete for anything, and lighting is dear, so it waits until they do.
        for lights in [false, true] {
            let mut lit = self.ted.clone();
            placed.fill(None);
            for member in (first..count).chain(0..first) {
                let bans = paths.map_or_else(Bans::default, |paths| Bans::NONE.along(paths[member].iter().copied()));
                let request = self.beside(member, placed.iter().map(Option::as_ref));
                let route =
                    solver.on(if lights { &lit } else { self.ted }, |solver| solver.least_cost(&request, &bans))?;
                if lights {
                    solver.work.spend(STEPS_TO_LIGHT_A_HOP * route.hops.len());
                    lit.light(&request, &route);
                }
                placed[member] = Some(route);
            }
            let routes: Vec<_> = placed.iter().flatten().cloned().collect();
            if conflict::first(solver, self, &routes).is_none() {
                return Some(routes);
            }
        }
        None
    }

    /// What two requests in turn would get, each with a budget of its own. `None` unless the set is a pair.
    pub fn as_two_requests(&self, solver: &Solver) -> Option<Vec<Route>> {
        let [first, _] = self.requests else { return None };
        let afresh = |ted| Solver::new(ted, solver.method, solver.work.afresh());
        let (one, mut lit) = (afresh(self.ted).least_cost(first, Bans::NONE)?, self.ted.clone());
        lit.light(first, &one);
        let other = afresh(&lit).least_cost(&self.beside(1, [Some(&one)].into_iter()), Bans::NONE)?;
        Some(vec![one, other]).filter(|routes| conflict::first(&mut afresh(self.ted), self, routes).is_none())
    }

    /// Moves one member to the best path by its own objective, if the set still holds then.
    pub fn follow_objective(&self, solver: &mut Solver, member: usize, routes: &mut [Route]) {
        if !solver.work.spend(STEPS_TO_LIGHT_A_HOP * routes.iter().map(|route| route.hops.len()).sum::<usize>()) {
            return;
        }
        let others = || routes.iter().enumerate().map(|(other, route)| (other != member).then_some(route));
        let mut lit = self.ted.clone();
        self.requests
            .iter()
            .zip(others())
            .filter_map(|(request, route)| Some((request, route?)))
            .for_each(|(request, route)| lit.light(request, route));
        let request = self.beside(member, others());
        let Some(moved) = solver.on(&lit, |solver| solver.by_objective(&request)) else { return };
        let before = std::mem::replace(&mut routes[member], moved);
        if conflict::first(solver, self, routes).is_some() {
            routes[member] = before;
        }
    }

    /// A member's request, kept diverse from the routes that the others have.
    fn beside<'r>(&self, member: usize, routes: impl Iterator<Item = Option<&'r Route>>) -> Request {
        let mut request = self.requests[member].clone();
        for (other, route) in routes.enumerate() {
            request.exclude.extend(route.into_iter().flat_map(|route| self.denied([other, member], route)));
        }
        request
    }
}

pub(super) fn total_cost<'a>(routes: impl IntoIterator<Item = &'a Route>) -> u64 {
    routes.into_iter().map(|route| route.cost.0).sum()
}

/// The best valid placement so far, and a cost that none can be below.
#[derive(Debug)]
pub(super) struct Best {
    routes: Option<Vec<Route>>,
    floor: u64,
}

impl Best {
    pub fn above(floor: u64) -> Self {
        Self { routes: None, floor }
    }

    pub fn raise_floor(&mut self, floor: u64) {
        self.floor = self.floor.max(floor);
    }

    /// A placement must cost less than this to be of interest.
    pub fn cost(&self) -> u64 {
        self.routes.as_ref().map_or(u64::MAX, total_cost)
    }

    pub fn offer(&mut self, routes: Option<Vec<Route>>) {
        if routes.as_ref().is_some_and(|routes| total_cost(routes) < self.cost()) {
            self.routes = routes;
        }
    }

    pub fn is_proven(&self) -> bool {
        self.cost() <= self.floor
    }

    pub fn into_routes(self) -> Option<Vec<Route>> {
        self.routes
    }
}
