//! The messages of real routers.

use std::path::PathBuf;

use rwa_core::{Gbps, Ted};

use super::wire::{announce, tlv};

fn bytes(name: &str) -> Vec<u8> {
    let folder = PathBuf::from(std::env::var_os("PCE_TEST_DATA").expect("PCE_TEST_DATA is set")).join("bgp-ls");
    std::fs::read(folder.join(name)).unwrap()
}

fn load(name: &str) -> Ted {
    ted_ingest::read(&bytes(name), &Default::default()).unwrap().ted
}

fn links(ted: &Ted, name: impl Fn(&rwa_core::Node) -> String) -> String {
    let ends = ted.links().map(|(_, link)| {
        let mut ends = [&link.from, &link.to].map(|end| name(ted.node(end.node)));
        ends.sort();
        ends.join("/")
    });
    let mut all: Vec<_> = ends.collect();
    all.sort();
    all.join(" ")
}

fn ways(ted: &Ted) -> impl Iterator<Item = &rwa_core::Attributes> {
    ted.links().flat_map(|(_, link)| [&link.forward, link.reverse.as_ref().unwrap()])
}

#[test]
#[ignore = "needs the shared data"]
fn each_table_gives_its_network() {
    let size = |ted: &Ted| (ted.nodes().len(), ted.links().len());
    let router_id = |ted: &Ted, name| ted.node(ted.node_named(name).unwrap()).router_id.to_string();

    let five = load("odl-isis-5-routers.bin");
    let pairs = links(&five, |node| node.router_id.octets()[0].to_string());
    assert_eq!(pairs, "39/40 39/40 39/41 39/41 40/41 40/42 40/43 41/42 41/43 42/43");
    assert_eq!((size(&five), router_id(&five, "Of-9k-02")), ((5, 10), "42.42.42.42".into()));
    for way in ways(&five) {
        assert_eq!((way.te_metric, way.igp_metric, way.reservable), (0, Some(10), Some(Gbps(0.0001))));
        assert_eq!(way.unreserved.as_ref().unwrap()[..3], [0.0001, 0.0001, 0.0].map(Gbps));
    }
    assert_eq!(size(&load("odl-ospf-lan.bin")), (2, 0));

    let samples = load("exabgp-samples.bin");
    assert_eq!(
        [router_id(&samples, "HL5MMT1-107-IXR-R6"), router_id(&samples, "router")],
        ["192.168.175.49", "10.134.0.41"]
    );
    assert_eq!(samples.links().len(), 0);

    let eighteen = load("isis-18-routers.bin");
    assert_eq!((size(&eighteen), router_id(&eighteen, "P18")), ((18, 27), "2.90.0.18".into()));
    assert!(ways(&eighteen).all(|way| way.te_metric == 10));

    let lans = load("isis-pseudonodes.bin");
    assert_eq!(
        links(&lans, |node| node.name.clone()),
        "P-1/P-2 P-1/P-3 P-1/PE-1 P-2/P-4 P-2/PE-2 P-3/P-4 P-3/PE-1 P-4/PE-2"
    );
    assert!(size(&lans) == (7, 8) && ways(&lans).all(|way| (way.te_metric, way.reservable) == (100, Some(Gbps(1.0)))));
}

/// For each link NLRI among some messages, that of the way back.
fn ways_back(messages: &[u8]) -> Vec<Vec<u8>> {
    let is_link =
        |at: &usize| messages[*at..].starts_with(&[0, 2, 0]) && messages.get(at + 13..at + 15) == Some(&[1, 0]);
    let mirror = |at: usize| {
        let (head, mut rest) = messages[at + 4..][..messages[at + 3].into()].split_at(9);
        let mut all = head.to_vec();
        while let &[high, low, _, length, ..] = rest {
            let value = &rest.split_off(..4 + usize::from(length)).unwrap()[4..];
            all.extend(match u16::from_be_bytes([high, low]) {
                kind @ (256 | 259 | 261) => tlv(kind + 1, value),
                kind @ (257 | 260 | 262) => tlv(kind - 1, value),
                258 => tlv(258, &[&value[4..], &value[..4]].concat()),
                kind => tlv(kind, value),
            });
        }
        tlv(2, &all)
    };
    (0..messages.len()).filter(is_link).map(mirror).collect()
}

#[test]
#[ignore = "needs the shared data"]
fn the_two_lone_halves_have_their_figures_once_their_ways_back_are_there() {
    let mut messages = bytes("exabgp-samples.bin");
    ways_back(&messages).iter().for_each(|nlri| messages.extend(announce(nlri, &[])));
    let ted = ted_ingest::read(&messages, &Default::default()).unwrap().ted;
    let directions = ted.links().flat_map(|(_, link)| rwa_core::Direction::BOTH.map(|direction| (link, direction)));
    let stated = directions.filter_map(|(link, direction)| {
        let way = link.attributes(direction).filter(|way| way.igp_metric.is_some())?;
        let ends = [link.tail(direction), link.head(direction)].map(|end| match end.interface.address {
            Some(address) => address.to_string(),
            None => format!("{}:{}", ted.node(end.node).router_id, end.interface.port),
        });
        Some((ends.join(" "), way.te_metric, way.igp_metric, way.reservable, way.delay_us))
    });
    let mut stated: Vec<_> = stated.collect();
    stated.sort_by(|one, other| one.0.cmp(&other.0));
    let numbered = ("10.0.0.0 10.0.0.1".to_owned(), 20, Some(10), Some(Gbps(1.0)), None);
    let unnumbered = ("10.0.202.1:39 10.0.2.1:53".to_owned(), 10, Some(10), Some(Gbps(10.0)), Some(10));
    assert_eq!(stated, [numbered, unnumbered]);
}
