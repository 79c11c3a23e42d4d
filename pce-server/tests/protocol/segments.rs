//! Segment routing (RFC 8408, RFC 8664).

use pcep::MessageType;
use pcep::object::{MetricType, Object, RequestId, Rp, RpFlags, Svec, SvecFlags};
use pcep::subobject::{Attribute, Hop};
use pcep::tlv::{SetupType, SetupTypes, SrCapability, Tlv};
use serde_json::{Value, json};

use super::asking::*;
use super::networks::*;

/// Node A has the SID 16001, B 16002, and so on.
fn routers(names: &str, links: &[Value]) -> Lab {
    let mut ted = packet_network(names, links);
    for (node, sid) in ted["nodes"].as_array_mut().unwrap().iter_mut().zip(16001..) {
        node["sid"] = json!(sid);
    }
    Lab::new(&ted)
}

fn way(ends: &str, te: u32, igp: u32) -> Value {
    link(ends, json!({"te_metric": te, "igp_metric": igp}))
}

/// The IGP leads from A to D over C, and the least TE metric over B.
fn square() -> Lab {
    routers("ABCD", &[way("A1 B1", 1, 10), way("B2 D1", 1, 10), way("A2 C1", 5, 5), way("C2 D2", 5, 5)])
}

fn head_end(lab: &Lab, max_depth: u8) -> Pcc {
    let capability = SrCapability { resolves_identifiers: false, unlimited_depth: max_depth == 0, max_depth };
    lab.session(None, vec![Tlv::SetupTypes(SetupTypes::with_segment_routing(capability))])
}

fn for_segments(id: u32) -> Rp {
    Rp { tlvs: vec![Tlv::SetupType(SetupType::SEGMENT_ROUTING)], ..rp(id, RpFlags::empty()) }
}

fn steer(pcc: &mut Pcc, to: &str, more: impl IntoIterator<Item = Object>) -> Reply {
    pcc.request(for_segments(1), [ends("A", to)].into_iter().chain(more))
}

#[test]
fn segments_are_given_only_when_asked_for() {
    let lab = square();
    let mut pcc = head_end(&lab, 4);
    assert_eq!(pcc.ask("A", "D", []).text(), "A1 B2 D");
    let reply = steer(&mut pcc, "D", []);
    assert_eq!((reply.text().as_str(), reply.rp().setup_type()), ("16002 16004", Some(SetupType::SEGMENT_ROUTING)));
    assert_eq!(steer(&mut pcc, "D", [minimise(MetricType::IGP)]).text(), "16004");
    assert_eq!(steer(&mut pcc, "Z", []).rp().setup_type(), Some(SetupType::SEGMENT_ROUTING));
    assert_eq!(steer(&mut lab.session(None, Vec::new()), "D", []).text(), "error 10/12");
}

#[test]
fn a_node_sid_is_used_only_where_it_steers_over_the_chosen_link() {
    let links = [with(way("A1 B1", 1, 10), json!({"sid": 24001})), way("A2 B2", 5, 10), way("B3 C1", 1, 1)];
    let lab = routers("ABC", &links);
    let mut pcc = head_end(&lab, 4);
    assert_eq!(steer(&mut pcc, "C", []).text(), "24001 16003");
    assert_eq!(steer(&mut pcc, "C", [xro([exclude(Attribute::INTERFACE, at("A1"))])]).text(), "no path");
}

#[test]
fn the_path_is_the_cheapest_within_the_depth() {
    let lab = square();
    assert_eq!(steer(&mut head_end(&lab, 1), "D", []).text(), "16004");
    assert_eq!(steer(&mut head_end(&lab, 1), "D", [iro([Hop::loose(at("B"))])]).text(), "no path");
    let mut pcc = head_end(&lab, 4);
    assert_eq!(steer(&mut pcc, "D", [bound(MetricType::SID_DEPTH, 1.0)]).text(), "16004");
    assert_eq!(steer(&mut pcc, "D", [bound(MetricType::SID_DEPTH, 5.0)]).text(), "error 10/9");
    let fewest = steer(&mut head_end(&lab, 0), "D", [minimise(MetricType::SID_DEPTH)]);
    assert_eq!((fewest.text().as_str(), fewest.metric(MetricType::SID_DEPTH)), ("16004", Some(1.0)));
}

#[test]
fn a_diverse_pair_gets_two_lists() {
    let lab = square();
    let mut pcc = head_end(&lab, 2);
    let svec = must(Svec { flags: SvecFlags::NODE_DIVERSE, requests: vec![RequestId(1), RequestId(2)] });
    pcc.send(
        MessageType::REQUEST,
        [svec, must(for_segments(1)), ends("A", "D"), must(for_segments(2)), ends("A", "D")],
    );
    let mut lists = pcc.receive_all::<2>().map(|reply| reply.text());
    lists.sort();
    assert_eq!(lists, ["16002 16004", "16004"]);
}

#[test]
fn segments_are_one_way_and_for_packets() {
    let lab = square();
    let mut pcc = head_end(&lab, 4);
    assert_eq!(
        pcc.request(Rp { flags: RpFlags::BIDIRECTIONAL, ..for_segments(1) }, [ends("A", "D")]).text(),
        "error 4/4"
    );
    assert_eq!(steer(&mut pcc, "D", [layer("tdm")]).text(), "error 4/4");
    assert_eq!(steer(&mut pcc, "D", [distributed()]).text(), "error 27/2");
}
