//! More requests than the server can carry.

use std::io::Write;

use crate::support::{Server, line_ted, slow_batch, slow_request, slow_server, wait_until, wire};
use crate::{A, C, peak_memory};

const OVERLOADED: (u8, u8) = (2, 1);
const CLEARED: (u8, u8) = (2, 2);

fn one_by_one(count: u32) -> Vec<u8> {
    (1..=count).flat_map(|id| wire::message(wire::PCREQ, &[slow_request(id, 0)])).collect()
}

#[test]
fn ten_times_the_queue_is_announced_held_back_answered_whole_and_cleared() {
    let server = slow_server().args(["--max-queued", "256"]).start();
    let mut peer = server.peer();
    peer.send(&one_by_one(160));
    let (mut paths, mut news) = (0, Vec::new());
    while paths < 160 || news.last() != Some(&CLEARED) {
        let frame = peer.receive();
        paths += usize::from(frame.has_path());
        news.extend(frame.notifications());
        if paths % 16 == 0 {
            assert!(server.metric("pce_queued_requests") <= Some(16.0));
        }
    }
    assert!(news.chunks(2).all(|pair| pair == [OVERLOADED, CLEARED]), "{news:?}");
    assert_eq!(server.metric("pce_overloads_total"), Some(news.len() as f64 / 2.0));
    assert_eq!(server.metric("pce_overloaded_sessions"), Some(0.0));
}

#[test]
fn a_flood_of_cheap_requests_is_answered_whole_in_bounded_memory() {
    let server = Server::builder().ted(&line_ted()).start();
    let (mut peer, before) = (server.peer(), peak_memory(&server));
    let mut writer = peer.stream.try_clone().unwrap();
    std::thread::spawn(move || writer.write_all(&wire::request(1, A, C).repeat(30_000)));
    let replies = std::iter::repeat_with(|| peer.receive()).filter(|frame| frame.kind() != wire::PCNTF);
    assert!(replies.take(30_000).all(|reply| reply.has_path()));
    assert!(peak_memory(&server) - before < 16);
}

#[test]
fn a_quiet_peer_is_served_beside_many_greedy_ones_whose_queues_stay_bounded() {
    let server = slow_server().args(["--max-queued", "4096"]).start();
    let before = peak_memory(&server);
    (0..24).for_each(|_| server.peer().flood(one_by_one(1000)));
    wait_until("a full server", || server.metric("pce_queued_requests") >= Some(4000.0));

    // In order of arrival, it would wait for thousands of others each time.
    let (mut quiet, answered) = (server.peer(), || server.metric(r#"pce_requests_total{outcome="path"}"#).unwrap());
    let start = answered();
    for id in 1..=5 {
        quiet.send(&wire::message(wire::PCREQ, &[slow_request(id, 0)]));
        assert!(quiet.receive().has_path());
    }
    assert!(answered() - start < 1000.0);
    assert!(server.metric("pce_queued_requests") <= Some(4096.0 + 24.0 * 16.0));
    assert!(peak_memory(&server) - before < 32);
}

#[test]
fn a_peers_requests_are_computed_by_priority() {
    let server = slow_server().start();
    let mut peer = server.peer();
    let priorities = [1, 0, 3, 7, 1, 7, 5];
    peer.send(&wire::message(
        wire::PCREQ,
        &(1..).zip(priorities).map(|(id, p)| slow_request(id, p)).collect::<Vec<_>>(),
    ));
    assert_eq!(priorities.map(|_| peer.expect(wire::PCREP).request_id()), [4, 6, 7, 3, 1, 5, 2]);
}

#[test]
fn what_one_message_holds_beyond_the_ceiling_is_answered_as_unavailable() {
    let server = slow_server().args(["--max-queued", "4"]).start();
    let mut peer = server.peer();
    peer.send(&slow_batch(100));
    let replies: Vec<_> =
        std::iter::repeat_with(|| peer.receive()).filter(|f| f.kind() == wire::PCREP).take(100).collect();
    assert_eq!(replies.iter().filter(|reply| reply.has_path()).count(), 32);
    assert_eq!(replies.iter().filter(|reply| reply.no_path() == Some(1)).count(), 68);
}
