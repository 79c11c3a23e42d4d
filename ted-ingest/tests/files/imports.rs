use gmpls::{Grid, Spacing};
use rwa_core::{Band, Gbps, Port};
use serde_json::{Value, json};
use ted_ingest::{Format, ImportOptions, Loaded, read, sndlib_demands, to_json};

use crate::cases::{EDGES, NATIVE, NET2PLAN};
use crate::{free, link_at, places, request, route};

pub const GRAPHML: &str = include_str!("samples/graph.graphml");
pub const GML: &str = include_str!("samples/graph.gml");
pub const NODE_LINK: &str = include_str!("samples/graph.json");
pub const GNPY: &str = include_str!("samples/gnpy.json");
pub const OPENROADM: &str = include_str!("samples/openroadm.json");
pub const SNDLIB: &str = include_str!("samples/sndlib.xml");
pub const FRR: &str = include_str!("samples/frr.json");
pub const CSV: &str = include_str!("../../../examples/links.csv");

#[track_caller]
pub fn import(bytes: impl AsRef<[u8]>) -> Loaded {
    read(bytes.as_ref(), &ImportOptions::default()).unwrap_or_else(|faults| panic!("{faults}"))
}

#[track_caller]
pub fn refusal(bytes: impl AsRef<[u8]>) -> String {
    read(bytes.as_ref(), &ImportOptions::default()).map(|loaded| to_json(&loaded.ted)).unwrap_err().to_string()
}

pub fn written(text: &str) -> Value {
    serde_json::from_str(&to_json(&import(text).ted)).unwrap()
}

#[test]
fn graphs_keep_names_positions_and_parallel_edges_and_get_lengths_from_coordinates() {
    for (text, format) in [(GRAPHML, Format::GraphMl), (GML, Format::Gml), (NODE_LINK, Format::NodeLink)] {
        let file = written(text);
        let nodes = json!([
            {"name": "Köln", "router_id": "10.0.0.1", "position": [7.5, 50]},
            {"name": "R&D", "router_id": "10.0.0.2", "position": [7.5, 51]},
            {"name": "Köln-2", "router_id": "10.0.0.3"},
        ]);
        // A degree of latitude is 111.2 km.
        let links = json!([
            {"from": "Köln", "to": "R&D", "from_port": 1, "to_port": 1, "te_metric": 111, "length_km": 111.2},
            {"from": "Köln", "to": "R&D", "from_port": 2, "to_port": 2, "te_metric": 111, "length_km": 111.2},
            {"from": "R&D", "to": "Köln-2", "from_port": 3, "to_port": 1, "te_metric": 111},
        ]);
        assert_eq!((&file["nodes"], &file["links"]), (&nodes, &links), "{format}");
        let loaded = import(text);
        assert_eq!(loaded.format, format);
        for words in ["\"Country\"", "3 nodes: router id made up", "left out: 1 link", "the median, 111", "suffix"] {
            assert!(loaded.notes.iter().any(|note| note.contains(words)), "{words}: {:?}", loaded.notes);
        }
    }
}

#[test]
fn opposite_edges_of_a_directed_graph_become_one_link() {
    let edges = json!([
        {"source": "a", "target": "b", "distance": 10},
        {"source": "b", "target": "a", "distance": 12},
        {"source": "b", "target": "a", "weight": 0.2},
    ]);
    let file = written(&json!({"directed": true, "nodes": [{"id": "a"}, {"id": "b"}], "links": edges}).to_string());
    assert_eq!(file["links"][0]["reverse"], json!({"te_metric": 120, "length_km": 12}));
    assert_eq!(
        file["links"][1],
        json!({"from": "b", "to": "a", "from_port": 2, "to_port": 2, "one_way": true, "te_metric": 2})
    );
}

#[test]
fn nodes_without_numeric_ids_may_be_named_by_position() {
    let file = written(r#"{"nodes": [{"id": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}"#);
    assert_eq!((&file["links"][0]["from"], &file["links"][0]["to"]), (&json!("b"), &json!("a")));
}

#[test]
fn positions_on_a_plane_give_no_lengths() {
    assert!(written(&NODE_LINK.replace("[7.5, 50]", "[700, 500]"))["links"][0]["length_km"].is_null());
    assert!(written(&SNDLIB.replace("geographical", "pixel"))["links"][0]["length_km"].is_null());
}

#[test]
fn gnpy_chains_fold_into_links_and_transceivers_become_add_drop_ports() {
    let file = written(GNPY);
    let links = json!([
        {"from": "roadm Köln", "to": "roadm Hamm", "from_port": 1, "to_port": 1, "te_metric": 101, "length_km": 100.5},
        {"from": "roadm Köln", "to": "roadm Hamm", "from_port": 2, "to_port": 2, "te_metric": 70, "length_km": 70},
        {"from": "roadm Hamm", "to": "trx Far", "from_port": 3, "to_port": 1, "one_way": true, "te_metric": 5, "length_km": 5},
    ]);
    assert_eq!(file["links"], links);
    let ted = import(GNPY).ted;
    let adds_at = |port| {
        let mut request = request(&ted, "roadm Köln", "trx Far");
        request.source.port = Some(Port(port));
        route(&ted, &request).is_some()
    };
    assert_eq!([101, 102].map(adds_at), [true, false]);
}

#[test]
fn openroadm_parts_fold_into_nodes_with_matrices_maps_srlgs_and_states() {
    let file = written(OPENROADM);
    assert_eq!(file["grid"], json!({"type": "flexi", "labels": "-4..19"}));
    assert_eq!(file["nodes"][0]["matrices"], json!([{"id": 1, "pairs": [{"in": 1, "out": 2}]}]));
    assert_eq!(
        file["nodes"][2]["matrices"][0]["pairs"],
        json!([{"in": 1, "out": "101..102"}, {"in": "101..102", "out": 1}])
    );
    assert_eq!(file["nodes"][2]["add_drop"], json!([{"ports": "101..102", "contention": true, "used": "12..19"}]));
    let links = json!([
        {"from": "B", "to": "Köln", "from_port": 1, "to_port": 1, "te_metric": 101, "length_km": 100.5, "srlgs": [7, 8], "used": "-4..-3,19"},
        {"from": "B", "to": "C", "from_port": 2, "to_port": 3, "te_metric": 7, "reverse": {"up": false}},
    ]);
    assert_eq!(file["links"], links);
}

#[test]
fn an_openroadm_node_of_another_type_is_named_and_not_counted_as_a_transponder() {
    let notes = import(OPENROADM.replacen(r#""DEGREE""#, r#""DEGREE.""#, 1)).notes.join("\n");
    assert!(notes.contains(r#"links: "Köln-DEG1""#) && notes.contains("1 transponder,"), "{notes}");
}

#[test]
fn on_a_fixed_grid_an_openroadm_channel_is_free_if_all_of_its_slices_are() {
    let band = Band { grid: Grid::Dwdm(Spacing::Ghz50), labels: (0..=3).into() };
    let ted = read(OPENROADM.as_bytes(), &ImportOptions::default().with_band(Some(band))).unwrap().ted;
    assert_eq!(free(link_at(&ted, "B", 1)), [["1", "1"]]);
    assert_eq!(free(link_at(&ted, "B", 2)), [["0..2", "0..2"]]);
}

#[test]
fn sndlib_gives_a_network_and_demands_in_its_own_unit() {
    assert_eq!(written(SNDLIB)["links"][0]["length_km"], 222.39);
    let demands = sndlib_demands(SNDLIB).unwrap();
    assert_eq!(
        demands.iter().map(|it| (&*it.from, &*it.to, it.rate)).collect::<Vec<_>>(),
        [("Hamm", "Köln", Gbps(2.5))]
    );
    assert_eq!(places(&sndlib_demands(&SNDLIB.replace("2500.0", "many")).unwrap_err()), ["line 14"]);
}

#[test]
fn frrs_database_gives_a_numbered_packet_network() {
    let file = written(FRR);
    assert_eq!((&file["grid"]["type"], &file["nodes"][1]["router_id"]), (&json!("none"), &json!("192.0.2.2")));
    let link = json!({
        "from": "Köln", "to": "192.0.2.2", "from_port": 1, "to_port": 1, "from_address": "198.51.100.1",
        "to_address": "198.51.100.2", "te_metric": 10, "reservable_gbps": 10, "unreserved_gbps": 10,
        "reverse": {"te_metric": 30, "igp_metric": 10},
    });
    assert_eq!(file["links"], json!([link]));
}

#[test]
fn a_table_gives_lengths_metrics_srlgs_and_used_channels() {
    let links = &written(CSV)["links"];
    let first = json!({
        "from": "Köln", "to": "Frankfurt", "from_port": 1, "to_port": 1, "te_metric": 191, "length_km": 190.5,
        "srlgs": [10, 11], "used": "-35..-30",
    });
    assert_eq!((&links[0], &links[2]["used"], &links[3]["te_metric"]), (&first, &json!("0,4"), &json!(2000)));
    assert_eq!(written("a,z,used\nx,y,-35--33; 1-3 7")["links"][0]["used"], "-35..-33,1..3,7");
}

#[test]
fn a_bad_import_names_the_place_and_the_cause() {
    let cases = [
        (NODE_LINK.replace("\"target\": 2", "\"target\": 7"), "edges[3], target: no node has the id \"7\""),
        (NODE_LINK.replace("\"id\": 1", "\"id\": 0"), "nodes[1]: an earlier node has the id \"0\""),
        (GRAPHML.replace(">51<", ">north<"), "line 9, Latitude: \"north\" is not a number"),
        (GRAPHML.replace("</graphml>", ""), "it may be cut short"),
        (GRAPHML.replace("&amp;", "&own;"), "line 9: not valid XML: unknown entity &own;"),
        (GML.replace("target 2 ]\n]", "target 2 ]"), "the file ends inside a list"),
        (GNPY.replace("40.5", "-1"), "elements[4].params.length: no fibre is -1 km long"),
        (GNPY.replace("\"to_node\": \"f3\"", "\"to_node\": \"amp\""), "branches or merges at \"amp\""),
        (GNPY.replace("Edfa", "Laser"), "elements[5].type: unknown type \"Laser\""),
        (OPENROADM.replace("/P//", "?"), "node \"Köln-DEG1\", freq-map: the map is missing, or is not base64"),
        (OPENROADM.replace("DEGREE", "ROADM"), "openroadm-topology"),
        (CSV.replace("225", "far"), "line 3, column \"km\": \"far\" is not a number"),
        (CSV.replace("-35..", "-36.."), "line 2, column \"used\": -36 is outside the grid"),
        (CSV.replace(",Nürnberg", ","), "line 3, column \"to\": the cell is blank"),
        ("from,to\n".to_owned(), "has no node"),
        ("Dear all,\n".to_owned(), "the format is unknown"),
        (r#"{"Edfa": []}"#.to_owned(), "the format is unknown"),
        ("<html></html>".to_owned(), "is not GraphML, SNDlib"),
    ];
    for (text, words) in cases {
        assert!(refusal(&text).contains(words), "{words}: {}", refusal(&text));
    }
}

#[test]
fn deep_nesting_is_refused() {
    const DEPTH: usize = 100_000;
    let json = format!("{{\"directed\": {}{}}}", "[".repeat(DEPTH), "]".repeat(DEPTH));
    for text in [json, "<graphml>".repeat(DEPTH), "graph [ ".repeat(DEPTH)] {
        assert!(refusal(&text).contains("deeper than 128 levels"), "{}", refusal(&text));
    }
}

#[test]
fn a_file_beyond_the_size_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(ted_ingest::MAX_FILE_BYTES + 1).unwrap();
    assert!(
        ted_ingest::load(file.path(), &ImportOptions::default()).unwrap_err().to_string().contains("limit of 1 GiB")
    );
}

#[test]
fn a_file_cut_or_damaged_anywhere_causes_no_panic() {
    for text in [GRAPHML, GML, NODE_LINK, GNPY, OPENROADM, SNDLIB, FRR, CSV, NATIVE, NET2PLAN, EDGES] {
        let bytes = text.as_bytes();
        for at in (0..bytes.len()).step_by(5) {
            let without_one = [&bytes[..at], &bytes[at + 1..]].concat();
            for damaged in [&bytes[..at], &without_one] {
                assert!(read(damaged, &ImportOptions::default()).err().is_none_or(|faults| !faults.0.is_empty()));
            }
        }
    }
}
