//! Makes a TED of what an import has found, and makes up what it has not, the same way on every run.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::fmt::Display;
use std::net::{IpAddr, Ipv4Addr};

use gmpls::LabelSet;
use rwa_core::{
    Attributes, Band, Fault, Faults, Interface, Kilometres, Link, LinkEnd, Matrix, MatrixId, MatrixPair, Network, Node,
    NodeId, Occupancy, Port, PortSet, Position, Ted,
};

use super::Format;
use super::Loaded;
use crate::words::counted;

/// A node as a file gives it. Its name need not be unique, and an unspecified router id is made up.
pub(super) struct Site {
    pub node: Node,
    /// How many transceivers it has, each of which gets an add/drop port.
    pub transceivers: u32,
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
    pub metric: Option<u32>,
    pub attributes: Attributes,
    pub used: LabelSet,
}

impl Span {
    pub fn new(from: impl Into<End>, to: impl Into<End>, directed: bool) -> Self {
        let (from, to) = (from.into(), to.into());
        Self { from, to, directed, metric: None, attributes: Attributes::default(), used: LabelSet::new() }
    }
}

pub(super) struct Builder {
    pub band: Option<Band>,
    pub sites: Vec<Site>,
    pub spans: Vec<Span>,
    /// Whether positions are meant as degrees, so that they give lengths.
    pub geographic: bool,
    faults: Vec<Fault>,
    notes: Vec<String>,
    /// How many things of each kind each remark applies to.
    tallies: BTreeMap<(&'static str, &'static str), usize>,
}

impl Builder {
    pub fn new(band: Option<Band>) -> Self {
        let (sites, spans, faults, notes, tallies) = Default::default();
        Self { band, sites, spans, geographic: true, faults, notes, tallies }
    }

    pub fn add_site(&mut self, name: &str) -> NodeId {
        let name = name.split(char::is_control).filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ");
        self.sites.push(Site { node: Node::new(name.trim(), Ipv4Addr::UNSPECIFIED), transceivers: 0 });
        NodeId(self.sites.len() as u32 - 1)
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

    pub fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    /// Counts one more `noun` of which `remark` is true, for a note such as `3 links: left out`.
    pub fn tally(&mut self, noun: &'static str, remark: &'static str) {
        *self.tallies.entry((noun, remark)).or_default() += 1;
    }

    pub fn finish(mut self, format: Format) -> Result<Loaded, Faults> {
        if self.sites.is_empty() && self.faults.is_empty() {
            self.refuse("", format!("this {format} file has no node"), "check that it holds the network");
        }
        if !self.faults.is_empty() {
            return Err(Faults(self.faults));
        }
        self.name_sites();
        self.number_sites();
        self.measure_spans();
        self.weigh_spans();
        let mut network = Network::default();
        network.links = self.links();
        self.add_transceivers(&network.links);
        network.nodes = self.sites.into_iter().map(|site| site.node).collect();
        network.band = self.band;
        let tallies =
            self.tallies.iter().map(|(&(noun, remark), &count)| format!("{}: {remark}", counted(count, noun)));
        self.notes.extend(tallies);
        Ok(Loaded { ted: Ted::new(network)?, format, notes: self.notes })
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

    /// A link of unknown length gets the median metric, so that it is neither a short cut nor shunned.
    fn weigh_spans(&mut self) {
        let known = |span: &Span| span.metric.or(span.attributes.length.map(|km| km.0.round().max(1.0) as u32));
        let mut metrics: Vec<u32> = self.spans.iter().filter_map(known).collect();
        metrics.sort_unstable();
        let median = metrics.get(metrics.len() / 2).copied();
        if self.spans.iter().any(|span| span.metric.is_none() && span.attributes.length.is_some()) {
            self.note("where no TE metric is given, it is the length in km");
        }
        if metrics.len() < self.spans.len() {
            let unknown = counted(self.spans.len() - metrics.len(), "link");
            let guess = median.map_or("1".to_owned(), |median| format!("the median, {median}"));
            self.note(format!("{unknown}: no length or metric is known, so the TE metric is {guess}"));
        }
        for span in &mut self.spans {
            span.attributes.te_metric = known(span).or(median).unwrap_or(1);
        }
    }

    fn links(&mut self) -> Vec<Link> {
        let spans = std::mem::take(&mut self.spans);
        let opposites = opposites(&spans);
        let mut latest_port = vec![0; self.sites.len()];
        let mut links = Vec::with_capacity(spans.len());
        for (index, span) in spans.iter().enumerate() {
            if opposites[index].is_some_and(|opposite| opposite < index) {
                continue;
            }
            if span.from.node == span.to.node {
                self.tally("link", "left out, as both ends are at one node");
                continue;
            }
            let [from, to] = [span.from, span.to].map(|end| {
                let latest = &mut latest_port[end.node.index()];
                *latest += 1;
                let mut link_end = LinkEnd::new(end.node, Port(*latest));
                link_end.interface = Interface { port: end.port.unwrap_or(Port(*latest)), address: end.address };
                link_end
            });
            if span.from.port.is_none() {
                self.tally("link", "ports made up, from 1 at each node in the file's order");
            }
            let back = if span.directed { opposites[index].map(|opposite| &spans[opposite]) } else { Some(span) };
            if back.is_none() {
                self.tally("link", "one-way, as the file has no way back");
            }
            let mut link = Link::new(from, to, self.band.clone());
            link.forward = span.attributes.clone();
            link.reverse = back.map(|back| back.attributes.clone());
            link.fibres[0].forward.occupancy = Occupancy::Used(span.used.clone());
            link.fibres[0].reverse.occupancy = Occupancy::Used(back.unwrap_or(span).used.clone());
            links.push(link);
        }
        links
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

/// For each directed span, the one that runs back. Among parallel spans, those of the same length pair first.
fn opposites(spans: &[Span]) -> Vec<Option<usize>> {
    let mut opposites = vec![None; spans.len()];
    for by_length in [true, false] {
        let mut waiting = HashMap::<_, VecDeque<usize>>::new();
        for (index, span) in spans.iter().enumerate() {
            if !span.directed || opposites[index].is_some() {
                continue;
            }
            let length = span.attributes.length.filter(|_| by_length).map(|km| km.0.to_bits());
            match waiting.get_mut(&(span.to, span.from, length)).and_then(VecDeque::pop_front) {
                Some(other) => (opposites[index], opposites[other]) = (Some(other), Some(index)),
                None => waiting.entry((span.from, span.to, length)).or_default().push_back(index),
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
