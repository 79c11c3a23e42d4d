//! The `lightpaths` of a TED file.

use rwa_core::{Direction, LinkId, State, Ted};
use serde_json::{Value, json};
use ted_ingest::{from_json, to_json};

fn file(lightpaths: Value) -> String {
    json!({
        "version": 1,
        "grid": {"type": "dwdm", "spacing_ghz": 50, "labels": "0..7"},
        "nodes": [{"name": "A", "router_id": "10.0.0.1"}, {"name": "B", "router_id": "10.0.0.2"}],
        "links": [
            {"from": "A", "from_port": 1, "to": "B", "used": "3"},
            {"from": "A", "from_port": 2, "to": "B", "grid": {"type": "flexi", "labels": "0..63"}},
        ],
        "lightpaths": lightpaths,
    })
    .to_string()
}

fn entry(name: &str, mut hop: Value) -> Value {
    (hop["from"], hop["to"]) = ("A".into(), "B".into());
    json!({"name": name, "query": {"from": "A", "via": [1, null]}, "paths": [{"bidirectional": true, "hops": [hop]}]})
}

fn free(ted: &Ted, link: u32, direction: Direction) -> String {
    let link = ted.link(LinkId(link));
    link.fibres[0].spectrum(direction).free(link.band.as_ref().unwrap()).to_string()
}

#[test]
fn what_they_take_is_in_use_and_is_written_only_with_them() {
    let ted = from_json(&file(json!([
        entry("fixed", json!({"port": 1, "label": 3, "upstream_label": 5})),
        entry("slot", json!({"port": 2, "label": 8, "m": 4})),
        entry("other grid", json!({"port": 1, "label": 0, "label_grid": "cwdm"})),
        entry("no link", json!({"port": 9, "label": 1})),
    ])))
    .unwrap();
    let again = from_json(&to_json(&ted)).unwrap();
    for ted in [&ted, &again] {
        let states: Vec<_> = ted.lightpaths().map(|placed| placed.state(ted)).collect();
        assert_eq!(states, [State::Up, State::Broken, State::Broken, State::Up]);
        assert!(!free(ted, 0, Direction::Reverse).contains('5'), "{}", free(ted, 0, Direction::Reverse));
        assert_eq!(
            [free(ted, 1, Direction::Forward), free(ted.declared(), 1, Direction::Forward)],
            ["0..3,12..63", "0..63"]
        );
    }
    assert_eq!(to_json(&again), to_json(&ted));
    assert_eq!(to_json(ted.declared()), to_json(&from_json(&file(json!([]))).unwrap()));
}

#[test]
fn each_fault_has_its_place() {
    let good = || entry("good", json!({"port": 1, "label": 1}));
    for (hop, place, words) in [
        (json!({"port": 1, "label": 1}), "", r#""later" and "good" both take"#),
        (json!({"port": 2, "label": 8}), ".paths[0].hops[0].label", "no fixed grid"),
        (json!({"port": 2, "label": 8, "m": 0}), ".paths[0].hops[0].m", "width"),
        (json!({"port": 2, "m": 2}), ".paths[0].hops[0].label", "missing"),
        (json!({"port": 1, "label": 2, "label_grid": "7GHz"}), ".paths[0].hops[0].label_grid", "no fixed grid"),
        (json!({"port": 1, "lable": 2}), ".paths[0].hops[0].lable", "unknown key"),
    ] {
        let faults = from_json(&file(json!([good(), entry("later", hop)]))).unwrap_err().0;
        assert_eq!(Vec::from_iter(faults.iter().map(|it| it.place.clone())), [format!("lightpaths[1]{place}")]);
        assert!(faults[0].problem.contains(words), "{}", faults[0]);
    }
    assert!(from_json(&file(json!([good(), good()]))).unwrap_err().to_string().contains("already a lightpath"));
}

#[test]
fn a_file_that_overbooks_is_read_with_a_note() {
    let notes = |lightpaths| {
        let text = file(lightpaths).replace(r#""used":"3""#, r#""available_counts":{"1":1}"#);
        ted_ingest::read(text.as_bytes(), &Default::default()).unwrap().notes.join("\n")
    };
    let [one, other] = ["one", "other"].map(|name| entry(name, json!({"port": 1, "label": 1})));
    assert!(!notes(json!([one])).contains("overbooked"));
    assert!(notes(json!([one, other])).contains(r#"2 lightpaths overbooked, such as "one": no fibre of"#));
}
