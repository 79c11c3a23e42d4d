//! A TED at a URL: flags, and the `[ted.fetch]` table of the configuration file.

use std::ffi::OsString;
use std::fmt;
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, anyhow, ensure};
use axum::http::HeaderValue;
use serde::{Deserialize, Deserializer};
use url::{Host, Position, Url};

use super::file::read_text;
use super::settings::overlay;
use super::values::optional_duration;

const HEADING: &str = "A TED at a URL";
const TOKEN_VARIABLE: &str = "PCE_TED_TOKEN";
const POLL: Duration = Duration::from_secs(30);
const TIMEOUT: Duration = Duration::from_secs(60);
const SHORTEST: Duration = Duration::from_millis(100);
const LONGEST: Duration = Duration::from_secs(24 * 60 * 60);
const MAX_MIB: u16 = 256;

/// What `--ted` names.
#[derive(Debug, Clone)]
pub enum Location {
    File(PathBuf),
    Url(TedUrl),
}

/// A URL as it was written. It is checked later, as clap would quote one that it refuses, password and all.
#[derive(Clone)]
pub struct TedUrl(String);

impl From<OsString> for Location {
    fn from(text: OsString) -> Self {
        let is_web = |scheme: &str| ["http", "https"].iter().any(|known| known.eq_ignore_ascii_case(scheme));
        match text.to_str().filter(|text| text.split_once("://").is_some_and(|(scheme, _)| is_web(scheme))) {
            Some(url) => Self::Url(TedUrl(url.to_owned())),
            None => Self::File(text.into()),
        }
    }
}

impl<'de> Deserialize<'de> for Location {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(OsString::from(String::deserialize(deserializer)?).into())
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Url(url) => url.fmt(f),
        }
    }
}

impl TedUrl {
    pub fn parsed(&self) -> anyhow::Result<Url> {
        let url = Url::parse(&self.0).context("the URL of the TED is not valid")?;
        ensure!(
            url.username().is_empty() && url.password().is_none(),
            "the URL of the TED may hold no user or password: put `Basic BASE64` in --ted-token-file"
        );
        Ok(url)
    }

    /// Whether others on the way could read a token.
    pub fn is_exposed(&self) -> bool {
        self.parsed().is_ok_and(|url| match url.host() {
            _ if url.scheme() == "https" => false,
            Some(Host::Ipv4(address)) => !address.is_loopback(),
            Some(Host::Ipv6(address)) => !address.is_loopback(),
            host => host != Some(Host::Domain("localhost")),
        })
    }
}

/// Without the query, which may hold a key.
impl fmt::Display for TedUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.parsed().as_ref().map_or("the URL", |url| &url[..Position::AfterPath]))
    }
}

impl fmt::Debug for TedUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// How a TED is read from a URL.
#[derive(Debug, Clone, Default, clap::Args, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FetchArgs {
    /// A file with the bearer token for the URL, or with `Basic BASE64` [default: the variable PCE_TED_TOKEN]
    #[arg(id = "ted_token_file", long = "ted-token-file", value_name = "FILE", help_heading = HEADING, global = true)]
    token_file: Option<PathBuf>,
    /// Trust only the authorities in this PEM file [default: the system's]
    #[arg(id = "ted_ca", long = "ted-ca", value_name = "FILE", help_heading = HEADING, global = true)]
    pub ca: Option<PathBuf>,
    /// The longest that one download may take [default: 60s]
    #[arg(id = "ted_timeout", long = "ted-timeout", value_name = "DURATION", help_heading = HEADING, global = true)]
    #[arg(value_parser = humantime::parse_duration)]
    #[serde(deserialize_with = "optional_duration")]
    timeout: Option<Duration>,
    /// The largest download, in MiB [default: 256]
    #[arg(id = "ted_max_mib", long = "ted-max-mib", value_name = "N", help_heading = HEADING, global = true)]
    max_mib: Option<NonZeroU16>,
}

impl FetchArgs {
    /// These flags, with what they leave out taken from the configuration file.
    pub fn or(self, file: Self) -> Self {
        overlay!(self, file; token_file, ca, timeout, max_mib)
    }

    /// Makes relative paths start at `base`.
    pub fn resolve_paths(&mut self, base: &Path) {
        [&mut self.token_file, &mut self.ca].into_iter().flatten().for_each(|path| *path = base.join(&path));
    }

    pub fn timeout(&self) -> anyhow::Result<Duration> {
        bounded(self.timeout.unwrap_or(TIMEOUT), "--ted-timeout")
    }

    pub fn max_bytes(&self) -> anyhow::Result<usize> {
        let bytes = u64::from(self.max_mib.map_or(MAX_MIB, NonZeroU16::get)) << 20;
        ensure!(bytes <= ted_ingest::MAX_FILE_BYTES, "--ted-max-mib is at most {}", ted_ingest::MAX_FILE_BYTES >> 20);
        Ok(bytes as usize)
    }

    /// The value of the Authorization header. It reads the file anew, as tokens expire.
    pub fn authorization(&self) -> anyhow::Result<Option<HeaderValue>> {
        let text = match (&self.token_file, std::env::var_os(TOKEN_VARIABLE)) {
            (Some(path), _) => read_text(path).context("the token of the TED's URL")?,
            (None, Some(token)) => token.to_string_lossy().into_owned(),
            (None, None) => return Ok(None),
        };
        let value = match Vec::from_iter(text.trim().split(' '))[..] {
            [""] => anyhow::bail!("the token of the TED's URL is empty"),
            [token] => Some(format!("Bearer {token}")),
            [scheme, token] => Some(format!("{scheme} {token}")),
            _ => None,
        };
        let mut value = (value.filter(|value| value.is_ascii()).and_then(|value| HeaderValue::try_from(value).ok()))
            .ok_or_else(|| anyhow!("the token of the TED's URL must be one line of ASCII: TOKEN, or SCHEME TOKEN"))?;
        value.set_sensitive(true);
        Ok(Some(value))
    }
}

/// How often a URL is asked.
pub(super) fn poll(given: Option<Duration>) -> anyhow::Result<Duration> {
    bounded(given.unwrap_or(POLL), "--ted-poll")
}

fn bounded(time: Duration, flag: &str) -> anyhow::Result<Duration> {
    ensure!((SHORTEST..=LONGEST).contains(&time), "{flag} is from 100ms to 24h");
    Ok(time)
}
