//! Shares one TED among several servers, through NATS JetStream.

mod connect;
mod entry;
mod lineage;
mod log;
mod quota;
mod rescue;
mod snapshot;
mod streams;

use std::error::Error;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, anyhow};
use async_nats::{ConnectError, ConnectErrorKind, Subscriber};
use futures_util::StreamExt;
use pce_service::{ChangeLog, Commit, Edit, LiveTed, Proposal, Refusal};
use prometheus::IntGauge;
use tokio::sync::{mpsc, oneshot, watch};
use tokio::time::{Instant, sleep, sleep_until};

use super::Metrics;
use crate::config::NatsSettings;
use log::Log;
use rescue::Rescue;
use streams::Streams;

/// How often the log is read without a notice, which makes up for lost ones and shows that NATS still answers.
const POLL: Duration = Duration::from_secs(1);
const QUEUE: usize = 64;

type Submission = (Proposal, oneshot::Sender<Result<u64, Refusal>>);

/// Sends edits to the shared log.
#[derive(Debug)]
pub struct NatsLog {
    queue: mpsc::Sender<Submission>,
    trouble: watch::Receiver<Option<String>>,
}

/// Follows the shared log, and appends the edits that come in.
struct Worker {
    queue: mpsc::Receiver<Submission>,
    /// Why the replica is not in step, if it is not.
    trouble: watch::Sender<Option<String>>,
    up: IntGauge,
    live: Arc<LiveTed>,
    /// The TED file as it was at the start, until there is a shared TED.
    file: Option<Proposal>,
    /// When the streams are next read and checked, whatever else happens.
    next_poll: Instant,
}

impl NatsLog {
    /// A replica, with the task that runs it. NATS may be away; bad credentials or certificates are an error.
    pub async fn new(
        settings: &NatsSettings,
        file: Option<Proposal>,
        live: Arc<LiveTed>,
        metrics: &Metrics,
    ) -> anyhow::Result<(Self, impl Future<Output = ()> + use<>)> {
        let mut connection = match connect::options(settings)?.connect(settings.servers()?).await {
            Err(error) if !may_pass(&error) => return Err(plain(error).context("cannot connect to NATS")),
            connection => connection.map_err(plain),
        };
        let rescue = Rescue::new(settings.rescue_dir.as_deref(), metrics.divergences.clone())?;
        let (sender, queue) = mpsc::channel(QUEUE);
        let trouble = watch::Sender::new(Some("the replica has not yet caught up with NATS".to_owned()));
        let replica = Self { queue: sender, trouble: trouble.subscribe() };
        let (up, settings) = (metrics.feed_up.clone(), settings.clone());
        let worker = Worker { queue, trouble, up, live: live.clone(), file, next_poll: Instant::now() };
        let task = async move {
            loop {
                let opened = async {
                    let streams = Streams::new(connection?, &settings).await?;
                    anyhow::Ok((streams.notices().await?, streams))
                };
                match opened.await.context("NATS cannot be reached") {
                    Ok((notices, streams)) => return worker.run(Log::new(streams, live, rescue), notices).await,
                    Err(error) => worker.report(Err(error)),
                }
                sleep(POLL).await;
                connection =
                    async { connect::options(&settings)?.connect(settings.servers()?).await.map_err(plain) }.await;
            }
        };
        Ok((replica, task))
    }
}

impl ChangeLog for NatsLog {
    fn commit(&self, proposal: Proposal) -> Commit<'_> {
        Box::pin(async move {
            if let Some(trouble) = self.trouble.borrow().clone() {
                return Err(Refusal::NotStored(trouble));
            }
            let (reply, result) = oneshot::channel();
            let stopping = || "the server is stopping".to_owned();
            self.queue.send((proposal, reply)).await.map_err(|_| Refusal::NotStored(stopping()))?;
            result.await.map_err(|_| Refusal::Unconfirmed(stopping()))?
        })
    }
}

impl Worker {
    async fn run(mut self, mut log: Log, mut notices: Subscriber) {
        loop {
            let is_poll = self.next_poll <= Instant::now();
            let result = self.keep_up(&mut log, is_poll).await;
            if is_poll {
                self.next_poll = Instant::now() + POLL;
            }
            self.report(result);
            self.refuse_queue_in_trouble();
            self.serve_until_doubt(&mut log, &mut notices).await;
        }
    }

    /// Takes submissions until there is a reason to read the log: news, a failure, or the next poll.
    async fn serve_until_doubt(&mut self, log: &mut Log, notices: &mut Subscriber) {
        loop {
            let (proposal, reply) = tokio::select! {
                Some(submission) = self.queue.recv() => submission,
                Some(notice) = notices.next() => if log.has_read(&notice) { continue } else { return },
                () = sleep_until(self.next_poll) => return,
            };
            let result = log.commit(proposal).await;
            let is_stored = result.is_ok();
            // Whoever sent it may have stopped waiting.
            let _ = reply.send(result);
            if !is_stored {
                return;
            }
            if let Err(error) = log.compact().await {
                tracing::warn!("could not compact the NATS stream: {error:#}");
            }
        }
    }

    /// A queue must not wait out one timeout after another.
    fn refuse_queue_in_trouble(&mut self) {
        let Some(trouble) = self.trouble.borrow().clone() else { return };
        while let Ok((_, reply)) = self.queue.try_recv() {
            let _ = reply.send(Err(Refusal::NotStored(trouble.clone())));
        }
    }

    async fn keep_up(&mut self, log: &mut Log, is_poll: bool) -> anyhow::Result<()> {
        log.streams.check_connection()?;
        let is_troubled = self.trouble.borrow().is_some();
        if is_troubled {
            log.streams.create().await?;
        }
        log.catch_up().await?;
        if let (None, Some(file)) = (log.head(), &self.file) {
            log.seed(file.clone()).await?;
        }
        if is_poll || is_troubled {
            log.repair().await?;
        }
        if let Some(head) = log.head()
            && let Some(Edit::Load { fingerprint, .. }) = self.file.take().map(|file| file.edit)
            && head.source != Some(fingerprint)
        {
            tracing::warn!("the shared TED does not stem from this TED file; send SIGHUP to replace it with the file");
        }
        Ok(())
    }

    /// Logs each change of health once.
    fn report(&self, result: anyhow::Result<()>) {
        let trouble = result.err().map(|error| format!("{error:#}"));
        self.up.set(trouble.is_none().into());
        if self.trouble.send_replace(trouble.clone()) == trouble {
            return;
        }
        match (trouble, self.live.revision()) {
            (Some(trouble), _) => tracing::warn!("refusing changes to the TED: {trouble}"),
            (None, Some(revision)) => tracing::info!(version = revision.version, "in step with NATS"),
            (None, None) => {
                tracing::warn!("the NATS stream holds no TED yet: start a replica with --ted, or PUT /v1/ted")
            }
        }
    }
}

/// Whether a failure to connect may end with no change to the settings.
fn may_pass(error: &ConnectError) -> bool {
    // A failed TLS handshake and an unreadable certificate come as I/O errors of these kinds.
    let cause = error.source().and_then(|source| source.downcast_ref::<io::Error>()).map(io::Error::kind);
    let is_bad_data = matches!(cause, Some(io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput));
    matches!(error.kind(), ConnectErrorKind::Dns | ConnectErrorKind::TimedOut | ConnectErrorKind::Io) && !is_bad_data
}

/// The errors of async-nats print their own sources, which a chain would print again.
fn plain(error: impl Error) -> anyhow::Error {
    anyhow!("{error}")
}
