//! Settings for each peer: `[defaults]`, under each `[peers."PREFIX"]` that holds its address, longest last.

use std::collections::BTreeMap;
use std::iter::successors;
use std::net::IpAddr;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use ipnet::IpNet;
use rustls::pki_types::ServerName;
use serde::{Deserialize, Deserializer};

use super::TlsFiles;
use super::policy::{ComponentStyle, Goal, Policy};
use super::settings::overlay;
use super::values::{Fingerprint, Md5Key, Prefix, optional_duration, parsed, server_name};

/// RFC 5440, 7.3 recommends this period, and a DeadTimer of four of them.
const KEEPALIVE: u8 = 30;
const LONGEST_TIMER: Duration = Duration::from_secs(24 * 60 * 60);

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TlsMode {
    Required,
    Optional,
    Off,
}

#[derive(Debug, Clone, Default, clap::Args, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "Defaults for peers")]
pub(super) struct PeerSettings {
    /// The most seconds between two messages of ours; 0 for no Keepalives [default: 30]
    #[arg(long, value_name = "SECONDS")]
    keepalive: Option<u8>,

    /// The seconds of our silence after which a peer may give up [default: four Keepalive periods]
    #[arg(long, value_name = "SECONDS")]
    dead_timer: Option<u8>,

    /// What makes one path better than another, where a request does not say [default: least-cost]
    #[arg(long)]
    objective: Option<Goal>,

    /// How the ERO names the component of a bundle [default: subobject]
    #[arg(long, value_name = "STYLE")]
    components: Option<ComponentStyle>,

    /// Accept END-POINTS without the P flag, and GMPLS objects without the capability
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    lenient: Option<bool>,

    /// Whether peers must use TLS [default: required with --tls-cert, else off]
    #[arg(long, value_name = "MODE")]
    tls: Option<TlsMode>,

    /// Take only connections that are signed with the TCP MD5 key in this file
    #[arg(long, value_name = "FILE")]
    pub(super) md5_key_file: Option<PathBuf>,

    #[arg(skip)]
    md5_key: Option<Md5Key>,
    #[arg(skip)]
    #[serde(deserialize_with = "optional_server_name")]
    tls_name: Option<ServerName<'static>>,
    #[arg(skip)]
    tls_fingerprints: Option<Vec<Fingerprint>>,
    #[arg(skip)]
    stitch: Option<bool>,
    #[arg(skip)]
    path_keys: Option<bool>,
    #[arg(skip)]
    #[serde(deserialize_with = "optional_duration")]
    path_key_lifetime: Option<Duration>,
    #[arg(skip)]
    monitoring: Option<bool>,
    #[arg(skip)]
    #[serde(deserialize_with = "optional_duration")]
    sync_timer: Option<Duration>,
    #[arg(skip)]
    router_id: Option<IpAddr>,
    #[arg(skip)]
    pce_id: Option<IpAddr>,
}

fn optional_server_name<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<ServerName<'static>>, D::Error> {
    parsed(deserializer, server_name)
}

impl PeerSettings {
    pub(super) fn or(self, mut lower: Self) -> Self {
        // These two are one setting.
        if self.md5_key.is_some() || self.md5_key_file.is_some() {
            (lower.md5_key, lower.md5_key_file) = (None, None);
        }
        overlay!(self, lower;
            keepalive, dead_timer, objective, components, lenient, tls, md5_key_file, md5_key, tls_name,
            tls_fingerprints, stitch, path_keys, path_key_lifetime, monitoring, sync_timer, router_id, pce_id
        )
    }

    fn resolve(self, files: Option<&TlsFiles>) -> anyhow::Result<Peer> {
        let keepalive = self.keepalive.unwrap_or(KEEPALIVE);
        let dead_timer = if keepalive == 0 { 0 } else { self.dead_timer.unwrap_or(keepalive.saturating_mul(4)) };
        ensure!(
            dead_timer == 0 || dead_timer > keepalive,
            "dead_timer ({dead_timer}) must be longer than keepalive ({keepalive})"
        );

        let tls = self.tls.unwrap_or(if files.is_some() { TlsMode::Required } else { TlsMode::Off });
        let checks_certificate = self.tls_name.is_some() || self.tls_fingerprints.is_some();
        ensure!(
            files.is_some() || (tls == TlsMode::Off && !checks_certificate),
            "its TLS settings need tls.cert (--tls-cert) and tls.key (--tls-key)"
        );
        ensure!(self.tls_fingerprints.as_ref().is_none_or(|list| !list.is_empty()), "tls_fingerprints is empty");

        let policy = self.policy()?;
        let md5_key = match (self.md5_key, self.md5_key_file) {
            (Some(_), Some(_)) => bail!("give md5_key or md5_key_file, not both"),
            (None, Some(path)) => Some(Md5Key::read(&path)?),
            (key, None) => key,
        };
        let tls_fingerprints = self.tls_fingerprints.unwrap_or_default();
        Ok(Peer { keepalive, dead_timer, tls, tls_name: self.tls_name, tls_fingerprints, md5_key, policy })
    }

    fn policy(&self) -> anyhow::Result<Policy> {
        for (key, timer) in [("path_key_lifetime", self.path_key_lifetime), ("sync_timer", self.sync_timer)] {
            ensure!(timer.is_none_or(|timer| !timer.is_zero() && timer <= LONGEST_TIMER), "{key} is from 1ms to 24h");
        }
        let usual = Policy::default();
        Ok(Policy {
            lenient: self.lenient.unwrap_or(usual.lenient),
            components: self.components.unwrap_or(usual.components),
            objective: self.objective.unwrap_or(usual.objective),
            stitch: self.stitch.unwrap_or(usual.stitch),
            path_keys: self.path_keys.unwrap_or(usual.path_keys),
            path_key_lifetime: self.path_key_lifetime.unwrap_or(usual.path_key_lifetime),
            monitoring: self.monitoring.unwrap_or(usual.monitoring),
            sync_timer: self.sync_timer.unwrap_or(usual.sync_timer),
            router_id: self.router_id,
            pce_id: self.pce_id,
        })
    }
}

/// The name of a table under `[peers]`. It keeps its spelling, so that two spellings of one prefix are noticed.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct PeerKey(Prefix, String);

impl TryFrom<String> for PeerKey {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        if text.parse::<u8>().is_ok() {
            return Err(r#"put the address in quotes, as in [peers."192.0.2.1"]"#.into());
        }
        Ok(Self(text.parse()?, text))
    }
}

/// All that is set for one peer.
#[derive(Debug)]
pub struct Peer {
    pub keepalive: u8,
    pub dead_timer: u8,
    pub tls: TlsMode,
    pub tls_name: Option<ServerName<'static>>,
    pub tls_fingerprints: Vec<Fingerprint>,
    pub md5_key: Option<Md5Key>,
    pub policy: Policy,
}

impl Peer {
    pub(super) fn is_authenticated(&self) -> bool {
        self.tls == TlsMode::Required || self.md5_key.is_some()
    }
}

#[derive(Debug)]
pub struct Peers {
    defaults: Peer,
    listed: BTreeMap<IpNet, Peer>,
}

impl Peers {
    pub(super) fn new(
        defaults: PeerSettings,
        tables: BTreeMap<PeerKey, PeerSettings>,
        tls: Option<&TlsFiles>,
    ) -> anyhow::Result<Self> {
        let mut layers = BTreeMap::new();
        for (PeerKey(Prefix(net), _), settings) in tables {
            ensure!(layers.insert(net, settings).is_none(), "[peers] has two tables for {net}");
        }
        let resolve = |&net: &IpNet| {
            let above = enclosing(net).filter_map(|net| layers.get(&net)).chain([&defaults]).cloned();
            let peer = above.fold(PeerSettings::default(), PeerSettings::or).resolve(tls);
            anyhow::Ok((net, peer.with_context(|| format!(r#"[peers."{net}"]"#))?))
        };
        let peers = Self {
            defaults: defaults.clone().resolve(tls).context("[defaults]")?,
            listed: layers.keys().map(resolve).collect::<Result<_, _>>()?,
        };
        ensure!(
            tls.is_none_or(|tls| tls.ca.is_some()) || peers.all().any(|(_, peer)| !peer.tls_fingerprints.is_empty()),
            "TLS trusts no peer: set tls.ca (--tls-ca), or tls_fingerprints"
        );
        Ok(peers)
    }

    pub fn get(&self, address: IpAddr) -> &Peer {
        enclosing(address.into()).find_map(|net| self.listed.get(&net)).unwrap_or(&self.defaults)
    }

    pub fn defaults(&self) -> &Peer {
        &self.defaults
    }

    /// The defaults, which have no prefix, and then each table.
    pub fn all(&self) -> impl Iterator<Item = (Option<IpNet>, &Peer)> {
        [(None, &self.defaults)].into_iter().chain(self.listed.iter().map(|(&net, peer)| (Some(net), peer)))
    }
}

/// A prefix, and then each shorter one that holds it.
fn enclosing(net: IpNet) -> impl Iterator<Item = IpNet> {
    successors(Some(net), IpNet::supernet)
}
