//! The constraints of a request that each edge meets or fails by itself.

use gmpls::Switching;
use rustc_hash::FxHashMap;

use super::exclusions::Exclusions;
use super::fibre_limits::FibreLimits;
use super::{Bans, Problem, Variant};
use crate::channels::{Channels, bits};
use crate::rules::{Role, Turn, fitting_switching};
use crate::topology::{Edge, EdgeId};
use crate::view::View;
use crate::{Affinities, Attributes, Endpoint, Gbps, Link, LinkEnd, NodeId, Request, Scope, Side, Ted};

#[derive(Debug)]
pub(super) struct Filter<'a> {
    exclusions: Exclusions,
    pub bans: &'a Bans,
    pub fibres: FibreLimits,
    /// The channels that the label limits of each scope leave.
    limits: FxHashMap<Scope, Channels>,
}

impl<'a> Filter<'a> {
    #[inline]
    pub fn needed(request: &Request, variant: &Variant, bans: &Bans) -> bool {
        let is_particular = |end: &Endpoint| end.port.is_some() || !end.signals.is_any();
        reads_links(request, variant)
            || is_particular(&request.source)
            || is_particular(&request.destination)
            || !request.exclude.is_empty()
            || !request.label_limits.is_empty()
            || request.waypoints.iter().any(|waypoint| waypoint.fibre.is_some())
            || !bans.is_empty()
    }

    pub fn new(ted: &Ted, request: &Request, view: &View, bans: &'a Bans) -> Self {
        let mut limits = FxHashMap::default();
        for limit in request.label_limits.iter().filter(|limit| !limit.optional) {
            if limit.stream.is_none_or(|stream| view.signal.streams.include(stream)) {
                let named = view.space.centred_on(limit.grid, &limit.labels);
                let left = limits.entry(limit.scope).or_insert_with(|| Channels::any(view.words()));
                if limit.exclude {
                    bits::subtract(left, &named)
                } else {
                    bits::intersect(left, &named)
                };
            }
        }
        let fibres = FibreLimits::new(ted, request, view.rules(ted.inventory()), bans, &limits);
        Self { exclusions: Exclusions::new(&request.exclude), bans, fibres, limits }
    }

    pub fn narrow(&self, problem: &Problem, id: EdgeId, channels: &mut [u64]) -> bool {
        let (edge, request) = (problem.topology.edge(id), problem.request);
        !self.exclusions.has_node(edge.tail)
            && !self.exclusions.has_node(edge.head)
            && !self.exclusions.has_edge(problem.ted, edge, request.bidirectional)
            && !self.bans.bars(id)
            && (!reads_links(request, &problem.variant) || link_fits(problem, edge))
            && self.fibres.on(id).is_none_or(|limited| bits::intersect(channels, &limited.usable))
            && (edge.tail != problem.source || terminate(problem, &request.source, id, Side::Out, channels))
            && (edge.head != problem.destination || terminate(problem, &request.destination, id, Side::In, channels))
            && (self.limits.is_empty() && self.bans.channels.is_empty() || self.limit_labels(problem, id, channels))
    }

    pub fn allows(&self, problem: &Problem, node: NodeId, turn: &Turn) -> bool {
        let taken = |pool| turn.pools.iter().filter(|&&taken| taken == Some(pool)).count();
        turn.pools.into_iter().flatten().all(|pool| problem.is_compatible(node, pool))
            && self.bans.pools.iter().all(|&(at, pool, most)| at != node || taken(pool) <= most)
    }

    fn limit_labels(&self, problem: &Problem, id: EdgeId, channels: &mut [u64]) -> bool {
        let edge = problem.topology.edge(id);
        if edge.grid.and(problem.view.signal.width()).is_none() {
            return true;
        }
        let scopes = [
            Some(Scope::Everywhere),
            (edge.tail == problem.source).then_some(Scope::FirstLink),
            (edge.head == problem.destination).then_some(Scope::LastLink),
            Some(Scope::Link(edge.link)),
        ];
        for left in scopes.iter().flatten().filter_map(|scope| self.limits.get(scope)) {
            bits::intersect(channels, left);
        }
        for &(_, only) in self.bans.channels.iter().filter(|&&(edge, _)| edge == id) {
            bits::intersect(channels, &Channels::only(channels.len(), only));
        }
        !bits::is_empty(channels)
    }
}

/// Whether any constraint needs more of a link than the topology holds.
#[inline]
fn reads_links(request: &Request, variant: &Variant) -> bool {
    variant.end_switching.is_some()
        || variant.checks_bandwidth
        || request.affinities != Affinities::default()
        || request.protection.0 != 0
}

fn link_fits(problem: &Problem, edge: &Edge) -> bool {
    let (request, link) = (problem.request, problem.ted.link(edge.link));
    let mut streams = link.streams(edge.direction, request.bidirectional).zip(request.rates());
    streams.all(|(attributes, rate)| attributes_fit(problem, attributes, rate))
        && problem.variant.end_switching.is_none_or(|agreed| {
            [link.tail(edge.direction), link.head(edge.direction)]
                .iter()
                .all(|end| problem.end_fits(link, end, Some(agreed)))
        })
}

fn attributes_fit(problem: &Problem, attributes: &Attributes, rate: Option<Gbps>) -> bool {
    let (request, groups) = (problem.request, attributes.admin_groups);
    let Affinities { exclude_any, include_any, include_all } = request.affinities;
    let unreserved = attributes.unreserved.as_ref().filter(|_| problem.variant.checks_bandwidth);
    groups & exclude_any == 0
        && (include_any == 0 || groups & include_any != 0)
        && groups & include_all == include_all
        && (request.protection.0 == 0 || request.protection.0 & attributes.protection.0 != 0)
        && rate.zip(unreserved).is_none_or(|(rate, left)| rate.fits(left[request.setup_priority.index()]))
}

impl Problem<'_> {
    /// Whether a link end carries the LSP, given the switching type that the endpoints agree on.
    pub fn end_fits(&self, link: &Link, end: &LinkEnd, agreed: Option<Switching>) -> bool {
        let role = if end.node == self.source || end.node == self.destination { Role::Endpoint } else { Role::Transit };
        let (rates, priority) = (self.request.rates(), self.request.setup_priority);
        fitting_switching(link.descriptors(end), self.variant.layer, rates, priority, role)
            .any(|switching| role == Role::Transit || agreed.is_none_or(|agreed| switching == agreed))
    }
}

/// Applies the port that an endpoint names to an edge that meets its node on `side`.
fn terminate(problem: &Problem, endpoint: &Endpoint, id: EdgeId, side: Side, channels: &mut [u64]) -> bool {
    let Some(port) = endpoint.port else { return true };
    let edge = problem.topology.edge(id);
    if let Some(pinned) = problem.ted.attachment(endpoint.node, port) {
        return pinned.link == edge.link;
    }
    let rules = problem.rules();
    rules.terminate(&rules.edge_port(id, side), port, channels);
    !bits::is_empty(channels)
}
