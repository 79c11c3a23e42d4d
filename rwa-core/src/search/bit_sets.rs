//! A* on all wavelengths side by side: a queue entry holds a set of channels, and a strand is one AND.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Rank, Score, Step, Walk, Work};
use crate::NodeId;
use crate::channels::{Channel, Channels, bits};
use crate::hierarchy::Guide;
use crate::problem::{Problem, Progress, Tracker};
use crate::rules::Turn;
use crate::topology::{Estimate, Measure, StrandId};

const NO_ENTRY: u32 = u32::MAX;
/// An entry with a [`Progress`] is large, and this keeps the memory of a search within some tens of megabytes.
const STEPS_PER_TRACKED_ENTRY: usize = 24;
/// Scratch memory beyond this many entries is given back after a search.
const ENTRIES_KEPT: usize = 1 << 16;

/// What a search is told beside its problem.
#[derive(Debug, Clone, Copy)]
pub(super) enum Steering<'a> {
    /// Only these channels need be tried on the last link.
    Within(&'a [u64]),
    /// Exact bounds for each channel.
    Guided(&'a Guide),
    /// Never step back onto the path so far. The walk is loop-free, but may not be the best, or not be found.
    Greedy,
}

/// The best walk, if it ranks before `best`.
pub(super) fn search(
    problem: &Problem,
    tracker: &Tracker,
    steering: Steering,
    best: Rank,
    work: &mut Work,
) -> Option<Walk> {
    let any = Channels::any(problem.view.words());
    let (within, guide, greedy) = match steering {
        Steering::Within(within) => (within, None, false),
        Steering::Guided(guide) => (&*any, Some(guide).filter(|_| problem.request.waypoints.is_empty()), false),
        Steering::Greedy => (&*any, None, true),
    };
    thread_local!(static MEMORY: RefCell<Memory> = RefCell::default());
    MEMORY.with_borrow_mut(|memory| {
        let topology = problem.topology;
        memory.reset(problem.view.vertex_count(topology), within.len());
        let estimate = topology.bounds(Measure::Metric(problem.request.metric)).from(topology, problem.source);
        let tracks = !tracker.is_idle();
        let mut search =
            Search { problem, tracker, tracks, greedy, guide, estimate, memory, work, best, winner: NO_ENTRY };
        // Known lengths unroll the loops over words for the C band's 96 channels, and for paths without labels.
        match within.len() {
            1 => search.run::<1>(within),
            2 => search.run::<2>(within),
            _ => search.run::<0>(within),
        }
        let walk = search.trace();
        if memory.entries.capacity() > ENTRIES_KEPT {
            *memory = Memory::default();
        }
        walk
    })
}

/// A path from the tail of `strand` to the destination, for a set of channels on that strand.
#[derive(Debug, Clone, Copy)]
struct Entry {
    score: Score,
    strand: StrandId,
    /// The rest of the path.
    onward: u32,
    /// The position of the turn onto the rest among [`View::turns`](crate::view::View::turns).
    turn: u32,
    /// The entry that was settled at the same vertex before this one.
    earlier: u32,
}

#[derive(Debug, Clone, Copy, Default)]
struct Vertex {
    /// The other fields, and the settled channels, are stale unless this is the current search's.
    generation: u32,
    estimate: u32,
    last_settled: u32,
}

#[derive(Debug, Default)]
struct Memory {
    generation: u32,
    vertices: Vec<Vertex>,
    /// By vertex, when paths need no tracking.
    settled: Vec<u64>,
    entries: Vec<Entry>,
    /// By entry.
    channels: Vec<u64>,
    /// By entry, when paths are tracked.
    progress: Vec<Progress>,
    queue: BinaryHeap<Reverse<u128>>,
}

impl Memory {
    fn reset(&mut self, vertices: usize, words: usize) {
        if self.generation == u32::MAX {
            *self = Self::default();
        }
        self.generation += 1;
        self.vertices.resize(vertices.max(self.vertices.len()), Vertex::default());
        self.settled.resize((vertices * words).max(self.settled.len()), 0);
        self.entries.clear();
        self.channels.clear();
        self.progress.clear();
        self.queue.clear();
    }
}

/// Among equal scores the newest entry comes first, which heads for the source.
fn queue_key(score: Score, entry: u32) -> u128 {
    u128::from(score.cost) << 64
        | u128::from(score.converters) << 48
        | u128::from(score.unshared) << 32
        | u128::from(!entry)
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    tracker: &'a Tracker<'a>,
    tracks: bool,
    greedy: bool,
    guide: Option<&'a Guide>,
    estimate: Estimate<'a>,
    memory: &'a mut Memory,
    work: &'a mut Work,
    best: Rank,
    winner: u32,
}

impl Search<'_> {
    /// `WORDS` is the length of every set, or zero if only `within` tells.
    fn run<const WORDS: usize>(&mut self, within: &[u64]) {
        let words = if WORDS == 0 { within.len() } else { WORDS };
        let (problem, topology) = (self.problem, self.problem.topology);
        let (mut here, mut next) = (Channels::from(within), Channels::from(within));
        let (here, next) = (&mut here[..words], &mut next[..words]);
        let Some(mut progress) = self.tracker.start() else { return };
        let mut origin =
            Entry { score: Score::default(), strand: StrandId(0), onward: NO_ENTRY, turn: 0, earlier: NO_ENTRY };
        self.pass_through(problem.destination, origin, &progress, here, next);

        while let Some(Reverse(key)) = self.memory.queue.pop() {
            let bound = queue_key(self.best.score, 0);
            if key > bound || !self.work.spend(1 + words / 4) {
                return;
            }
            let index = !(key as u32);
            let entry = self.memory.entries[index as usize];
            here.copy_from_slice(&self.memory.channels[index as usize * words..][..words]);
            if key >> 32 == bound >> 32 && !self.may_win_tie(here) {
                continue;
            }
            if self.tracks {
                progress = self.memory.progress[index as usize];
            }
            let vertex = problem.view.vertex_before(topology, entry.strand);
            if !self.drop_settled(vertex, entry.score, &progress, here) {
                continue;
            }
            if self.guide.is_some() && !self.defer_dearer(entry, (key >> 64) as u64, &progress, here, next) {
                continue;
            }
            self.settle(vertex, index, here);
            origin = Entry { onward: index, ..entry };
            let Some(turns) = problem.view.turns(problem.ted, entry.strand) else {
                self.pass_through(topology.strand(entry.strand).tail, origin, &progress, here, next);
                continue;
            };
            self.work.spend(turns.len());
            for (turn, position) in turns.iter().zip(0..) {
                if turn.passage.backward(here, next) && problem.allows(turn) {
                    self.extend(Entry { strand: turn.from, turn: position, ..origin }, Some(turn), &progress, next);
                }
            }
        }
    }

    #[inline(always)]
    fn pass_through(&mut self, node: NodeId, origin: Entry, progress: &Progress, here: &[u64], next: &mut [u64]) {
        let incoming = self.problem.topology.incoming(node);
        self.work.spend(incoming.len());
        for strand in incoming {
            next.copy_from_slice(here);
            self.extend(Entry { strand, ..origin }, None, progress, next);
        }
    }

    /// Queues the path that `entry` describes. Its score and `progress` are still those of the rest of the path.
    #[inline(always)]
    fn extend(&mut self, mut entry: Entry, turn: Option<&Turn>, progress: &Progress, channels: &mut [u64]) {
        let problem = self.problem;
        let tail = problem.topology.strand(entry.strand).tail;
        if tail == problem.destination
            || !problem.narrow(entry.strand, channels)
            || self.greedy && self.visits(entry.onward, tail)
        {
            return;
        }
        let advanced;
        let progress = if self.tracks {
            let regenerated = turn.is_some_and(|turn| turn.regenerates);
            let Some(next) = self.tracker.advance(progress, entry.strand, regenerated) else { return };
            advanced = next;
            &advanced
        } else {
            progress
        };
        entry.score = entry.score.extended(problem.cost(entry.strand), turn);
        if let Some(shared) = problem.view.shared(entry.strand) {
            self.split_off_shared(entry, tail, progress, channels, shared);
            entry.score = entry.score.with_unshared_hop();
        }
        self.enqueue(entry, tail, progress, channels);
    }

    #[cold]
    fn split_off_shared(
        &mut self,
        entry: Entry,
        tail: NodeId,
        progress: &Progress,
        channels: &mut [u64],
        shared: &[u64],
    ) {
        self.enqueue(entry, tail, progress, &mut Channels::from(shared).and(channels));
        bits::subtract(channels, shared);
    }

    #[inline(always)]
    fn enqueue(&mut self, entry: Entry, tail: NodeId, progress: &Progress, channels: &mut [u64]) {
        let index = self.memory.entries.len() as u32;
        if tail == self.problem.source {
            let rank = bits::first(channels).map(|first_channel| Rank { score: entry.score, first_channel });
            let Some(rank) = rank.filter(|&rank| rank < self.best) else { return };
            (self.best, self.winner) = (rank, index);
        } else {
            let vertex = self.problem.view.vertex_before(self.problem.topology, entry.strand);
            let by_topology = self.visit(vertex, tail, channels.len());
            let to_source = match self.guide {
                Some(guide) => guide.least(tail, channels),
                None if self.tracks => Some(self.tracker.estimate(progress, tail).unwrap_or(by_topology)),
                None => Some(by_topology),
            };
            let Some(to_source) = to_source else { return };
            let least = Score { cost: entry.score.cost + to_source, ..entry.score };
            if least > self.best.score || !self.drop_settled(vertex, entry.score, progress, channels) {
                return;
            }
            self.memory.queue.push(Reverse(queue_key(least, index)));
        }
        self.memory.entries.push(entry);
        self.memory.channels.extend_from_slice(channels);
        if self.tracks {
            self.memory.progress.push(*progress);
            self.work.spend(STEPS_PER_TRACKED_ENTRY);
        }
    }

    /// Puts back the channels whose own bound is above `least`, and says whether any are left.
    fn defer_dearer(
        &mut self,
        entry: Entry,
        least: u64,
        progress: &Progress,
        channels: &mut [u64],
        dearer: &mut [u64],
    ) -> bool {
        let tail = self.problem.topology.strand(entry.strand).tail;
        let Some((rest, cheapest)) = self.guide.and_then(|guide| guide.cheapest(tail, channels)) else { return false };
        let is_due = entry.score.cost + rest <= least;
        dearer.copy_from_slice(channels);
        if !is_due || bits::subtract(dearer, cheapest) {
            self.enqueue(entry, tail, progress, dearer);
        }
        is_due && bits::intersect(channels, cheapest)
    }

    /// Makes a vertex current, and gives the bound on the cost from the source to it.
    #[inline(always)]
    fn visit(&mut self, vertex: usize, node: NodeId, words: usize) -> u64 {
        let (generation, state) = (self.memory.generation, &mut self.memory.vertices[vertex]);
        if state.generation != generation {
            *state = Vertex { generation, estimate: self.estimate.to(node) as u32, last_settled: NO_ENTRY };
            self.memory.settled[vertex * words..][..words].fill(0);
        }
        state.estimate.into()
    }

    /// Takes out the channels on which a path as good has been settled at the vertex, and says whether any are left.
    #[inline(always)]
    fn drop_settled(&mut self, vertex: usize, score: Score, progress: &Progress, channels: &mut [u64]) -> bool {
        let (memory, words) = (&*self.memory, channels.len());
        if !self.tracks {
            return bits::subtract(channels, &memory.settled[vertex * words..][..words]);
        }
        let mut index = memory.vertices[vertex].last_settled as usize;
        while let Some(settled) = memory.entries.get(index) {
            let is_as_good = settled.score <= score && memory.progress[index].is_as_good_as(progress);
            if is_as_good && !bits::subtract(channels, &memory.channels[index * words..][..words])
                || !self.work.spend(1)
            {
                return false;
            }
            index = settled.earlier as usize;
        }
        !bits::is_empty(channels)
    }

    #[inline(always)]
    fn settle(&mut self, vertex: usize, index: u32, channels: &[u64]) {
        let (memory, words) = (&mut *self.memory, channels.len());
        memory.channels[index as usize * words..][..words].copy_from_slice(channels);
        memory.entries[index as usize].earlier = std::mem::replace(&mut memory.vertices[vertex].last_settled, index);
        bits::unite(&mut memory.settled[vertex * words..][..words], channels);
    }

    /// At the best score so far, only a lower first channel can win.
    fn may_win_tie(&self, channels: &[u64]) -> bool {
        let lowest = if self.problem.view.is_transparent { bits::first(channels) } else { Some(Channel(0)) };
        lowest.is_some_and(|lowest| lowest < self.best.first_channel)
    }

    #[cold]
    fn visits(&mut self, mut index: u32, node: NodeId) -> bool {
        while let Some(entry) = self.memory.entries.get(index as usize) {
            if self.problem.topology.strand(entry.strand).tail == node || !self.work.spend(1) {
                return true;
            }
            index = entry.onward;
        }
        false
    }

    fn trace(&self) -> Option<Walk> {
        let (memory, problem, words) = (&*self.memory, self.problem, self.problem.view.words());
        let mut entry = memory.entries.get(self.winner as usize)?;
        let mut step = Step { strand: entry.strand, channel: self.best.first_channel, pools: [None; 2] };
        let mut steps = Vec::with_capacity(16);
        steps.push(step);
        while let Some(onward) = memory.entries.get(entry.onward as usize) {
            step = Step { strand: onward.strand, pools: [None; 2], ..step };
            if let Some(turns) = problem.view.turns(problem.ted, onward.strand) {
                let turn = &turns[entry.turn as usize];
                step.channel =
                    turn.passage.follow(step.channel, &memory.channels[entry.onward as usize * words..][..words])?;
                step.pools = turn.pools;
            }
            steps.push(step);
            entry = onward;
        }
        Some(Walk { score: self.best.score, steps })
    }
}
