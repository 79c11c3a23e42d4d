//! Counting events over the last minute.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

const MINUTE: Duration = Duration::from_secs(60);

#[derive(Debug)]
pub(super) struct RateLimit {
    limit: usize,
    recent: VecDeque<Instant>,
}

impl RateLimit {
    pub fn per_minute(limit: u8) -> Self {
        Self { limit: limit.into(), recent: VecDeque::new() }
    }

    /// Counts an event, and says whether the last minute now holds as many as the limit.
    pub fn reached(&mut self, now: Instant) -> bool {
        self.recent.retain(|&then| now.duration_since(then) < MINUTE);
        if self.recent.len() < self.limit {
            self.recent.push_back(now);
        }
        self.recent.len() >= self.limit
    }
}
