//! The worked examples of RFC 7579 and of its draft, as paths.

use gmpls::{Grid, Priority, Spacing};
use rwa_core::{Assignment, LabelLimit, Matrix, MatrixId, Network, Port, Request, Restriction, Scope, Side};

use crate::build::{GHZ_50, chain, component, fibre, join, labels, labels_taken, matrix, pool, ports, request, solve};

/// Every path through the middle node, as its ports in and out, among the line ports and the edges of the add/drop banks.
fn crossings(roadm: Matrix) -> Vec<(u32, u32)> {
    let mut network = chain(3, GHZ_50, 0..=39);
    network.nodes[1].matrices.push(roadm);
    let all = [1, 2, 3, 42, 43, 82, 83];
    let crosses = |&(from, to): &(u32, u32)| {
        let [(source, add), (destination, drop)] = [from, to].map(|port| match port {
            1 => (0, None),
            2 => (2, None),
            _ => (1, Some(Port(port))),
        });
        let mut request = request(source, destination);
        (request.source.port, request.destination.port) = (add, drop);
        source != destination && solve(&network, &request).is_some()
    };
    all.iter().flat_map(|&from| all.map(|to| (from, to))).filter(crosses).collect()
}

#[test]
fn the_two_degree_roadm_of_appendix_a3() {
    let pairs = [(3..=42, 1..=1), (2..=2, 3..=42), (2..=2, 1..=1), (43..=82, 2..=2), (1..=1, 43..=82), (1..=1, 2..=2)];
    let expected = [(1, 2), (1, 43), (1, 82), (2, 1), (2, 3), (2, 42), (3, 1), (42, 1), (43, 2), (82, 2)];
    assert_eq!(crossings(matrix(pairs.map(|(from, to)| (ports(from), ports(to))), false)), expected);
}

#[test]
fn the_symmetric_roadm_of_appendix_a4() {
    let pairs = [(3..=42, 1..=1), (2..=2, 43..=82), (1..=1, 2..=2)];
    let expected = [(1, 2), (1, 3), (1, 42), (2, 1), (2, 43), (2, 82), (3, 1), (42, 1), (43, 2), (82, 2)];
    assert_eq!(crossings(matrix(pairs.map(|(from, to)| (ports(from), ports(to))), true)), expected);
}

/// Each label on which the request has a path.
fn usable(network: &Network, request: &Request) -> Vec<i16> {
    let band = network.band.as_ref().unwrap();
    let has_path = |&n: &i16| {
        let mut request = request.clone();
        request.label_limits.push(LabelLimit::only(Scope::Everywhere, band.grid, labels([n])));
        solve(network, &request).is_some()
    };
    band.labels.iter().filter(has_path).collect()
}

#[test]
fn the_available_channels_of_appendix_a2() {
    let (mut network, available) = (chain(2, Grid::Dwdm(Spacing::Ghz100), -11..=28), [-11, -6, 0, 8, 9, 21, 27]);
    network.links[0].fibres = vec![fibre(available)];
    assert_eq!(usable(&network, &request(0, 1)), available);
}

/// Channels 3 and 4 are lit on the second link, whose port in the middle node has the restriction.
fn restricted(change: impl FnOnce(&mut Restriction)) -> Network {
    let (mut network, mut rule) = (chain(3, GHZ_50, 0..=7), Restriction::default());
    network.links[1].fibres[0].forward.occupy(&labels([3, 4]));
    rule.ports = ports([2]);
    change(&mut rule);
    network.nodes[1].restrictions.push(rule);
    network
}

#[test]
fn a_label_set_restriction_binds_only_its_side_of_the_port() {
    let network = restricted(|rule| (rule.labels, rule.side) = (Some(labels([1, 3, 6])), Some(Side::Out)));
    assert_eq!(usable(&network, &request(0, 2)), [1, 6]);
    assert_eq!(usable(&network, &request(2, 0)), Vec::from_iter(0..=7));
}

#[test]
fn a_channel_count_includes_the_new_channel() {
    assert_eq!(usable(&restricted(|rule| rule.max_channels = Some(3)), &request(0, 2)), [0, 1, 2, 5, 6, 7]);
    assert_eq!(solve(&restricted(|rule| rule.max_channels = Some(2)), &request(0, 2)), None);
}

#[test]
fn a_label_range_moves_with_what_is_lit() {
    assert_eq!(usable(&restricted(|rule| rule.max_range = Some(4)), &request(0, 2)), [1, 2, 5, 6]);
}

#[test]
fn a_label_set_with_a_count_applies_both() {
    let with_count = |count| restricted(|rule| (rule.labels, rule.max_channels) = (Some(labels(2..=5)), Some(count)));
    assert_eq!(usable(&with_count(3), &request(0, 2)), [2, 5]);
    assert_eq!(solve(&with_count(2), &request(0, 2)), None);
}

#[test]
fn an_exclusive_set_lights_a_label_on_one_port() {
    let network = restricted(|rule| (rule.ports, rule.exclusive) = (ports([1, 2]), true));
    assert_eq!(usable(&network, &request(1, 0)), [0, 1, 2, 5, 6, 7]);
    let mut both_ways = request(0, 2);
    both_ways.bidirectional = true;
    assert_eq!(solve(&network, &both_ways), None);
}

#[test]
fn an_exclusive_set_of_one_matrix_counts_only_what_is_already_lit() {
    let mut network =
        restricted(|rule| (rule.ports, rule.exclusive, rule.matrix) = (ports([1, 2]), true, Some(MatrixId(1))));
    network.nodes[1].matrices.push(matrix([(ports([1]), ports([2]))], true));
    let mut both_ways = request(0, 2);
    both_ways.bidirectional = true;
    assert!(solve(&network, &both_ways).is_some());
}

#[test]
fn a_restriction_of_one_matrix_leaves_the_other_free() {
    let mut network = restricted(|rule| (rule.labels, rule.matrix) = (Some(labels([6])), Some(MatrixId(1))));
    let through = matrix([(ports([1]), ports([2]))], false);
    network.nodes[1].matrices.push(through.clone());
    assert_eq!(usable(&network, &request(0, 2)), [6]);
    network.nodes[1].matrices.push(Matrix { id: MatrixId(2), ..through });
    assert_eq!(usable(&network, &request(0, 2)), [0, 1, 2, 5, 6, 7]);
}

#[test]
fn the_setup_priority_selects_the_available_labels() {
    let (mut network, mut request) = (chain(2, GHZ_50, 0..=7), request(0, 1));
    let by_priority = std::array::from_fn(|level| if level == 0 { labels(0..=2) } else { labels([2]) });
    network.links[0].fibres[0].forward.by_priority = Some(Box::new(by_priority));
    assert_eq!(usable(&network, &request), [0, 1, 2]);
    request.setup_priority = Priority::new(1).unwrap();
    assert_eq!(usable(&network, &request), [2]);
}

#[test]
fn only_a_backup_path_takes_a_shared_backup_label_and_it_prefers_one() {
    let (mut network, mut request) = (chain(2, GHZ_50, 0..=7), request(0, 1));
    network.links[0].fibres = vec![fibre([1])];
    network.links[0].fibres[0].forward.shared_backup = Some(Box::new([(); 8].map(|()| labels([5]))));
    assert_eq!(usable(&network, &request), [1]);
    request.backup = true;
    assert_eq!((usable(&network, &request), labels_taken(&network, &request)), (vec![1, 5], Some(vec![5])));
}

#[test]
fn a_converter_is_used_only_where_it_pays() {
    let mut network = chain(3, GHZ_50, 0..=7);
    (network.links[0].fibres, network.links[1].fibres) = (vec![fibre([1])], vec![fibre([2])]);
    join(&mut network, (0, 3), (2, 3)).forward.te_metric = 10;
    network.nodes[1].pools.push(pool(1));
    for (cost, taken) in [(7, vec![1, 2]), (8, vec![0])] {
        network.nodes[1].pools[0].cost = cost;
        assert_eq!(labels_taken(&network, &request(0, 2)), Some(taken));
    }
}

#[test]
fn no_path_leaves_a_node_for_a_converter_and_comes_back() {
    let mut network = chain(3, GHZ_50, 0..=7);
    (network.links[0].fibres, network.links[1].fibres) = (vec![fibre([1])], vec![fibre([2])]);
    network.nodes = crate::build::nodes(4).nodes;
    network.nodes[3].pools.push(pool(1));
    join(&mut network, (1, 3), (3, 1));
    join(&mut network, (1, 4), (3, 2));
    assert_eq!(solve(&network, &request(0, 2)), None);
}

#[test]
fn least_loaded_takes_the_label_that_is_free_on_the_most_fibres_of_its_worst_link() {
    let (mut network, mut request) = (chain(3, GHZ_50, 0..=7), request(0, 2));
    network.links[0].fibres = vec![component(11, [1, 3]), component(12, [1, 2]), component(13, [1, 2])];
    network.links[1].fibres = vec![component(21, [1, 3]), component(22, [2, 3]), component(23, [2, 3])];
    request.assignment = Assignment::LeastLoaded;
    assert_eq!(labels_taken(&network, &request), Some(vec![2, 2]));
}

#[test]
fn random_assignment_draws_every_free_label_and_repeats_with_its_seed() {
    let (mut network, mut request) = (chain(3, GHZ_50, 0..=99), request(0, 2));
    network.links[1].fibres = vec![fibre([3, 64, 99])];
    let mut draw = |seed| {
        request.assignment = Assignment::Random { seed };
        labels_taken(&network, &request).unwrap()[0]
    };
    let [first, again] = [(); 2].map(|()| (0..40).map(&mut draw).collect::<Vec<_>>());
    assert_eq!(first, again);
    assert_eq!(labels(first), labels([3, 64, 99]));
}
