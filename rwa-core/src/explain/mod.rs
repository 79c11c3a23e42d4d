//! Why a request has no path: lifts one rule at a time until a path appears, and sees where that path breaks the rule.

mod cause;
mod locate;
mod modes;
mod noise;
mod relaxed_request;
mod wording;

pub use cause::{Cause, Explanation};
use relaxed_request::{RelaxedRequest, applicable, needed_together};

pub(crate) use wording::shared_by_every_route;

use crate::problem::Bans;
use crate::solver::{Solver, validate};
use crate::{Request, Route};

pub(crate) fn diagnose(mut solver: Solver, request: &Request) -> Vec<Cause> {
    if validate(solver.ted, request).is_err() {
        return vec![Cause::Invalid];
    }
    if !solver.ted.topology().on_one_island(request.source.node, request.destination.node) {
        return vec![Cause::Disconnected];
    }
    let relaxed = RelaxedRequest::new(&solver, request);
    let mut causes = relaxed.constraints();
    causes.extend(relaxed.capacity_rules(&solver).chain(relaxed.names_a_port().then_some(Cause::Port)));
    let mut unmet: Vec<_> =
        causes.iter().copied().filter(|&cause| relaxed.without(cause).route(&mut solver).is_some()).collect();
    if unmet.is_empty() && causes.len() > 1 {
        unmet = needed_together(&mut solver, &relaxed, &causes).map_or(unmet, |(needed, _)| needed);
    }
    match unmet[..] {
        [] if solver.work.is_exhausted() => vec![Cause::Budget],
        [] if relaxed.takes_spectrum() => vec![Cause::Spectrum],
        [] => vec![Cause::Disconnected],
        _ => unmet,
    }
}

/// Why no route that keeps to `bans` will do.
pub(crate) fn explain_along(mut solver: Solver, request: &Request, bans: Bans) -> Explanation {
    let (ted, general) = (solver.ted, Explanation::new);
    if let Err(invalid) = validate(ted, request) {
        return general(Cause::Invalid, invalid.to_string());
    }
    let out_of_budget =
        || general(Cause::Budget, "the search ran out of its work budget, so a path may exist".to_owned());
    let relaxed = RelaxedRequest { bans, ..RelaxedRequest::new(&solver, request) };
    let mut first_try = solver.clone();
    if relaxed.route(&mut first_try).is_some() {
        return general(Cause::Invalid, "a path exists for this request alone".to_owned());
    } else if first_try.work.is_exhausted() {
        return out_of_budget();
    }

    let features = &ted.topology().features;
    let mut causes = relaxed.constraints();
    causes.extend(relaxed.capacity_rules(&solver).chain(applicable([
        (Cause::PortsInUse, relaxed.may_meet_ports_in_use(ted)),
        (Cause::Matrix, features.matrices),
        (Cause::Restriction, features.restrictions),
        (Cause::Converters, features.pools),
        (Cause::Down, true),
        (Cause::Spectrum, relaxed.takes_spectrum()),
        (Cause::Port, relaxed.names_a_port()),
    ])));
    let alone = causes.iter().find_map(|&cause| Some((vec![cause], relaxed.without(cause).route(&mut solver)?)));
    let Some((needed, route)) = alone.or_else(|| needed_together(&mut solver, &relaxed, &causes)) else {
        let apart = general(Cause::Disconnected, wording::disconnected(ted, request));
        return if solver.work.is_exhausted() { out_of_budget() } else { apart };
    };
    let Some(main) = describe(&mut solver, &relaxed, &needed, &route) else { return out_of_budget() };
    match needed[..] {
        [constraint] => match obstacle(&mut solver, &relaxed, constraint, &causes) {
            Some(obstacle) => wording::conflict(main, obstacle),
            None => main,
        },
        _ => main,
    }
}

/// What rules out the routes that keep one constraint of the request. `None` if no route could keep it.
fn obstacle(solver: &mut Solver, relaxed: &RelaxedRequest, constraint: Cause, causes: &[Cause]) -> Option<Explanation> {
    let is_news = |&other: &Cause| match (constraint, other) {
        (_, Cause::Port) | (Cause::Labels(_), Cause::Labels(_) | Cause::Spectrum) => false,
        _ => other != constraint,
    };
    (constraint != Cause::Signals && relaxed.constraints().contains(&constraint)).then_some(())?;
    let others: Vec<_> = causes.iter().copied().filter(is_news).collect();
    let (needed, route) = needed_together(solver, relaxed, &others).filter(|_| !solver.work.is_exhausted())?;
    describe(solver, relaxed, &needed, &route)
}

/// One clause for each of the `needed` causes, without all of which `route` is the best.
fn describe(solver: &mut Solver, relaxed: &RelaxedRequest, needed: &[Cause], route: &Route) -> Option<Explanation> {
    let clauses = needed.iter().map(|&cause| {
        let others = needed.iter().filter(|&&other| other != cause);
        let relaxed = others.fold(relaxed.clone(), |relaxed, &other| relaxed.without(other));
        solver.relaxation = relaxed.relaxation;
        let general = wording::describe(solver, &relaxed.request, route, cause);
        (cause == Cause::Noise).then(|| noise::describe(solver, &relaxed)).flatten().unwrap_or(general)
    });
    clauses.reduce(|main, more| Explanation { message: format!("{}; also, {}", main.message, more.message), ..main })
}
