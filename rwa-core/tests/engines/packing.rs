//! The objective `pack` on routes that need a converter.

use gmpls::{Grid, Width};
use rwa_core::{Engine, Gbps, Kilometres, Mode, Network, NodeId, Objective, Request, Route, check};

use crate::build::{GHZ_50, chain, fibre, join, network, pool, request, ted};

/// The route of least cost, and the packed one.
fn both(network: &Network, mut request: Request) -> [Route; 2] {
    let ted = ted(network);
    [Objective::LeastCost, Objective::Pack].map(|objective| {
        request.objective = objective;
        let route = Engine::default().compute(&ted, &request).unwrap();
        assert_eq!(check(&ted, &request, &route), Ok(()));
        route
    })
}

#[test]
fn packing_spares_the_last_converter_of_a_pool() {
    let mut network = network(4, GHZ_50, 0..=3);
    for (via, metric, converters) in [(1, 10, 1), (2, 11, 20)] {
        for (from, to, free) in [((0, via), (via, 1), 0), ((via, 2), (3, via), 3)] {
            let link = join(&mut network, from, to);
            (link.forward.te_metric, link.fibres) = (metric, vec![fibre([free])]);
        }
        network.nodes[via as usize].pools.push(pool(converters));
    }
    let converted_at = both(&network, request(0, 3)).map(|route| route.nodes(&ted(&network)).nth(1));
    assert_eq!(converted_at, [Some(NodeId(1)), Some(NodeId(2))]);
}

#[test]
fn packing_fills_a_gap_on_each_side_of_a_converter() {
    let mut network = chain(3, Grid::Flexi, 0..=99);
    network.links[0].fibres = vec![fibre((0..12).chain(20..28))];
    network.links[1].fibres = vec![fibre((50..62).chain(70..78))];
    network.nodes[1].pools.push(pool(4));
    let centres =
        both(&network, request(0, 2)).map(|route| Vec::from_iter(route.hops.iter().map(|hop| hop.label.unwrap().n())));
    assert_eq!(centres, [[4, 54], [24, 74]]);
}

/// Its first way is the cheapest in both the metric and the prices of the edges.
#[test]
fn packing_goes_round_to_spare_the_last_regenerator_of_a_pool() {
    let mut network = network(5, GHZ_50, 0..=3);
    for (from, to) in [((0, 1), (1, 1)), ((1, 2), (4, 1)), ((0, 2), (2, 1)), ((2, 2), (3, 1)), ((3, 2), (4, 2))] {
        let km = if from.0 == 2 { 100.0 } else { 400.0 };
        let link = join(&mut network, from, to);
        link.forward.length = Some(Kilometres(km));
        link.reverse = Some(link.forward.clone());
    }
    for (node, converters) in [(1, 1), (2, 20)] {
        let mut regenerators = pool(converters);
        regenerators.regenerator = true;
        network.nodes[node].pools.push(regenerators);
    }
    let mut mode = Mode::new("short", Gbps(100.0), Width::new(4).unwrap());
    mode.reach = Some(Kilometres(600.0));
    network.modes.push(mode);
    let mut request = request(0, 4);
    request.rate = Some(Gbps(100.0));
    let regenerated_at = both(&network, request).map(|route| route.nodes(&ted(&network)).nth(1));
    assert_eq!(regenerated_at, [Some(NodeId(1)), Some(NodeId(2))]);
}
