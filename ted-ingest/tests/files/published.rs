//! Published topologies, against figures that a separate script read from the same files.

use std::path::PathBuf;

use rwa_core::{Link, Request, Srlg, Ted};
use ted_ingest::{decode, from_json, sndlib_demands, to_json};

use crate::{free, link_at, node, request, route};

/// A file, its nodes, its links (less self-loops, with opposite directions paired), and one link with its length.
type Facts = (&'static str, usize, usize, &'static str, &'static str, Option<f64>);

const TOPOLOGIES: [Facts; 20] = [
    ("blocking/cost239_deeprmsa_directed.json", 11, 26, "1", "2", Some(900.0)),
    ("blocking/nsfnet_deeprmsa_directed.json", 14, 22, "WA", "CA1", Some(1050.0)),
    ("frr/ospf-te-native.pcap", 3, 3, "192.0.2.1", "192.0.2.2", None),
    ("frr/ted-3-routers.json", 3, 3, "192.0.2.1", "192.0.2.2", None),
    ("gnpy/CORONET_CONUS_Topology.json", 75, 99, "roadm Abilene", "roadm Dallas", Some(336.951)),
    ("gnpy/meshTopologyExampleV2.json", 5, 6, "roadm Lannion_CAS", "roadm Lorient_KMA", Some(20.0 + 50.0 + 60.0)),
    ("openroadm/NW-simple-topology.json", 10, 15, "OpenROADM-3-2", "OpenROADM-3-1", Some(100.0)),
    ("openroadm/honeynode-topo.json", 2, 1, "ROADMA01", "ROADMC01", Some(100.0)),
    ("openroadm/or-base-topology.json", 5, 7, "OpenROADM-1", "OpenROADM-2", Some(100.0)),
    ("sndlib/germany50.xml", 50, 88, "Duesseldorf", "Essen", Some(29.1)),
    ("sndlib/nobel-us.xml", 14, 21, "Palo-Alto", "San-Diego", Some(703.93)),
    ("topohub/gabriel-500-0.json", 500, 982, "R0", "R114", Some(119.68)),
    ("topohub/germany50.json", 50, 88, "Aachen", "Koeln", Some(61.63)),
    ("topohub/world.json", 3815, 5189, "6310", "Camuri", Some(253.56)),
    ("topology-zoo/Cogentco.graphml", 197, 245, "Timisoara", "Budapest", Some(256.31)),
    ("topology-zoo/DialtelecomCz.graphml", 193, 151, "Ostrava", "Opava", Some(29.54)),
    ("topology-zoo/Geant2012.graphml", 40, 61, "NL", "BE", Some(173.48)),
    ("topology-zoo/Interoute.graphml", 110, 156, "Bremen", "Hamburg", Some(95.19)),
    ("topology-zoo/Kdl.gml", 754, 899, "Rolla", "Union", Some(86.7)),
    ("topology-zoo/Kdl.graphml", 754, 899, "Rolla", "Union", Some(86.7)),
];

pub fn data(file: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("PCE_TEST_DATA").expect("PCE_TEST_DATA names the folder of published data"))
        .join(file)
}

fn import(file: &str) -> Ted {
    ted_ingest::load(&data(file), &Default::default()).unwrap_or_else(|error| panic!("{error}")).ted
}

pub fn link_between<'a>(ted: &'a Ted, from: &str, to: &str) -> &'a Link {
    let mut ends = ted.attachments(node(ted, from)).iter().map(|end| (ted.link(end.link), end.outgoing));
    ends.find(|(link, outgoing)| link.head(*outgoing).node == node(ted, to)).unwrap().0
}

#[test]
#[ignore = "needs the published data in PCE_TEST_DATA"]
fn every_topology_imports_with_its_counts_and_lengths_and_serves_paths() {
    for (file, nodes, links, from, to, km) in TOPOLOGIES {
        let ted = import(file);
        assert_eq!((ted.nodes().len(), ted.links().len()), (nodes, links), "{file}");
        let length = link_between(&ted, from, to).forward.length.map(|length| length.0);
        assert!(length.zip(km).map_or(length == km, |(length, km)| (length - km).abs() < 0.02), "{file}: {length:?}");
        assert!(route(&ted, &request(&ted, from, to)).is_some(), "{file}");
        let others = ted.nodes().map(|(id, _)| id).filter(|&id| id != node(&ted, from)).step_by(nodes.div_ceil(20));
        let hops =
            others.filter_map(|to| route(&ted, &Request::new(node(&ted, from), to))).map(|route| route.hops.len());
        assert!(hops.max() >= Some(if nodes > 3 { 2 } else { 1 }), "{file}");
        assert!(from_json(&to_json(&ted)).unwrap().to_network() == ted.to_network(), "{file}");
    }
}

#[test]
#[ignore = "needs the published data in PCE_TEST_DATA"]
fn openroadm_frequency_maps_and_srlgs_carry_over() {
    let cases = [
        ("or-base-topology", "OpenROADM-1", 1, "-276..-245"),
        ("honeynode-topo", "ROADMA01", 1, "-284..483"),
        // One degree has 340..419 free, and the one that it faces 404..483.
        ("NW-simple-topology", "OpenROADM-5-2", 3, "404..419"),
        ("NW-simple-topology", "OpenROADM-3-2", 2, "372..451"),
    ];
    for (file, roadm, degree, slices) in cases {
        let ted = import(&format!("openroadm/{file}.json"));
        let link = link_at(&ted, roadm, degree);
        assert_eq!(free(link), [[slices, slices]], "{file}");
        assert_eq!(link.forward.srlgs, [Srlg(0)]);
    }
}

#[test]
#[ignore = "needs the published data in PCE_TEST_DATA"]
fn sndlib_demands_are_all_read_and_name_the_networks_nodes() {
    for (file, count, total) in [("sndlib/germany50.xml", 662, 2365.0), ("sndlib/nobel-us.xml", 91, 5420.0)] {
        let (ted, bytes) = (import(file), std::fs::read(data(file)).unwrap());
        let demands = sndlib_demands(&decode(&bytes).unwrap()).unwrap();
        assert_eq!((demands.len(), demands.iter().map(|demand| demand.rate.0).sum::<f64>()), (count, total));
        assert!(demands.iter().all(|demand| ted.node_named(&demand.from).and(ted.node_named(&demand.to)).is_some()));
    }
}

#[test]
#[ignore = "needs the published data in PCE_TEST_DATA"]
fn one_network_in_gml_and_in_graphml_gives_the_same_nodes() {
    let [gml, graphml] = ["gml", "graphml"].map(|format| import(&format!("topology-zoo/Kdl.{format}")).to_network());
    assert!(gml.nodes == graphml.nodes);
}
