//! The `pack` objective.

use gmpls::{Grid, Label, LabelSet, Spacing, Width};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};
use rwa_core::{
    Assignment, Bound, Cost, Engine, Gbps, LabelLimit, LinkId, Method, Metric, NodeId, Objective, Request, Resource,
    Route, Scope, Ted, check,
};
use rwa_sim::{Erlang, Policy, Simulation, Sizes};
use serde_json::{Value, json};

use crate::dynamic::{tally, traffic};
use crate::networks::{elastic_mesh, equipped_mesh, fixed, flexi, mesh, network, request, ted};

fn packed(ted: &Ted, request: &Request) -> Option<Route> {
    let mut request = request.clone();
    request.objective = Objective::Pack;
    Engine::default().compute(ted, &request).ok()
}

fn constrain(request: &mut Request, grid: Grid, random: &mut impl Rng) {
    let labels = |random: &mut dyn rand::Rng| (0..72).filter(|_| random.random_bool(0.6)).collect::<LabelSet>();
    match random.random_range(0..9) {
        0 => request.exclude.push(Resource::Node(NodeId(random.random_range(0..6)))),
        1 => request.exclude.push(Resource::Link(LinkId(random.random_range(0..8)))),
        2 => request.waypoints.push(NodeId(random.random_range(0..6)).into()),
        3 => request.bounds.push(Bound { metric: Metric::Hops, max: Cost(random.random_range(1..4)) }),
        4 => request.label_limits.push(LabelLimit::only(Scope::Everywhere, grid, labels(random))),
        5 => request.label_limits.push(LabelLimit::except(Scope::LastLink, grid, labels(random))),
        6 => request.assignment = Assignment::Random { seed: random.random() },
        7 => request.split_labels = true,
        _ => request.bidirectional = true,
    }
}

#[test]
fn keeps_every_constraint_and_answers_whenever_least_cost_does() {
    let mut regenerated = elastic_mesh();
    regenerated["nodes"][1]["converters"] = json!([{"count": 4, "regenerator": true}]);
    let cases = [
        (elastic_mesh(), Sizes::RateRange(25..=100), Grid::Flexi),
        (regenerated, Sizes::RateRange(25..=100), Grid::Flexi),
        (equipped_mesh(), Sizes::Channel, Grid::Dwdm(Spacing::Ghz50)),
    ];
    for (network, sizes, grid) in cases {
        let (ted, traffic, policy) = (ted(&network), traffic(sizes, false, 500), Policy::Exact(Objective::Pack));
        let (mut random, mut rerouted) = (Xoshiro256PlusPlus::seed_from_u64(1), 0);
        let compare = |ted: &Ted, request: &Request, _: Option<&Route>| {
            let mut request = request.clone();
            (0..2).for_each(|_| constrain(&mut request, grid, &mut random));
            let (cheapest, route) = (Engine::default().compute(ted, &request).ok(), packed(ted, &request));
            assert_eq!(cheapest.is_some(), route.is_some(), "{request:?}");
            route.iter().for_each(|route| check(ted, &request, route).unwrap());
            rerouted += usize::from(cheapest != route);
        };
        Simulation::new(&ted, &traffic, &policy).unwrap().run(Erlang(50.0), 1, compare).unwrap();
        assert!(rerouted > 30, "only {rerouted} answers differ from least cost");
    }
}

#[test]
fn an_answer_depends_on_the_request_and_the_ted_alone() {
    let (ted, policy) = (ted(&elastic_mesh()), Policy::Exact(Objective::Pack));
    let compare = |ted: &Ted, request: &Request, route: Option<&Route>| {
        assert_eq!(packed(&Ted::new(ted.to_network()).unwrap(), request).as_ref(), route);
    };
    let traffic = traffic(Sizes::RateRange(25..=100), false, 1);
    Simulation::new(&ted, &traffic, &policy).unwrap().run(Erlang(60.0), 1, compare).unwrap();
}

#[test]
fn blocks_less_than_least_cost_on_both_grids() {
    let elastic = (flexi(72), elastic_mesh()["modes"].take(), Sizes::RateRange(25..=100), 45.0);
    for (grid, modes, sizes, load) in [elastic, (fixed(8), json!([]), Sizes::Channel, 75.0)] {
        let mut network: Value = serde_json::from_str(&ted_ingest::to_json(&ted_ingest::nsfnet())).unwrap();
        (network["grid"], network["modes"]) = (grid, modes);
        let (ted, traffic) = (ted(&network), traffic(sizes, false, 2000));
        let blocking = |objective| tally(&ted, &traffic, &Policy::Exact(objective), load).request_blocking();
        let (pack, least_cost) = (blocking(Objective::Pack), blocking(Objective::LeastCost));
        assert!(pack < 0.9 * least_cost, "{pack} against {least_cost}");
    }
}

#[test]
fn fills_the_gap_that_fits_and_spares_the_wide_one() {
    let mut network = network(flexi(48), &["AB"]);
    network["links"][0]["available"] = json!("0..17,30..37");
    network["modes"] =
        json!([{"name": "narrow", "gbps": 100, "width_ghz": 50}, {"name": "wide", "gbps": 400, "width_ghz": 100}]);
    let ted = ted(&network);
    let mut request = request(&ted, "AB");
    request.rate = Some(Gbps(100.0));
    assert_eq!(
        packed(&ted, &request).unwrap().hops[0].label,
        Some(Label::Flexi { n: 34, width: Width::new(4).unwrap() })
    );
}

#[test]
fn takes_the_channel_that_no_longer_path_could_use() {
    let mut network = network(fixed(4), &["AB", "BC"]);
    network["links"][1]["used"] = json!(2);
    let ted = ted(&network);
    assert_eq!(packed(&ted, &request(&ted, "AB")).unwrap().hops[0].label.map(Label::n), Some(2));
}

#[test]
fn prefers_one_dear_link_to_two_cheap_ones_with_either_engine() {
    let mut network = network(fixed(4), &["AB", "BC", "AC"]);
    network["links"][2]["te_metric"] = json!(100);
    let ted = ted(&network);
    let mut request = request(&ted, "AC");
    request.objective = Objective::Pack;
    for method in [Method::Fast, Method::Layered] {
        assert_eq!(Engine::new(method).compute(&ted, &request).unwrap().cost, Cost(100));
    }
}

#[test]
fn a_path_without_labels_is_the_cheapest() {
    let ted = ted(&mesh(json!({"type": "none"})));
    let request = request(&ted, "AD");
    assert_eq!(packed(&ted, &request), Some(Engine::default().compute(&ted, &request).unwrap()));
}
