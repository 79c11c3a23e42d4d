//! The two JetStream streams: the log of entries, and the pieces of snapshots.

use std::error::Error;
use std::time::Duration;

use anyhow::{Context, anyhow, ensure};
use async_nats::connection::State;
use async_nats::jetstream::context::PublishErrorKind;
use async_nats::jetstream::message::{PublishMessage, StreamMessage};
use async_nats::jetstream::stream::{Config, DiscardPolicy, RawMessageErrorKind, Republish, StorageType, Stream};
use async_nats::{Client, Subscriber, jetstream};
use bytes::Bytes;

use super::entry::{Blob, Entry, random_id};
use crate::config::NatsSettings;
use crate::digest::fingerprint;

const TIMEOUT: Duration = Duration::from_secs(5);
const MAX_MESSAGE: usize = 512 << 10;
/// Entries that stay behind a snapshot, so that a replica that lags a little need not load it.
const KEPT_ENTRIES: u64 = 64;

/// The end of the log.
#[derive(Debug)]
pub enum Tail {
    Empty { last_sequence: u64 },
    At(u64),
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
        for config in [stream(format!("{}-snapshots", self.name), "snapshot.*"), log] {
            let context = format!("cannot open the stream {} (is JetStream on?)", config.name);
            self.context.get_or_create_stream(config).await.map_err(plain).context(context)?;
        }
        Ok(())
    }

    /// The most that an entry or a piece of a snapshot may weigh.
    pub fn max_message(&self) -> usize {
        // A message that is read back comes in base64, with its headers.
        (self.client.server_info().max_payload / 2).clamp(1, MAX_MESSAGE)
    }

    pub async fn tail(&self) -> anyhow::Result<Tail> {
        let state = self.log.get_info().await.map_err(plain).context("cannot read the NATS stream")?.state;
        let last_sequence = state.last_sequence;
        Ok(if state.messages == 0 { Tail::Empty { last_sequence } } else { Tail::At(last_sequence) })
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

    pub async fn upload(&self, file: String) -> anyhow::Result<Blob> {
        let subject = self.subject(&format!("snapshot.{:016x}", random_id()));
        let (file, mut sequences) = (Bytes::from(file), Vec::new());
        for piece in file.chunks(self.max_message()) {
            let stored = async { self.context.publish(subject.clone(), file.slice_ref(piece)).await?.await };
            sequences.push(stored.await.map_err(plain).context("NATS did not store a snapshot")?.sequence);
        }
        let (&first_sequence, &last_sequence) = sequences.first().zip(sequences.last()).context("empty snapshot")?;
        Ok(Blob { subject, first_sequence, last_sequence, sha256: fingerprint(&file) })
    }

    /// A snapshot, or `None` if it has been purged.
    pub async fn download(&self, blob: &Blob) -> anyhow::Result<Option<String>> {
        let mut file = Vec::new();
        for sequence in blob.first_sequence..=blob.last_sequence {
            let Some(piece) = message(&self.snapshots, sequence).await? else { return Ok(None) };
            if piece.subject.as_str() == blob.subject {
                file.extend_from_slice(&piece.payload);
            }
        }
        ensure!(fingerprint(&file) == blob.sha256, "the snapshot in NATS does not match its checksum");
        Ok(Some(String::from_utf8(file)?))
    }

    /// Removes what the snapshot of a stored entry has made needless, and the remains of abandoned uploads.
    pub async fn purge_before(&self, entry: &Entry) -> anyhow::Result<()> {
        let first_entry = entry.snapshot_at.sequence.saturating_sub(KEPT_ENTRIES);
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

async fn message(stream: &Stream<()>, sequence: u64) -> anyhow::Result<Option<StreamMessage>> {
    match stream.get_raw_message(sequence).await {
        Ok(message) => Ok(Some(message)),
        Err(error) if error.kind() == RawMessageErrorKind::NoMessageFound => Ok(None),
        Err(error) => Err(plain(error)),
    }
}

/// The errors of async-nats print their own sources, which a chain would print again.
pub fn plain(error: impl Error) -> anyhow::Error {
    anyhow!("{error}")
}
