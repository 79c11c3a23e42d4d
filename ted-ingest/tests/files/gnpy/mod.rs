//! GNPy networks.

mod equipment;

use serde_json::{Value, json};

use crate::imports::{import, refusal};

fn fibre(uid: &str, km: f64) -> Value {
    let params = json!({"length": km, "length_units": "km", "loss_coef": 0.2});
    json!({"uid": uid, "type": "Fiber", "type_variety": "SSMF", "params": params})
}

/// The ROADMs A, B and C, and lines of the given elements between them.
fn network(lines: &[(&str, &str, Vec<Value>)]) -> Value {
    let mut elements = Vec::from(["A", "B", "C"].map(|uid| json!({"uid": uid, "type": "Roadm"})));
    let mut connections = Vec::new();
    for (from, to, inner) in lines {
        let uids: Vec<_> = inner.iter().map(|element| element["uid"].as_str().unwrap()).collect();
        let stops = [&[*from], &uids[..], &[*to]].concat();
        connections.extend(stops.windows(2).map(|pair| json!({"from_node": pair[0], "to_node": pair[1]})));
        elements.extend(inner.iter().cloned());
    }
    json!({"elements": elements, "connections": connections})
}

/// The length of each link, out and back.
fn lengths(network: &Value) -> Vec<(f64, Option<f64>)> {
    let ted = import(network.to_string()).ted;
    let km = |attributes: &rwa_core::Attributes| attributes.length.unwrap().0;
    ted.links().map(|(_, link)| (km(&link.forward), link.reverse.as_ref().map(km))).collect()
}

#[test]
fn parallel_fibres_pair_by_their_cable_and_else_by_the_nearest_length() {
    let line = |from, to, uid: &str, km| (from, to, vec![fibre(uid, km)]);
    let named = [
        line("A", "B", "(A -> B)-north", 80.0),
        line("A", "B", "(A -> B)-south", 81.0),
        line("B", "A", "(B -> A)-south", 80.0),
        line("B", "A", "(B -> A)-north", 81.0),
    ];
    assert_eq!(lengths(&network(&named)), [(80.0, Some(81.0)), (81.0, Some(80.0))]);
    let unnamed = [line("A", "B", "f1", 80.0), line("A", "B", "f2", 120.0), line("B", "A", "f3", 119.0)];
    assert_eq!(lengths(&network(&unnamed)), [(80.0, None), (120.0, Some(119.0))]);
}

#[test]
fn a_roadm_is_also_known_by_its_city_and_its_transceivers() {
    let mut network = network(&[("A", "trx", Vec::new())]);
    network["elements"][1]["metadata"] = json!({"location": {"city": "Bonn"}});
    network["elements"].as_array_mut().unwrap().push(json!({"uid": "trx", "type": "Transceiver"}));
    let ted = import(network.to_string()).ted;
    assert_eq!(
        ["trx", "Bonn"].map(|alias| ted.node_named(alias)),
        ["A", "B"].map(|name| Some(crate::node(&ted, name)))
    );
}

#[test]
fn a_roadm_needs_no_prefix_and_the_account_names_what_was_not_read() {
    let text = network(&[("A", "B", vec![fibre("f", 80.0)])]).to_string().replace("\"A\"", "\"roadm Aachen\"");
    let loaded = import(text);
    assert_eq!(loaded.ted.node_named("Aachen"), Some(crate::node(&loaded.ted, "roadm Aachen")));
    assert_eq!(loaded.account.ignored, [r#"keys "loss_coef", "type_variety""#]);
}

#[test]
fn a_topology_is_found_inside_the_api_container() {
    let topology = network(&[("A", "B", vec![fibre("f", 80.0)])]);
    assert_eq!(lengths(&json!({"gnpy-api:api": {"gnpy-network-topology:topology": topology}})), [(80.0, None)]);
}

#[test]
fn design_bands_give_the_labels_of_a_roadms_lines() {
    let mut network = network(&[("A", "B", vec![fibre("ab", 80.0)]), ("A", "C", vec![fibre("ac", 80.0)])]);
    network["elements"][0]["params"] = json!({
        "design_bands": [{"f_min": 186.6e12, "f_max": 190e12}, {"f_min": 193.1e12, "f_max": 193.22e12}],
        "per_degree_design_bands": {"Edfa_booster_A_to_ac": [{"f_min": 192e12, "f_max": 195e12}]},
    });
    let ted = import(network.to_string()).ted;
    let labels: Vec<_> = ted.links().map(|(_, link)| link.band.clone().unwrap().labels).collect();
    assert_eq!(labels, ["-130..-62,0..2", "-22..38"].map(|labels| labels.parse().unwrap()));

    network["elements"][0]["params"]["design_bands"][0]["f_min"] = json!(186.6);
    assert!(refusal(network.to_string()).contains("design_bands: this is no band of light"));
}
