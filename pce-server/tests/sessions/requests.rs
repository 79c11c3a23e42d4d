//! Requests and timers within a session.

use std::collections::BTreeSet;

use crate::support::wire::{self, class};
use crate::support::{Peer, Server, line_ted, slow_batch, slow_server};

#[test]
fn each_pipelined_request_is_answered_once_by_either_engine() {
    for engine in ["fast", "layered"] {
        let server = Server::builder().ted(&line_ted()).args(["--engine", engine]).start();
        let mut peer = server.peer();
        peer.send(&(1..=1000).flat_map(|id| wire::request(id, "10.0.0.1", "10.0.0.3")).collect::<Vec<_>>());
        let replies: Vec<_> = (0..1000).map(|_| peer.expect(wire::PCREP)).collect();
        assert!(replies.iter().all(|reply| reply.labels() == [0, 0]));
        assert!(replies.iter().map(wire::Frame::request_id).collect::<BTreeSet<_>>().into_iter().eq(1..=1000));
        peer.send(&wire::close());
        assert_eq!(peer.rest(), []);
    }
}

#[test]
fn a_cancelled_request_is_not_computed() {
    let server = slow_server().start();
    let mut peer = server.peer();
    let mut cancel = vec![wire::optional_object(class::NOTIFICATION, &[0, 0, 1, 1])];
    cancel.extend((500..1000_u32).map(|id| wire::optional_object(class::RP, &[[0; 4], id.to_be_bytes()].concat())));
    peer.send(&[slow_batch(1000), wire::message(wire::PCNTF, &cancel)].concat());
    server.wait_for_metric(r#"pce_requests_total{outcome="cancelled"}"#, 500.0);
    let queued = server.metric("pce_queued_requests").unwrap();
    assert!(queued <= 500.0, "{queued}");
    assert_eq!(peer.expect(wire::PCREP).request_id(), 1);
}

#[test]
fn a_set_that_stays_incomplete_is_refused_at_the_sync_timer() {
    let server = Server::builder().ted(&line_ted()).config("[defaults]\nsync_timer = '50ms'").start();
    let mut peer = server.peer();
    let set = wire::object(class::SVEC, &[0, 0, 0, 0, 0, 0, 0, 8, 0, 0, 0, 9]);
    peer.send(&wire::message(wire::PCREQ, &[set, wire::rp(8, 0), wire::end_points("10.0.0.1", "10.0.0.3")]));
    assert_eq!(peer.expect(wire::PCERR).errors()[0].0, 7);
}

#[test]
fn keepalives_go_on_while_every_thread_computes() {
    let server = slow_server().args(["--keepalive", "1"]).start();
    (0..3).for_each(|_| server.peer().flood(slow_batch(2500)));
    assert_eq!(server.peer().next_frame().unwrap().kind(), wire::KEEPALIVE);
    assert!(server.metric("pce_queued_requests") > Some(0.0));
}

#[test]
fn a_silent_peer_is_closed_at_its_dead_timer_unless_it_is_held_back() {
    let server = slow_server().args(["--max-queued", "1000"]).start();
    let [mut held_back, mut silent] = [(); 2].map(|()| Peer::connect(server.pcep));
    held_back.open_with(&wire::open(1, 3));
    let address = held_back.address();
    held_back.flood(slow_batch(2500));
    silent.open_with(&wire::open(1, 4));
    assert_eq!(silent.expect(wire::CLOSE).close_reason(), Some(2));
    server.wait_for_metric(r#"pce_sessions_closed_total{reason="dead_timer"}"#, 1.0);
    assert_eq!(server.get("/v1/sessions").json()["sessions"][0]["peer"], address.to_string());
}

#[test]
fn an_ipv4_peer_of_an_ipv6_socket_is_known_by_its_ipv4_address() {
    let server = Server::builder().ted(&line_ted()).args(["--listen", "[::ffff:127.0.0.1]:0"]).start();
    let mut peer = Peer::connect(([127, 0, 0, 1], server.pcep.port()).into()).opened();
    assert!(peer.ask("10.0.0.1", "10.0.0.3").has_path());
    assert!(server.get("/v1/sessions").body.contains(&format!("\"{}\"", peer.address())));
}
