//! How much a session computes on its socket's thread, before it queues what else it has read.

use std::time::Duration;

/// How long a session keeps its thread before the others get it.
pub const TIME_SLICE: Duration = Duration::from_millis(2);
/// The part of a time slice for computing. The rest is for reading ahead, so that priorities count and overload shows.
const COMPUTING: Duration = Duration::from_millis(1);
/// Queueing a job this quick would cost a large part of doing it, and so turn a short burst into an overload.
const TRIVIAL: Duration = Duration::from_micros(20);
/// Trivial jobs outlast the slice, except those of one very long message.
const COMPUTING_IF_TRIVIAL: Duration = TIME_SLICE.saturating_mul(2);
/// After so many busy slices in a row, it is no burst: the peer sends more than it can be given.
const LONGEST_BURST: u32 = 32;

#[derive(Debug, Default)]
pub struct TimeSlice {
    computed: Duration,
    /// How many more of this slice's jobs were trivial than not. Unlike a mean, it survives a preempted job.
    trivial_lead: i32,
    busy_slices: u32,
}

impl TimeSlice {
    pub fn may_compute(&self) -> bool {
        let is_trivial_burst = self.trivial_lead >= 0 && self.busy_slices < LONGEST_BURST;
        self.computed < if is_trivial_burst { COMPUTING_IF_TRIVIAL } else { COMPUTING }
    }

    pub fn charge(&mut self, took: Duration) {
        self.computed += took;
        self.trivial_lead += if took < TRIVIAL { 1 } else { -1 };
    }

    pub fn end(&mut self) {
        // A slice without jobs only sent or collected replies, which says nothing of the peer.
        let busy_slices = match self.computed {
            Duration::ZERO => self.busy_slices,
            computed if computed < COMPUTING => 0,
            _ => self.busy_slices.saturating_add(1),
        };
        *self = Self { busy_slices, ..Self::default() };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many jobs of so many microseconds a time slice computes, of those on offer.
    fn computed(slice: &mut TimeSlice, jobs: impl IntoIterator<Item = u64>) -> usize {
        let take = |&micros: &u64| slice.may_compute().then(|| slice.charge(Duration::from_micros(micros))).is_some();
        let count = jobs.into_iter().take_while(take).count();
        slice.end();
        count
    }

    #[test]
    fn slower_jobs_are_queued_after_a_millisecond() {
        assert_eq!(computed(&mut TimeSlice::default(), [100; 50]), 10);
    }

    #[test]
    fn a_preempted_job_does_not_send_trivial_ones_to_the_queue() {
        assert_eq!(computed(&mut TimeSlice::default(), [2, 1500].into_iter().chain([2; 100])), 102);
    }

    #[test]
    fn trivial_jobs_are_queued_only_while_a_flood_lasts() {
        let mut slice = TimeSlice::default();
        for _ in 0..LONGEST_BURST {
            assert_eq!(computed(&mut slice, [2; 3000]), 2000);
            computed(&mut slice, []);
        }
        assert_eq!(computed(&mut slice, [2; 3000]), 500);
        computed(&mut slice, [2; 10]);
        assert_eq!(computed(&mut slice, [2; 3000]), 2000);
    }
}
