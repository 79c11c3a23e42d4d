//! Every replica shows the same history.

use std::thread;

use serde_json::{Value, json};

use super::programs::Nats;
use crate::live::network::*;
use crate::support::Server;

/// The history of all the replicas, which has each version up to `version`.
#[track_caller]
fn shared_history(replicas: &[&Server], version: u64) -> Vec<Value> {
    replicas.iter().for_each(|replica| replica.wait_for_metric("pce_ted_version", version as f64));
    let shown = history(replicas[0]);
    assert_eq!(versions(&shown), Vec::from_iter((1..=version).rev()));
    replicas.iter().for_each(|replica| assert!(history(replica) == shown, "a replica shows another history"));
    shown
}

#[test]
#[ignore = "needs nats-server"]
fn the_history_outlasts_compaction_and_every_replica() {
    // The history takes many messages.
    let mut nats = Nats::running("max_payload: 8192");
    let [first, second] = [(); 2].map(|()| nats.replica().ted(&dark()).start());
    acknowledged(second.http("POST", CHANGES, &[("X-Forwarded-For", "192.0.2.7")], &occupy(90).to_string()));
    for n in 1..=600 {
        acknowledged(first.post(CHANGES, &step(n)));
    }
    assert!(nats.stored_messages() < 300, "{}", nats.stored_messages());
    let shown = shared_history(&[&first, &second], 602);
    assert_eq!(shown[600]["sender"], "127.0.0.1 for 192.0.2.7");

    drop((first, second));
    nats.start();
    assert!(history(&nats.replica().start()) == shown);
}

#[test]
#[ignore = "needs nats-server"]
fn new_teds_that_race_with_changes_lose_none_of_them_from_the_history() {
    let nats = Nats::running("");
    let [putting, changing, idle] = [(); 3].map(|()| nats.replica().ted(&dark()).start());
    let put = |n| acknowledged(putting.http("PUT", "/v1/ted", &[], &line(json!(n)).to_string()));
    let puts = thread::scope(|scope| {
        scope.spawn(|| (0..90).map(|n| acknowledged(changing.post(CHANGES, &occupy(n)))).max());
        Vec::from_iter((0..20).map(put))
    });
    let mut shown = shared_history(&[&putting, &changing, &idle, &nats.replica().start()], 111);
    shown.retain(|entry| entry["summary"].as_str().unwrap().starts_with("replace the TED"));
    assert_eq!(versions(&shown), Vec::from_iter(puts.into_iter().rev()));
}

#[test]
#[ignore = "needs nats-server"]
fn a_replica_that_refills_nats_brings_its_history() {
    let mut nats = Nats::running("");
    let old = nats.replica().ted(&dark()).start();
    acknowledged(old.post(CHANGES, &occupy(0)));
    let before = history(&old);
    nats.lose_storage();
    nats.start();
    let shown = shared_history(&[&old, &nats.replica().start()], 3);
    assert_eq!([&shown[0]["sender"], &shown[0]["summary"]], ["replica", "store version 2 in NATS again"]);
    assert_eq!(shown[1..], before);
}
