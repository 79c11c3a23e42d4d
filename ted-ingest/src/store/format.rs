//! The journal file, format 1.
//!
//! ```text
//! pce-journal 1
//! 5f3a9c01 {"version":7,"source":"9b2e...","ted":{...},"history":[...]}
//! 0c44e1d2 {"version":8,"changes":[...],"event":{...}}
//! ```
//!
//! Each record is one line: the CRC-32 of its JSON in hex, a space, and the JSON. Release 0.1.0 neither writes nor
//! reads `history` and `event`.

use std::io;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::{Event, Extent, History, Revision};
use crate::Change;

const MAGIC: &str = "pce-journal ";
const FORMAT: &str = "1";
const CHECKSUM_LEN: usize = "00000000 ".len();

#[derive(Serialize, Deserialize)]
struct Snapshot {
    version: u64,
    source: Option<String>,
    ted: Box<RawValue>,
    #[serde(default)]
    history: History,
}

#[derive(Serialize, Deserialize)]
struct Changes<List> {
    version: u64,
    changes: List,
    #[serde(skip_serializing_if = "Option::is_none")]
    event: Option<Event>,
}

/// Where and why a file cannot be read.
pub(super) struct Damage {
    pub line: usize,
    pub problem: String,
}

/// The start of a file: its header and the record of a whole TED.
pub(super) fn snapshot(revision: &Revision) -> io::Result<Vec<u8>> {
    // JSON has raw line breaks only between its tokens.
    let one_line = crate::to_json(&revision.ted).lines().map(str::trim_start).collect();
    let ted = RawValue::from_string(one_line)?;
    let (source, history) = (revision.source.clone(), revision.history.clone());
    let record = seal(&Snapshot { version: revision.version, source, ted, history })?;
    Ok([format!("{MAGIC}{FORMAT}\n").into_bytes(), record].concat())
}

/// The record of the changes that make `result`.
pub(super) fn changes(changes: &[Change], result: &Revision) -> io::Result<Vec<u8>> {
    seal(&Changes { version: result.version, changes, event: result.event().cloned() })
}

/// The last revision in a file, and how much of the file leads up to it.
pub(super) fn replay(file: &[u8]) -> Result<(Revision, Extent), Damage> {
    let at = |line| move |problem| Damage { line, problem };
    let mut lines = file.split_inclusive(|&byte| byte == b'\n');
    let (header, first) = (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
    check_header(header).map_err(at(1))?;
    let mut revision = unseal(first).and_then(read_snapshot).map_err(at(2))?;

    let bytes = (header.len() + first.len()) as u64;
    let mut extent = Extent { snapshot_bytes: bytes, bytes, records: 0 };
    for (line, number) in lines.zip(3..) {
        let end = extent.bytes + line.len() as u64;
        let json = unseal(line);
        // Each record is synced before the next is begun, so a crash can tear only the last.
        if json.is_err() && end == file.len() as u64 && !ends_with_a_record(line) {
            break;
        }
        json.and_then(|json| advance(&mut revision, json)).map_err(at(number))?;
        extent = Extent { bytes: end, records: extent.records + 1, ..extent };
    }
    Ok((revision, extent))
}

fn check_header(line: &[u8]) -> Result<(), String> {
    match String::from_utf8_lossy(line).trim_end().strip_prefix(MAGIC) {
        Some(FORMAT) => Ok(()),
        Some(other) => Err(format!("it is of format {other:.20}, and this release of pce reads format {FORMAT}")),
        None => Err("it is not a journal that pce wrote".to_owned()),
    }
}

fn read_snapshot(json: &[u8]) -> Result<Revision, String> {
    let snapshot: Snapshot = serde_json::from_slice(json).map_err(|error| error.to_string())?;
    let ted = crate::from_json(snapshot.ted.get()).map_err(|faults| faults.to_string())?;
    Ok(Revision::new(ted, snapshot.version, snapshot.source).with_history(snapshot.history))
}

fn advance(revision: &mut Revision, json: &[u8]) -> Result<(), String> {
    let record: Changes<Vec<Change>> = serde_json::from_slice(json).map_err(|error| error.to_string())?;
    if Some(record.version) != revision.version.checked_add(1) {
        return Err(format!("version {} follows version {}", record.version, revision.version));
    }
    revision.ted = crate::apply(&revision.ted, &record.changes).map_err(|faults| faults.to_string())?;
    revision.version = record.version;
    revision.history.extend(record.event);
    Ok(())
}

/// Whether a bad line is two records, joined by damage to the line break between them.
fn ends_with_a_record(line: &[u8]) -> bool {
    let starts_a_record = |rest: &&[u8]| rest.get(CHECKSUM_LEN..).is_some_and(|json| json.starts_with(b"{\"version\""));
    (1..line.len()).map(|start| &line[start..]).filter(starts_a_record).any(|rest| unseal(rest).is_ok())
}

fn checksum(json: &[u8]) -> String {
    format!("{:08x} ", crc32fast::hash(json))
}

fn seal(record: &impl Serialize) -> io::Result<Vec<u8>> {
    let json = serde_json::to_vec(record)?;
    Ok([checksum(&json).as_bytes(), &json, b"\n"].concat())
}

fn unseal(line: &[u8]) -> Result<&[u8], String> {
    let parts = line.strip_suffix(b"\n").and_then(|line| line.split_at_checked(CHECKSUM_LEN));
    match parts {
        Some((sum, json)) if sum == checksum(json).as_bytes() => Ok(json),
        _ => Err("the record does not match its checksum".to_owned()),
    }
}
