//! Small inputs on which a plain method takes exponential time, or milliseconds where it may take none.

use gmpls::Grid;
use rwa_core::{
    Assignment, Budget, Cost, Engine, FibreId, Gbps, Kilometres, LinkId, MatrixId, Mode, Network, NoPath, NodeId,
    Occupancy, PortSet, Request, Resource, Restriction, Synchronised, Waypoint, check,
};

use crate::budget::square_grid;
use crate::build::{GHZ_50, chain, component, join, labels, matrix, network, pool, request, ted, width};

/// The cost of the route, which is valid and proven within a small budget.
fn proven_cost(network: &Network, request: &Request) -> Cost {
    let (ted, mut engine) = (ted(network), Engine::default());
    engine.budget = Budget(200_000);
    let route = engine.compute(&ted, request).unwrap();
    assert_eq!((check(&ted, request, &route), route.budget_exhausted), (Ok(()), false));
    route.cost
}

/// A chain of bundles, with every label free.
fn bundles(nodes: u32, grid: Grid, last_label: i16, fibres: u32) -> Network {
    let mut network = chain(nodes, grid, 0..=last_label);
    for (link, first_port) in network.links.iter_mut().zip((1000..).step_by(10_000)) {
        link.fibres = (first_port..first_port + fibres).map(|port| component(port, 0..=last_label)).collect();
    }
    network
}

#[test]
fn a_fibre_of_each_link_is_excluded_in_a_stretch() {
    for node in [1, 40] {
        let (mut request, mut waypoint) = (request(0, 40), Waypoint::from(NodeId(node)));
        waypoint.exclude_before = (0..40).map(|link| Resource::Fibre(LinkId(link), FibreId(0))).collect();
        request.waypoints.push(waypoint);
        assert_eq!(proven_cost(&bundles(41, GHZ_50, 7, 2), &request), Cost(40));
    }
}

/// Each hop has a cheap long link and a dear short one, so no way beats another in both.
#[test]
fn cost_runs_against_length() {
    const HOPS: u32 = 30;
    let mut network = network(HOPS + 1, GHZ_50, 0..=7);
    for hop in 0..HOPS {
        for (port, cost, metres) in [(1, 1, 1 << hop), (2, 1 + (1 << hop), 0)] {
            let link = &mut join(&mut network, (hop, port), (hop + 1, port + 2)).forward;
            (link.te_metric, link.length) = (cost, Some(Kilometres(f64::from(metres) / 1000.0)));
        }
    }
    network.modes.push(Mode::new("100G", Gbps(100.0), width(4)));
    network.modes[0].reach = Some(Kilometres(f64::from(1 << (HOPS - 1)) / 1000.0));
    let (ted, mut request, mut engine) = (ted(&network), request(0, HOPS), Engine::default());
    (request.rate, engine.budget) = (Some(Gbps(100.0)), Budget(200_000));
    assert_eq!(check(&ted, &request, &engine.compute(&ted, &request).unwrap()), Ok(()));
}

#[test]
fn split_labels_among_many_equal_routes() {
    let (mut network, mut request) = (square_grid(11), request(0, 120));
    (request.bidirectional, request.split_labels) = (true, true);
    assert_eq!(proven_cost(&network, &request), Cost(20));
    for link in &mut network.links {
        link.fibres[0].forward.occupancy = Occupancy::Available(labels([0]));
        link.fibres[0].reverse.occupancy = Occupancy::Available(labels([1]));
    }
    assert_eq!(proven_cost(&network, &request), Cost(20));
}

#[test]
fn large_bundles_are_as_easy_as_single_fibres() {
    let (mut network, every_port) = (bundles(4, GHZ_50, 7, 3000), || PortSet::from_ranges([1..=u32::MAX]));
    for node in &mut network.nodes {
        node.matrices.push(matrix([(every_port(), every_port())], false));
        node.pools.push(pool(1));
    }
    assert_eq!(proven_cost(&network, &request(0, 3)), Cost(3));
}

#[test]
fn a_quick_answer_is_not_tried_where_it_could_take_milliseconds() {
    let every_port = || PortSet::from_ranges([1..=u32::MAX]);
    let (mut restricted, mut pooled) = (bundles(6, GHZ_50, 95, 8), chain(6, GHZ_50, 0..=95));
    for node in &mut restricted.nodes {
        let mut rule = Restriction::default();
        (rule.ports, rule.matrix, rule.max_channels) = (every_port(), Some(MatrixId(1)), Some(50));
        node.matrices.push(rwa_core::Matrix { id: MatrixId(1), ..matrix([(every_port(), every_port())], false) });
        node.restrictions.push(rule);
    }
    pooled.nodes.iter_mut().for_each(|node| node.pools = vec![pool(2); 48]);
    let (mut least_loaded, mut winding) = (request(0, 5), request(0, 31));
    least_loaded.assignment = Assignment::LeastLoaded;
    winding.waypoints = (1..31).map(|node| NodeId(node).into()).collect();
    let cases = [
        (restricted, request(0, 5)),
        (pooled, request(0, 5)),
        (bundles(6, Grid::Flexi, 1499, 8), least_loaded),
        (square_grid(32), winding),
    ];
    for (network, request) in cases {
        let (ted, engine) = (ted(&network), Engine::default());
        assert!(
            engine.compute(&ted, &request).is_ok() && engine.compute_quickly(&ted, &request).is_none(),
            "{request:?}"
        );
    }
}

#[test]
fn two_slots_do_not_share_a_slice_that_a_summary_has_once() {
    let (mut network, mut set) = (chain(2, Grid::Flexi, 0..=7), Synchronised::default());
    let counts = (0..8).map(|slice| (slice, if slice == 3 { 1 } else { 2 }));
    network.links[0].fibres[0].forward.occupancy = Occupancy::Counts(counts.collect());
    set.requests = vec![request(0, 1); 2];
    assert_eq!(Engine::default().compute_set(&ted(&network), &set), Err(NoPath::Infeasible));
}
