//! Small networks with lightpaths, and the queries that made them.

use std::collections::HashMap;

use gmpls::{Grid, Layer, Spacing, Width};
use pce_service::reroute::{Impact, WhatIf};
use pce_service::{Area, Excluded, PathQuery, PathSpec, Service};
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rwa_core::{
    Advertisement, Band, Diversity, Engine, Gbps, Lightpath, Link, LinkEnd, LinkId, Network, Node, NodeId, Placed,
    Port, Resource, Route, Srlg, StoredPath, Ted,
};

pub struct Plant {
    pub ted: Ted,
    pub queries: HashMap<String, PathQuery>,
}

pub fn channels(count: i16) -> Band {
    Band { grid: Grid::Dwdm(Spacing::Ghz50), labels: (0..=count - 1).into() }
}

pub fn slices(count: i16) -> Band {
    Band { grid: Grid::Flexi, labels: (0..=count - 1).into() }
}

fn letter(node: u32) -> String {
    char::from(b'A' + node as u8).to_string()
}

/// Links such as `AB1 BC5`: two nodes and a metric. A link's port at both ends is its position, from 1.
pub fn network(links: &str, band: &Band) -> Network {
    let mut network = Network::default();
    for (port, word) in (1..).zip(links.split_whitespace()) {
        let [from, to] = [0, 1].map(|end| LinkEnd::new(NodeId((word.as_bytes()[end] - b'A').into()), Port(port)));
        let mut link = Link::new(from, to, Some(band.clone()));
        link.forward.te_metric = word[2..].parse().unwrap();
        link.reverse = Some(link.forward.clone());
        network.links.push(link);
    }
    let last = network.links.iter().map(|link| link.from.node.0.max(link.to.node.0)).max().unwrap();
    network.nodes = (0..=last).map(|node| Node::new(letter(node), [10, 0, 0, 1 + node as u8].into())).collect();
    network
}

pub fn add_risk(link: &mut Link, group: u32) {
    link.reverse.iter_mut().chain([&mut link.forward]).for_each(|way| way.srlgs.push(Srlg(group)));
}

/// Bidirectional, between two letters.
pub fn wave(ends: &str, gbps: Option<f64>) -> PathSpec {
    let mut spec = PathSpec::new(&ends[..1], &ends[1..]);
    (spec.bidirectional, spec.bandwidth.rate, spec.layer) = (true, gbps.map(Gbps), Some(Layer::LAMBDA.into()));
    spec
}

pub fn slot(ends: &str, m: u16) -> PathSpec {
    let mut spec = wave(ends, None);
    spec.bandwidth.width = Width::new(m);
    spec
}

pub fn packets(ends: &str, gbps: f64) -> PathSpec {
    let mut spec = wave(ends, Some(gbps));
    spec.layer = Some(Layer::PACKET.into());
    spec
}

pub fn excluding(mut spec: PathSpec, node: &str) -> PathSpec {
    spec.exclude.push(Excluded::Nodes(Area::Place(node.into())).into());
    spec
}

pub fn pair(spec: PathSpec) -> PathQuery {
    let (mut query, mut diversity) = (PathQuery::new(vec![spec; 2]), Diversity::default());
    diversity.members = vec![0, 1];
    query.diversity.push(diversity);
    query
}

pub fn link(id: u32) -> Resource {
    Resource::Link(LinkId(id))
}

pub fn nodes(ted: &Ted, route: &Route) -> String {
    route.nodes(ted).map(|node| ted.node(node).name.as_str()).collect()
}

impl Plant {
    pub fn new(network: Network) -> Self {
        Self { ted: Ted::new(network).unwrap(), queries: HashMap::new() }
    }

    pub fn try_add(&mut self, name: &str, query: PathQuery, is_link: bool) -> bool {
        let answer = Service::with_ted(Engine::default(), self.ted.clone()).answer(&query).unwrap();
        let paths: Vec<_> = answer.paths().map(|it| StoredPath::of(&self.ted, &it.request, &it.route)).collect();
        if paths.is_empty() {
            return false;
        }
        let mut lightpath = Lightpath::new(name, paths);
        (lightpath.advertisement, lightpath.query) = (is_link.then(Advertisement::default), Some("{}".into()));
        self.ted.add_lightpath(lightpath).unwrap();
        self.queries.insert(name.to_owned(), query);
        true
    }

    pub fn add(&mut self, name: &str, query: impl Into<PathQuery>) {
        assert!(self.try_add(name, query.into(), false), "{name} has no path");
    }

    pub fn advertise(&mut self, name: &str, query: impl Into<PathQuery>) {
        assert!(self.try_add(name, query.into(), true), "{name} has no path");
    }

    pub fn queries(&self) -> impl Fn(&Ted, &Placed) -> Result<PathQuery, String> + Sync {
        |_, placed| self.queries.get(&placed.lightpath.name).cloned().ok_or_else(|| "it is gone".to_owned())
    }

    pub fn fail<T>(&self, failed: &[Resource], look: impl FnOnce(Impact) -> T) -> T {
        look(WhatIf::new(Engine::default(), &self.ted, &self.queries()).fail(failed).unwrap())
    }

    /// A ring with chords and ducts, filled with lightpaths, some of them links with packet LSPs on them.
    ///
    /// No two routes cost the same, so that a search has one right answer.
    pub fn random(seed: u64) -> Self {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let count = rng.random_range(4..=6);
        let ends = |rng: &mut SmallRng| {
            let from = rng.random_range(0..count);
            letter(from) + &letter((from + rng.random_range(1..count)) % count)
        };
        let mut links: Vec<_> = (0..count).map(|node| letter(node) + &letter((node + 1) % count)).collect();
        links.extend((0..rng.random_range(1..=3)).map(|_| ends(rng)));
        links.shuffle(rng);
        let links: Vec<_> = (1..).zip(links).map(|(index, ends)| format!("{ends}{}", 1 << index)).collect();
        let mut network = network(&links.join(" "), &channels(rng.random_range(2..=5)));
        for link in &mut network.links {
            (1..=2).filter(|_| rng.random_bool(0.25)).for_each(|group| add_risk(link, group));
        }
        let mut plant = Self::new(network);
        for index in 0..14 {
            let rate = [None, Some(100.0), Some(400.0)][rng.random_range(0..3)];
            let mut spec = wave(&ends(rng), rate);
            let is_link = rate.is_some() && rng.random_bool(0.6);
            spec.bidirectional = is_link || rng.random_bool(0.5);
            spec.priority = gmpls::Priority::new(rng.random_range(0..2)).unwrap();
            if rng.random_bool(0.3) {
                spec = excluding(spec, &letter(rng.random_range(0..count)));
            }
            plant.try_add(&format!("w{index}"), if rng.random_bool(0.2) { pair(spec) } else { spec.into() }, is_link);
        }
        for index in 0..8 {
            let mut spec = packets(&ends(rng), [40.0, 60.0][rng.random_range(0..2)]);
            if rng.random_bool(0.3) {
                spec = excluding(spec, &letter(rng.random_range(0..count)));
            }
            plant.try_add(&format!("p{index}"), spec.into(), false);
        }
        plant
    }

    /// Each link, node and SRLG.
    pub fn places(&self) -> Vec<Resource> {
        let links = self.ted.declared().links().map(|(id, _)| Resource::Link(id));
        let nodes = self.ted.nodes().map(|(id, _)| Resource::Node(id));
        links.chain(nodes).chain([1, 2].map(|group| Resource::Srlg(Srlg(group)))).collect()
    }
}
