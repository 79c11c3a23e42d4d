//! Planning.

use gmpls::Width;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rwa_core::{Gbps, NodeId, Objective, Request, Ted, check};
use rwa_sim::{Backup, Demand, Gigahertz, Plan, Planner, Refusal};
use serde_json::json;

use crate::networks::{elastic_mesh, equipped_mesh, fixed, flexi, mesh, network, request, ted};

pub fn demands(ted: &Ted, ends: &[&str], backup: Option<Backup>) -> Vec<Demand> {
    ends.iter().map(|ends| Demand::new(request(ted, ends), backup)).collect()
}

/// Also checks each path with all earlier ones lit, the TED afterwards, and that the bounds are not above the use.
pub fn plan(ted: &Ted, demands: &[Demand], objective: Objective) -> Plan {
    let mut planner = Planner::default();
    (planner.objective, planner.rounds) = (objective, 3);
    checked(ted, demands, planner.plan(ted, demands))
}

pub fn checked(ted: &Ted, demands: &[Demand], plan: Plan) -> Plan {
    let mut ted = ted.clone();
    for (demand, placement) in demands.iter().zip(&plan.placements) {
        for route in placement.iter().flat_map(|placement| placement.routes()) {
            check(&ted, &demand.request, route).unwrap();
            ted.light(&demand.request, route);
        }
    }
    assert_eq!(plan.ted.to_network(), ted.to_network());
    assert!(plan.lower_bound.span <= plan.spectrum.span && plan.lower_bound.total <= plan.spectrum.total, "{plan:?}");
    plan
}

#[test]
fn random_plans_keep_the_rules_and_their_bounds() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for (case, network) in [elastic_mesh(), equipped_mesh(), mesh(flexi(64))].iter().cycle().take(9).enumerate() {
        let demand = |_| {
            let source = random.random_range(0..6);
            let mut request = Request::new(NodeId(source), NodeId((source + random.random_range(1..6)) % 6));
            request.bidirectional = random.random();
            request.rate = Some(Gbps(random.random_range(25.0..100.0)));
            request.width = Width::new(random.random_range(2..7)).filter(|_| case % 3 == 2);
            Demand::new(request, random.random_bool(0.2).then(Backup::default))
        };
        let demands: Vec<_> = (0..4 + 2 * case).map(demand).collect();
        assert!(plan(&ted(network), &demands, Objective::Pack).lower_bound.span > Gigahertz(0.0));
    }
}

#[test]
fn packing_spreads_demands_down_to_the_cut_bound() {
    let ted = ted(&network(fixed(16), &["AB", "BC", "CD", "DA"]));
    let demands = demands(&ted, &["AB"; 6], None);
    let (packed, cheapest) = (plan(&ted, &demands, Objective::Pack), plan(&ted, &demands, Objective::LeastCost));
    assert_eq!(
        [packed.lower_bound.span, packed.spectrum.span, cheapest.spectrum.span],
        [150.0, 150.0, 300.0].map(Gigahertz)
    );
    assert_eq!([cheapest.lower_bound.total, cheapest.spectrum.total], [Gigahertz(300.0); 2]);
}

#[test]
fn packing_narrows_the_band_of_bundles_that_are_known_by_their_counts() {
    let mut ring = network(fixed(16), &["AB", "BC", "CD", "DA"]);
    ring["links"].as_array_mut().unwrap().iter_mut().for_each(|link| link["available_counts"] = json!({"0..15": 3}));
    let ted = ted(&ring);
    let packed = plan(&ted, &demands(&ted, &["AB"; 12], None), Objective::Pack);
    assert_eq!([packed.lower_bound.span, packed.spectrum.span], [Gigahertz(100.0); 2]);
}

#[test]
fn a_demand_that_was_blocked_gets_to_go_first() {
    let mut network = network(fixed(2), &["AB", "BC", "BD"]);
    network["links"][2]["used"] = json!(1);
    let ted = ted(&network);
    let plan = plan(&ted, &demands(&ted, &["AC", "AD"], None), Objective::LeastCost);
    assert!(plan.placements.iter().all(Result::is_ok));
}

#[test]
fn a_backup_is_found_where_the_cheapest_path_would_leave_none() {
    let mut network = network(fixed(4), &["AB", "BC", "CD", "AC", "BD"]);
    (network["links"][3]["te_metric"], network["links"][4]["te_metric"]) = (json!(5), json!(6));
    let ted = ted(&network);
    let plan = plan(&ted, &demands(&ted, &["AD"], Some(Backup::default())), Objective::Pack);
    assert_eq!(plan.placements[0].as_ref().unwrap().routes().map(|route| route.cost.0).collect::<Vec<_>>(), [6, 7]);
}

#[test]
fn each_kind_of_diversity_is_kept() {
    let mut bow_tie = network(fixed(4), &["AB", "AC", "BC", "CD", "CE", "DE"]);
    (bow_tie["links"][0]["srlgs"], bow_tie["links"][1]["srlgs"]) = (json!([7]), json!([7]));
    let ted = ted(&bow_tie);
    let refusal = |nodes, srlgs| {
        let mut backup = Backup::default();
        (backup.nodes, backup.srlgs) = (nodes, srlgs);
        plan(&ted, &demands(&ted, &["AE"], Some(backup)), Objective::Pack).placements.remove(0).err()
    };
    assert_eq!(refusal(false, false), None);
    assert_eq!(refusal(true, false), Some(Refusal::NoBackup));
    assert_eq!(refusal(false, true), Some(Refusal::NoBackup));
}

#[test]
fn what_does_not_fit_is_refused_with_its_cause() {
    let ted = ted(&network(fixed(2), &["AB", "CD"]));
    let plan = plan(&ted, &demands(&ted, &["AB", "AC", "AB", "AB"], None), Objective::Pack);
    let causes: Vec<_> = plan.placements.iter().map(|placement| placement.as_ref().err().map(Refusal::name)).collect();
    assert_eq!(causes, [None, Some("disconnected"), None, Some("spectrum")]);
}

#[test]
fn no_demands_take_no_spectrum() {
    assert_eq!(plan(&ted(&mesh(fixed(2))), &[], Objective::Pack).spectrum.span, Gigahertz(0.0));
}
