//! Paths across layers, against a search that tries every link and every lightpath at every router.

use gmpls::{Encoding, Layer, Switching};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rwa_core::{
    Bank, Bound, Cause, Cost, Descriptor, Direction, Endpoint, Engine, FibreId, Gbps, Hop, InterLayer, InterLayerRoute,
    Kilometres, LabelLimit, Lightpath, LinkId, Metric, Mode, Network, NoPath, NodeId, Objective, Penalty, Request,
    Resource, Route, Scope, Srlg, Ted, check,
};

use crate::build::{GHZ_50, fibre, join, labels, matrix, network, ports, request, ted, width};
use crate::generate::seeds;

const ETHERNET: Layer = Layer { switching: Switching::Psc, encoding: Encoding::Ethernet };
const LIT_ETHERNET: Layer = Layer { switching: Switching::Lsc, encoding: Encoding::Ethernet };
const ROADMS: u32 = 4;

fn port(layer: Layer, gbps: f64) -> Vec<Descriptor> {
    let mut descriptor = Descriptor::new(layer);
    descriptor.max_lsp = Some([Gbps(gbps); 8]);
    vec![descriptor]
}

/// Routers with grey ports to the ROADMs, or else ROADMs of which some switch packets too.
fn random_network(rng: &mut SmallRng, has_routers: bool) -> Network {
    let count = if has_routers { ROADMS + 4 } else { ROADMS + 1 };
    let (mut network, mut next_port) = (network(count, GHZ_50, 0..=1), 0);
    let clients = if has_routers { ROADMS..count } else { 0..count };
    let mut add = |rng: &mut SmallRng, from: u32, to: u32, kind: &str| {
        next_port += 1;
        let link = join(&mut network, (from, next_port), (to, next_port));
        link.forward.te_metric = rng.random_range(1..10) * if kind == "packet" { 3 } else { 1 };
        link.forward.delay_us = Some(rng.random_range(1..10));
        link.forward.srlgs = vec![Srlg(rng.random_range(0..8))];
        let gbps = *[10.0, 100.0, 100.0, 100.0].choose(rng).unwrap();
        match kind {
            "fibre" => {
                link.forward.length = Some(Kilometres(100.0));
                link.fibres[0] = fibre((0..=1).filter(|_| rng.random_bool(0.7)));
            }
            "access" => {
                link.band = None;
                (link.from.descriptors, link.to.descriptors) = (port(ETHERNET, gbps), port(LIT_ETHERNET, gbps));
            }
            _ => {
                link.band = None;
                link.forward.unreserved = Some(Box::new([100.0, 5.0, 5.0, 5.0, 5.0, 5.0, 5.0, 5.0].map(Gbps)));
                if has_routers {
                    (link.from.descriptors, link.to.descriptors) = (port(ETHERNET, gbps), port(ETHERNET, gbps));
                }
            }
        }
        link.reverse = Some(link.forward.clone());
        link.forward.up = rng.random_bool(0.95);
    };
    let optical = if has_routers { ROADMS } else { count };
    for (from, to) in (0..count).flat_map(|to| (0..to).map(move |from| (from, to))) {
        if to < optical && rng.random_bool(if to == from + 1 { 0.95 } else { 0.15 }) {
            add(rng, from, to, "fibre");
        }
        if clients.contains(&from) && rng.random_bool(if to == from + 1 { 0.35 } else { 0.1 }) {
            add(rng, from, to, "packet");
        }
    }
    for router in ROADMS..count * u32::from(has_routers) {
        for _ in 0..rng.random_range(1..=3) {
            let roadm = if rng.random_bool(0.85) { router - ROADMS } else { rng.random_range(0..ROADMS) };
            add(rng, router, roadm, "access");
        }
    }
    for node in network.nodes.iter_mut().filter(|_| !has_routers) {
        let mut bank = Bank::default();
        bank.ports = ports(100..100 + rng.random_range(1..=2));
        node.banks.extend(rng.random_bool(0.4).then_some(bank));
    }
    // Some routers join only ports of which one is odd and the other even.
    for node in network.nodes.iter_mut().skip(ROADMS as usize).filter(|_| has_routers) {
        let [even, odd] = [0, 1].map(|first| ports((first..100).step_by(2)));
        node.matrices.extend(rng.random_bool(0.2).then(|| matrix([(even, odd)], true)));
    }
    let mut mode = Mode::new("100G", Gbps(100.0), width(4));
    mode.reach = Some(Kilometres(*[100.0, 100.0, 200.0, 1000.0].choose(rng).unwrap()));
    network.modes.push(mode);
    network
}

fn random_request(rng: &mut SmallRng, ted: &Ted, has_routers: bool) -> (Request, InterLayer) {
    let clients: Vec<_> = (if has_routers { ROADMS } else { 0 }..ted.nodes().len() as u32).collect();
    let ends: Vec<_> = clients.sample(rng, 2).copied().collect();
    let mut request = request(ends[0], ends[1]);
    request.layer = Some(if has_routers { ETHERNET } else { Layer::PACKET });
    request.rate = Some(Gbps(*[4.0, 10.0, 40.0].choose(rng).unwrap()));
    (request.bidirectional, request.setup_priority) = (rng.random(), ["0", "3"].choose(rng).unwrap().parse().unwrap());
    request.metric = *[Metric::Te, Metric::Te, Metric::Hops, Metric::Delay].choose(rng).unwrap();
    for (metric, most) in [(Metric::Delay, 50), (Metric::Hops, 9)] {
        request.bounds.extend(rng.random_bool(0.25).then(|| Bound { metric, max: Cost(rng.random_range(2..most)) }));
    }
    let places = [
        Resource::Srlg(Srlg(rng.random_range(0..8))),
        Resource::Node(NodeId(rng.random_range(0..ted.nodes().len() as u32))),
        Resource::Link(LinkId(rng.random_range(0..ted.links().len() as u32))),
    ];
    request.exclude.extend(places.into_iter().filter(|_| rng.random_bool(0.1)));
    for end in [&mut request.source, &mut request.destination] {
        end.port = ted.attachments(end.node).choose(rng).map(|at| at.port).filter(|_| rng.random_bool(0.1));
    }
    let mut leave = InterLayer::default();
    leave.max_lightpaths = rng.random_bool(0.15).then(|| rng.random_range(0..3));
    (leave.needs_lightpath, leave.fewest_lightpaths) = (rng.random_bool(0.15), rng.random_bool(0.15));
    (request, leave)
}

/// Every loop-free walk from a node.
fn walks(ted: &Ted, nodes: &mut Vec<NodeId>, links: &mut Vec<LinkId>, found: &mut Vec<(NodeId, Vec<LinkId>)>) {
    for at in ted.attachments(nodes[nodes.len() - 1]) {
        let head = ted.link(at.link).head(at.outgoing).node;
        if !nodes.contains(&head) && !is_packet_link(ted, at.link) {
            nodes.push(head);
            links.push(at.link);
            found.push((head, links.clone()));
            walks(ted, nodes, links, found);
            nodes.pop();
            links.pop();
        }
    }
}

fn is_packet_link(ted: &Ted, link: LinkId) -> bool {
    ted.link(link).forward.unreserved.is_some()
}

struct Exhaustive<'a> {
    request: &'a Request,
    leave: &'a InterLayer,
    penalty: u64,
    /// The number of lightpaths where that counts, and the cost.
    best: Option<(usize, u64)>,
}

impl Exhaustive<'_> {
    fn is_router(&self, ted: &Ted, node: NodeId) -> bool {
        match self.request.layer {
            Some(ETHERNET) => node.0 >= ROADMS,
            _ => {
                node == self.request.destination.node
                    || ted.attachments(node).iter().any(|at| is_packet_link(ted, at.link))
            }
        }
    }

    fn leg(&self, from: NodeId, to: NodeId) -> Request {
        let mut leg = self.request.clone();
        let end = |own: &Endpoint, node: NodeId| if own.node == node { own.clone() } else { node.into() };
        (leg.source, leg.destination, leg.bounds) = (end(&leg.source, from), end(&leg.destination, to), Vec::new());
        leg
    }

    fn turns(ted: &Ted, node: NodeId, hops: &[Hop], onto: LinkId) -> bool {
        let is_even = |link| ted.link(link).from.interface.port.0.is_multiple_of(2);
        ted.node(node).matrices.is_empty() || hops.last().is_none_or(|hop| is_even(hop.link) != is_even(onto))
    }

    fn go_on(&mut self, ted: &Ted, nodes: &[NodeId], hops: &[Hop], lightpaths: usize) {
        let (here, request, so_far) = (nodes[nodes.len() - 1], self.request, Route::new(Layer::PACKET, hops.to_vec()));
        let cost = so_far.metric(ted, request.metric).0 + self.penalty * lightpaths as u64;
        let rank = (lightpaths * usize::from(self.leave.fewest_lightpaths), cost);
        if request.bounds.iter().any(|bound| so_far.metric(ted, bound.metric) > bound.max)
            || self.leave.max_lightpaths.is_some_and(|max| lightpaths > max)
            || self.best.is_some_and(|best| best <= rank)
        {
            return;
        } else if here == request.destination.node {
            self.best = Some(rank).filter(|_| lightpaths > 0 || !self.leave.needs_lightpath).or(self.best);
            return;
        }
        for at in ted
            .attachments(here)
            .iter()
            .filter(|at| is_packet_link(ted, at.link) && Self::turns(ted, here, hops, at.link))
        {
            let (head, hop) = (ted.link(at.link).head(at.outgoing).node, Hop::new(at.link, at.outgoing, FibreId(0)));
            let mut route = Route::new(request.layer.unwrap(), vec![hop]);
            route.cost = route.metric(ted, request.metric);
            if !nodes.contains(&head) && check(ted, &self.leg(here, head), &route).is_ok() {
                self.go_on(ted, &[nodes, &[head]].concat(), &[hops, &[hop]].concat(), lightpaths);
            }
        }
        let mut all = Vec::new();
        walks(ted, &mut vec![here], &mut Vec::new(), &mut all);
        all.retain(|(end, links)| {
            Self::turns(ted, here, hops, links[0]) && !nodes.contains(end) && self.is_router(ted, *end)
        });
        for ((end, links), gbps) in all.iter().flat_map(|walk| [(walk, 10.0), (walk, 100.0)]) {
            for label in (0..=1).filter(|_| request.rate <= Some(Gbps(gbps))) {
                let mut lightpath = self.leg(here, *end);
                lightpath.layer = Some(if request.layer == Some(ETHERNET) { LIT_ETHERNET } else { Layer::LAMBDA });
                lightpath.rate = Some(Gbps(gbps));
                lightpath.label_limits.push(LabelLimit::only(Scope::Everywhere, GHZ_50, labels([label])));
                let Ok(route) = Engine::default().compute_along(ted, &lightpath, links) else { continue };
                let mut lit = ted.clone();
                lit.light(&lightpath, &route);
                self.go_on(&lit, &[nodes, &[*end]].concat(), &[hops, &route.hops].concat(), lightpaths + 1);
            }
        }
    }
}

/// Lights the answer, and has the checker judge each part on the TED with the earlier ones.
fn assert_lights(ted: &Ted, request: &Request, found: &InterLayerRoute) {
    let all = Lightpath::across_layers(ted, "lsp", request, &found.route, &found.lightpaths).unwrap();
    let mut lit = ted.clone();
    for (new, stored) in found.lightpaths.iter().zip(&all) {
        assert_eq!(found.route.hops[new.hops()], new.route.hops);
        assert_eq!(check(&lit, &new.request, &new.route), Ok(()));
        lit.add_lightpath(stored.clone()).unwrap();
    }
    let before = lit.clone();
    lit.add_lightpath(all[all.len() - 1].clone()).unwrap();
    let mut unbounded = request.clone();
    unbounded.bounds.clear();
    // A port that starts a new lightpath is not that of its link.
    (unbounded.source.port, unbounded.destination.port) = (None, None);
    assert_eq!(check(&before, &unbounded, &lit.lightpath("lsp").unwrap().paths[0].1), Ok(()));
    assert!(request.bounds.iter().all(|bound| found.route.metric(ted, bound.metric) <= bound.max));
}

#[test]
fn the_mix_is_the_cheapest_and_can_be_lit() {
    // No path; existing links; one lightpath; several; a lightpath beside existing links.
    let mut seen = [0; 5];
    for seed in seeds(80) {
        let (mut rng, has_routers) = (SmallRng::seed_from_u64(seed), seed % 2 == 0);
        let ted = ted(&random_network(&mut rng, has_routers));
        for _ in 0..4 {
            let (request, leave) = random_request(&mut rng, &ted, has_routers);
            let mut engine = Engine::default();
            engine.lightpath_penalty = Penalty(*[0, 3, 1000].choose(&mut rng).unwrap());
            let penalty = engine.lightpath_penalty.0.into();
            let mut exhaustive = Exhaustive { request: &request, leave: &leave, penalty, best: None };
            exhaustive.go_on(&ted, &[request.source.node], &[], 0);

            let found = engine.compute_inter_layer(&ted, &request, &leave);
            let rank =
                |it: &InterLayerRoute| (it.lightpaths.len() * usize::from(leave.fewest_lightpaths), it.route.cost.0);
            let expected = exhaustive.best.ok_or(&NoPath::Infeasible);
            assert_eq!(found.as_ref().map(rank), expected, "seed {seed}: {request:?} {leave:?}");
            let Ok(found) = found else {
                assert!(!engine.explain_inter_layer(&ted, &request, &leave).message.contains("a path exists"));
                seen[0] += 1;
                continue;
            };
            assert_lights(&ted, &request, &found);
            let mut spreading = request.clone();
            spreading.objective = Objective::LeastLoad;
            assert_lights(&ted, &request, &engine.compute_inter_layer(&ted, &spreading, &leave).unwrap());
            let below: usize = found.lightpaths.iter().map(|new| new.hops().len()).sum();
            seen[1 + found.lightpaths.len().min(2)] += 1;
            seen[4] += usize::from(below > 0 && below < found.route.hops.len());
        }
    }
    assert!(seen.iter().all(|&count| count >= 4), "{seen:?}");
}

#[test]
fn a_full_forwarding_adjacency_carries_no_lightpath() {
    let mut network = network(3, GHZ_50, 0..=1);
    for router in [1, 2] {
        let link = join(&mut network, (router, 1), (0, router));
        (link.band, link.from.descriptors, link.to.descriptors) =
            (None, port(ETHERNET, 100.0), port(LIT_ETHERNET, 100.0));
    }
    let (mut ted, mut wanted, engine, leave) = (ted(&network), request(1, 2), Engine::default(), InterLayer::default());
    wanted.rate = Some(Gbps(60.0));
    let found = engine.compute_inter_layer(&ted, &wanted, &leave).unwrap();
    assert_eq!((found.route.cost, found.lightpaths[0].request.rate), (Cost(1002), Some(Gbps(100.0))));
    for lightpath in Lightpath::across_layers(&ted, "first", &wanted, &found.route, &found.lightpaths).unwrap() {
        ted.add_lightpath(lightpath).unwrap();
    }
    assert_eq!(engine.compute_inter_layer(&ted, &wanted, &leave), Err(NoPath::Infeasible));
    assert_eq!(engine.compute(&ted, &found.lightpaths[0].request), Err(NoPath::Infeasible));
    assert_eq!(engine.explain(&ted, &found.lightpaths[0].request).cause, Cause::PortsInUse);

    wanted.rate = Some(Gbps(40.0));
    let again = engine.compute_inter_layer(&ted, &wanted, &leave).unwrap();
    assert_eq!(
        again.route.hops,
        [Hop::new(ted.lightpath("first.1").unwrap().link.unwrap(), Direction::Forward, FibreId(0))]
    );
}

#[test]
fn routers_with_like_ports_regenerate_across_a_mesh_within_the_budget() {
    const SIDE: u32 = 12;
    let mut network = network(2 * SIDE * SIDE, GHZ_50, 0..=7);
    for roadm in 0..SIDE * SIDE {
        let onward = [(roadm % SIDE < SIDE - 1, roadm + 1, 1), (roadm / SIDE < SIDE - 1, roadm + SIDE, 3)];
        for (_, next, port) in onward.into_iter().filter(|it| it.0) {
            join(&mut network, (roadm, port), (next, port + 1)).forward.length = Some(Kilometres(100.0));
        }
        for number in 11..=11 + roadm % 4 {
            let link = join(&mut network, (SIDE * SIDE + roadm, number), (roadm, number));
            (link.band, link.from.descriptors, link.to.descriptors) =
                (None, port(ETHERNET, 100.0), port(LIT_ETHERNET, 100.0));
        }
    }
    let mut mode = Mode::new("100G", Gbps(100.0), width(4));
    mode.reach = Some(Kilometres(500.0));
    network.modes.push(mode);
    let (ted, wanted) = (ted(&network), request(SIDE * SIDE, 2 * SIDE * SIDE - 1));
    let found = Engine::default().compute_inter_layer(&ted, &wanted, &InterLayer::default()).unwrap();
    // 22 spans take five lightpaths, each with two grey links.
    assert_eq!((found.route.cost, found.route.budget_exhausted), (Cost(22 + 5 * 1002), false));
    assert_lights(&ted, &wanted, &found);
}
