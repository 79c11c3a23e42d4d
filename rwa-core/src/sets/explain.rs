//! Why the members of a set have no paths together, though each has one alone.

use std::collections::BTreeSet;

use super::joint::Joint;
use super::{Synchronised, least_total_cost};
use crate::explain::{explain_along, shared_by_every_route};
use crate::problem::Bans;
use crate::rules::IgnoredRules;
use crate::solver::{Relaxation, Solver};
use crate::{Cause, Engine, Explanation, Request, Resource, Route, Ted};

/// How many pairs of members are searched for a place that they must share.
const MAX_PAIRS: usize = 8;

/// As if nothing were in use.
const IDLE: Relaxation = Relaxation {
    network: IgnoredRules { port_use: true, ..IgnoredRules::NONE },
    layers: false,
    bandwidth: true,
    modes: true,
    labels: true,
};

/// As if also nothing were down, and every node could switch anything.
const PERFECT: Relaxation = Relaxation {
    network: IgnoredRules { failures: true, matrices: true, restrictions: true, pool_use: true, port_use: true },
    ..IDLE
};

impl Engine {
    /// Why a valid set has no paths though each member has one, and where; `None` if no one place is to blame.
    pub fn explain_set(&self, ted: &Ted, set: &Synchronised) -> Option<Explanation> {
        set.validate(ted).ok()?;
        let joint = Joint::new(ted, &set.requests, &set.diversity, &set.bounds);
        let relaxed = |relaxation| Solver { relaxation, ..self.solver(ted) };
        shared_place(&mut relaxed(PERFECT), &joint)
            .or_else(|| end_with_too_few_links(ted, set))
            .or_else(|| {
                let mut tries = [IDLE, PERFECT].into_iter();
                let routes = tries.find_map(|relaxation| least_total_cost(&mut relaxed(relaxation), &joint))?;
                obstacle(&mut self.solver(ted), &joint, &routes, !set.diversity.is_empty())
            })
            .or_else(|| shared_place(&mut self.solver(ted), &joint))
    }
}

/// A link, node or SRLG that two diverse members cannot keep off.
fn shared_place(solver: &mut Solver, joint: &Joint) -> Option<Explanation> {
    let pairs = (0..joint.requests.len()).flat_map(|other| (0..other).map(move |one| [one, other]));
    pairs.filter(|&[one, other]| joint.separation(one, other).is_some()).take(MAX_PAIRS).find_map(|members| {
        let [one, other] = members.map(|member| &joint.requests[member]);
        let mut places = joint.denied(members, &solver.least_cost(one, Bans::NONE)?);
        places.sort_by_key(|place| (matches!(place, Resource::Srlg(_)), matches!(place, Resource::Node(_)), *place));
        places.dedup();
        let mut is_needed = |request: &Request, place| {
            let without = Request { exclude: [&request.exclude[..], &[place]].concat(), ..request.clone() };
            solver.least_cost(&without, Bans::NONE).is_none() && !solver.work.is_exhausted()
        };
        let place = places.into_iter().find(|&it| is_needed(one, it) && (one == other || is_needed(other, it)))?;
        Some(shared_by_every_route(joint.ted, place))
    })
}

/// A node at which more diverse members end than it has links.
fn end_with_too_few_links(ted: &Ted, set: &Synchronised) -> Option<Explanation> {
    set.diversity.iter().find_map(|group| {
        let members = BTreeSet::from_iter(&group.members).into_iter().map(|&member| &set.requests[member]);
        let mut ends: Vec<_> = members.flat_map(|request| [request.source.node, request.destination.node]).collect();
        ends.sort_unstable();
        ends.chunk_by(|one, other| one == other).find_map(|same| {
            let (node, paths) = (same[0], same.len());
            let links = BTreeSet::from_iter(ted.attachments(node).iter().map(|end| end.link)).len();
            (links < paths).then(|| {
                let name = &ted.node(node).name;
                let message =
                    format!("no set of paths is that diverse: {paths} end at {name}, which has links for {links}");
                Explanation { cause: Cause::Diversity, message, node: Some(node), link: None, srlg: None }
            })
        })
    })
}

/// What keeps the members from routes that they could have if some rules were set aside.
fn obstacle(solver: &mut Solver, joint: &Joint, routes: &[Route], are_diverse: bool) -> Option<Explanation> {
    let ted = joint.ted;
    let along = |route: &Route| Bans::NONE.along(route.edges(ted).flat_map(|edge| ted.topology().parallel(edge)));
    let worded = |explanation: Explanation| {
        let routes = if are_diverse { "diverse routes exist" } else { "each member has a path" };
        let message = format!("{routes}, but not all can be set up together: {}", explanation.message);
        Some(Explanation { message, ..explanation }).filter(|it| !matches!(it.cause, Cause::Budget | Cause::Invalid))
    };
    let mut taken = ted.clone();
    for (request, route) in joint.requests.iter().zip(routes) {
        match solver.on(&taken, |solver| solver.least_cost(request, &along(route))) {
            Some(route) => taken.light(request, &route),
            None => return worded(solver.on(&taken, |solver| explain_along(solver.clone(), request, along(route)))),
        }
    }
    None
}
