//! `pce serve --bgp-ls`, with peers that play bytes, and with gobgpd.

mod changes;
mod gobgpd;
mod published;
pub mod wire;

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

use serde_json::{Value, json};
use wire::*;

use crate::live::lightpaths::{LIGHTPATHS, created};
use crate::live::url::{Site, document};
use crate::support::wire::class;
use crate::support::{Builder, Server, pce, wait_until};

const FEED_UP: &str = "pce_ted_feed_up";

/// Waits until PCEP gives a path from R1 to R3 with these links, each by its two routers.
#[track_caller]
fn wait_for_path(server: &Server, links: &[[u8; 2]]) {
    wait_until(&format!("the path {links:?}"), || {
        let (reply, mut found) = (server.peer().ask("10.0.0.1", "10.0.0.3"), Vec::new());
        let mut ero = reply.bodies(class::ERO).first().copied().unwrap_or_default();
        while let Some(hop) = ero.get(1).and_then(|&length| ero.split_off(..usize::from(length))) {
            found.extend(if let &[1, _, 10, one @ 1..=9, other, ..] = hop { Some([one, other]) } else { None });
        }
        found.dedup();
        found == links
    });
}

struct Player(TcpListener);

impl Player {
    fn new() -> Self {
        Self(TcpListener::bind("127.0.0.1:0").unwrap())
    }

    fn feeding(&self, builder: Builder) -> Builder {
        builder.args(["--bgp-ls", &self.0.local_addr().unwrap().to_string()])
    }

    fn accept(&self, first: &[u8]) -> TcpStream {
        let (mut session, _) = self.0.accept().unwrap();
        session.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
        session.write_all(first).unwrap();
        session
    }

    fn accept_with_table(&self) -> TcpStream {
        self.accept(&[greeting(), triangle(), withdraw(&[])].concat())
    }
}

/// The type and the body of each message, until the session ends.
fn heard(mut session: TcpStream) -> Vec<(u8, Vec<u8>)> {
    let (mut header, mut all) = ([0; 19], Vec::new());
    while session.read_exact(&mut header).is_ok() {
        let mut body = vec![0; usize::from(u16::from_be_bytes([header[16], header[17]])) - 19];
        session.read_exact(&mut body).unwrap();
        all.push((header[18], body));
    }
    all
}

#[test]
fn it_is_ready_with_the_whole_table_and_outlasts_bad_messages() {
    let player = Player::new();
    let server = player.feeding(Server::builder()).start_unready();
    let mut session = player.accept(&[greeting(), withdraw(&[])].concat());
    assert_eq!(server.get("/readyz").status, 503, "an empty table is no network");
    session.write_all(&[triangle(), node_segment()].concat()).unwrap();
    server.wait_until_ready();
    wait_for_path(&server, &[[1, 2], [2, 3]]);

    let figures = [
        tlv(1092, &[0, 0, 5]),
        tlv(1093, &[0x10, 0]),
        tlv(1114, &[0x80, 0, 0, 9]),
        tlv(1173, &[0, 0, 0, 6, 0, 0, 0, 1]),
    ];
    let more =
        [tlv(1096, &[0, 0, 0, 7]), tlv(1090, &1.25e9f32.to_be_bytes()), tlv(1099, &[0x30, 0, 0, 0, 0, 0x5D, 0xC0])];
    session.write_all(&announce(&half(1, 3), &[figures.concat(), more.concat()].concat())).unwrap();
    wait_for_path(&server, &[[1, 3]]);
    let ted = server.get("/v1/ted").json();
    let link = ted["links"].as_array().unwrap().iter().find(|link| link["from"] == "R1" && link["to"] == "R3").unwrap();
    let keys = ["te_metric", "protection", "delay_us", "admin_groups", "srlgs", "reservable_gbps", "sid"];
    assert_eq!(json!(keys.map(|key| &link[key])), json!([5, ["one_plus_one"], 9, 6, [7], 10, 24000]));
    assert_eq!(ted["nodes"][2]["sid"], 16003);

    session.write_all(&announce(&half(3, 2), &tlv(1096, &[7]))).unwrap();
    server.wait_for_log("the link from 0000.0000.0003 to 0000.0000.0002: a malformed attribute is discarded");
    session.write_all(&withdraw(&half(3, 1))).unwrap();
    wait_for_path(&server, &[[1, 2], [2, 3]]);

    session.write_all(&withdraw(&half(1, 2)[..20])).unwrap();
    let heard = heard(session);
    assert_eq!(Vec::from_iter(heard.iter().map(|message| message.0)), [1, 4, 3], "OPEN, KEEPALIVE, NOTIFICATION");
    assert_eq!((&heard[0].1[1..3], &heard[2].1[..]), (&[0, 72][..], &[3, 1][..]));
    server.wait_for_metric(FEED_UP, 0.0);
    let status = server.get("/v1/status").json();
    assert_eq!((&status["ted"]["source"], &status["ted"]["feed_up"]), (&json!("bgp_ls"), &json!(false)));
    wait_for_path(&server, &[[1, 2], [2, 3]]);
}

#[test]
fn either_of_two_peers_is_enough_and_lightpaths_lie_on_the_file_and_the_feed() {
    let node = |n: u8| json!({"name": format!("site {n}"), "router_id": format!("10.0.0.{n}")});
    let grid = json!({"type": "dwdm", "spacing_ghz": 50, "labels": "4,5"});
    let base =
        json!({"version": 1, "grid": grid, "nodes": [node(1), node(3)], "links": [{"from": "site 1", "to": "site 3"}]});
    let (first, second) = (Player::new(), Player::new());
    let server = second.feeding(first.feeding(Server::builder().ted(&base))).start_unready();
    let (mut one, other) = (first.accept_with_table(), second.accept_with_table());
    server.wait_until_ready();
    let light = |name| {
        let order = json!({"name": name, "from": "site 1", "to": "site 3", "layer": "lsc"});
        created(server.post(LIGHTPATHS, &order))["paths"][0]["hops"][0]["label"]["n"].clone()
    };
    assert_eq!(light("x"), 4);
    wait_until("both peers", || server.log().matches("in step with").count() == 2);

    let cost = || server.post("/v1/paths", &json!({"from": "site 1", "to": "R2"})).json()["paths"][0]["cost"].clone();
    one.write_all(&metric(1, 2, 11)).unwrap();
    wait_until("the first peer's metric", || cost() == 11);
    drop(one);
    wait_until("the second peer's metric", || cost() == 10);
    assert_eq!((server.metric(FEED_UP), light("y")), (Some(1.0), json!(5)));
    drop(other);
    server.wait_for_metric(FEED_UP, 0.0);
}

#[test]
fn a_feed_waits_for_the_url_that_gives_its_spectrum() {
    let (site, player) = (Site::new(document(&json!({}))), Player::new());
    let server = site.feeding(player.feeding(Server::builder())).start_unready();
    wait_until("two tries", || server.metric("pce_ted_reload_failures_total") >= Some(2.0));
    player.0.set_nonblocking(true).unwrap();
    assert!(player.0.accept().is_err());
    player.0.set_nonblocking(false).unwrap();
    site.set(document(&crate::support::line_ted()));
    let _session = player.accept_with_table();
    server.wait_until_ready();
    assert_eq!(server.get("/v1/ted").json()["nodes"][0]["name"], "A");
}

#[test]
fn a_peer_without_link_state_or_one_that_falls_silent_is_told_so() {
    let player = Player::new();
    let server = player.feeding(Server::builder()).args(["--bgp-as", "4200000000"]).start_unready();
    let heard_after = |open: &[u8]| heard(player.accept(&message(1, open)));
    let plain = heard_after(&[4, 0, 72, 0, 0, 192, 0, 2, 2, 0]);
    assert_eq!((&plain[0].1[1..3], &plain[1]), (&23456u16.to_be_bytes()[..], &(3, vec![2, 7, 1, 4, 0x40, 4, 0, 71])));
    server.wait_for_log("does not offer the link-state");
    let silent = heard_after(&[4, 0, 72, 0, 3, 192, 0, 2, 2, 8, 2, 6, 1, 4, 0x40, 4, 0, 71]);
    assert!(silent.iter().filter(|message| message.0 == 4).count() >= 2);
    assert_eq!(silent.last(), Some(&(3, vec![4, 0])));
}

/// A pcap of raw IP, with segments of 100 bytes in the given order.
fn capture(stream: &[u8], order: impl Iterator<Item = usize>) -> Vec<u8> {
    let packets = order.flat_map(|index| {
        let data = stream.chunks(100).nth(index).unwrap();
        let (length, sequence) = (40 + data.len() as u32, (u32::MAX - 150).wrapping_add(100 * index as u32));
        let ip = [0x45, 0, 0, length as u8, 0, 0, 0, 0, 64, 6, 0, 0, 192, 0, 2, 1, 192, 0, 2, 2];
        let tcp =
            [&[0, 179, 200, 0][..], &sequence.to_be_bytes(), &[0, 0, 0, 0, 0x50, 0x10, 0, 0, 0, 0, 0, 0]].concat();
        [&[0, 0, length, length].map(u32::to_le_bytes).concat(), &ip[..], &tcp, data].concat()
    });
    [0xA1B2_C3D4, 0x4_0002, 0, 0, 65535, 101].into_iter().flat_map(u32::to_le_bytes).chain(packets).collect()
}

#[test]
fn a_capture_gives_what_its_messages_do_unless_it_lacks_some() {
    let (stream, file) = ([greeting(), triangle()].concat(), tempfile::NamedTempFile::new().unwrap());
    let import = |bytes: &[u8]| {
        std::fs::write(&file, bytes).unwrap();
        pce(["ted", "import", file.path().to_str().unwrap()])
    };
    let (ted, count) = (import(&stream).stdout, stream.len().div_ceil(100));
    assert_eq!(serde_json::from_str::<Value>(&ted).unwrap()["links"].as_array().unwrap().len(), 3);
    assert_eq!(import(&capture(&stream, [0, 2, 1].into_iter().chain(2..count))).stdout, ted);
    assert!(import(&capture(&stream, (0..count).filter(|&index| index != 3))).stderr.contains("lacks packets"));
    let late = import(&capture(&stream, 1..count));
    assert!(late.code == Some(0) && late.stderr.contains("before the capture began is left out"), "{late:?}");
    let again = [greeting(), metric(1, 2, 10), metric(2, 1, 10)].concat();
    let mut second = capture(&again, 0..again.len().div_ceil(100)).split_off(24);
    // Each packet has a header of 16 bytes, and then 20 of IP. The second session is to another port.
    second.chunks_mut(156).for_each(|packet| packet[38] += 1);
    assert_eq!(import(&[capture(&stream, 0..count), second].concat()).stdout, import(&again).stdout);
    let options = ted_ingest::ImportOptions::default();
    for at in 0..stream.len() {
        let mut damaged = stream.clone();
        damaged[at] ^= 0x41;
        assert!(ted_ingest::read(&damaged, &options).ok().is_none_or(|loaded| loaded.ted.links().len() <= 3));
    }
}
