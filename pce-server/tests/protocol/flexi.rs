//! Frequency slots, and figure 4 of draft-wang-ccamp-gmpls-sson-rsvpte-00.

use gmpls::{Label, SignalledLabelSet, Subchannels, TrafficParameters, Width};
use pcep::object::{Amount, Bandwidth, LoadBalancing, NoPathFlags, Object, RpFlags};
use pcep::subobject::Hop;
use pcep::tlv::Tlv;
use serde_json::{Value, json};

use super::asking::*;
use super::networks::*;

fn flexi(slices: &str, available: &str) -> Value {
    json!({"grid": {"type": "flexi", "labels": slices}, "available": available})
}

fn on_slot(from: &str, to: &str, label: Label) -> Object {
    let set = SignalledLabelSet { exclude: false, flags: 0, subchannels: Subchannels::List(vec![label]) };
    restricted_ends((from, vec![Tlv::LabelSet(set)]), (to, vec![]))
}

/// The draft's R1 is I here, and R2 is J. The best way between A and B is that of the draft, over D, F and H.
fn figure_4(defaults: &str) -> Lab {
    let cheap = ["A2 D1", "D2 F1", "F2 H1", "H2 B2"].map(|ends| link(ends, flexi("-8..63", "6..63")));
    let dear = ["A3 C1", "C2 E1", "E2 G1", "G2 B3", "C3 D3", "C4 F3", "E3 F4", "F5 G3", "G4 H3"];
    let dear = dear.map(|ends| link(ends, with(flexi("-8..63", "6..63"), json!({"te_metric": 5}))));
    let fixed = [link("I1 A1", json!({})), link("B1 J1", json!({}))];
    Lab::configured(&network("ABCDEFGHIJ", &[&fixed[..], &cheap, &dear].concat()), defaults)
}

const WHOLE: &str = "I1 @2 A2 @16/4 D2 @16/4 F2 @16/4 H2 @16/4 B1 @2 J";

#[test]
fn figure_4_the_signal_keeps_its_frequency_in_the_format_of_each_link() {
    let mut lab = figure_4("");
    assert_eq!(lab.ask("I", "J", []).text(), WHOLE);
    let loose = lab.pcc.ask_with(RpFlags::LOOSE, "I", "J", []);
    assert_eq!((loose.text().as_str(), loose.rp().flags), (WHOLE, RpFlags::empty()));
}

#[test]
fn figure_4_the_border_node_expands_the_stitched_segment() {
    let mut lab = figure_4("stitch = true");
    assert_eq!(lab.ask("I", "J", []).text(), WHOLE);
    let stitched = lab.pcc.ask_with(RpFlags::LOOSE, "I", "J", []);
    assert_eq!((stitched.text().as_str(), stitched.rp().flags), ("I1 @2 A ~B B1 @2 J", RpFlags::LOOSE));
    assert_eq!(lab.pcc.ask_with(RpFlags::LOOSE, "I", "B", []).text(), "I1 @2 A ~B");
    for same_slot in [channel(2), slot(16, 4)] {
        let expanded = lab.pcc.request(rp(2, RpFlags::LOOSE), [on_slot("A", "B", same_slot)]);
        assert_eq!(expanded.text(), "A2 @16/4 D2 @16/4 F2 @16/4 H2 @16/4 B");
    }
}

#[test]
fn a_segment_is_not_stitched_if_that_would_lose_a_constraint() {
    let reply = figure_4("stitch = true").pcc.ask_with(RpFlags::LOOSE, "I", "J", [iro([Hop::loose(at("F"))])]);
    assert_eq!(reply.text(), WHOLE);
}

#[test]
fn a_slot_is_assigned_centrally_or_left_to_the_nodes() {
    let mut lab = Lab::new(&line(flexi("-20..20", "-20..3"), flexi("-20..20", "-11..20")));
    assert_eq!(lab.ask("A", "C", [width(6)]).text(), "A1 @-5/6 B2 @-5/6 C");
    assert_eq!(lab.ask("A", "C", [width(6), distributed()]).text(), "A1 {-5..-2} B2 {-5..-2} C");
    assert!(lab.ask("A", "C", [width(8)]).no_path().0.contains(NoPathFlags::RWA_CONSTRAINTS));
    assert_eq!(lab.pcc.ask_by([on_slot("A", "C", slot(0, 2))]).text(), "A1 @0/2 B2 @0/2 C");
}

#[test]
fn a_set_too_large_for_its_subobject_is_cut_to_the_lowest_slots() {
    let mut lab = Lab::new(&line(flexi("-1500..1500", "-1500..-1000,-990..1500"), json!({})));
    assert_eq!(lab.ask("A", "B", [width(1), distributed()]).text(), "A1 {-1499..-1000,-989..164} B");
}

#[test]
fn a_rate_gets_the_width_of_its_mode() {
    let mut ted = line(
        with(flexi("0..40", "0..40"), json!({"length_km": 100})),
        with(flexi("0..40", "0..40"), json!({"length_km": 900})),
    );
    ted["modes"] = json!([{"name": "short", "gbps": 400, "width_ghz": 75, "reach_km": 500}, {"name": "long", "gbps": 400, "width_ghz": 125}]);
    let mut lab = Lab::new(&ted);
    assert_eq!(lab.ask("A", "B", [rate("400G")]).text(), "A1 @6/6 B");
    assert_eq!(lab.ask("A", "C", [rate("400G")]).text(), "A1 @10/10 B2 @10/10 C");
}

#[test]
fn a_width_is_balanced_over_several_slots() {
    let mut lab = Lab::new(&line(flexi("0..40", "0..7,20..27"), json!({})));
    let balancing = |minimum| must(LoadBalancing { max_paths: 2, minimum });
    let reply = lab.ask("A", "B", [width(8), balancing(TrafficParameters::Sson(Width::MIN).into())]);
    let mut paths: Vec<_> = reply.text().split(" | ").map(String::from).collect();
    paths.sort();
    assert_eq!(paths, ["A1 @24/4 B", "A1 @4/4 B"]);
    assert_eq!(reply.0.all::<Bandwidth>().collect::<Vec<_>>(), [width(4).get::<Bandwidth>().unwrap(); 2]);
    let by_rate = balancing(Amount::Rate("10G".parse().unwrap()));
    assert_eq!(lab.ask("A", "B", [width(8), by_rate]).no_path().0, NoPathFlags::LOAD_BALANCING);
}

#[test]
fn widths_and_slots_that_cannot_be_meant_get_no_path_or_an_error() {
    let mut lab = Lab::new(&line(flexi("0..40", "0..40"), json!({})));
    assert_eq!(lab.ask("A", "B", [raw(5, 3, &[0, 4, 0, 0, 8, 0, 0, 0, 0, 0, 0, 0])]).text(), "error 10/24");
    let uneven = raw(5, 3, &[0, 4, 0, 4, 8, 0, 0, 0, 0, 4, 0, 0, 0, 2, 0, 0]);
    assert_eq!(lab.pcc.ask_with(RpFlags::BIDIRECTIONAL, "A", "B", [uneven]).text(), "error 29/2");
    assert_eq!(lab.ask("A", "B", [width(u16::MAX)]).text(), "no path");
    assert_eq!(lab.pcc.ask_by([on_slot("A", "B", slot(40, 4))]).text(), "no path");
    // A flexi-grid label with the channel spacing of a fixed grid.
    let off_grid = Tlv::Unknown(pcep::tlv::TlvType::LABEL_SET, vec![0, 0, 0, 2, 0x64, 0, 0, 8, 0, 4, 0, 0]);
    assert_eq!(lab.pcc.ask_by([restricted_ends(("A", vec![off_grid]), ("B", vec![]))]).text(), "error 29/3");
}
