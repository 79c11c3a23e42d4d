//! The messages of real routers.

use std::path::PathBuf;

use rwa_core::{Gbps, Ted};

fn load(name: &str) -> Ted {
    let folder = PathBuf::from(std::env::var_os("PCE_TEST_DATA").expect("PCE_TEST_DATA is set")).join("bgp-ls");
    ted_ingest::load(&folder.join(name), &Default::default()).unwrap().ted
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
