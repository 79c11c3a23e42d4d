//! Path keys, and the segments that they stand for (RFC 5520).

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::net::IpAddr;
use std::str::FromStr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::path_segment::PathSegment;

/// How long a key stays unused after it has expired (RFC 5520, 2.1).
const QUARANTINE: Duration = Duration::from_secs(30 * 60);

/// A path key, and the PCE that can expand it. It parses from `KEY@ADDRESS`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PathKey {
    /// The key.
    pub key: u16,
    /// The address by which the PCE gave it out.
    pub pce: IpAddr,
}

impl FromStr for PathKey {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = |(key, pce): (&str, &str)| Some(Self { key: key.parse().ok()?, pce: pce.parse().ok()? });
        text.split_once('@').and_then(parse).ok_or("expected KEY@PCE, such as 4711@192.0.2.1")
    }
}

/// The keys that are in use.
#[derive(Debug)]
pub(crate) struct Keys(Mutex<Table>);

#[derive(Debug)]
struct Table {
    entries: HashMap<u16, Entry>,
    /// Keys go round in order, from a random start so that a restarted PCE is unlikely to repeat one.
    next: u16,
    /// While every key is taken: when the first comes free.
    full_until: Option<Instant>,
}

#[derive(Debug)]
struct Entry {
    segment: Arc<PathSegment>,
    pce: IpAddr,
    expires: Instant,
}

impl Table {
    fn free_key(&mut self, now: Instant) -> Option<u16> {
        if self.full_until.is_some_and(|until| now < until) {
            return None;
        }
        let is_free = |key: &u16| self.entries.get(key).is_none_or(|entry| entry.expires + QUARANTINE <= now);
        let key = (0..=u16::MAX).map(|offset| self.next.wrapping_add(offset)).find(is_free);
        if key.is_none() {
            self.full_until = self.entries.values().map(|entry| entry.expires + QUARANTINE).min();
        }
        key
    }
}

impl Default for Keys {
    fn default() -> Self {
        Self::new(RandomState::new().hash_one(0) as u16)
    }
}

impl Keys {
    fn new(first: u16) -> Self {
        Self(Mutex::new(Table { entries: HashMap::new(), next: first, full_until: None }))
    }

    /// A key for a segment, unless all are taken.
    pub fn hide(&self, segment: PathSegment, pce: IpAddr, now: Instant, lifetime: Duration) -> Option<PathKey> {
        let mut table = self.lock();
        let key = table.free_key(now)?;
        table.next = key.wrapping_add(1);
        table.entries.insert(key, Entry { segment: Arc::new(segment), pce, expires: now.checked_add(lifetime)? });
        Some(PathKey { key, pce })
    }

    pub fn are_all_taken(&self, now: Instant) -> bool {
        self.lock().free_key(now).is_none()
    }

    /// The segment behind a key that has not expired.
    pub fn segment(&self, PathKey { key, pce }: PathKey, now: Instant) -> Option<Arc<PathSegment>> {
        let table = self.lock();
        table
            .entries
            .get(&key)
            .filter(|entry| entry.pce == pce && now < entry.expires)
            .map(|entry| entry.segment.clone())
    }

    fn lock(&self) -> MutexGuard<'_, Table> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use std::net::Ipv4Addr;

    use super::*;
    use crate::path_segment::{Arrival, Detail};

    const PCE: IpAddr = IpAddr::V4(Ipv4Addr::LOCALHOST);
    const LIFETIME: Duration = Duration::from_secs(600);

    fn segment() -> PathSegment {
        let arrival = Arrival { node: Ipv4Addr::LOCALHOST.into(), drop_port: None };
        PathSegment {
            hops: Vec::new(),
            arrival,
            detail: Detail::Labels,
            bidirectional: false,
            names_regenerators: false,
        }
    }

    #[test]
    fn a_key_expires_after_its_lifetime() {
        let (keys, now) = (Keys::new(7), Instant::now());
        let key = keys.hide(segment(), PCE, now, LIFETIME).unwrap();
        assert!(keys.segment(key, now + LIFETIME - Duration::from_secs(1)).is_some());
        assert!(keys.segment(key, now + LIFETIME).is_none());
    }

    #[test]
    fn a_key_is_not_reused_within_half_an_hour_of_expiring() {
        let (keys, now) = (Keys::new(7), Instant::now());
        let all: std::collections::HashSet<_> =
            (0..=u16::MAX).map(|_| Some(keys.hide(segment(), PCE, now, LIFETIME)?.key)).collect();
        assert_eq!(all.into_iter().flatten().count(), 1 << 16);
        let free_again = now + LIFETIME + QUARANTINE;
        assert_eq!(keys.hide(segment(), PCE, free_again - Duration::from_secs(1), LIFETIME), None);
        assert_eq!(keys.hide(segment(), PCE, free_again, LIFETIME), Some(PathKey { key: 7, pce: PCE }));
    }
}
