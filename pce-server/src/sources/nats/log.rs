//! Keeps one replica's TED in step with the shared log, and appends to the log.
//!
//! A replica checks an edit against the end of the log, and JetStream stores it only if that is still the end. So the
//! log holds valid steps alone, in one order, and every replica would give the same refusal.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow, bail};
use async_nats::Message;
use async_nats::header::NATS_SEQUENCE;
use pce_service::{Edit, LiveTed, Proposal, Refusal, blocking};
use rwa_core::Ted;
use ted_ingest::store::Revision;

use super::entry::{Blob, Entry, Position, Step, random_id};
use super::streams::{Sent, Streams, Tail};

/// A new snapshot is taken after this many entries, or this many bytes of changes.
const MAX_BACKLOG: u64 = 500;
const MAX_BACKLOG_BYTES: usize = 8 << 20;
/// What an entry weighs besides its changes, at most.
const ENTRY_OVERHEAD: usize = 1024;
/// How long an edit competes with those of other replicas.
const PATIENCE: Duration = Duration::from_secs(20);

#[derive(Debug)]
pub struct Log {
    pub streams: Streams,
    live: Arc<LiveTed>,
    /// The entry whose TED is served. `None` until the first, and while the log is empty.
    head: Option<Entry>,
    last_sequence: u64,
}

/// A snapshot that no entry names yet.
///
/// Whoever stores a snapshot purges all that were begun before it. So an upload may be named only while the latest
/// snapshot is the one that it `follows`.
#[derive(Debug)]
struct Upload {
    blob: Blob,
    follows: Option<Blob>,
}

impl Log {
    pub fn new(streams: Streams, live: Arc<LiveTed>) -> Self {
        Self { streams, live, head: None, last_sequence: 0 }
    }

    pub fn head(&self) -> Option<&Entry> {
        self.head.as_ref()
    }

    /// Whether a notice is of an entry that is already served.
    pub fn has_read(&self, notice: &Message) -> bool {
        let header = notice.headers.as_ref().and_then(|headers| headers.get(NATS_SEQUENCE));
        header.and_then(|value| value.as_str().parse().ok()).is_some_and(|sequence: u64| sequence <= self.last_sequence)
    }

    /// Serves the TED at the end of the log. The states on the way there are never served.
    pub async fn catch_up(&mut self) -> anyhow::Result<()> {
        self.streams.check_connection()?;
        // Another replica may purge what this one is about to read.
        for _ in 0..3 {
            let sequence = match self.streams.tail().await? {
                Tail::At(sequence) => sequence,
                Tail::Empty { last_sequence } => {
                    (self.head, self.last_sequence) = (None, last_sequence);
                    return Ok(());
                }
            };
            let Some(last) = self.streams.entry(sequence).await? else { continue };
            if self.head.as_ref().is_some_and(|head| head.position == last.position) {
                return Ok(());
            }
            let ted = match self.follow(&last).await? {
                Some(ted) => Some(ted),
                None => self.restore(&last).await?,
            };
            if let Some(ted) = ted {
                self.adopt(last, ted).await;
                return Ok(());
            }
        }
        bail!("the NATS streams lack the snapshot or the changes that their last entry names")
    }

    /// Stores an edit, serves it, and gives the new version.
    pub async fn commit(&mut self, proposal: Proposal) -> Result<u64, Refusal> {
        let (proposal, deadline, mut upload) = (Arc::new(proposal), Instant::now() + PATIENCE, None);
        while Instant::now() < deadline {
            self.catch_up().await.map_err(not_stored)?;
            if let Some(version) = self.try_commit(&proposal, &mut upload).await? {
                return Ok(version);
            }
        }
        Err(Refusal::NotStored("changes from other replicas kept coming first".to_owned()))
    }

    /// Starts an empty log, unless another replica is quicker.
    pub async fn seed(&mut self, edit: Edit) -> anyhow::Result<()> {
        if self.try_commit(&Arc::new(edit.into()), &mut None).await?.is_none() {
            self.catch_up().await?;
        }
        Ok(())
    }

    /// Takes a snapshot and drops the entries before it, if there are many.
    pub async fn compact(&mut self) -> anyhow::Result<()> {
        let (Some(head), Some(revision)) = (&self.head, self.live.revision()) else { return Ok(()) };
        let (snapshot_at, backlog_bytes) = (head.position, head.backlog_bytes);
        if snapshot_at.sequence.saturating_sub(head.snapshot_at.sequence) < MAX_BACKLOG
            && backlog_bytes < MAX_BACKLOG_BYTES
        {
            return Ok(());
        }
        let (upload, deadline) = (self.upload(&revision.ted).await?, Instant::now() + PATIENCE);
        while Instant::now() < deadline {
            self.catch_up().await?;
            let Some(head) = self.head.as_ref().filter(|_| self.may_name(&upload)) else { break };
            let entry = Entry {
                position: self.next_position(),
                after: Some(head.position),
                version: head.version,
                source: head.source.clone(),
                snapshot: upload.blob.clone(),
                snapshot_at,
                backlog_bytes: head.backlog_bytes.saturating_sub(backlog_bytes),
                step: Step::Compact,
            };
            if self.send(&entry).await? {
                return self.streams.purge_before(&entry).await;
            }
        }
        Ok(())
    }

    /// One attempt on the end of the log as it was last read. `None` means that the end has moved.
    async fn try_commit(
        &mut self,
        proposal: &Arc<Proposal>,
        upload: &mut Option<Upload>,
    ) -> Result<Option<u64>, Refusal> {
        let (shared, before) = (proposal.clone(), self.live.revision());
        let Some(next) = blocking(move || shared.applied_to(before.as_deref())).await? else {
            return Ok(self.live.revision().map(|revision| revision.version));
        };
        let entry = match self.entry_of_changes(&proposal.edit, &next) {
            Some(entry) => entry,
            None => {
                let is_independent = !matches!(proposal.edit, Edit::Changes(_));
                let upload = match upload.take().filter(|upload| is_independent && self.may_name(upload)) {
                    Some(earlier) => upload.insert(earlier),
                    None => upload.insert(self.upload(&next.ted).await.map_err(not_stored)?),
                };
                self.entry_of_snapshot(upload.blob.clone(), &next)
            }
        };
        if !self.send(&entry).await? {
            return Ok(None);
        }
        self.adopt(entry.clone(), next.ted).await;
        if matches!(entry.step, Step::Replace)
            && let Err(error) = self.streams.purge_before(&entry).await
        {
            tracing::warn!("could not purge the NATS streams: {error:#}");
        }
        Ok(Some(next.version))
    }

    /// The entry for an edit, if it is a list of changes that fits in one message.
    fn entry_of_changes(&self, edit: &Edit, next: &Revision) -> Option<Entry> {
        let (Edit::Changes(changes), Some(head)) = (edit, &self.head) else { return None };
        let bytes = serde_json::to_vec(changes).ok()?.len();
        (bytes + ENTRY_OVERHEAD <= self.streams.max_message()).then(|| Entry {
            snapshot_at: head.snapshot_at,
            backlog_bytes: head.backlog_bytes.saturating_add(bytes),
            step: Step::Changes(changes.clone()),
            ..self.entry_of_snapshot(head.snapshot.clone(), next)
        })
    }

    fn entry_of_snapshot(&self, snapshot: Blob, next: &Revision) -> Entry {
        let position = self.next_position();
        Entry {
            position,
            after: self.head.as_ref().map(|head| head.position),
            version: next.version,
            source: next.source.clone(),
            snapshot,
            snapshot_at: position,
            backlog_bytes: 0,
            step: Step::Replace,
        }
    }

    fn next_position(&self) -> Position {
        Position { sequence: self.last_sequence + 1, id: random_id() }
    }

    /// Whether the entry was stored, rather than overtaken.
    async fn send(&self, entry: &Entry) -> Result<bool, Refusal> {
        match self.streams.send(entry).await {
            Sent::Stored => Ok(true),
            Sent::Overtaken => Ok(false),
            Sent::Refused(error) => Err(not_stored(error)),
            Sent::Unknown(error) => Err(Refusal::Unconfirmed(error.to_string())),
        }
    }

    async fn upload(&self, ted: &Ted) -> anyhow::Result<Upload> {
        let ted = ted.clone();
        let blob = self.streams.upload(blocking(move || ted_ingest::to_json(&ted)).await).await?;
        Ok(Upload { blob, follows: self.head.as_ref().map(|head| head.snapshot.clone()) })
    }

    fn may_name(&self, upload: &Upload) -> bool {
        upload.follows.as_ref() == self.head.as_ref().map(|head| &head.snapshot)
    }

    /// The TED at `last`, if changes alone lead there from the one that is served.
    async fn follow(&self, last: &Entry) -> anyhow::Result<Option<Ted>> {
        let (Some(head), Some(revision)) = (&self.head, self.live.revision()) else { return Ok(None) };
        self.replay(revision.ted.clone(), head.position, last).await
    }

    /// The TED at `last`, from its snapshot.
    async fn restore(&self, last: &Entry) -> anyhow::Result<Option<Ted>> {
        let Some(file) = self.streams.download(&last.snapshot).await? else { return Ok(None) };
        let ted = blocking(move || ted_ingest::from_json(&file)).await.context("cannot load the snapshot in NATS")?;
        let Some(ted) = self.replay(ted, last.snapshot_at, last).await? else { return Ok(None) };
        let prepare = move || {
            ted.prepare();
            ted
        };
        Ok(Some(blocking(prepare).await))
    }

    /// Applies the entries after `position` up to `last`, or gives `None` if they are not an unbroken run of changes.
    async fn replay(&self, ted: Ted, mut position: Position, last: &Entry) -> anyhow::Result<Option<Ted>> {
        let mut lists = Vec::new();
        while position.sequence < last.position.sequence {
            let sequence = position.sequence + 1;
            let entry = if sequence == last.position.sequence {
                Some(last.clone())
            } else {
                self.streams.entry(sequence).await?
            };
            let Some(entry) = entry.filter(|entry| entry.after == Some(position)) else { return Ok(None) };
            match entry.step {
                Step::Changes(changes) => lists.push(changes),
                Step::Compact => {}
                Step::Replace => return Ok(None),
            }
            position = entry.position;
        }
        if position != last.position {
            return Ok(None);
        }
        let applied =
            blocking(move || lists.iter().try_fold(ted, |ted, changes| ted_ingest::apply(&ted, changes))).await;
        applied.map(Some).map_err(|faults| anyhow!("cannot apply a change from NATS: {faults}"))
    }

    async fn adopt(&mut self, entry: Entry, ted: Ted) {
        let only_compacts = matches!(entry.step, Step::Compact)
            && self.head.as_ref().is_some_and(|head| entry.after == Some(head.position));
        if !only_compacts {
            let (live, revision) = (self.live.clone(), Revision::new(ted, entry.version, entry.source.clone()));
            blocking(move || live.publish(revision)).await;
        }
        self.last_sequence = entry.position.sequence;
        self.head = Some(entry);
    }
}

fn not_stored(error: anyhow::Error) -> Refusal {
    Refusal::NotStored(format!("{error:#}"))
}
