//! How a node is told to regenerate (RFC 7689, 4.2.1).

use pcep::object::RpFlags;
use serde_json::{Value, json};

use super::asking::*;
use super::networks::{line, with};

/// Two spans of 500 km, for a mode that reaches 600.
fn regenerated(pools: Value) -> Value {
    let span = || json!({"length_km": 500});
    let mut ted =
        with(line(span(), span()), json!({"modes": [{"name": "m", "gbps": 100, "width_ghz": 50, "reach_km": 600}]}));
    ted["nodes"][1]["converters"] = pools;
    ted
}

#[test]
fn a_request_with_a_wa_object_is_told_the_regenerator() {
    let mut lab = Lab::new(&regenerated(json!([{"count": 2}, {"count": 2, "regenerator": true}])));
    assert_eq!(lab.ask("A", "C", [rate("100G"), assign(vec![])]).text(), "A1 @0 B2 @0 3R[1] C");
    assert_eq!(lab.ask("A", "C", [rate("100G"), distributed()]).text(), "A1 {0..7} B2 {0..7} 3R[1] C");
    assert_eq!(lab.ask("A", "C", [rate("100G")]).text(), "A1 @0 B2 @0 C");
}

#[test]
fn each_direction_has_its_own_block() {
    let pool = |block_id| json!({"count": 1, "regenerator": true, "block_id": block_id});
    let mut lab = Lab::new(&regenerated(json!([pool(7), pool(9)])));
    let reply = lab.pcc.ask_with(RpFlags::BIDIRECTIONAL, "A", "C", [rate("100G"), assign(vec![])]).text();
    assert!(["3R[7,9]", "3R[9,7]"].iter().any(|blocks| reply == format!("A1 @0 ^0 B2 @0 ^0 {blocks} C")), "{reply}");
}

#[test]
fn a_plain_converter_is_told_by_its_labels_alone() {
    let mut ted = line(json!({"available": 0}), json!({"available": 1}));
    ted["nodes"][1]["converters"] = json!([{"count": 1}]);
    assert_eq!(Lab::new(&ted).ask("A", "C", [assign(vec![])]).text(), "A1 @0 B2 @1 C");
}
