//! Lightpaths as links, against sums that are worked out anew from their stored hops.

use std::collections::{BTreeMap, BTreeSet};

use gmpls::{Grid, Label, Layer, Spacing};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rwa_core::{
    Advertisement, Bank, Direction, Diversity, Engine, Gbps, Kilometres, LabelLimit, Lightpath, LightpathError, Link,
    LinkId, Metric, Network, NodeId, Request, Resource, Route, Scope, Srlg, State, StoredHop, StoredPath, Synchronised,
    Ted, check,
};

use crate::build::{chain, join, labels, network, ports, request, ted, width};
use crate::generate::seeds;

const NODES: u32 = 5;

/// A link of either kind, by the name of its lightpath or else its id.
type Name = Result<String, LinkId>;

/// What is lit, by name.
struct Simple {
    declared: Ted,
    lit: BTreeMap<String, Lightpath>,
}

impl Simple {
    fn link_of(&self, hop: &StoredHop) -> Name {
        let declared =
            || self.declared.attachment(self.declared.node_named(&hop.from).unwrap(), hop.port).unwrap().link;
        hop.lightpath.clone().ok_or_else(declared)
    }

    /// The declared links below a link, with repeats.
    fn fibres(&self, link: &Name) -> Vec<LinkId> {
        match link {
            Ok(name) => self.lit[name].paths[0].hops.iter().flat_map(|hop| self.fibres(&self.link_of(hop))).collect(),
            Err(id) => vec![*id],
        }
    }

    fn depth(&self, lightpath: &Lightpath) -> usize {
        1 + lightpath.carriers().map(|name| self.depth(&self.lit[name])).max().unwrap_or(0)
    }

    fn is_up(&self, link: &Name) -> bool {
        self.fibres(link).iter().all(|&id| self.declared.link(id).forward.up)
    }

    /// All that a link depends on, with its ends.
    fn risks(&self, link: &Name) -> BTreeSet<Resource> {
        let of = |id| {
            let Link { from, to, forward, .. } = self.declared.link(id);
            [Resource::Link(id), Resource::Node(from.node), Resource::Node(to.node), Resource::Srlg(forward.srlgs[0])]
        };
        self.fibres(link).into_iter().flat_map(of).collect()
    }

    /// The labels and the rates on a link, of the light that leaves a node.
    fn on(&self, link: &Name, node: &str) -> Vec<(Option<Label>, f64)> {
        let hops = self.lit.values().flat_map(|it| it.paths[0].hops.iter().map(|hop| (&it.paths[0], hop)));
        let here = hops.filter(|(path, hop)| self.link_of(hop) == *link && (hop.from == node || path.bidirectional));
        here.map(|(path, hop)| (hop.labels[0], path.rate.unwrap_or_default().0)).collect()
    }
}

fn name_of(ted: &Ted, id: LinkId) -> Name {
    ted.link(id).carrier.as_ref().map(|carrier| carrier.lightpath.clone()).ok_or(id)
}

fn random_network(rng: &mut SmallRng) -> Network {
    let mut network = network(NODES, Grid::Flexi, 0..=47);
    for (index, (from, to)) in (0..NODES).flat_map(|to| (0..to).map(move |from| (from, to))).enumerate() {
        if to == from + 1 || rng.random_bool(0.4) {
            let link = join(&mut network, (from, 10 + index as u32), (to, 10 + index as u32));
            link.forward.te_metric = rng.random_range(2..9);
            link.forward.length = Some(Kilometres(rng.random_range(1..100).into()));
            link.forward.delay_us = rng.random_bool(0.5).then(|| rng.random_range(1..900));
            link.forward.srlgs = vec![Srlg(rng.random_range(0..8))];
            link.reverse = Some(link.forward.clone());
        }
    }
    for node in &mut network.nodes {
        let mut bank = Bank::default();
        (bank.ports, bank.contention) = (ports(100..104), rng.random());
        node.banks.extend(rng.random_bool(0.3).then_some(bank));
    }
    network
}

/// For a slot channel, an optical channel or a packet LSP; often between the ends of a link that is a lightpath.
fn random_request(rng: &mut SmallRng, ted: &Ted) -> Request {
    let links: Vec<_> = ted.links().map(|(_, link)| link).filter(|link| link.carrier.is_some()).collect();
    let (from, step) = (rng.random_range(0..NODES), rng.random_range(1..NODES));
    let over = links.choose(rng).filter(|_| rng.random_bool(0.7));
    let mut request = over.map_or(request(from, (from + step) % NODES), |it| Request::new(it.from.node, it.to.node));
    request.bidirectional = rng.random_bool(0.7);
    match rng.random_range(0..4) {
        0 | 1 => request.width = Some(width(*[2, 4, 8, 12].choose(rng).unwrap())),
        2 => (request.layer, request.rate) = (Some(Layer::LAMBDA), Some(Gbps(100.0))),
        _ => (request.layer, request.rate) = (Some(Layer::PACKET), Some(Gbps(*[10.0, 40.0].choose(rng).unwrap()))),
    }
    request
}

fn assert_links(ted: &Ted, simple: &Simple) {
    assert_eq!(
        ted.links().len(),
        simple.declared.links().len() + simple.lit.values().filter(|it| it.advertisement.is_some()).count()
    );
    for (id, link) in ted.links() {
        let name = name_of(ted, id);
        let below: Vec<_> = simple.fibres(&name).into_iter().map(|id| &simple.declared.link(id).forward).collect();
        let own = name.as_ref().ok().map(|name| &simple.lit[name].paths[0]);
        assert_eq!(link.reverse.is_some(), own.is_none_or(|path| path.bidirectional));
        for direction in [Direction::Forward, Direction::Reverse] {
            let Some(way) = link.attributes(direction) else { continue };
            assert_eq!(way.up, simple.is_up(&name), "{name:?}");
            assert_eq!(BTreeSet::from_iter(&way.srlgs), below.iter().flat_map(|it| &it.srlgs).collect());
            assert_eq!(way.length.unwrap().0, below.iter().map(|it| it.length.unwrap().0).sum::<f64>());
            assert_eq!(way.metric(Metric::Delay), below.iter().map(|it| it.metric(Metric::Delay)).sum::<u32>());

            let lit = simple.on(&name, &ted.node(link.tail(direction).node).name);
            let Some(band) = &link.band else {
                let left = own.unwrap().rate.unwrap().0 - lit.iter().map(|it| it.1).sum::<f64>();
                assert_eq!(way.unreserved.as_ref().unwrap()[7], Gbps(left), "{name:?}");
                continue;
            };
            let whole = own.map_or(0..48, |path| slices(path.hops[0].labels[0]));
            let mut free = BTreeSet::from_iter(whole);
            assert_eq!(band.labels, labels(free.clone()));
            assert!(lit.iter().flat_map(|it| slices(it.0)).all(|slice| free.remove(&slice)), "taken twice on {name:?}");
            assert_eq!(link.fibres[0].spectrum(direction).open(band), labels(free), "{name:?}");
        }
    }
}

fn slices(label: Option<Label>) -> std::ops::Range<i16> {
    let Some(Label::Flexi { n, width }) = label else { panic!("{label:?} is no slot") };
    n - width.m() as i16..n + width.m() as i16
}

fn assert_lightpaths(ted: &Ted, simple: &Simple) {
    for name in simple.lit.keys() {
        let expected = if simple.is_up(&Ok(name.clone())) { State::Up } else { State::Down };
        assert_eq!(ted.lightpath(name).unwrap().state(ted), expected, "{name}");
    }
    for (_, node) in ted.nodes().filter(|(_, node)| !node.banks.is_empty()) {
        let paths = simple.lit.values().map(|it| &it.paths[0].hops);
        let ends =
            paths.flat_map(|hops| [(&hops[0], &hops[0].from), (&hops[hops.len() - 1], &hops[hops.len() - 1].to)]);
        let added = ends.filter(|(hop, end)| **end == node.name && hop.lightpath.is_none()).count();
        assert_eq!(node.banks[0].busy.ranges().flatten().count(), added, "{}", node.name);
    }
    let afresh = simple.declared.with_lightpaths(Vec::new(), simple.lit.values().cloned().collect()).unwrap();
    assert_eq!(ted.to_network(), afresh.to_network());
}

/// An exclusion is as if each link that depends on the resource were down.
fn assert_sees_through(rng: &mut SmallRng, ted: &Ted, simple: &Simple) -> bool {
    let (engine, wanted) = (Engine::default(), random_request(rng, ted));
    let Ok(best) = engine.compute(ted, &wanted) else { return false };
    let risks = |route: &Route| -> BTreeSet<_> {
        let ends = [wanted.source.node, wanted.destination.node].map(Resource::Node);
        route
            .hops
            .iter()
            .flat_map(|hop| simple.risks(&name_of(ted, hop.link)))
            .filter(|it| !ends.contains(it))
            .collect()
    };
    let resource = *Vec::from_iter(risks(&best)).choose(rng).unwrap();
    let (mut without, mut excluding) = (ted.to_network(), wanted.clone());
    for (id, link) in ted.links().map(|(id, _)| id).zip(&mut without.links) {
        let is_spared = !simple.risks(&name_of(ted, id)).contains(&resource);
        link.reverse.iter_mut().chain([&mut link.forward]).for_each(|way| way.up &= is_spared);
    }
    excluding.exclude.push(resource);
    let cost = |ted, request| engine.compute(ted, request).map(|route| route.cost);
    assert_eq!(cost(ted, &excluding), cost(&crate::build::ted(&without), &wanted), "{resource:?}");

    let (mut set, mut diversity) = (Synchronised::default(), Diversity::default());
    (diversity.members, diversity.nodes, diversity.srlgs) = (vec![0, 1], rng.random(), rng.random());
    let counts = |risk: &Resource| match risk {
        Resource::Node(_) => diversity.nodes,
        Resource::Srlg(_) => diversity.srlgs,
        _ => true,
    };
    (set.requests, set.diversity) = (vec![wanted.clone(); 2], vec![diversity.clone()]);
    let pair = engine.compute_set(ted, &set);
    if let Ok(pair) = &pair {
        assert_eq!(risks(&pair[0]).intersection(&risks(&pair[1])).find(|it| counts(it)), None);
    }
    // No pair costs more than the best path and the best one beside it.
    let mut lit = ted.clone();
    lit.light(&wanted, &best);
    excluding.exclude = risks(&best).into_iter().filter(counts).collect();
    if let Ok(second) = engine.compute(&lit, &excluding) {
        assert!(pair.unwrap().iter().map(|route| route.cost.0).sum::<u64>() <= best.cost.0 + second.cost.0);
    }
    best.hops.iter().any(|hop| ted.link(hop.link).carrier.is_some())
}

fn add(rng: &mut SmallRng, ted: &mut Ted, simple: &mut Simple, name: String) {
    let wanted = random_request(rng, ted);
    let Ok(route) = Engine::default().compute(ted, &wanted) else { return };
    assert_eq!(check(ted, &wanted, &route), Ok(()));
    let mut lightpath = Lightpath::new(&name, vec![StoredPath::of(ted, &wanted, &route)]);
    let twin = Lightpath::new("twin", lightpath.paths.clone());
    lightpath.advertisement = rng.random_bool(0.7).then(Advertisement::default);
    ted.add_lightpath(lightpath).unwrap();
    simple.lit.insert(name.clone(), Lightpath::clone(&ted.lightpath(&name).unwrap().lightpath));
    if route.layer == Layer::LAMBDA {
        assert!(matches!(ted.add_lightpath(twin), Err(LightpathError::Clash(_))));
    }
}

fn remove(ted: &mut Ted, simple: &mut Simple, name: &str) {
    let carried = simple.lit.values().filter(|it| it.carriers().any(|carrier| carrier == name));
    let carried: Vec<_> = carried.map(|it| it.name.clone()).collect();
    if carried.is_empty() {
        ted.remove_lightpath(name).unwrap();
        simple.lit.remove(name);
    } else {
        assert_eq!(ted.remove_lightpath(name), Err(LightpathError::Carries(name.to_owned(), carried)));
    }
}

fn change_link(rng: &mut SmallRng, ted: &mut Ted, simple: &mut Simple) {
    let id = LinkId(rng.random_range(0..simple.declared.links().len() as u32));
    let (mut declared, mut link) = (ted.declared().clone(), simple.declared.link(id).clone());
    match rng.random_range(0..4) {
        0 => link.forward.srlgs = vec![Srlg(rng.random_range(0..8))],
        1 => link.forward.length = Some(Kilometres(rng.random_range(1..100).into())),
        _ => link.forward.up = !link.forward.up,
    }
    link.reverse = Some(link.forward.clone());
    declared.replace_link(id, link.clone()).unwrap();
    simple.declared.replace_link(id, link).unwrap();
    *ted = ted.laid_on(&declared);
}

#[test]
fn nested_lightpaths_take_inherit_and_give_back() {
    let (mut deepest, mut seen_through) = (0, 0);
    for seed in seeds(10) {
        println!("seed {seed}");
        let mut rng = SmallRng::seed_from_u64(seed);
        let mut ted = ted(&random_network(&mut rng));
        let mut simple = Simple { declared: ted.clone(), lit: BTreeMap::new() };
        for step in 0..40 {
            // Names owe nothing to the order of the layers.
            let (new, old) =
                (format!("{}-{step}", rng.random_range(0..10)), Vec::from_iter(simple.lit.keys().cloned()));
            match (rng.random_range(0..10), old.choose(&mut rng)) {
                (0, _) => change_link(&mut rng, &mut ted, &mut simple),
                (1 | 2, Some(name)) => remove(&mut ted, &mut simple, name),
                _ => add(&mut rng, &mut ted, &mut simple, new),
            }
            assert_links(&ted, &simple);
            assert_lightpaths(&ted, &simple);
            seen_through += usize::from(assert_sees_through(&mut rng, &ted, &simple));
            deepest = simple.lit.values().map(|it| simple.depth(it)).fold(deepest, usize::max);
        }
        while let Some(top) = simple.lit.values().max_by_key(|it| simple.depth(it)).map(|it| it.name.clone()) {
            remove(&mut ted, &mut simple, &top);
        }
        assert_eq!(ted.to_network(), simple.declared.to_network());
    }
    assert!(deepest >= 4 && seen_through > 30, "{deepest} levels, {seen_through} paths over lightpaths");
}

/// The SSON draft, 3.1.
#[test]
fn a_slot_channel_carries_channels_of_any_grid_on_one_add_port() {
    let mut network = chain(3, Grid::Flexi, 0..=63);
    for node in [0, 2] {
        let mut bank = Bank::default();
        bank.ports = ports([100]);
        network.nodes[node].banks.push(bank);
    }
    let (mut ted, engine) = (ted(&network), Engine::default());
    let mut light = |name: &str, m, only: Option<i16>| {
        let mut wanted = Request::new(NodeId(0), NodeId(2));
        wanted.width = Some(width(m));
        let grid = Grid::Dwdm(Spacing::Ghz50);
        wanted.label_limits.extend(only.map(|n| LabelLimit::only(Scope::Everywhere, grid, labels([n]))));
        let route = engine.compute(&ted, &wanted).ok()?;
        let mut lightpath = Lightpath::new(name, vec![StoredPath::of(&ted, &wanted, &route)]);
        lightpath.advertisement = (name == "slot").then(Advertisement::default);
        ted.add_lightpath(lightpath).unwrap();
        Some((route.hops.len(), slices(route.hops[0].label), route.bank_ports[0].is_some()))
    };
    assert_eq!(light("slot", 12, None), Some((2, 0..24, true)));
    assert_eq!(light("fixed", 4, Some(2)), Some((1, 12..20, false)));
    assert_eq!(light("flexi", 6, None), Some((1, 0..12, false)));
    assert_eq!(light("too wide", 3, None), None);
}
