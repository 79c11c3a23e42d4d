//! Where the TED comes from: the choice of feeds and of a change log.

mod file;
mod metrics;
mod nats;
mod ospf;

use std::path::PathBuf;
use std::sync::Arc;

use pce_service::{ChangeLog, Edit, Feed, LiveTed, LocalLog, Proposal, Refusal, blocking};
use prometheus::Registry;
use ted_ingest::ImportOptions;
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;

use crate::config::{TedSettings, built_in};
use file::TedFile;
use metrics::Metrics;
use nats::NatsLog;
use ospf::OspfFeed;

/// Where the TED comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    BuiltIn,
    File,
    StateDir,
    Ospf,
    Nats,
}

impl Source {
    fn is_feed(self) -> bool {
        matches!(self, Self::Ospf | Self::Nats)
    }
}

/// The served TED, with the log that takes its changes.
#[derive(Debug)]
pub struct Sources {
    pub live: Arc<LiveTed>,
    pub source: Source,
    /// How the files of other tools become TEDs.
    pub import_options: ImportOptions,
    log: Arc<dyn ChangeLog>,
    metrics: Metrics,
}

impl Sources {
    /// Loads the TED and starts to follow its sources, until `stop`. With OSPF or NATS the first TED comes later.
    pub async fn start(
        settings: TedSettings,
        registry: &Registry,
        stop: CancellationToken,
    ) -> anyhow::Result<Arc<Self>> {
        settings.check()?;
        let hangup = signal(SignalKind::hangup())?;
        // Once this is caught, a write beyond the limit on file size fails, where it would have ended the process.
        drop(signal(SignalKind::from_raw(libc::SIGXFSZ))?);

        let source = match &settings {
            TedSettings { ospf: Some(_), .. } => Source::Ospf,
            TedSettings { nats, .. } if nats.is_on() => Source::Nats,
            TedSettings { file: Some(_), .. } => Source::File,
            TedSettings { state_dir: Some(_), .. } => Source::StateDir,
            _ => Source::BuiltIn,
        };
        let (live, import_options) = (LiveTed::new(settings.hold), settings.grid.options()?);
        let metrics = Metrics::new(registry, &live, source)?;
        let (file, contents) = match settings.file {
            Some(path) => {
                let (options, modes) = (import_options.clone(), settings.grid.modes.as_deref());
                Some(TedFile::open(path, options, modes, hangup, live.clone(), metrics.clone()).await?).unzip()
            }
            None => (None, None),
        };
        let up = metrics.feed_up.clone();

        let log: Arc<dyn ChangeLog> = if let Some(address) = settings.ospf {
            let (feed, base) = OspfFeed::new(address, live.clone(), up);
            if let Some(contents) = contents {
                base.commit(contents.into()).await?;
            }
            spawn_until(&stop, feed.run(Arc::new(LocalLog::in_memory(live.clone()))));
            Arc::new(base)
        } else if source == Source::Nats {
            let (log, task) = NatsLog::new(&settings.nats, contents, live.clone(), up).await?;
            spawn_until(&stop, task);
            Arc::new(log)
        } else {
            Arc::new(open_local(&live, settings.state_dir, contents, &import_options).await?)
        };
        spawn_until(&stop, live.clone().maintain());
        if let Some(file) = file {
            spawn_until(&stop, file.run(log.clone()));
        }
        Ok(Arc::new(Self { live, source, import_options, log, metrics }))
    }

    /// Whether OSPF or NATS can be reached, if the TED comes from one of them.
    pub fn is_feed_up(&self) -> Option<bool> {
        self.source.is_feed().then(|| self.metrics.feed_up.get() > 0)
    }

    /// Commits an edit that a client sent, and counts it.
    pub async fn submit(&self, proposal: Proposal) -> Result<u64, Refusal> {
        let result = self.log.commit(proposal).await;
        self.metrics.count_change(&result);
        result
    }
}

/// Starts from what the state directory holds, brought up to date with the TED file if there is one.
async fn open_local(
    live: &Arc<LiveTed>,
    state_dir: Option<PathBuf>,
    file: Option<Edit>,
    options: &ImportOptions,
) -> anyhow::Result<LocalLog> {
    let served = live.clone();
    let log = match state_dir {
        Some(directory) => blocking(move || LocalLog::on_disk(served, &directory)).await?,
        None => LocalLog::in_memory(served),
    };
    let stored = live.revision().map(|revision| revision.version);
    let now = match (file, stored) {
        (Some(file), _) => log.commit(file.into()).await?,
        (None, Some(version)) => version,
        (None, None) => {
            let loaded = built_in(options)?;
            loaded.notes.iter().for_each(|note| tracing::info!("the built-in network: {note}"));
            log.commit(Edit::Replace(loaded.ted).into()).await?
        }
    };
    match stored {
        Some(version) if version == now => tracing::info!(version, "restored the TED from the state directory"),
        Some(version) => {
            tracing::warn!("the TED file has changed, and replaces version {version} in the state directory")
        }
        None => {}
    }
    Ok(log)
}

fn spawn_until(stop: &CancellationToken, task: impl Future<Output = ()> + Send + 'static) {
    tokio::spawn(stop.clone().run_until_cancelled_owned(task));
}
