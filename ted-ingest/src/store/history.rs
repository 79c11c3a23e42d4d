//! The bounded list of the events that led to a version of a TED.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, VecDeque};
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Event;

const MAX_EVENTS: usize = 2000;
/// So many of the latest events stay, whoever sent them.
const ALWAYS_KEPT: usize = 1000;
/// Events are settled and dropped so many at a time, so that most changes copy next to nothing.
const BATCH: usize = 100;

/// Who changed what, and when: the latest 1,000 events, and up to 1,000 older ones.
///
/// Of the older ones, the sender with the most loses its oldest, so a busy sender pushes out its own. What is kept
/// depends on the events alone, so replicas agree on it. A clone is cheap.
#[derive(Debug, Clone, Default)]
pub struct History {
    settled: Arc<[Arc<Event>]>,
    fresh: Vec<Arc<Event>>,
}

impl History {
    /// The events, by rising version.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Event> {
        self.settled.iter().chain(&self.fresh).map(Arc::as_ref)
    }

    /// Adds an event, unless the history has reached its version already.
    pub fn push(&mut self, event: Event) {
        if self.iter().next_back().is_some_and(|last| last.version() >= event.version()) {
            return;
        }
        self.fresh.push(event.into());
        let is_full = self.settled.len() + self.fresh.len() > MAX_EVENTS;
        if is_full || self.fresh.len() >= BATCH {
            let all: Vec<_> = self.settled.iter().cloned().chain(self.fresh.drain(..)).collect();
            self.settled = if is_full { thinned(all) } else { all }.into();
        }
    }
}

/// The events without a batch of the older ones.
fn thinned(events: Vec<Arc<Event>>) -> Vec<Arc<Event>> {
    let mut by_sender = HashMap::<_, VecDeque<_>>::new();
    for (index, event) in events.iter().enumerate().rev().skip(ALWAYS_KEPT) {
        by_sender.entry(event.sender()).or_default().push_front(index);
    }
    let ranked = |indices: VecDeque<usize>| (indices.len(), Reverse(indices));
    let mut senders: BinaryHeap<_> = by_sender.into_values().map(ranked).collect();
    let mut is_kept = vec![true; events.len()];
    for _ in 0..BATCH {
        if let Some((_, Reverse(mut indices))) = senders.pop()
            && let Some(oldest) = indices.pop_front()
        {
            is_kept[oldest] = false;
            senders.push(ranked(indices));
        }
    }
    events.into_iter().zip(is_kept).filter_map(|(event, is_kept)| is_kept.then_some(event)).collect()
}

impl Extend<Event> for History {
    fn extend<Events: IntoIterator<Item = Event>>(&mut self, events: Events) {
        events.into_iter().for_each(|event| self.push(event));
    }
}

impl FromIterator<Event> for History {
    fn from_iter<Events: IntoIterator<Item = Event>>(events: Events) -> Self {
        let mut history = Self::default();
        history.extend(events);
        history
    }
}

impl Serialize for History {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

impl<'de> Deserialize<'de> for History {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::deserialize(deserializer).map(Self::from_iter)
    }
}

#[cfg(test)]
mod tests {
    use std::ops::RangeInclusive;

    use super::*;

    fn events(versions: RangeInclusive<u64>, sender: impl Fn(u64) -> String) -> impl Iterator<Item = Event> {
        versions.map(move |version| Event::new(version, &sender(version), ""))
    }

    fn versions(history: &History) -> Vec<u64> {
        history.iter().map(Event::version).collect()
    }

    #[test]
    fn a_busy_sender_pushes_out_its_own_events() {
        let mut history: History = events(1..=400, |version| format!("operator {}", version % 3)).collect();
        history.extend(events(401..=20_000, |_| "feed".to_owned()));
        assert_eq!(versions(&history), Vec::from_iter((1..=400).chain(18_401..=20_000)));
    }

    #[test]
    fn the_latest_events_stay_whoever_sent_them_and_among_equals_the_oldest_go() {
        let mut history: History = events(1..=3000, |version| version.to_string()).collect();
        assert_eq!(versions(&history), Vec::from_iter(1001..=3000));
        for event in events(3001..=6000, |_| "feed".to_owned()) {
            let last = event.version();
            history.push(event);
            assert!(history.iter().count() <= MAX_EVENTS);
            assert_eq!(history.iter().nth_back(ALWAYS_KEPT - 1).unwrap().version(), last - 999);
        }
    }

    #[test]
    fn a_copy_read_back_at_any_point_goes_on_like_the_original() {
        let all: Vec<_> = events(1..=2500, |version| (version * version % 7).to_string()).collect();
        let whole: History = all.iter().cloned().collect();
        for stored in [0, 1, 150, 2000, 2001, 2177] {
            let json = serde_json::to_string(&all[..stored].iter().cloned().collect::<History>()).unwrap();
            let mut copy: History = serde_json::from_str(&json).unwrap();
            copy.extend(all.iter().cloned());
            assert!(copy.iter().eq(whole.iter()), "{stored}");
        }
    }
}
