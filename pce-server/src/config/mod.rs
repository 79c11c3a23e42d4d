//! The configuration file and its flags, as plain data.

mod bgp;
mod fetch;
mod file;
mod grid;
mod http;
mod nats;
mod peers;
mod policy;
mod settings;
mod ted;
mod values;

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::time::Duration;

pub use fetch::{FetchArgs, Location, TedUrl};
pub use file::decode;
pub use grid::{GridArgs, built_in, print_notes};
pub use http::HttpSettings;
pub use nats::NatsSettings;
pub use peers::{Peer, Peers, TlsMode};
pub use policy::{ComponentStyle, Goal, Policy};
use rwa_core::Engine;
pub use settings::Settings;
pub use ted::TedSettings;
pub use values::{Fingerprint, Md5Key, Prefix, Secret, server_name};

/// A file with every key, commented out.
pub const EXAMPLE: &str = include_str!("example.toml");

/// What a server runs with: the flags over the file over the defaults, checked.
#[derive(Debug)]
pub struct Config {
    pub pcep: Pcep,
    pub tls: Option<TlsFiles>,
    pub compute: Compute,
    pub ted: TedSettings,
    pub http: HttpSettings,
    pub log: Log,
}

#[derive(Debug)]
pub struct Pcep {
    pub listen: SocketAddr,
    /// `None` allows every address.
    pub allow: Option<Vec<Prefix>>,
    pub proxy_from: Vec<Prefix>,
    pub max_sessions: usize,
    pub drain: Duration,
    pub peers: Peers,
}

impl Pcep {
    pub const DEFAULT_LISTEN: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), pcep::PORT);

    pub fn allows(&self, address: IpAddr) -> bool {
        self.allow.as_ref().is_none_or(|allowed| allowed.iter().any(|prefix| prefix.contains(address)))
    }

    pub fn is_proxy(&self, address: IpAddr) -> bool {
        self.proxy_from.iter().any(|prefix| prefix.contains(address))
    }
}

#[derive(Debug, Clone)]
pub struct TlsFiles {
    pub cert: PathBuf,
    pub key: PathBuf,
    pub ca: Option<PathBuf>,
    pub crl: Option<PathBuf>,
}

#[derive(Debug, Clone, Copy)]
pub struct Compute {
    pub engine: Engine,
    pub threads: usize,
    pub max_queued: usize,
}

#[derive(Debug, Clone, Copy)]
pub struct Log {
    pub level: tracing::Level,
    pub json: bool,
}

impl Config {
    pub fn load(flags: Settings, path: Option<&Path>) -> anyhow::Result<Self> {
        let Some(path) = path else { return flags.resolve() };
        let mut from_file: Settings = file::read(path)?;
        from_file.resolve_paths(path.parent().unwrap_or(Path::new("")));
        flags.or(from_file).resolve()
    }

    /// What is allowed, but unsafe or likely not meant.
    pub fn warnings(&self) -> Vec<String> {
        let Pcep { listen, allow, peers, .. } = &self.pcep;
        let mut warnings = Vec::new();
        let allows_anyone = allow.as_ref().is_none_or(|allow| allow.iter().any(|prefix| prefix.0.prefix_len() == 0));
        if !listen.ip().to_canonical().is_loopback() && allows_anyone && !peers.defaults().is_authenticated() {
            warnings.push(format!(
                "anyone who can reach {listen} can ask for paths, and so map the network: set --allow, TLS or an MD5 key"
            ));
        }
        // RFC 8253, 3.2.
        if peers.all().any(|(_, peer)| peer.tls == TlsMode::Optional) {
            warnings.push("TLS is optional, so a peer can be downgraded to cleartext".into());
        }
        let overlaps = |net: ipnet::IpNet| {
            allow.iter().flatten().any(|allowed| allowed.0.contains(&net) || net.contains(&allowed.0))
        };
        for net in peers.all().filter_map(|(net, _)| net).filter(|&net| allow.is_some() && !overlaps(net)) {
            warnings.push(format!("{net} has settings in [peers], but is not on the allow-list"));
        }
        if let Some(Location::Url(url)) = &self.ted.file
            && url.is_exposed()
            && matches!(self.ted.fetch.authorization(), Ok(Some(_)))
        {
            warnings.push(format!("the token for {url} is sent in cleartext: use https"));
        }
        warnings
    }
}

#[cfg(test)]
mod tests;
