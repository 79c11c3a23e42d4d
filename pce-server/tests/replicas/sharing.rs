//! One TED in one order.

use std::{fs, thread};

use serde_json::{Value, json};

use super::programs::Nats;
use super::wait_for_state;
use crate::live::network::*;
use crate::support::Server;

#[test]
#[ignore = "needs nats-server"]
fn changes_sent_to_all_replicas_at_once_take_one_order() {
    let nats = Nats::running("");
    let replicas = [(); 3].map(|()| nats.replica().ted(&dark()).start_unready());
    replicas.iter().for_each(Server::wait_until_ready);
    let send =
        |index: usize| (0..30).map(|n| acknowledged(replicas[index].post(CHANGES, &occupy(index * 30 + n)))).collect();
    let versions: [Vec<u64>; 3] =
        thread::scope(|scope| [0, 1, 2].map(|n| scope.spawn(move || send(n))).map(|t| t.join().unwrap()));
    let mut versions = versions.concat();
    versions.sort_unstable();
    assert_eq!(versions, Vec::from_iter(2..=91));
    for replica in &replicas {
        wait_for_state(replica, 91, &Vec::from_iter(0..90));
    }
}

#[test]
#[ignore = "needs nats-server"]
fn of_changes_that_expect_one_version_one_is_applied_and_a_bad_one_is_stored_nowhere() {
    let nats = Nats::running("");
    let replicas = [(); 3].map(|()| nats.replica().ted(&dark()).start());
    for version in 1..=10 {
        let mut body = step(version);
        body["expected_version"] = version.into();
        let post = |replica: &Server| replica.post(CHANGES, &body).status;
        let mut statuses =
            thread::scope(|scope| replicas.each_ref().map(|r| scope.spawn(|| post(r))).map(|t| t.join().unwrap()));
        statuses.sort_unstable();
        assert_eq!(statuses, [200, 409, 409]);
    }
    let stored = nats.stored_messages();
    for replica in &replicas {
        refused(
            400,
            replica.post(CHANGES, &json!({"changes": [{"op": "set_up", "node": "Z", "port": 1, "up": false}]})),
        );
        wait_for_state(replica, 11, &after_steps(10));
    }
    assert_eq!(nats.stored_messages(), stored);
}

#[test]
#[ignore = "needs nats-server"]
fn the_streams_stay_small_and_a_new_replica_is_ready_only_at_their_end() {
    let nats = Nats::running("");
    let first = nats.replica().ted(&dark()).start();
    for n in 1..=1100 {
        acknowledged(first.post(CHANGES, &step(n)));
    }
    assert!(nats.stored_messages() < 200, "{}", nats.stored_messages());
    drop(first);
    assert_eq!(state(&nats.replica().start()), (1101, after_steps(1100)));
}

#[test]
#[ignore = "needs nats-server"]
fn teds_and_changes_larger_than_a_message_are_shared() {
    let nats = Nats::running("max_payload: 8192");
    let mut ted = dark();
    let nodes =
        (0..1000).map(|n| json!({"name": format!("N{n}"), "router_id": format!("10.1.{}.{}", n / 250, n % 250 + 1)}));
    ted["nodes"].as_array_mut().unwrap().extend(nodes);
    let (first, second) = (nats.replica().ted(&ted).start(), nats.replica().start());
    let changes: Vec<Value> = (0..500).flat_map(|n| on_both_links("occupy", (n % 5).into())).collect();
    assert_eq!(acknowledged(second.post(CHANGES, &json!({"changes": changes}))), 2);
    wait_for_state(&first, 2, &[0, 1, 2, 3, 4]);
    assert_eq!(first.metric("pce_ted_nodes"), Some(1003.0));
}

#[test]
#[ignore = "needs nats-server"]
fn a_file_starts_an_empty_stream_and_later_counts_only_when_it_is_reloaded() {
    let nats = Nats::running("");
    let waiting = nats.replica().start_unready();
    waiting.wait_for_log("holds no TED yet");
    assert_eq!(waiting.get("/readyz").status, 503);

    let [first, second] = [(); 2].map(|()| nats.replica().ted(&dark()).start());
    acknowledged(first.post(CHANGES, &occupy(1)));
    let stale = nats.replica().ted(&line(json!(50))).start();
    stale.wait_for_log("does not stem from this TED file");
    assert_eq!(state(&stale), (2, vec![1]));

    fs::write(first.path("ted.json"), line(json!(2)).to_string()).unwrap();
    wait_for_state(&second, 3, &[2]);
    acknowledged(second.post(CHANGES, &occupy(3)));
    fs::write(second.path("ted.json"), line(json!(2)).to_string()).unwrap();
    second.wait_for_log("the TED file is unchanged");
    wait_for_state(&waiting, 4, &[2, 3]);

    stale.signal("HUP");
    wait_for_state(&waiting, 5, &[50]);
}

#[test]
#[ignore = "needs nats-server"]
fn while_nats_is_away_a_replica_answers_and_refuses_changes() {
    let mut nats = Nats::stopped("");
    let replica = nats.replica().ted(&line(json!(0))).start_unready();
    replica.wait_for_log("NATS cannot be reached");
    assert_eq!(replica.get("/readyz").status, 503);
    nats.start();
    replica.wait_until_ready();

    nats.kill();
    replica.wait_for_metric("pce_ted_feed_up", 0.0);
    assert!(refused(503, replica.post(CHANGES, &occupy(1))).contains("NATS"));
    assert_eq!((replica.get("/readyz").status, label(&mut replica.peer())), (200, Some(1)));

    nats.start();
    replica.wait_for_metric("pce_ted_feed_up", 1.0);
    assert_eq!(acknowledged(replica.post(CHANGES, &occupy(2))), 2);
}

#[test]
#[ignore = "needs nats-server"]
fn streams_of_other_names_are_apart() {
    let nats = Nats::running("");
    let [east, west] = ["east", "west"].map(|name| nats.replica().ted(&dark()).args(["--nats-stream", name]).start());
    assert_eq!([east.post(CHANGES, &occupy(0)), west.post(CHANGES, &occupy(1))].map(acknowledged), [2, 2]);
    assert_eq!(state(&west), (2, vec![1]));
}
