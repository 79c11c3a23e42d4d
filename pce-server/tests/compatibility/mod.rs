//! What worked with release 0.1.0 still works.
//!
//! `release-0.1.0/` holds what that release wrote or accepted. Nothing in it is ever edited: a later release gets a
//! folder of its own.

mod files;
mod interface;

const RELEASE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/compatibility/release-0.1.0");

fn path(name: &str) -> String {
    format!("{RELEASE}/{name}")
}

fn text(name: &str) -> String {
    std::fs::read_to_string(path(name)).unwrap()
}

/// What a `pce` prints, if it ends with or without a path.
#[track_caller]
fn printed(args: &[&str]) -> serde_json::Value {
    let run = crate::support::pce(args);
    assert!(matches!(run.code, Some(0 | 1)), "{args:?}: {run:?}");
    serde_json::from_str(&run.stdout).unwrap()
}
