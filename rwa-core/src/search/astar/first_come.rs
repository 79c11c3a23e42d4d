//! A* for paths that differ only in their score. They reach a node best first, so each edge into it gives each of its
//! channels to the first path that can turn onto it, and to no other.

use multiversion::multiversion;

use super::Bounds;
use super::memory::{Entry, Memory, NONE, Place, Queued};
use crate::NodeId;
use crate::cch::Guide;
use crate::channels::{Channels, bits};
use crate::impairment::Impairment;
use crate::problem::Problem;
use crate::rules::{Passage, Turn};
use crate::score::Score;
use crate::topology::EdgeId;
use crate::work::Work;

/// The [`Queued::note`] of the first path on its edge, and of a later one. Any other is the position of a turn through
/// converters, which waits in the queue until it is due, as it costs more than the path that it continues.
const FIRST: u32 = NONE;
const LATER: u32 = NONE - 1;

pub(super) fn search(
    problem: &Problem,
    bounds: Bounds,
    guide: Option<&Guide>,
    within: Channels,
    memory: &mut Memory,
    work: &mut Work,
) {
    let mut search = Search { problem, bounds, guide, memory, work };
    // Known lengths unroll the loops over words for the C band's 96 channels, and for paths without labels.
    match within[..] {
        [word] => search.run(&mut [word], &mut [0], &mut [0]),
        [low, high] => search.run(&mut [low, high], &mut [0; 2], &mut [0; 2]),
        _ => run_wide(&mut search, within),
    }
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt"))]
fn run_wide(search: &mut Search, mut within: Channels) {
    let (mut turned, mut next) = (within.clone(), within.clone());
    search.run(&mut within, &mut turned, &mut next);
}

/// A node that has been reached has sets in the memory: what each edge into it has left, and before them their union.
struct Search<'a> {
    problem: &'a Problem<'a>,
    bounds: Bounds<'a>,
    guide: Option<&'a Guide>,
    memory: &'a mut Memory,
    work: &'a mut Work,
}

impl Search<'_> {
    /// `here` holds the channels to start with.
    #[inline(always)]
    fn run(&mut self, here: &mut [u64], turned: &mut [u64], next: &mut [u64]) {
        let (problem, words) = (self.problem, here.len());
        let (turned, next) = (&mut turned[..words], &mut next[..words]);
        self.cross(problem.destination, Entry::START, |_| true, here, next);
        while let Some(Queued { least, entry: index, note }) = self.memory.next() {
            let entry = self.memory.entries[index as usize];
            here.copy_from_slice(self.memory.set(entry.channels, words));
            if !self.work.spend(2 + words / 4) {
                return;
            } else if !self.memory.may_win(problem, least, here)
                || self.guide.is_some() && !self.defer_dearer(entry, least, here, next)
            {
                continue;
            }
            let (edge, rest) = (problem.topology.edge(entry.edge), Entry { onward: index, turn: NONE, ..entry });
            let Some(turns) = problem.turns(entry.edge) else {
                // Without junctions no later path gains by going back either, so this one may as well use that up.
                let may_go_back = !problem.view.has_junctions();
                self.cross(
                    edge.tail,
                    rest,
                    |from| may_go_back || problem.topology.edge(from).tail != edge.head,
                    here,
                    next,
                );
                continue;
            };
            for (turn, position) in turns.iter().zip(0..) {
                if note == position || note >= LATER && turn.score == Score::ZERO {
                    if turn.passage.backward(here, turned) {
                        let rest =
                            Entry { score: rest.score + problem.score_at(edge.tail, turn), turn: position, ..rest };
                        self.cross(edge.tail, rest, |from| turn.starts_on(from), turned, next);
                    }
                } else if note >= LATER && gains_from(turn, note == FIRST) && problem.allows(edge.tail, turn) {
                    let least = least + problem.score_at(edge.tail, turn);
                    self.memory.queue.push(Queued { least, entry: index, note: position });
                }
            }
        }
    }

    /// Extends `rest` by each edge into `node` that it can turn onto, and that has any of its channels left.
    #[inline(always)]
    fn cross(&mut self, node: NodeId, rest: Entry, can_turn: impl Fn(EdgeId) -> bool, here: &[u64], next: &mut [u64]) {
        let (words, incoming) = (here.len(), self.problem.topology.incoming(node));
        let union = self.reach(node, next);
        self.work.spend(incoming.len() * (1 + words / 8));
        self.memory.channels[union..][..words].fill(0);
        for (edge, position) in incoming.zip(1..) {
            let (any_left, others) = self.memory.channels[union..].split_at_mut(position * words);
            let (left, takes) = (&mut others[..words], can_turn(edge));
            let has_any = takes && bits::take(left, here, next);
            bits::unite(&mut any_left[..words], left);
            if has_any {
                self.enqueue(Entry { edge, score: rest.score + self.problem.score(edge), ..rest }, next);
            }
        }
    }

    /// Where the sets of a node start.
    #[inline(always)]
    fn reach(&mut self, node: NodeId, scratch: &mut [u64]) -> usize {
        let (problem, memory, words) = (self.problem, &mut *self.memory, scratch.len());
        if memory.places[node.index()].generation != memory.generation {
            memory.places[node.index()] = Place { generation: memory.generation, position: memory.keep(scratch) };
            for edge in problem.topology.incoming(node) {
                scratch.fill(u64::MAX);
                if problem.topology.edge(edge).tail == problem.destination || !problem.narrow(edge, scratch) {
                    scratch.fill(0);
                }
                memory.keep(scratch);
                memory.is_taken[edge.index()] = false;
            }
        }
        memory.places[node.index()].position as usize * words
    }

    #[inline(always)]
    fn enqueue(&mut self, mut entry: Entry, channels: &mut [u64]) {
        let (problem, memory, words) = (self.problem, &mut *self.memory, channels.len());
        let (tail, is_first) = (
            problem.topology.edge(entry.edge).tail,
            !std::mem::replace(&mut memory.is_taken[entry.edge.index()], true),
        );
        if tail == problem.source {
            return memory.arrive(entry, channels);
        }
        let place = memory.places[tail.index()];
        if place.generation == memory.generation {
            let wanted = memory.set(place.position, words);
            let may_change = || {
                problem
                    .turns(entry.edge)
                    .is_some_and(|turns| turns.iter().any(|turn| changes(turn) && gains_from(turn, is_first)))
            };
            let is_wanted = if !problem.view.is_transparent && may_change() {
                !bits::is_empty(wanted)
            } else {
                bits::intersect(channels, wanted)
            };
            if !is_wanted {
                return;
            }
        }
        let to_source =
            self.guide.map_or_else(|| self.bounds.least(tail, Impairment::NONE), |guide| guide.least(tail, channels));
        let Some(least) = to_source.map(|cost| entry.score + Score::of_cost(cost)) else { return };
        if least.cost() <= memory.best.0.score.cost() {
            entry.channels = memory.keep(channels);
            memory.queue.push(Queued {
                least,
                entry: memory.entries.len() as u32,
                note: if is_first { FIRST } else { LATER },
            });
            memory.entries.push(entry);
        }
    }

    /// Puts back the channels whose own bound is above `least`, and says whether any are left.
    fn defer_dearer(&mut self, entry: Entry, least: Score, channels: &mut [u64], dearer: &mut [u64]) -> bool {
        let tail = self.problem.topology.edge(entry.edge).tail;
        let Some((rest, cheapest)) = self.guide.and_then(|guide| guide.cheapest(tail, channels)) else { return false };
        let is_due = entry.score.cost() + rest <= least.cost();
        dearer.copy_from_slice(channels);
        if !is_due || bits::subtract(dearer, cheapest) {
            self.enqueue(entry, dearer);
        }
        is_due && bits::intersect(channels, cheapest)
    }
}

#[inline(always)]
fn changes(turn: &Turn) -> bool {
    matches!(turn.passage, Passage::Changes { .. })
}

/// Only the first path on an edge gains from a turn that forgets the channel.
#[inline(always)]
fn gains_from(turn: &Turn, is_first: bool) -> bool {
    is_first || !turn.passage.forgets_the_channel()
}
