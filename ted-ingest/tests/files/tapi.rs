//! TAPI topologies, made from the YANG modules.

use gmpls::{Grid, Spacing};
use rwa_core::{Kilometres, Ted};
use serde_json::{Value, json};
use ted_ingest::{Format, from_json, to_json};

use crate::imports::{import, refusal, written};
use crate::{free, link_at, request, route};

/// The line A1 - B1, B2 - C1. Each edge point has a number for its uuid.
fn line() -> Value {
    let node = |name: &str| {
        let names = json!([{"value-name": "site", "value": "x"}, {"value-name": "NODE_NAME", "value": name}]);
        json!({"uuid": name.to_lowercase(), "name": names, "owned-node-edge-point": [{"uuid": "1"}, {"uuid": "2"}]})
    };
    json!({"uuid": "t", "node": (["A", "B", "C"].map(node)), "link": [link("a1", "b1"), link("b2", "c1")]})
}

fn point(end: &str) -> Value {
    json!({"node-uuid": end[..1], "node-edge-point-uuid": end[1..]})
}

fn link(from: &str, to: &str) -> Value {
    json!({"layer-protocol-name": ["PHOTONIC_MEDIA"], "node-edge-point": [point(from), point(to)]})
}

fn file(topology: &Value) -> String {
    json!({"tapi-common:context": {"tapi-topology:topology-context": {"topology": [topology]}}}).to_string()
}

fn band(lower: f64, upper: f64) -> Value {
    json!({"lower-frequency": lower, "upper-frequency": upper})
}

fn with_pool(pool: Value) -> Value {
    let mut topology = line();
    topology["node"][0]["owned-node-edge-point"][0]["tapi-photonic-media:media-channel-node-edge-point-spec"] =
        json!({"mc-pool": pool});
    topology
}

#[track_caller]
fn ted(topology: &Value) -> Ted {
    let loaded = import(file(topology));
    assert_eq!(loaded.format, Format::Tapi);
    assert!(from_json(&to_json(&loaded.ted)).unwrap().to_network() == loaded.ted.to_network());
    loaded.ted
}

#[test]
fn wrappers_may_be_missing_and_references_may_be_paths() {
    let mut paths = line();
    paths["link"][0]["node-edge-point"] = json!(
        ["a", "b"].map(|node| format!("/restconf/config/context/topology/t/node/{node}/owned-node-edge-point/1/"))
    );
    let forms =
        [line(), json!({"tapi-topology:topology": [line()]}), json!({"topology-context": {"topology": [paths]}})];
    for form in forms {
        assert_eq!(written(&form.to_string()), written(&file(&line())));
    }
    assert_eq!(written(&file(&line()))["links"][1]["from"], "B");
}

#[test]
fn spectrum_is_read_in_any_unit_and_a_slice_that_is_partly_lit_is_not_free() {
    for unit in [1.0, 1e3, 1e6, 1e12] {
        let pool = json!({
            "supportable-spectrum": [band(193.1 * unit, 193.203 * unit)],
            "occupied-spectrum": [band(193.126 * unit, 193.15 * unit)],
        });
        assert_eq!(free(link_at(&ted(&with_pool(pool)), "A", 1))[0][0], "0..3,8..15", "{unit}");
    }
    for (bad, words) in [(band(5.0, 6.0), "no optical frequency"), (band(194.0, 193.0), "runs backwards")] {
        let refusal = refusal(file(&with_pool(json!({"available-spectrum": [bad]}))));
        assert!(refusal.contains(words) && refusal.contains("available-spectrum"), "{refusal}");
    }
}

#[test]
fn ports_of_one_fixed_grid_give_that_grid() {
    let mut whole = band(193_075e3, 193_275e3);
    whole["frequency-constraint"] = json!({"grid-type": "DWDM", "adjustment-granularity": "G_50GHZ"});
    let ted =
        ted(&with_pool(json!({"supportable-spectrum": [whole], "occupied-spectrum": [band(193_125e3, 193_175e3)]})));
    assert_eq!(ted.band().unwrap().grid, Grid::Dwdm(Spacing::Ghz50));
    assert_eq!(free(link_at(&ted, "A", 1))[0][0], "0,2..3");
}

#[test]
fn rule_groups_decide_what_crosses_a_node() {
    let rule = |word: &str| json!([{"forwarding-rule": format!("{word}_FORWARD_ACROSS_GROUP")}]);
    let both = |word| json!({"rule": rule(word), "node-edge-point": [point("b1"), point("b2")]});
    let alone = |end: &str| json!({"uuid": end, "rule": rule("MAY"), "node-edge-point": [point(end)]});
    let between = json!({
        "rule": rule("tapi-topology:FORWARDING_RULE_MAY"),
        "associated-node-rule-group": [{"node-rule-group-uuid": "b1"}, {"node-rule-group-uuid": "b2"}],
    });
    let cases = [
        (json!([both("MAY")]), json!([]), true),
        (json!([both("CANNOT")]), json!([]), false),
        (json!([both("MAY"), both("CANNOT")]), json!([]), false),
        (json!([alone("b1"), alone("b2")]), json!([]), false),
        (json!([alone("b1"), alone("b2")]), json!([between]), true),
    ];
    for (groups, between, crosses) in cases {
        let mut topology = line();
        (topology["node"][1]["node-rule-group"], topology["node"][1]["inter-rule-group"]) = (groups, between);
        let ted = ted(&topology);
        assert_eq!(route(&ted, &request(&ted, "A", "C")).is_some(), crosses, "{}", topology["node"][1]);
    }
}

#[test]
fn links_keep_costs_risks_states_and_directions_and_other_layers_are_left_out() {
    let mut topology = line();
    let first = &mut topology["link"][0];
    first["cost-characteristic"] = json!([{"cost-name": "HOP_COUNT", "cost-value": "1"}, {"cost-value": "40"}]);
    first["risk-characteristic"] = json!([{"risk-identifier-list": ["7", "duct north"]}]);
    first["direction"] = json!("UNIDIRECTIONAL");
    topology["node"][2]["owned-node-edge-point"][0]["administrative-state"] = json!("LOCKED");
    let mut digital = link("a2", "c2");
    digital["layer-protocol-name"] = json!(["ODU"]);
    topology["link"].as_array_mut().unwrap().extend([digital, link("a2", "z1")]);
    let ted = ted(&topology);
    let first = link_at(&ted, "A", 1);
    assert_eq!((first.forward.te_metric, first.forward.srlgs.len(), first.reverse.is_some()), (40, 2, false));
    assert_eq!((ted.links().len(), link_at(&ted, "C", 1).forward.up), (2, false));
    let notes = import(file(&topology)).notes.join("\n");
    assert!(notes.contains("1 link, of a layer that is not") && notes.contains("1 link, as the file lacks"), "{notes}");
}

#[test]
fn the_links_of_two_layers_of_one_port_are_one_fibre() {
    let mut topology = line();
    let spans = [30, 12].map(|km| json!({"ots-fiber-span-impairments": {"length": km}}));
    for (index, client) in [(0, "a9"), (1, "b9")] {
        let points = topology["node"][index]["owned-node-edge-point"].as_array_mut().unwrap();
        points[0]["cep-list"] = json!({"connection-end-point": [{
            "client-node-edge-point": [point(client)],
            "ots-media-connection-end-point-spec": {"ots-impairments": [{"impairment-route-entry": spans}]},
        }]});
        points.insert(0, json!({"uuid": "9", "mc-pool": {"available-spectrum": [band(193.1, 193.2)]}}));
    }
    topology["link"].as_array_mut().unwrap().push(link("a9", "b9"));
    let ted = ted(&topology);
    assert_eq!((ted.links().len(), link_at(&ted, "A", 1).forward.length), (2, Some(Kilometres(42.0))));
    assert_eq!(free(link_at(&ted, "A", 1)), [["0..15", "0..15"]]);
}

#[test]
fn a_node_keeps_its_made_up_router_id_wherever_it_is_listed() {
    let ids = |topology: &Value| {
        let ted = import(file(topology)).ted;
        ["A", "B", "C"].map(|name| ted.node(crate::node(&ted, name)).router_id)
    };
    let mut other = line();
    let nodes = other["node"].as_array_mut().unwrap();
    nodes.push(json!({"uuid": "new"}));
    nodes.reverse();
    assert_eq!(ids(&other), ids(&line()));
}

#[test]
fn a_state_that_the_model_lacks_is_down_and_told() {
    let mut topology = line();
    topology["link"][0]["operational-state"] = json!("FAILED");
    let loaded = import(file(&topology));
    assert!(loaded.notes.join("\n").contains("1 state: taken as down"), "{:?}", loaded.notes);
    assert!(route(&loaded.ted, &request(&loaded.ted, "A", "B")).is_none());
}
