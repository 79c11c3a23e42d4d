//! Dijkstra over several layers at once, with converter edges between them, keeping each path that no other beats.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};
use std::ops::Range;

use petgraph::graph::{EdgeReference, NodeIndex};
use petgraph::visit::EdgeRef;

use super::Layers;
use crate::channels::{Channel, bits};
use crate::problem::{Progress, Step, Tracker, Walk};
use crate::rules::Passage;
use crate::score::{Rank, Score};
use crate::view::LayeredArc;
use crate::work::Work;

const NO_PATH: u32 = u32::MAX;
/// The budget counts steps on bit sets, and one of those stands for many here.
const PATHS_PER_STEP: usize = 8;

/// A path from the tail of an arc's edge to the destination.
#[derive(Clone, Copy)]
struct Path<'a> {
    arc: EdgeReference<'a, LayeredArc>,
    channel: Channel,
    onward: u32,
    /// The path that was settled at the same vertex and channel before this one.
    earlier: u32,
}

struct Search<'a> {
    layers: &'a Layers<'a>,
    tracker: &'a Tracker<'a>,
    channels: Range<u32>,
    paths: Vec<Path<'a>>,
    /// By path, unless the tracker is idle.
    progress: Vec<Progress>,
    /// By vertex, then channel.
    last_settled: Vec<u32>,
    queue: BinaryHeap<Reverse<(Score, u32)>>,
    effort: usize,
}

pub(super) fn search<'a>(
    layers: &'a Layers,
    tracker: &'a Tracker,
    channels: Range<u32>,
    work: &mut Work,
) -> Option<Walk> {
    let (problem, graph) = (layers.problem, layers.graph);
    let last_settled = vec![NO_PATH; graph.node_count() * channels.len()];
    let (paths, progress, queue) = Default::default();
    let mut search = Search { layers, tracker, channels, paths, progress, last_settled, queue, effort: 0 };
    let start = tracker.start()?;
    for arc in graph.edges(NodeIndex::new(problem.destination.index())) {
        let open = search.channels.clone().map(Channel).filter(|&channel| layers.is_open(arc.weight().edge, channel));
        search.extend(arc, open, Score::ZERO, NO_PATH, &start);
    }

    let (mut best, mut converted) = (None::<(Rank, u32)>, HashSet::new());
    while let Some(Reverse((score, index))) = search.queue.pop() {
        if best.is_some_and(|(rank, _)| Rank::behind(rank.score) < Rank::ahead_of(score))
            || !work.spend(search.effort / PATHS_PER_STEP)
        {
            break;
        }
        search.effort %= PATHS_PER_STEP;
        let Path { arc, channel, .. } = search.paths[index as usize];
        if layers.tail(arc.weight()) == problem.source {
            let found = (Rank { score, first_channel: channel }, index);
            best = Some(best.map_or(found, |best| best.min(found)));
            continue;
        }
        let progress = search.progress.get(index as usize).unwrap_or(&start).clone();
        if search.is_beaten(arc.target(), channel, &progress) {
            continue;
        }
        let state = search.state(arc.target(), channel);
        search.paths[index as usize].earlier = std::mem::replace(&mut search.last_settled[state], index);
        for next in graph.edges(arc.target()) {
            let LayeredArc { edge, turn } = next.weight();
            match turn.as_ref().map(|turn| &turn.passage) {
                Some(Passage::Changes { inputs, outputs, must_differ }) => {
                    // Untracked, only the first path to reach a converter can gain from it.
                    let is_news =
                        |converted: &mut HashSet<_>| *must_differ || !tracker.is_idle() || converted.insert(next.id());
                    if outputs.contains(channel) && is_news(&mut converted) {
                        let takes = |&input: &Channel| inputs.contains(input) && (!must_differ || input != channel);
                        search.extend(next, bits::iter(layers.open(*edge)).filter(takes), score, index, &progress);
                    }
                }
                _ if layers.keeps(next.weight(), channel) => search.extend(next, [channel], score, index, &progress),
                _ => {}
            }
        }
    }
    best.map(|(rank, index)| Walk { score: rank.score, steps: search.trace(index) })
}

impl<'a> Search<'a> {
    fn state(&self, vertex: NodeIndex, channel: Channel) -> usize {
        vertex.index() * self.channels.len() + (channel.0 - self.channels.start) as usize
    }

    fn is_beaten(&mut self, vertex: NodeIndex, channel: Channel, progress: &Progress) -> bool {
        let mut index = self.last_settled[self.state(vertex, channel)] as usize;
        while let Some(settled) = self.paths.get(index) {
            if self.progress.get(index).is_none_or(|settled| self.tracker.is_as_good(settled, progress)) {
                return true;
            }
            self.effort += 1;
            index = settled.earlier as usize;
        }
        false
    }

    fn extend(
        &mut self,
        arc: EdgeReference<'a, LayeredArc>,
        channels: impl IntoIterator<Item = Channel>,
        score: Score,
        onward: u32,
        progress: &Progress,
    ) {
        let (problem, tracks) = (self.layers.problem, !self.tracker.is_idle());
        let (id, turn) = (arc.weight().edge, arc.weight().turn.as_ref());
        let edge = problem.topology.edge(id);
        if edge.tail == problem.destination || turn.is_some_and(|turn| !problem.allows(edge.head, turn)) {
            return;
        }
        let regenerated = turn.is_some_and(|turn| turn.regenerates);
        let advanced = if tracks { self.tracker.advance(progress, id, regenerated) } else { Some(progress.clone()) };
        self.effort += self.tracker.steps_to_judge();
        let Some(progress) = advanced else { return };
        let score = score + problem.score(id) + turn.map_or(Score::ZERO, |turn| turn.score);
        for channel in channels {
            if self.is_beaten(arc.target(), channel, &progress) {
                continue;
            }
            let is_unshared = problem.shared(id).is_some_and(|shared| !bits::contains(shared, channel));
            let score = if is_unshared { score + Score::of_unshared(edge.tie_break) } else { score };
            self.queue.push(Reverse((score, self.paths.len() as u32)));
            self.paths.push(Path { arc, channel, onward, earlier: NO_PATH });
            self.effort += if tracks { 4 * PATHS_PER_STEP } else { PATHS_PER_STEP };
            self.progress.extend(tracks.then(|| progress.clone()));
        }
    }

    fn trace(&self, first: u32) -> Vec<Step> {
        let mut pools = [None; 2];
        let paths = std::iter::successors(self.paths.get(first as usize), |path| self.paths.get(path.onward as usize));
        let step = |path: &Path| {
            let LayeredArc { edge, turn } = path.arc.weight();
            let pools = std::mem::replace(&mut pools, turn.as_ref().map_or([None; 2], |turn| turn.pools));
            Step { edge: *edge, channel: path.channel, pools }
        };
        paths.map(step).collect()
    }
}
