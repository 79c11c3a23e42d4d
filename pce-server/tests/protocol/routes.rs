//! Endpoints, and the forms of the ERO.

use pcep::object::{Granularity, NoPathFlags, Rp, RpFlags};
use serde_json::json;

use super::asking::*;
use super::networks::*;

fn bundled(addresses: [&str; 2]) -> serde_json::Value {
    let mut second = json!({"from_port": 12, "to_port": 22, "available": "3..7"});
    if !addresses[0].is_empty() {
        second = with(second, json!({"from_address": addresses[0], "to_address": addresses[1]}));
    }
    line(json!({"components": [{"from_port": 11, "to_port": 21, "available": []}, second]}), json!({}))
}

#[test]
fn a_plain_request_gets_links_and_labels() {
    let mut lab = Lab::new(&line(json!({"used": 0}), json!({"used": 1})));
    assert_eq!(lab.ask("A", "C", []).text(), "A1 @2 B2 @2 C");
    let both_ways = lab.pcc.ask_with(RpFlags::BIDIRECTIONAL, "A", "C", []);
    assert_eq!(both_ways.text(), "A1 @2 ^2 B2 @2 ^2 C");
    assert_eq!(both_ways.rp().flags, RpFlags::BIDIRECTIONAL);
}

#[test]
fn ipv6_endpoints_get_ipv6_router_ids() {
    assert_eq!(Lab::new(&diamond()).ask("2001:db8::1", "2001:db8::4", []).links(), "A1 B2 2001:db8::4");
}

#[test]
fn unknown_endpoints_are_named() {
    let mut lab = Lab::new(&diamond());
    assert_eq!(lab.ask("Z", "A", []).no_path().0, NoPathFlags::UNKNOWN_SOURCE);
    assert_eq!(lab.ask("A", "Z", []).no_path().0, NoPathFlags::UNKNOWN_DESTINATION);
    assert_eq!(lab.ask("Y1", "Z1", []).no_path().0, NoPathFlags::UNKNOWN_SOURCE | NoPathFlags::UNKNOWN_DESTINATION);
    assert_eq!(lab.ask("A", "E", []).no_path(), (NoPathFlags::empty(), vec![]));
    assert_eq!(lab.ask("A", "A", []).text(), "no path");
}

#[test]
fn a_port_pins_its_link_or_is_an_add_drop_port() {
    let mut ted = diamond();
    ted["nodes"][0]["matrices"] = json!([{"id": 1, "pairs": [{"in": 10, "out": 3}]}]);
    let mut lab = Lab::new(&ted);
    assert_eq!(lab.ask("A2", "D", []).links(), "A2 C2 D");
    assert_eq!(lab.ask("A", "D3", []).links(), "A3 D");
    assert_eq!(lab.ask("A10", "D20", []).links(), "A3 D20");
    assert_eq!(lab.ask("A11", "D20", []).text(), "no path");
}

#[test]
fn a_numbered_hop_is_its_own_address_only_if_it_takes_a_label() {
    let numbered = json!({"from_address": "192.0.2.1", "to_address": "192.0.2.2"});
    let links = [link("A1 B1", numbered), link("B2 C1", json!({}))];
    assert_eq!(Lab::new(&network("ABC", &links)).ask("192.0.2.1", "C", []).text(), "192.0.2.1 @0 B2 @0 C");
    let mut routers = Lab::new(&packet_network("ABC", &links));
    assert_eq!(routers.session(None, Vec::new()).ask("A", "C", []).text(), "192.0.2.2 B2 C");
    assert_eq!(routers.ask("C", "A", []).text(), "C1 192.0.2.1 A");
}

#[test]
fn granularity_is_honoured_and_given_back() {
    let mut lab = Lab::new(&bundled(["", ""]));
    let cases =
        [(Granularity::Node, "A B C"), (Granularity::Link, "A1 B2 C"), (Granularity::Label, "A1 +12 @3 B2 @3 C")];
    for (granularity, expected) in cases {
        let reply = lab.pcc.request(Rp { granularity, ..rp(1, RpFlags::empty()) }, [ends("A", "C")]);
        assert_eq!((reply.text().as_str(), reply.rp().granularity), (expected, granularity));
    }
    let coarse = Rp { granularity: Granularity::Node, ..rp(1, RpFlags::empty()) };
    let overruled = lab.pcc.request(coarse, [ends("A", "C"), assign(Vec::new())]);
    assert_eq!(
        (overruled.text().as_str(), overruled.rp().granularity),
        ("A1 +12 @3 B2 @3 C", Granularity::Unspecified)
    );
}

#[test]
fn components_are_named_in_the_style_of_the_peer() {
    let cases = [
        (["", ""], "subobject", "A1 +12 +^12 B2 C"),
        (["", ""], "inline", "A12 B2 C"),
        (["", ""], "omit", "A1 B2 C"),
        (["192.0.2.1", "192.0.2.2"], "subobject", "A1 +192.0.2.1 +^192.0.2.1 B2 C"),
        (["2001:db8:1::1", "2001:db8:1::2"], "subobject", "A1 +2001:db8:1::1 +^2001:db8:1::1 B2 C"),
        (["192.0.2.1", "192.0.2.2"], "inline", "192.0.2.1 B2 C"),
    ];
    for (addresses, style, expected) in cases {
        let mut lab = Lab::configured(&bundled(addresses), &format!("components = {style:?}"));
        assert_eq!(lab.pcc.ask_with(RpFlags::BIDIRECTIONAL, "A", "C", []).links(), expected);
    }
}

#[test]
fn a_summarised_bundle_leaves_the_fibre_to_the_node() {
    let ted = line(json!({"available_counts": {"4..5": 2}}), json!({}));
    assert_eq!(Lab::new(&ted).ask("A", "C", []).text(), "A1 @4 B2 @4 C");
}
