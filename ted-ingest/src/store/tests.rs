use std::fs;

use serde_json::json;
use tempfile::TempDir;

use super::*;
use crate::{apply, from_json, read_changes, to_json};

const VERSION_1: &[u8] = include_bytes!("version-1.journal");

fn line_ted(used: &str) -> Ted {
    let ted = json!({
        "version": 1,
        "grid": {"type": "dwdm", "spacing_ghz": 50, "labels": "0..95"},
        "nodes": [{"name": "A", "router_id": "10.0.0.1"}, {"name": "B", "router_id": "10.0.0.2"}],
        "links": [{"from": "A", "from_port": 1, "to": "B", "to_port": 1, "used": used}]
    });
    from_json(&ted.to_string()).unwrap()
}

/// A store with its latest revision.
struct Open {
    store: Store,
    revision: Revision,
}

impl Open {
    fn seeded(directory: &TempDir) -> Self {
        let (mut store, stored) = Store::open(directory.path()).unwrap();
        assert!(stored.is_none());
        let revision = Revision::new(line_ted("95"), 1, Some("file".to_owned()));
        store.replace(&revision).unwrap();
        Self { store, revision }
    }

    fn again(directory: &TempDir) -> Self {
        let (store, revision) = Store::open(directory.path()).unwrap();
        Self { store, revision: revision.unwrap() }
    }

    fn change(&mut self, op: &str, label: u64) {
        let list = json!([{"op": op, "node": "A", "port": 1, "labels": label, "both_ways": true}]);
        let changes = read_changes(&list.to_string()).unwrap();
        self.revision.ted = apply(&self.revision.ted, &changes).unwrap();
        self.revision.version += 1;
        self.revision.history.push(Event::of_changes(self.revision.version, "192.0.2.7", &changes));
        self.store.append(&changes, &self.revision).unwrap();
    }

    #[track_caller]
    fn assert_is(&self, version: u64, used: &str) {
        assert_eq!((self.revision.version, to_json(&self.revision.ted)), (version, to_json(&line_ted(used))));
    }
}

fn holding(journal: &[u8]) -> TempDir {
    let directory = TempDir::new().unwrap();
    fs::write(directory.path().join(JOURNAL), journal).unwrap();
    directory
}

fn journal_of_two_changes() -> Vec<u8> {
    let directory = TempDir::new().unwrap();
    let mut open = Open::seeded(&directory);
    open.change("occupy", 0);
    open.change("occupy", 1);
    fs::read(directory.path().join(JOURNAL)).unwrap()
}

fn start_of_last_line(journal: &[u8]) -> usize {
    journal[..journal.len() - 1].iter().rposition(|&byte| byte == b'\n').unwrap() + 1
}

#[test]
fn changes_are_there_after_opening_again() {
    let open = Open::again(&holding(&journal_of_two_changes()));
    open.assert_is(3, "0..1,95");
    assert_eq!(open.revision.source.as_deref(), Some("file"));
}

#[test]
fn a_journal_of_format_1_opens() {
    let open = Open::again(&holding(VERSION_1));
    open.assert_is(9, "0..2,4..7");
    assert_eq!(open.revision.source.as_deref(), Some("0123456789abcdef"));
}

#[test]
fn a_record_torn_at_any_byte_is_dropped_and_the_journal_goes_on() {
    let journal = journal_of_two_changes();
    for length in start_of_last_line(&journal)..journal.len() {
        let directory = holding(&journal[..length]);
        let mut open = Open::again(&directory);
        open.assert_is(2, "0,95");
        assert_eq!(open.revision.event().unwrap().summary(), r#"occupy 0 at "A" port 1, both ways"#);
        open.change("occupy", 7);
        drop(open);
        Open::again(&directory).assert_is(3, "0,7,95");
    }
}

#[test]
fn a_damaged_byte_before_the_last_record_is_refused_and_the_file_is_kept() {
    let journal = journal_of_two_changes();
    let directory = TempDir::new().unwrap();
    for index in 0..start_of_last_line(&journal) {
        let mut damaged = journal.clone();
        damaged[index] ^= 0x40;
        fs::write(directory.path().join(JOURNAL), &damaged).unwrap();
        assert!(matches!(Store::open(directory.path()), Err(StoreError::Unreadable { .. })), "byte {index}");
        assert_eq!(fs::read(directory.path().join(JOURNAL)).unwrap(), damaged);
    }
}

#[test]
fn a_missing_record_is_refused() {
    let journal = journal_of_two_changes();
    let last = start_of_last_line(&journal);
    let gapped = [&journal[..start_of_last_line(&journal[..last])], &journal[last..]].concat();
    let error = Store::open(holding(&gapped).path()).unwrap_err().to_string();
    assert!(error.contains("line 3: version 3 follows version 1"), "{error}");
}

#[test]
fn a_later_format_is_refused_by_name() {
    let error = Store::open(holding(b"pce-journal 2\n").path()).unwrap_err().to_string();
    assert!(error.contains("format 2"), "{error}");
}

#[test]
fn a_snapshot_that_a_crash_left_unfinished_is_discarded() {
    let directory = holding(&journal_of_two_changes());
    fs::write(directory.path().join(DRAFT), "pce-journal 1\n12").unwrap();
    Open::again(&directory).assert_is(3, "0..1,95");
    assert!(!directory.path().join(DRAFT).exists());
}

#[test]
fn the_journal_stays_small_and_keeps_its_history() {
    let directory = TempDir::new().unwrap();
    let mut open = Open::seeded(&directory);
    for round in 0..MAX_RECORDS as u64 {
        open.change(if round % 2 == 0 { "occupy" } else { "release" }, 3);
    }
    open.change("occupy", 4);
    let history = open.revision.history.clone();
    drop(open);
    assert_eq!(fs::read_to_string(directory.path().join(JOURNAL)).unwrap().lines().count(), 3);
    let open = Open::again(&directory);
    open.assert_is(MAX_RECORDS as u64 + 2, "4,95");
    assert_eq!(history.iter().count(), MAX_RECORDS + 1);
    assert!(open.revision.history.iter().eq(history.iter()));
}

#[test]
fn a_snapshot_that_cannot_be_written_loses_nothing() {
    let directory = TempDir::new().unwrap();
    let mut open = Open::seeded(&directory);
    fs::create_dir(directory.path().join(DRAFT)).unwrap();
    assert!(open.store.replace(&Revision::new(line_ted("50"), 2, None)).is_err());
    open.change("occupy", 0);
    drop(open);
    Open::again(&directory).assert_is(2, "0,95");
}

#[test]
fn a_directory_is_open_once_at_a_time() {
    let directory = TempDir::new().unwrap();
    let first = Open::seeded(&directory);
    assert!(matches!(Store::open(directory.path()), Err(StoreError::Locked(_))));
    drop(first);
    Open::again(&directory).assert_is(1, "95");
}
