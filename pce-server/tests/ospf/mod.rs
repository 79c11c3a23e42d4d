//! `pce serve --ospf`, fed by FRR routers in network namespaces.
//!
//! Routers 11, 12 and 13 make a triangle, in which 11-12-13 costs less than 11-13. `pce` follows router 11.

#[path = "../../../ted-ingest/tests/ospf/lsas.rs"]
mod lsas;
mod neighbour;

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::frr_lab::{Daemon, Namespace};
use crate::support::wire::class;
use crate::support::{Builder, Server, wait_until};
use lsas::{Instance, addresses, available, channels, link_to, metric, router_id};
use neighbour::Neighbour;
use serde_json::{Value, json};

const HELLO_SECONDS: u32 = 1;
const DEAD_SECONDS: u32 = 6;
const FEED_UP: &str = "pce_ted_feed_up";

/// The test's own neighbour, which hangs off router 13.
const EDGE: u8 = 9;
/// Two routers, the TE metric between them, and the kind of OSPF network.
const LINKS: [(u8, u8, u32, &str); 4] = [
    (11, 12, 10, "point-to-point"),
    (12, 13, 20, "point-to-point"),
    (11, 13, 50, "broadcast"),
    (EDGE, 13, 5, "point-to-point"),
];

/// The address of `router` on its link to `other`.
fn address(router: u8, other: u8) -> String {
    format!("10.{}.{}.{}", router.min(other), router.max(other), 1 + u8::from(router > other))
}

struct Lab {
    ospfds: BTreeMap<u8, Daemon>,
    _zebras: [Daemon; 3],
    namespaces: BTreeMap<u8, Namespace>,
}

impl Lab {
    fn start() -> Self {
        let namespaces = BTreeMap::from([EDGE, 11, 12, 13].map(|router| (router, Namespace::new())));
        for (one, other, ..) in LINKS {
            let [own, far] =
                [(one, other), (other, one)].map(|(a, b)| (format!("to{b}"), format!("{}/30", address(a, b))));
            namespaces[&one].connect((&own.0, &own.1), &namespaces[&other], (&far.0, &far.1));
        }
        let zebras = [11, 12, 13].map(|router| {
            let config =
                interfaces(router, |metric, _| format!(" link-params\n enable\n metric {metric}\n exit-link-params"));
            namespaces[&router].start("zebra", &[], &config)
        });
        let mut lab = Self { ospfds: BTreeMap::new(), _zebras: zebras, namespaces };
        [11, 12, 13].into_iter().for_each(|router| lab.start_ospfd(router));
        lab
    }

    fn start_ospfd(&mut self, router: u8) {
        let timers = format!(" ip ospf hello-interval {HELLO_SECONDS}\n ip ospf dead-interval {DEAD_SECONDS}");
        let id = router_id(router);
        let config = interfaces(router, |_, network| {
            format!(" ip ospf area 0\n ip ospf network {network}\n ip ospf retransmit-interval 1\n{timers}")
        }) + &format!(
            "router ospf\n ospf router-id {id}\n capability opaque\n mpls-te on\n mpls-te router-address {id}\n"
        );
        self.ospfds.insert(router, self.namespaces[&router].start("ospfd", &["-a"], &config));
    }

    fn serve(&self, builder: Builder) -> Server {
        self.namespaces[&11].inside(|| builder.args(["--ospf", "127.0.0.1:2607"]).start())
    }

    /// Asks over PCEP, for the routers of the path and its labels.
    fn path(&self, server: &Server, from: u8, to: u8) -> Option<(Vec<u8>, Vec<i16>)> {
        let [source, destination] = [from, to].map(|router| router_id(router).to_string());
        let reply = self.namespaces[&11].inside(|| server.peer().ask(&source, &destination));
        assert_eq!(reply.errors(), []);
        reply.has_path().then(|| (routers_of(from, reply.bodies(class::ERO)[0]), reply.labels()))
    }

    #[track_caller]
    fn wait_for_path(&self, server: &Server, routers: &[u8], label: Option<i16>) {
        let expected = Some((routers.to_vec(), label.map_or(Vec::new(), |label| vec![label; routers.len() - 1])));
        let mut last = None;
        wait_until(&format!("the path {expected:?}"), || {
            let path = self.path(server, routers[0], routers[routers.len() - 1]);
            if path != last {
                eprintln!("the path is now {path:?}");
                last = path;
            }
            last == expected
        });
    }

    fn wait_for_feed(&self, server: &Server, is_up: bool) {
        self.namespaces[&11].inside(|| server.wait_for_metric(FEED_UP, f64::from(is_up)));
    }
}

/// Follows the interface addresses of an ERO, each of which holds the two routers of its link.
fn routers_of(source: u8, mut ero: &[u8]) -> Vec<u8> {
    let mut routers = vec![source];
    while let Some(hop) = ero.get(1).and_then(|&length| ero.split_off(..usize::from(length))) {
        if let &[1, _, 10, one, other, ..] = hop {
            routers.push(one + other - routers[routers.len() - 1]);
        }
    }
    routers
}

/// A stanza of configuration for each interface of a router.
fn interfaces(router: u8, settings: impl Fn(u32, &str) -> String) -> String {
    let mut config = String::new();
    for (one, other, metric, network) in LINKS.into_iter().filter(|link| link.0 == router || link.1 == router) {
        writeln!(config, "interface to{}\n{}", one + other - router, settings(metric, network)).unwrap();
    }
    config
}

/// Names and a grid, which FRR cannot advertise.
fn static_ted() -> Value {
    let nodes = [EDGE, 11, 12, 13].map(|router| json!({"name": format!("R{router}"), "router_id": router_id(router)}));
    let links = LINKS.map(|(one, other, ..)| json!({"from": format!("R{one}"), "to": format!("R{other}")}));
    json!({"version": 1, "grid": {"type": "dwdm", "spacing_ghz": 50, "labels": "0..7"}, "nodes": nodes, "links": links})
}

fn edge_link(free: &str) -> Instance {
    let ends = addresses(&address(EDGE, 13), &address(13, EDGE));
    Instance::te(EDGE, 1, link_to(13, &[ends, metric(5), available(channels(free))]))
}

#[test]
#[ignore = "needs root and FRR"]
fn lightpaths_avoid_a_failed_link_and_a_wavelength_flooded_as_used() {
    let lab = Lab::start();
    let neighbour = Neighbour::start(&lab.namespaces[&EDGE], EDGE, address(EDGE, 13).parse().unwrap(), 13);
    neighbour.flood(edge_link("1..7"));
    let server = lab.serve(Server::builder().ted(&static_ted()));
    lab.wait_for_path(&server, &[EDGE, 13, 12, 11], Some(1));

    lab.namespaces[&12].ip("link set to13 down");
    lab.wait_for_path(&server, &[EDGE, 13, 11], Some(1));

    neighbour.flood(edge_link("2..7").version(2));
    lab.wait_for_path(&server, &[EDGE, 13, 11], Some(2));

    lab.namespaces[&12].ip("link set to13 up");
    lab.wait_for_path(&server, &[EDGE, 13, 12, 11], Some(2));

    neighbour.flood(edge_link("2..7").version(2).flushed());
    wait_until("the withdrawn link to go", || lab.path(&server, EDGE, 11).is_none());
}

#[test]
#[ignore = "needs root and FRR"]
fn packet_paths_outlast_the_feed_and_avoid_a_router_that_dies_without_a_word() {
    let mut lab = Lab::start();
    let server = lab.serve(Server::builder());
    lab.wait_for_path(&server, &[11, 12, 13], None);

    lab.ospfds.remove(&11);
    lab.wait_for_feed(&server, false);
    assert_eq!(lab.path(&server, 11, 13), Some((vec![11, 12, 13], vec![])));

    lab.start_ospfd(11);
    lab.wait_for_feed(&server, true);
    lab.wait_for_path(&server, &[11, 12, 13], None);

    lab.ospfds.remove(&12);
    lab.wait_for_path(&server, &[11, 13], None);
}

#[test]
#[ignore = "needs root and FRR"]
fn an_ospfd_that_hangs_counts_as_lost_until_it_answers_again() {
    let lab = Lab::start();
    let server = lab.serve(Server::builder().ted(&static_ted()));
    lab.wait_for_path(&server, &[11, 12, 13], Some(0));
    lab.ospfds[&11].signal("STOP");
    lab.wait_for_feed(&server, false);
    lab.ospfds[&11].signal("CONT");
    lab.wait_for_feed(&server, true);
}
