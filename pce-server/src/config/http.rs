//! The HTTP listener: flags, and the `[http]` table of the configuration file.

use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use serde::Deserialize;

use super::Secret;
use super::file::read_text;

const DEFAULT_ADDRESS: SocketAddr = SocketAddr::V4(SocketAddrV4::new(Ipv4Addr::LOCALHOST, 9189));

#[derive(Debug, Clone, Default, clap::Args, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[group(id = "http")]
#[command(next_help_heading = "HTTP")]
pub struct HttpSettings {
    /// Where to serve the console, the API, health and metrics [default: 127.0.0.1:9189]
    #[arg(id = "http_listen", long = "http", value_name = "ADDRESS")]
    pub listen: Option<SocketAddr>,

    /// The bearer token that the API needs; other users can see a command line, so prefer the variable or a file
    #[arg(
        id = "http_token",
        long = "http-token",
        value_name = "TOKEN",
        env = "PCE_HTTP_TOKEN",
        hide_env_values = true
    )]
    token: Option<Secret>,

    /// A file that holds the token
    #[arg(id = "http_token_file", long = "http-token-file", value_name = "FILE")]
    token_file: Option<PathBuf>,
}

impl HttpSettings {
    /// Those of a client.
    pub fn with_token(token: Option<Secret>, token_file: Option<PathBuf>) -> Self {
        Self { listen: None, token, token_file }
    }

    /// These flags, with what they leave out taken from the configuration file.
    pub fn or(self, file: Self) -> Self {
        let listen = self.listen.or(file.listen);
        Self { listen, ..if self.token.is_some() || self.token_file.is_some() { self } else { file } }
    }

    /// Makes relative paths start at `base`.
    pub fn resolve_paths(&mut self, base: &Path) {
        self.token_file = self.token_file.take().map(|path| base.join(path));
    }

    /// Refuses invalid settings.
    pub fn check(&self) -> anyhow::Result<()> {
        self.token().map(drop)
    }

    pub fn address(&self) -> SocketAddr {
        self.listen.unwrap_or(DEFAULT_ADDRESS)
    }

    pub fn token(&self) -> anyhow::Result<Option<String>> {
        let text = match (&self.token, &self.token_file) {
            (None, None) => return Ok(None),
            (Some(token), None) => token.expose().to_owned(),
            (None, Some(path)) => read_text(path).context("the HTTP token")?,
            (Some(_), Some(_)) => anyhow::bail!("give the HTTP token or a file that holds it, not both"),
        };
        let token = text.trim();
        ensure!(!token.is_empty(), "the HTTP token is empty");
        ensure!(token.bytes().all(|byte| byte.is_ascii_graphic()), "the HTTP token must be ASCII, without spaces");
        Ok(Some(token.to_owned()))
    }
}
