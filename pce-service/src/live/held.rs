//! An answer that is held, as an operator sees it.

use std::fmt;
use std::num::ParseIntError;
use std::str::FromStr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rwa_core::StoredPath;

/// Names a hold. Each server starts at a random one, so that the id of another replica names none.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct HoldId(pub(super) u64);

/// Sixteen hexadecimal digits.
impl fmt::Display for HoldId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

impl FromStr for HoldId {
    type Err = ParseIntError;

    fn from_str(text: &str) -> Result<Self, ParseIntError> {
        u64::from_str_radix(text, 16).map(Self)
    }
}

/// An answer of which something is still held.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Held {
    /// Its id.
    pub id: HoldId,
    /// Its paths.
    pub paths: Arc<[StoredPath]>,
    pub(super) end: Instant,
}

impl Held {
    /// How long it has left.
    pub fn time_left(&self) -> Duration {
        self.end.saturating_duration_since(Instant::now())
    }
}
