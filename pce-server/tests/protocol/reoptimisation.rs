//! An LSP's own resources count as free, and no other's do.

use gmpls::{SignalledLabelSet, Subchannels};
use pcep::object::{Bandwidth, Object, RpFlags, Rro, Xro};
use pcep::subobject::{Attribute, Element, HopLabel, RecordedHop};
use pcep::tlv::Tlv;
use serde_json::json;

use super::asking::*;
use super::networks::*;

const AGAIN: RpFlags = RpFlags::REOPTIMIZE;

/// Places, and labels as `@3`.
fn rro(words: &str) -> Object {
    let element = |word: &str| match word.strip_prefix('@') {
        Some(n) => Element::from(HopLabel::new(channel(n.parse().unwrap()), false)),
        None => at(word).into(),
    };
    must(Rro(words.split(' ').map(|word| RecordedHop { flags: 0, element: element(word) }).collect()))
}

fn full_line() -> serde_json::Value {
    line(json!({"used": "0..7"}), json!({"used": "0..7"}))
}

#[test]
fn the_labels_in_an_rro_count_as_free() {
    let mut lab = Lab::new(&full_line());
    for recorded in ["A1 @3 B2 @3 C", "B1 @3 C1 @3", "B @3 C @3", "A1 @3 B1 B B2 @3 C1"] {
        assert_eq!(lab.pcc.ask_with(AGAIN, "A", "C", [rro(recorded)]).text(), "A1 @3 B2 @3 C", "{recorded}");
    }
    assert_eq!(lab.pcc.ask_with(AGAIN, "A", "C", [rro("A1 @3")]).text(), "no path");
    assert_eq!(lab.ask("A", "C", [rro("A1 @3 B2 @3 C")]).text(), "no path", "without the R flag");
}

#[test]
fn the_converter_of_the_lsp_counts_as_free() {
    let mut ted = full_line();
    ted["nodes"][1]["converters"] = json!([{"count": 1, "used": 1}]);
    assert_eq!(Lab::new(&ted).pcc.ask_with(AGAIN, "A", "C", [rro("A1 @3 B2 @5 C")]).text(), "A1 @3 B2 @5 C");
}

#[test]
fn an_rro_that_does_not_tell_the_fibre_frees_none() {
    let full = |port: u32| json!({"from_port": port, "to_port": port, "used": "0..7"});
    let mut lab = Lab::new(&line(json!({"components": [full(11), full(12)]}), json!({})));
    assert_eq!(lab.pcc.ask_with(AGAIN, "A", "B", [rro("A1 @3 B")]).text(), "no path");
    assert_eq!(lab.pcc.ask_with(AGAIN, "A", "B", [rro("A12 @3 B")]).text(), "A1 +12 @3 B");
}

#[test]
fn the_existing_bandwidth_counts_as_free() {
    let mut lab = Lab::new(&packet_network("AB", &[link("A1 B1", json!({"unreserved_gbps": 2}))]));
    let held = must(Bandwidth { existing: true, ..rate("3G").get::<Bandwidth>().unwrap().clone() });
    assert_eq!(lab.pcc.ask_with(AGAIN, "A", "B", [rate("9G"), rro("B1")]).text(), "A1 B");
    assert_eq!(lab.pcc.ask_with(AGAIN, "A", "B", [rate("5G"), rro("B1"), held.clone()]).text(), "A1 B");
    assert_eq!(lab.pcc.ask_with(AGAIN, "A", "B", [rate("6G"), rro("B1"), held]).text(), "no path");
    assert_eq!(lab.pcc.ask_with(AGAIN, "A", "B", [rate("1G")]).text(), "error 6/2");
    assert_eq!(lab.pcc.ask_with(AGAIN, "A", "B", []).text(), "A1 B");
}

#[test]
fn a_failed_lsp_keeps_what_still_works() {
    let links =
        [link("A1 B1", json!({"used": "0..7"})), link("B2 C1", json!({})), link("B3 C2", json!({"te_metric": 5}))];
    let mut lab = Lab::new(&network("ABC", &links));
    let failed = must(Xro { failed: true, exclusions: vec![exclude(Attribute::INTERFACE, at("B2"))] });
    assert_eq!(lab.ask("A", "C", [failed.clone(), rro("A1 @3 B2 @3 C")]).text(), "A1 @3 B3 @3 C");
    assert_eq!(lab.ask("A", "C", [failed]).text(), "error 6/2");
}

#[test]
fn the_old_label_stands_in_for_those_of_the_rro() {
    let mut lab = Lab::new(&full_line());
    let mut ask = |rp_flags, flags, labels: &[i16]| {
        let subchannels = Subchannels::List(labels.iter().copied().map(channel).collect());
        let old = Tlv::LabelSet(SignalledLabelSet { exclude: false, flags, subchannels });
        lab.pcc.request(rp(1, rp_flags), [restricted_ends(("A", vec![old]), ("C", vec![])), rro("A1 B2 C")]).text()
    };
    assert_eq!(ask(AGAIN, 2, &[6]), "A1 @6 B2 @6 C");
    assert_eq!(ask(RpFlags::empty(), 2, &[6]), "error 10/28");
    assert_eq!(ask(AGAIN, 6, &[6]), "error 10/29");
    assert_eq!(ask(AGAIN, 2, &[6, 7]), "error 10/30");
}

#[test]
fn the_ports_of_banks_in_an_rro_count_as_free() {
    let mut ted = network("AB", &[link("A1 B1", json!({"used": 0}))]);
    ted["nodes"][0]["add_drop"] = json!([{"ports": "11..12", "busy": "11..12", "contention": true, "used": 0}]);
    ted["nodes"][1]["add_drop"] = json!([{"ports": 31, "busy": 31}]);
    let mut lab = Lab::new(&ted);
    assert_eq!(lab.pcc.ask_with(AGAIN, "A", "B", [rro("A12 A1 @0 B31")]).text(), "A12 A1 @0 B31");
    assert_eq!(lab.pcc.ask_with(AGAIN, "A", "B", [rro("A1 @0 B31")]).text(), "no path");
    let other = iro([pcep::subobject::Hop::strict(at("A11"))]);
    assert_eq!(lab.pcc.ask_with(AGAIN, "A", "B", [rro("A1 @0 B31"), other]).text(), "no path");
    let failed = xro([exclude(Attribute::INTERFACE, at("A12"))]);
    assert_eq!(lab.pcc.ask_with(AGAIN, "A", "B", [rro("A12 A1 @0 B31"), failed]).text(), "no path");
}
