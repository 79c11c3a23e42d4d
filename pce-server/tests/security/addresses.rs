//! The allow-list, and the PROXY protocol.

use super::{A, C, wait_for_refusals};
use crate::support::wire::{self, class};
use crate::support::{Peer, Server, line_ted};

const BALANCER: [u8; 4] = [127, 9, 0, 1];
const BEHIND_A_BALANCER: &str = r#"
    [pcep]
    allow = ["192.0.2.0/24", "127.1.0.0/16"]
    proxy_from = ["127.9.0.1"]
    [peers."192.0.2.7"]
    keepalive = 7
"#;

fn text_header(source: &str) -> Vec<u8> {
    format!("PROXY TCP4 {source} 192.0.2.100 4189 4189\r\n").into()
}

fn binary_header(command: u8, source: [u8; 4]) -> Vec<u8> {
    [&b"\r\n\r\n\0\r\nQUIT\n"[..], &[command, 0x11, 0, 12], &source, &[192, 0, 2, 100, 16, 93, 16, 93]].concat()
}

fn through_balancer(server: &Server, header: &[u8]) -> Peer {
    let mut peer = Peer::connect_from(BALANCER.into(), server.pcep);
    peer.send(header);
    peer
}

#[test]
fn an_address_off_the_list_is_dropped_logged_and_counted() {
    let server = Server::builder().ted(&line_ted()).args(["--allow", "192.0.2.1,127.1.0.0/16"]).start();
    let mut good = server.peer();
    assert_eq!(Peer::connect_from([127, 2, 0, 1].into(), server.pcep).rest(), []);
    wait_for_refusals(&server, "not_allowed", 1);
    assert!(server.log().contains("not on the allow-list peer=127.2.0.1"));
    assert!(good.ask(A, C).has_path());
}

#[test]
fn peers_behind_one_balancer_keep_their_own_sessions_and_settings() {
    let server = Server::builder().ted(&line_ted()).config(BEHIND_A_BALANCER).start();
    let mut peers =
        [(text_header("192.0.2.7"), 7), (binary_header(0x21, [192, 0, 2, 8]), 30)].map(|(header, period)| {
            let mut peer = through_balancer(&server, &[]);
            // One segment holds both, as it may from a balancer.
            assert_eq!(peer.open_with(&[header, wire::open(0, 0)].concat()).bodies(class::OPEN)[0][1], period);
            peer
        });
    assert!(peers.iter_mut().all(|peer| peer.ask(A, C).has_path()));
    let sessions = &server.get("/v1/sessions").json()["sessions"];
    assert_eq!([&sessions[0]["peer"], &sessions[1]["peer"]], ["192.0.2.7", "192.0.2.8"]);
    assert!(server.peer().ask(A, C).has_path());
}

#[test]
fn the_allow_list_holds_behind_a_balancer() {
    let server = Server::builder().config(BEHIND_A_BALANCER).start();
    assert_eq!(through_balancer(&server, &text_header("198.51.100.1")).rest(), []);
    wait_for_refusals(&server, "not_allowed", 1);
}

#[test]
fn a_header_from_any_other_address_is_not_believed() {
    let server = Server::builder().config(BEHIND_A_BALANCER).start();
    let mut peer = Peer::connect(server.pcep);
    peer.send(&[text_header("192.0.2.7"), wire::open(0, 0)].concat());
    assert_eq!(peer.rest().iter().map(wire::Frame::kind).collect::<Vec<_>>(), [wire::OPEN, wire::PCERR]);
    assert!(!server.log().contains("192.0.2.7"));
}

#[test]
fn a_balancer_must_send_a_header_but_may_check_health() {
    let server = Server::builder().config(BEHIND_A_BALANCER).start();
    drop(through_balancer(&server, &[]));
    for header in [binary_header(0x20, [0; 4]), text_header("127.9.0.1"), wire::open(0, 0), text_header("nonsense")] {
        assert_eq!(through_balancer(&server, &header).rest(), []);
    }
    wait_for_refusals(&server, "proxy", 2);
    wait_for_refusals(&server, "not_allowed", 0);
}
