//! The constraints of a request that each edge meets or fails by itself.

use gmpls::Switching;
use smallvec::SmallVec;

use super::exclusions::Exclusions;
use super::fibre_limits::FibreLimits;
use super::label_limits::LabelLimits;
use super::{Bans, Problem, Variant};
use crate::channels::{Channel, Channels, bits};
use crate::rules::{Role, Turn, fitting_switching};
use crate::topology::{Edge, EdgeId};
use crate::view::View;
use crate::{
    Affinities, Attributes, Endpoint, Gbps, Link, LinkEnd, Metric, ModeId, NodeId, Port, Request, Scope, Side, Ted,
};

/// Where the first edge meets the source, and the last one the destination.
const LINE_SIDES: [Side; 2] = [Side::Out, Side::In];

#[derive(Debug)]
pub(super) struct Filter<'a> {
    exclusions: Exclusions,
    pub bans: &'a Bans,
    pub fibres: FibreLimits,
    limits: LabelLimits,
    /// For each end that must take a port of a bank, those to choose from.
    bank_ports: [Option<SmallVec<[Port; 8]>>; 2],
}

impl<'a> Filter<'a> {
    #[inline]
    pub fn needed(request: &Request, variant: &Variant, bans: &Bans) -> bool {
        let is_particular = |end: &Endpoint| end.port.is_some() || !end.signals.is_any();
        reads_links(request, variant)
            || variant.checks_pools
            || variant.banks != [false; 2]
            || is_particular(&request.source)
            || is_particular(&request.destination)
            || !request.exclude.is_empty()
            || !request.label_limits.is_empty()
            || request.waypoints.iter().any(|waypoint| waypoint.fibre.is_some())
            || !bans.is_empty()
    }

    pub fn new(ted: &Ted, request: &Request, variant: &Variant, view: &View, bans: &'a Bans) -> Self {
        let (limits, rules) = (LabelLimits::new(ted, request, view), view.rules(ted.inventory()));
        let fibres = FibreLimits::new(ted, request, rules, bans, &limits);
        let bank_ports = [(&request.source, 0), (&request.destination, 1)].map(|(endpoint, end)| {
            let is_named = endpoint.port.is_some_and(|port| ted.attachment(endpoint.node, port).is_none());
            let choices =
                || bans.bank_ports[end].map_or_else(|| rules.free_bank_ports(endpoint.node), |port| [port][..].into());
            (variant.banks[end] && !is_named).then(choices)
        });
        Self { exclusions: Exclusions::new(&request.exclude), bans, fibres, limits, bank_ports }
    }

    pub fn narrow(&self, problem: &Problem, id: EdgeId, channels: &mut [u64]) -> bool {
        let (edge, request) = (problem.topology.edge(id), problem.request);
        !self.exclusions.has_node(edge.tail)
            && !self.exclusions.has_node(edge.head)
            && !self.exclusions.has_edge(problem.ted, edge, request.bidirectional)
            && !self.bans.bars(id)
            && (!reads_links(request, &problem.variant) || link_fits(problem, edge))
            && self.fibres.on(id).is_none_or(|limited| bits::intersect(channels, &limited.usable))
            && (edge.tail != problem.source || self.terminate(problem, 0, id, channels))
            && (edge.head != problem.destination || self.terminate(problem, 1, id, channels))
            && (self.limits.is_empty() && self.bans.channels.is_empty() || self.limit_labels(problem, id, channels))
    }

    pub fn allows(&self, problem: &Problem, node: NodeId, turn: &Turn) -> bool {
        let taken = |pool| turn.pools.iter().filter(|&&taken| taken == Some(pool)).count();
        turn.pools.into_iter().flatten().all(|pool| problem.is_compatible(node, pool))
            && self.bans.pools.iter().all(|&(at, pool, most)| at != node || taken(pool) <= most)
    }

    /// The lowest port of the banks at the source (0) or the destination (1) that takes a channel on an edge.
    pub fn bank_port(&self, problem: &Problem, end: usize, id: EdgeId, channel: Channel) -> Option<Port> {
        let (rules, ports) = (problem.rules(), self.bank_ports[end].as_ref().filter(|_| meets_banks(problem, id))?);
        let line = Some(rules.edge_port(id, LINE_SIDES[end])).filter(|line| line.labelling.is_some())?;
        ports.iter().copied().find(|&port| rules.terminates(&line, port, channel))
    }

    /// Applies the port that the source (0) or the destination (1) names, and its banks, to an edge that meets it.
    fn terminate(&self, problem: &Problem, end: usize, id: EdgeId, channels: &mut [u64]) -> bool {
        let (endpoint, rules) = ([&problem.request.source, &problem.request.destination][end], problem.rules());
        let line = || rules.edge_port(id, LINE_SIDES[end]);
        match endpoint.port.map(|port| problem.ted.attachment(endpoint.node, port).ok_or(port)) {
            Some(Ok(pinned)) if pinned.link != problem.topology.edge(id).link => return false,
            Some(Err(named)) => rules.terminate(&line(), named, channels),
            _ => {}
        }
        if let Some(ports) = self.bank_ports[end].as_ref().filter(|_| meets_banks(problem, id)) {
            let mut passed = Channels::none(channels.len());
            for &port in ports {
                let mut own = Channels::from(&*channels);
                rules.terminate(&line(), port, &mut own);
                bits::unite(&mut passed, &own);
                if *passed == *channels {
                    break;
                }
            }
            bits::intersect(channels, &passed);
        }
        !bits::is_empty(channels)
    }

    fn limit_labels(&self, problem: &Problem, id: EdgeId, channels: &mut [u64]) -> bool {
        let edge = problem.topology.edge(id);
        let Some(grid) = edge.grid.filter(|_| problem.view.signal.width().is_some()) else { return true };
        let scopes = [
            Some(Scope::Everywhere),
            (edge.tail == problem.source).then_some(Scope::FirstLink),
            (edge.head == problem.destination).then_some(Scope::LastLink),
            Some(Scope::Link(edge.link)),
        ];
        scopes.into_iter().flatten().for_each(|scope| self.limits.narrow(scope, grid, channels));
        for &(_, only) in self.bans.channels.iter().filter(|&&(edge, _)| edge == id) {
            bits::intersect(channels, &Channels::only(channels.len(), only));
        }
        !bits::is_empty(channels)
    }
}

/// Whether a path that ends with an edge takes a port of a bank. One inside a slot channel shares the port of that.
fn meets_banks(problem: &Problem, id: EdgeId) -> bool {
    let edge = problem.topology.edge(id);
    edge.grid.is_some() && !(problem.topology.features.carriers && problem.ted.link(edge.link).carrier.is_some())
}

/// Whether any constraint needs more of a link than the topology holds.
#[inline]
fn reads_links(request: &Request, variant: &Variant) -> bool {
    variant.end_switching.is_some()
        || variant.checks_bandwidth
        || request.affinities != Affinities::default()
        || request.protection.0 != 0
        || request.require_figures
}

fn link_fits(problem: &Problem, edge: &Edge) -> bool {
    let (request, link) = (problem.request, problem.ted.link(edge.link));
    let mut streams = link.streams(edge.direction, request.bidirectional).zip(request.rates());
    let has_figures = |mode: ModeId| {
        let (mode, direction) = (&problem.ted.modes()[mode.index()], edge.direction);
        (mode.reach.is_none() || link.has_length(direction, request.bidirectional))
            && (mode.transceiver.is_none() || link.has_noise(direction, request.bidirectional, mode))
    };
    streams.all(|(attributes, rate)| attributes_fit(problem, attributes, rate))
        && (!request.require_figures
            || problem.variant.reach.and(problem.variant.mode).is_none_or(has_figures)
                && (!request.counts(Metric::Delay) || link.has_delay(edge.direction)))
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
