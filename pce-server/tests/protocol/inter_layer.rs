//! Paths across layers (RFC 8282), over PCEP and HTTP.

use pcep::object::{
    AdaptationCapability, InterLayer, LayerCodes, LayerRule, MetricType, Object, ObjectClass, RpFlags,
    ServerIndication, SwitchLayer,
};
use pcep::subobject::{Attribute, Hop};
use serde_json::{Value, json};

use super::asking::*;
use super::layers::{access, iscd};
use super::networks::*;
use crate::support::{Server, pce};

const BOTH_LAYERS: &str = "A1 B2 E1 @0 F11 C | B2 E1 @0 F11 C";

/// The routers A-B and C-D, and the ROADMs E-F between B and C. A packet link of 10G from B to C costs 5000.
fn routers() -> Value {
    let packet = |ends, gbps, te| {
        link(ends, json!({"grid": {"type": "none"}, "te_metric": te, "iscd": iscd("psc", "ethernet", gbps)}))
    };
    let links = [
        packet("A1 B1", 100.0, 1),
        access("B2 E11", "ethernet", 100.0),
        link("E1 F1", json!({})),
        access("C2 F11", "ethernet", 100.0),
        packet("C1 D1", 100.0, 1),
        packet("B3 C3", 10.0, 5000),
    ];
    network("ABCDEF", &links)
}

/// The flags that are set, such as `IM`.
fn leave(flags: &str) -> InterLayer {
    InterLayer { allowed: flags.contains('I'), multi_layer: flags.contains('M'), triggered: flags.contains('T') }
}

fn rows(rows: &[(u8, u8, bool)]) -> Object {
    let rule = |&(switching, encoding, include)| LayerRule { layer: LayerCodes { switching, encoding }, include };
    must(SwitchLayer(rows.iter().map(rule).collect()))
}

#[test]
fn the_flags_choose_the_form_of_the_reply() {
    let (mut lab, strict, loose) = (Lab::new(&routers()), RpFlags::empty(), RpFlags::LOOSE);
    let cases = [
        ("MT", loose, "A1 B3 C", ""),
        ("I", loose, "A1 B3 C", ""),
        ("IT", strict, "A1 B3 C", ""),
        ("IT", loose, "A1 B ~C", "IT"),
        ("IM", strict, BOTH_LAYERS, "IM"),
        ("IMT", loose, BOTH_LAYERS, "IMT"),
    ];
    for (asked, flags, path, given) in cases {
        let reply = lab.pcc.ask_with(flags, "A", "C", [rate("10G"), must(leave(asked))]);
        assert_eq!((reply.text().as_str(), reply.0.find()), (path, Some(&leave(given))), "{asked}");
        assert_eq!(reply.rp().flags.contains(loose), path.contains('~'));
        let server = reply.0.objects.last().and_then(Object::get::<ServerIndication>);
        assert_eq!(
            server.map(|it| it.layer),
            given.contains('M').then_some(LayerCodes { switching: 150, encoding: 2 })
        );
    }
    assert_eq!(lab.pcc.ask_with(loose, "B", "D", [must(leave("IT"))]).text(), "~C C1 D");
    assert_eq!(lab.ask("A", "C", [rate("100G")]).text(), "no path");
}

#[test]
fn what_cannot_cross_layers_keeps_to_the_existing_links() {
    let mut lab = Lab::new(&routers());
    let reply = lab.ask("A", "C", [must(leave("IMT")), iro([Hop::loose(at("B"))])]);
    assert_eq!((reply.text().as_str(), reply.0.find()), ("A1 B3 C", Some(&leave(""))));
    assert_eq!(lab.ask("E", "F", [must(leave("IMT")), layer("lsc")]).text(), "E1 @0 F");
    for more in [json!({"via": ["B"]}), json!({"diverse": ["link"]}), json!({"split": 2}), json!({"from": "A:77"})] {
        let query = with(json!({"from": "A", "to": "C", "bandwidth": "10G", "inter_layer": true}), more);
        let answer = lab.server.post("/v1/paths", &query);
        assert!(answer.status == 400 && answer.json().to_string().contains("across layers"), "{query}");
    }
}

#[test]
fn switch_layer_names_layers_to_cross_or_to_keep_off() {
    let server = Server::builder().ted(&routers()).args(["--lightpath-penalty", "9000"]).start();
    let mut pcc = Pcc(server.peer());
    let mut ask = |gbps, rules| pcc.ask("A", "C", [rate(gbps), must(leave("IM")), rows(rules)]);
    assert_eq!(ask("10G", &[(1, 0, true)]).text(), "A1 B3 C");
    assert_eq!(ask("10G", &[(1, 2, true), (150, 8, true)]).text(), BOTH_LAYERS);
    assert_eq!(ask("100G", &[(150, 5, false)]).text(), BOTH_LAYERS);
    for rules in [&[(100, 0, true)], &[(150, 5, true)], &[(150, 2, false)], &[(150, 0, false)]] {
        assert!(ask("100G", rules).no_path().1.contains(&ObjectClass::SWITCH_LAYER), "{rules:?}");
    }
}

#[test]
fn adaptations_and_layers_are_bounded_minimised_and_reported() {
    let mut lab = Lab::new(&routers());
    let mut ask = |gbps, more: &[Object]| lab.ask("A", "C", [&[rate(gbps), must(leave("IM"))], more].concat());
    let reply = ask("10G", &[MetricType::ADAPTATIONS, MetricType::LAYERS, MetricType::TE].map(minimise));
    let values = [MetricType::ADAPTATIONS, MetricType::LAYERS, MetricType::TE].map(|kind| reply.metric(kind));
    assert_eq!(values, [2.0, 2.0, 4.0].map(Some));
    for kind in [MetricType::ADAPTATIONS, MetricType::LAYERS] {
        assert_eq!([minimise(kind), bound(kind, 1.0)].map(|it| ask("10G", &[it]).text()), ["A1 B3 C"; 2]);
        assert_eq!([minimise(kind), bound(kind, 2.0)].map(|it| ask("100G", &[it]).text()), [BOTH_LAYERS; 2]);
        assert!(ask("100G", &[bound(kind, 1.0)]).no_path().1.contains(&ObjectClass::METRIC), "{kind}");
    }
    assert_eq!(ask("10G", &[bound(MetricType::LAYERS, 0.0)]).no_path().1, [ObjectClass::METRIC]);
    assert_eq!(ask("10G", &[bound(MetricType::HOPS, 3.0)]).text(), "A1 B3 C");
    assert_eq!(ask("100G", &[xro([exclude(Attribute::NODE, at("E"))])]).no_path().1, [ObjectClass::XRO]);
}

#[test]
fn both_ends_offer_the_requested_adaptation() {
    let hybrid = json!([{"switching": "lsc", "encoding": "lambda"}, {"switching": "tdm", "encoding": "otn"}]);
    let links =
        [link("A1 B1", json!({})), link("A2 B2", json!({"te_metric": 9, "iscd": hybrid})), link("B3 C1", json!({}))];
    let mut lab = Lab::new(&network("ABC", &links));
    let mut ask = |to, switching, encoding| {
        lab.ask("A", to, [layer("lsc"), must(AdaptationCapability(LayerCodes { switching, encoding }))])
    };
    assert_eq!([ask("B", 100, 12).text(), ask("B", 100, 0).text()], ["A2 @0 B"; 2]);
    assert_eq!([ask("B", 100, 5).no_path().1, ask("C", 100, 0).no_path().1], [[ObjectClass::ADAPTATION_CAPABILITY]; 2]);
    assert_eq!(ask("B", 77, 0).text(), "error 4/4");
}

#[test]
fn new_lightpaths_are_held_unless_they_are_loose() {
    let server = Server::builder().ted(&routers()).args(["--hold", "1h"]).start();
    let mut pcc = Pcc(server.peer());
    let mut ask = |flags| pcc.ask_with(RpFlags::LOOSE, "A", "C", [rate("100G"), must(leave(flags))]).text();
    assert_eq!([ask("IT"), ask("IM"), ask("IM")], ["A1 B ~C", BOTH_LAYERS, "no path"]);
    let id = server.get("/v1/holds").json()["holds"][0]["id"].clone();
    assert_eq!(server.post("/v1/lightpaths", &json!({"name": "x", "hold": id})).status, 400);
    assert_eq!(server.http("DELETE", &format!("/v1/holds/{}", id.as_str().unwrap()), &[], "").status, 200);
    assert_eq!(ask("IM"), BOTH_LAYERS);
}

#[test]
fn every_front_end_gives_the_same_lightpaths() {
    let server = Server::builder().ted(&routers()).file("routers.json", routers().to_string()).start();
    let (address, file) = (server.pcep.to_string(), server.path("routers.json").display().to_string());
    let words = ["A", "D", "--bandwidth", "40G", "--layer", "psc/ethernet", "--inter-layer", "--json", "--ted", &file];
    let run = |command: &[&str]| serde_json::from_str::<Value>(&pce([command, &words].concat()).stdout).unwrap();
    let posted = server.post("/v1/paths", &json!({"from": "A", "to": "D", "bandwidth": "40G", "inter_layer": true}));
    for answer in [posted.json(), run(&["path"]), run(&["request", "--server", &address])] {
        let (path, new) = (&answer["paths"][0], &answer["paths"][0]["new_lightpaths"][0]);
        let parts: Value = path["hops"].as_array().unwrap().iter().map(|hop| hop["new_lightpath"].clone()).collect();
        assert_eq!((answer["paths"].as_array().unwrap().len(), parts), (1, json!([null, 0, 0, 0, null])), "{answer}");
        let facts = json!([new["from"]["node"], new["to"]["node"], new["layer"], new["gbps"], path["metrics"]["te"]]);
        assert_eq!(facts, json!(["B", "C", "lsc/ethernet", 100.0, 5]));
    }
}

#[test]
fn the_lightpaths_and_the_lsp_are_one_change() {
    let server = Server::builder().ted(&routers()).args(["--hold", "1h"]).start();
    let add = |name: &str, rate| {
        let body = json!({"name": name, "from": "A", "to": "D", "bandwidth": rate, "inter_layer": true});
        server.post("/v1/lightpaths", &body)
    };
    let names = || {
        let all = server.get("/v1/lightpaths").json();
        all["lightpaths"].as_array().unwrap().iter().map(|it| it["name"].clone()).collect::<Value>()
    };
    assert!((400..500).contains(&add(&"x".repeat(255), "60G").status), "no name is left for its lightpath");
    assert_eq!(names(), json!([]));

    let first = add("gold", "60G");
    assert_eq!((first.status, &first.json()["version"]), (201, &json!(2)));
    assert_eq!(first.json()["paths"][0]["hops"][1]["lightpath"], "gold.1");
    assert_eq!([add("gold", "60G").status, add("silver", "50G").status, add("bronze", "40G").status], [200, 422, 201]);
    assert_eq!(names(), json!(["bronze", "gold", "gold.1"]));
    let remove = |name| server.http("DELETE", &format!("/v1/lightpaths/{name}"), &[], "").status;
    assert_eq!(["gold.1", "gold", "bronze", "gold.1"].map(remove), [409, 200, 200, 200]);
    assert_eq!(add("silver", "50G").status, 201);
}
