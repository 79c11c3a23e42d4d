//! Brings a replica and the log to the same TED, also after NATS has lost some of the log or all of it.
//!
//! | The log has | The replica has | Then |
//! |---|---|---|
//! | all of the replica's edits | | The replica follows. |
//! | | all of the log's edits, and more | The replica refills the log. |
//! | edits of its own | edits of its own | The replica saves its TED to a file, and follows. |
//!
//! A replica never follows to a lower version, or to another TED of the same one: it raises the log's version first.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{anyhow, bail};
use pce_service::blocking;
use rwa_core::Ted;
use ted_ingest::store::{Event, History, Revision};

use super::Log;
use crate::sources::nats::entry::{Entry, Position, Step};

/// Other replicas may append, or purge what this one is about to read.
const ATTEMPTS: usize = 5;
/// How long the replicas that have the TED of a log without a snapshot get to store one.
const REPAIR_WAIT: Duration = Duration::from_secs(10);
/// The sender of the versions that a replica makes to mend the log.
const SENDER: &str = "replica";

impl Log {
    /// Serves the TED at the end of the log, which is left empty only if there is none. The states on the way there
    /// are never served.
    pub async fn catch_up(&mut self) -> anyhow::Result<()> {
        self.streams.check_connection()?;
        for _ in 0..ATTEMPTS {
            if self.try_catch_up().await? {
                return Ok(());
            }
        }
        bail!(
            "the NATS streams lack the snapshot or the changes that their last entry names; if no replica has a TED, \
             delete both streams to start again from a file"
        )
    }

    async fn try_catch_up(&mut self) -> anyhow::Result<bool> {
        self.tail = self.streams.tail().await?;
        let served = self.head.clone().zip(self.live.revision());
        if self.tail.is_empty {
            let Some((head, revision)) = served else { return Ok(true) };
            return self.refill(&head, &revision, None, "the NATS stream is empty").await;
        }
        let Some(last) = self.streams.entry(self.tail.last_sequence).await? else { return Ok(false) };
        let reached = match served {
            None => self.restore(&last).await?,
            Some((head, _)) if head.position == last.position => return Ok(true),
            Some((head, revision)) => {
                match self.replay(revision.ted.clone(), revision.history.clone(), head.position, &last).await? {
                    None => return self.reconcile(&head, revision, last).await,
                    followed => followed,
                }
            }
        };
        let Some((ted, history)) = reached else { return Ok(false) };
        self.adopt(last, ted, history).await;
        Ok(true)
    }

    /// Where changes alone do not lead from the TED that is served to `last`.
    async fn reconcile(&mut self, head: &Entry, revision: Arc<Revision>, last: Entry) -> anyhow::Result<bool> {
        let (ours, theirs) = (head.lineage(), last.lineage());
        let lacks_ours = !last.builds_on(head);
        if lacks_ours && ours.includes(&theirs) {
            return self.refill(head, &revision, Some(&last), "the NATS stream lacks changes of this replica").await;
        }
        let Some((ted, mut history)) = self.restore(&last).await? else {
            let (_, since) = match &mut self.unreadable {
                Some(known) if known.0 == last.position => known,
                other => other.insert((last.position, Instant::now())),
            };
            if since.elapsed() < REPAIR_WAIT {
                return Ok(false);
            }
            let why = "no replica has stored the snapshot that NATS lost, so its latest changes are gone";
            return self.refill(head, &revision, Some(&last), why).await;
        };
        if lacks_ours && self.rescued != Some(head.position) {
            self.rescue.save(revision, ted.clone()).await?;
            self.rescued = Some(head.position);
        }
        let is_same = last.version == head.version && ours == theirs && last.source == head.source;
        if is_same || last.version > head.version {
            self.adopt(last, ted, history).await;
            return Ok(true);
        }
        let version = head.version + 1;
        let event = Event::new(version, SENDER, "raise the version above that of a TED which NATS lost");
        history.push(event.clone());
        let renumbered = Entry { version, events: vec![event], ..self.entry_after(&last, Step::Changes(Vec::new())) };
        self.append(renumbered, ted, history).await.map_err(Into::into)
    }

    /// Makes the TED that is served the end of the log, at a version above all that are known.
    async fn refill(
        &mut self,
        head: &Entry,
        revision: &Revision,
        last: Option<&Entry>,
        why: &str,
    ) -> anyhow::Result<bool> {
        let upload = self.upload(&revision.ted).await?;
        let version = last.map_or(0, |last| last.version).max(head.version).saturating_add(1);
        let mut next = revision.clone();
        next.version = version;
        next.history.push(Event::new(version, SENDER, &format!("store version {} in NATS again", revision.version)));
        let entry =
            Entry { after: last.map(|last| last.position), ..self.entry_of_snapshot(&upload, &next, head.lineage()) };
        let history = upload.history_at(&next);
        let is_stored = self.append(entry, next.ted, history).await?;
        if is_stored {
            tracing::warn!(version, "{why}; filled it from this replica");
        } else {
            self.streams.discard(&upload.blob.subject).await;
        }
        Ok(is_stored)
    }

    /// The TED and the history at `last`, from its snapshot.
    async fn restore(&self, last: &Entry) -> anyhow::Result<Option<(Ted, History)>> {
        let first = self.streams.entry(last.snapshot_at.sequence).await?;
        let Some(text) = self.streams.download(&last.snapshot).await? else { return Ok(None) };
        let (ted, mut history) = blocking(move || text.read()).await?;
        // A TED is worth more than its last events, so it is served even if NATS has lost this entry.
        history.extend(first.filter(|first| first.position == last.snapshot_at).into_iter().flat_map(|it| it.events));
        let Some((ted, history)) = self.replay(ted, history, last.snapshot_at, last).await? else { return Ok(None) };
        let prepare = move || {
            ted.prepare();
            (ted, history)
        };
        Ok(Some(blocking(prepare).await))
    }

    /// Applies the entries after `position` up to `last`, or gives `None` if they are not an unbroken run of changes.
    async fn replay(
        &self,
        ted: Ted,
        mut history: History,
        mut position: Position,
        last: &Entry,
    ) -> anyhow::Result<Option<(Ted, History)>> {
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
                Step::Changes(changes) if changes.is_empty() => {}
                Step::Changes(changes) => lists.push(changes),
                Step::Compact => {}
                Step::Replace => return Ok(None),
            }
            history.extend(entry.events);
            position = entry.position;
        }
        if position != last.position {
            return Ok(None);
        }
        let applied =
            blocking(move || lists.iter().try_fold(ted, |ted, changes| ted_ingest::apply(&ted, changes))).await;
        applied.map(|ted| Some((ted, history))).map_err(|faults| anyhow!("cannot apply a change from NATS: {faults}"))
    }
}
