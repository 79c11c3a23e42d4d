//! Each file in `examples/` gives the paths that `docs/modelling.md` tells of.

use std::path::Path;

use gmpls::{Encoding, Label, Layer, Switching, Width};
use rwa_core::{Cost, FibreId, Gbps, Port, Ted};

use crate::{labels, request, route};

fn example(name: &str) -> Ted {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples").join(name);
    ted_ingest::load(&path, &Default::default()).unwrap().ted
}

#[test]
fn the_roadm_sends_west_to_north_by_way_of_east_and_its_coloured_port_has_one_channel() {
    let ted = example("roadm.json");
    let around = route(&ted, &request(&ted, "West", "North")).unwrap();
    assert_eq!(
        around.nodes(&ted).map(|id| ted.node(id).name.as_str()).collect::<Vec<_>>(),
        ["West", "R", "East", "North"]
    );
    let added_at = |port, to| {
        let mut request = request(&ted, "R", to);
        request.source.port = Some(Port(port));
        route(&ted, &request).map(|route| labels(&route))
    };
    assert_eq!(added_at(21, "East"), Some(vec![Some(4)]));
    assert_eq!(added_at(21, "West"), None);
}

#[test]
fn the_regenerator_site_converts_to_a_channel_that_it_can_give_out() {
    let ted = example("regenerator.json");
    let route = route(&ted, &request(&ted, "A", "C")).unwrap();
    assert_eq!((route.cost, route.converters(), labels(&route)), (Cost(25), 1, vec![Some(4), Some(2)]));
}

#[test]
fn the_bundle_gives_the_fibre_that_has_the_lowest_channel() {
    let ted = example("bundle.json");
    let route = route(&ted, &request(&ted, "A", "C")).unwrap();
    assert_eq!((route.hops[1].fibre, labels(&route)), (FibreId(1), vec![Some(6); 2]));
}

#[test]
fn the_routers_are_joined_by_a_lightpath_at_their_own_rate_only() {
    let ted = example("layers.json");
    let at = |gbps| {
        let mut request = request(&ted, "Router1", "Router2");
        request.layer = Some(Layer { switching: Switching::Lsc, encoding: Encoding::Ethernet });
        request.rate = Some(Gbps(gbps));
        route(&ted, &request).map(|route| labels(&route))
    };
    assert_eq!(at(100.0), Some(vec![None, Some(-32), None]));
    assert_eq!(at(10.0), None);
}

#[test]
fn a_slot_fills_the_flexi_gap_and_a_wider_one_goes_above_it() {
    let ted = example("flexi.json");
    let centre = |ghz| {
        let mut request = request(&ted, "A", "C");
        request.width = Width::from_ghz(ghz);
        labels(&route(&ted, &request).unwrap())[0]
    };
    assert_eq!([75.0, 87.5].map(centre), [Some(6), Some(27)]);
}

#[test]
fn a_channel_keeps_its_frequency_across_the_flexi_core() {
    let ted = example("fixed-flexi.json");
    let route = route(&ted, &request(&ted, "Edge1", "Edge2")).unwrap();
    assert_eq!(labels(&route), [Some(1), Some(8), Some(1)]);
    assert_eq!(route.hops[1].label, Some(Label::Flexi { n: 8, width: Width::new(4).unwrap() }));
}

#[test]
fn a_longer_path_takes_a_wider_mode_and_then_a_regenerator() {
    let ted = example("modes.json");
    let to = |name| {
        let mut request = request(&ted, "A", name);
        request.rate = Some(Gbps(400.0));
        let route = route(&ted, &request).unwrap();
        (ted.modes()[route.mode.unwrap().index()].name.as_str(), route.converters())
    };
    assert_eq!(["B", "C", "D"].map(to), [("400G-16QAM", 0), ("400G-QPSK", 0), ("400G-QPSK", 1)]);
}
