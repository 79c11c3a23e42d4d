//! Kinds of value that flags and the file share.

use std::convert::Infallible;
use std::fmt;
use std::net::IpAddr;
use std::path::Path;
use std::str::FromStr;
use std::time::Duration;

use anyhow::{Context, anyhow};
use ipnet::IpNet;
use rustls::pki_types::ServerName;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

/// A key or a token. It prints as `<secret>`, and an error in reading it does not quote it.
#[derive(Clone, PartialEq, Eq)]
pub struct Secret(String);

impl Secret {
    pub fn expose(&self) -> &str {
        &self.0
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("<secret>")
    }
}

impl FromStr for Secret {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Self, Infallible> {
        Ok(Self(text.to_owned()))
    }
}

impl<'de> Deserialize<'de> for Secret {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(Self).map_err(|_| D::Error::custom("expected a string in quotes"))
    }
}

/// Reads a duration such as `"30s"`, for `#[serde(default, deserialize_with = "...")]`.
pub fn optional_duration<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Duration>, D::Error> {
    let duration = String::deserialize(deserializer).ok().and_then(|text| humantime::parse_duration(&text).ok());
    duration.map(Some).ok_or_else(|| D::Error::custom(r#"expected a duration with its unit, such as "30s" or "500ms""#))
}

/// A TCP MD5 key of a length that the kernel takes.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(try_from = "Secret")]
pub struct Md5Key(Secret);

impl Md5Key {
    pub const MAX_LENGTH: usize = 80;

    /// The key in a file, without the line break after it.
    pub fn read(path: &Path) -> anyhow::Result<Self> {
        let key = Secret(super::file::read_text(path)?.trim_end_matches(['\r', '\n']).to_owned());
        Self::try_from(key).with_context(|| path.display().to_string())
    }

    pub fn expose(&self) -> &[u8] {
        self.0.expose().as_bytes()
    }
}

impl TryFrom<Secret> for Md5Key {
    type Error = anyhow::Error;

    fn try_from(key: Secret) -> anyhow::Result<Self> {
        match key.expose().len() {
            1..=Self::MAX_LENGTH => Ok(Self(key)),
            _ => Err(anyhow!("an MD5 key has 1 to {} bytes", Self::MAX_LENGTH)),
        }
    }
}

/// An address whose port may be left out.
pub fn socket_address(text: &str, usual: u16) -> Result<std::net::SocketAddr, String> {
    text.parse()
        .or_else(|_| text.parse::<IpAddr>().map(|address| (address, usual).into()))
        .map_err(|_| format!("expected an IP address with an optional port, such as 127.0.0.1:{usual}"))
}

/// One address, or a prefix.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub struct Prefix(pub IpNet);

impl Prefix {
    pub fn contains(self, address: IpAddr) -> bool {
        self.0.contains(&address)
    }
}

impl FromStr for Prefix {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        match text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from)) {
            Err(_) => Err("expected an address or a prefix, such as 192.0.2.1 or 192.0.2.0/24".into()),
            // Peers are known by their IPv4 address, so this would match none of them.
            Ok(net) if net.addr() != net.addr().to_canonical() => Err(format!("write {text} in its IPv4 form")),
            Ok(net) if net != net.trunc() => {
                Err(format!("{text} has host bits: write {} or {}", net.trunc(), net.addr()))
            }
            Ok(net) => Ok(Self(net)),
        }
    }
}

impl TryFrom<String> for Prefix {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

/// The SHA-256 of a certificate. It is written as `openssl x509 -fingerprint -sha256` prints it; colons are optional.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct Fingerprint(String);

impl Fingerprint {
    pub fn of(bytes: &[u8]) -> Self {
        Self(crate::digest::fingerprint(bytes))
    }
}

impl TryFrom<String> for Fingerprint {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let digits = text.replace(':', "").to_ascii_lowercase();
        let valid = digits.len() == 64 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
        valid.then_some(Self(digits)).ok_or("expected a SHA-256 fingerprint, which is 64 hex digits")
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

/// A name that a certificate may hold.
pub fn server_name(text: &str) -> Result<ServerName<'static>, &'static str> {
    ServerName::try_from(text.to_owned()).map_err(|_| "expected a DNS name or an IP address")
}

/// Reads a string with the parser of its flag.
pub(super) fn parsed<'de, D: Deserializer<'de>, T, E: fmt::Display>(
    deserializer: D,
    parse: impl FnOnce(&str) -> Result<T, E>,
) -> Result<Option<T>, D::Error> {
    parse(&String::deserialize(deserializer)?).map(Some).map_err(D::Error::custom)
}
