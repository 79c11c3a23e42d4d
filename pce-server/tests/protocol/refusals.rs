//! What is wrong or not supported is refused, and fails alone.

use pcep::object::{
    BandwidthUtilization, Lspa, MetricType, ObjectClass, Rp, RpFlags, UtilizationType, VendorInformation,
};
use pcep::subobject::{Attribute, Element};
use pcep::tlv::{SetupType, Tlv};
use pcep::{MessageType, object::Object};

use super::asking::*;
use super::networks::*;

fn head(id: u32) -> Object {
    must(rp(id, RpFlags::empty()))
}

#[test]
fn a_bad_request_fails_alone() {
    let mut lab = Lab::new(&diamond());
    let objects =
        [ends("A", "B"), head(1), head(2), ends("A", "B"), may(head(3)), ends("A", "B"), head(4), may(ends("A", "B"))];
    lab.pcc.send(MessageType::REQUEST, objects);
    let answers = lab.pcc.receive_all::<5>().map(|reply| reply.links());
    assert_eq!(answers, ["error 6/1", "error 6/3", "A1 B", "error 10/1", "error 10/1"]);
    assert_eq!(lab.pcc.request(rp(0, RpFlags::empty()), [ends("A", "B")]).text(), "error 8/0");
}

#[test]
fn an_unsupported_object_is_refused_or_given_back_as_ignored() {
    let mut lab = Lab::new(&diamond());
    let cases = [
        (raw(200, 1, &[0; 4]), "error 3/1"),
        (raw(5, 9, &[0; 4]), "error 3/2"),
        (raw(22, 1, &[0, 0, 0, 1]), "error 4/1"),
        (raw(24, 1, &[0; 4]), "error 4/1"),
        (raw(38, 1, &[77, 1, 0, 0]), "error 4/4"),
        (raw(39, 1, &[1, 1, 0, 0]), "error 4/1"),
        (raw(40, 1, &[0; 12]), "error 4/1"),
        (must(VendorInformation { enterprise: 9, data: Vec::new() }), "error 4/1"),
        (must(BandwidthUtilization { kind: UtilizationType::LINK, percent: 50.0 }), "error 4/5"),
        (bound(MetricType::LOSS, 1.0), "error 4/5"),
        (bound(MetricType::DELAY_VARIATION, 1.0), "error 4/5"),
        (bound(MetricType(99), 1.0), "error 4/4"),
    ];
    for (object, error) in cases {
        assert_eq!(lab.ask("A", "D", [object.clone()]).text(), error, "{object:?}");
        let reply = lab.ask("A", "D", [may(object.clone())]);
        assert_eq!((reply.links().as_str(), reply.ignored()), ("A1 B2 D", vec![object.class()]));
        assert_eq!(lab.ask("A", "E", [may(object.clone())]).ignored(), [object.class()]);
    }
}

#[test]
fn an_optional_object_is_ignored_whole() {
    let half_known =
        xro([exclude(Attribute::NODE, at("B")), exclude(Attribute::INTERFACE, Element::AutonomousSystem(1))]);
    let reply = Lab::new(&diamond()).ask("A", "D", [may(half_known)]);
    assert_eq!((reply.links().as_str(), reply.ignored()), ("A1 B2 D", vec![ObjectClass::XRO]));
}

#[test]
fn a_second_object_of_a_kind_is_not_dropped() {
    let mut lab = Lab::new(&diamond());
    let lspa = |exclude_any| must(Lspa { exclude_any, ..Lspa::default() });
    assert_eq!(lab.ask("A", "D", [lspa(1), lspa(2)]).text(), "error 4/4");
    let reply = lab.ask("A", "D", [may(lspa(2)), lspa(1)]);
    assert_eq!((reply.links().as_str(), reply.ignored()), ("A2 C2 D", vec![ObjectClass::LSPA]));
}

#[test]
fn procedures_of_other_rfcs_are_refused() {
    let mut lab = Lab::new(&diamond());
    for (flags, error) in
        [(RpFlags::VSPT, "error 13/1"), (RpFlags::REPORT_ORDER, "error 15/2"), (RpFlags::P2MP, "error 16/2")]
    {
        assert_eq!(lab.pcc.ask_with(flags, "A", "D", []).text(), error);
    }
    assert_eq!(lab.pcc.ask_by([raw(4, 3, &[0; 12])]).text(), "error 4/2");
}

#[test]
fn an_unknown_setup_type_ends_the_session() {
    let mut lab = Lab::new(&diamond());
    let reply =
        lab.pcc.request(Rp { tlvs: vec![Tlv::SetupType(SetupType(9))], ..rp(1, RpFlags::empty()) }, [ends("A", "D")]);
    assert_eq!(reply.text(), "error 21/1");
    assert_eq!(lab.pcc.receive().0.kind, MessageType::CLOSE);
}

#[test]
fn a_state_report_is_refused() {
    let mut lab = Lab::new(&diamond());
    lab.pcc.send(MessageType::REPORT, [raw(32, 1, &[0; 4])]);
    assert_eq!(lab.pcc.receive().text(), "error 19/5");
}

#[test]
fn gmpls_objects_need_the_capability_unless_the_peer_is_lenient() {
    let strict = Lab::new(&diamond());
    assert_eq!(strict.session(None, Vec::new()).ask("A1", "D", []).text(), "error 10/31");
    assert_eq!(strict.session(None, Vec::new()).ask("A", "D", [width(4)]).text(), "error 10/31");
    let lenient = Lab::configured(&diamond(), "lenient = true");
    assert_eq!(lenient.session(None, Vec::new()).ask_by([may(ends("A2", "D")), width(4)]).links(), "A2 C2 D");
}

#[test]
fn a_reply_that_would_be_too_long_leaves_out_what_it_only_echoes() {
    let reply = Lab::new(&diamond()).ask("A", "D", [may(raw(200, 1, &[0; 65_496]))]);
    assert_eq!((reply.links().as_str(), reply.ignored()), ("A1 B2 D", vec![]));
}

#[test]
fn an_object_beyond_a_limit_is_refused_or_given_back_as_ignored() {
    let mut lab = Lab::new(&diamond());
    let prefix = Element::Prefix { address: id('C').into(), length: 31 };
    let too_many_waypoints = iro(vec![pcep::subobject::Hop::loose(at("C")); 128]);
    let too_many_prefixes = xro(vec![exclude(Attribute::NODE, prefix); 257]);
    for object in [&too_many_waypoints, &too_many_prefixes] {
        assert_eq!(lab.ask("A", "D", [object.clone()]).text(), "error 4/4");
    }
    let reply = lab.ask("A", "D", [may(too_many_waypoints), may(too_many_prefixes)]);
    assert_eq!((reply.links().as_str(), reply.ignored()), ("A1 B2 D", vec![ObjectClass::IRO, ObjectClass::XRO]));
}
