//! The worked examples of draft-xihua-ccamp-wson-link-bundle-01, as paths.

use std::collections::BTreeSet;

use gmpls::LabelSet;
use rwa_core::{Engine, FibreId, LabelLimit, Network, NoPath, Occupancy, Pool, Request, Scope};

use crate::build::{
    GHZ_50, chain, component, join, labels, labels_taken, matrix, network, pool, ports, request, solve, ted,
};

/// The conversions of figure 1: the fibre and label in, and the fibre and labels out.
const CONVERSIONS: [(u32, i16, u32, &[i16]); 5] =
    [(1, 1, 4, &[2, 3, 4]), (1, 2, 4, &[7, 8]), (2, 1, 6, &[4, 5]), (3, 1, 5, &[5, 6]), (3, 3, 5, &[7, 8])];

/// Node 0 is the node of figure 1. Each group of fibres is one link, to the node with the number of its first fibre.
fn figure_1(groups: &[&[u32]]) -> Network {
    let mut network = network(7, GHZ_50, 1..=8);
    network.nodes[0]
        .matrices
        .push(matrix([(1, 4), (2, 6), (3, 5)].map(|(from, to)| (ports([from]), ports([to]))), false));
    network.nodes[0].pools = CONVERSIONS.map(conversion).into();
    for &group in groups {
        if let [port] = *group {
            join(&mut network, (0, port), (port, port));
        } else {
            let link = join(&mut network, (0, 100 + group[0]), (group[0], 100));
            link.fibres = group.iter().map(|&port| component(port, 1..=8)).collect();
        }
    }
    network
}

fn conversion((from, input, to, outputs): (u32, i16, u32, &[i16])) -> Pool {
    let mut pool = pool(1);
    (pool.in_ports, pool.in_labels) = (Some(ports([from])), Some(labels([input])));
    (pool.out_ports, pool.out_labels) = (Some(ports([to])), Some(labels(outputs.iter().copied())));
    pool
}

fn converting(from: u32, input: i16, to: u32, output: i16) -> Request {
    let mut request = request(from, to);
    let ends = [(Scope::FirstLink, input), (Scope::LastLink, output)];
    request.label_limits = ends.map(|(scope, label)| LabelLimit::only(scope, GHZ_50, labels([label]))).into();
    request
}

/// A neighbour and the channel from it, then another and the channel to it.
type Conversion = (u32, i16, u32, i16);

/// The pairs of neighbours that the node connects, and every change of label that it makes between them.
fn survey(network: &Network) -> (Vec<(u32, u32)>, BTreeSet<Conversion>) {
    let pairs = (1..=6).flat_map(|from| (1..=6).filter(move |&to| to != from).map(move |to| (from, to)));
    let connected: Vec<_> = pairs.filter(|&(from, to)| solve(network, &request(from, to)).is_some()).collect();
    let mut conversions = BTreeSet::new();
    for &(from, to) in &connected {
        for (input, output) in (1..=8).flat_map(|input| (1..=8).map(move |output| (input, output))) {
            match solve(network, &converting(from, input, to, output)) {
                route if input == output => assert_eq!(route.unwrap().converters(), 0),
                route => conversions.extend(route.map(|_| (from, input, to, output))),
            }
        }
    }
    (connected, conversions)
}

fn listed(conversions: &[(u32, i16, u32, &[i16])]) -> BTreeSet<(u32, i16, u32, i16)> {
    conversions
        .iter()
        .flat_map(|&(from, input, to, outputs)| outputs.iter().map(move |&output| (from, input, to, output)))
        .collect()
}

#[test]
fn figure_1_before_bundling() {
    let network = figure_1(&[&[1], &[2], &[3], &[4], &[5], &[6]]);
    assert_eq!(survey(&network), (vec![(1, 4), (2, 6), (3, 5)], listed(&CONVERSIONS)));
}

#[test]
fn figure_1_with_fibres_1_to_3_bundled() {
    let network = figure_1(&[&[1, 2, 3], &[4], &[5], &[6]]);
    let union = listed(&[
        (1, 1, 4, &[2, 3, 4]),
        (1, 2, 4, &[7, 8]),
        (1, 1, 6, &[4, 5]),
        (1, 3, 5, &[7, 8]),
        (1, 1, 5, &[5, 6]),
    ]);
    assert_eq!(survey(&network), (vec![(1, 4), (1, 5), (1, 6)], union));
    let components = [4, 6, 5].map(|to| solve(&network, &request(1, to)).unwrap().hops[0].fibre);
    assert_eq!(components, [0, 1, 2].map(FibreId));
}

#[test]
fn figure_1_with_fibres_5_and_6_bundled_too() {
    let union = listed(&[(1, 1, 4, &[2, 3, 4]), (1, 2, 4, &[7, 8]), (1, 1, 5, &[4, 5, 6]), (1, 3, 5, &[7, 8])]);
    assert_eq!(survey(&figure_1(&[&[1, 2, 3], &[4], &[5, 6]])), (vec![(1, 4), (1, 5)], union));
}

#[test]
fn figure_1_converts_lambda_1_to_lambda_5_twice() {
    let (mut ted, request) = (ted(&figure_1(&[&[1, 2, 3], &[4], &[5, 6]])), converting(1, 1, 5, 5));
    let mut fibres = BTreeSet::new();
    for _ in 0..2 {
        let route = solve(&ted.to_network(), &request).unwrap();
        fibres.insert((route.hops[0].fibre.0, route.hops[1].fibre.0));
        ted.light(&request, &route);
    }
    assert_eq!(fibres, [(1, 1), (2, 0)].into());
    assert_eq!(Engine::default().compute(&ted, &request), Err(NoPath::Infeasible));
}

fn two_fibres() -> Network {
    let mut network = chain(2, GHZ_50, 1..=12);
    network.links[0].fibres = vec![component(11, (1..=5).chain(8..=11)), component(12, (4..=6).chain(9..=12))];
    network
}

/// The label of each path that the network can carry, one after the other.
fn drain(network: &Network) -> Vec<i16> {
    let (mut ted, request) = (ted(network), request(0, 1));
    let next = || {
        let route = solve(&ted.to_network(), &request)?;
        ted.light(&request, &route);
        Some(route.hops[0].label?.n())
    };
    std::iter::from_fn(next).take(100).collect()
}

/// The draft's own list miscounts lambdas 7, 10 and 11. This follows its rule.
const AVAILABILITY: [i16; 16] = [1, 2, 3, 4, 4, 5, 5, 6, 8, 9, 9, 10, 10, 11, 11, 12];

#[test]
fn a_bundle_carries_each_label_as_often_as_its_components_do() {
    assert_eq!(drain(&two_fibres()), AVAILABILITY);
}

#[test]
fn a_summary_carries_each_label_as_often_as_its_count_says() {
    let mut network = chain(2, GHZ_50, 1..=12);
    let counts = AVAILABILITY.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as u32));
    network.links[0].fibres[0].forward.occupancy = Occupancy::Counts(counts.collect());
    network.links[0].fibres[0].reverse = network.links[0].fibres[0].forward.clone();
    assert_eq!(drain(&network), AVAILABILITY);
}

#[test]
fn a_bundle_is_down_only_when_all_its_components_are() {
    let mut network = two_fibres();
    network.links[0].fibres[0].forward.up = false;
    assert_eq!(drain(&network), [4, 5, 6, 9, 10, 11, 12]);
    network.links[0].fibres[1].forward.up = false;
    assert_eq!(solve(&network, &request(0, 1)), None);
}

#[test]
fn a_label_that_is_free_only_one_way_on_each_fibre_carries_no_bidirectional_path() {
    let mut network = chain(2, GHZ_50, 1..=2);
    network.links[0].fibres = vec![component(11, [1]), component(12, [1])];
    network.links[0].fibres[0].reverse.occupancy = Occupancy::Available(LabelSet::new());
    network.links[0].fibres[1].forward.occupancy = Occupancy::Available(LabelSet::new());
    assert_eq!(
        [request(0, 1), request(1, 0)].map(|request| labels_taken(&network, &request)),
        [Some(vec![1]), Some(vec![1])]
    );

    let mut both_ways = request(0, 1);
    both_ways.bidirectional = true;
    assert_eq!(solve(&network, &both_ways), None);
    network.links[0].fibres.push(component(13, [2]));
    assert_eq!(solve(&network, &both_ways).unwrap().hops[0].fibre, FibreId(2));
}

#[test]
fn one_component_must_suit_the_nodes_at_both_of_its_ends() {
    let mut network = chain(4, GHZ_50, 1..=2);
    network.links[1].fibres = vec![component(11, 1..=2), component(12, 1..=2)];
    network.nodes[1].matrices.push(matrix([(ports([1]), ports([11]))], true));
    network.nodes[2].matrices.push(matrix([(ports([12]), ports([2]))], true));
    assert!(solve(&network, &request(0, 2)).is_some() && solve(&network, &request(1, 3)).is_some());
    assert_eq!(solve(&network, &request(0, 3)), None);
}
