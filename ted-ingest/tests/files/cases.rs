//! What bears on a path in other tools' files reaches the TED, and the rest is named.

use rwa_core::{Gbps, Port};
use serde_json::{Value, json};
use ted_ingest::{Format, sndlib_demands};

use crate::imports::{FRR, OPENROADM, SNDLIB, import, refusal, written};
use crate::{request, route};

pub const NATIVE: &str = include_str!("samples/sndlib-native.txt");
pub const NET2PLAN: &str = include_str!("samples/net2plan.n2p");
pub const OPENROADM_XML: &str = include_str!("samples/openroadm.xml");
pub const EDGES: &str = "# A ring\n4\n4\n1 2 300\n2 3 450\n3 4 600\n1 4 900\n";
const DUAL_STACK: &str = include_str!("samples/frr-isis-dual-stack.json");
const SEGMENTS: &str = include_str!("samples/frr-isis-sids.json");

/// One key of every link.
pub fn of_links(text: &str, key: &str) -> Value {
    written(text)["links"].as_array().unwrap().iter().map(|link| link[key].clone()).collect()
}

#[track_caller]
pub fn assert_says(text: impl AsRef<[u8]>, words: &str) {
    let account = import(text).account.to_string();
    assert!(account.contains(words), "{words}: {account}");
}

fn gml(head: &str, edges: &[&str]) -> String {
    let edges: String = edges.iter().map(|edge| format!("edge [ {edge} ]\n")).collect();
    format!("graph [ {head} node [ id 0 ] node [ id 1 ] node [ id 2 lon NAN lat NAN ] {edges} ]")
}

/// The sample with more members in the node or link at this place.
fn openroadm(changes: &[(&str, Value)]) -> String {
    let mut file: Value = serde_json::from_str(&OPENROADM.replace("ietf-network-topology:", "")).unwrap();
    for (pointer, members) in changes {
        let object = file["ietf-network:networks"]["network"][0].pointer_mut(pointer).unwrap();
        object.as_object_mut().unwrap().extend(members.as_object().unwrap().clone());
    }
    file.to_string()
}

#[test]
fn fractional_weights_and_short_lengths_keep_their_order() {
    for key in ["weight", "length"] {
        let edges =
            [(0, 1, 1.2), (0, 2, 0.4), (2, 1, 0.45)].map(|(a, b, it)| format!("source {a} target {b} {key} {it}"));
        let text = gml("", &edges.each_ref().map(String::as_str));
        assert_eq!(of_links(&text, "te_metric"), json!([120, 40, 45]));
        assert_says(text, "multiplied by 100");
    }
    assert_eq!(of_links("from,to,cost\nA,B,0.123456789012\nB,C,1000", "te_metric"), json!([1235, 10_000_000]));
}

#[test]
fn an_edge_may_have_its_own_direction_and_status_and_nan_is_a_blank() {
    let edges = ["source 0 target 1 directed 1 length NAN", "source 0 target 2 directed 0 status \"planned\""];
    for head in ["", "directed 1"] {
        assert_eq!(of_links(&gml(head, &edges), "one_way"), json!([true, null]));
        assert_eq!(of_links(&gml(head, &edges), "up"), json!([null, false]));
    }
    let python = r#"{"nodes": [{"id": "NaN"}, {"id": "b"}], "links": [{"source": "NaN", "target": "b", "km": NaN, "available": []}]}"#;
    assert_eq!((of_links(python, "from"), of_links(python, "used")), (json!(["NaN"]), json!(["-35..60"])));
    assert_says(gml("", &["source 0 target 1 risks [ id 1 ]"]), "ignored: attributes \"risks\"");
}

#[test]
fn links_that_are_all_listed_both_ways_are_not_doubled_unless_the_file_says_so() {
    let both_ways = ["source 0 target 1", "source 1 target 0"];
    let back = "<link id=\"back\"><source>Hamm</source><target>Köln</target></link><link id=\"on\"><source>Köln</source><target>Hamm</target></link>";
    let (start, end) = (SNDLIB.find("<link ").unwrap(), SNDLIB.find("</links>").unwrap());
    let sndlib = [&SNDLIB[..start], back, &SNDLIB[end..]].concat();
    for text in [&gml("", &both_ways), "from,to\nA,B\nB,A", "1 2 5\n2 1 5", &sndlib] {
        assert_eq!(of_links(text, "one_way"), json!([null]), "{text}");
    }
    for text in [&gml("directed 0", &both_ways), "from,to,one way\nA,B,no\nB,A,no", "from,to\nA,B\nA,B"] {
        assert_eq!(of_links(text, "one_way"), json!([null, null]), "{text}");
    }
    assert_says("from,to\nA,B\nB,A\nB,C", "1 link: parallel to one that is listed the other way");
}

#[test]
fn sndlibs_native_text_gives_the_network_and_the_demands() {
    assert_eq!((import(NATIVE).format, of_links(NATIVE, "length_km")), (Format::Sndlib, json!([111.2, 111.2])));
    let demand =
        |text: &str| sndlib_demands(text).map(|all| (all[0].rate, all[0].max_hops, all[0].lists_paths)).unwrap();
    assert_eq!(demand(NATIVE), (Gbps(2.5), None, true));
    assert_eq!(demand(&NATIVE.replace("MBITPER", "BITSPER").replace("UNLIMITED", "3")), (Gbps(2.5e-6), Some(3), true));
    assert_says(NATIVE, "\"routingCost\"");
    assert!(refusal(NATIVE.replace("( Birch Cedar )", "( Birch )")).starts_with("line 16: not valid SNDlib"));
}

#[test]
fn net2plan_gives_its_lowest_layer_with_states_delays_and_risks() {
    assert_eq!(of_links(NET2PLAN, "up"), json!([null, null, false]));
    let upper = r#"<layer name="IP" isDefaultLayer="true"><link id="20" originNodeId="2" destinationNodeId="4"/></layer>
        <layerCouplingDemand upperLayerLinkId="20"/><srg id="30" nodes="4" links="5 6"/><srg id="31" links="7 8"/><layer "#;
    let text = NET2PLAN.replace("<layer ", upper).replacen("200000.0", "100000", 1);
    assert_eq!(of_links(&text, "srlgs"), json!([[30], [30, 31], [30]]));
    assert_eq!(of_links(&text, "delay_us"), json!([1005, null, null]));
    assert_says(text, "ignored: layers \"IP\"");
    assert_eq!(of_links(&NET2PLAN.replacen("isUp=\"true\"", "isUp=\"false\"", 1), "up"), json!([false, null, false]));
}

#[test]
fn edge_lists_come_with_and_without_counts() {
    let ring = EDGES.split_once("4\n4\n").unwrap().1;
    for text in [EDGES, ring, &format!("4 4\n{ring}"), &format!("4\n{ring}"), &ring.replace(' ', "\t")] {
        assert_eq!((import(text).format, of_links(text, "length_km")), (Format::EdgeList, json!([300, 450, 600, 900])));
    }
    assert_eq!(of_links("3 2\n0 1\n1 2", "from"), json!(["0", "1"]));
    assert_eq!(of_links("3 2 {}\n0 1 {}", "from"), json!(["3", "0"]));
    assert_says("2 2 1\n0 1\n1 0\n0 1", "ignored: 1 line of demands");
    assert!(refusal(EDGES.replace("1 4 900\n", "")).starts_with("line 3: the file announces 4 links, but lists 3"));
    assert!(refusal(EDGES.replace(" 450", "")).starts_with("line 5: the line is not `a b km`"));
}

#[test]
fn frr_lists_a_dual_stack_interface_twice() {
    let addresses = json!(["198.51.100.1", "198.51.100.5", "198.51.100.9", "2001:db8:4::1"]);
    assert_eq!(of_links(DUAL_STACK, "from_address"), addresses);
    let other_link =
        DUAL_STACK.replace("10, \"local-address-v6\": \"2001:db8:1", "99, \"local-address-v6\": \"2001:db8:1");
    assert_eq!(of_links(&other_link, "te_metric"), json!([10, 10, 10, 99, 10]));
}

#[test]
fn frr_gives_segments_where_an_index_has_one_label() {
    assert_eq!(written(SEGMENTS)["nodes"][2]["sid"], 16003);
    assert_eq!(of_links(SEGMENTS, "sid"), json!([15001, 15002, 15002]));
    let two_blocks = SEGMENTS.replacen("16000", "20000", 1);
    assert!(written(&two_blocks)["nodes"][2]["sid"].is_null());
    assert_says(two_blocks, "ignored: 3 prefix segments");
}

#[test]
fn frrs_maximum_bandwidth_bounds_one_lsp() {
    let ted = import(FRR.replace("\"max-resv", "\"max-link-bandwidth\": 125000000, \"max-resv")).ted;
    let fits = |gbps| {
        let mut request = request(&ted, "Köln", "192.0.2.2");
        (request.layer, request.rate) = (Some(gmpls::Layer::PACKET), Some(Gbps(gbps)));
        route(&ted, &request).is_some()
    };
    assert_eq!([1.0, 2.0].map(fits), [true, false]);
}

#[test]
fn openroadm_reads_the_same_in_xml_and_in_any_wrapper() {
    assert_eq!(of_links(OPENROADM_XML, "used"), json!(["-284..-277"]));
    let body = OPENROADM_XML.split_once("?>").unwrap().1;
    assert_eq!(
        written(&format!("<rpc-reply message-id=\"1\"><data>{body}</data></rpc-reply>")),
        written(OPENROADM_XML)
    );
    assert_eq!(written(&format!(r#"{{"ietf-restconf:data": {OPENROADM}}}"#)), written(OPENROADM));
}

#[test]
fn an_openroadm_links_own_leaves_carry_over() {
    let leaves = json!({
        "link-length": "80.5", "link-latency": 450, "administrative-group": 4, "link-concatenation": [{"SRLG-Id": 9}],
        "lifecycle-state": "planned", "clfi": "north",
    });
    let text = openroadm(&[("/link/6", leaves)]);
    let found = ["length_km", "delay_us", "admin_groups", "srlgs", "up"].map(|key| of_links(&text, key)[1].clone());
    assert_eq!(json!(found), json!([80.5, 450, 4, [9], false]));
    assert_says(text, "ignored: keys \"clfi\"");
}

#[test]
fn openroadm_wavelengths_are_free_only_if_listed_and_not_used() {
    const KEY: &str = "org-openroadm-network-topology:degree-attributes";
    let used = |changes: &[(&str, Value)]| of_links(&openroadm(changes), "used")[1].clone();
    let listing = |list: Value| json!({KEY: {"available-wavelengths": list}});
    let one = json!([{"index": 1, "frequency": "193.1", "width": 25}]);
    assert_eq!(used(&[("/node/4", listing(one.clone()))]), "-284..-3,2..483");
    assert_eq!(used(&[("/node/4", listing(json!([])))]), "-284..483");
    assert_eq!(
        used(&[("/node/4", json!({KEY: {"degree-number": 3}})), ("/node/0", listing(one.clone()))]),
        "-284..483"
    );
    let point = json!({"termination-point": [{"tp-id": "T", "tx-ttp-attributes": {"used-wavelengths": one}}]});
    assert_eq!(used(&[("/node/3", point), ("/link/6/source", json!({"source-tp": "T"}))]), "-2..1");
}

#[test]
fn an_openroadm_port_that_is_busy_or_out_of_service_adds_nothing() {
    let states = [
        json!({"pp-attributes": {"used-wavelength": [{"index": 1}]}}),
        json!({"operational-state": "outOfService"}),
        json!({"lifecycle-state": "planned"}),
    ];
    for state in states {
        let ted = import(openroadm(&[("/node/1/termination-point/0", state)])).ted;
        let adds_at = |port| {
            let mut request = request(&ted, "Köln", "B");
            request.source.port = Some(Port(port));
            route(&ted, &request).is_some()
        };
        assert_eq!([101, 102].map(adds_at), [false, true]);
    }
}

#[test]
fn only_an_srg_with_contention_keeps_its_frequencies_from_new_signals() {
    const KEY: &str = "/node/1/org-openroadm-network-topology:srg-attributes";
    let bank = |kind| {
        written(&openroadm(&[(KEY, json!({"wavelength-duplication": kind}))]))["nodes"][2]["add_drop"][0].clone()
    };
    assert_eq!(bank("one-per-srg"), json!({"ports": "101..102", "contention": true, "used": "12..19"}));
    assert_eq!(bank("one-per-degree"), json!({"ports": "101..102"}));
    assert_eq!(written(OPENROADM)["nodes"][2]["port_names"], json!({"DEG1": 1, "SRG1-PP1": 101, "SRG1-PP2": 102}));
}
