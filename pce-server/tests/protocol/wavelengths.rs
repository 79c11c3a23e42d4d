//! RFC 8780.

use std::collections::BTreeSet;

use gmpls::{ClientSignal, ClientSignalList, InterfaceClass, InterfaceClassList, LabelSetField};
use pcep::object::{NoPathFlags, Object, ObjectClass, RpFlags};
use pcep::subobject::{Attribute, Element, Hop};
use pcep::tlv::{Links, SelectionMethod, Tlv, WavelengthRestriction, WavelengthSelection};
use serde_json::json;

use super::asking::*;
use super::networks::*;

fn select(method: SelectionMethod, directions_may_differ: bool) -> Object {
    assign(vec![Tlv::WavelengthSelection(WavelengthSelection { directions_may_differ, method })])
}

#[test]
fn each_selection_method_picks_its_label() {
    let fibre = |port: u32, available| json!({"from_port": port, "to_port": port, "available": available});
    let mut lab = Lab::new(&line(json!({"components": [fibre(11, "1..4"), fibre(12, "3")]}), json!({})));
    let label = |reply: Reply| reply.text().split(' ').nth(2).unwrap().to_owned();
    assert_eq!(label(lab.ask("A", "B", [select(SelectionMethod::FIRST_FIT, false)])), "@1");
    assert_eq!(label(lab.ask("A", "B", [select(SelectionMethod::LEAST_LOADED, false)])), "@3");
    let draw =
        |id| label(lab.pcc.request(rp(id, RpFlags::empty()), [ends("A", "B"), select(SelectionMethod::RANDOM, false)]));
    assert_eq!(Vec::from_iter((1..200).map(draw).collect::<BTreeSet<_>>()), ["@1", "@2", "@3", "@4"]);
    assert_eq!(lab.ask("A", "B", [select(SelectionMethod(9), false)]).text(), "error 4/4");
}

#[test]
fn the_directions_differ_only_if_allowed() {
    let mut lab = Lab::new(&line(json!({"available": 1, "reverse": {"available": 2}}), json!({})));
    let mut ask = |differ| lab.pcc.ask_with(RpFlags::BIDIRECTIONAL, "A", "C", [select(SelectionMethod::ANY, differ)]);
    assert_eq!(ask(true).text(), "A1 @1 ^2 B2 @1 ^2 C");
    assert_eq!(ask(false).no_path().0, NoPathFlags::RWA_CONSTRAINTS | NoPathFlags::NO_RESOURCE);
}

#[test]
fn restrictions_hold_on_all_links_a_list_or_a_range() {
    let mut lab = Lab::new(&diamond());
    let mut ask = |tlvs| lab.ask("A", "D", [assign(tlvs)]);
    assert_eq!(ask(vec![only_channels(Links::All, "3..5"), only_channels(Links::All, "4,7")]).text(), "A1 @4 B2 @4 D");
    assert_eq!(ask(vec![only_channels(Links::List(vec![at("D1")]), "6")]).text(), "A1 @6 B2 @6 D");
    assert_eq!(ask(vec![only_channels(Links::Range(at("A1"), at("A2")), "99")]).text(), "A3 @0 D");
    let (flags, named) = ask(vec![only_channels(Links::Range(at("A0"), at("A0")), "99")]).no_path();
    assert_eq!(
        (flags, named),
        (NoPathFlags::RWA_CONSTRAINTS | NoPathFlags::NO_LABEL_IN_RANGE, vec![ObjectClass::WAVELENGTH_ASSIGNMENT])
    );
    let labels = LabelSetField::range(channel(0), channel(2), true).unwrap();
    assert_eq!(
        ask(vec![Tlv::WavelengthRestrictions(vec![WavelengthRestriction { links: Links::All, labels }])]).text(),
        "A1 @3 B2 @3 D"
    );
    for nowhere in [Links::List(vec![at("A9")]), Links::Range(at("E1"), at("E9"))] {
        assert_eq!(ask(vec![only_channels(nowhere, "1")]).text(), "error 27/3");
    }
}

#[test]
fn distributed_assignment_gives_the_labels_of_each_transparent_segment() {
    let links = [
        link("A1 B1", json!({"available": "0..2"})),
        link("B2 C1", json!({"available": "1..3"})),
        link("C2 D1", json!({"available": "5,7"})),
    ];
    let mut ted = network("ABCD", &links);
    ted["nodes"][2]["converters"] = json!([{"count": 1}]);
    assert_eq!(Lab::new(&ted).ask("A", "D", [distributed()]).text(), "A1 {1..2} B2 {1..2} C2 {5,7} D");
}

fn classes(class: u64) -> InterfaceClassList {
    InterfaceClassList {
        input: true,
        output: true,
        classes: vec![InterfaceClass { standard: true, code_point: 1, class }],
    }
}

fn clients(payload: u16) -> ClientSignalList {
    ClientSignalList(vec![ClientSignal(payload)])
}

/// Both ways from A to D need a converter. B's is for class 1 and payload 33, and C's for class 2 and payload 34.
fn two_regenerators() -> Lab {
    let way = |ends, te, free| link(ends, json!({"te_metric": te, "available": free}));
    let mut ted = network("ABCD", &[way("A1 B1", 1, 0), way("B2 D1", 1, 1), way("A2 C1", 2, 0), way("C2 D2", 2, 1)]);
    for node in [1, 2] {
        let pool =
            json!({"count": 1, "interface_classes": [{"code_point": 1, "class": node}], "client_signals": [32 + node]});
        ted["nodes"][node]["converters"] = json!([pool]);
    }
    Lab::new(&ted)
}

#[test]
fn the_signals_of_an_endpoint_choose_the_converters() {
    let mut lab = two_regenerators();
    let mut ask = |tlv| lab.pcc.ask_by([restricted_ends(("A", vec![tlv]), ("D", vec![]))]);
    assert_eq!(ask(Tlv::InterfaceClasses(classes(2))).links(), "A2 C2 D");
    assert_eq!(ask(Tlv::ClientSignals(clients(34))).links(), "A2 C2 D");
    assert_eq!(
        ask(Tlv::LabelRequest { layer: gmpls::Layer::LAMBDA.into(), payload: ClientSignal(34) }).links(),
        "A2 C2 D"
    );
    assert!(ask(Tlv::InterfaceClasses(classes(3))).no_path().0.contains(NoPathFlags::RWA_CONSTRAINTS));
}

#[test]
fn signal_processing_is_included_and_excluded() {
    let mut lab = two_regenerators();
    let (class, client) = (
        |n| Element::InterfaceClasses(Attribute::NODE, classes(n)),
        |n| Element::ClientSignals(Attribute::NODE, clients(n)),
    );
    let none = Attribute::INTERFACE;
    assert_eq!(lab.ask("A", "D", [iro([Hop::loose(class(2))])]).links(), "A2 C2 D");
    assert_eq!(lab.ask("A", "D", [xro([exclude(none, class(1))])]).links(), "A2 C2 D");
    assert_eq!(lab.ask("A", "D", [xro([avoid(none, client(33))])]).links(), "A2 C2 D");
    assert_eq!(lab.ask("A", "D", [xro([avoid(none, client(33)), exclude(none, class(2))])]).links(), "A1 B2 D");
    assert_eq!(lab.ask("A", "D", [xro([exclude(none, client(33)), exclude(none, class(2))])]).text(), "no path");
}
