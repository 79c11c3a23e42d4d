//! The constraints of a request that each strand meets or fails by itself.

use std::collections::HashMap;

use gmpls::Switching;

use super::exclusions::Exclusions;
use super::{Bans, Problem, Variant};
use crate::channels::{Channels, bits};
use crate::rules::{Role, Turn, descriptors, fitting_switching};
use crate::topology::{Strand, StrandId};
use crate::view::View;
use crate::{Affinities, Attributes, Endpoint, Gbps, Link, LinkEnd, Request, Scope, Side, Stream};

#[derive(Debug)]
pub(super) struct Filter<'a> {
    exclusions: Exclusions,
    bans: &'a Bans,
    /// The channels that the label limits of each scope leave.
    limits: HashMap<Scope, Channels>,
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
            || !bans.is_empty()
    }

    pub fn new(request: &Request, view: &View, bans: &'a Bans) -> Self {
        let mut limits = HashMap::new();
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
        Self { exclusions: Exclusions::new(&request.exclude), bans, limits }
    }

    pub fn narrow(&self, problem: &Problem, id: StrandId, channels: &mut [u64]) -> bool {
        let (strand, request) = (problem.topology.strand(id), problem.request);
        !self.exclusions.has_node(strand.tail)
            && !self.exclusions.has_node(strand.head)
            && !self.exclusions.has_strand(problem.ted, strand, request.bidirectional)
            && !self.bans.bars(id)
            && (!reads_links(request, &problem.variant) || link_fits(problem, strand))
            && (strand.tail != problem.source || terminate(problem, &request.source, id, Side::Out, channels))
            && (strand.head != problem.destination || terminate(problem, &request.destination, id, Side::In, channels))
            && (self.limits.is_empty() && self.bans.labels.is_empty() || self.limit_labels(problem, id, channels))
    }

    pub fn allows(&self, problem: &Problem, turn: &Turn) -> bool {
        let node = problem.topology.strand(turn.from).head;
        let taken = |pool| turn.pools.iter().filter(|&&taken| taken == Some(pool)).count();
        turn.pools.into_iter().flatten().all(|pool| problem.is_compatible(node, pool))
            && self.bans.pools.iter().all(|&(at, pool, most)| at != node || taken(pool) <= most)
    }

    fn limit_labels(&self, problem: &Problem, id: StrandId, channels: &mut [u64]) -> bool {
        let (view, strand) = (problem.view, problem.topology.strand(id));
        let Some((grid, width)) = view.rules(problem.ted).labelling(id) else { return true };
        let scopes = [
            Some(Scope::Everywhere),
            (strand.tail == problem.source).then_some(Scope::FirstLink),
            (strand.head == problem.destination).then_some(Scope::LastLink),
            Some(Scope::Link(strand.link)),
            Some(Scope::Fibre(strand.link, strand.fibre)),
        ];
        for left in scopes.iter().flatten().filter_map(|scope| self.limits.get(scope)) {
            bits::intersect(channels, left);
        }
        let lights = |banned| {
            banned == id && view.signal.streams.include(Stream::Down)
                || Some(banned) == problem.topology.twin(id) && view.signal.streams.include(Stream::Up)
        };
        for (_, centres) in self.bans.labels.iter().filter(|(banned, _)| lights(*banned)) {
            bits::retain(channels, |channel| !centres.contains(&view.space.label(grid, channel, width).n()));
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

fn link_fits(problem: &Problem, strand: &Strand) -> bool {
    let (request, link) = (problem.request, problem.ted.link(strand.link));
    let mut streams = link.streams(strand.direction, request.bidirectional).zip(request.rates());
    streams.all(|(attributes, rate)| attributes_fit(problem, attributes, rate))
        && problem.variant.end_switching.is_none_or(|agreed| {
            [link.tail(strand.direction), link.head(strand.direction)]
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
        fitting_switching(descriptors(link, end), self.variant.layer, rates, priority, role)
            .any(|switching| role == Role::Transit || agreed.is_none_or(|agreed| switching == agreed))
    }
}

/// Applies the port that an endpoint names to a strand that meets its node on `side`.
fn terminate(problem: &Problem, endpoint: &Endpoint, id: StrandId, side: Side, channels: &mut [u64]) -> bool {
    let Some(port) = endpoint.port else { return true };
    let strand = problem.topology.strand(id);
    if let Some(pinned) = problem.ted.attachment(endpoint.node, port) {
        return pinned.link == strand.link && pinned.fibre.is_none_or(|fibre| fibre == strand.fibre);
    }
    let rules = problem.view.rules(problem.ted);
    rules.terminate(&rules.port_use(id, side), port, channels);
    !bits::is_empty(channels)
}
