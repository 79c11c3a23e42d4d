//! Dynamic traffic.

use std::num::NonZeroUsize;

use gmpls::Width;
use rwa_core::{Engine, LinkId, NoPath, Objective, Request, Route, Ted, check};
use rwa_sim::{Erlang, Holding, PathOrder, Policy, Simulation, SimulationError, Sizes, Tally, Traffic};
use serde_json::json;

use crate::networks::{elastic_mesh, equipped_mesh, fixed, flexi, mesh, network, request, ted};

const LEAST_COST: Policy = Policy::Exact(Objective::LeastCost);

pub fn traffic(sizes: Sizes, bidirectional: bool, requests: u64) -> Traffic {
    let mut traffic = Traffic::default();
    (traffic.sizes, traffic.bidirectional, traffic.warm_up, traffic.requests) = (sizes, bidirectional, 100, requests);
    traffic
}

pub fn tally(ted: &Ted, traffic: &Traffic, policy: &Policy, load: f64) -> Tally {
    Simulation::new(ted, traffic, policy).unwrap().run(Erlang(load), 7, |_, _, _| {}).unwrap().tally
}

fn shortest_paths(count: usize) -> Policy {
    Policy::ShortestPaths { count: NonZeroUsize::new(count).unwrap(), order: PathOrder::Length }
}

fn summary(ted: &Ted) -> Policy {
    Policy::Summary(Box::new(ted_ingest::summarize(ted).unwrap()))
}

fn erlang_b(channels: u16, load: f64) -> f64 {
    (1..=channels).fold(1.0, |blocking, channel| load * blocking / (f64::from(channel) + load * blocking))
}

/// `carried` is the load that one fibre should see. A twentieth more or less would move the blocking by over 0.015.
fn assert_erlang_b(traffic: &Traffic, load: f64, carried: f64) {
    let ted = ted(&network(fixed(6), &["AB"]));
    let summary =
        Simulation::new(&ted, traffic, &LEAST_COST).unwrap().measure(Erlang(load), &[1, 2, 3, 4], || {}).unwrap();
    let (measured, expected) = (summary.request_blocking.mean, erlang_b(6, carried));
    assert!((measured - expected).abs() < 0.01, "{measured} is not {expected}");
    assert_eq!(summary.blocked.keys().collect::<Vec<_>>(), [&"spectrum"]);
}

#[test]
fn a_single_link_matches_erlang_b() {
    assert_erlang_b(&traffic(Sizes::Channel, true, 8000), 5.0, 5.0);
}

#[test]
fn one_way_requests_load_each_direction_by_half() {
    assert_erlang_b(&traffic(Sizes::Channel, false, 8000), 10.0, 5.0);
}

#[test]
fn truncated_holding_times_lower_the_load_by_their_mean() {
    let mut traffic = traffic(Sizes::Channel, true, 8000);
    traffic.holding = Holding::Truncated;
    assert_erlang_b(&traffic, 7.0, 7.0 * (1.0 - 2.0 / 2_f64.exp_m1()));
}

#[test]
fn every_placement_passes_the_checker_and_all_is_given_back() {
    let widths = Sizes::Widths([3, 4, 6].into_iter().filter_map(Width::new).collect());
    let cases =
        [(elastic_mesh(), Sizes::RateRange(25..=100)), (mesh(flexi(64)), widths), (equipped_mesh(), Sizes::Channel)];
    for (network, sizes) in cases {
        let ted = ted(&network);
        let policies =
            [Policy::Exact(Objective::Pack), LEAST_COST, shortest_paths(3), summary(&ted), Policy::NoWavelengths];
        for (policy, bidirectional) in policies.iter().flat_map(|policy| [(policy, false), (policy, true)]) {
            let (traffic, mut placed) = (traffic(sizes.clone(), bidirectional, 300), 0);
            let outcome =
                Simulation::new(&ted, &traffic, policy).unwrap().run(Erlang(70.0), 1, |ted, request, route| {
                    placed += route.inspect(|route| check(ted, request, route).unwrap()).iter().count();
                });
            assert!((100..400).contains(&placed), "{placed} placed: the network must be neither full nor idle");
            assert_eq!(outcome.unwrap().drained.to_network(), ted.to_network());
        }
    }
}

#[test]
fn a_seed_offers_every_policy_the_same_requests() {
    let (ted, traffic) = (ted(&elastic_mesh()), traffic(Sizes::RateRange(25..=100), false, 100));
    let offered = |policy: &Policy, seed| {
        let mut requests = Vec::new();
        let simulation = Simulation::new(&ted, &traffic, policy).unwrap();
        simulation.run(Erlang(200.0), seed, |_, request, _| requests.push(request.clone())).unwrap();
        requests
    };
    assert_eq!(offered(&LEAST_COST, 1), offered(&shortest_paths(1), 1));
    assert_ne!(offered(&LEAST_COST, 1), offered(&LEAST_COST, 2));
}

#[test]
fn wide_requests_are_blocked_more_than_their_number_shows() {
    let tally = tally(&ted(&elastic_mesh()), &traffic(Sizes::RateRange(25..=100), false, 1000), &LEAST_COST, 100.0);
    assert!(tally.bandwidth_blocking() > tally.request_blocking());
}

#[test]
fn too_few_paths_and_no_wavelengths_block_requests_that_have_a_path() {
    let (ted, traffic) = (ted(&mesh(fixed(8))), traffic(Sizes::Channel, false, 1000));
    assert!(tally(&ted, &traffic, &shortest_paths(1), 50.0).blocked.contains_key("untried"));
    assert!(!tally(&ted, &traffic, &shortest_paths(100), 50.0).blocked.contains_key("untried"));
    assert!(tally(&ted, &traffic, &Policy::NoWavelengths, 50.0).blocked.contains_key("signalling"));
}

#[test]
fn a_summary_promises_paths_that_no_fibre_offers() {
    let mut network = network(fixed(4), &["AB", "BC"]);
    let components =
        |first: u32| json!([{"from_port": first, "to_port": first}, {"from_port": first + 1, "to_port": first + 1}]);
    (network["links"][0]["components"], network["links"][1]["components"]) = (components(11), components(21));
    let straight = [(11, 21), (12, 22)].map(|(one, other)| json!({"in": one, "out": other, "both_ways": true}));
    network["nodes"][1]["matrices"] = json!([{"id": 1, "pairs": straight}]);
    let (ted, traffic) = (ted(&network), traffic(Sizes::Channel, true, 1000));
    let (summarised, exact) = (tally(&ted, &traffic, &summary(&ted), 7.0), tally(&ted, &traffic, &LEAST_COST, 7.0));
    assert!(summarised.blocked.contains_key("signalling"));
    assert!(summarised.request_blocking() > exact.request_blocking());
}

#[test]
fn senseless_settings_are_refused() {
    let (line, plain) = (ted(&network(fixed(4), &["AB"])), Traffic::default());
    let sizeless = traffic(Sizes::Rates(Vec::new()), false, 1);
    assert_eq!(Simulation::new(&line, &sizeless, &LEAST_COST).err(), Some(SimulationError::NoSizes));
    let foreign = summary(&ted(&mesh(fixed(4))));
    assert_eq!(Simulation::new(&line, &plain, &foreign).err(), Some(SimulationError::ForeignSummary));
    let simulation = Simulation::new(&line, &plain, &LEAST_COST).unwrap();
    for load in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(simulation.measure(Erlang(load), &[1], || {}).err(), Some(SimulationError::Load));
    }
}

#[test]
fn a_pinned_route_keeps_to_its_links_and_must_be_a_path() {
    let ted = ted(&mesh(fixed(4)));
    let along = |links: &[u32]| {
        let links: Vec<_> = links.iter().copied().map(LinkId).collect();
        let route = Engine::default().compute_along(&ted, &request(&ted, "AB"), &links)?;
        Ok(route.hops.iter().map(|hop| hop.link.0).collect::<Vec<_>>())
    };
    assert_eq!(along(&[5, 4, 6]), Ok(vec![5, 4, 6]));
    for broken in [&[][..], &[5], &[5, 6], &[5, 5, 0], &[0, 1, 7, 4, 6], &[99]] {
        assert!(matches!(along(broken), Err(NoPath::Invalid(_))), "{broken:?}");
    }
}

/// The figures are those of release 0.1.0. The count of blocked requests also pins the times of arrival and holding.
#[test]
fn a_seed_gives_the_same_run_in_every_release() {
    let ted = ted(&elastic_mesh());
    let run = |traffic: &Traffic| {
        let mut offered = Vec::new();
        let observe = |_: &Ted, request: &Request, _: Option<&Route>| {
            let size = request.rate.map(|rate| rate.0).or(request.width.map(Width::ghz)).unwrap();
            offered.push((request.source.node.0, request.destination.node.0, size));
        };
        let outcome =
            Simulation::new(&ted, traffic, &shortest_paths(1)).unwrap().run(Erlang(90.0), 7, observe).unwrap();
        (offered[0], offered[offered.len() - 1], outcome.tally.blocked.values().sum::<u64>())
    };
    let mut by_rate = traffic(Sizes::RateRange(25..=100), false, 1000);
    by_rate.holding = Holding::Truncated;
    let by_width = traffic(Sizes::Widths([2, 3, 6].map(|m| Width::new(m).unwrap()).into()), true, 1000);
    assert_eq!([run(&by_rate), run(&by_width)], [((1, 5, 57.0), (4, 5, 70.0), 106), ((1, 5, 37.5), (2, 3, 25.0), 473)]);
}
