//! Makes streams, also in an account that requires each to have a limit on its bytes.

use std::collections::HashMap;

use anyhow::Context as _;
use async_nats::jetstream::context::{CreateStreamError, CreateStreamErrorKind};
use async_nats::jetstream::stream::Config;
use async_nats::jetstream::{Context, ErrorCode};
use serde::Deserialize;

const LEAST_BYTES: i64 = 64 << 10;
/// The refusals of a limit that is more than the account or the servers have left.
const NO_ROOM: [ErrorCode; 3] =
    [ErrorCode::STORAGE_RESOURCES_EXCEEDED, ErrorCode::ACCOUNT_RESOURCES_EXCEEDED, ErrorCode::CLUSTER_NO_PEERS];

/// How much a stream asks for, if it must ask.
#[derive(Debug, Clone, Copy)]
pub struct Share {
    pub bytes: i64,
    /// At most one part in so many of the account's storage.
    pub parts: i64,
}

/// The client's own type for this needs keys that NATS 2.9 does not send.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
struct Account {
    limits: Limits,
    /// By the number of copies: `R1`, `R3`.
    tiers: HashMap<String, Account>,
}

/// What is not above zero is no limit.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
struct Limits {
    max_storage: i64,
    storage_max_stream_bytes: i64,
}

impl Account {
    fn allows(&self, share: Share, copies: usize) -> i64 {
        let limits = &self.tiers.get(&format!("R{copies}")).unwrap_or(self).limits;
        let of_account = limits.max_storage / share.parts / copies as i64;
        [of_account, limits.storage_max_stream_bytes].into_iter().filter(|&bytes| bytes > 0).fold(share.bytes, i64::min)
    }
}

/// Makes a stream, unless it exists.
pub async fn create(context: &Context, mut config: Config, share: Share) -> anyhow::Result<()> {
    loop {
        let Err(error) = context.get_or_create_stream(config.clone()).await else { return Ok(()) };
        config.max_bytes = match code(&error) {
            Some(ErrorCode::STREAM_MAX_BYTES_REQUIRED) if config.max_bytes == 0 => {
                let account = context.request::<_, _, Account>("INFO", &()).await;
                let account = account.map_err(super::plain).context("cannot read the limits of the account")?;
                account.allows(share, config.num_replicas)
            }
            Some(code) if NO_ROOM.contains(&code) && config.max_bytes / 2 >= LEAST_BYTES => config.max_bytes / 2,
            _ => return Err(super::plain(error)),
        };
    }
}

fn code(error: &CreateStreamError) -> Option<ErrorCode> {
    if let CreateStreamErrorKind::JetStream(error) = error.kind() { Some(error.error_code()) } else { None }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_keeps_to_the_limits_of_its_tier() {
        let json = r#"{"limits": {"max_storage": -1, "storage_max_stream_bytes": -1}, "tiers": {
            "R3": {"limits": {"max_storage": 600}}, "R5": {"limits": {"storage_max_stream_bytes": 70}}}}"#;
        let account: Account = serde_json::from_str(json).unwrap();
        assert_eq!([1, 3, 5].map(|copies| account.allows(Share { bytes: 1000, parts: 2 }, copies)), [1000, 100, 70]);
    }
}
