//! Grooming.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rwa_core::{Bound, Cost, Gbps, Metric, NodeId, Request, Resource, Ted};
use rwa_sim::{Apart, Backup, Demand, Groomer};
use serde_json::json;

use crate::networks::{fixed, mesh, network, request, ted};

fn demand(ted: &Ted, ends: &str, gbps: f64) -> Demand {
    let mut request = request(ted, ends);
    (request.rate, request.bidirectional) = (Some(Gbps(gbps)), true);
    Demand::new(request, None)
}

fn rides(ted: &Ted, demands: &[Demand]) -> Vec<Vec<usize>> {
    Groomer::new(Gbps(100.0)).groom(ted, demands).rides
}

#[test]
fn the_largest_go_first() {
    let ted = ted(&mesh(fixed(8)));
    // In the order given, first fit would take three.
    let demands = [30.0, 30.0, 70.0, 70.0].map(|gbps| demand(&ted, "AB", gbps));
    assert_eq!(rides(&ted, &demands), [[0], [1], [0], [1]]);
    assert_eq!(rides(&ted, &vec![demand(&ted, "AB", 10.037_273_9); 10]), [[0]; 10]);
}

#[test]
fn demands_that_must_stay_apart_keep_their_own_lightpaths() {
    let ted = ted(&mesh(fixed(8)));
    let mut demands = vec![demand(&ted, "AB", 10.0); 4];
    demands[3].apart.push(Apart::new(2));
    let groomed = Groomer::new(Gbps(100.0)).groom(&ted, &demands);
    assert_eq!(groomed.rides, [[0], [0], [1], [2]]);
    assert_eq!(groomed.lightpaths[2].apart, [Apart::new(1)]);
}

#[test]
fn ends_are_turned_round_only_where_that_asks_the_same() {
    let mut line = network(fixed(8), &["AB"]);
    line["links"][0]["reverse"] = json!({"te_metric": 9});
    let ted = ted(&line);
    let shared = |change: fn(&mut Request)| {
        let mut demands = ["AB", "BA"].map(|ends| demand(&ted, ends, 10.0));
        demands.iter_mut().for_each(|demand| change(&mut demand.request));
        rides(&ted, &demands) == [[0], [0]]
    };
    assert!(shared(|_| {}) && shared(|it| it.bounds.push(Bound { metric: Metric::Hops, max: Cost(3) })));
    assert!(!shared(|it| it.bidirectional = false));
    assert!(!shared(|it| it.bounds.push(Bound { metric: Metric::Te, max: Cost(3) })));
    assert!(!shared(|it| it.layer = Some(gmpls::Layer::PACKET)));
}

#[test]
fn a_chain_is_no_long_way_round_and_keeps_the_constraints() {
    let ted = ted(&mesh(fixed(8)));
    let last = |ends: [&str; 3], change: fn(&mut Demand)| {
        let mut demands = [demand(&ted, ends[0], 60.0), demand(&ted, ends[1], 60.0), demand(&ted, ends[2], 10.0)];
        demands.iter_mut().for_each(change);
        rides(&ted, &demands).remove(2)
    };
    assert_eq!(last(["AB", "BC", "CA"], |_| {}), [1, 0]);
    assert_eq!(last(["AC", "CB", "AB"], |_| {}), [2]);
    assert_eq!(
        last(["AB", "BC", "AC"], |it| it.request.bounds.push(Bound { metric: Metric::Hops, max: Cost(1) })),
        [2]
    );
    assert_eq!(last(["AB", "BC", "AC"], |it| it.backup.get_or_insert_default().nodes = true), [2]);
}

#[test]
fn random_demands_are_carried_from_end_to_end_and_no_lightpath_overflows() {
    let (ted, mut random, mut chained) = (ted(&mesh(fixed(8))), Xoshiro256PlusPlus::seed_from_u64(1), 0);
    for _ in 0..40 {
        let demand = |_| {
            let source = random.random_range(0..6);
            let mut request = Request::new(NodeId(source), NodeId((source + random.random_range(1..6)) % 6));
            (request.bidirectional, request.rate) =
                (random.random_bool(0.7), Some(Gbps(random.random_range(1.0..45.0))));
            request.exclude.extend(random.random_bool(0.1).then_some(Resource::Node(NodeId(0))));
            Demand::new(request, random.random_bool(0.1).then(Backup::default))
        };
        let demands: Vec<_> = (0..60).map(demand).collect();
        let groomed = Groomer::new(Gbps(100.0)).groom(&ted, &demands);
        let mut loads = vec![0.0; groomed.lightpaths.len()];
        for (Demand { request: asked, backup, .. }, ride) in demands.iter().zip(&groomed.rides) {
            let mut at = asked.source.node;
            for &index in ride {
                let Demand { request: own, backup: own_backup, .. } = &groomed.lightpaths[index];
                assert_eq!(
                    (own.bidirectional, &own.exclude, own_backup),
                    (asked.bidirectional, &asked.exclude, backup)
                );
                assert!(at == own.source.node || own.bidirectional && at == own.destination.node);
                at = if at == own.source.node { own.destination.node } else { own.source.node };
                loads[index] += asked.rate.unwrap().0;
            }
            assert_eq!(at, asked.destination.node);
            chained += usize::from(ride.len() > 1);
        }
        assert!(loads.iter().all(|&load| load > 0.0 && load < 100.001), "{loads:?}");
    }
    assert!(chained > 40, "{chained}");
}
