//! Why a request has no path: lifts one rule at a time until a path appears, and sees where that path breaks the rule.

mod cause;
mod locate;
mod wording;

pub use cause::{Cause, Explanation};
use gmpls::{LinkProtection, Switching};

use crate::problem::Bans;
use crate::solver::{Lifts, Solver, validate};
use crate::{Affinities, Metric, Request, Route, Scope, Signals};

/// Beyond this many scopes, a request's label limits are lifted together.
const MAX_LABEL_SCOPES: usize = 8;

/// A request and a network with some rules set aside.
#[derive(Debug, Clone)]
struct Eased {
    request: Request,
    lifts: Lifts,
}

impl Eased {
    fn new(solver: &Solver, request: &Request) -> Self {
        // Lifting a port must not change the layer that the port implies.
        Self { request: Request { layer: solver.layer(request), ..request.clone() }, lifts: Lifts::default() }
    }

    fn without(&self, cause: Cause) -> Self {
        let Self { mut request, mut lifts } = self.clone();
        match cause {
            Cause::Affinities => request.affinities = Affinities::default(),
            Cause::Protection => request.protection = LinkProtection::default(),
            Cause::Exclusions => request.exclude.clear(),
            Cause::Waypoints => request.waypoints.clear(),
            Cause::Bound(metric) => request.bounds.retain(|bound| bound.metric != metric),
            Cause::Labels(Scope::Everywhere) if label_scopes(&request).len() > MAX_LABEL_SCOPES => {
                request.label_limits.clear()
            }
            Cause::Labels(scope) => request.label_limits.retain(|limit| limit.scope != scope),
            Cause::Signals => (request.source.signals, request.destination.signals) = <(Signals, Signals)>::default(),
            Cause::Port => (request.source.port, request.destination.port) = (None, None),
            Cause::Bandwidth => lifts.bandwidth = true,
            Cause::Layer => lifts.layers = true,
            Cause::Reach => lifts.modes = true,
            Cause::Matrix => lifts.network.matrices = true,
            Cause::Restriction => lifts.network.restrictions = true,
            Cause::Converters => lifts.network.pool_use = true,
            Cause::Down => lifts.network.failures = true,
            Cause::Spectrum => lifts.labels = true,
            Cause::Invalid | Cause::Budget | Cause::Disconnected => {}
        }
        Self { request, lifts }
    }

    fn route(&self, solver: &mut Solver) -> Option<Route> {
        solver.lifts = self.lifts;
        solver.least_cost(&self.request, Bans::NONE)
    }

    /// The request's own constraints.
    fn constraints(&self) -> Vec<Cause> {
        let request = &self.request;
        let stated = [
            (Cause::Affinities, request.affinities != Affinities::default()),
            (Cause::Protection, request.protection != LinkProtection::default()),
            (Cause::Exclusions, !request.exclude.is_empty()),
            (Cause::Waypoints, !request.waypoints.is_empty()),
            (Cause::Signals, !request.source.signals.is_any() || !request.destination.signals.is_any()),
        ];
        let bounded =
            Metric::ALL.into_iter().filter(|&metric| request.bounds.iter().any(|bound| bound.metric == metric));
        let scopes = Some(label_scopes(request)).filter(|scopes| scopes.len() <= MAX_LABEL_SCOPES);
        let labels = scopes.unwrap_or_else(|| vec![Scope::Everywhere]).into_iter().map(Cause::Labels);
        applicable(stated).chain(bounded.map(Cause::Bound)).chain(labels).collect()
    }

    /// The rules about the kind and the rate of the LSP.
    fn capacity_rules(&self, solver: &Solver) -> impl Iterator<Item = Cause> + use<> {
        let (request, layer) = (&self.request, self.request.layer);
        applicable([
            (
                Cause::Bandwidth,
                request.rates() != [None; 2] && layer.is_some_and(|layer| layer.switching < Switching::Lsc),
            ),
            (Cause::Reach, layer.is_some_and(|layer| solver.takes_a_mode(request, layer))),
            (Cause::Layer, solver.ted.topology().features.uniform_layer != layer),
        ])
    }

    fn takes_spectrum(&self) -> bool {
        self.request.layer.is_some_and(|layer| layer.switching >= Switching::Lsc)
    }

    fn names_a_port(&self) -> bool {
        self.request.source.port.is_some() || self.request.destination.port.is_some()
    }
}

fn applicable<const N: usize>(causes: [(Cause, bool); N]) -> impl Iterator<Item = Cause> {
    causes.into_iter().filter_map(|(cause, applies)| applies.then_some(cause))
}

fn label_scopes(request: &Request) -> Vec<Scope> {
    let mut scopes = Vec::new();
    for limit in request.label_limits.iter().filter(|limit| !limit.optional) {
        if scopes.len() <= MAX_LABEL_SCOPES && !scopes.contains(&limit.scope) {
            scopes.push(limit.scope);
        }
    }
    scopes
}

/// Lifts all of `causes`, and puts back each one that a path can keep. The rest are all needed to block it.
fn needed_together(solver: &mut Solver, eased: &Eased, causes: &[Cause]) -> Option<(Vec<Cause>, Route)> {
    let lifting = |causes: &[Cause]| causes.iter().fold(eased.clone(), |eased, &cause| eased.without(cause));
    let (mut needed, mut route) = (causes.to_vec(), lifting(causes).route(solver)?);
    for cause in causes.iter().rev() {
        let others: Vec<_> = needed.iter().copied().filter(|other| other != cause).collect();
        if !others.is_empty()
            && let Some(stricter) = lifting(&others).route(solver)
        {
            (needed, route) = (others, stricter);
        }
    }
    Some((needed, route))
}

pub(crate) fn diagnose(mut solver: Solver, request: &Request) -> Vec<Cause> {
    if validate(solver.ted, request).is_err() {
        return vec![Cause::Invalid];
    }
    if !solver.ted.topology().on_one_island(request.source.node, request.destination.node) {
        return vec![Cause::Disconnected];
    }
    let eased = Eased::new(&solver, request);
    let mut causes = eased.constraints();
    causes.extend(eased.capacity_rules(&solver).chain(eased.names_a_port().then_some(Cause::Port)));
    let mut unmet: Vec<_> =
        causes.iter().copied().filter(|&cause| eased.without(cause).route(&mut solver).is_some()).collect();
    if unmet.is_empty() && causes.len() > 1 {
        unmet = needed_together(&mut solver, &eased, &causes).map_or(unmet, |(needed, _)| needed);
    }
    match unmet[..] {
        [] if solver.work.is_exhausted() => vec![Cause::Budget],
        [] if eased.takes_spectrum() => vec![Cause::Spectrum],
        [] => vec![Cause::Disconnected],
        _ => unmet,
    }
}

pub(crate) fn explain(mut solver: Solver, request: &Request) -> Explanation {
    let ted = solver.ted;
    let general = |cause, message| Explanation { cause, message, node: None, link: None };
    if let Err(invalid) = validate(ted, request) {
        return general(Cause::Invalid, invalid.to_string());
    }
    let out_of_budget =
        || general(Cause::Budget, "the search ran out of its work budget, so a path may exist".to_owned());
    let eased = Eased::new(&solver, request);
    let mut first_try = solver.clone();
    if eased.route(&mut first_try).is_some() {
        return general(Cause::Invalid, "a path exists for this request alone".to_owned());
    } else if first_try.work.is_exhausted() {
        return out_of_budget();
    }

    let features = &ted.topology().features;
    let mut causes = eased.constraints();
    causes.extend(eased.capacity_rules(&solver).chain(applicable([
        (Cause::Matrix, features.matrices),
        (Cause::Restriction, features.restrictions),
        (Cause::Converters, features.pools),
        (Cause::Down, true),
        (Cause::Spectrum, eased.takes_spectrum()),
        (Cause::Port, eased.names_a_port()),
    ])));
    let alone = causes.iter().find_map(|&cause| Some((vec![cause], eased.without(cause).route(&mut solver)?)));
    let Some((needed, route)) = alone.or_else(|| needed_together(&mut solver, &eased, &causes)) else {
        let apart = general(Cause::Disconnected, wording::disconnected(ted, request));
        return if solver.work.is_exhausted() { out_of_budget() } else { apart };
    };
    let sentences = needed.iter().map(|&cause| {
        let others = needed.iter().filter(|&&other| other != cause);
        let eased = others.fold(eased.clone(), |eased, &other| eased.without(other));
        solver.lifts = eased.lifts;
        wording::describe(
            &solver,
            &eased.request,
            &route,
            cause,
            locate::first_failure(&solver, &eased.request, &route, cause),
        )
    });
    let joined = sentences
        .reduce(|main, more| Explanation { message: format!("{}; also, {}", main.message, more.message), ..main });
    joined.unwrap_or_else(out_of_budget)
}
