//! A* that keeps, for each channel, every path that no other beats in score, impairment and progress together.
//!
//! Most of the paths that are queued never come up, so the channels of one are worked out only when it does.

use multiversion::multiversion;

use super::Bounds;
use super::memory::{Entry, Memory, NONE, Place, Queued, Settled};
use crate::NodeId;
use crate::channels::{Allowed, Channels, bits};
use crate::impairment::Impairment;
use crate::problem::{Problem, Tracker};
use crate::rules::{Passage, Turn};
use crate::score::Score;
use crate::work::Work;

/// The work of one [`Tracker::advance`].
const STEPS_TO_TRACK: usize = 3;
/// So many comparisons with settled paths are one step, unless their channels are needed.
const COMPARISONS_PER_STEP: usize = 4;
/// After so many paths have passed a vertex, a greedy search lets only those pass that bring a new channel.
const GREEDY_VISITS: usize = 4;

/// The [`Queued::note`] of a path that takes any channel of its first edge, a shared one, or one of its own.
const ANY: u32 = 0;
const SHARED: u32 = 1;
const UNSHARED: u32 = 2;
/// From here on, a note is the position of a turn through converters. It costs more than its path, so it waits.
const TURNS: u32 = 3;

pub(super) fn search(
    problem: &Problem,
    tracker: &Tracker,
    bounds: Bounds,
    is_greedy: bool,
    within: Channels,
    memory: &mut Memory,
    work: &mut Work,
) {
    let mut search =
        Search { problem, tracker, tracks: tracker.tracks_more_than_reach(), is_greedy, bounds, memory, work };
    match within[..] {
        [low, high] => search.run(&mut [low, high], &mut [0; 2]),
        _ => run_wide(&mut search, within),
    }
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt"))]
fn run_wide(search: &mut Search, mut within: Channels) {
    let mut covered = within.clone();
    search.run(&mut within, &mut covered);
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    tracker: &'a Tracker<'a>,
    /// Whether each entry has a [`Progress`](crate::problem::Progress).
    tracks: bool,
    is_greedy: bool,
    bounds: Bounds<'a>,
    memory: &'a mut Memory,
    work: &'a mut Work,
}

/// Whether a path has been settled at a vertex that is as good as a new one, channels aside.
#[derive(Clone, Copy, Default)]
struct Preceded {
    in_all: bool,
    but_for_impairment: bool,
}

impl<'a> Search<'a> {
    /// `here` holds the channels to start with.
    #[inline(always)]
    fn run(&mut self, here: &mut [u64], covered: &mut [u64]) {
        let (problem, topology, covered) = (self.problem, self.problem.topology, &mut covered[..here.len()]);
        let Some(start) = self.tracker.start() else { return };
        self.memory.keep(here);
        self.memory.progress.push(start);
        topology.incoming(problem.destination).for_each(|edge| self.enqueue(Entry { edge, ..Entry::START }, false));

        while let Some(Queued { least, entry: index, note }) = self.memory.next() {
            let entry = self.memory.entries[index as usize];
            let edge = topology.edge(entry.edge);
            if let Some((position, turns)) =
                note.checked_sub(TURNS).and_then(|at| Some((at, problem.turns(entry.edge)?)))
            {
                let turn = &turns[position as usize];
                let score = entry.score + problem.score_at(edge.tail, turn);
                self.take_turn(Entry { score, onward: index, turn: position, ..entry }, turn);
                continue;
            } else if !self.work.spend(2 + here.len() / 4) {
                return;
            } else if !self.work_out_channels(&entry, note, here) || !self.memory.may_win(problem, least, here) {
                continue;
            } else if edge.tail == problem.source {
                self.memory.arrive(entry, here);
                continue;
            } else if self.is_greedy && self.visits(entry.onward, edge.tail) {
                continue;
            }
            let Some(preceded) = self.settle(index, here, covered) else { continue };
            let rest = Entry { onward: index, turn: NONE, ..self.memory.entries[index as usize] };
            let Some(turns) = problem.turns(entry.edge) else {
                // Turning back visits a node twice, but the paths that this one has beaten rely on its doing so.
                let may_go_back = self.tracks || problem.view.is_junction(edge.head);
                for from in
                    topology.incoming(edge.tail).filter(|&from| may_go_back || topology.edge(from).tail != edge.head)
                {
                    self.enqueue(Entry { edge: from, ..rest }, false);
                }
                continue;
            };
            for (turn, position) in turns.iter().zip(0..) {
                // Only the first arrival gains from a pool, or a later one that has suffered less.
                let is_late = if turn.regenerates { preceded.but_for_impairment } else { preceded.in_all };
                if is_late && turn.passage.forgets_the_channel() || !problem.allows(edge.tail, turn) {
                    continue;
                }
                let impairment = if turn.regenerates { Impairment::NONE } else { rest.impairment };
                if turn.score == Score::ZERO {
                    self.take_turn(Entry { turn: position, ..rest }, turn);
                } else if let Some(to_source) = self.bounds.least(edge.tail, impairment) {
                    let least = rest.score + problem.score_at(edge.tail, turn) + Score::of_cost(to_source);
                    self.memory.queue.push(Queued { least, entry: index, note: TURNS + position });
                }
            }
        }
    }

    /// Queues each way onto `rest` by one turn, which its score counts already.
    #[inline(always)]
    fn take_turn(&mut self, rest: Entry, turn: &Turn) {
        let topology = self.problem.topology;
        let impairment = if turn.regenerates { Impairment::NONE } else { rest.impairment };
        for edge in topology.incoming(topology.edge(rest.edge).tail).filter(|&from| turn.starts_on(from)) {
            self.enqueue(Entry { impairment, edge, ..rest }, turn.regenerates);
        }
    }

    /// Queues the path that `entry` describes. It does not count its own edge yet, and has the channels and the
    /// progress of the rest.
    #[inline(always)]
    fn enqueue(&mut self, mut entry: Entry, regenerated: bool) {
        let (problem, edge) = (self.problem, self.problem.topology.edge(entry.edge));
        self.work.spend(1);
        entry.score = entry.score + problem.score(entry.edge);
        entry.impairment = entry.impairment.plus(problem.impairment(entry.edge));
        let to_source = self.bounds.least(edge.tail, entry.impairment).filter(|_| edge.tail != problem.destination);
        let Some(mut to_source) = to_source.filter(|rest| entry.score.cost() + rest <= self.memory.best.0.score.cost())
        else {
            return;
        };
        if self.tracks {
            self.work.spend(STEPS_TO_TRACK + self.tracker.steps_to_judge());
            let before = &self.memory.progress[entry.progress as usize];
            let Some(progress) = self.tracker.advance(before, entry.edge, regenerated) else { return };
            to_source = to_source.max(self.tracker.estimate(&progress, edge.tail));
        }
        let mut push = |entry: Entry, note| {
            let memory = &mut *self.memory;
            memory.queue.push(Queued {
                least: entry.score + Score::of_cost(to_source),
                entry: memory.entries.len() as u32,
                note,
            });
            memory.entries.push(entry);
        };
        if problem.view.signal.backup {
            push(entry, SHARED);
            push(Entry { score: entry.score + Score::of_unshared(edge.tie_break), ..entry }, UNSHARED);
        } else {
            push(entry, ANY);
        }
    }

    /// The turn from the first edge of a path onto the rest, at a junction.
    #[inline(always)]
    fn turn_of(&self, entry: &Entry) -> Option<&'a Turn> {
        (entry.turn != NONE).then_some(())?;
        self.problem.turns(self.memory.entries[entry.onward as usize].edge)?.get(entry.turn as usize)
    }

    /// Sets `channels` to those of a path that has come up, and says whether there are any.
    #[inline(always)]
    fn work_out_channels(&self, entry: &Entry, note: u32, channels: &mut [u64]) -> bool {
        let (problem, after) = (self.problem, self.memory.set(entry.channels, channels.len()));
        let passage = self.turn_of(entry).map_or(const { &Passage::Keeps(Allowed::ALL) }, |turn| &turn.passage);
        passage.backward(after, channels)
            && problem.narrow(entry.edge, channels)
            && problem.shared(entry.edge).is_none_or(|shared| {
                if note == SHARED { bits::intersect(channels, shared) } else { bits::subtract(channels, shared) }
            })
    }

    /// Takes out the channels on which a path as good has passed the vertex, and records the path if any are left.
    #[inline(always)]
    fn settle(&mut self, index: u32, channels: &mut [u64], covered: &mut [u64]) -> Option<Preceded> {
        let entry @ Entry { score, impairment, edge, .. } = self.memory.entries[index as usize];
        let mut progress = None;
        if self.tracks {
            let regenerated = self.turn_of(&entry).is_some_and(|turn| turn.regenerates);
            progress = Some(self.tracker.advance(&self.memory.progress[entry.progress as usize], edge, regenerated)?);
        }
        let (memory, words, vertex) =
            (&mut *self.memory, channels.len(), self.problem.view.vertex_before(self.problem.topology, edge));
        let Place { generation, position } = memory.places[vertex];
        let earlier = if generation == memory.generation { position } else { NONE };
        let (mut preceded, mut covers_all, mut latest) = (Preceded::default(), true, None::<&Settled>);
        let (mut next, mut compared, mut steps) = (earlier, 0, 0);
        while let Some(other) = memory.settled.get(next as usize) {
            (next, compared) = (other.earlier, compared + 1);
            let is_ahead = other.score <= score
                && progress
                    .as_ref()
                    .is_none_or(|own| self.tracker.is_as_good(&memory.progress[other.progress as usize], own));
            preceded.but_for_impairment |= is_ahead;
            if !(is_ahead && other.impairment.is_no_worse_than(impairment)
                || self.is_greedy && compared > GREEDY_VISITS)
            {
                covers_all = false;
                continue;
            }
            // What the latest one covers includes all that were as good as itself.
            if self.tracks
                || latest.is_none_or(|latest| {
                    other.score > latest.score || !other.impairment.is_no_worse_than(latest.impairment)
                })
            {
                let theirs = memory.set(other.covered, words);
                if latest.is_none() {
                    _ = bits::copy(covered, theirs)
                } else {
                    bits::unite(covered, theirs)
                }
                (latest, steps) = (Some(other), steps + 1 + words / 8);
            }
            preceded.in_all = true;
            if other.covers_all {
                break;
            }
        }
        (self.work.spend(steps + if self.tracks { compared / 2 } else { compared / COMPARISONS_PER_STEP })
            && (!preceded.in_all || bits::subtract(channels, covered)))
        .then_some(())?;
        memory.places[vertex] = Place { generation: memory.generation, position: memory.settled.len() as u32 };
        if let Some(progress) = progress {
            memory.progress.push(progress);
            self.work.spend(4 * (STEPS_TO_TRACK + self.tracker.steps_to_judge()));
        }
        let (own, progress) = (memory.keep(channels), memory.progress.len() as u32 - 1);
        memory.entries[index as usize] = Entry { channels: own, progress, ..entry };
        let covered = if preceded.in_all {
            bits::unite(covered, channels);
            memory.keep(covered)
        } else {
            own
        };
        memory.settled.push(Settled { score, impairment, progress, earlier, covers_all, covered });
        Some(preceded)
    }

    #[cold]
    fn visits(&mut self, mut index: u32, node: NodeId) -> bool {
        let mut hops = 0;
        while let Some(entry) = self.memory.entries.get(index as usize) {
            if self.problem.topology.edge(entry.edge).tail == node {
                return true;
            }
            (index, hops) = (entry.onward, hops + 1);
        }
        !self.work.spend(hops / COMPARISONS_PER_STEP)
    }
}
