//! The order in which waiting work is done: equal time for each peer, and within a peer by priority, then by age.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::net::IpAddr;
use std::time::Duration;

/// Start-time fair queueing, in which work is charged once its cost is known.
#[derive(Debug)]
pub struct FairQueue<T> {
    lanes: HashMap<IpAddr, Lane<T>>,
    /// The peers that may start more work, by the time that each has had.
    ready: BTreeSet<(Duration, IpAddr)>,
    /// The time had by the peer that was served last. A newcomer starts here, so that idling saves nothing up.
    clock: Duration,
    max_running: usize,
}

#[derive(Debug)]
struct Lane<T> {
    /// No queue in it is empty.
    waiting: BTreeMap<Reverse<u8>, VecDeque<T>>,
    running: usize,
    used: Duration,
}

impl<T> FairQueue<T> {
    /// A queue that lets each peer have `max_running` items under way.
    pub fn new(max_running: usize) -> Self {
        Self { lanes: HashMap::new(), ready: BTreeSet::new(), clock: Duration::ZERO, max_running }
    }

    /// Adds items with their priorities, of which the highest goes first.
    pub fn extend(&mut self, peer: IpAddr, items: impl IntoIterator<Item = (u8, T)>) {
        self.change(peer, |lane| {
            for (priority, item) in items {
                lane.waiting.entry(Reverse(priority)).or_default().push_back(item);
            }
        });
    }

    /// The next item, which counts as under way until [`Self::finish`].
    pub fn start(&mut self) -> Option<(IpAddr, T)> {
        let &(used, peer) = self.ready.first()?;
        self.clock = self.clock.max(used);
        self.change(peer, |lane| {
            let mut first = lane.waiting.first_entry()?;
            let item = first.get_mut().pop_front()?;
            if first.get().is_empty() {
                first.remove();
            }
            lane.running += 1;
            // It loses a tie with a peer that has started nothing.
            lane.used += Duration::from_nanos(1);
            Some((peer, item))
        })
    }

    pub fn finish(&mut self, peer: IpAddr, took: Duration) {
        self.change(peer, |lane| {
            lane.running -= 1;
            lane.used += took;
        });
    }

    pub fn can_start(&self) -> bool {
        !self.ready.is_empty()
    }

    /// Takes back all that waits for a peer, in order.
    pub fn withdraw(&mut self, peer: IpAddr) -> impl Iterator<Item = T> + use<T> {
        self.change(peer, |lane| std::mem::take(&mut lane.waiting)).into_values().flatten()
    }

    fn change<R>(&mut self, peer: IpAddr, change: impl FnOnce(&mut Lane<T>) -> R) -> R {
        let idle = || Lane { waiting: BTreeMap::new(), running: 0, used: Duration::ZERO };
        let lane = self.lanes.entry(peer).or_insert_with(idle);
        if !self.ready.remove(&(lane.used, peer)) {
            lane.used = lane.used.max(self.clock);
        }
        let result = change(lane);
        match (lane.waiting.is_empty(), lane.running) {
            (true, 0) => drop(self.lanes.remove(&peer)),
            (false, running) if running < self.max_running => drop(self.ready.insert((lane.used, peer))),
            _ => {}
        }
        result
    }
}

#[cfg(test)]
mod tests {
    use std::net::Ipv4Addr;

    use super::*;

    const GREEDY: IpAddr = IpAddr::V4(Ipv4Addr::new(192, 0, 2, 1));
    const QUIET: IpAddr = IpAddr::V4(Ipv4Addr::new(192, 0, 2, 2));

    /// Runs items one at a time, each for as many milliseconds as its value.
    fn run(queue: &mut FairQueue<u64>, count: usize) -> Vec<u64> {
        let mut step = || {
            let (peer, item) = queue.start()?;
            queue.finish(peer, Duration::from_millis(item));
            Some(item)
        };
        std::iter::from_fn(&mut step).take(count).collect()
    }

    #[test]
    fn a_peers_items_go_by_priority_and_then_by_age() {
        let mut queue = FairQueue::new(1);
        queue.extend(GREEDY, [(0, 1), (7, 2), (3, 3), (7, 4), (0, 5)]);
        assert_eq!(run(&mut queue, 9), [2, 4, 3, 1, 5]);
        assert!(queue.lanes.is_empty());
    }

    #[test]
    fn a_newcomer_goes_next_whatever_the_priorities_of_others() {
        let mut queue = FairQueue::new(1);
        queue.extend(GREEDY, [(7, 10); 100]);
        run(&mut queue, 5);
        queue.extend(QUIET, [(0, 1)]);
        assert_eq!(run(&mut queue, 2), [1, 10]);
    }

    #[test]
    fn peers_get_equal_time_and_not_equal_turns() {
        let mut queue = FairQueue::new(1);
        queue.extend(GREEDY, [(0, 10); 100]);
        queue.extend(QUIET, [(0, 1); 100]);
        assert_eq!(run(&mut queue, 55).iter().filter(|&&item| item == 10).count(), 5);
    }

    #[test]
    fn one_peer_cannot_take_every_thread_even_by_starting_over() {
        let mut queue = FairQueue::new(2);
        queue.extend(GREEDY, [(0, 1), (0, 2), (0, 3)]);
        assert_eq!([queue.start(), queue.start(), queue.start()], [Some((GREEDY, 1)), Some((GREEDY, 2)), None]);
        assert_eq!(queue.withdraw(GREEDY).collect::<Vec<_>>(), [3]);
        queue.extend(GREEDY, [(0, 4)]);
        queue.extend(QUIET, [(0, 5)]);
        assert_eq!([queue.start(), queue.start()], [Some((QUIET, 5)), None]);
    }
}
