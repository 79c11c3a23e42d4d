use rwa_core::{Cost, Direction, Faults, Gbps, Metric, Node, Occupancy, PoolId, Port, Ted};
use serde_json::{Value, json};
use ted_ingest::{Change, LinkPort, apply, read_changes, to_json};

use crate::{document, free, labels, link_at, node, places, request, route, ted};

/// A:1 to B:1 is plain, B:9 to C:9 a bundle of 2 and 3, A:5 to C:5 a summary, and C:7 to A:7 runs one way.
fn network() -> Ted {
    let mut file = document(json!([
        {"from": "A", "from_port": 1, "to": "B", "to_port": 1},
        {"from": "B", "from_port": 9, "to": "C", "to_port": 9,
         "components": [{"from_port": 2, "to_port": 2}, {"from_port": 3, "to_port": 3}]},
        {"from": "A", "from_port": 5, "to": "C", "to_port": 5, "te_metric": 9, "available_counts": {"1..2": 3}},
        {"from": "C", "from_port": 7, "to": "A", "to_port": 7, "one_way": true},
    ]));
    file["nodes"][1]["converters"] = json!([{"count": 2}]);
    ted(&file)
}

fn try_changes(ted: &Ted, changes: Value) -> Result<Ted, Faults> {
    apply(ted, &read_changes(&changes.to_string())?)
}

#[track_caller]
fn changed(changes: Value) -> Ted {
    try_changes(&network(), changes).unwrap_or_else(|faults| panic!("{faults}"))
}

#[test]
fn occupy_and_release_act_on_the_direction_that_leaves_the_port() {
    let ted = changed(json!([
        {"op": "occupy", "node": "B", "port": 1, "labels": "1..4", "both_ways": true},
        {"op": "release", "node": "B", "port": 1, "labels": 1},
        {"op": "occupy", "node": "C", "port": 3, "labels": "193.7 THz"},
        {"op": "occupy", "node": "B", "port": 9, "labels": 5},
    ]));
    assert_eq!(free(link_at(&ted, "A", 1)), [["5..12", "1,5..12"]]);
    assert_eq!(free(link_at(&ted, "B", 9)), [["1..4,6..12", "1..12"], ["1..4,6..12", "1..11"]]);
    assert_eq!(labels(&route(&ted, &request(&ted, "A", "B")).unwrap()), [Some(5)]);
}

#[test]
fn repeating_a_change_changes_nothing_even_on_a_summary() {
    let changes = json!([
        {"op": "occupy", "node": "A", "port": 1, "labels": 1},
        {"op": "occupy", "node": "A", "port": 5, "labels": 1},
        {"op": "release", "node": "A", "port": 5, "labels": "2..3"},
    ]);
    let once = changed(changes.clone());
    assert_eq!(link_at(&once, "A", 5).fibres[0].forward.occupancy, Occupancy::Counts([(2, 3), (3, 1)].into()));
    assert_eq!(to_json(&try_changes(&once, changes).unwrap()), to_json(&once));
}

#[test]
fn a_bundle_is_down_when_it_or_all_of_its_components_are() {
    let set = |port, up| json!({"op": "set_up", "node": "B", "port": port, "up": up});
    let is_up = |changes| Direction::BOTH.map(|way| link_at(&changed(Value::clone(changes)), "B", 9).is_up(way));
    let cases = [
        (json!([set(2, false)]), [true; 2]),
        (json!([set(2, false), set(3, false), set(9, true)]), [false; 2]),
        (json!([set(9, false)]), [false; 2]),
        (json!([set(9, false), set(9, true)]), [true; 2]),
        (json!([{"op": "set_up", "node": "C", "port": 9, "up": false, "both_ways": false}]), [true, false]),
    ];
    cases.iter().for_each(|(changes, expected)| assert_eq!(is_up(changes), *expected, "{changes}"));
}

#[test]
fn counts_bandwidth_and_pools_can_be_set() {
    let ted = changed(json!([
        {"op": "set_counts", "node": "C", "port": 5, "available_counts": {"7": 2}},
        {"op": "set_unreserved", "node": "A", "port": 1, "unreserved_gbps": 40},
        {"op": "set_pool_used", "node": "B", "pool": 0, "used": 2},
    ]));
    assert_eq!(free(link_at(&ted, "A", 5)), [["1..2", "7"]]);
    let link = link_at(&ted, "A", 1);
    assert_eq!(link.forward.unreserved.as_deref(), Some(&[Gbps(40.0); 8]));
    assert_eq!(link.reverse.as_ref().unwrap().unreserved, None);
    assert_eq!(ted.node(node(&ted, "B")).pools[0].free(), 0);
}

#[test]
fn set_metric_changes_the_metrics_that_it_names_and_routes_follow() {
    let metrics = |ted: &Ted| {
        let of = |way| {
            [Metric::Te, Metric::Igp, Metric::Delay]
                .map(|metric| link_at(ted, "A", 1).attributes(way).unwrap().metric(metric))
        };
        Direction::BOTH.map(of)
    };
    let cost = |ted: &Ted| route(ted, &request(ted, "A", "C")).unwrap().cost;
    let before = network();
    assert_eq!(cost(&before), Cost(2));
    let changes = json!([
        {"op": "set_metric", "node": "B", "port": 1, "igp_metric": 3, "delay_us": 4, "both_ways": true},
        {"op": "set_metric", "node": "A", "port": 1, "te_metric": 20},
    ]);
    let raised = try_changes(&before, changes).unwrap();
    assert_eq!((metrics(&raised), cost(&raised), cost(&before)), ([[20, 3, 4], [1, 3, 4]], Cost(9), Cost(2)));
    let cleared = json!([{"op": "set_metric", "node": "A", "port": 1, "igp_metric": null, "delay_us": null}]);
    assert_eq!(metrics(&try_changes(&raised, cleared).unwrap()), [[20, 20, 0], [1, 3, 4]]);
}

#[test]
fn replacing_a_link_rebuilds_the_ted_only_if_its_shape_changes() {
    let before = network();
    let replace = |keys: Value| {
        let mut link = json!({"from": "A", "from_port": 1, "to": "B", "to_port": 1});
        link.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
        try_changes(&before, json!([{"op": "replace_link", "node": "A", "port": 1, "link": link}]))
    };
    let shares_the_rest = |after: &Ted| std::ptr::eq(link_at(after, "B", 9), link_at(&before, "B", 9));

    let after = replace(json!({"used": "1..3", "srlgs": [7]})).unwrap();
    assert!(shares_the_rest(&after));
    assert_eq!(labels(&route(&after, &request(&after, "A", "B")).unwrap()), [Some(4)]);
    for keys in [json!({"to_port": 4}), json!({"one_way": true}), json!({"components": [{}]})] {
        assert!(!shares_the_rest(&replace(keys).unwrap()));
    }
    let faults = replace(json!({"used": 13, "length_km": -1, "reverse": {"sid": 3}})).unwrap_err();
    let mut places = places(&faults);
    places.sort_unstable();
    assert_eq!(places, ["changes[0].link.length_km", "changes[0].link.reverse.sid", "changes[0].link.used"]);
}

#[test]
fn changes_built_in_rust_are_those_that_json_gives() {
    let (leaving, both_ways) = (|| LinkPort::leaving("A", Port(1)), || LinkPort::both_ways("A", Port(1)));
    let (node, link) = (Node::new("D", [10, 0, 0, 4].into()), link_at(&network(), "A", 1).clone());
    let built = [
        Change::occupy(leaving(), &(1..=3).into()),
        Change::release(both_ways(), &(2..=2).into()),
        Change::set_up(leaving(), false),
        Change::set_counts(leaving(), &[(1, 2)].into()),
        Change::set_unreserved(both_ways(), &[Gbps(40.0); 8]),
        Change::set_te_metric(both_ways(), 5),
        Change::set_igp_metric(leaving(), None),
        Change::set_delay(leaving(), Some(6)),
        Change::set_pool_used("B", PoolId(0), 1),
        Change::add_node(&node),
        Change::replace_node(&node),
        Change::add_link(["C", "D"], &link),
        Change::replace_link("D", Port(1), ["C", "D"], &link),
        Change::remove_link("D", Port(1)),
        Change::remove_node("D"),
    ];
    let node = json!({"name": "D", "router_id": "10.0.0.4"});
    let link = json!({"from": "C", "from_port": 1, "to": "D", "to_port": 1, "grid": document(json!([]))["grid"]});
    let written = json!([
        {"op": "occupy", "node": "A", "port": 1, "labels": "1..3"},
        {"op": "release", "node": "A", "port": 1, "labels": 2, "both_ways": true},
        {"op": "set_up", "node": "A", "port": 1, "up": false, "both_ways": false},
        {"op": "set_counts", "node": "A", "port": 1, "available_counts": {"1": 2}},
        {"op": "set_unreserved", "node": "A", "port": 1, "unreserved_gbps": 40, "both_ways": true},
        {"op": "set_metric", "node": "A", "port": 1, "te_metric": 5, "both_ways": true},
        {"op": "set_metric", "node": "A", "port": 1, "igp_metric": null},
        {"op": "set_metric", "node": "A", "port": 1, "delay_us": 6},
        {"op": "set_pool_used", "node": "B", "pool": 0, "used": 1},
        {"op": "add_node", "node": node},
        {"op": "replace_node", "node": node},
        {"op": "add_link", "link": link},
        {"op": "replace_link", "node": "D", "port": 1, "link": link},
        {"op": "remove_link", "node": "D", "port": 1},
        {"op": "remove_node", "node": "D"},
    ]);
    assert_eq!(read_changes(&written.to_string()).unwrap(), built);
    assert_eq!(read_changes(&serde_json::to_string(&built).unwrap()).unwrap(), built);
    assert_eq!(apply(&network(), &built).unwrap().nodes().len(), 3);
}

#[test]
fn each_change_sees_the_nodes_and_links_of_those_before_it() {
    let ted = changed(json!([
        {"op": "remove_node", "node": "A"},
        {"op": "add_node", "node": {"name": "A", "router_id": "10.0.0.1"}},
        {"op": "add_link", "link": {"from": "C", "to": "A"}},
        {"op": "occupy", "node": "A", "port": 1, "labels": 1},
        {"op": "replace_link", "node": "C", "port": 2, "link": {"from": "B", "to": "C", "to_port": 2, "used": 2}},
        {"op": "replace_node", "node": {"name": "B", "router_id": "10.0.0.9"}},
    ]));
    assert_eq!(ted.nodes().map(|(_, node)| node.name.as_str()).collect::<Vec<_>>(), ["B", "C", "A"]);
    assert_eq!((ted.links().len(), ted.node(node(&ted, "B")).pools.len()), (2, 0));
    assert_eq!(labels(&route(&ted, &request(&ted, "A", "B")).unwrap()), [Some(3); 2]);
}

#[test]
fn a_bundle_goes_with_its_last_component() {
    let remove = |port| json!({"op": "remove_link", "node": "B", "port": port});
    assert_eq!(link_at(&changed(json!([remove(2)])), "B", 3).fibres.len(), 1);
    assert_eq!(changed(json!([remove(2), remove(3)])).links().len(), 3);
    assert_eq!(changed(json!([remove(9)])).links().len(), 3);
}

#[test]
fn every_change_that_cannot_be_made_is_reported_at_its_place() {
    let cases = [
        (json!({"op": "occupy", "node": "a", "port": 1, "labels": 1}), "node"),
        (json!({"op": "occupy", "node": "A", "port": 2, "labels": 1}), "port"),
        (json!({"op": "occupy", "node": "A", "port": 7, "labels": 1}), "port"),
        (json!({"op": "release", "node": "A", "port": 1, "labels": 13}), "labels"),
        (json!({"op": "set_counts", "node": "B", "port": 9, "available_counts": {}}), "port"),
        (json!({"op": "set_unreserved", "node": "A", "port": 1, "unreserved_gbps": -1}), "unreserved_gbps"),
        (json!({"op": "set_metric", "node": "A", "port": 1}), "te_metric"),
        (json!({"op": "set_metric", "node": "B", "port": 2, "te_metric": 1}), "port"),
        (json!({"op": "set_pool_used", "node": "B", "pool": 0, "used": 3}), "used"),
        (json!({"op": "set_pool_used", "node": "B", "pool": 1, "used": 0}), "pool"),
        (json!({"op": "add_node", "node": {"name": "A", "router_id": "10.0.0.8"}}), "node.name"),
        (json!({"op": "add_node", "node": {"name": "D", "router_id": "10.0.0.1"}}), "node.router_id"),
        (json!({"op": "add_link", "link": {"from": "A", "to": "B", "to_port": 3}}), "link.to_port"),
        (json!({"op": "add_link", "link": {"from": "A", "to": "B", "used": 0}}), "link.used"),
        (json!({"op": "add_link", "link": {"from": "A", "to": "E"}}), "link.to"),
    ];
    let faults = try_changes(&network(), cases.iter().map(|(change, _)| change.clone()).collect()).unwrap_err();
    let expected: Vec<_> =
        cases.iter().enumerate().map(|(index, (_, key))| format!("changes[{index}].{key}")).collect();
    assert_eq!(places(&faults), expected);
}

#[test]
fn faults_of_shape_come_together_with_suggestions() {
    let faults =
        read_changes(r#"[{"op": "ocupy"}, {"op": "set_up", "node": "A", "prot": 1, "up": 1}, {}]"#).unwrap_err();
    assert_eq!(
        places(&faults),
        ["changes[0].op", "changes[1].prot", "changes[1].port", "changes[1].up", "changes[2].op"]
    );
    assert_eq!(faults.0[0].fix.as_deref(), Some(r#"did you mean "occupy"?"#));
}

#[test]
fn a_change_survives_being_stored() {
    let link =
        json!({"from": "A", "to": "B", "delay_us": 4, "reverse": {"delay_us": null}, "available_counts": {"1": 2}});
    let changes = read_changes(&json!([{"op": "add_link", "link": link}]).to_string()).unwrap();
    assert_eq!(serde_json::from_str::<Vec<Change>>(&serde_json::to_string(&changes).unwrap()).unwrap(), changes);
}

/// The fuzzer learns little from a seed that is refused at its first byte.
#[test]
fn the_fuzzers_seeds_are_changes_that_can_be_made() {
    let seed =
        |name| std::fs::read_to_string(format!("{}/../fuzz/seeds/{name}.json", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let ted = ted_ingest::from_json(&seed("ted/optical")).unwrap();
    for name in ["changes/links", "changes/topology"] {
        assert_ne!(to_json(&apply(&ted, &read_changes(&seed(name)).unwrap()).unwrap()), to_json(&ted));
    }
}
