//! Why a request has no path.

use std::collections::HashSet;

use gmpls::{Grid, Layer};
use rwa_core::{
    Bound, Cause, Cost, Descriptor, Direction, Engine, Explanation, Gbps, Kilometres, LabelLimit, LinkId, Method,
    Metric, Mode, Network, NodeId, Request, Resource, Restriction, Scope, Waypoint,
};

use crate::build::{GHZ_50, chain, fibre, join, labels, matrix, nodes, pool, ports, request, solve, ted, width};
use crate::generate::{Feature, Generator, seeds};

/// Checks that there is no path, and the explanation that both engines give.
#[track_caller]
fn assert_blocked(network: &Network, request: &Request, cause: Cause, ending: &str) -> Explanation {
    assert_eq!(solve(network, request), None);
    let [fast, layered] =
        [Method::Fast, Method::Layered].map(|method| Engine::new(method).explain(&ted(network), request));
    assert_eq!(fast, layered);
    assert!(fast.cause == cause && fast.message.ends_with(ending), "{fast:?}");
    fast
}

/// From n0 to n2 over n1, or directly at a high cost.
fn triangle() -> Network {
    let mut network = chain(3, GHZ_50, 0..=3);
    join(&mut network, (0, 3), (2, 3)).forward.te_metric = 50;
    network
}

fn shaped(change: impl FnOnce(&mut Request)) -> Request {
    let mut request = request(0, 2);
    change(&mut request);
    request
}

#[test]
fn a_waypoint_that_could_be_passed_names_what_is_in_its_way() {
    let mut via = shaped(|request| request.waypoints.push(NodeId(1).into()));
    let mut network = triangle();
    network.links[1].forward.up = false;
    let down = "with the waypoints asked for, the link between n1 and n2 is down, and no other route will do";
    assert_eq!(assert_blocked(&network, &via, Cause::Waypoints, down).link, Some(LinkId(1)));
    via.bounds.push(Bound { metric: Metric::Hops, max: Cost(1) });
    let too_long = "with the waypoints asked for, no path keeps the hop count within 1; the best has 2";
    assert_blocked(&triangle(), &via, Cause::Waypoints, too_long);
}

#[test]
fn a_waypoint_that_no_route_passes_is_blamed_alone() {
    let network = chain(4, GHZ_50, 0..=3);
    let mut via = shaped(|request| request.waypoints.push(NodeId(3).into()));
    via.bounds.push(Bound { metric: Metric::Hops, max: Cost(2) });
    assert_blocked(&network, &via, Cause::Waypoints, "in order without visiting a node twice");
    via.waypoints = vec![Waypoint::from(NodeId(2))];
    via.waypoints[0].strict = true;
    assert_blocked(&network, &via, Cause::Waypoints, "with each strict one as the very next hop");
}

#[test]
fn a_bound_names_what_closes_the_route_that_keeps_it() {
    let bounded = |max| shaped(|request| request.bounds.push(Bound { metric: Metric::Te, max: Cost(max) }));
    let mut network = triangle();
    network.nodes[1].matrices.push(matrix([(ports([1]), ports([9]))], true));
    let closed = "the best has 50; within that bound, ROADM n1 does not connect port 1 to port 2";
    assert_blocked(&network, &bounded(10), Cause::Bound(Metric::Te), closed);
    assert_blocked(&network, &bounded(1), Cause::Bound(Metric::Te), "within 1; the best has 50");
}

#[test]
fn an_exclusion_names_what_closes_the_other_routes() {
    let mut network = triangle();
    network.links[2].fibres = vec![fibre([])];
    let without_n1 = shaped(|request| request.exclude.push(Resource::Node(NodeId(1))));
    let full = "with the exclusions asked for, no wavelength is free from end to end; \
                the best route fails between n0 and n2, which has no room for it";
    assert_blocked(&network, &without_n1, Cause::Exclusions, full);
}

#[test]
fn a_restriction_is_named_by_its_port() {
    let (mut network, mut rule) = (chain(3, GHZ_50, 0..=3), Restriction::default());
    (rule.ports, rule.labels) = (ports([2]), Some(labels([0])));
    network.nodes[1].restrictions.push(rule);
    let on_one = shaped(|request| request.label_limits.push(LabelLimit::only(Scope::Everywhere, GHZ_50, labels([1]))));
    let ending = "the restrictions on port 2 of n1 rule out every label that is free";
    assert_blocked(&network, &on_one, Cause::Labels(Scope::Everywhere), ending);
    network.links[0].fibres = vec![fibre([1, 2])];
    assert_eq!(assert_blocked(&network, &request(0, 2), Cause::Restriction, ending).node, Some(NodeId(1)));
    let mut rule = Restriction::default();
    (rule.ports, rule.max_channels) = (ports([2]), Some(9));
    network.nodes[0].restrictions.push(rule);
    assert_blocked(&network, &request(0, 2), Cause::Restriction, "the best route fails between n1 and n2");
}

#[test]
fn converters_that_are_all_taken_are_named() {
    let mut network = chain(3, GHZ_50, 0..=3);
    (network.links[0].fibres, network.links[1].fibres) = (vec![fibre([0])], vec![fibre([1])]);
    assert_blocked(&network, &request(0, 2), Cause::Spectrum, "the best route fails between n1 and n2");
    network.nodes[1].pools.push(pool(1));
    network.nodes[1].pools[0].used = 1;
    assert_blocked(&network, &request(0, 2), Cause::Converters, "would help at n1 are all in use");
}

#[test]
fn a_link_end_is_named_with_the_rule_that_it_breaks() {
    let layer = |name: &str| name.parse::<Layer>().unwrap();
    let lsp = shaped(|request| (request.layer, request.rate) = (Some(layer("lsc/sdh")), Some(Gbps(10.0))));
    for (offered, gbps, rule) in [
        ("tdm/sdh", 10.0, "tdm/sdh max 10 Gb/s, and must switch lsc"),
        ("lsc/ethernet", 10.0, "and that encoding does not carry sdh"),
        ("lsc/sdh", 40.0, "max 40 Gb/s, and carries exactly that rate"),
        ("lsc/lambda", 2.5, "max 2.5 Gb/s, and the rate must be within that"),
    ] {
        let (mut network, mut descriptor) = (chain(3, GHZ_50, 0..=3), Descriptor::new(layer(offered)));
        descriptor.max_lsp = Some([Gbps(gbps); 8]);
        network.links[1].from.descriptors.push(descriptor);
        assert!(assert_blocked(&network, &lsp, Cause::Layer, rule).message.starts_with("port 2 of n1 cannot be"));
    }
    let mut network = chain(3, GHZ_50, 0..=3);
    network.links[1].to.descriptors.push(Descriptor::new(layer("psc/sdh")));
    assert_blocked(&network, &lsp, Cause::Layer, "and must have the switching type of the ingress");
}

#[test]
fn the_rate_of_the_way_back_is_named() {
    let (mut network, mut request) = (nodes(2), request(0, 1));
    join(&mut network, (0, 1), (1, 1)).reverse.as_mut().unwrap().unreserved = Some(Box::new([Gbps(5.0); 8]));
    (request.bidirectional, request.rate, request.reverse_rate) = (true, Some(Gbps(1.0)), Some(Gbps(10.0)));
    let message = assert_blocked(&network, &request, Cause::Bandwidth, "between n0 and n1").message;
    assert!(message.starts_with("no route has 1 Gb/s, and 10 Gb/s on the way back,"), "{message}");
}

/// Two links of `km` each. 100 Gb/s takes m = 3 for 500 km and m = 6 for 1,000, and 10 Gb/s takes m = 1.
fn with_modes(grid: Grid, km: f64) -> (Network, Request) {
    let mut network = chain(3, grid, 0..=31);
    network.links.iter_mut().for_each(|link| link.forward.length = Some(Kilometres(km)));
    for (gbps, m, reach) in [(10.0, 1, 9000.0), (100.0, 3, 500.0), (100.0, 6, 1000.0)] {
        let mut mode = Mode::new(format!("m{m}"), Gbps(gbps), width(m));
        mode.reach = Some(Kilometres(reach));
        network.modes.push(mode);
    }
    (network, shaped(|request| request.rate = Some(Gbps(100.0))))
}

#[test]
fn a_mode_that_reaches_but_finds_no_room_is_short_of_spectrum() {
    for (km, free_slices) in [(100.0, 4), (400.0, 8)] {
        let (mut network, request) = with_modes(Grid::Flexi, km);
        network.links[1].fibres = vec![fibre(0..free_slices)];
        assert_blocked(&network, &request, Cause::Spectrum, "between n1 and n2, which has no room for it");
        assert_eq!(Engine::default().diagnose(&ted(&network), &request), [Cause::Spectrum]);
    }
    let (network, request) = with_modes(GHZ_50, 400.0);
    assert_blocked(&network, &request, Cause::Spectrum, "where the fixed grid's channels are 50 GHz wide");
}

#[test]
fn a_route_beyond_every_mode_is_short_of_reach() {
    let (mut network, mut request) = with_modes(Grid::Flexi, 600.0);
    assert_blocked(&network, &request, Cause::Reach, "the best route is 1200 km long");
    let mut regenerators = pool(1);
    (regenerators.used, regenerators.regenerator) = (1, true);
    network.nodes[1].pools.push(regenerators);
    assert_blocked(&network, &request, Cause::Reach, "and too few regenerators are free at n1");
    (request.bidirectional, request.reverse_rate) = (true, Some(Gbps(400.0)));
    assert_blocked(&network, &request, Cause::Reach, "no transceiver mode carries 400 Gb/s");
}

/// Whether links, working or not, lead to the destination in the directions that the request needs.
fn is_connected(network: &Network, request: &Request) -> bool {
    let mut reached = HashSet::from([request.source.node]);
    for _ in &network.nodes {
        for link in network.links.iter().filter(|link| link.reverse.is_some() || !request.bidirectional) {
            for direction in Direction::BOTH {
                if link.attributes(direction).is_some() && reached.contains(&link.tail(direction).node) {
                    reached.insert(link.head(direction).node);
                }
            }
        }
    }
    reached.contains(&request.destination.node)
}

#[test]
fn every_random_request_without_a_path_has_a_cause() {
    let (engine, mut causes) = (Engine::default(), HashSet::new());
    for seed in seeds(300) {
        let mut generator = Generator::new(seed, &[], Feature::ALL);
        let network = generator.network();
        let ted = ted(&network);
        for request in (0..5).map(|_| generator.request(&network)).filter(|it| engine.compute(&ted, it).is_err()) {
            let why = engine.explain(&ted, &request);
            assert!(!matches!(why.cause, Cause::Invalid | Cause::Budget), "seed {seed}: {why:?}");
            assert_eq!(why.cause != Cause::Disconnected, is_connected(&network, &request), "seed {seed}: {why:?}");
            assert!(!engine.diagnose(&ted, &request).is_empty(), "seed {seed}");
            causes.insert(why.cause.name());
        }
    }
    assert!(causes.len() >= 10, "{causes:?}");
}
