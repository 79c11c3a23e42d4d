use std::cell::Cell;

use gmpls::{Label, Width};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rwa_core::{Claim, Diversity, LabelLimit, NodeId, Request, Scope, Synchronised};
use serde_json::{Value, json};

use super::*;

const HOUR: Duration = Duration::from_secs(3600);
const WIDE: &str = r#"{"type": "dwdm", "spacing_ghz": 50, "labels": "0..7"}"#;
const FLEXI: &str = r#"{"type": "flexi", "labels": "0..23"}"#;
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

fn holding(ted: &Ted) -> Arc<LiveTed> {
    let live = LiveTed::new(Some(HOUR));
    serve(&live, ted);
    live
}

fn serve(live: &LiveTed, ted: &Ted) {
    live.publish(Revision::new(ted.clone(), 1, None));
}

fn held(live: &LiveTed) -> usize {
    live.lock().claims()
}

fn request(ted: &Ted, from: &str, to: &str) -> Request {
    Request::new(ted.node_named(from).unwrap(), ted.node_named(to).unwrap())
}

fn path(ted: &Ted, request: Request) -> Vec<Path> {
    Engine::default().compute(ted, &request).map(|route| Path::new(request, route)).into_iter().collect()
}

fn hold_with(live: &LiveTed, effort: Effort, search: impl Fn(&Ted) -> Vec<Path>) -> Result<Vec<Path>, NoAnswer> {
    let found =
        live.compute(&Engine::default(), effort, true, |ted, _| Some(search(ted)), |all| all.iter_mut().collect());
    found.map(|(_, paths, _)| paths)
}

fn hold(live: &LiveTed, search: impl Fn(&Ted) -> Vec<Path>) -> Vec<i16> {
    let paths = hold_with(live, Effort::Full, search).unwrap();
    paths.iter().filter_map(|path| path.route.hops[0].label.map(Label::n)).collect()
}

/// Computes a one-way path around the holds, holds it, and gives its first label.
fn hand_out(live: &LiveTed, from: &str, to: &str) -> Option<i16> {
    hold(live, |ted| path(ted, request(ted, from, to))).pop()
}

fn hand_out_all(live: &LiveTed, from: &str, to: &str) -> Vec<i16> {
    std::iter::from_fn(|| hand_out(live, from, to)).take(10).collect()
}

#[test]
fn of_two_routes_computed_at_once_only_the_first_is_held() {
    let (live, searches) = (holding(&line(FIXED, json!({}), json!({}), json!({"used": 1}))), Cell::new(0));
    let second = hold(&live, |ted| {
        if searches.replace(searches.get() + 1) == 0 {
            assert_eq!(hand_out(&live, "B", "C"), Some(0));
        }
        path(ted, request(ted, "A", "C"))
    });
    assert!(second.is_empty());
    assert_eq!(held(&live), 1);
}

#[test]
fn a_slow_set_whose_wavelength_is_taken_gets_another_without_a_second_search() {
    let (live, searches) = (holding(&line(WIDE, json!({}), json!({}), json!({}))), Cell::new(0));
    let labels = hold(&live, |ted| {
        searches.set(searches.get() + 1);
        assert_eq!([hand_out(&live, "A", "B"), hand_out(&live, "A", "B")], [Some(0), Some(1)]);
        let (mut set, mut diversity) = (Synchronised::default(), Diversity::default());
        diversity.members = vec![0, 1];
        (set.requests, set.diversity) = (vec![request(ted, "A", "B"), request(ted, "B", "C")], vec![diversity]);
        let routes = Engine::default().compute_set(ted, &set).unwrap();
        set.requests.into_iter().zip(routes).map(|(request, route)| Path::new(request, route)).collect()
    });
    assert_eq!((labels, searches.get()), (vec![2, 0], 1));
    assert_eq!(hand_out_all(&live, "A", "B"), [3, 4, 5, 6, 7]);
}

#[test]
fn a_search_that_keeps_being_overtaken_runs_alone_in_the_end() {
    let (live, searches) = (holding(&plain(json!({}))), Cell::new(0));
    let labels = hold(&live, |ted| {
        searches.set(searches.get() + 1);
        if searches.get() <= OPTIMISTIC_SEARCHES {
            serve(&live, &plain(json!({})));
        } else {
            let rival = hold_with(&live, Effort::Quick, |ted| path(ted, request(ted, "A", "B")));
            assert_eq!(rival.unwrap_err(), NoAnswer::TooSlow, "an I/O thread does not wait");
        }
        path(ted, request(ted, "A", "C"))
    });
    assert_eq!((labels, searches.get()), (vec![0], OPTIMISTIC_SEARCHES + 1));
}

#[test]
fn a_search_that_gives_up_under_the_lock_runs_again_without_it() {
    let (live, searches) = (holding(&plain(json!({}))), Cell::new(0));
    let search = |ted: &Ted, is_locked: bool| {
        searches.set(searches.get() + 1);
        assert_eq!(live.holds.try_lock().is_err(), is_locked);
        if searches.get() > OPTIMISTIC_SEARCHES {
            return (!is_locked).then(Vec::new);
        }
        serve(&live, &plain(json!({})));
        Some(path(ted, request(ted, "A", "C")))
    };
    let (_, paths, _) =
        live.compute(&Engine::default(), Effort::Full, true, search, |all| all.iter_mut().collect()).unwrap();
    assert_eq!((paths.len(), searches.get()), (0, OPTIMISTIC_SEARCHES + 2));
}

#[test]
fn a_panic_under_the_lock_does_not_stop_later_holds() {
    let live = holding(&plain(json!({})));
    let poison = || {
        let _holds = live.lock();
        panic!("under the lock");
    };
    assert!(std::thread::scope(|scope| scope.spawn(poison).join()).is_err());
    assert_eq!(hand_out_all(&live, "A", "C"), [0, 1]);
}

#[test]
fn a_path_that_loses_a_preferred_label_is_sought_again() {
    let (live, searches) = (holding(&plain(json!({}))), Cell::new(0));
    let labels = hold(&live, |ted| {
        if searches.replace(searches.get() + 1) == 0 {
            assert_eq!(hand_out(&live, "A", "B"), Some(0));
        }
        let mut request = request(ted, "A", "C");
        let mut preferred = LabelLimit::only(Scope::Everywhere, ted.band().unwrap().grid, (0..=0).into());
        preferred.optional = true;
        request.label_limits.push(preferred);
        path(ted, request)
    });
    assert_eq!((labels, searches.get()), (vec![1], 2));
}

#[test]
fn the_way_back_is_held_only_for_a_bidirectional_route() {
    for (bidirectional, left) in [(false, vec![0, 1]), (true, vec![1])] {
        let live = holding(&plain(json!({})));
        hold(&live, |ted| {
            let mut request = request(ted, "A", "C");
            request.bidirectional = bidirectional;
            path(ted, request)
        });
        assert_eq!(hand_out_all(&live, "C", "A"), left);
    }
}

#[test]
fn each_hold_ends_at_its_own_time() {
    let (live, start) = (holding(&plain(json!({}))), Instant::now());
    hand_out(&live, "A", "C");
    let first_end = live.snapshot().unwrap().next_expiry.unwrap();
    std::thread::sleep(Duration::from_millis(1));
    hand_out(&live, "A", "C");
    live.expire(start);
    assert_eq!((held(&live), live.snapshot().unwrap().held()), (4, 2), "four labels of two paths");
    live.expire(first_end);
    assert_eq!(held(&live), 2);
    assert_eq!(hand_out_all(&live, "A", "C"), [0]);
}

#[test]
fn a_hold_ends_on_each_link_as_the_ted_catches_up_there() {
    let dark = plain(json!({}));
    let live = holding(&dark);
    hand_out(&live, "A", "C");
    serve(&live, &plain(json!({"used": 0})));
    serve(&live, &dark);
    assert_eq!(hand_out_all(&live, "A", "B"), [0, 1]);
    assert_eq!(hand_out_all(&live, "B", "C"), [1]);
}

#[test]
fn a_summary_is_held_once_for_each_count() {
    let counted = |count| plain(json!({"available_counts": {"0": count}}));
    let live = holding(&counted(3));
    assert_eq!(hand_out_all(&live, "A", "B"), [0, 0, 0]);
    serve(&live, &counted(2));
    assert_eq!(held(&live), 2);
}

#[test]
fn each_component_of_a_bundle_is_held_apart() {
    let ted = plain(json!({"components": [{"from_port": 7, "to_port": 7}, {"from_port": 8, "to_port": 8}]}));
    assert_eq!(hand_out_all(&holding(&ted), "A", "B"), [0, 0, 1, 1]);
}

#[test]
fn a_slot_is_held_with_all_its_slices() {
    assert_eq!(hand_out_all(&holding(&line(FLEXI, json!({}), json!({}), json!({}))), "A", "C"), [4, 12, 20]);
}

#[test]
fn converters_are_held() {
    let ted = line(WIDE, json!({"converters": [{"count": 2}]}), json!({"used": "4..7"}), json!({"used": "0..3"}));
    assert_eq!(hand_out_all(&holding(&ted), "A", "C"), [0, 1]);
}

#[test]
fn a_route_over_labels_that_are_already_lit_wants_only_the_rest() {
    let (dark, live) = (plain(json!({})), holding(&plain(json!({"used": 0}))));
    hold(&live, |_| path(&dark, request(&dark, "A", "C")));
    assert_eq!(held(&live), 1);
}

#[test]
fn a_slot_that_grows_over_its_old_slices_holds_the_new_ones() {
    let dark = line(FLEXI, json!({}), json!({}), json!({}));
    let live = holding(&line(FLEXI, json!({}), json!({"used": "0..7"}), json!({})));
    let mut wider = request(&dark, "A", "B");
    wider.width = Width::from_ghz(100.0);
    hold(&live, |_| path(&dark, wider.clone()));
    assert_eq!(hand_out_all(&live, "A", "B"), [20]);
}

#[test]
fn holds_follow_their_links_into_a_ted_with_other_ids() {
    let ted = plain(json!({}));
    let live = holding(&ted);
    hand_out(&live, "B", "C");
    let mut network = ted.to_network();
    network.links.reverse();
    serve(&live, &Ted::new(network).unwrap());
    assert_eq!(hand_out_all(&live, "B", "C"), [1]);
    assert_eq!(hand_out_all(&live, "A", "B"), [0, 1]);
}

#[test]
fn a_hold_its_end_and_a_change_leave_other_links_alone() {
    let ted = plain(json!({}));
    let live = holding(&ted);
    hand_out(&live, "A", "B");
    let first_end = live.snapshot().unwrap().next_expiry.unwrap();
    std::thread::sleep(Duration::from_millis(1));
    hand_out(&live, "B", "C");
    let before = live.snapshot().unwrap();
    hand_out(&live, "A", "B");
    live.expire(first_end);
    serve(&live, &changed(&ted, json!({"op": "occupy", "node": "A", "port": 1, "labels": 0})).unwrap());
    let (after, other) = (live.snapshot().unwrap(), rwa_core::LinkId(1));
    assert!(std::ptr::eq(before.ted().link(other), after.ted().link(other)));
    assert_eq!(after.held(), 2);
}

fn changed(ted: &Ted, change: Value) -> Option<Ted> {
    ted_ingest::apply(ted, &ted_ingest::read_changes(&json!([change]).to_string()).unwrap()).ok()
}

const RING: u32 = 5;

/// Link `i` of a ring, from port 1 of node `i`: a bundle, a summary, or a plain one.
fn ring_link(i: u32, metric: u32) -> Value {
    let (from, to) = (format!("n{i}"), format!("n{}", (i + 1) % RING));
    let mut link = json!({"from": from, "from_port": 1, "to": to, "to_port": 2, "te_metric": metric});
    match i {
        0 => link["components"] = json!([{"from_port": 7, "to_port": 7}, {"from_port": 8, "to_port": 8}]),
        1 => link["available_counts"] = json!({"0": 2, "1": 3, "5": 1}),
        _ => link["used"] = json!([i, i + 2]),
    }
    link
}

fn random_change(random: &mut Xoshiro256PlusPlus) -> Value {
    let (i, label) = (random.random_range(0..RING), random.random_range(0..8));
    let (node, port, both_ways) = (format!("n{i}"), if i == 0 { 7 } else { 1 }, random.random::<bool>());
    match random.random_range(0..10) {
        0..3 => json!({"op": "occupy", "node": node, "port": port, "labels": label, "both_ways": both_ways}),
        3..6 => json!({"op": "release", "node": node, "port": port, "labels": label, "both_ways": both_ways}),
        6 => json!({"op": "set_up", "node": node, "port": port, "up": label > 1}),
        7 | 8 => json!({"op": "set_pool_used", "node": node, "pool": 0, "used": label % 3}),
        _ => json!({"op": "replace_link", "node": node, "port": 1, "link": ring_link(i, 1 + label)}),
    }
}

#[test]
fn after_any_holds_ends_and_changes_the_served_ted_is_the_base_with_the_live_holds_lit() {
    let node =
        |i| json!({"name": format!("n{i}"), "router_id": format!("10.0.0.{}", i + 1), "converters": [{"count": 2}]});
    let (nodes, links): (Vec<_>, Vec<_>) = (0..RING).map(|i| (node(i), ring_link(i, 1))).unzip();
    let file = json!({"version": 1, "grid": WIDE.parse::<Value>().unwrap(), "nodes": nodes, "links": links});
    let mut most_held = 0;
    for seed in 0..30 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut base = ted_ingest::from_json(&file.to_string()).unwrap();
        let live = holding(&base);
        // Every hold in one list, the earliest end first.
        let mut model: Vec<(Instant, Claim)> = Vec::new();
        for step in 0..80 {
            let (from, further) = (random.random_range(0..RING), random.random_range(1..RING));
            let mut request = Request::new(NodeId(from), NodeId((from + further) % RING));
            request.bidirectional = random.random();
            match random.random_range(0..10) {
                0..5 => {
                    let start = Instant::now();
                    let paths = hold_with(&live, Effort::Full, |ted| path(ted, request.clone())).unwrap();
                    let claims = paths.iter().flat_map(|path| path.route.claims(&base, &request));
                    model.extend(claims.map(|claim| (start + HOUR, claim)));
                }
                5 if !model.is_empty() => {
                    let (limit, _) = model[random.random_range(0..model.len().div_ceil(3))];
                    live.expire(limit - Duration::from_nanos(1));
                    model.retain(|&(end, _)| end >= limit);
                }
                _ => {
                    let Some(next) = changed(&base, random_change(&mut random)) else { continue };
                    let mut ended = Vec::new();
                    model.retain(|(_, claim)| {
                        let taken = base.room_for(claim).saturating_sub(next.room_for(claim));
                        ended.push(claim.clone());
                        ended.iter().filter(|&other| other == claim).count() > taken
                    });
                    base = next;
                    serve(&live, &base);
                }
            }
            let (served, mut expected) = (live.snapshot().unwrap(), Ted::new(base.to_network()).unwrap());
            expected.take(model.iter().map(|(_, claim)| claim));
            assert_eq!(held(&live), model.len(), "seed {seed}, step {step}");
            assert_eq!(served.ted().to_network(), expected.to_network(), "seed {seed}, step {step}");
            let answer = |ted| Engine::default().compute(ted, &request);
            assert_eq!(answer(served.ted()), answer(&expected), "seed {seed}, step {step}");
            most_held = most_held.max(model.len());
        }
    }
    assert!(most_held > 30, "only {most_held} holds at once");
}
