//! What one request may do on each fibre.

use gmpls::{Encoding, Grid, Label, LabelSet, Layer, Switching, Width};
use rwa_core::{
    Attributes, Descriptor, Direction, Endpoint, FibreId, Gbps, Hop, Link, LinkId, Metric, Network, NodeId, Port,
    Request, Resource, Scope, Stream,
};

use super::nodes::{Ports, Way, spectrum_of};
use super::rank::Colour;

/// A fibre that the request may take in one direction.
pub struct Step<'a> {
    pub link: LinkId,
    pub fibre: FibreId,
    pub tail: NodeId,
    pub head: NodeId,
    /// Downstream, and then upstream if the request is bidirectional.
    pub ways: Vec<&'a Way<'a>>,
    /// The switching types of the descriptors that fit, at the tail and at the head.
    pub switching: [Vec<Switching>; 2],
    pub metres: u64,
    /// One for each choice of labels.
    pub hops: Vec<Hop>,
}

impl Step<'_> {
    pub fn metric(&self, metric: Metric) -> u64 {
        self.ways[0].attributes.metric(metric).into()
    }

    pub fn takes(&self, resource: &Resource) -> bool {
        let mut own = [Resource::Node(self.head), Resource::Link(self.link), Resource::Fibre(self.link, self.fibre)]
            .into_iter()
            .chain(self.ways.iter().flat_map(|way| &way.attributes.srlgs).map(|&group| Resource::Srlg(group)));
        own.any(|own| own == *resource)
    }
}

/// The channel or the slices under a label.
pub fn footprint(label: Label) -> LabelSet {
    match label {
        Label::Flexi { n, width } => (n - width.m() as i16..=n + width.m() as i16 - 1).into(),
        fixed => (fixed.n()..=fixed.n()).into(),
    }
}

pub fn within(label: Label, set: &LabelSet) -> bool {
    footprint(label).is_subset(set)
}

pub fn rates(request: &Request) -> impl Iterator<Item = Gbps> {
    request.rate.into_iter().chain(request.reverse_rate.filter(|_| request.bidirectional))
}

fn offered(link: &Link, outgoing: Direction) -> Vec<Descriptor> {
    match (&link.tail(outgoing).descriptors[..], &link.band) {
        ([], None) => vec![Descriptor::new(Layer::PACKET)],
        ([], Some(_)) => vec![Descriptor::new(Layer::LAMBDA)],
        (given, _) => given.to_vec(),
    }
}

/// The link that has the endpoint's port, with the component if the port is a component's.
fn pinned(network: &Network, end: &Endpoint) -> Option<(LinkId, Option<FibreId>)> {
    for (link, id) in network.links.iter().zip((0..).map(LinkId)) {
        for outgoing in Direction::BOTH.into_iter().filter(|&outgoing| link.tail(outgoing).node == end.node) {
            let components = link.fibres.iter().map(|fibre| fibre.component.map(|ports| ports.tail(outgoing).port));
            let component = components.zip(0..).find(|&(port, _)| port.is_some() && port == end.port);
            if component.is_some() || Some(link.tail(outgoing).interface.port) == end.port {
                return Some((id, component.map(|(_, index)| FibreId(index))));
            }
        }
    }
    None
}

pub fn layer(network: &Network, request: &Request) -> Layer {
    let pin = pinned(network, &request.source);
    let mut own = Vec::new();
    for (link, id) in network.links.iter().zip((0..).map(LinkId)) {
        for outgoing in Direction::BOTH {
            if link.tail(outgoing).node == request.source.node && pin.is_none_or(|(pinned, _)| pinned == id) {
                own.extend(offered(link, outgoing).iter().map(|offer| (offer.layer.switching, offer.layer.encoding)));
            }
        }
    }
    match (request.layer, request.width, own.into_iter().min()) {
        (Some(layer), _, _) => layer,
        (None, None, Some((switching, encoding))) => Layer { switching, encoding },
        _ => Layer::LAMBDA,
    }
}

fn fits(offer: &Descriptor, lsp: Layer, request: &Request, transit: bool) -> bool {
    let max = offer.max_lsp.map(|levels| levels[request.setup_priority.index()]);
    let between = |low: Option<Gbps>| {
        rates(request).all(|rate| low.is_none_or(|low| low.fits(rate)) && max.is_none_or(|max| rate.fits(max)))
    };
    let transparent: &[Encoding] = match (lsp.switching, lsp.encoding) {
        (Switching::Lsc, Encoding::Fiber) => return false,
        (Switching::Lsc, _) => &[Encoding::Lambda],
        (Switching::Fsc, Encoding::Fiber) => &[Encoding::Fiber],
        (Switching::Fsc, _) => &[Encoding::Lambda, Encoding::Fiber],
        _ => &[],
    };
    let carries = if transparent.contains(&offer.layer.encoding) {
        between(None)
    } else if offer.layer.encoding == lsp.encoding {
        between(if transparent.is_empty() { offer.min_lsp } else { max })
    } else {
        let ethernet_over_tdm = lsp == Layer { switching: Switching::Tdm, encoding: Encoding::Ethernet };
        transit && ethernet_over_tdm && offer.layer.encoding == Encoding::Sdh && between(offer.min_lsp)
    };
    carries && if transit { offer.layer.switching == lsp.switching } else { offer.layer.switching <= lsp.switching }
}

fn admits(attributes: &Attributes, request: &Request, layer: Layer, rate: Option<Gbps>) -> bool {
    let (groups, wanted) = (attributes.admin_groups, request.affinities);
    let left = attributes.unreserved.as_ref().map(|levels| levels[request.setup_priority.index()]);
    let refused = wanted.exclude_any & groups != 0
        || wanted.include_all & !groups != 0
        || (wanted.include_any != 0 && wanted.include_any & groups == 0)
        || (request.protection.0 != 0 && request.protection.0 & attributes.protection.0 == 0)
        || (layer.switching < Switching::Lsc && rate.zip(left).is_some_and(|(rate, left)| !rate.fits(left)));
    !refused
}

pub fn steps<'a>(network: &Network, request: &Request, ports: &'a Ports, layer: Layer, width: Width) -> Vec<Step<'a>> {
    let ends = [&request.source, &request.destination].map(|end| (end, pinned(network, end)));
    let mut steps = Vec::new();
    for down in &ports.ways {
        let (link, tail, head) = (&network.links[down.link.index()], down.start.node, down.end.node);
        let up = ports.ways.iter().find(|up| (up.link, up.fibre, up.end.node) == (down.link, down.fibre, tail));
        let ways = match up {
            _ if !request.bidirectional => vec![down],
            Some(up) => vec![down, up],
            None => continue,
        };
        let switching = [down.direction, down.direction.opposite()].map(|outgoing| {
            let transit = ends.iter().all(|(end, _)| end.node != link.tail(outgoing).node);
            let offers = offered(link, outgoing).into_iter().filter(|offer| fits(offer, layer, request, transit));
            offers.map(|offer| offer.layer.switching).collect::<Vec<_>>()
        });
        let metres = ways.iter().filter_map(|way| way.attributes.length).map(super::metres).max().unwrap_or(0);
        let mut step =
            Step { link: down.link, fibre: down.fibre, tail, head, ways, switching, metres, hops: Vec::new() };

        let mut with_rates = step.ways.iter().zip([request.rate, request.reverse_rate.or(request.rate)]);
        if step.switching.iter().any(Vec::is_empty)
            || link.fibres[down.fibre.index()].busy
            || request.exclude.iter().any(|resource| step.takes(resource))
            || !with_rates.all(|(way, rate)| admits(way.attributes, request, layer, rate))
        {
            continue;
        }
        let mut hops = labelled_hops(&step, request, ports, layer, width);
        for (end, pin) in ends.iter().filter(|(end, _)| end.node == tail || end.node == head) {
            hops.retain(|hop| match (pin, end.port) {
                (Some((link, fibre)), _) => hop.link == *link && fibre.is_none_or(|fibre| fibre == hop.fibre),
                (None, Some(port)) => ports.adds_or_drops(end.node, port, &step, hop),
                (None, None) => true,
            });
            hops.retain(|hop| !bank_ports(network, ports, end, &step, hop).is_empty());
        }
        step.hops = hops;
        steps.push(step);
    }
    steps
}

/// Each port of its banks that an end could take for a hop, or just `None` if it needs none.
pub fn bank_ports(network: &Network, ports: &Ports, end: &Endpoint, step: &Step, hop: &Hop) -> Vec<Option<Port>> {
    let banks = &network.nodes[end.node.index()].banks;
    if banks.is_empty() || hop.label.is_none() || end.port.is_some() && pinned(network, end).is_none() {
        return vec![None];
    }
    let all = banks.iter().flat_map(|bank| bank.ports.ranges()).flatten().map(Port);
    all.filter(|&port| ports.adds_or_drops(end.node, port, step, hop)).map(Some).collect()
}

fn labelled_hops(step: &Step, request: &Request, ports: &Ports, layer: Layer, width: Width) -> Vec<Hop> {
    let labels_of = |way: &Way, stream| -> Vec<Option<Label>> {
        match (way.band, layer.switching) {
            (Some(band), Switching::Fsc) if way.spectrum.free(band) != band.labels => Vec::new(),
            (Some(_), Switching::Lsc) => {
                let allowed =
                    |&label: &Label| ports.lets_out_and_in(way, label) && keeps_limits(request, step, stream, label);
                open_labels(way, request, width).into_iter().filter(allowed).map(Some).collect()
            }
            _ => vec![None],
        }
    };
    let upstream = step.ways.get(1).map_or(vec![None], |way| labels_of(way, Stream::Up));
    let mut hops = Vec::new();
    for label in labels_of(step.ways[0], Stream::Down) {
        for &up in upstream.iter().filter(|&&up| up == label || request.split_labels || !request.bidirectional) {
            let mut hop = Hop::new(step.link, step.ways[0].direction, step.fibre);
            (hop.label, hop.upstream_label) = (label, up);
            hops.push(hop);
        }
    }
    hops
}

fn open_labels(way: &Way, request: &Request, width: Width) -> Vec<Label> {
    let (band, priority) = (way.band.unwrap(), request.setup_priority.index());
    let free = way.spectrum.by_priority.as_ref().map_or(way.spectrum.free(band), |sets| sets[priority].clone());
    let shared = way.spectrum.shared_backup.as_deref().map_or(&[][..], |sets| sets);
    let open = match shared.get(priority) {
        Some(own) if request.backup => free.union(own),
        _ => shared.iter().fold(free, |free, reserved| free.difference(reserved)),
    };
    let label = |n| match band.grid {
        Grid::Dwdm(spacing) => (width.ghz() <= spacing.width().ghz()).then_some(Label::Dwdm { spacing, n }),
        Grid::Cwdm => Some(Label::Cwdm { n }),
        Grid::Flexi => Some(Label::Flexi { n, width }),
    };
    open.iter().filter_map(label).filter(|&label| within(label, &open)).collect()
}

fn keeps_limits(request: &Request, step: &Step, stream: Stream, label: Label) -> bool {
    let mut scopes = vec![Scope::Everywhere, Scope::Link(step.link), Scope::Fibre(step.link, step.fibre)];
    scopes.extend((step.tail == request.source.node).then_some(Scope::FirstLink));
    scopes.extend((step.head == request.destination.node).then_some(Scope::LastLink));
    request.label_limits.iter().all(|limit| {
        let slots = limit.slots.iter().flat_map(|(width, centres)| centres.iter().map(|n| limit.grid.label(n, *width)));
        let mut theirs = slots
            .chain(limit.labels.iter().filter(|_| limit.grid != Grid::Flexi).map(|n| limit.grid.label(n, Width::MIN)));
        let centred = limit.labels.iter().any(|n| Colour::new(limit.grid, n) == Colour::of(Some(label)));
        let named = match (limit.grid, label) {
            (Grid::Flexi, _) if limit.slots.is_empty() => centred,
            _ if limit.exclude => {
                let (low, high) = spectrum_of(label);
                theirs.map(spectrum_of).any(|(start, end)| start < high && low < end)
            }
            (Grid::Flexi, Label::Flexi { .. }) => theirs.any(|slot| slot == label),
            _ => centred,
        };
        limit.optional
            || !scopes.contains(&limit.scope)
            || limit.stream.unwrap_or(stream) != stream
            || named != limit.exclude
    })
}
