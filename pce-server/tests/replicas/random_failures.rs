//! Three replicas under random changes and failures. A seed fixes the events; what must hold does so at any timing.

use std::collections::BTreeSet;
use std::path::Path;
use std::thread;
use std::time::Duration;

use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use tempfile::TempDir;

use super::programs::Nats;
use super::rescued;
use crate::live::network::*;
use crate::support::{Response, Server, wait_for, wait_until};

/// Each event lights at most one of the 96 labels, which no other does.
const EVENTS: i16 = 90;
const SEEDS_AT_ONCE: u64 = 4;

/// One process, and all that it has shown.
struct Replica {
    server: Server,
    is_frozen: bool,
    version: u64,
    /// What it served at `version`, if that was seen.
    lit: Option<Vec<i16>>,
    had: BTreeSet<i16>,
}

impl Replica {
    fn start(nats: &Nats, rescue: &Path) -> Self {
        let server = nats.replica().ted(&dark()).args([Path::new("--nats-rescue-dir"), rescue]).start_unready();
        Self { server, is_frozen: false, version: 0, lit: None, had: BTreeSet::new() }
    }

    fn freeze(&mut self, is_frozen: bool) {
        self.server.signal(if is_frozen { "STOP" } else { "CONT" });
        self.is_frozen = is_frozen;
    }

    /// Takes the answer to a change, and tells whether it was acknowledged.
    fn note(&mut self, label: i16, answer: Response) -> bool {
        if matches!(answer.status, 503 | 504) {
            return false;
        }
        let version = acknowledged(answer);
        assert!(version > self.version, "version {version} came after {}", self.version);
        (self.version, self.lit) = (version, None);
        self.had.insert(label)
    }

    /// Its version has not fallen or changed its meaning, and all that it ever had is in its TED or in a file.
    fn check(&mut self, rescue: &Path) {
        if self.is_frozen || (self.version == 0 && self.server.get("/readyz").status != 200) {
            return;
        }
        let (version, lit) = state(&self.server);
        assert!(version >= self.version, "version {version} came after {}", self.version);
        if let Some(before) = self.lit.as_ref().filter(|_| version == self.version) {
            assert_eq!(&lit, before, "version {version} was used again");
        }
        let saved = rescued(rescue).into_iter().flat_map(|(_, lit)| lit);
        let kept: BTreeSet<_> = saved.chain(lit.iter().copied()).collect();
        let lost = &self.had - &kept;
        assert!(lost.is_empty(), "lost {lost:?} at version {version}");
        self.had.extend(&lit);
        (self.version, self.lit) = (version, Some(lit));
    }
}

fn run(seed: u64) {
    let (mut random, folder, mut nats) = (SmallRng::seed_from_u64(seed), TempDir::new().unwrap(), Nats::running(""));
    let rescue = folder.path();
    let mut replicas = [(); 3].map(|()| Replica::start(&nats, rescue));
    let (mut changes, mut wipes) = (0, 0);
    for label in 0..EVENTS {
        let (chosen, event, pause) =
            (random.random_range(0..3), random.random_range(0..20), random.random_range(0..400));
        let pause = Duration::from_millis(pause);
        // A log without its snapshot waits for a replica that has a TED.
        let is_spare = replicas.iter().enumerate().any(|(index, other)| index != chosen && other.version > 0);
        let replica = &mut replicas[chosen];
        let send = || replica.server.post(CHANGES, &occupy(label));
        match event {
            0..=2 if replica.is_frozen => replica.freeze(false),
            0..=8 if replica.is_frozen => {}
            0..=7 => {
                let answer = (0..30).find_map(|_| {
                    let answer = Some(send()).filter(|answer| answer.status != 503);
                    answer.or_else(|| {
                        thread::sleep(Duration::from_millis(50));
                        None
                    })
                });
                changes += usize::from(answer.is_some_and(|answer| replica.note(label, answer)));
            }
            // NATS freezes with a change under way, and then goes on or dies.
            8 => {
                nats.freeze(true);
                let answer = thread::scope(|scope| {
                    let answer = scope.spawn(send);
                    thread::sleep(pause);
                    if label % 2 == 0 {
                        nats.freeze(false)
                    } else {
                        nats.start()
                    }
                    answer.join().unwrap()
                });
                changes += usize::from(replica.note(label, answer));
            }
            9..=12 => replica.freeze(!replica.is_frozen),
            13 | 14 if is_spare => *replica = Replica::start(&nats, rescue),
            15 | 16 => {
                nats.lose_storage();
                nats.start();
                wipes += 1;
            }
            17 => drop(nats.try_request("$JS.API.STREAM.DELETE.pce-snapshots", "")),
            _ => thread::sleep(pause),
        }
        replicas.iter_mut().for_each(|replica| replica.check(rescue));
    }

    // Each can take a change again, and all come to the same TED.
    replicas.iter_mut().for_each(|replica| replica.freeze(false));
    for (replica, label) in replicas.iter_mut().zip(EVENTS..) {
        wait_for("a change", || {
            let answer = replica.server.post(CHANGES, &occupy(label));
            replica.note(label, answer).then_some(())
        });
    }
    wait_until("the replicas to agree", || {
        replicas.iter_mut().for_each(|replica| replica.check(rescue));
        replicas.iter().all(|replica| (replica.version, &replica.lit) == (replicas[0].version, &replicas[0].lit))
    });
    let shown = history(&replicas[0].server);
    replicas.iter().for_each(|replica| assert_eq!(history(&replica.server), shown));
    let files = rescued(rescue).len();
    println!("seed {seed}: {changes} changes, {wipes} wipes, {files} files, version {}", replicas[0].version);
}

/// `PCE_TEST_SEEDS` asks for more seeds.
#[test]
#[ignore = "needs nats-server"]
fn no_replica_loses_a_change_or_goes_back_a_version() {
    let seeds = std::env::var("PCE_TEST_SEEDS").map_or(SEEDS_AT_ONCE, |count| count.parse().unwrap());
    thread::scope(|scope| {
        for first in 0..SEEDS_AT_ONCE {
            scope.spawn(move || {
                for seed in (first..seeds).step_by(SEEDS_AT_ONCE as usize) {
                    thread::Builder::new()
                        .name(format!("seed {seed}"))
                        .spawn(move || run(seed))
                        .unwrap()
                        .join()
                        .unwrap();
                }
            });
        }
    });
}
