use std::time::Duration;

use gmpls::Label;
use rwa_core::{Engine, NoPath};
use serde_json::{Value, json};

use super::*;

const FIXED: &str = r#"{"type": "dwdm", "spacing_ghz": 50, "labels": "0..1"}"#;

/// A, B and C in a line, with these keys for B and for the two links.
fn line(grid: &str, b: Value, first: Value, second: Value) -> Ted {
    let with = |mut object: Value, keys: Value| {
        object.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
        object
    };
    let ted = json!({
        "version": 1,
        "grid": serde_json::from_str::<Value>(grid).unwrap(),
        "nodes": [
            {"name": "A", "router_id": "10.0.0.1"},
            with(json!({"name": "B", "router_id": "10.0.0.2"}), b),
            {"name": "C", "router_id": "10.0.0.3"},
        ],
        "links": [
            with(json!({"from": "A", "from_port": 1, "to": "B", "to_port": 1}), first),
            with(json!({"from": "B", "from_port": 2, "to": "C", "to_port": 1}), second),
        ],
    });
    ted_ingest::from_json(&ted.to_string()).unwrap()
}

fn plain(first: Value) -> Ted {
    line(FIXED, json!({}), first, json!({}))
}

fn route(ted: &Ted, from: &str, to: &str, bidirectional: bool) -> Result<(Request, Route), NoPath> {
    let mut request = Request::new(ted.node_named(from).unwrap(), ted.node_named(to).unwrap());
    request.bidirectional = bidirectional;
    Engine::default().compute(ted, &request).map(|route| (request, route))
}

/// Computes a one-way path around the holds, holds it, and gives its first label.
fn hand_out(holds: &mut Holds, ted: &Ted, from: &str, to: &str, until: Instant) -> Option<i16> {
    let served = holds.laid_over(ted);
    let found = route(&served, from, to, false).ok()?;
    let label = found.1.hops[0].label.map(Label::n);
    holds.take(Wanted::new(&served, &[found]), &served, until).unwrap();
    label
}

fn hand_out_all(holds: &mut Holds, ted: &Ted, from: &str, to: &str) -> Vec<i16> {
    std::iter::from_fn(|| hand_out(holds, ted, from, to, Instant::now())).take(10).collect()
}

#[test]
fn of_two_routes_computed_at_once_only_the_first_is_held() {
    let (ted, mut holds) = (plain(json!({})), Holds::default());
    let wanted = |from| Wanted::new(&ted, &[route(&ted, from, "C", false).unwrap()]);
    let served = holds.take(wanted("B"), &ted, Instant::now()).unwrap();
    assert!(holds.take(wanted("A"), &served, Instant::now()).is_none());
    assert_eq!(holds.len(), 1);
}

#[test]
fn the_way_back_is_held_only_for_a_bidirectional_route() {
    for (bidirectional, left) in [(false, vec![0, 1]), (true, vec![1])] {
        let (ted, mut holds) = (plain(json!({})), Holds::default());
        holds.take(Wanted::new(&ted, &[route(&ted, "A", "C", bidirectional).unwrap()]), &ted, Instant::now()).unwrap();
        assert_eq!(hand_out_all(&mut holds, &ted, "C", "A"), left);
    }
}

#[test]
fn each_hold_ends_at_its_own_time() {
    let (ted, mut holds, start) = (plain(json!({})), Holds::default(), Instant::now());
    let at = |seconds| start + Duration::from_secs(seconds);
    hand_out(&mut holds, &ted, "A", "C", at(1));
    hand_out(&mut holds, &ted, "A", "C", at(2));
    assert!(!holds.expire(start));
    assert!(holds.expire(at(1)));
    assert_eq!(hand_out_all(&mut holds, &ted, "A", "C"), [0]);
}

#[test]
fn a_hold_ends_on_each_link_as_the_ted_catches_up_there() {
    let (dark, mut holds) = (plain(json!({})), Holds::default());
    hand_out(&mut holds, &dark, "A", "C", Instant::now());
    holds.settle(&dark, &plain(json!({"used": 0})));
    assert_eq!(hand_out_all(&mut holds, &dark, "A", "B"), [0, 1]);
    assert_eq!(hand_out_all(&mut holds, &dark, "B", "C"), [1]);
}

#[test]
fn a_summary_is_held_once_for_each_count() {
    let counted = |count| plain(json!({"available_counts": {"0": count}}));
    let mut holds = Holds::default();
    assert_eq!(hand_out_all(&mut holds, &counted(3), "A", "B"), [0, 0, 0]);
    holds.settle(&counted(3), &counted(2));
    assert_eq!(holds.len(), 2);
}

#[test]
fn each_component_of_a_bundle_is_held_apart() {
    let ted = plain(json!({"components": [{"from_port": 7, "to_port": 7}, {"from_port": 8, "to_port": 8}]}));
    assert_eq!(hand_out_all(&mut Holds::default(), &ted, "A", "B"), [0, 0, 1, 1]);
}

#[test]
fn a_slot_is_held_with_all_its_slices() {
    let ted = line(r#"{"type": "flexi", "labels": "0..23"}"#, json!({}), json!({}), json!({}));
    assert_eq!(hand_out_all(&mut Holds::default(), &ted, "A", "C"), [4, 12, 20]);
}

#[test]
fn converters_are_held() {
    let grid = r#"{"type": "dwdm", "spacing_ghz": 50, "labels": "0..7"}"#;
    let ted = line(grid, json!({"converters": [{"count": 2}]}), json!({"used": "4..7"}), json!({"used": "0..3"}));
    assert_eq!(hand_out_all(&mut Holds::default(), &ted, "A", "C"), [0, 1]);
}

#[test]
fn a_route_over_labels_that_are_already_lit_wants_only_the_rest() {
    let (dark, lit, mut holds) = (plain(json!({})), plain(json!({"used": 0})), Holds::default());
    holds.take(Wanted::new(&lit, &[route(&dark, "A", "C", false).unwrap()]), &lit, Instant::now()).unwrap();
    assert_eq!(holds.len(), 1);
}

#[test]
fn holds_follow_their_links_into_a_ted_with_other_ids() {
    let (ted, mut holds) = (plain(json!({})), Holds::default());
    hand_out(&mut holds, &ted, "B", "C", Instant::now());
    let mut network = ted.to_network();
    network.links.reverse();
    let reordered = Ted::new(network).unwrap();
    holds.settle(&ted, &reordered);
    assert_eq!(hand_out_all(&mut holds, &reordered, "B", "C"), [1]);
    assert_eq!(hand_out_all(&mut holds, &reordered, "A", "B"), [0, 1]);
}
