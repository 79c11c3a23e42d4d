//! How to reach NATS: flags, and the `[ted.nats]` table of the configuration file.

use std::path::PathBuf;

use anyhow::{anyhow, ensure};
use async_nats::ServerAddr;
use serde::Deserialize;

use super::Secret;

const DEFAULT_STREAM: &str = "pce";

#[derive(Debug, Clone, Default, clap::Args, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[group(id = "nats")]
#[command(next_help_heading = "Replicas")]
pub struct NatsSettings {
    /// Share the TED with other replicas through NATS JetStream: nats://[USER:PASSWORD@|TOKEN@]HOST[:PORT], or
    /// tls://...; separate the servers of a cluster by commas
    #[arg(id = "nats_url", long = "nats", value_name = "URL", env = "PCE_NATS", hide_env_values = true)]
    url: Option<Secret>,

    /// Replicas with the same stream name share a TED [default: pce]
    #[arg(id = "nats_stream", long = "nats-stream", value_name = "NAME")]
    stream: Option<String>,

    /// On how many servers of a NATS cluster to keep a new stream [default: 1]
    #[arg(id = "nats_copies", long = "nats-copies", value_name = "N")]
    copies: Option<usize>,

    /// A NATS credentials file, or a file with an NKey seed
    #[arg(id = "nats_credentials", long = "nats-credentials", value_name = "FILE")]
    pub credentials: Option<PathBuf>,

    /// Require TLS to NATS, and trust these PEM certificates in place of the system's
    #[arg(id = "nats_ca", long = "nats-ca", value_name = "FILE")]
    pub ca: Option<PathBuf>,

    /// The PEM certificate to show to NATS
    #[arg(id = "nats_cert", long = "nats-cert", value_name = "FILE")]
    pub cert: Option<PathBuf>,

    /// Its private key
    #[arg(id = "nats_key", long = "nats-key", value_name = "FILE")]
    pub key: Option<PathBuf>,

    /// Where to save this replica's TED if NATS has lost changes in it and taken others [default: $STATE_DIRECTORY, or
    /// the temporary directory]
    #[arg(id = "nats_rescue_dir", long = "nats-rescue-dir", value_name = "DIR")]
    pub rescue_dir: Option<PathBuf>,
}

impl NatsSettings {
    pub fn is_on(&self) -> bool {
        self.url.is_some()
    }

    /// These flags, with what they leave out taken from the configuration file.
    pub fn or(self, file: Self) -> Self {
        Self {
            url: self.url.or(file.url),
            stream: self.stream.or(file.stream),
            copies: self.copies.or(file.copies),
            credentials: self.credentials.or(file.credentials),
            ca: self.ca.or(file.ca),
            cert: self.cert.or(file.cert),
            key: self.key.or(file.key),
            rescue_dir: self.rescue_dir.or(file.rescue_dir),
        }
    }

    pub fn paths(&mut self) -> [&mut Option<PathBuf>; 5] {
        [&mut self.credentials, &mut self.ca, &mut self.cert, &mut self.key, &mut self.rescue_dir]
    }

    /// Refuses invalid settings.
    pub fn check(&self) -> anyhow::Result<()> {
        let has_options = self.stream.is_some()
            || self.copies.is_some()
            || self.rescue_dir.is_some()
            || self.files().next().is_some();
        ensure!(self.is_on() || !has_options, "the --nats-* settings need --nats URL");
        ensure!(self.cert.is_some() == self.key.is_some(), "give --nats-cert and --nats-key together");
        ensure!((1..=5).contains(&self.copies()), "--nats-copies is from 1 to 5");
        let allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-_".contains(&byte);
        ensure!(
            (1..=64).contains(&self.stream().len()) && self.stream().bytes().all(allowed),
            "--nats-stream is 1 to 64 letters, digits, '-' or '_'"
        );
        self.servers().map(drop)
    }

    pub fn stream(&self) -> &str {
        self.stream.as_deref().unwrap_or(DEFAULT_STREAM)
    }

    pub fn copies(&self) -> usize {
        self.copies.unwrap_or(1)
    }

    pub fn servers(&self) -> anyhow::Result<Vec<ServerAddr>> {
        let urls = self.url.iter().flat_map(|urls| urls.expose().split(','));
        // The URL may hold a password, so the message does not repeat it.
        let parse = |url: &str| url.trim().parse().ok().filter(has_host);
        urls.map(|url| parse(url).ok_or_else(|| anyhow!("--nats is not a URL such as nats://127.0.0.1:4222"))).collect()
    }

    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.credentials, &self.ca, &self.cert, &self.key].into_iter().flatten()
    }
}

fn has_host(server: &ServerAddr) -> bool {
    server.clone().into_inner().host_str().is_some_and(|host| !host.is_empty())
}
