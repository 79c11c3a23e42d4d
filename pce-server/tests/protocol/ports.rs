//! A port serves one lightpath: banks, add ports and grey links, with `--hold`.

use pcep::subobject::{Attribute, Hop};
use serde_json::{Value, json};

use super::asking::*;
use super::networks::{line, link, network, with};
use crate::support::Server;

fn holding(ted: &Value) -> (Server, Pcc) {
    let server = Server::builder().ted(ted).args(["--hold", "1h"]).start();
    let pcc = Pcc(server.peer());
    (server, pcc)
}

fn cause(server: &Server, query: Value) -> Value {
    server.post("/v1/paths", &query).json()["no_path"]["cause"].clone()
}

#[test]
fn a_path_from_a_router_id_takes_a_free_port_of_a_bank() {
    let mut ted = network("ABC", &[link("A1 B1", json!({})), link("A2 C1", json!({}))]);
    ted["nodes"][0]["add_drop"] =
        json!([{"ports": "11..13", "busy": 11, "contention": true, "used": 0}, {"ports": 21}]);
    ted["nodes"][0]["matrices"] = json!([{"id": 1, "pairs": [{"in": "11..13", "out": "1..2"}, {"in": 21, "out": 2}]}]);
    ted["nodes"][1]["add_drop"] = json!([{"ports": "31..39"}]);
    let (server, mut pcc) = holding(&ted);
    assert_eq!(pcc.ask("A", "B", []).text(), "A12 A1 @1 B31");
    assert_eq!(pcc.ask("A", "C", []).text(), "A21 A2 @0 C");
    assert_eq!(pcc.ask("A12", "C", []).text(), "no path");
    assert_eq!(pcc.ask("A", "C", []).text(), "A13 A2 @2 C", "the bank has added 1 already");
    assert_eq!(cause(&server, json!({"from": "A", "to": "B"})), "ports_in_use");

    let free = json!({"changes": [{"op": "set_bank", "node": "A", "bank": 0, "busy": [], "used": []}]});
    assert_eq!(server.post("/v1/ted/changes", &free).status, 200);
    let path = &server.post("/v1/paths", &json!({"from": "A", "to": "B"})).json()["paths"][0];
    assert_eq!([&path["from"]["port"], &path["to"]["port"], &path["hops"][0]["label"]["n"]], [11, 32, 0]);
    assert_eq!(server.metric("pce_ted_holds"), Some(4.0));
}

#[test]
fn an_add_port_takes_as_many_channels_as_it_allows_and_each_only_once() {
    let mut ted = network("ABC", &[link("A1 B1", json!({})), link("A2 C1", json!({}))]);
    ted["nodes"][0]["restrictions"] = json!([{"ports": "11..12", "max_channels": 2}]);
    let (_server, mut pcc) = holding(&ted);
    let answers =
        [("A11", "B"), ("A11", "C"), ("A11", "C"), ("A12", "C")].map(|(from, to)| pcc.ask(from, to, []).text());
    assert_eq!(answers, ["A1 @0 B", "A2 @1 C", "no path", "A2 @0 C"]);
}

#[test]
fn a_grey_link_carries_one_lightpath() {
    let grey =
        |ends| link(ends, json!({"grid": {"type": "none"}, "iscd": [{"switching": "lsc", "encoding": "lambda"}]}));
    let links = [with(grey("A1 B11"), json!({"busy": true})), grey("A2 B12"), link("B1 C1", json!({}))];
    let (server, mut pcc) = holding(&network("ABC", &links));
    assert_eq!(pcc.ask("A", "C", []).text(), "A2 B1 @0 C");
    assert_eq!(cause(&server, json!({"from": "C", "to": "A"})), "ports_in_use");
    let free = json!({"changes": [{"op": "set_busy", "node": "B", "port": 11, "busy": false}]});
    assert_eq!(server.post("/v1/ted/changes", &free).status, 200);
    assert_eq!(pcc.ask("A", "C", []).text(), "A1 B1 @1 C");
}

#[test]
fn a_label_that_is_taken_by_preemption_is_held() {
    let lit = json!({"used": 0, "available_by_priority": {"0..3": "0..7", "4..7": "1..7"}});
    let (_server, mut pcc) = holding(&line(lit, json!({})));
    assert_eq!([(); 2].map(|()| pcc.ask("A", "B", []).text()), ["A1 @0 B", "A1 @1 B"]);
}

#[test]
fn a_held_path_is_not_stitched() {
    let flexi = json!({"grid": {"type": "flexi", "labels": "-4..27"}});
    let ted = network("ABCD", &[link("A1 B1", json!({})), link("B2 C1", flexi), link("C2 D1", json!({}))]);
    let server = Server::builder().ted(&ted).config("[defaults]\nstitch = true").args(["--hold", "1h"]).start();
    let reply = Pcc(server.peer()).ask_with(pcep::object::RpFlags::LOOSE, "A", "D", []);
    assert_eq!(reply.text(), "A1 @0 B2 @0/4 C2 @0 D");
}

#[test]
fn an_iro_chooses_a_port_of_a_bank_and_an_xro_never_gets_its_own() {
    let mut ted = network("AB", &[link("A1 B1", json!({}))]);
    ted["nodes"][0]["add_drop"] = json!([{"ports": "11..13", "busy": 11}]);
    ted["nodes"][1]["add_drop"] = json!([{"ports": "31..39"}]);
    let mut lab = Lab::new(&ted);
    let by = |places: [&str; 3]| [iro(places.map(|place| Hop::strict(at(place))))];
    assert_eq!(lab.ask("A", "B", by(["A13", "A1", "B35"])).text(), "A1 @0 B35");
    assert_eq!(lab.ask("A", "B", by(["A11", "A1", "B35"])).text(), "no path");
    let without = |port| [xro([exclude(Attribute::INTERFACE, at(port))])];
    assert_eq!(lab.ask("A", "B", without("A11")).text(), "A12 A1 @0 B31");
    assert_eq!(lab.ask("A", "B", without("A12")).text(), "error 4/4");
    assert_eq!(lab.ask("A13", "B", without("A12")).text(), "A1 @0 B31");
}
