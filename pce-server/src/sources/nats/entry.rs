//! The messages of the shared log, format 1.

use anyhow::{Context, ensure};
use rand::RngExt;
use rand::rngs::SmallRng;
use serde::{Deserialize, Serialize};
use ted_ingest::Change;
use ted_ingest::store::Event;

use super::lineage::{Lineage, Stamp};

const FORMAT: u32 = 1;

/// Where an entry stands. Its random id tells it from one with the same sequence number in a stream made anew.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    pub sequence: u64,
    pub id: u64,
}

/// One step of the TED. The last entry alone tells a new replica how to catch up.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Entry {
    pub position: Position,
    /// The entry that this one builds on.
    pub after: Option<Position>,
    /// The version of the TED after this step.
    pub version: u64,
    /// The fingerprint of the TED file that was last loaded.
    pub source: Option<String>,
    /// The edits in the TED after this step. Release 0.1.0 does not write it.
    pub lineage: Option<Lineage>,
    /// The latest snapshot.
    pub snapshot: Blob,
    /// The entry whose TED that snapshot holds.
    pub snapshot_at: Position,
    /// The size of the changes since that snapshot.
    pub backlog_bytes: usize,
    pub step: Step,
    /// What this step adds to the history of the entry before; or, if it replaces the TED, to that of its snapshot.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub events: Vec<Event>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    /// Changes, which the replica that sent them has found valid. None at all only raise the version.
    Changes(Vec<Change>),
    /// The snapshot is the new TED.
    Replace,
    /// The TED stays, and there is a newer snapshot.
    Compact,
}

/// A TED file, cut into messages of the snapshot stream. Pieces of others may lie between them.
///
/// The first messages may hold its history, under a subject of their own. Release 0.1.0 takes them for others' pieces.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Blob {
    pub subject: String,
    pub first_sequence: u64,
    pub last_sequence: u64,
    pub sha256: String,
}

#[derive(Serialize, Deserialize)]
struct Envelope<Body> {
    format: u32,
    entry: Body,
}

impl Entry {
    /// An entry that does not tell its lineage counts as an edit of its own, unless it is the file that starts a stream.
    pub fn lineage(&self) -> Lineage {
        match &self.lineage {
            Some(lineage) => lineage.clone(),
            None if self.version == 1 && self.source.is_some() => Lineage::default(),
            None => Lineage::default().with(Stamp { writer: self.position.id, version: self.version }),
        }
    }

    /// Whether it is known to come after every edit in `earlier`.
    pub fn builds_on(&self, earlier: &Self) -> bool {
        (self.lineage.is_none() && self.after == Some(earlier.position)) || self.lineage().includes(&earlier.lineage())
    }

    pub fn encode(&self) -> serde_json::Result<Vec<u8>> {
        serde_json::to_vec(&Envelope { format: FORMAT, entry: self })
    }

    pub fn decode(message: &[u8]) -> anyhow::Result<Self> {
        let Envelope { format, entry } = serde_json::from_slice::<Envelope<&serde_json::value::RawValue>>(message)
            .context("it is not a message that pce wrote")?;
        ensure!(format == FORMAT, "it is of format {format}, and this release of pce reads format {FORMAT}");
        Ok(serde_json::from_str(entry.get())?)
    }
}

pub fn random_id() -> u64 {
    rand::make_rng::<SmallRng>().random()
}

#[cfg(test)]
mod tests {
    use super::*;

    const VERSION_1: &str = r#"{"format": 1, "entry": {
        "position": {"sequence": 8, "id": 81}, "after": {"sequence": 7, "id": 71}, "version": 5, "source": "ab",
        "snapshot": {"subject": "pce.snapshot.1f", "first_sequence": 2, "last_sequence": 3, "sha256": "cd"},
        "snapshot_at": {"sequence": 6, "id": 61}, "backlog_bytes": 120,
        "step": {"changes": [{"op": "occupy", "node": "A", "port": 1, "labels": "0..7"}]}}}"#;

    #[test]
    fn a_message_of_format_1_is_read_and_survives_a_round_trip() {
        let entry = Entry::decode(&Entry::decode(VERSION_1.as_bytes()).unwrap().encode().unwrap()).unwrap();
        assert_eq!((entry.position, entry.version), (Position { sequence: 8, id: 81 }, 5));
        assert!(matches!(entry.step, Step::Changes(changes) if changes.len() == 1));
    }

    #[test]
    fn an_entry_without_a_lineage_has_edits_unless_it_is_a_first_file() {
        let edited = Entry::decode(VERSION_1.as_bytes()).unwrap();
        let seed = Entry { position: Position { sequence: 1, id: 11 }, after: None, version: 1, ..edited.clone() };
        let position = Position { sequence: 9, id: 91 };
        let next = Entry { position, after: Some(edited.position), version: 6, ..edited.clone() };
        assert!(edited.builds_on(&seed) && !seed.builds_on(&edited));
        assert!(next.builds_on(&edited) && !edited.builds_on(&next));
    }

    #[test]
    fn a_later_format_is_refused_by_name() {
        let error = Entry::decode(br#"{"format": 2, "entry": []}"#).unwrap_err();
        assert!(error.to_string().contains("format 2"), "{error}");
    }
}
