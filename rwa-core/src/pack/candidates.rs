//! The few cheapest routes, at the prices of the moment, that have a channel free from end to end.
//!
//! It is A* from the destination backwards. A partial route holds its set of channels, in the narrowest mode that can
//! still reach the source. It need not be exact, as the route of least cost is always a candidate too.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::NodeId;
use crate::channels::{Channels, bits};
use crate::forecast::{PriceTree, queue_key};
use crate::problem::{Problem, Progress, Tracker};
use crate::topology::EdgeId;

const MAX_CANDIDATES: usize = 8;
/// A route that is this many times as dear as the cheapest never wins.
const MAX_PRICE_RATIO: f32 = 2.0;
/// After so many routes have passed a node, only those that bring a new channel do.
const FREE_VISITS: u8 = 8;
/// The search stops at so many partial routes, and one more for each edge.
const BASE_PARTIALS: usize = 512;

/// One way to read the request, such as one mode.
#[derive(Debug)]
pub(super) struct Reading<'a> {
    pub problem: &'a Problem<'a>,
    pub tracker: Tracker<'a>,
    /// What its width costs on an edge of price one, with the average for what it leaves beside it.
    pub weight: f32,
}

/// A route that keeps every rule on each of `channels`.
#[derive(Debug)]
pub(super) struct Candidate {
    pub edges: Vec<EdgeId>,
    /// A position in the readings.
    pub reading: usize,
    pub channels: Channels,
}

impl Candidate {
    /// The route in the first reading that it fits, from `first` on. The engine's own rules decide.
    fn along(readings: &[Reading], first: usize, edges: &[EdgeId]) -> Option<Self> {
        readings.iter().enumerate().skip(first).find_map(|(reading, Reading { problem, .. })| {
            let mut channels = Channels::any(problem.view.words());
            problem.narrow_along(edges, &mut channels).then(|| Self { edges: edges.to_vec(), reading, channels })
        })
    }
}

/// A route from the tail of `edge` to the destination.
#[derive(Debug)]
struct Partial {
    edge: EdgeId,
    onward: Option<u32>,
    reading: usize,
    price: f32,
    progress: Progress,
}

/// `known` is a route that has a path, though maybe only with converters. `readings` come narrowest first.
pub(super) fn find(readings: &[Reading], prices: &[f32], known: &[EdgeId]) -> Vec<Candidate> {
    let Some(Reading { problem, .. }) = readings.first() else { return Vec::new() };
    let (topology, words) = (problem.topology, problem.view.words());
    let mut found = Vec::from_iter(Candidate::along(readings, 0, known));
    let known_weight = readings[found.first().map_or(0, |candidate| candidate.reading)].weight;
    let mut search = Search {
        readings,
        prices,
        rest: PriceTree::grow(topology, problem.source, Some(problem.destination), |edge| prices[edge.index()]),
        ceiling: MAX_PRICE_RATIO * known_weight * known.iter().map(|edge| prices[edge.index()]).sum::<f32>(),
        partials: Vec::with_capacity(128),
        channels: Vec::with_capacity(128 * words),
        queue: BinaryHeap::with_capacity(128),
        scratch: vec![0; words],
    };
    let (mut visits, mut seen) = (vec![0_u8; topology.node_count()], vec![0; topology.node_count() * words]);
    search.branch(problem.destination, None);
    while let Some(Reverse(key)) = search.queue.pop() {
        let (bound, index) = (f32::from_bits((key >> 32) as u32), key as u32);
        if bound > search.ceiling
            || found.len() == MAX_CANDIDATES
            || search.partials.len() > BASE_PARTIALS + prices.len()
        {
            break;
        }
        let (partial, channels) =
            (&search.partials[index as usize], &search.channels[index as usize * words..][..words]);
        let node = topology.edge(partial.edge).tail;
        if node == problem.source {
            let edges: Vec<_> = search.edges(Some(index)).collect();
            if let Some(candidate) =
                (edges != known).then(|| Candidate::along(readings, partial.reading, &edges)).flatten()
            {
                search.ceiling = search.ceiling.min(MAX_PRICE_RATIO * bound);
                found.push(candidate);
            }
            continue;
        }
        let (visits, seen) = (&mut visits[node.index()], &mut seen[node.index() * words..][..words]);
        if *visits < FREE_VISITS || channels.iter().zip(&*seen).any(|(own, seen)| own & !seen != 0) {
            *visits = visits.saturating_add(1);
            bits::unite(seen, channels);
            search.branch(node, Some(index));
        }
    }
    found
}

struct Search<'a> {
    readings: &'a [Reading<'a>],
    prices: &'a [f32],
    /// From the source.
    rest: PriceTree,
    ceiling: f32,
    partials: Vec<Partial>,
    /// By partial route.
    channels: Vec<u64>,
    queue: BinaryHeap<Reverse<u64>>,
    scratch: Vec<u64>,
}

impl Search<'_> {
    fn edges(&self, first: Option<u32>) -> impl Iterator<Item = EdgeId> {
        std::iter::successors(first, |&at| self.partials[at as usize].onward).map(|at| self.partials[at as usize].edge)
    }

    /// Queues each way into `node` that can go on along `onward`.
    fn branch(&mut self, node: NodeId, onward: Option<u32>) {
        let topology = self.readings[0].problem.topology;
        let mut channels = std::mem::take(&mut self.scratch);
        for edge in topology.incoming(node) {
            let tail = topology.edge(edge).tail;
            let Some((partial, bound)) = self.extend(edge, onward, &mut channels) else { continue };
            if tail != node && self.edges(onward).all(|later| topology.edge(later).head != tail) {
                self.queue.push(Reverse(queue_key(bound, self.partials.len() as u32)));
                self.partials.push(partial);
                self.channels.extend(&channels);
            }
        }
        self.scratch = channels;
    }

    /// The route `onward` with one more edge, and the least that a whole route with it costs. Sets its `channels`.
    fn extend(&self, edge: EdgeId, onward: Option<u32>, channels: &mut [u64]) -> Option<(Partial, f32)> {
        let before = onward.map(|at| &self.partials[at as usize]);
        let price = self.prices[edge.index()] + before.map_or(0.0, |before| before.price);
        let least = price + self.rest.bound(self.readings[0].problem.topology.edge(edge).tail);
        for (reading, Reading { problem, tracker, weight }) in
            self.readings.iter().enumerate().skip(before.map_or(0, |before| before.reading))
        {
            let bound = Some(weight * least).filter(|&bound| bound <= self.ceiling)?;
            let progress = match onward.zip(before) {
                Some((at, before)) if before.reading == reading => {
                    channels.copy_from_slice(&self.channels[at as usize * channels.len()..][..channels.len()]);
                    Some(before.progress.clone())
                }
                _ => self.replay(reading, onward, channels),
            };
            // A wider mode may go farther, but it finds no room where a narrower one has none.
            let Some(progress) = progress.and_then(|progress| tracker.advance(&progress, edge, false)) else {
                continue;
            };
            let fits = problem.narrow(edge, channels)
                && before.filter(|_| problem.view.has_junctions()).is_none_or(|before| {
                    let crossing = problem.carry_backward(edge, before.edge, channels);
                    bits::intersect(channels, &crossing)
                });
            return fits.then_some((Partial { edge, onward, reading, price, progress }, bound));
        }
        None
    }

    /// The progress and the `channels` of a partial route in another reading.
    fn replay(&self, reading: usize, at: Option<u32>, channels: &mut [u64]) -> Option<Progress> {
        let Reading { problem, tracker, .. } = &self.readings[reading];
        let edges: smallvec::SmallVec<[_; 16]> = self.edges(at).collect();
        channels.fill(!0);
        let fits = edges.iter().all(|&edge| problem.narrow(edge, channels));
        let start = tracker.start().filter(|_| fits)?;
        edges.iter().try_rfold(start, |progress, &edge| tracker.advance(&progress, edge, false))
    }
}
