//! The settings as they are written. Each struct is a table of the file and a group of flags.

use std::collections::BTreeMap;
use std::net::{IpAddr, SocketAddr};
use std::num::{NonZeroU8, NonZeroU32, NonZeroU64};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{bail, ensure};
use rwa_core::{Budget, Engine, Method, Penalty};
use serde::{Deserialize, Deserializer};

use super::peers::{PeerKey, PeerSettings, Peers};
use super::values::{Prefix, optional_duration, parsed};
use super::{Compute, Config, Log, Pcep, TlsFiles};
use super::{HttpSettings, TedSettings};

const FORMAT_VERSION: u32 = 1;
const MAX_SESSIONS: usize = 10_000;
const MAX_QUEUED: usize = 32_768;
const DRAIN: Duration = Duration::from_secs(10);
const LONGEST_DRAIN: Duration = Duration::from_secs(60 * 60);

/// Takes each field from the first of two layers that sets it.
macro_rules! overlay {
    ($upper:expr, $lower:expr; $($field:ident),+) => {
        Self { $($field: $upper.$field.or($lower.$field)),+ }
    };
}
pub(super) use overlay;

#[derive(Debug, Default, clap::Args, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    #[arg(skip)]
    version: Option<u32>,
    #[command(flatten)]
    pcep: PcepSettings,
    #[command(flatten)]
    ted: TedSettings,
    #[command(flatten)]
    http: HttpSettings,
    #[command(flatten)]
    defaults: PeerSettings,
    #[arg(skip)]
    peers: Option<BTreeMap<PeerKey, PeerSettings>>,
    #[command(flatten)]
    tls: TlsSettings,
    #[command(flatten)]
    compute: ComputeSettings,
    #[command(flatten)]
    log: LogSettings,
}

impl Settings {
    pub(super) fn or(self, file: Self) -> Self {
        overlay!(self, file; version, pcep, ted, http, defaults, peers, tls, compute, log)
    }

    pub(super) fn resolve_paths(&mut self, base: &Path) {
        self.ted.resolve_paths(base);
        self.http.resolve_paths(base);
        let TlsSettings { cert, key, ca, crl } = &mut self.tls;
        let peers = self.peers.iter_mut().flat_map(BTreeMap::values_mut).chain([&mut self.defaults]);
        for path in peers.map(|peer| &mut peer.md5_key_file).chain([cert, key, ca, crl]).flatten() {
            *path = base.join(&path);
        }
    }

    pub(super) fn resolve(self) -> anyhow::Result<Config> {
        if let Some(version) = self.version {
            ensure!(version == FORMAT_VERSION, "this pce reads configuration version {FORMAT_VERSION}, not {version}");
        }
        self.ted.check()?;
        self.http.check()?;
        let tls = self.tls.resolve()?;
        let peers = Peers::new(self.defaults, self.peers.unwrap_or_default(), tls.as_ref())?;
        Ok(Config {
            pcep: self.pcep.resolve(peers)?,
            tls,
            compute: self.compute.resolve(),
            ted: self.ted,
            http: self.http,
            log: self.log.resolve(),
        })
    }
}

#[derive(Debug, Default, clap::Args, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "PCEP")]
struct PcepSettings {
    /// Where to listen for PCEP [default: 127.0.0.1:4189]
    #[arg(long, value_name = "ADDRESS", value_parser = listen_address)]
    #[serde(deserialize_with = "optional_listen_address")]
    listen: Option<SocketAddr>,

    /// Serve only peers in these prefixes [default: any]
    #[arg(long, value_name = "PREFIX,...", value_delimiter = ',')]
    allow: Option<Vec<Prefix>>,

    /// Load balancers, whose connections must start with a PROXY header that names the peer
    #[arg(long, value_name = "PREFIX,...", value_delimiter = ',')]
    proxy_from: Option<Vec<Prefix>>,

    /// The most connections at a time [default: 10000]
    #[arg(long, value_name = "N")]
    max_sessions: Option<NonZeroU32>,

    /// How long to go on answering after SIGTERM [default: 10s]
    #[arg(long, value_name = "DURATION", value_parser = humantime::parse_duration)]
    #[serde(deserialize_with = "optional_duration")]
    drain: Option<Duration>,
}

impl PcepSettings {
    fn or(self, file: Self) -> Self {
        overlay!(self, file; listen, allow, proxy_from, max_sessions, drain)
    }

    fn resolve(self, peers: Peers) -> anyhow::Result<Pcep> {
        let drain = self.drain.unwrap_or(DRAIN);
        ensure!(drain <= LONGEST_DRAIN, "pcep.drain is at most 1h");
        ensure!(
            self.allow.as_ref().is_none_or(|allow| !allow.is_empty()),
            "pcep.allow is empty, so no peer could connect: list some, or remove the key to allow any"
        );
        Ok(Pcep {
            listen: self.listen.unwrap_or(Pcep::DEFAULT_LISTEN),
            allow: self.allow,
            proxy_from: self.proxy_from.unwrap_or_default(),
            max_sessions: self.max_sessions.map_or(MAX_SESSIONS, |max| max.get() as usize),
            drain,
            peers,
        })
    }
}

fn listen_address(text: &str) -> Result<SocketAddr, &'static str> {
    text.parse()
        .or_else(|_| text.parse::<IpAddr>().map(|address| (address, pcep::PORT).into()))
        .map_err(|_| "expected an IP address with an optional port, such as 0.0.0.0:4189 or [::]:4189")
}

fn optional_listen_address<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<SocketAddr>, D::Error> {
    parsed(deserializer, listen_address)
}

#[derive(Debug, Default, clap::Args, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "TLS")]
struct TlsSettings {
    /// The server's PEM certificate, with any intermediates after it; it makes TLS required
    #[arg(long = "tls-cert", value_name = "FILE")]
    cert: Option<PathBuf>,

    /// Its private key
    #[arg(long = "tls-key", value_name = "FILE")]
    key: Option<PathBuf>,

    /// The authorities that sign peers' certificates
    #[arg(long = "tls-ca", value_name = "FILE")]
    ca: Option<PathBuf>,

    /// Their revocation lists
    #[arg(long = "tls-crl", value_name = "FILE")]
    crl: Option<PathBuf>,
}

impl TlsSettings {
    fn or(self, file: Self) -> Self {
        overlay!(self, file; cert, key, ca, crl)
    }

    fn resolve(self) -> anyhow::Result<Option<TlsFiles>> {
        match self {
            Self { cert: None, key: None, ca: None, crl: None } => Ok(None),
            Self { ca: None, crl: Some(_), .. } => bail!("tls.crl (--tls-crl) needs tls.ca (--tls-ca)"),
            Self { cert: Some(cert), key: Some(key), ca, crl } => Ok(Some(TlsFiles { cert, key, ca, crl })),
            _ => bail!("TLS needs both tls.cert (--tls-cert) and tls.key (--tls-key)"),
        }
    }
}

#[derive(Debug, Default, clap::Args, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "Computing")]
struct ComputeSettings {
    /// How to search; both give the same answers [default: fast]
    #[arg(long)]
    engine: Option<EngineName>,

    /// The most search steps for one request [default: 10000000]
    #[arg(long, value_name = "STEPS")]
    budget: Option<NonZeroU64>,

    /// What a new lightpath costs beyond its route, in a path across layers [default: 1000]
    #[arg(long, value_name = "COST")]
    lightpath_penalty: Option<u32>,

    /// How many requests of one peer are computed at a time [default: the number of cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroU8>,

    /// How many requests may wait before all peers are held back [default: 32768]
    #[arg(long, value_name = "N")]
    max_queued: Option<NonZeroU32>,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum EngineName {
    Fast,
    Layered,
}

impl ComputeSettings {
    fn or(self, file: Self) -> Self {
        overlay!(self, file; engine, budget, lightpath_penalty, threads, max_queued)
    }

    fn resolve(self) -> Compute {
        let mut engine = Engine::new(match self.engine {
            None | Some(EngineName::Fast) => Method::Fast,
            Some(EngineName::Layered) => Method::Layered,
        });
        engine.budget = self.budget.map_or(engine.budget, |steps| Budget(steps.get()));
        engine.lightpath_penalty = self.lightpath_penalty.map_or(engine.lightpath_penalty, Penalty);
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        Compute {
            engine,
            threads: self.threads.map_or_else(cores, |threads| threads.get().into()),
            max_queued: self.max_queued.map_or(MAX_QUEUED, |max| max.get() as usize),
        }
    }
}

#[derive(Debug, Default, clap::Args, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "Log")]
struct LogSettings {
    /// The least that is logged [default: info]
    #[arg(long = "log-level")]
    level: Option<Level>,

    /// Log one JSON object a line
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    json: Option<bool>,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Level {
    Error,
    Warn,
    Info,
    Debug,
}

impl LogSettings {
    fn or(self, file: Self) -> Self {
        overlay!(self, file; level, json)
    }

    fn resolve(self) -> Log {
        let level = match self.level {
            Some(Level::Error) => tracing::Level::ERROR,
            Some(Level::Warn) => tracing::Level::WARN,
            Some(Level::Info) | None => tracing::Level::INFO,
            Some(Level::Debug) => tracing::Level::DEBUG,
        };
        Log { level, json: self.json.unwrap_or(false) }
    }
}
