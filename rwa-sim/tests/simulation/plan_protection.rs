//! Shared backups, and demands that must be diverse from each other.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rwa_core::{Objective, Ted, check};
use rwa_sim::{Apart, Backup, Demand, Gigahertz, Plan, Planner, Refusal};
use serde_json::json;

use crate::networks::{fixed, flexi, mesh, network, ted};
use crate::plan::{demands, plan};
use crate::plan_search::random_demands;

fn shared() -> Option<Backup> {
    let mut backup = Backup::default();
    backup.shared = true;
    Some(backup)
}

/// Also checks that whichever link or SRLG fails, the backups that take over fit beside all working paths.
fn survivable(ted: &Ted, demands: &[Demand]) -> Plan {
    let plan = Planner::default().plan(ted, demands);
    let placed =
        || demands.iter().zip(&plan.placements).filter_map(|(it, paths)| Some((&it.request, paths.as_ref().ok()?)));
    for (cut, link) in ted.links() {
        let fails =
            |other| other == cut || ted.link(other).forward.srlgs.iter().any(|it| link.forward.srlgs.contains(it));
        let hit = placed().filter(|(_, paths)| paths.working.hops.iter().any(|hop| fails(hop.link)));
        let backups = hit.map(|(request, paths)| (request, paths.backup.as_ref().unwrap()));
        let mut lit = ted.clone();
        for (request, route) in placed().map(|(request, paths)| (request, &paths.working)).chain(backups) {
            check(&lit, request, route).unwrap();
            lit.light(request, route);
        }
    }
    let mut all = ted.clone();
    placed().for_each(|(request, paths)| paths.routes().for_each(|route| all.light(request, route)));
    assert_eq!(plan.ted.to_network(), all.to_network());
    assert!(plan.lower_bound.span <= plan.spectrum.span);
    plan
}

#[test]
fn backups_share_only_where_their_working_paths_cannot_fail_together() {
    let mut ring = network(fixed(8), &["AB", "BC", "CD", "DA"]);
    let span =
        |ring: &_| survivable(&ted(ring), &demands(&ted(ring), &["AB", "BC", "CD", "DA"], shared())).spectrum.span;
    assert_eq!(span(&ring), Gigahertz(50.0));
    (ring["links"][0]["srlgs"], ring["links"][2]["srlgs"]) = (json!([7]), json!([7]));
    assert_eq!(span(&ring), Gigahertz(100.0));
    ring["links"].as_array_mut().unwrap().iter_mut().for_each(|link| link["available_counts"] = json!({"0..7": 1}));
    assert_eq!(span(&ring), Gigahertz(200.0));
}

#[test]
fn sharing_makes_room_for_demands_that_would_be_blocked() {
    let ted = ted(&network(fixed(1), &["AB", "BC", "CD", "DA"]));
    let placed = |plan: Plan| plan.placements.iter().flatten().count();
    let ends = ["AB", "BC", "CD", "DA"];
    assert_eq!(placed(plan(&ted, &demands(&ted, &ends, Some(Backup::default())), Objective::Pack)), 1);
    assert_eq!(placed(survivable(&ted, &demands(&ted, &ends, shared()))), 4);
}

#[test]
fn random_shared_plans_survive_each_failure_in_less_spectrum() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(7);
    for grid in [fixed(32), flexi(256)] {
        let (ted, mut demands) = (ted(&mesh(grid)), random_demands(12, 6, &mut random));
        demands.iter_mut().step_by(2).for_each(|demand| demand.request.bidirectional = true);
        demands.iter_mut().for_each(|demand| demand.backup = Some(Backup::default()));
        let dedicated = plan(&ted, &demands, Objective::Pack).spectrum.span;
        demands.iter_mut().for_each(|demand| demand.backup = shared());
        assert!(survivable(&ted, &demands).spectrum.span < dedicated);
    }
}

#[test]
fn demands_that_are_apart_share_no_link_and_are_placed_together() {
    let ring = ted(&network(fixed(8), &["AB", "BC", "CD", "DA"]));
    let mut two = demands(&ring, &["AB", "AB"], None);
    two[1].apart.push(Apart::new(0));
    let hops = plan(&ring, &two, Objective::LeastCost).placements.into_iter().map(|it| it.unwrap().working.hops.len());
    assert_eq!(hops.sum::<usize>(), 4);

    let mut four = demands(&ring, &["AB"; 4], None);
    four[2].apart = vec![Apart::new(0), Apart::new(1)];
    four[0].apart.push(Apart::new(1));
    let refusals = |demands: &[Demand]| {
        Vec::from_iter(plan(&ring, demands, Objective::Pack).placements.into_iter().map(Result::err))
    };
    assert_eq!(refusals(&four), [Some(Refusal::NotApart), Some(Refusal::NotApart), Some(Refusal::NotApart), None]);
    two[1].apart = vec![Apart::new(9)];
    assert_eq!(refusals(&two), [None, Some(Refusal::NotApart)]);
}

#[test]
fn pairs_end_in_banks_with_contention_over_links_of_both_grids() {
    let mut network = network(fixed(4), &["AB", "BC", "CA"]);
    network["links"][0]["grid"] = json!({"type": "cwdm", "labels": "0..3"});
    network["nodes"][1]["add_drop"] = json!([{"ports": "101..104", "contention": true, "used": 0}]);
    let ted = ted(&network);
    let plan = plan(&ted, &demands(&ted, &["AB"; 3], Some(Backup::default())), Objective::Pack);
    assert_eq!(plan.placements.iter().flatten().count(), 2);
}
