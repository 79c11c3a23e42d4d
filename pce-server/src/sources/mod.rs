//! Where the TED comes from: the choice of feeds and of a change log.

mod fed;
mod file;
mod link_state;
mod loader;
mod metrics;
mod nats;
mod url;
mod usage;

use std::path::PathBuf;
use std::sync::Arc;

use pce_service::{ChangeLog, Commit, Edit, Feed, LiveTed, LocalLog, Proposal, Refusal, blocking};
use prometheus::{IntGauge, Registry};
use ted_ingest::ImportOptions;
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;

use self::url::UrlFeed;
use crate::config::{Location, TedSettings, built_in};
use crate::fetch::Fetcher;
use fed::FedLog;
use file::TedFile;
use link_state::{LinkStateFeed, Protocol};
use loader::Loader;
use metrics::Metrics;
use nats::NatsLog;

/// Where the TED comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    BuiltIn,
    File,
    StateDir,
    Ospf,
    Nats,
    BgpLs,
    Url,
}

impl Source {
    fn is_feed(self) -> bool {
        matches!(self, Self::Ospf | Self::BgpLs | Self::Nats | Self::Url)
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
    /// Each is 1 while the TED is in step with its source.
    feeds: Vec<(Source, IntGauge)>,
}

impl Sources {
    /// Loads the TED and starts to follow its sources, until `stop`. With a feed or a URL the first TED comes later.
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
            TedSettings { bgp_ls, .. } if bgp_ls.is_on() => Source::BgpLs,
            TedSettings { nats, .. } if nats.is_on() => Source::Nats,
            TedSettings { file: Some(Location::Url(_)), .. } => Source::Url,
            TedSettings { file: Some(_), .. } => Source::File,
            TedSettings { state_dir: Some(_), .. } => Source::StateDir,
            _ => Source::BuiltIn,
        };
        let protocol = Protocol::of(&settings)?;
        let (live, import_options) = (LiveTed::new(settings.hold), settings.grid.options()?);
        let metrics = Metrics::new(registry, &live, source)?;
        let (mut file, mut contents, mut url) = (None, None, None);
        if let Some(location) = &settings.file {
            let modes = settings.grid.modes.as_deref().map(ted_ingest::read_file).transpose()?;
            let loader = Loader::new(location.clone(), import_options.clone(), modes.as_deref(), live.clone());
            match location {
                Location::File(path) => {
                    (file, contents) =
                        Some(TedFile::open(path.clone(), loader, hangup, metrics.clone()).await?).unzip();
                }
                Location::Url(address) => {
                    let (fetcher, period) = (Fetcher::new(address, &settings.fetch)?, settings.poll()?);
                    url = Some(UrlFeed { fetcher, period, loader, hangup, metrics: metrics.clone() });
                }
            }
        }

        let mut feeds = Vec::from_iter(source.is_feed().then(|| (source, metrics.feed_up.clone())));
        feeds.extend(file.is_some().then(|| (Source::File, metrics.file_ok.clone())));
        feeds.extend((url.is_some() && source != Source::Url).then(|| (Source::Url, metrics.file_ok.clone())));

        let kept = if protocol.is_some() { LiveTed::new(None) } else { live.clone() };
        let base = contents
            .as_ref()
            .and_then(|it| if let Edit::Load { ted, .. } = &it.edit { Some(ted.clone()) } else { None });
        let mut log: Arc<dyn ChangeLog> = if settings.nats.is_on() {
            let mut metrics = metrics.clone();
            if protocol.is_some() {
                // The one that is shown is the feed's.
                metrics.feed_up = IntGauge::new("nats_up", "1 while the lightpaths are in step with NATS.")?;
                feeds.push((Source::Nats, metrics.feed_up.clone()));
            }
            let (log, task) = NatsLog::new(&settings.nats, contents, kept.clone(), &metrics).await?;
            spawn_until(&stop, task);
            Arc::new(log)
        } else {
            let built_in = (protocol.is_none() && url.is_none()).then_some(&import_options);
            Arc::new(open_local(&kept, settings.state_dir, contents, built_in).await?)
        };
        if let Some(protocol) = protocol {
            let fed = Arc::new(FedLog::new(live.clone(), base, kept, log));
            let feed =
                LinkStateFeed { protocol, bases: fed.bases(), needs_base: url.is_some(), up: metrics.feed_up.clone() };
            spawn_until(&stop, fed.clone().follow(feed));
            log = fed;
        }
        spawn_until(&stop, live.clone().maintain());
        if let Some(file) = file {
            spawn_until(&stop, file.run(log.clone()));
        }
        if let Some(url) = url {
            spawn_until(&stop, url.run(log.clone()));
        }
        Ok(Arc::new(Self { live, source, import_options, log, metrics, feeds }))
    }

    /// Each source that the TED follows, and whether it is in step with it.
    pub fn feeds(&self) -> impl Iterator<Item = (Source, bool)> {
        self.feeds.iter().map(|(source, up)| (*source, up.get() > 0))
    }

    /// Why `--ted` could not be read again, while that lasts.
    pub fn reload_error(&self) -> Option<String> {
        self.metrics.reload_error()
    }

    /// Whether a URL, OSPF, BGP-LS or NATS can be reached, if the TED comes from one of them.
    pub fn is_feed_up(&self) -> Option<bool> {
        self.source.is_feed().then(|| self.metrics.feed_up.get() > 0)
    }
}

/// Commits the edits that clients send, and counts them.
impl ChangeLog for Sources {
    fn commit(&self, proposal: Proposal) -> Commit<'_> {
        Box::pin(async move {
            let result = self.log.commit(proposal).await;
            self.metrics.count_change(&result);
            if let Err(refusal @ (Refusal::NotStored(_) | Refusal::Unconfirmed(_))) = &result {
                tracing::warn!("a change to the TED failed: {refusal}");
            }
            result
        })
    }
}

/// Starts from what the state directory holds, brought up to date with the TED file if there is one.
async fn open_local(
    live: &Arc<LiveTed>,
    state_dir: Option<PathBuf>,
    file: Option<Proposal>,
    built_in_with: Option<&ImportOptions>,
) -> anyhow::Result<LocalLog> {
    let served = live.clone();
    let log = match state_dir {
        Some(directory) => blocking(move || LocalLog::on_disk(served, &directory)).await?,
        None => LocalLog::in_memory(served),
    };
    let stored = live.revision().map(|revision| revision.version);
    let now = match (file, stored) {
        (Some(file), _) => match (log.commit(file).await, stored) {
            // It takes what a stored lightpath has, which only a running server can remove.
            (Err(Refusal::Invalid(faults)), Some(version)) => {
                tracing::error!("the TED file is refused: {faults}");
                version
            }
            (committed, _) => committed?,
        },
        (None, Some(version)) => version,
        (None, None) => {
            let Some(options) = built_in_with else { return Ok(log) };
            let loaded = built_in(options)?;
            loaded.notes.iter().for_each(|note| tracing::info!("the built-in network: {note}"));
            log.commit(Edit::Replace(loaded.ted).sent_by("built-in")).await?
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
