//! How many requests may wait, for one session and for all.

use std::sync::atomic::{AtomicUsize, Ordering};

/// What a session may have waiting even when the server is full.
const LEAST_ALLOWANCE: usize = 16;
/// So many sessions with all that they may have waiting fill the server.
const SHARES: usize = 16;
/// Messages are taken whole, so sessions can overshoot. This many times the limit, they no longer can.
const CEILING: usize = 8;

#[derive(Debug)]
pub struct Load {
    total: AtomicUsize,
    limit: usize,
}

impl Load {
    pub fn new(limit: usize) -> Self {
        Self { total: AtomicUsize::new(0), limit }
    }

    pub fn add(&self, load: usize) {
        self.total.fetch_add(load, Ordering::Relaxed);
    }

    pub fn remove(&self, load: usize) {
        self.total.fetch_sub(load, Ordering::Relaxed);
    }

    /// Whether to read on from a session with this load.
    pub fn has_room(&self, own: usize) -> bool {
        own < self.allowance()
    }

    /// Whether a request that has been read must be turned away.
    pub fn overflows(&self, own: usize) -> bool {
        !self.has_room(own) && self.total.load(Ordering::Relaxed) >= self.limit.saturating_mul(CEILING)
    }

    /// Two thresholds, as RFC 5440, 7.14 asks. The upper one warns a peer before it is held back.
    pub fn is_overload(&self, own: usize, was_overload: bool) -> bool {
        if was_overload { own > self.allowance() / 8 } else { own >= self.allowance() / 2 }
    }

    fn allowance(&self) -> usize {
        let is_full = self.total.load(Ordering::Relaxed) >= self.limit;
        LEAST_ALLOWANCE.max(if is_full { 0 } else { self.limit / SHARES })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_server_holds_back_all_but_quiet_sessions() {
        let load = Load::new(1600);
        assert!(load.has_room(99) && !load.has_room(100));
        load.add(1600);
        assert!(load.has_room(15) && !load.has_room(16) && !load.overflows(16));
        load.add(7 * 1600);
        assert!(!load.overflows(15) && load.overflows(16));
    }

    #[test]
    fn an_overload_ends_well_below_where_it_starts() {
        let load = Load::new(1600);
        assert!(!load.is_overload(49, false) && load.is_overload(50, false));
        assert!(load.is_overload(13, true) && !load.is_overload(12, true));
    }
}
