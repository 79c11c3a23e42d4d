//! The objective `pack` on routes that need a converter.

use gmpls::Grid;
use rwa_core::{Engine, Network, NodeId, Objective, Request, Route, check};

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
