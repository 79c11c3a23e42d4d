//! What a static TED adds to the LSAs.

use rwa_core::{Kilometres, Network, Port, Srlg};
use serde_json::{Value, json};

use crate::links::numbered;
use crate::lsas::{available, both_ways, channels, field, half, metric, router_id};
use crate::optical::all_but;
use crate::{assert_noted, attributes, free, is_up, learn_over, node, set};

/// Nodes A, B and C are routers 1, 2 and 3.
pub fn base(links: Value) -> Network {
    let nodes =
        [("A", 1), ("B", 2), ("C", 3)].map(|(name, router)| json!({"name": name, "router_id": router_id(router)}));
    let grid = json!({"type": "dwdm", "spacing_ghz": 50, "labels": "0..7"});
    ted_ingest::from_json(&json!({"version": 1, "grid": grid, "nodes": nodes, "links": links}).to_string())
        .unwrap()
        .to_network()
}

#[test]
fn what_is_advertised_replaces_the_base_and_the_rest_stays() {
    let base = base(json!([
        {"from": "B", "from_port": 1, "to": "A", "to_port": 2, "te_metric": 99, "length_km": 80, "srlgs": [1], "used": "0"},
    ]));
    let lsas = [half(1, 2, &[metric(5), field(16, &[2]), available(channels("3..9"))]), half(2, 1, &[])];
    let learned = learn_over(&base, &lsas);
    let (network, there) = (&learned.network, attributes(&learned.network, 1, 2));
    assert_eq!((node(network, 1).name.as_str(), network.nodes.len(), network.links.len()), ("A", 3, 1));
    assert_eq!((there.te_metric, there.length, &there.srlgs[..]), (5, Some(Kilometres(80.0)), &[Srlg(1), Srlg(2)][..]));
    assert_eq!(attributes(network, 2, 1).te_metric, 99);
    assert_eq!([free(network, 1, 2), free(network, 2, 1)], [set("3..7"), set("1..7")]);
}

#[test]
fn the_top_level_grid_serves_optical_links_only() {
    let lsas = [both_ways(1, 2, &[available(all_but(1))]), both_ways(2, 3, &[])].concat();
    let network = learn_over(&base(json!([])), &lsas).network;
    assert_eq!((free(&network, 1, 2), &network.links[1].band), (set("0,2..7"), &None));
}

#[test]
fn a_numbered_link_is_found_by_address_or_as_the_only_one() {
    let lsas = [numbered(1, 2, 1, &[]), numbered(2, 1, 1, &[]), numbered(2, 3, 2, &[]), numbered(3, 2, 2, &[])];
    let base = base(json!([
        {"from": "A", "from_address": "10.0.9.1", "to": "B", "to_address": "10.0.9.2"},
        {"from": "A", "from_port": 7, "from_address": "10.0.1.1", "to": "B", "to_address": "10.0.1.2"},
        {"from": "C", "to": "B"},
    ]));
    let links = learn_over(&base, &lsas).network.links;
    assert_eq!(links.iter().map(|link| link.forward.up).collect::<Vec<_>>(), [false, true, true]);
    assert_eq!((links[1].from.interface.port, links[2].from.interface.address), (Port(7), "10.0.2.3".parse().ok()));
}

#[test]
fn a_link_to_a_node_outside_ospf_stays_and_takes_what_its_one_end_says() {
    let base = base(json!([{"from": "C", "from_port": 1, "to": "A", "to_port": 3}, {"from": "B", "to": "C"}]));
    let network = learn_over(&base, &[half(1, 3, &[metric(6)])]).network;
    assert!(is_up(&network, 3, 1) && is_up(&network, 2, 3));
    assert_eq!((attributes(&network, 1, 3).te_metric, attributes(&network, 3, 1).te_metric), (6, 1));
}

#[test]
fn a_one_way_link_of_the_base_needs_one_advertisement() {
    let base = base(json!([{"from": "A", "from_port": 2, "to": "B", "to_port": 1, "one_way": true}]));
    let network = learn_over(&base, &[half(1, 2, &[]), half(2, 3, &[])]).network;
    assert_eq!([is_up(&network, 1, 2), is_up(&network, 2, 1)], [true, false]);
}

#[test]
fn the_base_does_not_bring_back_a_withdrawn_link() {
    let base = base(json!([{"from": "A", "from_port": 2, "to": "B", "to_port": 1}]));
    let [there, back] = both_ways(1, 2, &[]);
    for flushed in [vec![back.clone().flushed()], vec![there.clone().flushed(), back.clone().flushed()]] {
        let learned = learn_over(&base, &[vec![there.clone(), back.clone()], flushed].concat());
        assert_eq!([is_up(&learned.network, 1, 2), is_up(&learned.network, 2, 1)], [false, false]);
        assert_noted(&learned, "links[0] of the static TED, A to B, is down");
    }
}

#[test]
fn a_bundles_summary_narrows_each_component() {
    let components = json!([{"from_port": 11, "to_port": 11, "used": "0..3"}, {"from_port": 12, "to_port": 12}]);
    let base = base(json!([{"from": "A", "from_port": 2, "to": "B", "to_port": 1, "components": components}]));
    let link = &learn_over(&base, &both_ways(1, 2, &[available(channels("2..5"))])).network.links[0];
    let free: Vec<_> = link.fibres.iter().map(|fibre| fibre.forward.free(link.band.as_ref().unwrap())).collect();
    assert_eq!(free, [set("4..5"), set("2..5")]);
}

#[test]
fn an_advertisement_that_clashes_with_a_later_link_of_the_base_gives_way() {
    let base =
        base(json!([{"from": "A", "from_port": 9, "to": "B", "to_port": 1}, {"from": "A", "from_port": 2, "to": "C"}]));
    let learned = learn_over(&base, &[both_ways(1, 2, &[]), both_ways(4, 5, &[])].concat());
    assert_eq!([(1, 2), (1, 3), (4, 5)].map(|(from, to)| is_up(&learned.network, from, to)), [false, true, true]);
    assert_noted(&learned, "is left out: port 2");
}
