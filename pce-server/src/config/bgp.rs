//! BGP-LS peers: flags, and the `[ted.bgp_ls]` table of the configuration file.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::PathBuf;

use anyhow::ensure;
use serde::{Deserialize, Deserializer};
use ted_ingest::bgp_ls::PORT;

use super::values::Md5Key;

const MAX_PEERS: usize = 16;

#[derive(Debug, Clone, Default, clap::Args, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[group(id = "bgp")]
#[command(next_help_heading = "BGP-LS")]
pub struct BgpSettings {
    /// Learn the network from this router or route reflector; give several for redundancy. --ted adds what they lack
    #[arg(id = "bgp_ls", long = "bgp-ls", value_name = "PEER", value_delimiter = ',', value_parser = peer_address)]
    #[serde(deserialize_with = "peer_addresses")]
    pub peers: Vec<SocketAddr>,

    /// Our AS number [default: each peer's own]
    #[arg(long = "bgp-as", value_name = "NUMBER")]
    pub local_as: Option<u32>,

    /// Our BGP identifier [default: our address]
    #[arg(long = "bgp-id", value_name = "ADDRESS")]
    pub local_id: Option<Ipv4Addr>,

    /// Connect from this address
    #[arg(long = "bgp-source", value_name = "ADDRESS")]
    pub local_address: Option<IpAddr>,

    /// Sign the sessions with the TCP MD5 key in this file
    #[arg(id = "bgp_md5_key_file", long = "bgp-md5-key-file", value_name = "FILE")]
    pub md5_key_file: Option<PathBuf>,
}

impl BgpSettings {
    /// These flags, with what they leave out taken from the configuration file.
    pub fn or(self, file: Self) -> Self {
        Self {
            peers: if self.peers.is_empty() { file.peers } else { self.peers },
            local_as: self.local_as.or(file.local_as),
            local_id: self.local_id.or(file.local_id),
            local_address: self.local_address.or(file.local_address),
            md5_key_file: self.md5_key_file.or(file.md5_key_file),
        }
    }

    pub fn is_on(&self) -> bool {
        !self.peers.is_empty()
    }

    pub fn key(&self) -> anyhow::Result<Option<Md5Key>> {
        self.md5_key_file.as_deref().map(Md5Key::read).transpose()
    }

    /// Refuses invalid settings.
    pub fn check(&self) -> anyhow::Result<()> {
        let Self { peers, local_as, local_id, local_address, md5_key_file } = self;
        let has_more = local_as.is_some() || local_id.is_some() || local_address.is_some() || md5_key_file.is_some();
        ensure!(self.is_on() || !has_more, "the other settings of BGP need --bgp-ls");
        ensure!(peers.len() <= MAX_PEERS, "--bgp-ls takes at most {MAX_PEERS} peers");
        ensure!(peers.iter().enumerate().all(|(at, it)| !peers[..at].contains(it)), "--bgp-ls names a peer twice");
        ensure!(
            *local_as != Some(0) && *local_id != Some(Ipv4Addr::UNSPECIFIED),
            "--bgp-as and --bgp-id cannot be zero"
        );
        let can_reach = |peer: &SocketAddr| local_address.is_none_or(|own| own.is_ipv4() == peer.is_ipv4());
        ensure!(peers.iter().all(can_reach), "--bgp-source must be of the peers' address family");
        self.key().map(drop)
    }
}

fn peer_address(text: &str) -> Result<SocketAddr, String> {
    super::values::socket_address(text, PORT)
}

fn peer_addresses<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<SocketAddr>, D::Error> {
    let texts = Vec::<String>::deserialize(deserializer)?;
    texts.iter().map(|text| peer_address(text).map_err(serde::de::Error::custom)).collect()
}
