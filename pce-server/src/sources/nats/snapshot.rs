//! A TED with its history, as the snapshot stream holds them.

use anyhow::Context;
use rwa_core::Ted;
use ted_ingest::store::History;

#[derive(Debug)]
pub struct SnapshotText {
    /// A TED file.
    pub ted: String,
    /// A JSON list of events, or nothing.
    pub history: Vec<u8>,
}

impl SnapshotText {
    /// The text, and the history that it holds: as many of the latest events as fit in `room` bytes.
    pub fn write(ted: &Ted, mut history: History, room: usize) -> serde_json::Result<(Self, History)> {
        loop {
            let count = history.iter().count();
            let json = if count == 0 { Vec::new() } else { serde_json::to_vec(&history)? };
            if json.len() <= room {
                return Ok((Self { ted: ted_ingest::to_json(ted), history: json }, history));
            }
            history = history.iter().skip(count.div_ceil(4)).cloned().collect();
        }
    }

    pub fn read(&self) -> anyhow::Result<(Ted, History)> {
        let ted = ted_ingest::from_json(&self.ted).context("cannot load the snapshot in NATS")?;
        let history = (!self.history.is_empty()).then(|| serde_json::from_slice(&self.history)).transpose();
        Ok((ted, history.context("cannot load the history in NATS")?.unwrap_or_default()))
    }
}
