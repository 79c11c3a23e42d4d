//! HTTP clients that are slow, silent or greedy.

use std::io::{ErrorKind, Read, Write};
use std::net::TcpStream;
use std::thread;
use std::time::Duration;

use serde_json::json;

use super::network::*;
use crate::support::{PATIENCE, Server, connect_from, fresh_address, wait_until};

const HEALTH: &[u8] = b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n";

fn connect(server: &Server) -> TcpStream {
    let stream = TcpStream::connect(server.http).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream
}

fn head(path: &str, framing: &str) -> String {
    format!("POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n{framing}\r\n\r\n")
}

/// All that comes until the server closes the connection.
#[track_caller]
fn until_closed(mut stream: &TcpStream) -> String {
    let mut bytes = Vec::new();
    if let Err(error) = stream.read_to_end(&mut bytes) {
        assert_eq!(error.kind(), ErrorKind::ConnectionReset);
    }
    String::from_utf8(bytes).unwrap()
}

fn is_open(stream: &TcpStream) -> bool {
    stream.set_nonblocking(true).unwrap();
    stream.peek(&mut [0]).is_err_and(|error| error.kind() == ErrorKind::WouldBlock)
}

#[track_caller]
fn assert_serves(server: &Server) {
    acknowledged(server.post(CHANGES, &occupy(0)));
    assert_eq!(server.post("/v1/paths", &json!({"from": "A", "to": "C"})).status, 200);
    assert_eq!(state(server).1, [0]);
    assert_eq!(label(&mut server.peer()), Some(1));
}

#[test]
fn silent_stalled_and_dripping_clients_are_dropped_and_delay_nobody() {
    let server = Server::builder().ted(&dark()).start();
    let (silent, mut stalled, mut dripping) = (connect(&server), connect(&server), connect(&server));
    stalled.write_all((head(CHANGES, "Content-Length: 100") + "{").as_bytes()).unwrap();
    dripping.write_all(b"GET /healthz HTTP/1.1\r\nX: ").unwrap();
    assert_serves(&server);

    wait_until("the dripping client to be dropped", || {
        thread::sleep(Duration::from_millis(200));
        dripping.write_all(b"x").is_err()
    });
    assert_eq!(until_closed(&silent), "");
    assert!(until_closed(&stalled).starts_with("HTTP/1.1 408"));
}

#[test]
fn a_client_that_never_reads_is_not_read_either_and_delays_nobody() {
    let server = Server::builder().ted(&dark()).start();
    let mut deaf = connect(&server);
    deaf.set_write_timeout(Some(Duration::from_millis(500))).unwrap();
    let requests = "GET /v1/ted HTTP/1.1\r\nHost: localhost\r\n\r\n".repeat(25_000);
    assert!((0..100).any(|_| deaf.write_all(requests.as_bytes()).is_err()), "the server took 100 MB of requests");
    assert_serves(&server);
}

#[test]
fn a_client_with_too_many_connections_loses_its_own() {
    let server = Server::builder().ted(&dark()).start();
    let mut quiet = connect_from(fresh_address(), server.http).unwrap();
    quiet
        .write_all(b"GET /v1/status?version=1&wait=60 HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n")
        .unwrap();
    // A long poll is not idle, so only the limit on connections can end it.
    let open_one = |_| {
        let mut stream = connect(&server);
        stream.write_all(b"GET /v1/status?version=1&wait=60 HTTP/1.1\r\nHost: localhost\r\n\r\n").unwrap();
        stream
    };
    let greedy: Vec<_> = (0..400).map(open_one).collect();
    wait_until("the excess to be closed", || greedy.iter().filter(|stream| is_open(stream)).count() < 256);
    assert_serves(&server);
    assert!(until_closed(&quiet).starts_with("HTTP/1.1 200"));
}

#[test]
fn a_client_that_reconnects_in_a_loop_leaves_nothing_behind() {
    let server = Server::builder().ted(&dark()).descriptors(1024).start();
    for _ in 0..2000 {
        let mut stream = connect(&server);
        stream.write_all(HEALTH).unwrap();
        stream.read_exact(&mut [0]).unwrap();
    }
    assert_serves(&server);
}

#[test]
fn bodies_and_heads_over_their_limits_are_refused() {
    let server = Server::builder().ted(&dark()).start();
    let answer = |request: String| {
        let mut stream = connect(&server);
        // The server may close before it has read all.
        let _ = stream.write_all(request.as_bytes());
        until_closed(&stream)
    };
    assert!(answer(head(CHANGES, "Content-Length: 99999999999")).starts_with("HTTP/1.1 413"));
    let chunk = format!("40001\r\n{}", " ".repeat(0x40001));
    assert!(answer(head("/v1/paths", "Transfer-Encoding: chunked") + &chunk).starts_with("HTTP/1.1 413"));
    assert!(answer(format!("GET /healthz HTTP/1.1\r\nX: {}", "x".repeat(256 << 10))).starts_with("HTTP/1.1 431"));
    assert_serves(&server);
}
