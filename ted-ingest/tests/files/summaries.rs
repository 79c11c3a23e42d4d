//! The worked examples of draft-xihua-ccamp-wson-link-bundle, and what a summary promises.

use std::collections::{BTreeMap, BTreeSet};

use gmpls::{Priority, Width};
use rand::RngExt;
use rwa_core::{Direction, NodeId, Occupancy, PortSet, Request, Ted};
use serde_json::{Value, json};
use ted_ingest::{apply, read_changes, summarize, to_json};

use crate::random::{ADD_DROP, Dice};
use crate::{document, link_at, node, request, route, ted};

const LINK_1: u32 = 100;
const LINK_2: u32 = 200;

/// The node of figure 1, as B. Fibres 1 to 3 come from A, and fibres 4 to 6 go to C.
fn figure_1(bundle_west: bool, bundle_east: bool) -> Ted {
    let ports = |port: &u32| json!({"from_port": port, "to_port": port});
    let side = |from, to, fibres: &[u32], bundle: Option<u32>| match bundle {
        Some(port) => {
            let components: Vec<_> = fibres.iter().map(ports).collect();
            vec![json!({"from": from, "to": to, "from_port": port, "to_port": port, "components": components})]
        }
        None => fibres.iter().map(|port| json!({"from": from, "to": to, "from_port": port, "to_port": port})).collect(),
    };
    let links = [
        side("A", "B", &[1, 2, 3], bundle_west.then_some(LINK_1)),
        side("B", "C", &[4], None),
        side("B", "C", &[5, 6], bundle_east.then_some(LINK_2)),
    ];
    let mut file = document(links.concat().into());
    let conversions = [(1, 1, 4, "2..4"), (1, 2, 4, "7..8"), (2, 1, 6, "4..5"), (3, 1, 5, "5..6"), (3, 3, 5, "7..8")];
    let pool = |(a, x, b, y)| json!({"count": 1, "in_ports": a, "in_labels": x, "out_ports": b, "out_labels": y});
    file["nodes"][1]["converters"] = json!(conversions.map(pool));
    file["nodes"][1]["matrices"] =
        json!([{"id": 1, "pairs": [{"in": 1, "out": 4}, {"in": 2, "out": 6}, {"in": 3, "out": 5}]}]);
    summarize(&ted(&file)).unwrap()
}

fn connectivity(ted: &Ted) -> BTreeSet<(u32, u32)> {
    let members = |ports: &PortSet| ports.ranges().flatten().collect::<Vec<_>>();
    let pairs =
        ted.node(node(ted, "B")).matrices[0].pairs.iter().map(|pair| (members(&pair.inputs), members(&pair.outputs)));
    pairs
        .flat_map(|(inputs, outputs)| {
            inputs.into_iter().flat_map(move |a| outputs.clone().into_iter().map(move |b| (a, b)))
        })
        .collect()
}

/// The draft's tables of availability: a label is listed once for each free converter that gives it out.
fn conversions(ted: &Ted) -> Vec<String> {
    let mut table = BTreeMap::<_, Vec<i16>>::new();
    for pool in ted.node(node(ted, "B")).pools.iter().filter(|pool| pool.free() > 0) {
        let [from, to] = [&pool.in_ports, &pool.out_ports].map(|ports| ports.clone().unwrap());
        let outputs = table.entry(format!("{from}:{} to {to}", pool.in_labels.as_ref().unwrap())).or_default();
        outputs.extend(pool.out_labels.as_ref().unwrap().iter());
    }
    table.into_iter().map(|(key, outputs)| format!("{key}:{outputs:?}")).collect()
}

#[test]
fn figure_1_without_bundles_is_its_own_summary() {
    let ted = figure_1(false, false);
    assert_eq!(connectivity(&ted), [(1, 4), (2, 6), (3, 5)].into());
    assert_eq!(
        conversions(&ted),
        ["1:1 to 4:[2, 3, 4]", "1:2 to 4:[7, 8]", "2:1 to 6:[4, 5]", "3:1 to 5:[5, 6]", "3:3 to 5:[7, 8]"]
    );
}

#[test]
fn figure_1_with_fibres_1_to_3_bundled_has_the_union_of_connectivity_and_conversion() {
    let ted = figure_1(true, false);
    assert_eq!(connectivity(&ted), [(LINK_1, 4), (LINK_1, 5), (LINK_1, 6)].into());
    let expected =
        ["100:1 to 4:[2, 3, 4]", "100:1 to 5:[5, 6]", "100:1 to 6:[4, 5]", "100:2 to 4:[7, 8]", "100:3 to 5:[7, 8]"];
    assert_eq!(conversions(&ted), expected);
}

#[test]
fn figure_1_with_fibres_5_and_6_bundled_too_has_two_conversions_to_lambda_5() {
    let ted = figure_1(true, true);
    assert_eq!(connectivity(&ted), [(LINK_1, 4), (LINK_1, LINK_2)].into());
    let expected = ["100:1 to 200:[4, 5, 5, 6]", "100:1 to 4:[2, 3, 4]", "100:2 to 4:[7, 8]", "100:3 to 200:[7, 8]"];
    assert_eq!(conversions(&ted), expected);
}

/// The draft still lists lambda 6, as if each output had its own converter. Here the one that gave 5 or 6 is taken.
#[test]
fn figure_1_keeps_one_conversion_to_lambda_5_when_that_of_fibre_3_is_taken() {
    let take = read_changes(r#"[{"op": "set_pool_used", "node": "B", "pool": 3, "used": 1}]"#).unwrap();
    assert_eq!(conversions(&apply(&figure_1(true, true), &take).unwrap())[0], "100:1 to 200:[4, 5]");
}

fn two_fibres(first: Value, second: Value) -> Value {
    document(json!([{"from": "A", "to": "B", "from_port": 9, "components": [first, second]}]))
}

fn counts(ted: &Ted) -> Vec<(i16, u32)> {
    let Occupancy::Counts(counts) = &link_at(ted, "A", 9).fibres[0].forward.occupancy else { panic!("not a summary") };
    counts.clone().into_iter().collect()
}

/// The draft's own table is miscounted: it has lambda 7, which no fibre has, and 10 and 11 only once.
#[test]
fn availability_counts_add_up_and_label_constraints_are_a_union() {
    let mut file = two_fibres(json!({"available": "1..5,8..11"}), json!({"available": "4..6,9..12"}));
    file["nodes"][0]["restrictions"] =
        json!([{"ports": 1, "labels": "1..5,8..11"}, {"ports": 2, "labels": "4..6,9..12"}]);
    let summary = summarize(&ted(&file)).unwrap();
    assert_eq!(
        counts(&summary),
        [(1, 1), (2, 1), (3, 1), (4, 2), (5, 2), (6, 1), (8, 1), (9, 2), (10, 2), (11, 2), (12, 1)]
    );
    let written: Value = serde_json::from_str(&to_json(&summary)).unwrap();
    assert_eq!(written["nodes"][0]["restrictions"], json!([{"ports": 9, "labels": "1..6,8..12"}]));
}

#[test]
fn a_failed_component_counts_for_nothing_and_the_bundle_is_down_only_when_all_have_failed() {
    let summary = |up| summarize(&ted(&two_fibres(json!({"up": false}), json!({"available": 4, "up": up})))).unwrap();
    assert_eq!(counts(&summary(true)), [(4, 1)]);
    assert_eq!([true, false].map(|up| link_at(&summary(up), "A", 9).is_up(Direction::Forward)), [true, false]);
}

#[test]
fn a_summary_promises_a_two_way_path_that_fibres_free_only_one_way_do_not_offer() {
    let components = ted(&two_fibres(
        json!({"available": 1, "reverse": {"available": []}}),
        json!({"available": [], "reverse": {"available": 1}}),
    ));
    let mut both_ways = request(&components, "A", "B");
    both_ways.bidirectional = true;
    assert!(route(&components, &both_ways).is_none());
    assert!(route(&summarize(&components).unwrap(), &both_ways).is_some());
}

#[test]
fn a_summary_never_loses_a_path_that_the_components_offer() {
    let (mut offered, mut only_promised) = (0, 0);
    for seed in 0..400 {
        let mut dice = Dice::new(seed);
        let components = Ted::new(dice.optical_network()).unwrap();
        let summary = summarize(&components).unwrap();
        assert!(summary.links().all(|(_, link)| link.fibres.len() == 1 && link.fibres[0].component.is_none()));
        assert_eq!(summarize(&summary).unwrap().to_network(), summary.to_network());
        for from in (0..10).map(|index| index % 5) {
            let mut request = Request::new(NodeId(from), NodeId((from + dice.rng.random_range(1..5)) % 5));
            request.source.port = dice.chance(0.3).then_some(ADD_DROP);
            request.destination.port = dice.chance(0.3).then_some(ADD_DROP);
            (request.bidirectional, request.backup) = (dice.chance(0.3), dice.chance(0.2));
            request.setup_priority = Priority::new(dice.rng.random_range(0..8)).unwrap();
            request.width = Width::new(dice.rng.random_range(0..3));
            let Some(mut found) = route(&components, &request) else {
                only_promised += usize::from(route(&summary, &request).is_some());
                continue;
            };
            offered += 1;
            assert!(
                route(&summary, &request).is_some_and(|best| request.backup || best.cost <= found.cost),
                "seed {seed}: {request:?}"
            );
            found.hops.iter_mut().for_each(|hop| hop.fibre.0 = 0);
            assert_eq!(rwa_core::check(&summary, &request, &found), Ok(()), "seed {seed}: {request:?}");
        }
    }
    assert!(offered > 1000 && only_promised > 20, "{offered} and {only_promised}");
}
