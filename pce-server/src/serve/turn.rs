//! How much a session computes on its socket's thread, before it queues what else it has read.

use std::time::Duration;

/// How long a session keeps its thread before the others get it.
pub const TURN: Duration = Duration::from_millis(2);
/// The part of a turn for computing. The rest is for reading ahead, so that priorities count and overload shows.
const COMPUTING: Duration = Duration::from_millis(1);
/// Queueing a job this quick would cost a large part of doing it, and so turn a short burst into an overload.
const TRIVIAL: Duration = Duration::from_micros(20);
/// Trivial jobs outlast the turn, except those of one very long message.
const COMPUTING_IF_TRIVIAL: Duration = TURN.saturating_mul(2);
/// After so many busy turns in a row, it is no burst: the peer sends more than it can be given.
const LONGEST_BURST: u32 = 32;

#[derive(Debug, Default)]
pub struct Turn {
    computed: Duration,
    /// How many more of this turn's jobs were trivial than not. Unlike a mean, it survives a preempted job.
    trivial_lead: i32,
    busy_turns: u32,
}

impl Turn {
    pub fn may_compute(&self) -> bool {
        let is_trivial_burst = self.trivial_lead >= 0 && self.busy_turns < LONGEST_BURST;
        self.computed < if is_trivial_burst { COMPUTING_IF_TRIVIAL } else { COMPUTING }
    }

    pub fn charge(&mut self, took: Duration) {
        self.computed += took;
        self.trivial_lead += if took < TRIVIAL { 1 } else { -1 };
    }

    pub fn end(&mut self) {
        // A turn without jobs only sent or collected replies, which says nothing of the peer.
        let busy_turns = match self.computed {
            Duration::ZERO => self.busy_turns,
            computed if computed < COMPUTING => 0,
            _ => self.busy_turns.saturating_add(1),
        };
        *self = Self { busy_turns, ..Self::default() };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many jobs of so many microseconds a turn computes, of those on offer.
    fn computed(turn: &mut Turn, jobs: impl IntoIterator<Item = u64>) -> usize {
        let take = |&micros: &u64| turn.may_compute().then(|| turn.charge(Duration::from_micros(micros))).is_some();
        let count = jobs.into_iter().take_while(take).count();
        turn.end();
        count
    }

    #[test]
    fn slower_jobs_are_queued_after_a_millisecond() {
        assert_eq!(computed(&mut Turn::default(), [100; 50]), 10);
    }

    #[test]
    fn a_preempted_job_does_not_send_trivial_ones_to_the_queue() {
        assert_eq!(computed(&mut Turn::default(), [2, 1500].into_iter().chain([2; 100])), 102);
    }

    #[test]
    fn trivial_jobs_are_queued_only_while_a_flood_lasts() {
        let mut turn = Turn::default();
        for _ in 0..LONGEST_BURST {
            assert_eq!(computed(&mut turn, [2; 3000]), 2000);
            computed(&mut turn, []);
        }
        assert_eq!(computed(&mut turn, [2; 3000]), 500);
        computed(&mut turn, [2; 10]);
        assert_eq!(computed(&mut turn, [2; 3000]), 2000);
    }
}
