//! The two JetStream streams: the log of entries, and the pieces of snapshots.

use std::error::Error;
use std::time::Duration;

use anyhow::{Context, anyhow, ensure};
use async_nats::connection::State;
use async_nats::jetstream::context::PublishErrorKind;
use async_nats::jetstream::message::{PublishMessage, StreamMessage};
use async_nats::jetstream::stream::{Config, DiscardPolicy, Info, RawMessageErrorKind, Republish, StorageType, Stream};
use async_nats::{Client, Subscriber, jetstream};
use bytes::Bytes;
use futures_util::StreamExt;

use super::entry::{Blob, Entry, random_id};
use super::plain;
use super::quota::{self, Share};
use super::snapshot::SnapshotText;
use crate::config::NatsSettings;
use crate::digest::fingerprint;

const TIMEOUT: Duration = Duration::from_secs(5);
const MAX_MESSAGE: usize = 512 << 10;
/// Entries that stay behind a snapshot, so that a replica that lags a little need not load it.
const KEPT_ENTRIES: u64 = 64;
const LOG_SHARE: Share = Share { bytes: 128 << 20, parts: 8 };
const SNAPSHOTS_SHARE: Share = Share { bytes: 1 << 30, parts: 2 };
/// A history takes at most one part in so many of the limit on the snapshots.
const HISTORY_PARTS: usize = 8;

/// The end of the log.
#[derive(Debug, Default)]
pub struct Tail {
    pub is_empty: bool,
    pub first_sequence: u64,
    pub last_sequence: u64,
    bytes: u64,
    max_bytes: Option<u64>,
}

impl Tail {
    /// The bytes that changes may still take. A full log could not take the entry of the snapshot that would empty it.
    pub fn room(&self) -> usize {
        let room = self.max_bytes.map(|most| (most / 2).saturating_sub(self.bytes));
        room.and_then(|room| room.try_into().ok()).unwrap_or(usize::MAX)
    }

    fn kept_entries(&self) -> u64 {
        if self.max_bytes.is_some_and(|most| self.bytes > most / 4) { 0 } else { KEPT_ENTRIES }
    }
}

/// What became of an entry that was sent.
#[derive(Debug)]
pub enum Sent {
    Stored,
    /// Another replica's entry came first.
    Overtaken,
    Refused(anyhow::Error),
    /// No answer came.
    Unknown(anyhow::Error),
}

#[derive(Debug)]
pub struct Streams {
    client: Client,
    context: jetstream::Context,
    name: String,
    copies: usize,
    log: Stream<()>,
    snapshots: Stream<()>,
}

impl Streams {
    pub async fn new(client: Client, settings: &NatsSettings) -> anyhow::Result<Self> {
        let mut context = jetstream::new(client.clone());
        context.set_timeout(TIMEOUT);
        let name = settings.stream().to_owned();
        let log = context.get_stream_no_info(&name).await?;
        let snapshots = context.get_stream_no_info(format!("{name}-snapshots")).await?;
        Ok(Self { client, context, name, copies: settings.copies(), log, snapshots })
    }

    /// A message for each entry that is stored. Some may be lost.
    pub async fn notices(&self) -> anyhow::Result<Subscriber> {
        Ok(self.client.subscribe(self.subject("stored")).await?)
    }

    pub fn check_connection(&self) -> anyhow::Result<()> {
        ensure!(self.client.connection_state() == State::Connected, "NATS cannot be reached");
        Ok(())
    }

    /// Makes the streams that do not exist.
    pub async fn create(&self) -> anyhow::Result<()> {
        let stream = |name, subject| Config {
            name,
            subjects: vec![self.subject(subject)],
            storage: StorageType::File,
            discard: DiscardPolicy::New,
            num_replicas: self.copies,
            ..Config::default()
        };
        let notice = Republish { source: self.subject("log"), destination: self.subject("stored"), headers_only: true };
        let log = Config { republish: Some(notice), ..stream(self.name.clone(), "log") };
        let snapshots = stream(format!("{}-snapshots", self.name), "snapshot.*");
        for (config, share) in [(log, LOG_SHARE), (snapshots, SNAPSHOTS_SHARE)] {
            let context = format!("cannot open the stream {} (is JetStream on?)", config.name);
            quota::create(&self.context, config, share).await.context(context)?;
        }
        Ok(())
    }

    /// The most that an entry or a piece of a snapshot may weigh.
    pub fn max_message(&self) -> usize {
        // A message that is read back comes in base64, with its headers.
        (self.client.server_info().max_payload / 2).clamp(1, MAX_MESSAGE)
    }

    pub async fn tail(&self) -> anyhow::Result<Tail> {
        let Info { state, config, .. } =
            self.log.get_info().await.map_err(plain).context("cannot read the NATS stream")?;
        Ok(Tail {
            is_empty: state.messages == 0,
            first_sequence: state.first_sequence,
            last_sequence: state.last_sequence,
            bytes: state.bytes,
            max_bytes: u64::try_from(config.max_bytes).ok().filter(|&most| most > 0),
        })
    }

    /// An entry, or `None` if it has been purged.
    pub async fn entry(&self, sequence: u64) -> anyhow::Result<Option<Entry>> {
        let Some(message) = message(&self.log, sequence).await? else { return Ok(None) };
        let context = || format!("cannot read message {sequence} of the NATS stream {}", self.name);
        let entry = Entry::decode(&message.payload).with_context(context)?;
        ensure!(entry.position.sequence == sequence, "{}: it is out of place", context());
        Ok(Some(entry))
    }

    /// Stores an entry, unless its place in the log has been taken.
    pub async fn send(&self, entry: &Entry) -> Sent {
        let payload = match entry.encode() {
            Ok(payload) => payload.into(),
            Err(error) => return Sent::Refused(error.into()),
        };
        let publish = PublishMessage::build().payload(payload).expected_last_sequence(entry.position.sequence - 1);
        let sent = async { self.context.send_publish(self.subject("log"), publish).await?.await };
        let Err(error) = sent.await else { return Sent::Stored };
        let refusal = error.source().and_then(|source| source.downcast_ref::<jetstream::Error>());
        match (error.kind(), refusal) {
            (PublishErrorKind::WrongLastSequence, _) => Sent::Overtaken,
            (PublishErrorKind::StreamNotFound, _) => Sent::Refused(plain(error)),
            (_, Some(refusal)) => Sent::Refused(anyhow!("NATS refused it: {refusal}")),
            _ => Sent::Unknown(anyhow!("NATS did not answer")),
        }
    }

    /// The bytes that the history of a snapshot may take. It must not keep a TED out of a small stream.
    pub async fn room_for_history(&self) -> anyhow::Result<usize> {
        let info = self.snapshots.get_info().await.map_err(plain).context("NATS did not store a snapshot")?;
        let most = usize::try_from(info.config.max_bytes).ok().filter(|&most| most > 0);
        Ok(most.map_or(usize::MAX, |most| most / HISTORY_PARTS))
    }

    pub async fn upload(&self, snapshot: SnapshotText) -> anyhow::Result<Blob> {
        let subject = self.subject(&format!("snapshot.{:016x}", random_id()));
        let (file, mut sequences) = (Bytes::from(snapshot.ted), Vec::new());
        for (to, part) in [(history_subject(&subject), snapshot.history.into()), (subject.clone(), file.clone())] {
            for piece in part.chunks(self.max_message()) {
                let stored = async { self.context.publish(to.clone(), part.slice_ref(piece)).await?.await };
                match stored.await {
                    Ok(stored) => sequences.push(stored.sequence),
                    Err(error) => {
                        self.discard(&subject).await;
                        return Err(plain(error).context("NATS did not store a snapshot"));
                    }
                }
            }
        }
        ensure!(sequences.is_sorted_by(|a, b| a < b), "NATS lost a snapshot while it was being stored");
        let (&first_sequence, &last_sequence) = sequences.first().zip(sequences.last()).context("empty snapshot")?;
        Ok(Blob { subject, first_sequence, last_sequence, sha256: fingerprint(&file) })
    }

    /// Removes an upload that no entry names. If that fails, the next snapshot's purge does it.
    pub async fn discard(&self, subject: &str) {
        for subject in [subject, &history_subject(subject)] {
            if let Err(error) = self.snapshots.purge().filter(subject).await {
                return tracing::debug!(%error, "could not remove an unused snapshot from NATS");
            }
        }
    }

    /// Whether a snapshot is still stored.
    pub async fn has(&self, blob: &Blob) -> anyhow::Result<bool> {
        let mut subjects = self.snapshots.info_with_subjects(&blob.subject).await.map_err(plain)?;
        let state = &subjects.info.state;
        let is_within = state.first_sequence <= blob.first_sequence && blob.last_sequence <= state.last_sequence;
        Ok(is_within && subjects.next().await.is_some())
    }

    /// A snapshot, or `None` if it has been purged or lost.
    pub async fn download(&self, blob: &Blob) -> anyhow::Result<Option<SnapshotText>> {
        let (mut file, mut history, of_history) = (Vec::new(), Vec::new(), history_subject(&blob.subject));
        for sequence in blob.first_sequence..=blob.last_sequence {
            let Some(piece) = message(&self.snapshots, sequence).await? else { return Ok(None) };
            if piece.subject.as_str() == blob.subject {
                file.extend_from_slice(&piece.payload);
            } else if piece.subject.as_str() == of_history {
                history.extend_from_slice(&piece.payload);
            }
        }
        // A stream that was made anew has other pieces under the same numbers.
        let ted = (fingerprint(&file) == blob.sha256).then(|| String::from_utf8(file)).transpose()?;
        Ok(ted.map(|ted| SnapshotText { ted, history }))
    }

    /// Removes what the snapshot of a stored entry has made needless, and the remains of abandoned uploads.
    pub async fn purge_before(&self, entry: &Entry, tail: &Tail) -> anyhow::Result<()> {
        let first_entry = entry.snapshot_at.sequence.saturating_sub(tail.kept_entries());
        for (stream, first) in [(&self.log, first_entry), (&self.snapshots, entry.snapshot.first_sequence)] {
            // To NATS, 0 means all.
            if first > 1 {
                stream.purge().sequence(first).await.map_err(plain)?;
            }
        }
        Ok(())
    }

    fn subject(&self, suffix: &str) -> String {
        format!("{}.{suffix}", self.name)
    }
}

fn history_subject(of_ted: &str) -> String {
    format!("{of_ted}-history")
}

async fn message(stream: &Stream<()>, sequence: u64) -> anyhow::Result<Option<StreamMessage>> {
    match stream.get_raw_message(sequence).await {
        Ok(message) => Ok(Some(message)),
        Err(error) if error.kind() == RawMessageErrorKind::NoMessageFound => Ok(None),
        Err(error) => Err(plain(error)),
    }
}
