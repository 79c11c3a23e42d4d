//! How to reach NATS: flags, and the `[ted.nats]` table of the configuration file.

use std::fs::File;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, anyhow, ensure};
use async_nats::{ConnectOptions, ServerAddr};
use serde::Deserialize;

use crate::config::Secret;

const DEFAULT_STREAM: &str = "pce";
const RECONNECT_DELAY: Duration = Duration::from_millis(250);
const PING_INTERVAL: Duration = Duration::from_secs(5);

#[derive(Debug, Clone, Default, clap::Args, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[group(id = "nats")]
#[command(next_help_heading = "Replicas")]
pub struct Settings {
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
    credentials: Option<PathBuf>,

    /// Require TLS to NATS, and trust these PEM certificates in place of the system's
    #[arg(id = "nats_ca", long = "nats-ca", value_name = "FILE")]
    ca: Option<PathBuf>,

    /// The PEM certificate to show to NATS
    #[arg(id = "nats_cert", long = "nats-cert", value_name = "FILE")]
    cert: Option<PathBuf>,

    /// Its private key
    #[arg(id = "nats_key", long = "nats-key", value_name = "FILE")]
    key: Option<PathBuf>,
}

impl Settings {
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
        }
    }

    pub fn paths(&mut self) -> [&mut Option<PathBuf>; 4] {
        [&mut self.credentials, &mut self.ca, &mut self.cert, &mut self.key]
    }

    /// Refuses what cannot be meant.
    pub fn check(&self) -> anyhow::Result<()> {
        let has_options = self.stream.is_some() || self.copies.is_some() || self.files().next().is_some();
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

    pub(super) fn stream(&self) -> &str {
        self.stream.as_deref().unwrap_or(DEFAULT_STREAM)
    }

    pub(super) fn copies(&self) -> usize {
        self.copies.unwrap_or(1)
    }

    pub(super) fn servers(&self) -> anyhow::Result<Vec<ServerAddr>> {
        let urls = self.url.iter().flat_map(|urls| urls.expose().split(','));
        // The URL may hold a password, so the message does not repeat it.
        let parse = |url: &str| url.trim().parse().ok().filter(has_host);
        urls.map(|url| parse(url).ok_or_else(|| anyhow!("--nats is not a URL such as nats://127.0.0.1:4222"))).collect()
    }

    /// The options for a connection. It reads the files anew.
    pub(super) fn options(&self) -> anyhow::Result<ConnectOptions> {
        for path in self.files() {
            File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
        }
        let mut options = ConnectOptions::new()
            .name("pce")
            .ping_interval(PING_INTERVAL)
            .max_reconnects(None)
            .reconnect_delay_callback(|attempt| if attempt > 1 { RECONNECT_DELAY } else { Duration::ZERO })
            .require_tls(self.ca.is_some() || self.cert.is_some());
        if let Some(server) = self.servers()?.iter().find(|server| server.username().is_some()) {
            let user = percent_decoded(server.username().unwrap_or_default());
            options = match server.password() {
                Some(password) => options.user_and_password(user, percent_decoded(password)),
                None => options.token(user),
            };
        }
        if let Some(path) = &self.credentials {
            let context = || format!("cannot read the NATS credentials in {}", path.display());
            let text = std::fs::read_to_string(path).with_context(context)?;
            options = match text.trim_start_matches('\u{feff}').trim() {
                seed if seed.starts_with("SU") => options.nkey(seed.to_owned()),
                credentials => options.credentials(&format!("{credentials}\n")).with_context(context)?,
            };
        }
        if let Some(ca) = &self.ca {
            options = options.add_root_certificates(ca.clone());
        }
        if let (Some(cert), Some(key)) = (&self.cert, &self.key) {
            options = options.add_client_certificate(cert.clone(), key.clone());
        }
        Ok(options)
    }

    fn files(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.credentials, &self.ca, &self.cert, &self.key].into_iter().flatten()
    }
}

fn has_host(server: &ServerAddr) -> bool {
    server.clone().into_inner().host_str().is_some_and(|host| !host.is_empty())
}

fn percent_decoded(text: &str) -> String {
    percent_encoding::percent_decode_str(text).decode_utf8_lossy().into_owned()
}
