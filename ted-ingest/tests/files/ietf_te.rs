//! IETF TE topologies, made from the YANG modules.

use gmpls::{Grid, Spacing};
use rwa_core::{Band, Port, Ted};
use serde_json::{Value, json};
use ted_ingest::{Format, ImportOptions, from_json, read, to_json};

use crate::imports::{import, refusal, written};
use crate::{free, labels, link_at, request, route};

/// A node whose ports 1 to 4 are named `p1` to `p4`.
fn node(name: &str) -> Value {
    let points: Vec<_> = (1..=4).map(|n| json!({"tp-id": format!("p{n}"), "ietf-te-topology:te-tp-id": n})).collect();
    json!({"node-id": name, "ietf-network-topology:termination-point": points})
}

/// One direction, between ends such as `A1`.
fn link(from: &str, to: &str, attributes: Value) -> Value {
    json!({
        "source": {"source-node": from[..1], "source-tp": format!("p{}", &from[1..])},
        "destination": {"dest-node": to[..1], "dest-tp": format!("p{}", &to[1..])},
        "ietf-te-topology:te": {"te-link-attributes": attributes},
    })
}

fn network(kind: &str, nodes: &[Value], links: &[Value]) -> Value {
    let types = json!({"ietf-te-topology:te-topology": {kind: {}}});
    json!({"network-id": kind, "network-types": types, "node": nodes, "ietf-network-topology:link": links})
}

fn file(networks: &[Value]) -> String {
    json!({"ietf-network:networks": {"network": networks}}).to_string()
}

fn wson(links: &[Value]) -> String {
    file(&[network("ietf-wson-topology:wson-topology", &["A", "B", "C"].map(node), links)])
}

fn range(key: &str, start: i32, end: i32, mut more: Value) -> Value {
    more["label-start"] = json!({"te-label": {key: start}});
    more["label-end"] = json!({"te-label": {key: end}});
    more
}

fn ranges(entries: &[Value]) -> Value {
    json!({"label-restrictions": {"label-restriction": entries}})
}

fn channels(start: i32, end: i32) -> Value {
    ranges(&[range("dwdm-n", start, end, json!({}))])
}

#[track_caller]
fn ted(text: &str) -> Ted {
    let loaded = import(text);
    assert_eq!(loaded.format, Format::IetfTe);
    assert!(from_json(&to_json(&loaded.ted)).unwrap().to_network() == loaded.ted.to_network());
    loaded.ted
}

#[test]
fn label_ranges_give_the_grid_and_what_is_free() {
    let out = || json!({"restriction": "exclusive"});
    let ghz = |name: &str| json!({"label-step": {"wson-dwdm-channel-spacing": format!("ietf-layer0-types:{name}")}});
    let (dwdm, flexi) = (Grid::Dwdm(Spacing::Ghz50), "ietf-flexi-grid-topology:flexi-n");
    let cases = [
        (vec![range("dwdm-n", -2, 9, json!({})), range("dwdm-n", 3, 4, out())], dwdm, "-2..2,5..9"),
        (vec![range("dwdm-n", 1, 2, ghz("dwdm-100ghz"))], Grid::Dwdm(Spacing::Ghz100), "1..2"),
        (vec![range("dwdm-n", 1, 2, ghz("dwdm-12p5ghz"))], Grid::Dwdm(Spacing::Ghz12_5), "1..2"),
        (vec![range("dwdm-n", 10, 30, json!({"range-bitmap": "01:0d"}))], dwdm, "10,12..13,18"),
        (vec![range("dwdm-n", -30, 57, out())], dwdm, "-35..-31,58..60"),
        (
            vec![range("dwdm-n", 1, 8, json!({"priority": 0})), range("dwdm-n", 1, 4, json!({"priority": 7}))],
            dwdm,
            "1..4",
        ),
        (vec![range("cwdm-n", 0, 3, json!({}))], Grid::Cwdm, "0..3"),
        (vec![range(flexi, -1, 7, json!({}))], Grid::Flexi, "-2..7"),
        // The slot (8, 2) has the slices 6..9, and so rules out the centres 6..10.
        (vec![range(flexi, 1, 20, json!({})), range(flexi, 6, 10, out())], Grid::Flexi, "0..5,10..20"),
        (vec![range(flexi, 1, 20, json!({})), range(flexi, 6, 6, out())], Grid::Flexi, "0..4,7..20"),
        (
            vec![range(flexi, 0, 16, json!({"range-bitmap": "1b", "label-step": {"flexi-n-step": 4}}))],
            Grid::Flexi,
            "-1..4,11..16",
        ),
    ];
    for (entries, grid, expected) in cases {
        let ted = ted(&wson(&[link("A1", "B1", ranges(&entries))]));
        assert_eq!((ted.band().unwrap().grid, free(link_at(&ted, "A", 1))[0][0].as_str()), (grid, expected));
    }
}

#[test]
fn each_direction_has_its_own_labels_and_a_given_grid_counts_them_anew() {
    let lit = json!({"oms-attributes": {"media-channel-groups": {"media-channel-group": [
        {"media-channel": [{"flexi-n": 16, "flexi-m": 2}, {"flexi-n": 0}]},
    ]}}});
    let text = wson(&[link("A1", "B1", channels(0, 3)), link("B1", "A1", lit)]);
    assert_eq!(free(link_at(&ted(&text), "A", 1)), [["-4..27", "-4..13,18..27"]]);
    assert!(import(&text).notes.join("\n").contains("1 media channel, lacking flexi-n or flexi-m"));
    let band = Band { grid: Grid::Dwdm(Spacing::Ghz50), labels: (1..=5).into() };
    let given = read(text.as_bytes(), &ImportOptions::default().with_band(Some(band))).unwrap().ted;
    assert_eq!(free(link_at(&given, "A", 1)), [["1..3", "1,3..5"]]);
}

#[test]
fn a_step_and_a_least_width_limit_the_slots() {
    let more = json!({"label-step": {"flexi-n-step": 2}, "flexi-grid": {"min-slot-width-factor": 3}});
    let file = written(&wson(&[link("A1", "B1", ranges(&[range("flexi-n", 0, 40, more)]))]));
    let slots = &file["nodes"][0]["restrictions"][0]["slots"];
    assert_eq!((&slots["centre_step_ghz"], &slots["min_width_ghz"]), (&json!(12.5), &json!(37.5)));
}

#[test]
fn a_matrix_lists_what_is_allowed_or_what_is_not_and_may_limit_labels() {
    let entry = |from, to, allows| json!({"from": {"tp-ref": from}, "to": {"tp-ref": to}, "is-allowed": allows});
    let mut narrow = entry("p1", "p2", true);
    narrow["to"]["label-restrictions"] = channels(5, 6)["label-restrictions"].clone();
    let cases = [
        (json!({}), [Some(1), Some(1)]),
        (json!({"is-allowed": false}), [None, None]),
        (json!({"is-allowed": false, "connectivity-matrix": [entry("p1", "p2", true)]}), [Some(1), None]),
        (json!({"is-allowed": true, "connectivity-matrix": [entry("p1", "p2", false)]}), [None, Some(1)]),
        (json!({"connectivity-matrix": [narrow, entry("p2", "p1", true)]}), [Some(5), Some(1)]),
        (channels(3, 4), [Some(3), Some(3)]),
    ];
    let links =
        [("A1", "B1"), ("B1", "A1"), ("B2", "C1"), ("C1", "B2")].map(|(from, to)| link(from, to, channels(1, 8)));
    for (matrices, expected) in cases {
        let mut nodes = ["A", "B", "C"].map(node);
        nodes[1]["te"] = json!({"te-node-attributes": {"connectivity-matrices": matrices}});
        let ted = ted(&file(&[network("wson-topology", &nodes, &links)]));
        let first = [("A", "C"), ("C", "A")].map(|(from, to)| labels(&route(&ted, &request(&ted, from, to))?)[0]);
        assert_eq!(first, expected, "{matrices}");
    }
}

#[test]
fn a_packet_network_has_no_grid_and_keeps_its_attributes() {
    let rate = |text: &str| json!({"te-bandwidth": {"generic": text}});
    let attributes = json!({
        "te-default-metric": "7", "te-igp-metric": 9, "te-delay-metric": 250, "te-srlgs": {"value": [4, "5"]},
        "administrative-group": "00:00:01:02", "link-protection-type": "ietf-te-types:link-protection-1-plus-1",
        "admin-status": "maintenance", "max-resv-link-bandwidth": rate("0x1.2a05f2p30"),
        "unreserved-bandwidth": [{"priority": 7, "te-bandwidth": {"generic": "125000000"}}],
    });
    let file = written(&file(&[network("packet", &["A", "B"].map(node), &[link("A1", "B2", attributes)])]));
    let expected = json!({
        "one_way": true, "up": false, "te_metric": 7, "igp_metric": 9, "delay_us": 250, "srlgs": [4, 5],
        "admin_groups": 258, "protection": ["one_plus_one"], "reservable_gbps": 10, "unreserved_gbps": 1,
    });
    expected.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(&file["links"][0][key], value, "{key}"));
    assert_eq!(file["grid"]["type"], "none");
}

#[test]
fn a_bundle_takes_the_labels_of_the_links_that_it_is_made_of() {
    let mut bundle = link("A1", "B1", json!({}));
    bundle["ietf-te-topology:te"]["bundled-links"] =
        json!({"bundled-link": [{"src-tp-ref": "p2", "des-tp-ref": "p2"}, {"src-tp-ref": "p3", "des-tp-ref": "p4"}]});
    let ted = ted(&wson(&[link("A2", "B2", channels(1, 2)), bundle, link("A3", "B4", channels(4, 5))]));
    let forward: Vec<_> = free(link_at(&ted, "A", 1)).into_iter().map(|[forward, _]| forward).collect();
    assert_eq!((ted.links().len(), forward), (1, vec!["1..2".to_owned(), "4..5".to_owned()]));
}

#[test]
fn a_port_may_send_to_one_neighbour_and_hear_another() {
    let ted = ted(&wson(&[("A1", "B1"), ("B1", "C1"), ("C1", "A1")].map(|(from, to)| link(from, to, json!({})))));
    assert_eq!(route(&ted, &request(&ted, "B", "A")).unwrap().hops.len(), 2);
    assert_eq!(link_at(&ted, "A", 1).from.interface.port, Port(1));
}

#[test]
fn plug_ids_join_domains_and_other_layers_are_named() {
    let domain = |name: &str| {
        let mut node = node(name);
        node["ietf-network-topology:termination-point"][0]["te"] = json!({"inter-domain-plug-id": "AQ=="});
        network("wson-topology", &[node], &[json!({"source": {"source-node": name, "source-tp": "p1"}})])
    };
    let text = file(&[domain("A"), network("otn-topology", &[node("X")], &[]), domain("B")]);
    let ted = ted(&text);
    assert_eq!((ted.nodes().len(), ted.links().len(), link_at(&ted, "A", 1).reverse.is_some()), (2, 1, true));
    assert!(import(&text).notes.join("\n").contains(r#"not optical: "otn-topology""#));
}

#[test]
fn xml_is_read_too() {
    let ted = ted("<networks><network><network-types><te-topology/></network-types>\
        <node><node-id>A</node-id><te-node-id>192.0.2.1</te-node-id></node><node><node-id>B</node-id></node>\
        <link><source><source-node>A</source-node></source><destination><dest-node>B</dest-node></destination>\
        <te><te-link-attributes><te-default-metric>12</te-default-metric></te-link-attributes></te></link>\
        </network></networks>");
    assert_eq!(link_at(&ted, "A", 1).forward.te_metric, 12);
}

#[test]
fn bad_values_are_refused_with_their_place() {
    let one = |start, end, more| ranges(&[range("dwdm-n", start, end, more)]);
    let cases = [
        (channels(5, 1), "label-end: the range runs backwards"),
        (channels(1, 40_000), "40000 is not a label"),
        (one(1, 4, json!({"range-bitmap": "1f"})), "beyond the end"),
        (one(1, 4, json!({"range-bitmap": "zz"})), "not hexadecimal"),
        (one(1, 4, json!({"restriction": "maybe"})), "neither inclusive nor exclusive"),
        (one(1, 4, json!({"label-step": {"generic": 0}})), "the step is not"),
        (one(1, 4, json!({"label-step": {"wson-dwdm-channel-spacing": "dwdm-33ghz"}})), "not a DWDM spacing"),
        (json!({"te-default-metric": -1}), "te-default-metric: -1 is not a whole number"),
    ];
    for (attributes, words) in cases {
        let refusal = refusal(wson(&[link("A1", "B1", attributes)]));
        assert!(refusal.contains(words) && refusal.contains("link[0]"), "{refusal}");
    }
    let cwdm = ranges(&[range("cwdm-n", 0, 1, json!({}))]);
    assert!(refusal(wson(&[link("A1", "B1", cwdm), link("A2", "B2", channels(1, 2))])).contains("CWDM"));
    assert!(refusal(file(&[network("packet", &["A", "A"].map(node), &[])])).contains("node[1]"));
}

#[test]
fn a_port_number_may_have_a_point() {
    let plain = wson(&[link("A1", "B1", json!({}))]);
    let pointed = plain.replace("te-tp-id\":1}", "te-tp-id\":1.0}");
    assert!(pointed != plain && to_json(&import(pointed).ted) == to_json(&import(plain).ted));
}
