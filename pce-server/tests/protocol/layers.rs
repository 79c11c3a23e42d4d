//! Which LSP is asked for, and the figures of draft-otani-ccamp-gmpls-cspf-constraints-07.

use gmpls::{ClientSignal, OtnTraffic, TokenBucket, TrafficParameters};
use pcep::object::{Bandwidth, InterLayer, LayerCodes, LayerRule, ObjectClass, SwitchLayer};
use pcep::tlv::Tlv;
use serde_json::{Value, json};

use super::asking::*;
use super::networks::*;

pub fn iscd(switching: &str, encoding: &str, gbps: f64) -> Value {
    json!([{"switching": switching, "encoding": encoding, "max_lsp_gbps": gbps}])
}

/// A grey link from a router to an optical node.
pub fn access(ends: &str, encoding: &str, gbps: f64) -> Value {
    link(
        ends,
        json!({"grid": {"type": "none"}, "from_iscd": iscd("psc", encoding, gbps), "to_iscd": iscd("lsc", encoding, gbps)}),
    )
}

#[test]
fn figure_1_a_cross_connect_does_not_join_ethernet_to_sonet() {
    let core = |ends, encoding, te| {
        link(ends, json!({"grid": {"type": "none"}, "te_metric": te, "iscd": iscd("lsc", encoding, 10.0)}))
    };
    let mut links = vec![access("A1 B1", "ethernet", 10.0), core("B2 C2", "sdh", 1), access("D1 C1", "ethernet", 10.0)];
    let ask = |links: &[Value]| Lab::new(&network("ABCD", links)).ask("A", "D", [layer("lsc/ethernet"), rate("10G")]);
    assert!(ask(&links).no_path().1.contains(&ObjectClass::SWITCH_LAYER));
    links.push(core("B3 C3", "ethernet", 50));
    assert_eq!(ask(&links).text(), "A1 B3 C1 D");
}

#[test]
fn figure_2_lambda_links_carry_ethernet_and_sonet() {
    // The routers are A, B, F and G, and the ROADMs C, D and E.
    let links = [
        access("A1 C1", "ethernet", 10.0),
        access("B1 C2", "sdh", 9.95328),
        link("C3 D1", json!({})),
        link("D2 E3", json!({"used": 0})),
        access("F1 E1", "ethernet", 10.0),
        access("G1 E2", "sdh", 9.95328),
    ];
    let mut lab = Lab::new(&network("ABCDEFG", &links));
    assert_eq!(lab.ask("A", "F", [layer("lsc/ethernet"), signal("10GE")]).text(), "A1 C3 @1 D2 @1 E1 F");
    assert_eq!(lab.ask("B", "G", [layer("lsc/sdh"), signal("OC-192")]).text(), "B1 C3 @1 D2 @1 E2 G");
    assert_eq!(lab.ask("A", "G", [layer("lsc/ethernet"), signal("10GE")]).text(), "no path");
    assert_eq!(lab.ask("B", "G", [layer("lsc/sdh"), signal("OC-48")]).text(), "no path");
}

/// One link from A to B for each layer: packet, SDH, OTN, lambda.
fn four_layers() -> Lab {
    let grey = |ends, descriptors| link(ends, json!({"grid": {"type": "none"}, "iscd": descriptors}));
    let links = [
        grey("A1 B1", iscd("psc", "packet", 1.0)),
        grey("A2 B2", iscd("tdm", "sdh", 2.5)),
        grey("A3 B3", iscd("tdm", "otn", 10.1)),
        link("A4 B4", json!({})),
    ];
    Lab::new(&network("AB", &links))
}

#[test]
fn the_layer_comes_from_the_first_object_that_tells_it() {
    let mut lab = four_layers();
    let sdh = || {
        let label_request =
            Tlv::LabelRequest { layer: LayerCodes { switching: 100, encoding: 5 }, payload: ClientSignal(0) };
        restricted_ends(("A", vec![label_request]), ("B", vec![]))
    };
    assert_eq!(lab.ask("A", "B", []).text(), "A1 B");
    assert_eq!(lab.ask("A", "B", [assign(Vec::new())]).text(), "A4 @0 B");
    assert_eq!(lab.ask("A", "B", [width(4)]).text(), "A4 @0 B");
    assert_eq!(lab.pcc.ask_by([sdh()]).text(), "A2 B");
    assert_eq!(lab.pcc.ask_by([sdh(), assign(Vec::new())]).text(), "A4 @0 B");
    assert_eq!(lab.pcc.ask_by([sdh(), layer("tdm/otn")]).text(), "A3 B");
}

#[test]
fn switch_layer_includes_one_layer_and_excludes_any() {
    let mut lab = four_layers();
    let mut ask = |rows: &[(u8, u8, bool)]| {
        let rules = rows
            .iter()
            .map(|&(switching, encoding, include)| LayerRule { layer: LayerCodes { switching, encoding }, include });
        lab.ask("A", "B", [must(InterLayer::default()), must(SwitchLayer(rules.collect()))]).text()
    };
    assert_eq!([ask(&[(151, 8, true)]), ask(&[(152, 0, true)])], ["A4 @0 B"; 2]);
    assert_eq!(ask(&[(100, 12, true)]), "A3 B");
    assert_eq!(ask(&[(1, 1, false), (100, 0, false)]), "A4 @0 B");
    assert_eq!(ask(&[(1, 1, true), (1, 0, false)]), "no path");
    assert_eq!([ask(&[(1, 1, true), (100, 5, true)]), ask(&[(77, 1, true)])], ["error 4/4"; 2]);
}

#[test]
fn traffic_parameters_are_turned_into_a_rate() {
    let mut lab = four_layers();
    let traffic = |parameters| must(Bandwidth::requested(parameters));
    let (g709, intserv) = (
        |kind| traffic(TrafficParameters::G709(OtnTraffic::new(kind))),
        |rate: &str| traffic(TrafficParameters::Intserv(TokenBucket::new(rate.parse().unwrap()))),
    );
    let cases = [
        ("tdm/sdh", signal("STM-16"), signal("STM-64"), "A2 B"),
        ("tdm/otn", signal("ODU2"), signal("ODU3"), "A3 B"),
        ("tdm/otn", g709(2), g709(3), "A3 B"),
        ("psc", signal("1GE"), signal("10GE"), "A1 B"),
        ("psc", intserv("1G"), intserv("2G"), "A1 B"),
    ];
    for (name, fits, too_much, expected) in cases {
        assert_eq!(lab.ask("A", "B", [layer(name), fits]).text(), expected);
        assert_eq!(lab.ask("A", "B", [layer(name), too_much]).text(), "no path");
    }
    assert_eq!(lab.ask("A", "B", [layer("tdm/otn"), g709(99)]).text(), "error 29/2");
}

#[test]
fn a_rate_that_is_no_number_or_negative_is_refused() {
    let mut lab = four_layers();
    for value in [f32::NAN, -1.0, f32::INFINITY] {
        assert_eq!(lab.ask("A", "B", [raw(5, 1, &value.to_be_bytes())]).text(), "error 10/11", "{value}");
    }
}
