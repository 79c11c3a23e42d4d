//! What A* remembers. Each thread keeps it from search to search, so that a search allocates nothing.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::channels::{Channel, bits};
use crate::impairment::Impairment;
use crate::problem::{Problem, Progress, Step, Walk};
use crate::score::{Rank, Score};
use crate::topology::EdgeId;

/// No entry, set or turn.
pub(super) const NONE: u32 = u32::MAX;
/// Memory beyond this many entries is given back after a search.
const ENTRIES_KEPT: usize = 1 << 15;

/// A path from the tail of `edge` to the destination, for a set of channels on that edge.
#[derive(Debug, Clone, Copy)]
pub(super) struct Entry {
    pub score: Score,
    /// Up to the next regenerator.
    pub impairment: Impairment,
    pub edge: EdgeId,
    /// The rest of the path.
    pub onward: u32,
    /// The position of the turn onto the rest among [`Problem::turns`].
    pub turn: u32,
    /// The position of its [set](Memory::set) of channels.
    pub channels: u32,
    /// When paths are tracked, a position in [`Memory::progress`].
    pub progress: u32,
}

impl Entry {
    /// The path without edges, with the first set of channels.
    pub const START: Self = Self {
        score: Score::ZERO,
        impairment: Impairment::NONE,
        edge: EdgeId(0),
        onward: NONE,
        turn: NONE,
        channels: 0,
        progress: 0,
    };
}

/// An entry, by the least score of a whole path with it. The least is the greatest, for the heap.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Queued {
    pub least: Score,
    pub entry: u32,
    /// Each search has its own use for this.
    pub note: u32,
}

impl Ord for Queued {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        other.least.bits().cmp(&self.least.bits())
    }
}

impl PartialOrd for Queued {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    #[inline(always)]
    fn le(&self, other: &Self) -> bool {
        other.least.bits() <= self.least.bits()
    }
}

/// A node or a vertex.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Place {
    /// The rest is stale unless this is the current search's.
    pub generation: u32,
    /// Where the search keeps what it knows of the place.
    pub position: u32,
}

/// An entry that has been extended, for those that come to its vertex later.
#[derive(Debug, Clone, Copy)]
pub(super) struct Settled {
    pub score: Score,
    pub impairment: Impairment,
    pub progress: u32,
    /// The one that was settled at the same vertex before.
    pub earlier: u32,
    /// Whether all the earlier ones are as good, channels aside.
    pub covers_all: bool,
    /// The position of its set of channels, joined with those of all that are as good.
    pub covered: u32,
}

#[derive(Debug, Default)]
pub(super) struct Memory {
    pub generation: u32,
    pub places: Vec<Place>,
    pub entries: Vec<Entry>,
    pub channels: Vec<u64>,
    sets: u32,
    pub progress: Vec<Progress>,
    pub settled: Vec<Settled>,
    /// By edge: whether a path has taken it. It is stale unless the edge's head is current.
    pub is_taken: Vec<bool>,
    pub queue: BinaryHeap<Queued>,
    /// The rank to beat, and the entry that has it, if any.
    pub best: (Rank, u32),
}

impl Memory {
    /// Lends the thread's memory, ready for a search.
    #[inline]
    pub fn with<T>(problem: &Problem, to_beat: Rank, search: impl FnOnce(&mut Self) -> T) -> T {
        thread_local!(static MEMORY: RefCell<Memory> = RefCell::default());
        MEMORY.with_borrow_mut(|memory| {
            memory.generation += 1;
            memory
                .places
                .resize(problem.view.vertex_count(problem.topology).max(memory.places.len()), Place::default());
            memory.is_taken.resize(problem.topology.edge_ids().len().max(memory.is_taken.len()), false);
            memory.entries.clear();
            memory.channels.clear();
            memory.sets = 0;
            memory.progress.clear();
            memory.settled.clear();
            memory.queue.clear();
            memory.best = (to_beat, NONE);
            let found = search(memory);
            if memory.entries.capacity() > ENTRIES_KEPT || memory.generation == u32::MAX {
                *memory = Self::default();
            }
            found
        })
    }

    /// The next in the queue, unless it is worse than the best path, as all the rest are then.
    #[inline(always)]
    pub fn next(&mut self) -> Option<Queued> {
        self.queue.pop().filter(|next| next.least.without_tie_break() <= self.best.0.score.without_tie_break())
    }

    /// Whether a path with this bound and these channels may still win. In a tie, the first channel decides.
    #[inline(always)]
    pub fn may_win(&self, problem: &Problem, least: Score, channels: &[u64]) -> bool {
        let lowest = || if problem.view.is_transparent { bits::first(channels) } else { Some(Channel(0)) };
        least.cost() < self.best.0.score.cost()
            || lowest().is_some_and(|first_channel| Rank { score: least, first_channel } < self.best.0)
    }

    /// Stores a set, and gives its position.
    #[inline(always)]
    pub fn keep(&mut self, channels: &[u64]) -> u32 {
        self.channels.extend_from_slice(channels);
        self.sets += 1;
        self.sets - 1
    }

    #[inline(always)]
    pub fn set(&self, position: u32, words: usize) -> &[u64] {
        &self.channels[position as usize * words..][..words]
    }

    /// Takes a whole path as the best, if it is.
    pub fn arrive(&mut self, entry: Entry, channels: &[u64]) {
        let rank = bits::first(channels).map(|first_channel| Rank { score: entry.score, first_channel });
        if let Some(rank) = rank.filter(|&rank| rank < self.best.0) {
            self.best = (rank, self.entries.len() as u32);
            self.entries.push(entry);
        }
    }

    pub fn trace(&self, problem: &Problem) -> Option<Walk> {
        let (Rank { score, first_channel }, winner) = self.best;
        let mut entry = self.entries.get(winner as usize)?;
        let mut step = Step { edge: entry.edge, channel: first_channel, pools: [None; 2] };
        let mut steps = Vec::with_capacity(32);
        steps.push(step);
        while let Some(onward) = self.entries.get(entry.onward as usize) {
            step = Step { edge: onward.edge, pools: [None; 2], ..step };
            if entry.turn != NONE {
                let turn = &problem.turns(onward.edge)?[entry.turn as usize];
                step.channel = turn.passage.follow(step.channel, self.set(onward.channels, problem.view.words()))?;
                step.pools = turn.pools;
            }
            steps.push(step);
            entry = onward;
        }
        Some(Walk { score, steps })
    }
}
