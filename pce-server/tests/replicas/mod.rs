//! Several servers that share a TED through a real nats-server.

mod failover;
mod history;
mod lightpaths;
pub mod programs;
mod random_failures;
mod recovery;
mod security;
mod sharing;

use std::fs;
use std::path::{Path, PathBuf};

use crate::live::network::{lit_labels, state};
use crate::support::Server;

#[track_caller]
fn wait_for_state(server: &Server, version: u64, lit: &[i16]) {
    server.wait_for_metric("pce_ted_version", version as f64);
    assert_eq!(state(server), (version, lit.to_vec()));
}

/// The TEDs that replicas have saved in a directory, each with its lit labels.
fn rescued(directory: &Path) -> Vec<(PathBuf, Vec<i16>)> {
    let paths = fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path());
    let files = paths.filter(|path| path.extension().is_some_and(|extension| extension == "json"));
    files.map(|path| (path.clone(), lit_labels(&fs::read_to_string(path).unwrap()))).collect()
}
