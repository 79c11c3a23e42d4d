//! Makes a TED of what an import has found, and makes up what it has not, the same way on every run.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::net::{IpAddr, Ipv4Addr};

use gmpls::LabelSet;
use rwa_core::{
    Attributes, Band, Component, Descriptor, Fault, Faults, Fibre, Gbps, Interface, Kilometres, Link, LinkEnd, Matrix,
    MatrixId, MatrixPair, Mode, Names, Network, Node, NodeId, Occupancy, Part, Port, PortSet, Position, Srlg, Ted,
    TypedFault,
};

use super::srlgs::SrlgLists;
use super::{Format, Loaded, metrics};
use crate::account::Ledger;
use crate::bandwidth::cap_lsps;
use crate::format::resolve::lowest_free_port;
use crate::naming::{enrol, tidy};

/// A node as a file gives it. Its name need not be unique, and an unspecified router id is made up.
pub(super) struct Site {
    pub node: Node,
    /// How many transceivers it has, each of which gets an add/drop port.
    pub transceivers: u32,
    /// The links of a node that is down are down.
    pub up: bool,
    /// Names that it gets as aliases, unless they fit another node too.
    pub hints: Vec<String>,
}

/// One end of a span. A port that is not given is made up.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct End {
    pub node: NodeId,
    pub port: Option<Port>,
    pub address: Option<IpAddr>,
}

impl From<NodeId> for End {
    fn from(node: NodeId) -> Self {
        Self { node, port: None, address: None }
    }
}

/// A link, or one direction of a link, as a file gives it.
#[derive(Clone)]
pub(super) struct Span {
    pub from: End,
    pub to: End,
    /// A directed span and its opposite become one link.
    pub directed: bool,
    /// The TE metric, which otherwise follows from the length.
    pub metric: Option<f64>,
    pub attributes: Attributes,
    /// The largest LSP of a packet link.
    pub max_lsp: Option<Gbps>,
    pub used: LabelSet,
    /// The labels that it supports, if they are not those of the network's grid.
    pub labels: Option<LabelSet>,
    /// A name that it shares with its opposite.
    pub cable: Option<String>,
    /// Where the file has it, for a fault.
    pub place: Option<String>,
    /// What its `from` end can switch.
    pub descriptors: Vec<Descriptor>,
    /// The fibres of a bundle, whose labels stand in place of `used`.
    pub components: Vec<Strand>,
}

/// One direction of a component of a bundle.
#[derive(Clone)]
pub(super) struct Strand {
    pub from: End,
    pub to: End,
    pub up: bool,
    pub used: LabelSet,
}

impl Span {
    pub fn new(from: impl Into<End>, to: impl Into<End>, directed: bool) -> Self {
        let (metric, attributes, max_lsp, used, labels, cable, place, descriptors, components) = Default::default();
        Self {
            from: from.into(),
            to: to.into(),
            directed,
            metric,
            attributes,
            max_lsp,
            used,
            labels,
            cable,
            place,
            descriptors,
            components,
        }
    }
}

pub(super) struct Builder {
    pub band: Option<Band>,
    pub modes: Vec<Mode>,
    pub sites: Vec<Site>,
    pub spans: Vec<Span>,
    /// Whether positions are meant as degrees, so that they give lengths.
    pub geographic: bool,
    pub srlg_lists: SrlgLists,
    pub srlg_names: Names<Srlg>,
    /// Whether the `state` of some link is a status, and the fault of one that is not.
    pub states: (bool, Option<Fault>),
    pub ledger: Ledger,
    faults: Vec<Fault>,
}

impl Builder {
    pub fn new(band: Option<Band>) -> Self {
        let (modes, sites, spans, srlg_lists, srlg_names, states, ledger, faults) = Default::default();
        Self { band, modes, sites, spans, geographic: true, srlg_lists, srlg_names, states, ledger, faults }
    }

    pub fn add_site(&mut self, name: &str) -> NodeId {
        let node = Node::new(tidy(name), Ipv4Addr::UNSPECIFIED);
        self.sites.push(Site { node, transceivers: 0, up: true, hints: Vec::new() });
        NodeId(self.sites.len() as u32 - 1)
    }

    /// The port that has this number or name.
    pub fn port(&mut self, node: NodeId, text: &str) -> Option<Port> {
        let number = tidy(text.strip_suffix(".0").unwrap_or(text)).parse().ok().map(Port);
        number.or_else(|| enrol(&mut self.node(node).port_names, &tidy(text), Port).ok())
    }

    /// Names an SRLG that the file has numbered.
    pub fn name_srlg(&mut self, srlg: Srlg, name: &str) {
        if !tidy(name).is_empty() && self.srlg_names.insert(srlg, &tidy(name)).is_err() {
            self.ledger.leave_out("SRLG name", "for being a number, or another group's too");
        }
    }

    pub fn node(&mut self, id: NodeId) -> &mut Node {
        &mut self.sites[id.index()].node
    }

    pub fn refuse(&mut self, place: impl Display, problem: impl Into<String>, fix: impl Into<String>) {
        self.faults.push(Fault::new(place, problem).with_fix(fix));
    }

    /// The value, or `None` with its fault noted.
    pub fn keep<T>(&mut self, result: Result<T, Fault>) -> Option<T> {
        result.map_err(|fault| self.faults.push(fault)).ok()
    }

    pub fn fault_count(&self) -> usize {
        self.faults.len()
    }

    /// Says what was assumed.
    pub fn note(&mut self, note: impl Into<String>) {
        self.ledger.assume(note);
    }

    /// Counts one more `noun` of which `remark` is assumed.
    pub fn tally(&mut self, noun: &'static str, remark: &'static str) {
        self.ledger.tally(noun, remark);
    }

    /// For a file that does not say whether its links run both ways. If each has its opposite, the two are one link,
    /// which would otherwise pass for a diverse pair.
    pub fn infer_directions(&mut self) {
        let mut counts = HashMap::<_, usize>::new();
        for span in self.spans.iter().filter(|span| !span.directed && span.from.node != span.to.node) {
            *counts.entry((span.from, span.to)).or_default() += 1;
        }
        let back = |&(from, to): &(End, End)| counts.get(&(to, from)).copied().unwrap_or(0);
        if !counts.is_empty() && counts.iter().all(|(ends, &count)| back(ends) == count) {
            self.spans.iter_mut().for_each(|span| span.directed = true);
            return self.note("every link is listed once for each direction, so opposite ones are one link");
        }
        for _ in 0..counts.iter().map(|(ends, &count)| back(ends).min(count)).sum::<usize>() / 2 {
            self.tally("link", "parallel to one that is listed the other way, as each runs both ways");
        }
    }

    pub fn finish(mut self, format: Format) -> Result<Loaded, Faults> {
        if self.sites.is_empty() && self.faults.is_empty() {
            self.refuse("", format!("this {format} file has no node"), "check that it holds the network");
        }
        if !self.faults.is_empty() {
            return Err(Faults(self.faults));
        }
        self.name_sites();
        self.add_aliases();
        self.number_sites();
        self.measure_spans();
        metrics::weigh(&mut self.spans, &mut self.ledger);
        self.srlg_lists.resolve(&mut self.spans, &mut self.srlg_names, &mut self.ledger)?;
        let (links, places) = self.links();
        let mut network = Network::default();
        network.links = links;
        self.add_transceivers(&network.links);
        network.srlg_names = self.srlg_names;
        network.nodes = self.sites.into_iter().map(|site| site.node).collect();
        (network.band, network.modes) = (self.band, self.modes);
        let ted = Ted::with_typed_faults(network).map_err(|faults| in_the_file(faults, &places))?;
        Ok(Loaded::new(ted, format, self.ledger.close()))
    }

    fn name_sites(&mut self) {
        let given: HashSet<String> = self.sites.iter().map(|site| site.node.name.clone()).collect();
        let mut latest_suffix = HashMap::new();
        for index in 0..self.sites.len() {
            let name = &mut self.sites[index].node.name;
            let suffix = latest_suffix.entry(name.clone()).or_insert(0);
            *suffix += 1;
            if *suffix > 1 {
                while given.contains(&format!("{name}-{suffix}")) {
                    *suffix += 1;
                }
                *name = format!("{name}-{suffix}");
                self.tally("node", "the name was taken, and got a suffix such as -2");
            }
        }
    }

    fn add_aliases(&mut self) {
        let mut owners = HashMap::<_, HashSet<usize>>::new();
        for (index, Site { node, hints, .. }) in self.sites.iter_mut().enumerate() {
            *hints = hints.iter().map(|hint| tidy(hint)).filter(|hint| !hint.is_empty()).collect();
            for name in hints.iter().chain(&node.aliases).chain([&node.name]) {
                owners.entry(name.clone()).or_default().insert(index);
            }
        }
        for Site { node, hints, .. } in &mut self.sites {
            for hint in hints.drain(..).filter(|hint| *hint != node.name) {
                if owners[&hint].len() > 1 {
                    self.ledger.leave_out("name", "which would stand for several nodes");
                } else if !node.aliases.contains(&hint) {
                    node.aliases.push(hint);
                }
            }
        }
    }

    fn number_sites(&mut self) {
        let given: HashSet<Ipv4Addr> = self.sites.iter().map(|site| site.node.router_id).collect();
        let looks_like_a_host = |address: &Ipv4Addr| !matches!(address.octets()[3], 0 | 255);
        let all = (Ipv4Addr::new(10, 0, 0, 1).to_bits()..).map(Ipv4Addr::from_bits).filter(looks_like_a_host);
        let unnumbered = self.sites.iter_mut().filter(|site| site.node.router_id.is_unspecified());
        let count =
            unnumbered.zip(all.filter(|id| !given.contains(id))).map(|(site, id)| site.node.router_id = id).count();
        (0..count).for_each(|_| self.tally("node", "router id made up, from 10.0.0.1 in the file's order"));
    }

    fn measure_spans(&mut self) {
        let on_earth = |position: Position| position.longitude.abs() <= 360.0 && position.latitude.abs() <= 90.0;
        if !self.geographic || !self.sites.iter().filter_map(|site| site.node.position).all(on_earth) {
            return self.note("the positions are not degrees, so no length comes from them");
        }
        for index in 0..self.spans.len() {
            let span = &mut self.spans[index];
            let ends = [span.from, span.to].map(|end| self.sites[end.node.index()].node.position);
            if let ([Some(from), Some(to)], None) = (ends, span.attributes.length) {
                span.attributes.length = Some(great_circle(from, to));
                self.tally("link", "length taken as the great circle between its ends");
            }
        }
    }

    /// The links, and where the file has each.
    fn links(&mut self) -> (Vec<Link>, Vec<Option<String>>) {
        let spans = std::mem::take(&mut self.spans);
        let opposites = opposites(&spans);
        let ends = spans.iter().flat_map(|span| [span.from, span.to]);
        let given: HashSet<_> = ends.filter_map(|end| Some((end.node, end.port?))).collect();
        let mut latest_port = vec![Port(0); self.sites.len()];
        let (mut links, mut places) = (Vec::with_capacity(spans.len()), Vec::with_capacity(spans.len()));
        for (index, span) in spans.iter().enumerate() {
            if opposites[index].is_some_and(|opposite| opposite < index) {
                continue;
            }
            if span.from.node == span.to.node {
                self.ledger.leave_out("link", "as both ends are at one node");
                continue;
            }
            let [from, to] = [span.from, span.to].map(|end| {
                let latest = &mut latest_port[end.node.index()];
                let port = end.port.unwrap_or_else(|| {
                    *latest = lowest_free_port(*latest, |port| given.contains(&(end.node, port)));
                    *latest
                });
                let mut link_end = LinkEnd::new(end.node, port);
                link_end.interface = Interface { port, address: end.address };
                link_end
            });
            if span.from.port.and(span.to.port).is_none() {
                self.tally("link", "ports made up, from 1 at each node in the file's order");
            }
            let back = if span.directed { opposites[index].map(|opposite| &spans[opposite]) } else { Some(span) };
            if back.is_none() {
                self.tally("link", "one-way, as the file has no way back");
            }
            let own = [Some(span), back].into_iter().flatten().filter_map(|way| way.labels.clone());
            let labels = own.reduce(|forth, back| forth.intersection(&back));
            let band = self.band.clone().map(|band| Band { labels: labels.unwrap_or(band.labels), ..band });
            let mut link = Link::new(from, to, band);
            link.forward = span.attributes.clone();
            link.reverse = back.map(|back| back.attributes.clone());
            link.fibres[0].forward.occupancy = Occupancy::Used(span.used.clone());
            link.fibres[0].reverse.occupancy = Occupancy::Used(back.unwrap_or(span).used.clone());
            if let Some(fibres) = bundle(span, back) {
                link.fibres = fibres;
            }
            link.from.descriptors.clone_from(&span.descriptors);
            link.to.descriptors.clone_from(&back.unwrap_or(span).descriptors);
            if link.band.is_none() {
                cap_lsps(&mut link.from, &link.forward, span.max_lsp);
                link.reverse.iter().for_each(|way| cap_lsps(&mut link.to, way, back.and_then(|back| back.max_lsp)));
            }
            let has_its_nodes = [span.from, span.to].iter().all(|end| self.sites[end.node.index()].up);
            link.reverse.iter_mut().chain([&mut link.forward]).for_each(|way| way.up &= has_its_nodes);
            if link.reverse.iter().chain([&link.forward]).any(|way| !way.up) {
                self.tally("link", "down, as it or one of its ends is not in service");
            }
            links.push(link);
            places.push(span.place.clone());
        }
        (links, places)
    }

    /// A matrix is what says that a port exists: here, one that joins the line ports and the add/drop ports.
    fn add_transceivers(&mut self, links: &[Link]) {
        let mut lines = vec![0; self.sites.len()];
        links.iter().flat_map(|link| [&link.from, &link.to]).for_each(|end| lines[end.node.index()] += 1);
        for (site, lines) in self.sites.iter_mut().zip(lines).filter(|(site, _)| site.transceivers > 0) {
            let before_first = u32::next_multiple_of(lines, 100).max(100);
            let ports = PortSet::from_ranges([1..=lines, before_first + 1..=before_first + site.transceivers]);
            let pairs = vec![MatrixPair { inputs: ports.clone(), outputs: ports, both_ways: false }];
            site.node.matrices.push(Matrix { id: MatrixId(1), switched: true, pairs });
        }
    }
}

/// The fibres of a link that is a bundle. A component that only one direction lists is down in the other.
fn bundle(forth: &Span, back: Option<&Span>) -> Option<Vec<Fibre>> {
    let mut pairs: Vec<_> = forth.components.iter().map(|it| ([it.from, it.to], [Some(it), None])).collect();
    let positions: HashMap<_, _> = pairs.iter().enumerate().map(|(index, (ends, _))| (*ends, index)).collect();
    for strand in back.iter().flat_map(|back| &back.components) {
        match positions.get(&[strand.to, strand.from]) {
            Some(&index) => pairs[index].1[1] = Some(strand),
            None => pairs.push(([strand.to, strand.from], [None, Some(strand)])),
        }
    }
    let fibres = pairs.into_iter().map(|(ends, strands)| {
        let [from, to] = ends.map(|end| Interface { port: end.port.unwrap_or(Port(0)), address: end.address });
        let mut fibre = Fibre::default();
        fibre.component = Some(Component { from, to });
        let ways = [
            (&mut fibre.forward, forth, strands[0]),
            (&mut fibre.reverse, back.unwrap_or(forth), strands[usize::from(back.is_some())]),
        ];
        for (spectrum, span, strand) in ways {
            spectrum.up = strand.map_or(span.components.is_empty(), |strand| strand.up);
            spectrum.occupancy = Occupancy::Used(strand.map_or(&span.used, |strand| &strand.used).clone());
        }
        fibre
    });
    Some(fibres.collect::<Vec<_>>()).filter(|fibres| !fibres.is_empty())
}

/// Names links by their place in the file, rather than in a TED that was never written.
fn in_the_file(faults: Vec<TypedFault>, places: &[Option<String>]) -> Faults {
    let place_of = |part| if let Some(Part::Link(id)) = part { places[id.index()].as_ref() } else { None };
    let placed = faults.into_iter().map(|fault| {
        let Some(place) = place_of(Some(fault.part)) else { return fault.into() };
        let problem = match (fault.within_part.problem.split_once(" is also links["), place_of(fault.clashes_with)) {
            (Some((what, _)), Some(other)) => format!("{what} is also in {other}"),
            _ => fault.within_part.problem.clone(),
        };
        Fault { place: place.clone(), problem, ..fault.within_part }
    });
    Faults(placed.collect())
}

/// For each directed span, the one that runs back. Parallel spans pair by cable, then by the nearest length.
fn opposites(spans: &[Span]) -> Vec<Option<usize>> {
    /// Only so many parallel spans are compared with each other at a time.
    const AT_ONCE: usize = 64;
    let mut ways = HashMap::<_, Vec<usize>>::new();
    for (index, span) in spans.iter().enumerate().filter(|(_, span)| span.directed) {
        ways.entry((span.from, span.to)).or_default().push(index);
    }
    let km = |index: usize| spans[index].attributes.length.map_or(-1.0, |km| km.0);
    ways.values_mut().for_each(|parallel| parallel.sort_by(|&one, &other| km(one).total_cmp(&km(other))));
    let misfit = |&(one, other): &(usize, usize)| {
        (spans[one].cable.is_none() || spans[one].cable != spans[other].cable, (km(one) - km(other)).abs().to_bits())
    };
    let mut opposites = vec![None; spans.len()];
    for (&(from, to), forth) in &ways {
        let Some(back) = ways.get(&(to, from)).filter(|back| forth[0] <= back[0]) else { continue };
        for (forth, back) in forth.chunks(AT_ONCE).zip(back.chunks(AT_ONCE)) {
            let mut pairs: Vec<_> = forth.iter().flat_map(|&one| back.iter().map(move |&other| (one, other))).collect();
            pairs.sort_by_key(misfit);
            for (one, other) in pairs {
                if one != other && opposites[one].or(opposites[other]).is_none() {
                    (opposites[one], opposites[other]) = (Some(other), Some(one));
                }
            }
        }
    }
    opposites
}

/// The haversine formula, to the nearest 10 m, so that every platform's sine gives the same TED.
fn great_circle(from: Position, to: Position) -> Kilometres {
    const EARTH_RADIUS_KM: f64 = 6371.0088;
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let parallels = from.latitude.to_radians().cos() * to.latitude.to_radians().cos();
    let angle = haversine(to.latitude - from.latitude) + parallels * haversine(to.longitude - from.longitude);
    Kilometres((2.0 * EARTH_RADIUS_KM * angle.sqrt().min(1.0).asin() * 100.0).round() / 100.0)
}

/// A sum of lengths, to the nearest metre.
pub(super) fn rounded(km: f64) -> Kilometres {
    Kilometres((km * 1000.0).round() / 1000.0)
}
