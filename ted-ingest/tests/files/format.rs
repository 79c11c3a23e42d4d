use rwa_core::{Kilometres, Sid, Ted};
use serde_json::json;
use ted_ingest::{from_json, nsfnet, read_modes, to_json};

use crate::random::Dice;
use crate::{document, free, link_at, node, places, request, route, ted};

#[test]
fn every_field_survives_being_written_and_read() {
    for seed in 0..200 {
        let network = Dice::new(seed).full_network();
        let text = to_json(&Ted::new(network.clone()).unwrap());
        assert!(from_json(&text).unwrap().to_network() == network, "seed {seed}: {text}");
    }
}

#[test]
fn the_built_in_network_is_connected_and_written_as_it_is_kept() {
    let ted = nsfnet();
    assert_eq!((ted.nodes().len(), ted.links().len()), (14, 21));
    assert!(ted.nodes().skip(1).all(|(_, to)| route(&ted, &request(&ted, "Seattle", &to.name)).is_some()));
    assert_eq!(to_json(&ted), include_str!("../../src/nsfnet.json"));
}

#[test]
fn a_set_is_a_number_a_list_ranges_or_frequencies() {
    let forms = [
        (json!(4), "4"),
        (json!([3, 1, 2]), "1..3"),
        (json!([]), ""),
        (json!(""), ""),
        (json!("1 .. 5, 8,"), "1..5,8"),
        (json!("193.15..193.25, 193.7 THz"), "1..3,12"),
        (json!("193.15 thz, 193.2THz"), "1..2"),
    ];
    for (set, labels) in forms {
        let ted = ted(&document(json!([{"from": "A", "to": "B", "available": set}])));
        assert_eq!(free(link_at(&ted, "A", 1)), [[labels, labels]]);
    }
}

#[test]
fn frequencies_are_edges_on_the_flexi_grid_and_cwdm_counts_in_nanometres() {
    for (kind, given, labels) in [("flexi", "191.3..196.1 THz", "-288..479"), ("cwdm", "1271..1611 nm", "-10..7")] {
        let ted = ted(&document(json!([{"from": "A", "to": "B", "grid": {"type": kind, "labels": given}}])));
        assert_eq!(free(link_at(&ted, "A", 1))[0][0], labels);
    }
}

#[test]
fn a_nodes_frequencies_count_in_the_grid_of_the_ports_link() {
    let flexi = json!({"type": "flexi", "labels": "0..99"});
    let mut file = document(json!([{"from": "A", "to": "B"}, {"from": "B", "to": "C", "grid": flexi}]));
    let rule = |ports| json!({"ports": ports, "labels": "193.15..193.2 THz"});
    file["nodes"][1]["restrictions"] = json!([rule("1"), rule("2")]);
    let ted = ted(&file);
    let rules = &ted.node(node(&ted, "B")).restrictions;
    assert_eq!(
        rules.iter().map(|rule| rule.labels.clone().unwrap().to_string()).collect::<Vec<_>>(),
        ["1..2", "8..15"]
    );

    file["nodes"][1]["restrictions"] = json!([rule("1..2")]);
    assert_eq!(places(&from_json(&file.to_string()).unwrap_err()), ["nodes[1].restrictions[0].labels"]);
}

#[test]
fn a_port_left_out_takes_the_lowest_number_that_no_link_or_component_has() {
    let ted = ted(&document(json!([
        {"from": "A", "to": "B"},
        {"from": "A", "from_port": 1, "to": "C", "components": [{"from_port": 3}, {}]},
    ])));
    let ends =
        ted.attachments(node(&ted, "A")).iter().map(|end| (end.port.0, end.link.0, end.fibre.map(|fibre| fibre.0)));
    assert_eq!(ends.collect::<Vec<_>>(), [(1, 1, None), (2, 0, None), (3, 1, Some(0)), (4, 1, Some(1))]);
}

#[test]
fn the_way_back_inherits_all_that_it_does_not_override_but_the_adjacency_segment() {
    let ted = ted(&document(json!([{
        "from": "A", "to": "B", "te_metric": 5, "length_km": 9, "delay_us": 7, "sid": 100, "used": "1..4",
        "reverse": {"te_metric": 6, "delay_us": null, "available": 2},
    }])));
    let link = link_at(&ted, "A", 1);
    let back = link.reverse.as_ref().unwrap();
    assert_eq!((back.te_metric, back.length, back.delay_us, back.sid), (6, Some(Kilometres(9.0)), None, None));
    assert_eq!(link.forward.sid, Some(Sid(100)));
    assert_eq!(free(link), [["5..12", "2"]]);
}

#[test]
fn a_whole_number_may_have_a_zero_fraction() {
    let ted = ted(&document(json!([{"from": "A", "to": "B", "te_metric": 10.0, "used": [1.0]}])));
    assert_eq!(link_at(&ted, "A", 1).forward.te_metric, 10);
    assert_eq!(free(link_at(&ted, "A", 1))[0][0], "2..12");
}

#[test]
fn the_manual_names_every_key_of_the_schema() {
    let (schema, manual) = (
        ted_ingest::schema(),
        [include_str!("../../../docs/signal-quality.md"), include_str!("../../../docs/ted-format.md")].concat(),
    );
    let objects = schema["$defs"].as_object().unwrap().values().chain([&schema]);
    let keys: Vec<_> =
        objects.filter_map(|object| object["properties"].as_object()).flat_map(|keys| keys.keys()).collect();
    assert!(keys.len() > 100);
    for key in keys {
        assert!(manual.contains(&format!("`{key}`")), "{key}");
    }
}

#[test]
fn modes_are_read_from_a_list_or_a_ted_file() {
    assert_eq!(read_modes(include_bytes!("../../../examples/modes.json")).unwrap().len(), 3);
    assert_eq!(read_modes(br#"[{"name": "m", "gbps": 100, "width_ghz": 50}]"#).unwrap()[0].width.m(), 4);
    let faults = read_modes(br#"[{"name": "m", "gbps": 0, "width_ghz": 40}]"#).unwrap_err();
    assert_eq!(places(&faults), ["modes[0].width_ghz", "modes[0].gbps"]);
}
