//! Three replicas behind HAProxy, while things break.

use std::io::{self, Write};
use std::net::{IpAddr, SocketAddr};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::thread;
use std::time::Duration;

use super::programs::{HaProxy, Nats};
use crate::live::network::*;
use crate::support::{Peer, Server, connect_from, fresh_address, try_http, wait_for, wait_until, wire};

const ROUTERS: usize = 36;

/// Asks one request after another, and repeats a request whose connection broke.
struct Router {
    address: IpAddr,
    answers: AtomicU64,
    sessions: AtomicU64,
}

impl Router {
    fn run(&self, pce: SocketAddr, stop: &AtomicBool) {
        while !stop.load(SeqCst) && self.converse(pce, stop).is_err() {
            thread::sleep(Duration::from_millis(50));
        }
    }

    fn converse(&self, pce: SocketAddr, stop: &AtomicBool) -> io::Result<()> {
        let mut peer = Peer { stream: connect_from(self.address, pce)? };
        peer.stream.write_all(&[wire::open(0, 0), wire::message(wire::KEEPALIVE, &[])].concat())?;
        while peer.try_frame()?.kind() != wire::KEEPALIVE {}
        self.sessions.fetch_add(1, SeqCst);
        while !stop.load(SeqCst) {
            let id = self.answers.load(SeqCst) as u32 + 1;
            peer.stream.write_all(&wire::request(id, A, C))?;
            let mut reply = peer.try_frame()?;
            while reply.kind() == wire::KEEPALIVE {
                reply = peer.try_frame()?;
            }
            assert!(reply.has_path() && reply.request_id() == id, "{reply:02x?}");
            self.answers.fetch_add(1, SeqCst);
            thread::sleep(Duration::from_millis(100));
        }
        Ok(())
    }
}

/// Sends the steps of a Gray code. With the expected version, a step whose fate is unknown can be sent again.
fn send_changes(api: SocketAddr, version: &AtomicU64, stop: &AtomicBool) {
    let mut in_doubt = false;
    while !stop.load(SeqCst) || in_doubt {
        let known = version.load(SeqCst);
        let mut body = step(known);
        body["expected_version"] = known.into();
        let next = wait_for("a change to be taken", || match try_http(api, "POST", CHANGES, &[], &body.to_string()) {
            Ok(got) if got.status == 200 || (got.status == 409 && in_doubt) => got.json()["version"].as_u64(),
            Ok(got) if got.status < 500 => panic!("{got:?} at version {known}"),
            _ => {
                in_doubt = true;
                None
            }
        });
        assert_eq!(next, known + 1, "an acknowledged change was lost");
        version.store(next, SeqCst);
        in_doubt = false;
    }
}

/// Ends the load even if the test fails.
struct StopOnDrop<'a>(&'a AtomicBool);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, SeqCst);
    }
}

#[test]
#[ignore = "needs nats-server and haproxy"]
fn answers_and_changes_outlive_a_killed_replica_and_a_restart_of_nats() {
    let mut nats = Nats::running("");
    let start = |nats: &Nats| nats.replica().ted(&dark()).args(["--proxy-from", "127.0.0.1/32"]).start();
    let mut replicas = [(); 3].map(|()| start(&nats));
    let proxy = HaProxy::start(&replicas);
    let routers = [(); ROUTERS].map(|()| Router { address: fresh_address(), answers: 0.into(), sessions: 0.into() });
    let (version, stop) = (AtomicU64::new(1), AtomicBool::new(false));

    let more_answers = || {
        for router in &routers {
            let before = router.answers.load(SeqCst);
            wait_until("answers", || router.answers.load(SeqCst) > before + 1);
        }
    };
    let more_changes = || {
        // Three times this many pass a compaction.
        let before = version.load(SeqCst);
        for count in 1..=170 {
            wait_until("a change", || version.load(SeqCst) >= before + count);
        }
    };
    let peers_of = |replica: &Server| -> Vec<IpAddr> {
        let sessions = replica.get("/v1/sessions").json()["sessions"].take();
        sessions.as_array().unwrap().iter().map(|session| session["peer"].as_str().unwrap().parse().unwrap()).collect()
    };

    thread::scope(|scope| {
        let _stop = StopOnDrop(&stop);
        for router in &routers {
            scope.spawn(|| router.run(proxy.pcep, &stop));
        }
        scope.spawn(|| send_changes(proxy.http, &version, &stop));
        more_changes();
        more_answers();

        // The PROXY protocol shows each router by its own address.
        let peers = replicas.each_ref().map(peers_of);
        assert!(routers.iter().all(|router| peers.concat().contains(&router.address)), "{peers:?}");
        assert!(peers.iter().all(|of_one| of_one.len() < ROUTERS), "{peers:?}");

        // The one that takes the changes, so that one of them is under way.
        let applied = r#"pce_ted_changes_total{outcome="applied"}"#;
        let victim = replicas.iter().position(|replica| replica.metric(applied) > Some(0.0)).unwrap();
        assert!(!peers[victim].is_empty());
        replicas[victim].kill();
        more_changes();
        more_answers();

        nats.kill();
        replicas[(victim + 1) % 3].wait_for_metric("pce_ted_feed_up", 0.0);
        more_answers();
        nats.start();
        replicas[victim] = start(&nats);
        more_changes();
        more_answers();

        for router in &routers {
            assert_eq!(router.sessions.load(SeqCst), 1 + u64::from(peers[victim].contains(&router.address)));
        }
    });

    let version = version.into_inner();
    for replica in &replicas {
        replica.wait_for_metric("pce_ted_version", version as f64);
        assert_eq!(state(replica), (version, after_steps(version - 1)));
        assert_eq!(replica.get("/v1/ted").body, replicas[0].get("/v1/ted").body);
    }
}
