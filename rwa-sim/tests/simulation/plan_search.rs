//! The planner's local search, and its bound.

use std::cell::Cell;
use std::collections::HashSet;
use std::ops::ControlFlow;

use gmpls::{Label, Priority, Width};
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rwa_core::{Direction, Engine, Gbps, LabelLimit, LinkId, NodeId, Objective, Request, Resource, Scope, Ted};
use rwa_sim::{Backup, Demand, Gigahertz, Plan, Planner, Stage};
use serde_json::{Value, json};

use crate::networks::{elastic_mesh, equipped_mesh, fixed, flexi, mesh, network, ted};
use crate::plan::{checked, demands, plan};

pub fn random_demands(count: usize, nodes: u32, random: &mut Xoshiro256PlusPlus) -> Vec<Demand> {
    let demand = |_| {
        let source = random.random_range(0..nodes);
        Demand::new(Request::new(NodeId(source), NodeId((source + random.random_range(1..nodes)) % nodes)), None)
    };
    (0..count).map(demand).collect()
}

fn blocked(plan: &Plan) -> usize {
    plan.placements.iter().filter(|placement| placement.is_err()).count()
}

type Arcs = Vec<(LinkId, bool)>;

fn all_routes(ted: &Ted, nodes: &[NodeId], to: NodeId) -> Vec<Arcs> {
    let here = nodes[nodes.len() - 1];
    if here == to {
        return vec![Vec::new()];
    }
    let ways = ted
        .links()
        .flat_map(|(id, link)| Direction::BOTH.map(|way| (id, way, link.tail(way).node, link.head(way).node)));
    let onward = ways.filter(|&(_, _, tail, head)| tail == here && !nodes.contains(&head));
    let routes = onward.flat_map(|(id, way, _, head)| {
        let rests = all_routes(ted, &[nodes, &[head]].concat(), to).into_iter();
        rests.map(move |rest| [&rest[..], &[(id, way == Direction::Forward)]].concat())
    });
    routes.collect()
}

/// Whether paths of these routes and widths fit beside the `taken` units of each arc, by trying all.
fn fits(paths: &[(Vec<Arcs>, u32)], units: u32, taken: &mut Vec<(Arcs, u64)>) -> bool {
    let [(routes, width), rest @ ..] = paths else { return true };
    let slots = (0..(units + 1).saturating_sub(*width)).map(|start| ((1 << width) - 1) << start);
    slots.flat_map(|slot| routes.iter().map(move |route| (route, slot))).any(|(route, slot)| {
        if taken.iter().any(|(arcs, other)| other & slot != 0 && arcs.iter().any(|arc| route.contains(arc))) {
            return false;
        }
        taken.push((route.clone(), slot));
        let fits = fits(rest, units, taken);
        taken.pop();
        fits
    })
}

#[test]
fn small_plans_are_as_narrow_as_exhaustive_search_finds() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    let mut narrowed = 0;
    for case in 0..40 {
        let is_flexi = case % 2 == 1;
        let ted = ted(&network(if is_flexi { flexi(64) } else { fixed(16) }, &["AB", "BC", "CD", "DA", "AC"]));
        let mut demands = random_demands(if is_flexi { 6 } else { 9 }, 4, &mut random);
        demands.iter_mut().filter(|_| is_flexi).for_each(|it| it.request.width = Width::new(random.random_range(1..4)));
        let path = |Demand { request, .. }: &Demand| {
            (
                all_routes(&ted, &[request.source.node], request.destination.node),
                request.width.map_or(1, |it| it.m().into()),
            )
        };
        let paths: Vec<_> = demands.iter().map(path).collect();
        let least = (1..).find(|&units| fits(&paths, units, &mut Vec::new())).unwrap();
        let span = plan(&ted, &demands, Objective::Pack).spectrum.span;
        assert_eq!(span.0, f64::from(least) * if is_flexi { 12.5 } else { 50.0 }, "case {case}");
        narrowed += usize::from(span < plan(&ted, &demands, Objective::LeastCost).spectrum.span);
    }
    assert!(narrowed >= 10, "{narrowed}");
}

/// All pairs on a ring of 9, which need (81 - 1) / 8 wavelengths (Bermond and others, 1996).
fn all_pairs(channels: u16) -> (Ted, Vec<Demand>) {
    let ring = ted(&network(fixed(channels), &["AB", "BC", "CD", "DE", "EF", "FG", "GH", "HI", "IA"]));
    let pairs = (0..9).flat_map(|from| (0..9).filter(move |&to| to != from).map(move |to| (NodeId(from), NodeId(to))));
    (ring, pairs.map(|(from, to)| Demand::new(Request::new(from, to), None)).collect())
}

#[test]
fn the_bound_is_that_of_the_linear_relaxation() {
    let (ring, all) = all_pairs(32);
    let packed = plan(&ring, &all, Objective::Pack);
    assert_eq!((packed.lower_bound.span, packed.is_optimal()), (Gigahertz(500.0), true));

    // No cut of K(2,3) asks for more than 3, and the hops alone ask for 4 (Okamura and Seymour, 1981).
    let ted = ted(&network(fixed(32), &["AC", "AD", "AE", "BC", "BD", "BE"]));
    let mut across = demands(&ted, &["AB", "CD", "DE", "EC"].repeat(3), None);
    across.iter_mut().for_each(|demand| demand.request.bidirectional = true);
    assert_eq!(plan(&ted, &across, Objective::Pack).lower_bound.span, Gigahertz(200.0));
}

/// The elastic mesh with short reaches, regenerators, a bundle and banks with contention.
fn regenerated_mesh() -> Value {
    let mut network = mesh(flexi(160));
    network["modes"] = json!([
        {"name": "near", "gbps": 100, "width_ghz": 37.5, "reach_km": 600},
        {"name": "far", "gbps": 100, "width_ghz": 62.5, "reach_km": 1100},
    ]);
    for node in [1, 2, 4] {
        network["nodes"][node]["converters"] = json!([{"count": 6, "cost": 1, "regenerator": true}]);
    }
    for node in [0, 3] {
        network["nodes"][node]["add_drop"] = json!([{"ports": "101..103", "contention": true}, {"ports": "104..106", "contention": true}, {"ports": "111..114"}]);
    }
    network["links"][6]["components"] = json!([{"from_port": 8, "to_port": 8}, {"from_port": 9, "to_port": 9}]);
    network["links"][1]["used"] = json!("3..8");
    network
}

#[test]
fn the_search_keeps_every_rule_and_beats_the_first_plan() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(3);
    for network in [regenerated_mesh(), elastic_mesh(), equipped_mesh()] {
        let (ted, mut gains) = (ted(&network), 0);
        for count in [8, 12, 16, 20] {
            let mut demands = random_demands(count, 6, &mut random);
            for demand in &mut demands {
                (demand.request.rate, demand.request.bidirectional) = (Some(Gbps(100.0)), random.random());
                demand.backup = random.random_bool(0.2).then(Backup::default);
            }
            let [first, last] =
                [Objective::LeastCost, Objective::Pack].map(|objective| plan(&ted, &demands, objective));
            let [first, last] = [first, last].map(|plan| (blocked(&plan), plan.spectrum.span));
            assert!(last <= first, "{last:?} after {first:?}");
            gains += usize::from(last < first);
        }
        assert!(gains > 0);
    }
}

#[test]
fn paths_move_to_make_room_for_blocked_demands() {
    let (tight, mut demands) = all_pairs(10);
    demands.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(4));
    assert!(blocked(&plan(&tight, &demands, Objective::LeastCost)) > 0);
    assert_eq!(blocked(&plan(&tight, &demands, Objective::Pack)), 0);
}

#[test]
fn no_path_has_a_cheaper_route_within_the_band() {
    let (mut network, mut random) = (mesh(fixed(40)), Xoshiro256PlusPlus::seed_from_u64(5));
    network["links"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .for_each(|it| it["te_metric"] = json!(random.random_range(1..50)));
    let (ted, demands) = (ted(&network), random_demands(40, 6, &mut random));
    let packed = plan(&ted, &demands, Objective::Pack);
    let routes = || packed.placements.iter().map(|placement| &placement.as_ref().unwrap().working);
    let used: HashSet<_> = routes().flat_map(|route| &route.hops).filter_map(|hop| hop.label.map(Label::n)).collect();
    for (demand, route) in demands.iter().zip(routes()) {
        let (mut others, mut request) = (packed.ted.clone(), demand.request.clone());
        others.darken(&request, route);
        let grid = route.hops[0].label.unwrap().grid();
        request.label_limits.push(LabelLimit::only(Scope::Everywhere, grid, used.iter().copied().collect()));
        assert_eq!(Engine::default().compute(&others, &request).unwrap().cost, route.cost);
    }
}

#[test]
fn a_narrower_band_is_not_bought_with_a_wish_or_a_limit() {
    let ted = ted(&network(fixed(16), &["AB", "BC", "CD", "DA"]));
    let span = |change: fn(&mut Request)| {
        let mut demands = demands(&ted, &["AB"; 4], None);
        demands.iter_mut().for_each(|demand| change(&mut demand.request));
        plan(&ted, &demands, Objective::Pack).spectrum.span.0
    };
    assert_eq!(span(|_| {}), 100.0);
    assert_eq!(span(|request| request.avoid.push(Resource::Node(NodeId(2)))), 200.0);
    assert_eq!(span(|request| request.exclude.push(Resource::Link(LinkId(3)))), 200.0);
}

#[test]
fn a_few_demands_find_long_detours() {
    let ted = ted(&network(fixed(8), &["AB", "AC", "CD", "DE", "EF", "FG", "GH", "HB"]));
    assert_eq!(plan(&ted, &demands(&ted, &["AB"; 2], None), Objective::Pack).spectrum.span, Gigahertz(50.0));
}

#[test]
fn a_path_that_moves_leaves_what_it_pre_empted_as_it_was() {
    let mut network = network(fixed(4), &["AB", "BC", "BD"]);
    network["links"][0]["available_by_priority"] = json!({"0..3": "0..3", "4..7": "3"});
    for (link, used) in ["0", "0..2", "1..3"].into_iter().enumerate() {
        network["links"][link]["used"] = json!(used);
    }
    let ted = ted(&network);
    let mut demands = demands(&ted, &["AB", "BC", "AD"], None);
    [demands[0].request.setup_priority, demands[2].request.setup_priority] =
        [0, 7].map(|it| Priority::new(it).unwrap());
    let packed = plan(&ted, &demands, Objective::Pack);
    assert_eq!((packed.spectrum.span, packed.placements[2].is_err()), (Gigahertz(50.0), true));
}

#[test]
fn the_band_closes_up_to_a_path_that_is_held_at_its_top() {
    let ted = ted(&network(fixed(16), &["AB", "BC"]));
    let mut demands = demands(&ted, &["AB", "AC", "BC"], None);
    let grid = ted.link(LinkId(0)).band.as_ref().unwrap().grid;
    demands[1].request.label_limits.push(LabelLimit::only(Scope::Everywhere, grid, (12..=12).into()));
    assert_eq!(plan(&ted, &demands, Objective::Pack).spectrum.span, Gigahertz(100.0));
}

#[test]
fn the_plan_is_the_same_on_any_number_of_cores() {
    // Odd cycles of conflicts keep it above its bound, so the last step is a hard one.
    let ted = ted(&network(fixed(16), &["AB", "BC", "CD", "DE", "EA", "AF", "BG", "CH", "DI", "EJ"]));
    let mut demands = demands(&ted, &["FH", "GI", "HJ", "IF", "JG", "FG", "HI"].repeat(2), None);
    demands.iter_mut().for_each(|demand| demand.request.bidirectional = true);
    let [one, many] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| plan(&ted, &demands, Objective::Pack))
    });
    assert!(!one.is_optimal());
    assert_eq!((one.placements, one.lower_bound), (many.placements, many.lower_bound));
}

#[test]
fn a_search_that_is_cut_short_gives_the_best_plan_so_far() {
    let (ted, demands) = (ted(&mesh(fixed(64))), random_demands(60, 6, &mut Xoshiro256PlusPlus::seed_from_u64(6)));
    let (first, last_seen) = (plan(&ted, &demands, Objective::LeastCost).spectrum.span, Cell::new(None));
    let cut = Planner::default().plan_watched(&ted, &demands, |progress| {
        if progress.stage == Stage::Narrowing && progress.span < first {
            last_seen.set(Some(progress.span));
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    });
    let cut = checked(&ted, &demands, cut);
    assert_eq!((blocked(&cut), Some(cut.spectrum.span)), (0, last_seen.get()));
    assert!(plan(&ted, &demands, Objective::Pack).spectrum.span < cut.spectrum.span);
    let at_once = Planner::default().plan_watched(&ted, &demands, |_| ControlFlow::Break(()));
    assert_eq!(checked(&ted, &demands, at_once).spectrum.span, first);
}
