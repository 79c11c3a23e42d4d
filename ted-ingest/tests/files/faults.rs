use rand::RngExt;
use rand::seq::IndexedRandom;
use rwa_core::{Fibre, Gbps, Kilometres, NodeId, Ted};
use serde_json::{Value, json};
use ted_ingest::{from_json, nsfnet, to_json};

use crate::random::Dice;
use crate::{document, places};

/// Checks that a file has exactly one fault, and that its message starts with `place` and holds `words`.
#[track_caller]
fn assert_fault(file: &Value, place: &str, words: &str) {
    let faults = from_json(&file.to_string()).expect_err(place);
    assert_eq!(places(&faults), [place], "{faults}");
    assert!(faults.to_string().contains(words), "{faults}");
}

fn extend(object: &mut Value, keys: Value) {
    object.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
}

#[test]
fn each_fault_of_a_link_has_its_place_and_its_cause() {
    let iscd = |max, min| json!([{"switching": "tdm", "encoding": "sdh", "max_lsp_gbps": max, "min_lsp_gbps": min}]);
    let cases = [
        (json!({"to": "b"}), "to", r#"no node is named "b"; did you mean "B"?"#),
        (json!({"to": "A"}), "to", "where it starts"),
        (json!({"to": 2}), "to", "put it in quotes"),
        (json!({"te_metrc": 1}), "te_metrc", r#"unknown key; did you mean "te_metric"?"#),
        (json!({"km": 1}), "km", r#"did you mean "length_km"?"#),
        (json!({"te_metric": "5"}), "te_metric", "remove the quotes"),
        (json!({"te_metric": -1}), "te_metric", "a whole number from 0 to 4294967295, found -1"),
        (json!({"te_metric": 1.5}), "te_metric", "found 1.5"),
        (json!({"srlgs": 4}), "srlgs", "put it in [ ]"),
        (json!({"length_km": -2}), "length_km", "negative"),
        (json!({"reverse": {"length_km": 1e300}}), "reverse.length_km", "no fibre is this long"),
        (json!({"sid": 3}), "sid", "MPLS label"),
        (json!({"used": "0..3"}), "used", "0 is outside the grid; keep within 1..12"),
        (json!({"used": "5..2"}), "used", "runs backwards"),
        (json!({"used": "1-5"}), "used", "1..5,8"),
        (json!({"used": 40000}), "used", "not a label"),
        (json!({"used": [1, "x"]}), "used[1]", "a whole number"),
        (json!({"used": "193.17 THz"}), "used", "the nearest on it is 193.15 THz"),
        (json!({"used": 1, "available": 2}), "available", "keep one"),
        (json!({"used": 1, "grid": {"type": "none"}}), "used", "without a grid"),
        (json!({"available_counts": {"1..3": 1, "3": 2}}), "available_counts", "3 has two counts"),
        (json!({"available_counts": {"-30000..30000": 1}}), "available_counts", "outside the grid"),
        (json!({"available_by_priority": {"0..6": 1}}), "available_by_priority", "priority 7 has no set"),
        (json!({"shared_backup": 13}), "shared_backup", "outside the grid"),
        (json!({"one_way": true, "reverse": {"up": false}}), "reverse", "no way back"),
        (json!({"from_address": "192.0.2.1/30"}), "from_address", "prefix length"),
        (json!({"from_address": "10.0.0.3"}), "from_address", "router id of nodes[2]"),
        (json!({"from_address": "::1", "to_address": "::1"}), "to_address", "also links[0].from_address"),
        (json!({"components": []}), "components", "no fibre"),
        (json!({"components": [{}], "used": 1}), "components", "labels of its own"),
        (
            json!({"components": [{"to_port": 7}, {"to_port": 7}]}),
            "components[1].to_port",
            "also links[0].components[0].to_port",
        ),
        (json!({"components": [{"reverse": {"used": 0}}]}), "components[0].reverse.used", "outside the grid"),
        (json!({"iscd": iscd(json!(1), 2)}), "iscd[0].min_lsp_gbps", "above the maximum"),
        (json!({"to_iscd": iscd(json!([1, 2]), 0)}), "to_iscd[0].max_lsp_gbps", "a list of 8, found a list of 2"),
        (json!({"iscd": [{"switching": "lsc", "encoding": "lamda"}]}), "iscd[0].encoding", r#"did you mean "lambda"?"#),
        (
            json!({"grid": {"type": "dwdm", "spacing_ghz": 37.5, "labels": 1}}),
            "grid.spacing_ghz",
            "100, 50, 25 or 12.5",
        ),
        (json!({"grid": {"type": "dwdm", "spacing_ghz": 100, "labels": 2048}}), "grid.labels", "-2047..2047"),
        (json!({"grid": {"type": "flexi", "labels": []}}), "grid.labels", "no label"),
        (json!({"grid": {"type": "flex", "labels": "0..99"}, "used": 50}), "grid.type", r#"did you mean "flexi"?"#),
    ];
    for (keys, place, words) in cases {
        let mut file = document(json!([{"from": "A", "to": "B"}]));
        extend(&mut file["links"][0], keys);
        assert_fault(&file, &format!("links[0].{place}"), words);
    }
}

#[test]
fn each_fault_of_a_node_has_its_place_and_its_cause() {
    let matrix = json!({"id": 1, "pairs": [{"in": 1, "out": 2}]});
    let cases = [
        (json!({"name": "A"}), "name", "also the name of nodes[0]"),
        (json!({"name": "C\n"}), "name", "control character"),
        (json!({"name": " "}), "name", "empty"),
        (json!({"router_id": "10.0.0.1"}), "router_id", r#"also the router id of "A""#),
        (json!({"router_id": "10.0.3"}), "router_id", "not an IPv4 address"),
        (json!({"position": [1]}), "position", "a list of 2"),
        (json!({"matrices": [matrix, matrix]}), "matrices[1].id", "also the id"),
        (json!({"matrices": [{"id": 1, "pairs": [{"in": [], "out": 1}]}]}), "matrices[0].pairs[0].in", "no port"),
        (json!({"matrices": [{"id": 1, "pairs": [{"in": 1}]}]}), "matrices[0].pairs[0].out", "missing"),
        (
            json!({"matrices": [matrix], "restrictions": [{"ports": 1, "matrix": 2}]}),
            "restrictions[0].matrix",
            "use one of 1",
        ),
        (json!({"restrictions": [{"ports": -1}]}), "restrictions[0].ports", "not a port"),
        (json!({"restrictions": [{"ports": 1, "labels": 13}]}), "restrictions[0].labels", "outside the grid"),
        (json!({"restrictions": [{"ports": 50, "labels": 13}]}), "restrictions[0].labels", "outside the grid"),
        (
            json!({"restrictions": [{"ports": 1, "slots": {"min_width_ghz": 0}}]}),
            "restrictions[0].slots.min_width_ghz",
            "12.5",
        ),
        (json!({"converters": [{"count": 1, "used": 2}]}), "converters[0].used", "2 are used of a pool of 1"),
        (json!({"converters": [{"count": 1, "in_ports": []}]}), "converters[0].in_ports", "no port"),
        (json!({"converters": [{"count": 1, "out_labels": 0}]}), "converters[0].out_labels", "outside the grid"),
    ];
    for (keys, place, words) in cases {
        let mut file = document(json!([{"from": "A", "to": "B"}]));
        extend(&mut file["nodes"][2], keys);
        assert_fault(&file, &format!("nodes[2].{place}"), words);
    }
}

#[test]
fn a_bad_grid_or_version_is_one_fault_however_many_links_rely_on_it() {
    let cases = [
        (json!({"grid": {"type": "dwdm", "labels": "1..12"}}), "grid.spacing_ghz", "needs a spacing"),
        (json!({"grid": {"type": "flexy", "labels": "1..4"}}), "grid.type", "flexi"),
        (json!({"grid": "dwdm"}), "grid", "an object"),
        (json!({"version": 2, "new": true}), "version", "reads version 1"),
    ];
    for (keys, place, words) in cases {
        let mut file = document(json!([{"from": "A", "to": "B", "used": 9}, {"from": "B", "to": "C", "used": 9}]));
        file["nodes"][1]["restrictions"] = json!([{"ports": 1, "labels": "193.2 THz"}]);
        extend(&mut file, keys);
        assert_fault(&file, place, words);
    }
}

#[test]
fn faults_of_shape_name_and_meaning_come_together_in_the_files_order() {
    let faults = from_json(
        r#"{"version": 1, "grid": {"type": "cwdm", "labels": "0..7"}, "link": [],
            "nodes": [{"name": "A"}, {"name": "B", "router_id": "10.0.0.2", "converters": [{"count": 1, "used": 3}]}],
            "links": [{"from": "A", "to": "X", "up": "yes", "up": true, "used": 9}, 7]}"#,
    );
    let expected = [
        "link",
        "nodes[0].router_id",
        "nodes[1].converters[0].used",
        "links[0].up",
        "links[0].up",
        "links[0].to",
        "links[0].used",
        "links[1]",
    ];
    assert_eq!(places(&faults.unwrap_err()), expected);
}

#[test]
fn text_that_is_not_json_is_refused_by_line() {
    let message = |text| from_json(text).unwrap_err().to_string();
    assert!(message("{\n\"version\": 1,\n}").starts_with("line 3, column 1: not valid JSON"));
    assert!(message("{\"version\": 1, \"nodes\": [").ends_with("the file may be cut short"));
}

#[test]
fn only_the_first_fifty_faults_are_printed() {
    let links: Vec<_> = (0..70).map(|_| json!({"from": "A", "to": "Z"})).collect();
    let faults = from_json(&document(links.into()).to_string()).unwrap_err();
    let text = faults.to_string();
    assert_eq!((faults.0.len(), text.lines().count()), (70, 52));
    assert!(text.starts_with("70 faults\n") && text.ends_with("and 20 more"));
}

#[test]
fn a_network_made_in_code_is_held_to_the_same_rules() {
    let mut network = nsfnet().to_network();
    network.links[0].to.node = NodeId(14);
    network.links[1].forward.length = Some(Kilometres(f64::NAN));
    network.links[2].forward.reservable = Some(Gbps(f64::INFINITY));
    network.links[3].fibres.push(Fibre::default());
    network.nodes[0].pools = vec![Default::default(); 65_536];
    let faults = Ted::new(network).unwrap_err();
    let expected =
        ["links[0].to", "nodes[0].converters", "links[1].length_km", "links[2].reservable_gbps", "links[3].components"];
    assert_eq!(places(&faults), expected);
}

#[test]
fn a_wrong_value_anywhere_gives_a_ted_or_placed_faults_and_no_panic() {
    let strays =
        json!([null, true, -1, 0, 0.5, 1e300, 4_294_967_295_u32, "", "x", "-32768..32767", [], [[]], {}, {"a": 1}]);
    let mut refused = 0;
    for seed in 0..300 {
        let mut dice = Dice::new(seed);
        let mut file: Value = serde_json::from_str(&to_json(&Ted::new(dice.full_network()).unwrap())).unwrap();
        let mut victim = &mut file[if dice.chance(0.5) { "nodes" } else { "links" }];
        while dice.chance(0.9) {
            let count = victim.as_array().map(Vec::len).or(victim.as_object().map(|members| members.len()));
            let Some(count @ 1..) = count else { break };
            let index = dice.rng.random_range(0..count);
            victim = match victim {
                Value::Object(members) => members.values_mut().nth(index).unwrap(),
                items => &mut items[index],
            };
        }
        *victim = strays.as_array().unwrap().choose(&mut dice.rng).unwrap().clone();
        if let Err(faults) = from_json(&file.to_string()) {
            assert!(
                !faults.0.is_empty() && faults.0.iter().all(|fault| !fault.place.is_empty()),
                "seed {seed}: {faults}"
            );
            refused += 1;
        }
    }
    assert!(refused > 150, "{refused}");
}
