//! The TED of a running server: where it comes from, how it changes, and what is held on it.

mod file;
mod local;
mod metrics;
mod ospf;
mod proposal;
mod settings;

use std::sync::Arc;

use prometheus::Registry;
use rwa_core::Network;
use ted_ingest::ImportOptions;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::{Mutex, watch};
use tokio_util::sync::CancellationToken;

use crate::replica::Replica;
use file::TedFile;
use local::Local;
use metrics::Metrics;
pub use pce_service::{LiveTed as Current, Snapshot, blocking};
pub use proposal::{Edit, Proposal, Refusal};
pub use settings::Settings;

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

/// What puts edits in order.
#[derive(Debug)]
enum Keeper {
    Local(Arc<Mutex<Local>>),
    Replica(Replica),
    /// Takes the static part of the network.
    Ospf(watch::Sender<Network>),
}

#[derive(Debug)]
pub struct Live {
    current: Arc<Current>,
    keeper: Keeper,
    source: Source,
    import_options: ImportOptions,
    metrics: Metrics,
}

impl Live {
    /// Loads the TED and starts to follow its sources, until `stop`. With OSPF or NATS the first TED comes later.
    pub async fn start(settings: Settings, registry: &Registry, stop: CancellationToken) -> anyhow::Result<Arc<Self>> {
        settings.check()?;
        let hangup = signal(SignalKind::hangup())?;
        // Once this is caught, a write beyond the limit on file size fails, where it would have ended the process.
        drop(signal(SignalKind::from_raw(libc::SIGXFSZ))?);

        let import_options = settings.grid.options()?;
        let (file, contents) = match settings.file.clone() {
            Some(path) => {
                Some(TedFile::open(path, import_options.clone(), settings.grid.modes.as_deref()).await?).unzip()
            }
            None => (None, None),
        };
        let source = match &settings {
            Settings { ospf: Some(_), .. } => Source::Ospf,
            Settings { nats, .. } if nats.is_on() => Source::Nats,
            Settings { file: Some(_), .. } => Source::File,
            Settings { state_dir: Some(_), .. } => Source::StateDir,
            _ => Source::BuiltIn,
        };
        let current = Current::new(settings.hold);
        let metrics = Metrics::new(registry, &current, source)?;
        let up = metrics.feed_up.clone();

        let keeper = if let Some(address) = settings.ospf {
            let (base, bases) = watch::channel(contents.map(|file| file.ted.to_network()).unwrap_or_default());
            spawn_until(&stop, ospf::follow(address, bases, current.clone(), up));
            Keeper::Ospf(base)
        } else if source == Source::Nats {
            let (replica, task) = Replica::new(&settings.nats, contents.map(Edit::from), current.clone(), up).await?;
            spawn_until(&stop, task);
            Keeper::Replica(replica)
        } else {
            let (current, options) = (current.clone(), import_options.clone());
            let open = move || Local::open(current, settings.state_dir.as_deref(), contents.map(Edit::from), &options);
            Keeper::Local(Arc::new(Mutex::new(blocking(open).await?)))
        };

        spawn_until(&stop, current.clone().maintain());
        let live = Arc::new(Self { current, keeper, source, import_options, metrics });
        if let Some(file) = file {
            spawn_until(&stop, file.watch(live.clone(), hangup));
        }
        Ok(live)
    }

    /// The TED as it is now, or `None` until there is one. It takes no lock.
    pub fn snapshot(&self) -> Option<Arc<Snapshot>> {
        self.current.snapshot()
    }

    /// Follows the version that is served, which is 0 until there is a TED.
    pub fn versions(&self) -> watch::Receiver<u64> {
        self.current.versions()
    }

    pub fn source(&self) -> Source {
        self.source
    }

    /// How the files of other tools become TEDs.
    pub fn import_options(&self) -> &ImportOptions {
        &self.import_options
    }

    pub fn is_builtin(&self) -> bool {
        self.source == Source::BuiltIn
    }

    /// Whether OSPF or NATS can be reached, if the TED comes from one of them.
    pub fn is_feed_up(&self) -> Option<bool> {
        self.source.is_feed().then(|| self.metrics.feed_up.get() > 0)
    }

    /// Whether `--hold` is on.
    pub fn is_holding(&self) -> bool {
        self.current.is_holding()
    }

    pub fn ted(&self) -> &Current {
        &self.current
    }

    /// Stores an edit, serves it, and gives the new version. If the caller gives up, it is done whole or not at all.
    pub async fn submit(&self, proposal: Proposal) -> Result<u64, Refusal> {
        let result = self.commit(proposal).await;
        self.metrics.count_change(&result);
        result
    }

    async fn commit(&self, proposal: Proposal) -> Result<u64, Refusal> {
        match (&self.keeper, &proposal.edit) {
            (Keeper::Local(local), _) => {
                let mut local = local.clone().lock_owned().await;
                blocking(move || local.commit(&proposal)).await
            }
            (Keeper::Replica(replica), _) => replica.commit(proposal).await,
            (Keeper::Ospf(base), Edit::Load { ted, .. }) => {
                let (base, ted) = (base.clone(), ted.clone());
                blocking(move || drop(base.send_replace(ted.to_network()))).await;
                Ok(*self.versions().borrow())
            }
            (Keeper::Ospf(_), _) => Err(Refusal::FollowsOspf),
        }
    }
}

/// The SHA-256 of some bytes, in hex.
pub fn fingerprint(bytes: &[u8]) -> String {
    ring::digest::digest(&ring::digest::SHA256, bytes).as_ref().iter().map(|byte| format!("{byte:02x}")).collect()
}

fn spawn_until(stop: &CancellationToken, task: impl Future<Output = ()> + Send + 'static) {
    tokio::spawn(stop.clone().run_until_cancelled_owned(task));
}
