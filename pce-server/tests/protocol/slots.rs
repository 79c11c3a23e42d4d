//! A flexi-grid label is a centre and a width, in every object (RFC 7699, 4.1).

use gmpls::{Label, LabelSetField, SignalledLabelSet, Subchannels};
use pcep::object::Object;
use pcep::subobject::{Attribute, Hop, HopLabel};
use pcep::tlv::{Links, Tlv, WavelengthRestriction};
use serde_json::{Value, json};

use super::asking::*;
use super::networks::{link, network, with};

fn span(keys: Value) -> Value {
    with(network("AB", &[link("A1 B1", keys)]), json!({"grid": {"type": "flexi", "labels": "0..47"}}))
}

fn starting_on(subchannels: Subchannels, exclude: bool) -> Object {
    restricted_ends(("A", vec![Tlv::LabelSet(SignalledLabelSet { exclude, flags: 0, subchannels })]), ("B", vec![]))
}

fn restriction(labels: Vec<Label>, exclude: bool) -> Object {
    let labels = LabelSetField::list(labels, exclude).unwrap();
    assign(vec![Tlv::WavelengthRestrictions(vec![WavelengthRestriction { links: Links::All, labels }])])
}

#[test]
fn a_label_set_gives_one_of_its_slots() {
    let mut lab = Lab::new(&span(json!({"used": "8..9"})));
    let mixed = || starting_on(Subchannels::List(vec![slot(10, 2), slot(20, 3), slot(30, 6)]), false);
    assert_eq!(lab.pcc.ask_by([mixed()]).text(), "A1 @20/3 B");
    assert_eq!(lab.pcc.ask_by([mixed(), width(6)]).text(), "A1 @30/6 B");
    assert_eq!(lab.pcc.ask_by([mixed(), width(4)]).text(), "no path");
    let range = starting_on(Subchannels::Range(Some(slot(5, 5)), Some(slot(40, 5))), false);
    assert_eq!(lab.pcc.ask_by([range]).text(), "A1 @15/5 B");
}

#[test]
fn a_mode_must_have_the_width_of_a_slot_that_is_allowed() {
    let modes =
        json!([{"name": "narrow", "gbps": 100, "width_ghz": 37.5}, {"name": "wide", "gbps": 100, "width_ghz": 75}]);
    let mut lab = Lab::new(&with(span(json!({})), json!({"modes": modes})));
    let allowed = |labels| [rate("100G"), restriction(labels, false)];
    assert_eq!(lab.ask("A", "B", allowed(vec![slot(10, 2), slot(30, 6)])).text(), "A1 @30/6 B");
    assert_eq!(lab.ask("A", "B", allowed(vec![slot(10, 2)])).text(), "no path");
}

#[test]
fn a_slot_in_an_iro_keeps_its_width() {
    let hops = || iro([Hop::loose(at("A1")), Hop::strict(HopLabel::new(slot(20, 6), false))]);
    let mut lab = Lab::new(&span(json!({})));
    assert_eq!(lab.ask("A", "B", [hops()]).text(), "A1 @20/6 B");
    assert_eq!(lab.ask("A", "B", [width(4), hops()]).text(), "no path");
}

#[test]
fn no_object_lets_a_path_overlap_what_it_excludes() {
    let mut lab = Lab::new(&span(json!({})));
    // Each covers the slices from 4 to 11.
    for label in [slot(8, 4), channel(1)] {
        let on_link =
            xro([exclude(Attribute::INTERFACE, at("A1")), exclude(Attribute::INTERFACE, HopLabel::new(label, false))]);
        let requests = [
            vec![ends("A", "B"), on_link],
            vec![ends("A", "B"), restriction(vec![label], true)],
            vec![starting_on(Subchannels::List(vec![label]), true)],
        ];
        for objects in requests {
            for (m, expected) in [(2, "A1 @2/2 B"), (3, "A1 @15/3 B")] {
                assert_eq!(lab.pcc.ask_by(objects.iter().cloned().chain([width(m)])).text(), expected, "{objects:?}");
            }
        }
    }
}

#[test]
fn a_rate_with_a_width_keeps_to_the_modes() {
    let modes = json!([
        {"name": "short", "gbps": 400, "width_ghz": 75, "reach_km": 600},
        {"name": "long", "gbps": 400, "width_ghz": 150, "reach_km": 2000},
        {"name": "100G", "gbps": 100, "width_ghz": 37.5},
    ]);
    let mut lab = Lab::new(&with(span(json!({"length_km": 1800})), json!({"modes": modes})));
    for (m, expected) in [(4, "no path"), (6, "no path"), (12, "A1 @12/12 B"), (14, "A1 @14/14 B")] {
        assert_eq!(lab.ask("A", "B", [rate("400G"), width(m)]).text(), expected);
    }
    for (bandwidth, expected) in
        [(signal("ODU4"), "A1 @3/3 B"), (rate("OTU4"), "A1 @3/3 B"), (rate("105G"), "A1 @12/12 B")]
    {
        assert_eq!(lab.ask("A", "B", [bandwidth]).text(), expected);
    }
}

#[test]
fn ranges_of_different_widths_are_alternatives() {
    let mut lab = Lab::new(&span(json!({})));
    let ranges = |ranges: [(&str, u16); 2]| {
        let groups = ranges.map(|(centres, m)| {
            let labels = LabelSetField::inclusive(slot(0, m), &centres.parse().unwrap()).unwrap();
            WavelengthRestriction { links: Links::All, labels }
        });
        assign(vec![Tlv::WavelengthRestrictions(groups.into())])
    };
    for (m, expected) in [(3, "A1 @10/3 B"), (4, "no path"), (6, "A1 @20/6 B")] {
        assert_eq!(lab.ask("A", "B", [width(m), ranges([("10..5000", 3), ("20..5000", 6)])]).text(), expected);
    }
    assert_eq!(lab.ask("A", "B", [ranges([("10..30", 3), ("20..40", 3)])]).text(), "A1 @20/3 B");
}
