//! Sets rules aside, to see whether a path appears.

use gmpls::{LinkProtection, Switching};

use super::{Cause, modes};
use crate::problem::Bans;
use crate::solver::{Relaxation, Solver};
use crate::{Affinities, Metric, Request, Route, Scope, Signals, Ted};

/// Beyond this many scopes, a request's label limits are lifted together.
const MAX_LABEL_SCOPES: usize = 8;

/// A request and a network with some rules set aside.
#[derive(Debug, Clone)]
pub(super) struct RelaxedRequest {
    pub request: Request,
    pub relaxation: Relaxation,
    /// These are never lifted.
    pub bans: Bans,
}

impl RelaxedRequest {
    pub fn new(solver: &Solver, request: &Request) -> Self {
        // Lifting a port must not change the layer that the port implies.
        let request = Request { layer: solver.layer(request), ..request.clone() };
        Self { request, relaxation: Relaxation::default(), bans: Bans::default() }
    }

    pub fn without(&self, cause: Cause) -> Self {
        let Self { mut request, mut relaxation, bans } = self.clone();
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
            Cause::Bandwidth => relaxation.bandwidth = true,
            Cause::Layer => relaxation.layers = true,
            Cause::Reach | Cause::Noise => relaxation.modes = true,
            Cause::Matrix => relaxation.network.matrices = true,
            Cause::Restriction => relaxation.network.restrictions = true,
            Cause::Converters => relaxation.network.pool_use = true,
            Cause::Down => relaxation.network.failures = true,
            Cause::Spectrum => relaxation.labels = true,
            Cause::PortsInUse => relaxation.network.port_use = true,
            Cause::Invalid | Cause::Budget | Cause::Disconnected | Cause::Diversity | Cause::Lightpaths => {}
        }
        Self { request, relaxation, bans }
    }

    pub fn route(&self, solver: &mut Solver) -> Option<Route> {
        solver.relaxation = self.relaxation;
        let route = solver.least_cost(&self.request, &self.bans)?;
        if self.relaxation.modes && route.mode.is_some() && modes::is_within_reach(solver.ted, &self.request, &route) {
            // A mode goes that far, so all that the lift can have brought is a slot too narrow for it.
            solver.relaxation.modes = false;
            return solver.least_cost(&self.request, &self.bans);
        }
        Some(route)
    }

    /// The request's own constraints.
    pub fn constraints(&self) -> Vec<Cause> {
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
    pub fn capacity_rules(&self, solver: &Solver) -> impl Iterator<Item = Cause> + use<> {
        let (request, layer) = (&self.request, self.request.layer);
        let is_judged = modes::carrying(solver.ted, request).any(|(_, mode)| mode.transceiver.is_some());
        applicable([
            (
                Cause::Bandwidth,
                request.rates() != [None; 2]
                    && layer.is_some_and(|layer| {
                        layer.switching < Switching::Lsc || solver.ted.topology().features.pool_rates
                    }),
            ),
            (
                if is_judged { Cause::Noise } else { Cause::Reach },
                layer.is_some_and(|layer| solver.takes_a_mode(request, layer)),
            ),
            (Cause::Layer, solver.ted.topology().features.uniform_layer != layer),
        ])
    }

    pub fn takes_spectrum(&self) -> bool {
        self.request.layer.is_some_and(|layer| layer.switching >= Switching::Lsc)
    }

    pub fn may_meet_ports_in_use(&self, ted: &Ted) -> bool {
        let mut ends = [&self.request.source, &self.request.destination].into_iter().map(|end| ted.node(end.node));
        ends.any(|node| !node.banks.is_empty() || !node.lit_ports.is_empty())
            || ted.topology().features.unlabelled_links
                && ted.links().flat_map(|(_, it)| &it.fibres).any(|it| it.busy || it.carries_lsps)
    }

    pub fn names_a_port(&self) -> bool {
        self.request.source.port.is_some() || self.request.destination.port.is_some()
    }
}

pub(super) fn applicable<const N: usize>(causes: [(Cause, bool); N]) -> impl Iterator<Item = Cause> {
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
pub(super) fn needed_together(
    solver: &mut Solver,
    relaxed: &RelaxedRequest,
    causes: &[Cause],
) -> Option<(Vec<Cause>, Route)> {
    let lifting = |causes: &[Cause]| causes.iter().fold(relaxed.clone(), |relaxed, &cause| relaxed.without(cause));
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
