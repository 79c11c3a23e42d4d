//! `--hold`.

use std::sync::Barrier;
use std::thread;

use serde_json::json;

use super::network::*;
use crate::support::{Server, wait_until, wire};

fn holding(time: &str) -> Server {
    Server::builder().ted(&dark()).args(["--hold", time]).start()
}

#[test]
fn without_it_two_requests_get_the_same_wavelength() {
    let server = Server::builder().ted(&dark()).start();
    assert_eq!([label(&mut server.peer()), label(&mut server.peer())], [Some(0), Some(0)]);
}

#[test]
fn ninety_six_routers_at_once_get_different_wavelengths_and_the_next_gets_none() {
    let (server, start) = (holding("1h"), Barrier::new(96));
    let mut labels: Vec<_> = thread::scope(|scope| {
        let ask = |mut peer| {
            let start = &start;
            scope.spawn(move || {
                start.wait();
                label(&mut peer)
            })
        };
        let peers: Vec<_> = (0..96).map(|_| server.peer()).collect();
        let askers: Vec<_> = peers.into_iter().map(ask).collect();
        askers.into_iter().map(|asker| asker.join().unwrap()).collect()
    });
    labels.sort();
    assert_eq!(labels, (0..96).map(Some).collect::<Vec<_>>());
    assert!(server.peer().ask(A, C).no_path().is_some());
    assert_eq!(server.metric("pce_ted_holds"), Some(96.0));
    assert_eq!(state(&server), (1, vec![]));
}

#[test]
fn pipelined_requests_get_different_wavelengths() {
    let server = holding("1h");
    let mut peer = server.peer();
    peer.send(&(1..=97).flat_map(|id| wire::request(id, A, C)).collect::<Vec<_>>());
    let replies: Vec<_> = (0..97).map(|_| peer.expect(wire::PCREP)).collect();
    let mut labels: Vec<_> = replies.iter().filter(|reply| reply.has_path()).map(|reply| reply.labels()[0]).collect();
    labels.sort();
    assert_eq!(labels, (0..96).collect::<Vec<_>>());
}

#[test]
fn a_hold_ends_when_its_time_has_passed() {
    let server = holding("100ms");
    let mut peer = server.peer();
    assert_eq!(label(&mut peer), Some(0));
    wait_until("the hold to end", || server.metric("pce_ted_holds") == Some(0.0));
    assert_eq!(label(&mut peer), Some(0));
}

#[test]
fn a_hold_outlives_other_changes_and_ends_when_the_ted_catches_up() {
    let server = holding("1h");
    let mut peer = server.peer();
    assert_eq!(label(&mut peer), Some(0));
    acknowledged(server.http("PUT", "/v1/ted", &[], &line(json!(50)).to_string()));
    assert_eq!(label(&mut peer), Some(1));
    acknowledged(server.post(CHANGES, &occupy(0)));
    acknowledged(server.post(CHANGES, &release(0)));
    assert_eq!([label(&mut peer), label(&mut peer)], [Some(0), Some(2)]);
}

#[test]
fn http_holds_its_answers_unless_told_not_to() {
    let server = holding("1h");
    let query = json!({"from": "A", "to": "C"});
    assert_eq!(server.post("/v1/paths?hold=false", &query).status, 200);
    assert_eq!(label(&mut server.peer()), Some(0));
    assert_eq!(server.post("/v1/paths", &query).status, 200);
    assert_eq!(label(&mut server.peer()), Some(2));
}
