//! Keeps one replica's TED in step with the shared log, and appends to the log.
//!
//! A replica checks an edit against the end of the log, and JetStream stores it only if that is still the end. So the
//! log holds valid steps alone, in one order, and every replica would give the same refusal.

mod catch_up;

use std::sync::Arc;
use std::time::{Duration, Instant};

use async_nats::Message;
use async_nats::header::NATS_SEQUENCE;
use pce_service::{Edit, LiveTed, Proposal, Refusal, blocking};
use rwa_core::Ted;
use serde::Serialize;
use ted_ingest::store::{Event, History, Revision};

use super::entry::{Blob, Entry, Position, Step, random_id};
use super::lineage::{Lineage, Stamp};
use super::rescue::Rescue;
use super::snapshot::SnapshotText;
use super::streams::{Sent, Streams, Tail};

/// A new snapshot is taken after this many entries, or this many bytes of changes.
const MAX_BACKLOG: u64 = 500;
const MAX_BACKLOG_BYTES: usize = 8 << 20;
/// What an entry weighs besides its changes and events, at most.
const ENTRY_OVERHEAD: usize = 2560;
/// The most that the events since an upload may weigh in the entry that names it.
const MAX_EVENT_BYTES: usize = 16 << 10;
/// How long an edit competes with those of other replicas.
const PATIENCE: Duration = Duration::from_secs(20);

#[derive(Debug)]
pub struct Log {
    pub streams: Streams,
    live: Arc<LiveTed>,
    rescue: Rescue,
    /// The entry whose TED is served. NATS may have lost it.
    head: Option<Arc<Entry>>,
    tail: Tail,
    /// The last edit of this replica that may have been stored.
    last_edit: Option<Stamp>,
    /// The last entry whose TED was saved to a file.
    rescued: Option<Position>,
    /// An end of the log whose TED could not be loaded, and since when.
    unreadable: Option<(Position, Instant)>,
}

/// A snapshot that no entry names yet.
///
/// Whoever stores a snapshot purges all that were begun before it. So an upload may be named only while the latest
/// snapshot is the one that it `follows`.
#[derive(Debug)]
struct Upload {
    blob: Blob,
    follows: Option<Blob>,
    /// The history that it holds, which leads up to `version`.
    history: History,
    version: u64,
    /// Lightpaths outlive a replacement, so a TED that has any depends on the version that it was made for.
    has_lightpaths: bool,
}

impl Upload {
    /// The events of a later revision that it lacks.
    fn events_until(&self, revision: &Revision) -> Vec<Event> {
        revision.history.iter().filter(|event| event.version() > self.version).cloned().collect()
    }

    /// The history that a replica which loads it will have at a later revision.
    fn history_at(&self, revision: &Revision) -> History {
        let mut history = self.history.clone();
        history.extend(self.events_until(revision));
        history
    }
}

impl Log {
    pub fn new(streams: Streams, live: Arc<LiveTed>, rescue: Rescue) -> Self {
        Self {
            streams,
            live,
            rescue,
            head: None,
            tail: Tail::default(),
            last_edit: None,
            rescued: None,
            unreadable: None,
        }
    }

    pub fn head(&self) -> Option<&Entry> {
        self.head.as_deref()
    }

    /// Whether a notice is of an entry that is already served.
    pub fn has_read(&self, notice: &Message) -> bool {
        let header = notice.headers.as_ref().and_then(|headers| headers.get(NATS_SEQUENCE));
        header
            .and_then(|value| value.as_str().parse().ok())
            .is_some_and(|sequence: u64| sequence <= self.tail.last_sequence)
    }

    /// Stores an edit, serves it, and gives the new version.
    pub async fn commit(&mut self, proposal: Proposal) -> Result<u64, Refusal> {
        let (proposal, deadline, mut upload) = (Arc::new(proposal), Instant::now() + PATIENCE, None);
        while Instant::now() < deadline {
            self.catch_up().await.map_err(not_stored)?;
            if let Some(version) = self.try_commit(&proposal, &mut upload, false).await? {
                return Ok(version);
            }
        }
        Err(Refusal::NotStored("changes from other replicas kept coming first".to_owned()))
    }

    /// Starts an empty log from a file, unless another replica is quicker.
    pub async fn seed(&mut self, file: Proposal) -> anyhow::Result<()> {
        if self.try_commit(&Arc::new(file), &mut None, true).await?.is_none() {
            self.catch_up().await?;
        }
        Ok(())
    }

    /// Takes a snapshot and drops the entries before it, if there are many.
    pub async fn compact(&mut self) -> anyhow::Result<()> {
        let is_due = |head: &Entry| {
            head.position.sequence.saturating_sub(head.snapshot_at.sequence) >= MAX_BACKLOG
                || head.backlog_bytes >= MAX_BACKLOG_BYTES
        };
        if self.head().is_some_and(is_due) { self.take_snapshot().await } else { Ok(()) }
    }

    /// Takes a snapshot if NATS has lost some of what a new replica would load.
    pub async fn repair(&mut self) -> anyhow::Result<()> {
        if matches!(self.is_whole().await, Ok(true)) {
            return Ok(());
        }
        // Another replica may just have replaced the snapshot.
        self.streams.create().await?;
        self.catch_up().await?;
        if !self.is_whole().await? {
            tracing::warn!("NATS has lost the snapshot, or changes since; storing a new one from this replica");
            self.take_snapshot().await?;
        }
        Ok(())
    }

    async fn is_whole(&self) -> anyhow::Result<bool> {
        let Some(head) = self.head() else { return Ok(true) };
        let has_changes = self.tail.first_sequence.saturating_sub(1) <= head.snapshot_at.sequence;
        Ok(has_changes && self.streams.has(&head.snapshot).await?)
    }

    async fn take_snapshot(&mut self) -> anyhow::Result<()> {
        let (Some(taken), Some(revision)) = (self.head.clone(), self.live.revision()) else { return Ok(()) };
        let (upload, deadline) = (self.upload(&revision.ted).await?, Instant::now() + PATIENCE);
        while Instant::now() < deadline {
            self.catch_up().await?;
            let Some(head) = self.head().filter(|_| self.may_name(&upload)) else { break };
            let entry = Entry {
                snapshot: upload.blob.clone(),
                snapshot_at: taken.position,
                backlog_bytes: head.backlog_bytes.saturating_sub(taken.backlog_bytes),
                ..self.entry_after(head, Step::Compact)
            };
            if self.send(&entry).await? {
                return self.streams.purge_before(&entry, &self.tail).await;
            }
        }
        self.streams.discard(&upload.blob.subject).await;
        Ok(())
    }

    /// One attempt on the end of the log as it was last read. `None` means that the end has moved.
    async fn try_commit(
        &mut self,
        proposal: &Arc<Proposal>,
        upload: &mut Option<Upload>,
        is_seed: bool,
    ) -> Result<Option<u64>, Refusal> {
        let (shared, before) = (proposal.clone(), self.live.revision());
        let Some(mut next) = blocking(move || shared.applied_to(before.as_deref())).await? else {
            return Ok(self.live.revision().map(|revision| revision.version));
        };
        let lineage = self.head().map(Entry::lineage).unwrap_or_default();
        // A writer's edits must build on each other, so one whose last edit is not in the log takes a new name.
        let writer = self.last_edit.filter(|&edit| lineage.has(edit)).map_or_else(random_id, |edit| edit.writer);
        let stamp = Stamp { writer, version: next.version };
        let lineage = if is_seed { lineage } else { lineage.with(stamp) };
        let entry = match self.entry_of_changes(&proposal.edit, &next, &lineage) {
            Some(entry) => entry,
            None => {
                let is_independent = !matches!(proposal.edit, Edit::Changes(_)) && next.ted.lightpath_count() == 0;
                let most = MAX_EVENT_BYTES.min(self.streams.max_message().saturating_sub(ENTRY_OVERHEAD));
                let is_good = |upload: &Upload| self.may_name(upload) && weight(&upload.events_until(&next)) <= most;
                if let Some(stale) =
                    upload.take_if(|upload| !is_independent || upload.has_lightpaths || !is_good(upload))
                {
                    self.streams.discard(&stale.blob.subject).await;
                }
                let upload = match upload {
                    Some(earlier) => earlier,
                    None => upload.insert(self.upload(&next.ted).await.map_err(not_stored)?),
                };
                let entry = self.entry_of_snapshot(upload, &next, lineage);
                next.history = upload.history_at(&next);
                entry
            }
        };
        let appended = self.append(entry, next.ted.clone(), next.history.clone()).await;
        if let (Ok(true), Some(event)) = (&appended, next.event()) {
            proposal.log_stored(event);
        }
        if !matches!(appended, Ok(false)) {
            self.last_edit = Some(stamp);
        }
        Ok(appended?.then_some(next.version))
    }

    /// The entry for an edit, if it is a list of changes that fits in one message, and in the log.
    fn entry_of_changes(&self, edit: &Edit, next: &Revision, lineage: &Lineage) -> Option<Entry> {
        let (Edit::Changes(changes), Some(head)) = (edit, self.head()) else { return None };
        let events = Vec::from_iter(next.event().cloned());
        let bytes = weight(&(changes, &events));
        (bytes.saturating_add(ENTRY_OVERHEAD) <= self.streams.max_message().min(self.tail.room())).then(|| Entry {
            version: next.version,
            lineage: Some(lineage.clone()),
            backlog_bytes: head.backlog_bytes.saturating_add(bytes),
            events,
            ..self.entry_after(head, Step::Changes(changes.clone()))
        })
    }

    fn entry_of_snapshot(&self, upload: &Upload, next: &Revision, lineage: Lineage) -> Entry {
        let position = self.next_position();
        Entry {
            position,
            after: self.head().map(|head| head.position),
            version: next.version,
            source: next.source.clone(),
            lineage: Some(lineage),
            snapshot: upload.blob.clone(),
            snapshot_at: position,
            backlog_bytes: 0,
            step: Step::Replace,
            events: upload.events_until(next),
        }
    }

    /// An entry that says all that `last` does.
    fn entry_after(&self, last: &Entry, step: Step) -> Entry {
        Entry {
            position: self.next_position(),
            after: Some(last.position),
            source: last.source.clone(),
            lineage: Some(last.lineage()),
            snapshot: last.snapshot.clone(),
            step,
            events: Vec::new(),
            ..*last
        }
    }

    fn next_position(&self) -> Position {
        Position { sequence: self.tail.last_sequence + 1, id: random_id() }
    }

    /// Stores an entry and serves its TED, unless it is overtaken.
    async fn append(&mut self, entry: Entry, ted: Ted, history: History) -> Result<bool, Refusal> {
        if !self.send(&entry).await? {
            return Ok(false);
        }
        let replacement = matches!(entry.step, Step::Replace).then(|| entry.clone());
        self.adopt(entry, ted, history).await;
        if let Some(entry) = replacement
            && let Err(error) = self.streams.purge_before(&entry, &self.tail).await
        {
            tracing::warn!("could not purge the NATS streams: {error:#}");
        }
        Ok(true)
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

    /// Stores a TED with the history that is served. Later events go in entries, so that a race does not spoil it.
    async fn upload(&self, ted: &Ted) -> anyhow::Result<Upload> {
        let has_lightpaths = ted.lightpath_count() > 0;
        let (ted, room) = (ted.clone(), self.streams.room_for_history().await?);
        let (version, history) = self.live.revision().map(|now| (now.version, now.history.clone())).unwrap_or_default();
        let (text, history) = blocking(move || SnapshotText::write(&ted, history, room)).await?;
        let blob = self.streams.upload(text).await?;
        Ok(Upload {
            blob,
            follows: self.head.as_ref().map(|head| head.snapshot.clone()),
            history,
            version,
            has_lightpaths,
        })
    }

    fn may_name(&self, upload: &Upload) -> bool {
        upload.follows.as_ref() == self.head.as_ref().map(|head| &head.snapshot)
    }

    async fn adopt(&mut self, entry: Entry, ted: Ted, history: History) {
        let only_compacts = matches!(entry.step, Step::Compact)
            && self.head.as_ref().is_some_and(|head| entry.after == Some(head.position));
        if !only_compacts {
            let (live, revision) = (self.live.clone(), Revision::new(ted, entry.version, entry.source.clone()));
            blocking(move || live.publish(revision.with_history(history))).await;
        }
        self.tail.last_sequence = entry.position.sequence;
        self.head = Some(entry.into());
    }
}

fn weight(value: &impl Serialize) -> usize {
    serde_json::to_vec(value).map_or(usize::MAX, |json| json.len())
}

fn not_stored(error: anyhow::Error) -> Refusal {
    Refusal::NotStored(format!("{error:#}"))
}
