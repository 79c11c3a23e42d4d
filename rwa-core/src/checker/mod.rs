//! Says whether a route keeps the rules. It shares no code with the searches.

mod add_drop;
mod constraints;
mod layers;
mod nodes;
mod noise;
mod ports;
mod spectrum;
mod violation;

use std::collections::HashSet;

use gmpls::Label;
pub use violation::Violation;

use crate::{Attributes, Cost, Direction, Fibre, Gbps, Hop, Link, LinkId, NodeId, PoolId, Request, Route, Stream, Ted};

type Verdict = Result<(), Violation>;

/// Checks `route` against every rule of the network and every constraint of `request`, and checks its cost.
///
/// It does not ask whether the route is the best one, nor whether it honours what the request only prefers.
pub fn check(ted: &Ted, request: &Request, route: &Route) -> Result<(), Violation> {
    let case = Case::new(ted, request, route)?;
    check_case(&case)?;
    add_drop::check(&case)
}

/// The same, but for whether it takes add/drop ports that are free.
pub(crate) fn check_without_banks(ted: &Ted, request: &Request, route: &Route) -> Verdict {
    check_case(&Case::new(ted, request, route)?)
}

fn check_case(case: &Case) -> Verdict {
    case.check_pinned_ports()?;
    layers::check(case)?;
    spectrum::check(case)?;
    nodes::check(case)?;
    constraints::check(case)?;
    case.check_cost()
}

fn require(holds: bool, otherwise: Violation) -> Verdict {
    if holds { Ok(()) } else { Err(otherwise) }
}

/// A route that is known to be a loop-free walk over working links, from the source to the destination.
struct Case<'a> {
    ted: &'a Ted,
    request: &'a Request,
    route: &'a Route,
    /// Hop `i` runs from `nodes[i]` to `nodes[i + 1]`.
    nodes: Vec<NodeId>,
    /// For each hop its downstream lane, and then its upstream lane if there is one.
    lanes: Vec<Vec<Lane<'a>>>,
}

/// One direction of one hop.
struct Lane<'a> {
    stream: Stream,
    id: LinkId,
    link: &'a Link,
    direction: Direction,
    attributes: &'a Attributes,
    fibre: &'a Fibre,
    label: Option<Label>,
    rate: Option<Gbps>,
}

impl<'a> Lane<'a> {
    fn new(ted: &'a Ted, request: &Request, hop: &Hop, stream: Stream) -> Result<Self, Violation> {
        let (direction, label, rate) = match stream {
            Stream::Down => (hop.direction, hop.label, request.rate),
            Stream::Up => (hop.direction.opposite(), hop.upstream_label, request.reverse_rate.or(request.rate)),
        };
        require(hop.link.index() < ted.links().len(), Violation::Unknown(hop.link))?;
        let link = ted.link(hop.link);
        let fibre = link.fibres.get(hop.fibre.index()).ok_or(Violation::Unknown(hop.link))?;
        let attributes = link.attributes(direction).filter(|attributes| attributes.up && fibre.spectrum(direction).up);
        let attributes = attributes.ok_or(Violation::Down(hop.link))?;
        require(!fibre.busy, Violation::Busy(hop.link))?;
        Ok(Self { stream, id: hop.link, link, direction, attributes, fibre, label, rate })
    }
}

impl<'a> Case<'a> {
    fn new(ted: &'a Ted, request: &'a Request, route: &'a Route) -> Result<Self, Violation> {
        let streams: &[Stream] = if request.bidirectional { &[Stream::Down, Stream::Up] } else { &[Stream::Down] };
        let lanes_of = |hop| streams.iter().map(|&stream| Lane::new(ted, request, hop, stream)).collect();
        let lanes: Vec<Vec<Lane>> = route.hops.iter().map(lanes_of).collect::<Result<_, _>>()?;

        let mut nodes = vec![request.source.node];
        let mut seen = HashSet::from([request.source.node]);
        for hop in &route.hops {
            let link = ted.link(hop.link);
            require(nodes.last() == Some(&link.tail(hop.direction).node), Violation::Disconnected)?;
            let next = link.head(hop.direction).node;
            require(seen.insert(next), Violation::Loop(next))?;
            nodes.push(next);
        }
        require(nodes.len() > 1 && nodes.last() == Some(&request.destination.node), Violation::Disconnected)?;
        Ok(Self { ted, request, route, nodes, lanes })
    }

    fn last_hop(&self) -> usize {
        self.lanes.len() - 1
    }

    /// Whether the node where a hop starts makes the signal afresh, in each direction.
    fn regenerates(&self, index: usize) -> bool {
        let (hop, pools) = (&self.route.hops[index], &self.ted.node(self.nodes[index]).pools);
        let is_regenerator =
            |pool: Option<PoolId>| pool.and_then(|pool| pools.get(pool.index())).is_some_and(|pool| pool.regenerator);
        is_regenerator(hop.converter) && (!self.request.bidirectional || is_regenerator(hop.upstream_converter))
    }

    fn all_lanes(&self) -> impl Iterator<Item = &Lane<'a>> {
        self.lanes.iter().flatten()
    }

    fn check_pinned_ports(&self) -> Verdict {
        for (end, hop) in [(&self.request.source, 0), (&self.request.destination, self.last_hop())] {
            let hop = &self.route.hops[hop];
            if let Some(pin) = end.port.and_then(|port| self.ted.attachment(end.node, port)) {
                let taken = pin.link == hop.link && pin.fibre.is_none_or(|fibre| fibre == hop.fibre);
                require(taken, Violation::Port(end.node, pin.port))?;
            }
        }
        Ok(())
    }

    /// The pools must be known to exist.
    fn check_cost(&self) -> Verdict {
        let converters = self.route.hops.iter().zip(&self.nodes).flat_map(|(hop, &node)| {
            let pools = [hop.converter, hop.upstream_converter].into_iter().flatten();
            pools.map(move |pool| u64::from(self.ted.node(node).pools[pool.index()].cost))
        });
        let cost = Cost(self.route.metric(self.ted, self.request.metric).0 + converters.sum::<u64>());
        require(self.route.cost == cost, Violation::Cost(cost))
    }
}
