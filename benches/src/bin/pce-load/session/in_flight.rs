//! The requests of one session that have no answer yet.

use std::collections::VecDeque;
use std::time::Instant;

use pcep::object::RequestId;

use crate::workload::Expected;

/// Ids are handed out in order, so a window over them serves as the map.
#[derive(Debug, Default)]
pub struct InFlight {
    /// The id before the first of `window`.
    retired: u32,
    window: VecDeque<Option<(Instant, Expected)>>,
    waiting: usize,
}

impl InFlight {
    pub fn len(&self) -> usize {
        self.waiting
    }

    pub fn is_empty(&self) -> bool {
        self.waiting == 0
    }

    /// The id that the next request gets, unless the ids are used up.
    pub fn next_id(&self) -> Option<u32> {
        Some(self.retired + self.window.len() as u32 + 1).filter(|&id| id < u32::MAX - 2)
    }

    pub fn push(&mut self, due: Instant, expected: Expected) {
        self.window.push_back(Some((due, expected)));
        self.waiting += 1;
    }

    /// `None` for a request that was never sent, or is already answered.
    pub fn remove(&mut self, id: RequestId) -> Option<(Instant, Expected)> {
        let entry = self.window.get_mut(id.0.checked_sub(self.retired + 1)? as usize)?.take()?;
        self.waiting -= 1;
        while self.window.front() == Some(&None) {
            self.window.pop_front();
            self.retired += 1;
        }
        Some(entry)
    }
}
