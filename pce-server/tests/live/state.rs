//! `--state-dir`.

use std::fs;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::thread;

use rlimit::{Resource, prlimit};
use serde_json::json;
use tempfile::TempDir;

use super::network::*;
use crate::support::{Builder, Server, try_http, wait_until};

fn keeping(directory: &TempDir) -> Builder {
    Server::builder().args(["--state-dir", directory.path().to_str().unwrap()])
}

/// Stops the sender of changes even if the test fails.
struct KillOnDrop<'a>(&'a mut Server);

impl Drop for KillOnDrop<'_> {
    fn drop(&mut self) {
        self.0.kill();
    }
}

#[test]
fn no_acknowledged_change_is_lost_to_sigkill_and_none_is_half_applied() {
    let (directory, acked) = (TempDir::new().unwrap(), AtomicU64::new(1));
    // More than 1,000 changes in all, so that the journal is compacted on the way.
    for round in 0..30 {
        let mut server = keeping(&directory).ted(&dark()).start();
        let (version, lit) = state(&server);
        let known = acked.swap(version, SeqCst);
        assert!((known..=known + 1).contains(&version), "version {version} after {known} was acknowledged");
        assert_eq!(lit, after_steps(version - 1));
        assert!(versions(&history(&server)).into_iter().take(1000).eq((1..=version).rev().take(1000)));

        let address = server.http;
        thread::scope(|scope| {
            let sender = scope.spawn(|| {
                while let Ok(response) = try_http(address, "POST", CHANGES, &[], &step(acked.load(SeqCst)).to_string())
                {
                    acked.store(acknowledged(response), SeqCst);
                }
            });
            let _dead = KillOnDrop(&mut server);
            wait_until("changes", || acked.load(SeqCst) > version + 20 + round || sender.is_finished());
        });
    }
    assert!(acked.load(SeqCst) > 1000);
}

#[test]
fn a_restart_keeps_changes_and_puts_until_the_file_changes() {
    let directory = TempDir::new().unwrap();
    let server = keeping(&directory).ted(&dark()).start();
    acknowledged(server.http("PUT", "/v1/ted", &[], &line(json!(5)).to_string()));
    acknowledged(server.post(CHANGES, &occupy(6)));
    drop(server);

    assert_eq!(state(&keeping(&directory).ted(&dark()).start()), (3, vec![5, 6]));
    assert_eq!(state(&keeping(&directory).start()), (3, vec![5, 6]));
    let server = keeping(&directory).ted(&line(json!(7))).start();
    assert_eq!(state(&server), (4, vec![7]));
    assert!(server.log().contains("the TED file has changed"));
}

#[test]
fn a_restart_with_other_modes_serves_them() {
    let directory = TempDir::new().unwrap();
    for (reach, version) in [(600, "1"), (600, "1"), (900, "2")] {
        let modes = json!([{"name": "100G", "gbps": 100, "width_ghz": 50, "reach_km": reach}]);
        let builder = keeping(&directory).ted(&dark()).file("modes.json", modes.to_string());
        let served = builder.config("[ted.import]\nmodes = 'modes.json'").start().get("/v1/ted");
        assert_eq!((&served.json()["modes"], served.header("ted-version")), (&modes, Some(version)));
    }
}

#[test]
fn a_second_server_cannot_use_the_directory() {
    let directory = TempDir::new().unwrap();
    let _first = keeping(&directory).start();
    assert!(keeping(&directory).fail().contains("in use by another server"));
}

/// A limit on the size of files cuts a write short as a full disk does, and needs no privileges.
#[test]
fn a_full_disk_refuses_changes_and_keeps_serving() {
    let directory = TempDir::new().unwrap();
    let server = keeping(&directory).ted(&dark()).start();
    let limit = |bytes| prlimit(server.pid() as i32, Resource::FSIZE, Some((bytes, rlimit::INFINITY)), None).unwrap();
    // The journal must outgrow the server's log, which is a file too.
    for _ in 0..100 {
        acknowledged(server.post(CHANGES, &occupy(0)));
    }
    limit(fs::metadata(directory.path().join("ted.journal")).unwrap().len() + 20);

    assert!(refused(503, server.post(CHANGES, &occupy(1))).contains("ted.journal"));
    assert_eq!(label(&mut server.peer()), Some(1));
    assert_eq!(server.metric(r#"pce_ted_changes_total{outcome="failed"}"#), Some(1.0));

    limit(rlimit::INFINITY);
    assert_eq!(acknowledged(server.post(CHANGES, &occupy(2))), 102);
    drop(server);
    assert_eq!(state(&keeping(&directory).start()), (102, vec![0, 2]));
}
