//! RFC 8779.

use gmpls::{LinkProtection, SignalledLabelSet, Subchannels, TrafficParameters};
use pcep::object::{Amount, Bandwidth, Lspa, NoPathFlags, Object, ObjectClass, RpFlags};
use pcep::subobject::{Attribute, Hop, HopLabel};
use pcep::tlv::{Protection, Tlv, TlvType};
use serde_json::json;

use super::asking::*;
use super::networks::*;

pub fn label_list(flags: u16, exclude: bool, labels: &[i16]) -> Tlv {
    Tlv::LabelSet(SignalledLabelSet {
        exclude,
        flags,
        subchannels: Subchannels::List(labels.iter().copied().map(channel).collect()),
    })
}

fn protection(protection: Protection) -> Object {
    must(Lspa { tlvs: vec![Tlv::Protection(protection)], ..Lspa::default() })
}

#[test]
fn endpoint_label_sets_limit_the_first_and_last_link() {
    let mut ted = line(json!({"used": "1,4"}), json!({}));
    ted["nodes"][1]["converters"] = json!([{"count": 1}]);
    let mut lab = Lab::new(&ted);
    let mut ask = |first, last| lab.pcc.ask_by([restricted_ends(("A", first), ("C", last))]);
    assert_eq!(ask(vec![label_list(0, false, &[1, 5])], vec![label_list(0, false, &[1])]).text(), "A1 @5 B2 @1 C");
    assert_eq!(ask(vec![label_list(0, false, &[1]), label_list(0, false, &[6])], vec![]).text(), "A1 @6 B2 @6 C");
    assert_eq!(ask(vec![label_list(0, true, &[0, 2])], vec![]).text(), "A1 @3 B2 @3 C");
    let from_five =
        SignalledLabelSet { exclude: false, flags: 0, subchannels: Subchannels::Range(Some(channel(5)), None) };
    assert_eq!(ask(vec![Tlv::LabelSet(from_five)], vec![]).text(), "A1 @5 B2 @5 C");

    let unmet = |bit| (NoPathFlags::RWA_CONSTRAINTS | bit, vec![ObjectClass::END_POINTS]);
    assert_eq!(ask(vec![label_list(0, false, &[1])], vec![]).no_path(), unmet(NoPathFlags::NO_ENDPOINT_LABEL));
    assert_eq!(
        ask(vec![label_list(0, false, &[1, 4])], vec![]).no_path(),
        unmet(NoPathFlags::NO_ENDPOINT_LABEL_IN_RANGE)
    );
}

#[test]
fn suggested_labels_are_tried_in_their_order() {
    let mut lab = Lab::new(&line(json!({"used": "4"}), json!({})));
    let mut ask =
        |labels| lab.pcc.ask_by([restricted_ends(("A", vec![label_list(4, false, labels)]), ("B", vec![]))]).text();
    assert_eq!([ask(&[4, 6, 2]), ask(&[4])], ["A1 @6 B", "A1 @0 B"]);
}

#[test]
fn what_end_points_cannot_hold_is_refused() {
    let mut lab = Lab::new(&diamond());
    let strange = Tlv::Unknown(TlvType(999), vec![0; 4]);
    assert_eq!(lab.pcc.ask_by([restricted_ends(("A", vec![strange]), ("D", vec![]))]).text(), "error 4/8");
    assert_eq!(lab.pcc.ask_by([raw(4, 5, &[0, 0, 0, 1])]).text(), "error 4/7");
}

#[test]
fn labels_in_an_iro_are_alternatives_on_their_link() {
    let mut lab = Lab::new(&line(json!({"used": "4"}), json!({})));
    let label = |n| Hop::strict(HopLabel::new(channel(n), false));
    assert_eq!(lab.ask("A", "C", [iro([Hop::loose(at("B2")), label(4), label(6)])]).text(), "A1 @6 B2 @6 C");
    let (flags, named) = lab.ask("A", "C", [iro([Hop::loose(at("B2")), label(4)])]).no_path();
    assert_eq!((flags.contains(NoPathFlags::NO_LABEL_IN_RANGE), named), (true, vec![ObjectClass::IRO]));
    assert_eq!(lab.ask("A", "C", [iro([Hop::loose(at("B")), label(4)])]).text(), "error 10/11");
    let timeslot = Hop::strict(HopLabel::from_raw(2, &[0, 1, 0, 0], false));
    assert_eq!(lab.ask("A", "C", [iro([Hop::loose(at("B")), timeslot.clone()])]).text(), "error 10/11");
    assert_eq!(lab.ask("A", "C", [iro([Hop::loose(at("B2")), timeslot])]).no_path().0, NoPathFlags::NO_LABEL_IN_RANGE);
}

#[test]
fn labels_in_an_xro_are_excluded_and_their_link_is_not() {
    let mut lab = Lab::new(&line(json!({}), json!({})));
    let (link, label) =
        (exclude(Attribute::INTERFACE, at("B2")), |n| exclude(Attribute::INTERFACE, HopLabel::new(channel(n), false)));
    assert_eq!(lab.ask("A", "C", [xro([link.clone(), label(0), label(1)])]).text(), "A1 @2 B2 @2 C");
    assert_eq!(lab.ask("A", "C", [xro([label(0)])]).text(), "error 10/11");
    let timeslot = exclude(Attribute::INTERFACE, HopLabel::from_raw(2, &[0, 1, 0, 0], false));
    assert_eq!(lab.ask("A", "C", [xro([link, timeslot])]).text(), "error 29/4");
}

#[test]
fn asymmetric_bandwidth_fits_each_direction() {
    let mut lab = Lab::new(&packet_network(
        "AB",
        &[link("A1 B1", json!({"unreserved_gbps": 10, "reverse": {"unreserved_gbps": 1}}))],
    ));
    let both = |forward, reverse| {
        let [forward, reverse] = [forward, reverse].map(|name| TrafficParameters::named(name).unwrap());
        must(Bandwidth::requested(Amount::Generalized { forward, reverse: Some(reverse), tlvs: Vec::new() }))
    };
    assert_eq!(lab.pcc.ask_with(RpFlags::BIDIRECTIONAL, "A", "B", [both("10GE", "1GE")]).text(), "A1 B");
    assert_eq!(lab.pcc.ask_with(RpFlags::BIDIRECTIONAL, "A", "B", [both("1GE", "10GE")]).text(), "no path");
    assert_eq!(lab.pcc.ask_with(RpFlags::BIDIRECTIONAL, "A", "B", [signal("10GE")]).text(), "no path");
    assert_eq!(lab.ask("A", "B", [both("10GE", "1GE")]).text(), "error 10/24");
}

#[test]
fn link_protection_is_required_and_given_back() {
    let mut lab = Lab::new(&diamond());
    let dedicated = Protection { link_flags: LinkProtection(0x10), ..Protection::default() };
    let reply = lab.ask("A", "D", [protection(Protection { notification: true, ..dedicated })]);
    assert_eq!(
        (reply.links().as_str(), reply.0.find::<Lspa>().and_then(Lspa::protection)),
        ("A2 C2 D", Some(dedicated))
    );
    let enhanced = protection(Protection { link_flags: LinkProtection(0x20), ..Protection::default() });
    assert_eq!(lab.ask("A", "D", [enhanced]).no_path(), (NoPathFlags::PROTECTION_MISMATCH, vec![ObjectClass::LSPA]));
}

#[test]
fn contradictory_protection_is_refused() {
    let mut lab = Lab::new(&diamond());
    assert_eq!(
        lab.ask("A", "D", [protection(Protection { lsp_flags: 0x03, ..Protection::default() })]).text(),
        "error 10/25"
    );
    let secondary = Protection { secondary: true, lsp_flags: 0x08, ..Protection::default() };
    assert_eq!(lab.ask("A", "D", [protection(secondary)]).text(), "error 10/26");
    let bare = Tlv::Protection(Protection { link_flags: LinkProtection::UNPROTECTED, ..Protection::default() });
    assert_eq!(
        lab.ask(
            "A",
            "D",
            [must(Lspa { local_protection: true, tlvs: vec![bare, Tlv::ProtectionEnforcement], ..Lspa::default() })]
        )
        .text(),
        "error 10/27"
    );
}

#[test]
fn only_a_backup_path_takes_a_shared_backup_label() {
    let mut lab = Lab::new(&line(json!({"used": "5", "shared_backup": "5"}), json!({})));
    let backup = Protection { secondary: true, protecting: true, lsp_flags: 0x02, ..Protection::default() };
    assert_eq!(lab.ask("A", "B", [protection(backup)]).text(), "A1 @5 B");
    assert_eq!(lab.ask("A", "B", [protection(Protection::default())]).text(), "A1 @0 B");
}
