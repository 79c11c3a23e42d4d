//! NATS loses what it had, or has little room.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};
use tempfile::TempDir;

use super::programs::Nats;
use super::{rescued, wait_for_state};
use crate::live::network::*;
use crate::support::{Server, wait_for, wait_until};

const DIVERGENCES: &str = "pce_ted_divergences_total";

fn replica(nats: &Nats, rescue: &Path) -> Server {
    nats.replica().ted(&dark()).args([Path::new("--nats-rescue-dir"), rescue]).start()
}

/// Gives the version of the last change. A replica refuses changes until it has found NATS again.
fn light(replica: &Server, labels: impl IntoIterator<Item = i16>) -> u64 {
    let send =
        |label| wait_for("a change", || Some(replica.post(CHANGES, &occupy(label))).filter(|got| got.status != 503));
    labels.into_iter().map(|label| acknowledged(send(label))).max().unwrap()
}

/// A replica with the labels 0 to 4, which is frozen while NATS comes back empty.
fn frozen_through_a_wipe(rescue: &Path) -> (Nats, Server) {
    let mut nats = Nats::running("");
    let old = replica(&nats, rescue);
    assert_eq!(light(&old, 0..5), 6);
    old.signal("STOP");
    nats.lose_storage();
    nats.start();
    (nats, old)
}

#[test]
#[ignore = "needs nats-server"]
fn replicas_refill_a_nats_that_lost_its_storage() {
    let mut nats = Nats::running("");
    let [first, second] = [(); 2].map(|()| nats.replica().ted(&dark()).start());
    light(&first, [0]);
    wait_for_state(&second, 2, &[0]);

    nats.lose_storage();
    nats.start();
    wait_for_state(&first, 3, &[0]);
    light(&second, [1]);
    wait_for_state(&first, 4, &[0, 1]);
    assert_eq!(state(&nats.replica().start()), (4, vec![0, 1]));
}

#[test]
#[ignore = "needs nats-server"]
fn a_file_that_came_first_yields_to_acknowledged_changes() {
    let rescue = TempDir::new().unwrap();
    let (nats, old) = frozen_through_a_wipe(rescue.path());
    let new = replica(&nats, rescue.path());
    old.signal("CONT");
    wait_for_state(&new, 7, &[0, 1, 2, 3, 4]);
    light(&new, [5]);
    wait_for_state(&old, 8, &[0, 1, 2, 3, 4, 5]);
    assert!(rescued(rescue.path()).is_empty());
}

#[test]
#[ignore = "needs nats-server"]
fn a_replica_that_lagged_and_came_first_yields_too() {
    let (mut nats, rescue) = (Nats::running(""), TempDir::new().unwrap());
    let [ahead, behind] = [(); 2].map(|()| replica(&nats, rescue.path()));
    light(&behind, [0]);
    behind.signal("STOP");
    light(&ahead, [1]);
    ahead.signal("STOP");
    nats.lose_storage();
    nats.start();
    behind.signal("CONT");
    wait_for_state(&behind, 3, &[0]);
    ahead.signal("CONT");
    wait_for_state(&behind, 4, &[0, 1]);
    assert!(rescued(rescue.path()).is_empty());
}

#[test]
#[ignore = "needs nats-server"]
fn where_both_sides_took_changes_the_stream_wins_and_the_other_is_saved() {
    // The new stream ends below the old version, at it, and above it.
    for (labels, version) in [(10..11, 7), (10..15, 7), (10..17, 8)] {
        let rescue = TempDir::new().unwrap();
        let (nats, old) = frozen_through_a_wipe(rescue.path());
        let new = replica(&nats, rescue.path());
        light(&new, labels.clone());
        old.signal("CONT");
        for replica in [&old, &new] {
            wait_for_state(replica, version, &Vec::from_iter(labels.clone()));
        }
        let [(file, lit)] = &rescued(rescue.path())[..] else { panic!("not one file") };
        assert!(lit == &[0, 1, 2, 3, 4] && old.log().contains(file.to_str().unwrap()), "{lit:?}");
        assert_eq!([&old, &new].map(|replica| replica.metric(DIVERGENCES)), [Some(1.0), Some(0.0)]);

        acknowledged(new.http("PUT", "/v1/ted", &[], &fs::read_to_string(file).unwrap()));
        wait_for_state(&old, version + 1, lit);
    }
}

#[test]
#[ignore = "needs nats-server"]
fn a_replica_that_cannot_save_its_changes_keeps_them() {
    let folder = TempDir::new().unwrap();
    let rescue = folder.path().join("rescue");
    let (nats, old) = frozen_through_a_wipe(&rescue);
    fs::remove_dir(&rescue).unwrap();
    fs::write(&rescue, "").unwrap();
    assert!(nats.replica().args([Path::new("--nats-rescue-dir"), &rescue]).fail().contains("cannot write in"));

    light(&replica(&nats, folder.path()), [9]);
    old.signal("CONT");
    old.wait_for_log("cannot save them");
    refused(503, old.post(CHANGES, &occupy(5)));
    assert_eq!((state(&old), old.metric("pce_ted_feed_up")), ((6, vec![0, 1, 2, 3, 4]), Some(0.0)));

    fs::remove_file(&rescue).unwrap();
    wait_for_state(&old, 7, &[9]);
    assert_eq!(rescued(&rescue).len(), 1);
}

#[test]
#[ignore = "needs nats-server"]
fn a_replica_that_slept_through_a_new_ted_just_follows() {
    let (nats, rescue) = (Nats::running(""), TempDir::new().unwrap());
    let [asleep, awake] = [(); 2].map(|()| replica(&nats, rescue.path()));
    light(&asleep, [0]);
    asleep.signal("STOP");
    light(&awake, 1..80);
    acknowledged(awake.http("PUT", "/v1/ted", &[], &line(json!(90)).to_string()));
    asleep.signal("CONT");
    wait_for_state(&asleep, 82, &[90]);
    assert!(rescued(rescue.path()).is_empty());
}

#[test]
#[ignore = "needs nats-server"]
fn what_one_stream_alone_has_lost_is_stored_again() {
    let nats = Nats::running("");
    let first = nats.replica().ted(&dark()).start();
    let losses = [("DELETE.pce-snapshots", ""), ("PURGE.pce-snapshots", ""), ("PURGE.pce", r#"{"keep": 1}"#)];
    for (round, (loss, options)) in (1..).zip(losses) {
        let version = light(&first, [2 * round - 2, 2 * round - 1]);
        nats.request(&format!("$JS.API.STREAM.{loss}"), options);
        assert_eq!(state(&nats.replica().ted(&dark()).start()), (version, Vec::from_iter(0..2 * round)), "{loss}");
    }
}

#[test]
#[ignore = "needs nats-server"]
fn a_log_that_no_replica_can_load_gives_way_to_a_replica_and_not_to_a_file() {
    let (nats, rescue) = (Nats::running(""), TempDir::new().unwrap());
    let [behind, ahead] = [(); 2].map(|()| replica(&nats, rescue.path()));
    light(&behind, [0]);
    behind.signal("STOP");
    acknowledged(ahead.http("PUT", "/v1/ted", &[], &line(json!(50)).to_string()));
    ahead.signal("STOP");
    nats.request("$JS.API.STREAM.DELETE.pce-snapshots", "");

    let new = nats.replica().ted(&dark()).start_unready();
    new.wait_for_log("lack the snapshot");
    behind.signal("CONT");
    wait_for_state(&new, 4, &[0]);
    ahead.signal("CONT");
    wait_for_state(&new, 5, &[50]);
}

#[test]
#[ignore = "needs nats-server"]
fn an_account_that_requires_limits_gets_streams_that_never_fill() {
    for limits in ["max_file: 512KB", "max_file: 10GB, disk_max_stream_bytes: 64KB"] {
        let account =
            format!("jetstream {{ max_bytes_required: true, {limits} }}, users: [{{user: pce, password: x}}]");
        let nats = Nats::running(&format!("accounts {{ A {{ {account} }} }}\nno_auth_user: pce"));
        let first = nats.replica().ted(&dark()).start();

        let mut large = dark();
        let node = |n| json!({"name": format!("{n:x>60}"), "router_id": format!("10.1.{}.{}", n / 250, n % 250 + 1)});
        large["nodes"].as_array_mut().unwrap().extend((0..6000).map::<Value, _>(node));
        assert!(refused(503, first.http("PUT", "/v1/ted", &[], &large.to_string())).contains("did not store"));
        wait_until("the replica to be in step", || first.metric("pce_ted_feed_up") == Some(1.0));

        // They weigh over twice what the log may hold.
        for n in 1..=300 {
            acknowledged(first.post(CHANGES, &step(n)));
        }
        drop(first);
        let new = nats.replica().start();
        assert_eq!(state(&new), (301, after_steps(300)));
        assert_eq!(versions(&history(&new))[..20], Vec::from_iter((282..=301).rev()));
    }
}
