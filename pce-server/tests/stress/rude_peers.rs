//! Peers that do not keep up their side. Each costs a bounded amount, and a bystander is served meanwhile.

use std::io::{ErrorKind, Write};

use crate::support::{Peer, Server, fresh_address, line_ted, wait_until, wire};
use crate::{A, C, open_files, peak_memory, refusals};

#[test]
fn a_peer_that_never_reads_is_held_back_and_then_dropped() {
    let config = "[peers.'127.2.0.1']\nkeepalive = 1\ndead_timer = 2";
    let server = Server::builder().ted(&line_ted()).config(config).start();
    let (mut bystander, before) = (server.peer(), peak_memory(&server));
    let mut deaf = Peer::connect_from([127, 2, 0, 1].into(), server.pcep).opened();
    let flood = std::thread::spawn(move || {
        let requests = wire::request(1, A, C).repeat(1000);
        (0..10_000).find_map(|_| deaf.stream.write_all(&requests).err())
    });
    wait_until("the server to drop the peer", || {
        assert!(bystander.ask(A, C).has_path());
        flood.is_finished()
    });
    let error = flood.join().unwrap().expect("the server took ten million requests");
    assert!(matches!(error.kind(), ErrorKind::ConnectionReset | ErrorKind::BrokenPipe), "{error}");
    assert_eq!(server.metric(r#"pce_sessions_closed_total{reason="stalled"}"#), Some(1.0));
    assert!(peak_memory(&server) - before < 16);
}

#[test]
fn a_peer_that_sends_a_byte_at_a_time_delays_nobody_and_is_answered() {
    let server = Server::builder().ted(&line_ted()).start();
    let (mut slow, mut bystander) = (server.peer(), server.peer());
    for byte in wire::request(1, A, C) {
        slow.send(&[byte]);
        assert!(bystander.ask(A, C).has_path());
    }
    assert!(slow.expect(wire::PCREP).has_path());
}

#[test]
fn bytes_that_never_make_a_message_do_not_keep_a_session_alive() {
    let server = Server::builder().start();
    let mut slow = Peer::connect(server.pcep);
    slow.open_with(&wire::open(1, 2));
    slow.send(&[0x20, wire::PCREQ, 0xff, 0xfc]);
    wait_until("the DeadTimer", || {
        let _ = slow.stream.write_all(&[0]);
        server.metric(r#"pce_sessions_closed_total{reason="dead_timer"}"#) == Some(1.0)
    });
}

#[test]
fn a_peer_that_never_sends_open_cannot_fill_the_server() {
    let server = Server::builder().ted(&line_ted()).args(["--max-sessions", "100"]).start();
    let (address, before) = (fresh_address(), open_files(&server));
    let mute: Vec<_> = (0..200).map(|_| Peer::connect_from(address, server.pcep)).collect();
    wait_until("all but one to be refused", || {
        refusals(&server, "second_session") + refusals(&server, "session_limit") >= mute.len() - 64
    });
    assert!(open_files(&server) <= before + 100);
    assert!(server.peer().ask(A, C).has_path());
    wait_until("one connection to be left", || open_files(&server) <= before + 1);
}

#[test]
fn a_peer_that_reconnects_in_a_loop_is_never_refused_and_leaves_nothing_behind() {
    let server = Server::builder().ted(&line_ted()).start();
    let (mut bystander, address) = (server.peer(), fresh_address());
    let (files, memory) = (open_files(&server), peak_memory(&server));
    for round in 0..1000 {
        let mut peer = Peer::connect_from(address, server.pcep).opened();
        peer.send(&[wire::request(1, A, C), wire::close()][round % 2]);
        if round % 50 == 0 {
            assert!(bystander.ask(A, C).has_path());
        }
    }
    wait_until("its sockets to close", || open_files(&server) <= files);
    assert!(peak_memory(&server) - memory < 8);
    assert_eq!(server.metric("pce_sessions_opened_total"), Some(1001.0));
    assert!(server.log().contains("too many sessions to log each"));
}
