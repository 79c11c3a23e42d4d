use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

use crate::live::network::{CHANGES, occupy};
use crate::support::wire::Frame;
use crate::support::{PATIENCE, Server, line_ted, pce, slow_batch, slow_request, slow_server, wait_until, wire};

const UNAVAILABLE: u32 = 1;

#[test]
fn the_built_in_network_answers_the_line_that_is_logged() {
    let server = Server::builder().start();
    let log = server.log();
    let line = log.split_once("try: pce ").unwrap().1.lines().next().unwrap();
    let run = pce(line.split(' '));
    assert_eq!(run.code, Some(0), "{run:?}");
    assert!(run.stdout.contains("Princeton"), "{run:?}");
}

#[test]
fn a_port_in_use_is_one_plain_line() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap().to_string();
    for flag in ["--listen", "--http"] {
        let log = Server::builder().args([flag, &address]).fail();
        assert_eq!(log.lines().count(), 1, "{log}");
        assert!(log.starts_with("error: ") && log.contains(&address) && log.contains("in use"), "{log}");
    }
}

#[test]
fn a_bad_ted_starts_no_server() {
    let mut ted = line_ted();
    ted["links"][1]["to"] = "Z".into();
    let log = Server::builder().ted(&ted).fail();
    assert!(log.contains("ted.json") && log.contains("links[1].to") && !log.contains("listening"), "{log}");
}

#[test]
fn the_log_can_be_json() {
    let server = Server::builder().args(["--json"]).start();
    let peer = server.peer();
    server.wait_for_log("session up\"");
    let lines: Vec<serde_json::Value> = server.log().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(lines.last().unwrap()["peer"], peer.address().to_string());
}

#[test]
fn a_signal_to_stop_sends_close_to_every_peer() {
    for signal in ["TERM", "INT"] {
        let mut server = Server::builder().start();
        let peers: Vec<_> = (0..20).map(|_| server.peer()).collect();
        server.signal(signal);
        for mut peer in peers {
            assert_eq!(peer.expect(wire::CLOSE).close_reason(), Some(1));
            assert_eq!(peer.next_frame(), None);
        }
        assert_eq!(server.wait().code(), Some(0));
    }
}

#[test]
fn requests_that_wait_at_sigterm_are_answered_before_the_close() {
    let mut server = slow_server().args(["--drain", "1h"]).start();
    let mut peer = server.peer();
    peer.send(&slow_batch(40));
    peer.expect(wire::PCREP);
    server.signal("TERM");
    let rest = peer.rest();
    assert_eq!(rest.iter().filter(|frame| frame.has_path()).count(), 39);
    assert_eq!(rest.last().unwrap().close_reason(), Some(1));
    assert_eq!(server.wait().code(), Some(0));
}

#[test]
fn what_the_drain_has_no_time_for_is_answered_as_unavailable() {
    let server = slow_server().args(["--drain", "0s"]).start();
    let mut peer = server.peer();
    peer.send(&slow_batch(1000));
    peer.expect(wire::PCREP);
    server.signal("TERM");
    let rest = peer.rest();
    assert!(rest.iter().any(|frame| frame.no_path() == Some(UNAVAILABLE)));
    assert_eq!(rest.iter().filter(|frame| frame.kind() == wire::PCREP).count(), 999);
    assert_eq!(rest.last().unwrap().close_reason(), Some(1));
}

#[test]
fn so_is_what_an_overloaded_session_had_not_yet_read() {
    let server = slow_server().args(["--drain", "0s", "--max-queued", "1"]).start();
    let mut peer = server.peer();
    peer.send(&(1..=500).flat_map(|id| wire::message(wire::PCREQ, &[slow_request(id, 0)])).collect::<Vec<_>>());
    server.signal("TERM");
    let rest = peer.rest();
    let answered: BTreeSet<_> =
        rest.iter().filter(|frame| frame.kind() == wire::PCREP).map(Frame::request_id).collect();
    assert_eq!(answered.len(), 500);
    assert_eq!(rest.last().unwrap().close_reason(), Some(1));
}

/// An HTTP request that the server has begun to read, and that lacks its body.
fn begin(server: &Server, path: &str, body: &str) -> BufReader<TcpStream> {
    let mut stream = BufReader::new(TcpStream::connect(server.http).unwrap());
    stream.get_ref().set_read_timeout(Some(PATIENCE)).unwrap();
    let headers = format!("Host: {}\r\nContent-Type: application/json\r\nContent-Length: {}", server.http, body.len());
    write!(stream.get_mut(), "POST {path} HTTP/1.1\r\n{headers}\r\nExpect: 100-continue\r\n\r\n").unwrap();
    assert_eq!(status(&mut stream), "100");
    stream
}

fn status(stream: &mut impl BufRead) -> String {
    stream.lines().find_map(|line| Some(line.unwrap().strip_prefix("HTTP/1.1 ")?[..3].to_owned())).unwrap()
}

#[test]
fn http_requests_under_way_have_all_of_the_drain_and_are_then_refused() {
    let requests = [("/v1/paths", r#"{"from": "A", "to": "C"}"#.to_owned()), (CHANGES, occupy(0).to_string())];
    for (drain, expected) in [("1h", ["200", "200"]), ("0s", ["503", "504"])] {
        let mut server = Server::builder().ted(&line_ted()).args(["--drain", drain]).start();
        let mut streams = requests.each_ref().map(|(path, body)| begin(&server, path, body));
        server.signal("TERM");
        if drain == "1h" {
            // Longer than the grace for sending the last answers.
            std::thread::sleep(Duration::from_millis(2500));
            for (stream, (_, body)) in streams.iter_mut().zip(&requests) {
                stream.get_mut().write_all(body.as_bytes()).unwrap();
            }
        }
        assert_eq!(streams.each_mut().map(status), expected);
        assert_eq!(server.wait().code(), Some(0));
    }
}

#[test]
fn a_draining_server_is_unready_takes_no_peer_and_obeys_a_second_signal() {
    let mut server =
        Server::builder().ted(&line_ted()).config("[defaults]\nsync_timer = '1h'\n[pcep]\ndrain = '1h'").start();
    let mut peer = server.peer();
    // A synchronised set whose second member never comes keeps the session busy.
    let set = wire::object(wire::class::SVEC, &[0, 0, 0, 0, 0, 0, 0, 8, 0, 0, 0, 9]);
    peer.send(&wire::message(wire::PCREQ, &[set, wire::rp(8, 0), wire::end_points("10.0.0.1", "10.0.0.3")]));
    assert!(peer.ask("10.0.0.1", "10.0.0.3").has_path());

    server.signal("TERM");
    wait_until("/readyz to fail", || server.get("/readyz").status == 503);
    assert_eq!(server.get("/healthz").status, 200);
    assert!(TcpStream::connect(server.pcep).is_err());
    assert!(peer.ask("10.0.0.1", "10.0.0.3").has_path());
    server.signal("TERM");
    assert_eq!(server.wait().code(), Some(0));
}

#[test]
fn a_server_without_a_ted_yet_says_that_it_is_unavailable() {
    let silent_ospfd = TcpListener::bind("127.0.0.1:0").unwrap();
    let server = Server::builder().args(["--ospf", &silent_ospfd.local_addr().unwrap().to_string()]).start_unready();
    assert_eq!(server.peer().ask("10.0.0.1", "10.0.0.3").no_path(), Some(UNAVAILABLE));
    assert_eq!(server.metric(r#"pce_requests_total{outcome="unavailable"}"#), Some(1.0));
}
