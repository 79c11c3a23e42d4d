//! `pce serve --ospf`, fed by FRR routers in network namespaces.
//!
//! Routers 11, 12 and 13 make a triangle, in which 11-12-13 costs less than 11-13. `pce` follows router 11.

#[path = "../../../ted-ingest/tests/ospf/lsas.rs"]
mod lsas;
mod neighbour;

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::frr_lab::{Daemon, Namespace};
use crate::live::lightpaths::{LIGHTPATHS, created, listed, remove};
use crate::replicas::programs::Nats;
use crate::support::wire::class;
use crate::support::{Builder, Server, wait_until};
use gmpls::{ConnectivityMatrix, LinkDirection, LinkSet, Links};
use lsas::{Instance, addresses, available, channels, field, link_to, metric, router_id, tlv};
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
        Self::with_addresses(|router, other| format!("{}/30", address(router, other)))
    }

    /// `address` gives the words that follow `ip addr add`, for a router's interface towards another.
    fn with_addresses(address: fn(u8, u8) -> String) -> Self {
        let namespaces = BTreeMap::from([EDGE, 11, 12, 13].map(|router| (router, Namespace::new())));
        for (one, other, ..) in LINKS {
            let [own, far] = [(one, other), (other, one)].map(|(a, b)| (format!("to{b}"), address(a, b)));
            namespaces[&one].connect((&own.0, &own.1), &namespaces[&other], (&far.0, &far.1));
            // Room for an LSA longer than ospfd's API carries.
            [(one, own.0), (other, far.0)]
                .iter()
                .for_each(|(router, end)| namespaces[router].ip(&format!("link set {end} mtu 4000")));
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

    fn ted(&self, server: &Server) -> Value {
        self.namespaces[&11].inside(|| server.get("/v1/ted").json())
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

#[test]
#[ignore = "needs root and FRR"]
fn an_ospfd_that_has_lost_its_neighbours_counts_as_lost_until_it_has_one() {
    let lab = Lab::start();
    let server = lab.serve(Server::builder());
    lab.wait_for_path(&server, &[11, 12, 13], None);
    ["to12", "to13"].iter().for_each(|interface| lab.namespaces[&11].ip(&format!("link set {interface} down")));
    lab.wait_for_feed(&server, false);
    assert_eq!(lab.path(&server, 12, 13), Some((vec![12, 13], vec![])));
    lab.namespaces[&11].ip("link set to13 up");
    lab.wait_for_feed(&server, true);
    lab.wait_for_path(&server, &[11, 13], None);
}

#[test]
#[ignore = "needs root and FRR"]
fn unnumbered_links_that_borrow_the_loopbacks_address_carry_paths() {
    let lab = Lab::with_addresses(|router, _| format!("{}/32", router_id(router)));
    let server = lab.serve(Server::builder());
    wait_until("a path", || lab.path(&server, 11, 13).is_some());
    let ted = lab.ted(&server);
    assert!(ted["links"].as_array().unwrap().iter().all(|link| link["from_address"].is_null()), "{ted}");
}

#[test]
#[ignore = "needs root and FRR"]
fn an_lsa_too_long_for_the_api_is_a_lost_feed_and_no_partial_ted() {
    let lab = Lab::start();
    let neighbour = Neighbour::start(&lab.namespaces[&EDGE], EDGE, address(EDGE, 13).parse().unwrap(), 13);
    let port = |id| LinkSet::new(LinkDirection::Bidirectional, Links::Ids(vec![id])).unwrap();
    let lsa = |pairs: u32| {
        let pairs = (0..pairs).map(|index| (port(1), port(2 + index))).collect();
        Instance::te(EDGE, 1, tlv(5, &field(14, &ConnectivityMatrix { id: 1, switched: true, pairs })))
    };
    assert_eq!(lsa(91).to_bytes().len(), 1488);
    neighbour.flood(lsa(91));
    let server = lab.serve(Server::builder());
    wait_until("the matrix", || lab.ted(&server)["nodes"][0]["matrices"][0]["pairs"][90].is_object());

    neighbour.flood(lsa(92).version(2));
    let database =
        || lab.namespaces[&11].vtysh(&format!("show ip ospf database opaque-area adv-router {}", router_id(EDGE)));
    wait_until("the longer LSA", || database().contains("Length: 1504"));
    let server = lab.namespaces[&11].inside(|| Server::builder().args(["--ospf", "127.0.0.1:2607"]).start_unready());
    server.wait_for_log("an LSA of more than 1,488 bytes");
    lab.wait_for_feed(&server, false);
}

/// Adds a lightpath on the first server, and finds it in use on a second that has the same `keeping` flags.
fn lightpaths_are_kept(lab: &Lab, keeping: impl Fn() -> Builder, at_once: bool) {
    let start = || lab.serve(keeping().ted(&static_ted()));
    let (mut first, early) = (start(), at_once.then(start));
    lab.wait_for_path(&first, &[11, 12, 13], Some(0));
    let order = json!({"name": "x", "from": router_id(11), "to": router_id(13)});
    lab.namespaces[&11].inside(|| created(first.post(LIGHTPATHS, &order)));
    assert_eq!(lab.path(&first, 11, 13), Some((vec![11, 12, 13], vec![1, 1])));
    first.kill();

    let second = early.unwrap_or_else(start);
    lab.wait_for_path(&second, &[11, 12, 13], Some(1));
    lab.namespaces[&12].ip("link set to13 down");
    lab.wait_for_path(&second, &[11, 13], Some(0));
    lab.namespaces[&11].inside(|| assert_ne!(listed(&second, ""), ["x up"]));
    lab.namespaces[&12].ip("link set to13 up");
    lab.namespaces[&11].inside(|| {
        wait_until("the lightpath to mend", || listed(&second, "") == ["x up"]);
        assert_eq!(remove(&second, "x").status, 200);
    });
    lab.wait_for_path(&second, &[11, 12, 13], Some(0));
}

#[test]
#[ignore = "needs root and FRR"]
fn lightpaths_outlast_news_and_a_restart() {
    let directory = tempfile::tempdir().unwrap();
    lightpaths_are_kept(
        &Lab::start(),
        || Server::builder().args(["--state-dir", directory.path().to_str().unwrap()]),
        false,
    );
}

#[test]
#[ignore = "needs root, FRR and nats-server"]
fn replicas_that_each_follow_ospf_share_their_lightpaths() {
    let lab = Lab::start();
    let nats = lab.namespaces[&11].inside(|| Nats::running(""));
    lightpaths_are_kept(&lab, || nats.replica(), true);
}
