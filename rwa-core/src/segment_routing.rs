//! Segment routing: the SIDs that steer packets along a route, and the best route that few enough of them can.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashMap, HashSet};

use gmpls::Switching;

use crate::sets;
use crate::solver::Solver;
use crate::{
    Bound, Budget, Cost, Engine, Hop, Link, LinkEnd, LinkId, Metric, NoPath, NodeId, Request, Resource, Route, Sid,
    Synchronised, Ted,
};

/// The most routes that are tried for one request.
const MAX_ROUTES: usize = 512;

/// What limits a list of segments.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct SidDepth {
    /// The most SIDs.
    pub max: usize,
    /// Whether a shorter list is better than a cheaper path. In a set it is not.
    pub minimise: bool,
}

impl SidDepth {
    /// The cheapest path that takes at most so many SIDs.
    pub const fn at_most(max: usize) -> Self {
        Self { max, minimise: false }
    }
}

impl Engine {
    /// The best route that can be steered within a depth, with its SIDs. `None` means that routes exist, but no such.
    ///
    /// Every other route lacks one of a route's links, so excluding each in turn lists the routes by rising cost. All
    /// of those searches share one budget.
    pub fn compute_segments(
        &self,
        ted: &Ted,
        request: &Request,
        mut depth: SidDepth,
    ) -> Result<Option<(Route, Vec<Sid>)>, NoPath> {
        let (main, last_try) = self.sharing_budget();
        let solver = &mut main.solver(ted);
        let mut open = vec![(solver.answer(request)?, BTreeSet::new())];
        let (mut found, mut tried, mut is_complete) = (None, HashSet::new(), true);
        while let Some(cheapest) = (0..open.len()).min_by_key(|&index| open[index].0.cost) {
            let (route, excluded) = open.swap_remove(cheapest);
            if let Some(sids) = encode(solver, request, &route).filter(|sids| sids.len() <= depth.max) {
                depth.max = sids.len().saturating_sub(1);
                found = Some((route.clone(), sids));
                if !depth.minimise || depth.max == 0 {
                    break;
                }
            }
            for hop in &route.hops {
                let mut more: BTreeSet<LinkId> = excluded.clone();
                more.insert(hop.link);
                is_complete &= tried.len() < MAX_ROUTES;
                if is_complete && !solver.work.is_exhausted() && tried.insert(more.clone()) {
                    let mut narrower = request.clone();
                    narrower.exclude.extend(more.iter().copied().map(Resource::Link));
                    open.extend(solver.answer(&narrower).ok().map(|route| (route, more)));
                }
            }
            if solver.work.is_exhausted() {
                break;
            }
        }
        if is_complete && !solver.work.is_exhausted() {
            return Ok(found);
        }
        let (route, sids) = found
            .or_else(|| {
                let solver = &mut last_try.solver(ted);
                let route = solver.answer(&within_hops(request, depth)).ok()?;
                encode(solver, request, &route).map(|sids| (route, sids))
            })
            .ok_or(NoPath::BudgetExhausted)?;
        Ok(Some((Route { budget_exhausted: true, ..route }, sids)))
    }

    /// As [`Engine::compute_set`], with the SIDs of each member that has a depth at its position in `depths`.
    ///
    /// Where a member's route cannot be steered, it gives up each link of that route in turn.
    pub fn compute_set_segments(
        &self,
        ted: &Ted,
        set: &Synchronised,
        depths: &[Option<SidDepth>],
    ) -> Result<Vec<(Route, Vec<Sid>)>, NoPath> {
        let depth_of = |member: usize| depths.get(member).copied().flatten();
        // Fails with the first member that cannot be steered.
        let steer = |solver: &mut Solver, routes: &[Route]| {
            let steered = routes.iter().enumerate().map(|(member, route)| {
                let Some(depth) = depth_of(member) else { return Ok((route.clone(), Vec::new())) };
                let sids = encode(solver, &set.requests[member], route).filter(|sids| sids.len() <= depth.max);
                sids.map(|sids| (route.clone(), sids)).ok_or(member)
            });
            steered.collect::<Result<Vec<_>, usize>>()
        };
        let (main, last_try) = self.sharing_budget();
        let solver = &mut if depths.iter().any(Option::is_some) { main } else { *self }.solver(ted);
        let (mut open, mut tried) = (vec![(sets::answer(solver, set)?, BTreeSet::new())], HashSet::new());
        let cost = |routes: &[Route]| routes.iter().map(|route| route.cost.0).sum::<u64>();
        while let Some(cheapest) = (0..open.len()).min_by_key(|&index| cost(&open[index].0)) {
            let (routes, excluded) = open.swap_remove(cheapest);
            let member = match steer(solver, &routes) {
                Ok(found) => return Ok(found),
                Err(member) => member,
            };
            for hop in &routes[member].hops {
                let mut more: BTreeSet<(usize, LinkId)> = excluded.clone();
                more.insert((member, hop.link));
                if tried.len() >= MAX_ROUTES {
                    solver.work.exhaust();
                } else if !solver.work.is_exhausted() && tried.insert(more.clone()) {
                    let mut narrower = set.clone();
                    more.iter()
                        .for_each(|&(member, link)| narrower.requests[member].exclude.push(Resource::Link(link)));
                    open.extend(sets::answer(solver, &narrower).ok().map(|routes| (routes, more)));
                }
            }
            if solver.work.is_exhausted() {
                break;
            }
        }
        if !solver.work.is_exhausted() {
            return Err(NoPath::Infeasible);
        }
        // A set of short routes is valid, though a cheaper one may exist.
        let mut short = set.clone();
        for (member, request) in short.requests.iter_mut().enumerate() {
            if let Some(depth) = depth_of(member) {
                *request = within_hops(request, depth);
            }
        }
        let solver = &mut last_try.solver(ted);
        let found = sets::answer(solver, &short).ok().and_then(|routes| steer(solver, &routes).ok());
        let mut found = found.ok_or(NoPath::BudgetExhausted)?;
        found.iter_mut().for_each(|(route, _)| route.budget_exhausted = true);
        Ok(found)
    }

    /// One engine for the search, and one for a last try among short routes.
    fn sharing_budget(&self) -> (Self, Self) {
        let part = self.budget.0 / 4;
        (Self { budget: Budget(self.budget.0 - part), ..*self }, Self { budget: Budget(part), ..*self })
    }
}

/// The same request, for a route so short that one SID for each hop is within the depth.
fn within_hops(request: &Request, depth: SidDepth) -> Request {
    let mut short = request.clone();
    short.bounds.push(Bound { metric: Metric::Hops, max: Cost(depth.max as u64) });
    short
}

/// The fewest SIDs that send packets over exactly the links of a route, if the TED has the ones needed.
fn encode(solver: &mut Solver, request: &Request, route: &Route) -> Option<Vec<Sid>> {
    let (ted, hops) = (solver.ted, &route.hops);
    if hops.iter().any(|hop| limits_components(request, hop.link)) {
        return None;
    }
    // The shortest list that reaches the start of each hop, and the destination.
    let mut lists: Vec<Option<Vec<Sid>>> = vec![None; hops.len() + 1];
    lists[0] = Some(Vec::new());
    for start in 0..hops.len() {
        let Some(list) = lists[start].clone() else { continue };
        let followed = &hops[start..start + followed_by_igp(solver, &hops[start..])];
        let nodes = followed.iter().map(|hop| ted.node(ted.link(hop.link).head(hop.direction).node).sid);
        let adjacency =
            ted.link(hops[start].link).attributes(hops[start].direction).and_then(|attributes| attributes.sid);
        for (end, sid) in (start + 1..).zip(nodes).chain([(start + 1, adjacency)]) {
            if let Some(sid) = sid.filter(|_| lists[end].as_ref().is_none_or(|best| best.len() > list.len() + 1)) {
                lists[end] = Some([&list[..], &[sid]].concat());
            }
        }
    }
    lists.pop().flatten()
}

/// No SID picks one component of a bundle.
fn limits_components(request: &Request, link: LinkId) -> bool {
    let mut excluded = request.waypoints.iter().flat_map(|waypoint| &waypoint.exclude_before).chain(&request.exclude);
    excluded.any(|resource| matches!(resource, Resource::Fibre(bundle, _) if *bundle == link))
        || request.waypoints.iter().any(|waypoint| waypoint.link == Some(link) && waypoint.fibre.is_some())
}

/// How many of the first hops are the one and only shortest IGP path, so that a node SID follows them.
fn followed_by_igp(solver: &mut Solver, hops: &[Hop]) -> usize {
    let ted = solver.ted;
    let igp = |link: &Link, direction| link.attributes(direction).map_or(0, |way| u64::from(way.metric(Metric::Igp)));
    let horizon: u64 = hops.iter().map(|hop| igp(ted.link(hop.link), hop.direction)).sum();
    let start = ted.link(hops[0].link).tail(hops[0].direction).node;

    // Each node's distance, and the link by which it is reached, unless several tie.
    let mut reached = HashMap::<NodeId, (u64, Option<LinkId>)>::from([(start, (0, None))]);
    let mut queue = BinaryHeap::from([Reverse((0, start))]);
    while let Some(Reverse((distance, node))) = queue.pop() {
        if reached[&node].0 < distance {
            continue;
        }
        for end in ted.attachments(node).iter().filter(|end| end.fibre.is_none()) {
            let link = ted.link(end.link);
            let further = distance + igp(link, end.outgoing);
            if further > horizon || !link.is_up(end.outgoing) || !forwards_packets(link) {
                continue;
            }
            let next = link.head(end.outgoing).node;
            let best = reached.entry(next).or_insert((u64::MAX, None));
            if further < best.0 {
                *best = (further, Some(end.link));
                queue.push(Reverse((further, next)));
            } else if further == best.0 {
                best.1 = None;
            }
        }
    }
    solver.work.spend(reached.len());
    let is_only_way = |hop: &&Hop| {
        reached.get(&ted.link(hop.link).head(hop.direction).node).is_some_and(|&(_, link)| link == Some(hop.link))
    };
    hops.iter().take_while(is_only_way).count()
}

fn forwards_packets(link: &Link) -> bool {
    let is_packet = |end: &LinkEnd| match &end.descriptors[..] {
        [] => link.band.is_none(),
        descriptors => descriptors.iter().any(|descriptor| descriptor.layer.switching == Switching::Psc),
    };
    is_packet(&link.from) && is_packet(&link.to)
}
