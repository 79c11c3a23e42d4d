//! Requests built to be hard end within the work budget, and say so.

use rwa_core::{
    Bound, Budget, Cost, Diversity, Engine, Method, Metric, Network, NoPath, NodeId, Request, Route, Synchronised,
    check,
};

use crate::build::{GHZ_50, join, matrix, network, ports, request, ted};
use crate::exhaustive::{self, Rank};
use crate::generate::{Feature, Generator, seeds};

fn engines(budget: u64) -> [Engine; 2] {
    [Method::Fast, Method::Layered].map(|method| {
        let mut engine = Engine::new(method);
        engine.budget = Budget(budget);
        engine
    })
}

fn is_cut_short(answer: Result<&Route, &NoPath>) -> bool {
    answer.map_or_else(|reason| *reason == NoPath::BudgetExhausted, |route| route.budget_exhausted)
}

/// An exact search for any of these would outlast the test run by years, so ending at all shows the budget at work.
fn runs_out_of_budget(network: &Network, request: &Request) {
    let ted = ted(network);
    for engine in engines(200_000) {
        let answer = engine.compute(&ted, request);
        assert!(is_cut_short(answer.as_ref()), "{:?} gives {answer:?}", engine.method);
        assert_eq!(answer.as_ref().map_or(Ok(()), |route| check(&ted, request, route)), Ok(()));
        assert_eq!(engine.compute(&ted, request), answer, "the budget depends on no clock");
    }
    assert!(Engine::default().compute_quickly(&ted, request).is_none());
}

/// Each node has ports 1 to 4 towards the west, east, north and south.
pub fn square_grid(side: u32) -> Network {
    let mut network = network(side * side, GHZ_50, 0..=7);
    for node in 0..side * side {
        if node % side + 1 < side {
            join(&mut network, (node, 2), (node + 1, 1));
        }
        if node + side < side * side {
            join(&mut network, (node, 4), (node + side, 3));
        }
    }
    network
}

#[test]
fn many_waypoints_that_cross_each_other() {
    let mut request = request(0, 399);
    request.waypoints = (1..=60).map(|index| NodeId(index * 151 % 397 + 1).into()).collect();
    runs_out_of_budget(&square_grid(20), &request);
}

/// The knapsack problem: each stage doubles the number of routes that are best for some bound.
#[test]
fn a_tight_bound_against_the_cost() {
    let (mut network, mut request) = (network(61, GHZ_50, 0..=7), request(0, 60));
    let (mut generator, mut sum) = (Generator::new(0, &[], &[]), 0);
    for node in 0..60 {
        let weight = 2 * generator.number(1 << 28..=1 << 30);
        for (port, metrics) in [(1, (weight, Some(0))), (2, (0, Some(weight)))] {
            let link = &mut join(&mut network, (node, port), (node + 1, port + 2)).forward;
            (link.te_metric, link.delay_us) = metrics;
        }
        sum += u64::from(weight);
    }
    request.bounds.push(Bound { metric: Metric::Delay, max: Cost((sum / 2) | 1) });
    runs_out_of_budget(&network, &request);
}

/// Pigeons and holes: the path must pass one of the hubs between each two posts, and there is one hub too few.
#[test]
fn matrices_that_force_loops() {
    const HUBS: u32 = 30;
    let mut network = network(2 * HUBS + 2, GHZ_50, 0..=7);
    for hub in 0..HUBS {
        for stage in 0..=HUBS {
            join(&mut network, (HUBS + stage, 100 + hub), (hub, 100 + stage)).reverse = None;
            join(&mut network, (hub, 200 + stage), (HUBS + stage + 1, 200 + hub)).reverse = None;
        }
        let pairs = (0..=HUBS).map(|stage| (ports([100 + stage]), ports([200 + stage])));
        network.nodes[hub as usize].matrices.push(matrix(pairs, false));
    }
    runs_out_of_budget(&network, &request(HUBS, 2 * HUBS + 1));
}

/// Paths between opposite sides of a planar grid must cross, which no single search can see.
#[test]
fn a_large_diverse_set() {
    let (mut set, mut diversity) = (Synchronised::default(), Diversity::default());
    set.requests = (1..=8).map(|row| request(row * 14, (13 - row) * 14 + 13)).collect();
    (diversity.members, diversity.nodes) = ((0..8).collect(), true);
    set.diversity.push(diversity);
    for engine in engines(200_000) {
        assert_eq!(engine.compute_set(&ted(&square_grid(14)), &set), Err(NoPath::BudgetExhausted));
    }
}

#[test]
fn an_answer_under_any_budget_is_exact_or_says_that_it_may_not_be() {
    let (mut cut_short, mut exact) = (0, 0);
    for seed in seeds(300) {
        let mut generator = Generator::new(seed, &[], Feature::ALL);
        let network = generator.network();
        let (ted, request) = (ted(&network), generator.request(&network));
        let rank = |route: &Route| Rank::of(&network, &request, route);
        let best = exhaustive::best(&network, &exhaustive::with_wishes_granted(&network, &request));
        for engine in [0, 3, 10, 30, 100, 1000].into_iter().flat_map(engines) {
            let answer = engine.compute(&ted, &request);
            assert_eq!(answer.as_ref().map_or(Ok(()), |route| check(&ted, &request, route)), Ok(()), "seed {seed}");
            if is_cut_short(answer.as_ref()) {
                cut_short += 1;
            } else {
                assert_eq!(answer.as_ref().ok().map(rank), best.as_ref().map(rank), "seed {seed}: {engine:?}");
                exact += 1;
            }
        }
    }
    assert!(cut_short > 100 && exact > 100, "{cut_short} cut short, {exact} exact");
}

#[test]
fn an_invalid_request_is_refused() {
    let ted = ted(&square_grid(3));
    let mut too_many = request(0, 8);
    too_many.waypoints = vec![NodeId(4).into(); Request::MAX_WAYPOINTS + 1];
    for request in [request(4, 4), too_many] {
        for engine in engines(Budget::default().0) {
            assert!(matches!(engine.compute(&ted, &request), Err(NoPath::Invalid(_))));
        }
    }
}
