//! The ways of answering a request that a simulation compares.

use std::num::NonZeroUsize;

use gmpls::LabelSet;
use rwa_core::{Cause, Engine, Hop, LabelLimit, LinkId, Objective, Request, Resource, Route, Scope, Ted};

use super::shortest_paths::{PathOrder, ShortestPaths};

/// How requests are answered.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Policy {
    /// The engine, with full knowledge and this objective.
    Exact(Objective),
    /// The first of a few fixed paths that has room, with first fit: the literature's baseline.
    ShortestPaths {
        /// How many paths each pair of nodes has.
        count: NonZeroUsize,
        /// Which they are, and the order in which they are tried.
        order: PathOrder,
    },
    /// Least cost on this summary of the TED, which hides the components of bundles.
    ///
    /// Signalling then looks for components that carry the chosen labels on the chosen links, and may fail.
    Summary(Box<Ted>),
    /// Least cost, knowing only which links are full.
    ///
    /// Signalling then looks for labels on the chosen links, and may fail.
    NoWavelengths,
}

/// Why a request was blocked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Blocker {
    /// The network had no path for it.
    Network(Cause),
    /// It had one, which the policy did not try.
    Untried,
    /// It had one, but the policy chose a route that could not be set up.
    Signalling,
}

impl Blocker {
    /// One word for the cause.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Network(cause) => cause.name(),
            Self::Untried => "untried",
            Self::Signalling => "signalling",
        }
    }
}

/// The step at which a policy gave up.
#[derive(Debug, Clone, Copy)]
pub(super) enum Failure {
    Routing,
    Signalling,
}

#[derive(Debug)]
pub(super) struct Lsp {
    request: Request,
    pub route: Route,
    /// The same path on the summary, if there is one.
    advertised: Option<Route>,
}

/// A policy at work in one run.
#[derive(Debug)]
pub(super) struct Controller<'a> {
    engine: Engine,
    ted: Ted,
    knowledge: Knowledge<'a>,
}

#[derive(Debug)]
enum Knowledge<'a> {
    Full(Objective),
    FixedPaths(&'a ShortestPaths),
    /// Kept in step with the TED.
    Summary(Box<Ted>),
    /// The TED as it was before the first request.
    Initial(&'a Ted),
}

impl<'a> Controller<'a> {
    pub fn new(ted: &'a Ted, policy: &Policy, paths: Option<&'a ShortestPaths>) -> Self {
        let knowledge = match (policy, paths) {
            (_, Some(paths)) => Knowledge::FixedPaths(paths),
            (Policy::Exact(objective), _) => Knowledge::Full(*objective),
            (Policy::Summary(summary), _) => Knowledge::Summary(summary.clone()),
            _ => Knowledge::Initial(ted),
        };
        Self { engine: Engine::default(), ted: ted.clone(), knowledge }
    }

    pub fn ted(&self) -> &Ted {
        &self.ted
    }

    pub fn route(&self, mut request: Request) -> Result<Lsp, Failure> {
        let (route, advertised) = match &self.knowledge {
            Knowledge::Full(objective) => {
                request.objective = *objective;
                (self.engine.compute(&self.ted, &request).or(Err(Failure::Routing))?, None)
            }
            Knowledge::FixedPaths(paths) => {
                let paths = paths.between(request.source.node, request.destination.node);
                let fitting = paths.iter().find_map(|links| self.engine.compute_along(&self.ted, &request, links).ok());
                (fitting.ok_or(Failure::Routing)?, None)
            }
            Knowledge::Summary(summary) => {
                let advertised = self.engine.compute(summary, &request).or(Err(Failure::Routing))?;
                (self.signal(&with_labels_of(&request, &advertised), &advertised)?, Some(advertised))
            }
            Knowledge::Initial(initial) => (self.signal(&request, &self.avoid_full_links(initial, &request)?)?, None),
        };
        Ok(Lsp { request, route, advertised })
    }

    pub fn blame(&self, request: &Request, failure: Failure) -> Blocker {
        let is_exact = matches!(self.knowledge, Knowledge::Full(_));
        match failure {
            _ if is_exact || self.engine.compute(&self.ted, request).is_err() => {
                Blocker::Network(self.engine.explain(&self.ted, request).cause)
            }
            Failure::Routing => Blocker::Untried,
            Failure::Signalling => Blocker::Signalling,
        }
    }

    pub fn set_up(&mut self, lsp: &Lsp) {
        self.account(lsp, Ted::light);
    }

    pub fn tear_down(&mut self, lsp: &Lsp) {
        self.account(lsp, Ted::darken);
    }

    fn account(&mut self, lsp: &Lsp, change: fn(&mut Ted, &Request, &Route)) {
        change(&mut self.ted, &lsp.request, &lsp.route);
        if let (Knowledge::Summary(summary), Some(advertised)) = (&mut self.knowledge, &lsp.advertised) {
            change(summary, &lsp.request, advertised);
        }
    }

    /// The best that signalling could do on the links of `planned`, as if it cranked back within them.
    fn signal(&self, request: &Request, planned: &Route) -> Result<Route, Failure> {
        let links: Vec<LinkId> = planned.hops.iter().map(|hop| hop.link).collect();
        self.engine.compute_along(&self.ted, request, &links).or(Err(Failure::Signalling))
    }

    /// A full link advertises no bandwidth (RFC 4201, 3.2), so even a PCE without labels goes round it.
    fn avoid_full_links(&self, initial: &Ted, request: &Request) -> Result<Route, Failure> {
        let mut request = request.clone();
        loop {
            let route = self.engine.compute(initial, &request).or(Err(Failure::Routing))?;
            match route.hops.iter().find(|hop| self.is_full(hop)) {
                Some(hop) => request.exclude.push(Resource::Link(hop.link)),
                None => return Ok(route),
            }
        }
    }

    fn is_full(&self, hop: &Hop) -> bool {
        let link = self.ted.link(hop.link);
        let mut spectra = link.fibres.iter().map(|fibre| fibre.spectrum(hop.direction));
        link.band.as_ref().is_some_and(|band| spectra.all(|spectrum| !spectrum.up || spectrum.free(band).is_empty()))
    }
}

fn with_labels_of(request: &Request, route: &Route) -> Request {
    let mut request = request.clone();
    request.label_limits.extend(route.hops.iter().filter_map(|hop| {
        let label = hop.label?;
        Some(LabelLimit::only(Scope::Link(hop.link), label.grid(), LabelSet::from(label.n()..=label.n())))
    }));
    request
}

pub(super) fn has_same_links(one: &Ted, other: &Ted) -> bool {
    let ends = |(_, link): (LinkId, &rwa_core::Link)| (link.from.node, link.to.node);
    one.nodes().len() == other.nodes().len() && one.links().map(ends).eq(other.links().map(ends))
}
