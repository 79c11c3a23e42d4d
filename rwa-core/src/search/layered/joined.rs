//! Dijkstra over several layers at once, with converter edges between them, keeping each path that no other beats.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};
use std::ops::Range;

use petgraph::graph::{EdgeReference, NodeIndex};
use petgraph::visit::EdgeRef;

use super::{Edge, Layers};
use crate::channels::{Channel, bits};
use crate::problem::{Progress, Tracker};
use crate::rules::Passage;
use crate::search::{Rank, Score, Step, Walk, Work};

const NO_PATH: u32 = u32::MAX;
/// The budget counts steps on bit sets, and one of those stands for many here.
const PATHS_PER_STEP: usize = 8;

/// A path from the tail of an edge's strand to the destination.
#[derive(Clone, Copy)]
struct Path<'a> {
    edge: EdgeReference<'a, Edge>,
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
    for edge in graph.edges(NodeIndex::new(problem.destination.index())) {
        let open =
            search.channels.clone().map(Channel).filter(|&channel| layers.is_open(edge.weight().strand, channel));
        search.extend(edge, open, Score::default(), NO_PATH, &start);
    }

    let (mut best, mut converted) = (None::<(Rank, u32)>, HashSet::new());
    while let Some(Reverse((score, index))) = search.queue.pop() {
        if best.is_some_and(|(rank, _)| rank.score < score) || !work.spend(search.effort / PATHS_PER_STEP) {
            break;
        }
        search.effort %= PATHS_PER_STEP;
        let Path { edge, channel, .. } = search.paths[index as usize];
        if layers.tail(edge.weight()) == problem.source {
            let found = (Rank { score, first_channel: channel }, index);
            best = Some(best.map_or(found, |best| best.min(found)));
            continue;
        }
        let progress = search.progress.get(index as usize).copied().unwrap_or(start);
        if search.is_beaten(edge.target(), channel, &progress) {
            continue;
        }
        let state = search.state(edge.target(), channel);
        search.paths[index as usize].earlier = std::mem::replace(&mut search.last_settled[state], index);
        for next in graph.edges(edge.target()) {
            let Edge { strand, turn } = next.weight();
            match turn.as_ref().map(|turn| &turn.passage) {
                Some(Passage::Changes { inputs, outputs, must_differ }) => {
                    // Untracked, only the first path to reach a converter can gain from it.
                    let is_news =
                        |converted: &mut HashSet<_>| *must_differ || !tracker.is_idle() || converted.insert(next.id());
                    if bits::contains(outputs, channel) && is_news(&mut converted) {
                        let takes =
                            |&input: &Channel| layers.is_open(*strand, input) && (!must_differ || input != channel);
                        search.extend(next, bits::iter(inputs).filter(takes), score, index, &progress);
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
            if self.progress.get(index).is_none_or(|settled| settled.is_as_good_as(progress)) {
                return true;
            }
            self.effort += 1;
            index = settled.earlier as usize;
        }
        false
    }

    fn extend(
        &mut self,
        edge: EdgeReference<'a, Edge>,
        channels: impl IntoIterator<Item = Channel>,
        score: Score,
        onward: u32,
        progress: &Progress,
    ) {
        let (problem, tracks) = (self.layers.problem, !self.tracker.is_idle());
        let (strand, turn) = (edge.weight().strand, edge.weight().turn.as_ref());
        if self.layers.tail(edge.weight()) == problem.destination || turn.is_some_and(|turn| !problem.allows(turn)) {
            return;
        }
        let regenerated = turn.is_some_and(|turn| turn.regenerates);
        let advanced = if tracks { self.tracker.advance(progress, strand, regenerated) } else { Some(*progress) };
        let Some(progress) = advanced else { return };
        let score = score.extended(problem.cost(strand), turn);
        for channel in channels {
            if self.is_beaten(edge.target(), channel, &progress) {
                continue;
            }
            let is_unshared = problem.view.shared(strand).is_some_and(|shared| !bits::contains(shared, channel));
            let score = if is_unshared { score.with_unshared_hop() } else { score };
            self.queue.push(Reverse((score, self.paths.len() as u32)));
            self.paths.push(Path { edge, channel, onward, earlier: NO_PATH });
            self.effort += if tracks { 4 * PATHS_PER_STEP } else { PATHS_PER_STEP };
            self.progress.extend(tracks.then_some(progress));
        }
    }

    fn trace(&self, first: u32) -> Vec<Step> {
        let mut pools = [None; 2];
        let paths = std::iter::successors(self.paths.get(first as usize), |path| self.paths.get(path.onward as usize));
        let step = |path: &Path| {
            let Edge { strand, turn } = path.edge.weight();
            let pools = std::mem::replace(&mut pools, turn.as_ref().map_or([None; 2], |turn| turn.pools));
            Step { strand: *strand, channel: path.channel, pools }
        };
        paths.map(step).collect()
    }
}
