//! Where the TED comes from: flags, and the `[ted]` table of the configuration file.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::ensure;
use serde::{Deserialize, Deserializer};
use ted_ingest::ospf::API_PORT;

use super::bgp::BgpSettings;
use super::values::{optional_duration, socket_address};
use super::{FetchArgs, GridArgs, Location, NatsSettings};

const MAX_HOLD: Duration = Duration::from_secs(24 * 60 * 60);

#[derive(Debug, Clone, Default, clap::Args, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[group(id = "live")]
#[command(next_help_heading = "TED")]
pub struct TedSettings {
    /// The TED, or a topology that `pce ted import` reads; reloaded when it changes [default: a built-in NSFNET]
    #[arg(long = "ted", value_name = "FILE|URL")]
    pub file: Option<Location>,

    /// How long to wait before asking a URL again [default: 30s]
    #[arg(long = "ted-poll", value_name = "DURATION", value_parser = humantime::parse_duration)]
    #[serde(deserialize_with = "optional_duration")]
    poll: Option<Duration>,

    /// Keep changes to the TED in this directory, so that they outlive a restart
    #[arg(long, value_name = "DIR")]
    pub state_dir: Option<PathBuf>,

    /// Keep each wavelength that is handed out from other requests for this long, or until the TED shows it in use
    #[arg(long, value_name = "DURATION", value_parser = humantime::parse_duration)]
    #[serde(deserialize_with = "optional_duration")]
    pub hold: Option<Duration>,

    /// Follow the OSPF API of an FRR ospfd at this address; --ted then adds what OSPF does not carry
    #[arg(long, value_name = "ADDRESS", value_parser = ospf_address)]
    #[serde(deserialize_with = "optional_ospf_address")]
    pub ospf: Option<SocketAddr>,

    #[command(flatten)]
    #[serde(rename = "import")]
    pub grid: GridArgs,

    #[command(flatten)]
    pub fetch: FetchArgs,

    #[command(flatten)]
    pub nats: NatsSettings,

    #[command(flatten)]
    pub bgp_ls: BgpSettings,
}

impl TedSettings {
    /// These flags, with what they leave out taken from the configuration file.
    pub fn or(self, file: Self) -> Self {
        Self {
            file: self.file.or(file.file),
            poll: self.poll.or(file.poll),
            fetch: self.fetch.or(file.fetch),
            state_dir: self.state_dir.or(file.state_dir),
            hold: self.hold.or(file.hold),
            ospf: self.ospf.or(file.ospf),
            grid: self.grid.or(file.grid),
            nats: self.nats.or(file.nats),
            bgp_ls: self.bgp_ls.or(file.bgp_ls),
        }
    }

    /// Makes relative paths start at `base`.
    pub fn resolve_paths(&mut self, base: &Path) {
        if let Some(Location::File(path)) = &mut self.file {
            *path = base.join(&path);
        }
        self.fetch.resolve_paths(base);
        for path in [&mut self.state_dir, &mut self.bgp_ls.md5_key_file, &mut self.grid.modes, &mut self.grid.equipment]
            .into_iter()
            .chain(self.nats.paths())
            .flatten()
        {
            *path = base.join(&path);
        }
    }

    pub fn poll(&self) -> anyhow::Result<Duration> {
        super::fetch::poll(self.poll)
    }

    /// Refuses invalid settings.
    pub fn check(&self) -> anyhow::Result<()> {
        let (nats, state_dir) = (self.nats.is_on(), self.state_dir.is_some());
        ensure!(!(nats && state_dir), "--nats and --state-dir cannot be used together: NATS keeps the changes");
        ensure!(self.hold.is_none_or(|hold| hold <= MAX_HOLD), "--hold is at most 24h");
        ensure!(self.ospf.is_none() || !self.bgp_ls.is_on(), "--ospf and --bgp-ls cannot be used together");
        self.poll()?;
        self.grid.options()?;
        self.bgp_ls.check()?;
        self.nats.check()
    }
}

fn ospf_address(text: &str) -> Result<SocketAddr, String> {
    socket_address(text, API_PORT)
}

fn optional_ospf_address<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<SocketAddr>, D::Error> {
    ospf_address(&String::deserialize(deserializer)?).map(Some).map_err(serde::de::Error::custom)
}
