//! One session for each address.

use crate::support::{Peer, Server, fresh_address, line_ted, slow_batch, slow_server, wire};

#[test]
fn a_second_session_is_refused_and_the_first_goes_on() {
    let server = Server::builder().ted(&line_ted()).start();
    let mut first = server.peer();
    let mut second = Peer::connect_from(first.address(), server.pcep);
    second.send(&wire::open(0, 0));
    assert_eq!(second.expect(wire::PCERR).errors(), [(9, 1)]);
    assert_eq!(second.next_frame(), None);
    assert!(first.ask("10.0.0.1", "10.0.0.3").has_path());
    assert_eq!(server.metric(r#"pce_connections_refused_total{reason="second_session"}"#), Some(1.0));
}

#[test]
fn a_peer_that_said_close_is_taken_again_before_its_old_socket_closes() {
    let server = Server::builder().ted(&line_ted()).start();
    let mut old = server.peer();
    old.send(&wire::close());
    assert!(Peer::connect_from(old.address(), server.pcep).opened().ask("10.0.0.1", "10.0.0.3").has_path());
    assert_eq!(server.metric(r#"pce_sessions_closed_total{reason="peer"}"#), Some(1.0));
}

#[test]
fn a_peer_that_left_while_it_was_held_back_is_taken_again() {
    let (server, address) = (slow_server().start(), fresh_address());
    let mut old = Peer::connect_from(address, server.pcep).opened();
    old.send(&slow_batch(2500));
    while old.receive().kind() != wire::PCNTF {}
    drop(old);
    assert!(Peer::connect_from(address, server.pcep).opened().ask("10.0.0.1", "10.0.0.2").has_path());
    assert!(server.metric(r#"pce_requests_total{outcome="cancelled"}"#) > Some(2000.0));
    assert_eq!(server.metric("pce_queued_requests"), Some(0.0));
    assert_eq!(server.metric("pce_overloaded_sessions"), Some(0.0));
}

#[test]
fn a_connection_that_never_opens_does_not_keep_its_address() {
    let server = Server::builder().ted(&line_ted()).start();
    let mut silent = Peer::connect(server.pcep);
    silent.expect(wire::OPEN);
    crate::support::wait_until("the address to be free", || {
        Peer::connect_from(silent.address(), server.pcep).receive().kind() == wire::OPEN
    });
    assert_eq!(silent.expect(wire::PCERR).errors(), [(1, 2)]);
}
