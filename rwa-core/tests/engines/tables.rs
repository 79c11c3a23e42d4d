//! The tables that take long to build: they follow changes, a quick answer never builds them, and none is needed.

use std::net::Ipv4Addr;

use rwa_core::{Bound, Cost, Engine, Gbps, Kilometres, Method, Metric, Mode, Network, Node, Request, Ted};

use crate::build::{GHZ_50, chain, join, network, pool, request, ted, width};
use crate::carrier_pairs::srlg_diverse;
use crate::generate::Feature::*;
use crate::generate::{Generator, seeds};

/// More than have a tree of distances each.
const MANY_NODES: u32 = 1100;

/// Lights paths and changes metrics, and gives how many answers then had a path. They are those of a fresh TED.
fn follow_changes(seed: u64, generator: &mut Generator, network: &Network, changing: &mut Ted) -> usize {
    let mut requests: Vec<_> = (0..6).map(|_| generator.request(network)).collect();
    // Tables start out symmetric, and the last rounds end that.
    requests.iter_mut().for_each(|request| request.bidirectional = true);
    let (engine, mut paths) = (Engine::default(), 0);
    for round in 0..4 {
        for request in &requests[..3] {
            let Ok(route) = engine.compute(changing, request) else { continue };
            changing.light(request, &route);
            let (id, metric) = (generator.pick(&route.hops).link, generator.pick(&[0, 1, 9]));
            let mut link = changing.link(id).clone();
            let ways = [&mut link.forward].into_iter().chain(link.reverse.as_mut().filter(|_| round < 3));
            ways.for_each(|attributes| attributes.te_metric = metric);
            changing.replace_link(id, link).unwrap();
        }
        let fresh = ted(&changing.to_network());
        for request in &mut requests {
            request.bidirectional = round < 2;
            // A pair does not wait until a repair of the hierarchy has paid.
            let mut brief = engine;
            brief.budget.0 = 30_000;
            drop(brief.compute_set(changing, &srlg_diverse(request)));
            let answer = engine.compute(changing, request);
            assert_eq!(answer, engine.compute(&fresh, request), "seed {seed}, round {round}: {request:?}");
            paths += usize::from(answer.is_ok());
        }
    }
    paths
}

#[test]
fn repaired_tables_give_the_routes_of_a_fresh_network() {
    let case = |seed: u64| {
        let mut generator = Generator::new(seed, if seed.is_multiple_of(2) { &[] } else { &[Grids] }, &[Bundles]);
        let network = generator.mesh(11, 10);
        let (mut large, lone) = (network.clone(), if seed.is_multiple_of(3) { MANY_NODES } else { 0 });
        large.nodes.extend((0..lone).map(|index| Node::new(format!("lone{index}"), Ipv4Addr::from(1 + index))));
        let mut changing = ted(&large);
        changing.prepare();
        follow_changes(seed, &mut generator, &network, &mut changing)
    };
    assert!(seeds(6).map(case).sum::<usize>() > 8 * seeds(6).count());
}

#[test]
fn a_quick_answer_builds_no_landmarks_and_no_bounds() {
    let mut plain = chain(MANY_NODES, GHZ_50, 0..=3);
    plain.links.iter_mut().for_each(|link| link.forward.length = Some(Kilometres(100.0)));
    plain.modes.push(Mode::new("short", Gbps(100.0), width(4)));
    plain.modes[0].reach = Some(Kilometres(600.0));
    let mut regenerated = plain.clone();
    regenerated.nodes[4].pools.push(pool(1));
    regenerated.nodes[4].pools[0].regenerator = true;

    let (mut bounded, mut by_rate): (Request, Request) = (request(0, 5), request(0, 5));
    bounded.bounds.push(Bound { metric: Metric::Delay, max: Cost(1_000_000) });
    by_rate.rate = Some(Gbps(100.0));
    for (network, request) in [(&plain, &bounded), (&plain, &by_rate), (&regenerated, &by_rate)] {
        let (ted, engine) = (ted(network), Engine::default());
        ted.prepare();
        assert_eq!(engine.compute_quickly(&ted, request), None, "{request:?}");
        let route = engine.compute(&ted, request).unwrap();
        assert_eq!(engine.compute_quickly(&ted, request), Some(Ok(route)), "{request:?}");
    }
}

#[test]
fn a_mesh_without_small_cuts_needs_no_hierarchy() {
    let (mut generator, mut network) = (Generator::new(0, &[], &[]), network(600, GHZ_50, 0..=3));
    for port in 1..=3000 {
        let from = generator.number(0..=599);
        let to = (from + generator.number(1..=599)) % 600;
        join(&mut network, (from, port), (to, port)).forward.te_metric = generator.number(1..=20);
    }
    let ted = ted(&network);
    ted.prepare();
    for node in 0..20 {
        let [fast, layered] =
            [Method::Fast, Method::Layered].map(|way| Engine::new(way).compute(&ted, &request(node, 599 - node)));
        assert_eq!(fast.unwrap(), layered.unwrap());
    }
}
