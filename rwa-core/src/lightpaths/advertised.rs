//! A lightpath as a link (RFC 4206, 3.1; the SSON draft, 3.1).

use std::sync::Arc;

use gmpls::{Grid, Label, LinkProtection};

use super::noise::{Way, inherited};
use crate::channels::covered_labels;
use crate::rules::client_descriptors;
use crate::{
    Attributes, Band, Carrier, Descriptor, Direction, Gbps, Kilometres, Link, LinkEnd, LinkId, Metric, Node, Noise,
    Placed, Port, PortSet, Request, Route, Stream, Ted,
};

/// RFC 4203, 1.2.
const ONE_PLUS_ONE: LinkProtection = LinkProtection(0x10);

/// Gives the links below a lightpath, as they are without any lightpath on them.
pub(super) type Links<'a, 'b> = &'b dyn Fn(LinkId) -> &'a Link;

impl Placed {
    /// The link that it is on these paths, with nothing lit on it. That tells what other paths would make of it.
    pub fn as_link(&self, ted: &Ted) -> Option<Link> {
        let own = ted.link(self.link?);
        link(ted, self, [own.from.interface.port, own.to.interface.port], &|id| ted.link(id))
    }
}

/// The link between two ports, with nothing lit on it.
pub(super) fn link(declared: &Ted, placed: &Placed, ports: [Port; 2], links: Links) -> Option<Link> {
    let (request, route) = placed.paths.first().filter(|(_, route)| !route.hops.is_empty())?;
    let [mut from, mut to] =
        [(&request.source, ports[0]), (&request.destination, ports[1])].map(|(end, port)| LinkEnd::new(end.node, port));
    let band = slot(request, route);
    if band.is_none() {
        from.descriptors = client_layers(request, route, links);
        to.descriptors.clone_from(&from.descriptors);
    }
    let way = |stream| Attributes {
        noise: band.as_ref().and_then(|_| noise(declared, placed, stream, links)).map(Arc::new),
        ..attributes(placed, stream, band.is_none(), links)
    };
    let (forward, reverse) = (way(Stream::Down), request.bidirectional.then(|| way(Stream::Up)));
    Some(Link { forward, reverse, carrier: Some(Arc::new(carrier(placed, links))), ..Link::new(from, to, band) })
}

/// The slices of a frequency slot channel. With a rate, a lightpath is a signal rather than a pipe.
fn slot(request: &Request, route: &Route) -> Option<Band> {
    let width = request.width.filter(|_| request.rate.is_none())?;
    let centre = route.hops.iter().find_map(|hop| match hop.label? {
        Label::Dwdm { spacing, n } => Some(n.saturating_mul(2 * spacing.width().m() as i16)),
        Label::Flexi { n, .. } => Some(n),
        Label::Cwdm { .. } => None,
    })?;
    Some(Band { grid: Grid::Flexi, labels: covered_labels(Grid::Flexi.label(centre, width)).into() })
}

fn client_layers(request: &Request, route: &Route, links: Links) -> Vec<Descriptor> {
    let (first, last) = (route.hops[0], route.hops[route.hops.len() - 1]);
    let (near, far) = (links(first.link), links(last.link));
    let ends = [near.descriptors(near.tail(first.direction)), far.descriptors(far.head(last.direction))];
    let most = request.rates().into_iter().flatten().map(|rate| rate.0).reduce(f64::max).map(Gbps);
    client_descriptors(ends, route.layer, most)
}

fn attributes(placed: &Placed, stream: Stream, is_grey: bool, links: Links) -> Attributes {
    let below = |route: &Route| -> Vec<Option<&Attributes>> {
        let way = |direction: Direction| if stream == Stream::Down { direction } else { direction.opposite() };
        route.hops.iter().map(|hop| links(hop.link).attributes(way(hop.direction))).collect()
    };
    let paths = || placed.paths.iter().map(|(_, route)| below(route));
    // Traffic may be on any of the paths, so the worst counts.
    let worst = |sum: &dyn Fn(&Attributes) -> Option<f64>| {
        let sums = paths().map(|path| path.into_iter().map(|own| sum(own?)).sum::<Option<f64>>());
        sums.reduce(|one, other| Some(one?.max(other?))).flatten()
    };
    let working: u64 = paths().next().into_iter().flatten().flatten().map(|own| u64::from(own.te_metric)).sum();
    let inherited = u32::try_from(working.saturating_sub(1).max(1)).unwrap_or(u32::MAX);
    let mut srlgs: Vec<_> = paths().flatten().flatten().flat_map(|own| own.srlgs.iter().copied()).collect();
    srlgs.sort_unstable();
    srlgs.dedup();
    let rates = placed.paths.iter().map(|(request, _)| request.rates()[usize::from(stream == Stream::Up)]);
    let rate = rates.flatten().map(|rate| rate.0).reduce(f64::min).map(Gbps).filter(|_| is_grey);
    // A patch cord of unknown length does not make that of the whole unknown.
    let length = placed.paths.iter().map(|(_, route)| {
        let lengths = route.hops.iter().zip(below(route)).map(|(hop, own)| match own?.length {
            None if links(hop.link).band.is_none() && route.hops.iter().any(|it| it.label.is_some()) => Some(0.0),
            length => length.map(|km| km.0),
        });
        lengths.sum::<Option<f64>>()
    });
    let length = length.reduce(|one, other| Some(one?.max(other?))).flatten().map(Kilometres);
    Attributes {
        up: placed.broken.is_none() && placed.paths.iter().any(|(request, route)| route.is_up_on(request, links)),
        te_metric: placed.lightpath.advertisement.and_then(|own| own.te_metric).unwrap_or(inherited),
        delay_us: worst(&|own| own.has_delay().then(|| own.metric(Metric::Delay).into())).map(|us| us as u32),
        length,
        srlgs,
        protection: if placed.paths.len() > 1 { ONE_PLUS_ONE } else { LinkProtection::UNPROTECTED },
        reservable: rate,
        unreserved: rate.map(|rate| Box::new([rate; 8])),
        ..Attributes::default()
    }
}

fn noise(declared: &Ted, placed: &Placed, stream: Stream, links: Links) -> Option<Noise> {
    let way = |(_, route): &(Request, Route)| {
        let lines = route.hops.iter().filter_map(|hop| {
            let direction = if stream == Stream::Down { hop.direction } else { hop.direction.opposite() };
            let noise = links(hop.link).attributes(direction).and_then(|own| own.noise.as_deref());
            // A patch cord need have no figures.
            (noise.is_some() || links(hop.link).band.is_some()).then_some(noise)
        });
        let inner = route.hops.iter().skip(1).map(|hop| declared.node(links(hop.link).tail(hop.direction).node));
        let crossings = inner.filter_map(|node| Some(node.crossings.as_ref()?.express)).collect();
        Some(Way { lines: lines.collect::<Option<_>>()?, crossings })
    };
    inherited(&placed.paths.iter().map(way).collect::<Option<Vec<_>>>()?, declared.modes())
}

fn carrier(placed: &Placed, links: Links) -> Carrier {
    let (mut fibres, mut nodes) = (Vec::new(), Vec::new());
    for (request, route) in &placed.paths {
        for hop in &route.hops {
            let link = links(hop.link);
            fibres.push((hop.link, hop.fibre));
            nodes.extend(Some(link.tail(hop.direction).node).filter(|&node| node != request.source.node));
            if let Some(lower) = &link.carrier {
                fibres.extend(&lower.fibres);
                nodes.extend(&lower.nodes);
            }
        }
    }
    fibres.sort_unstable();
    fibres.dedup();
    nodes.sort_unstable();
    nodes.dedup();
    Carrier { lightpath: placed.lightpath.name.clone(), fibres, nodes }
}

/// The lowest port from 1 on that is neither `taken` nor named by the node's equipment, if there is such a one.
pub(super) fn free_port(node: &Node, taken: impl Iterator<Item = Port>) -> Port {
    let (mut node, taken) = (node.clone(), PortSet::from_iter(taken.chain([Port(0)])));
    let first_gap = |set: &PortSet| set.ranges().next().and_then(|run| run.end().checked_add(1)).map(Port);
    let mut runs: Vec<_> = taken.ranges().chain(node.banks.iter().flat_map(|bank| bank.ports.ranges())).collect();
    let least = first_gap(&PortSet::from_ranges(runs.clone()));
    runs.extend(node.restrictions.iter().flat_map(|rule| rule.ports.ranges()));
    runs.extend(switching_sets(&mut node).flat_map(|set| Vec::from_iter(set.ranges())));
    first_gap(&PortSet::from_ranges(runs)).or(least).unwrap_or(Port(0))
}

/// Lets a node switch the port of a lightpath's link as it does the fibre below, unless its matrices name that port.
pub(super) fn join(node: &mut Node, port: Port, fibre: [Port; 2]) {
    if !switching_sets(node).any(|set| set.contains(port)) {
        switching_sets(node).filter(|set| set.names(fibre)).for_each(|set| set.set(port, true));
    }
}

fn switching_sets(node: &mut Node) -> impl Iterator<Item = &mut PortSet> {
    let pairs = node.matrices.iter_mut().flat_map(|matrix| &mut matrix.pairs);
    let pools = node.pools.iter_mut().flat_map(|pool| [&mut pool.in_ports, &mut pool.out_ports]).flatten();
    pairs.flat_map(|pair| [&mut pair.inputs, &mut pair.outputs]).chain(pools)
}
