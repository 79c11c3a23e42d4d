//! People's names for nodes, ports and SRLGs.

use rwa_core::{Port, Srlg, Ted};
use serde_json::{Value, json};
use ted_ingest::{apply, from_json, read_changes, to_json};

use crate::{document, link_at, node, places, ted};

fn named() -> Value {
    let mut file = document(json!([
        {"from": "Bre\u{301}val", "from_port": "1/1/c3", "to": "B", "to_port": "west", "srlgs": ["duct-7", "bridge", 4]},
    ]));
    file["srlg_names"] = json!({"duct-7": 7});
    file["nodes"][0]["aliases"] = json!(["Br\u{E9}val"]);
    file["nodes"][0]["port_names"] = json!({"1/1/c3": 3});
    file
}

fn changed(ted: &Ted, changes: Value) -> Result<Ted, rwa_core::Faults> {
    apply(ted, &read_changes(&changes.to_string()).unwrap())
}

#[test]
fn a_name_has_the_number_that_the_file_gives_or_else_one_that_never_changes() {
    let ted = ted(&named());
    let link = link_at(&ted, "A", 3);
    // A billion, and the CRC-32 of the name in lower case, less its billions.
    assert_eq!(
        (link.to.interface.port, &link.forward.srlgs[..]),
        (Port(1_402_289_634), &[Srlg(7), Srlg(1_769_475_999), Srlg(4)][..])
    );
    assert_eq!(ted.srlg_names().name(Srlg(1_769_475_999)), Some("bridge"));
    assert!(from_json(&to_json(&ted)).unwrap().to_network() == ted.to_network());
}

#[test]
fn a_node_answers_to_its_aliases_however_their_accents_are_encoded() {
    let ted = ted(&named());
    assert_eq!(["Br\u{E9}val", "Bre\u{301}val"].map(|name| node(&ted, name)), [node(&ted, "A"); 2]);
}

#[test]
fn a_name_stands_for_one_thing() {
    let mut file = named();
    file["srlg_names"] = json!({"duct-7": 7, "other": 7, "12": 12});
    file["nodes"][1]["aliases"] = json!(["C"]);
    let faults = from_json(&file.to_string()).unwrap_err();
    assert_eq!(places(&faults), ["srlg_names[\"other\"]", "srlg_names[\"12\"]", "nodes[1].aliases"]);
}

#[test]
fn changes_take_names_and_keep_them() {
    let link = json!({"from": "B", "from_port": "east", "to": "C", "srlgs": ["duct-7", "tunnel"]});
    let changes = json!([
        {"op": "add_link", "link": link},
        {"op": "set_up", "node": "B", "port": "east", "up": false},
        {"op": "remove_link", "node": "Br\u{E9}val", "port": "1/1/c3"},
    ]);
    let after = changed(&ted(&named()), changes).unwrap();
    let (_, link) = after.links().next().unwrap();
    let names: Vec<_> = link.forward.srlgs.iter().filter_map(|&srlg| after.srlg_names().name(srlg)).collect();
    assert_eq!((after.links().len(), link.forward.up, names), (1, false, vec!["duct-7", "tunnel"]));
    let misspelt = changed(&after, json!([{"op": "remove_link", "node": "B", "port": "eats"}])).unwrap_err();
    assert_eq!(misspelt.to_string(), r#"changes[0].port: the node has no port "eats"; did you mean "east"?"#);
}
