//! One query: the cost between two vertices on every channel, and the route on the best of them.

use std::cell::RefCell;

use multiversion::multiversion;
use smallvec::SmallVec;

use super::Relaxed;
use super::block::{Block, Costs, Reach, Weight};
use super::skeleton::{Lower, Skeleton, Vertex};
use super::table::{Inputs, Layer, Slope, Table};
use crate::channels::{Channel, Channels, bits};
use crate::topology::StrandId;

/// A vertex and its ancestors, by depth.
type Chain = SmallVec<[Vertex; 128]>;

/// The source travels its arcs upwards, and the destination downwards.
const SLOPES: [Slope; 2] = [Slope::Up, Slope::Down];

/// A block type with memory for its distances, which each thread keeps from query to query.
pub(super) trait Scratch: Block {
    fn with_scratch<R>(length: usize, work: impl FnOnce(&mut [Self]) -> R) -> R;
}

macro_rules! scratch {
    ($($block:ty),*) => {$(
        impl Scratch for $block {
            #[inline]
            fn with_scratch<R>(length: usize, work: impl FnOnce(&mut [Self]) -> R) -> R {
                thread_local!(static SCRATCH: RefCell<Vec<$block>> = const { RefCell::new(Vec::new()) });
                SCRATCH.with_borrow_mut(|scratch| {
                    scratch.resize(length.max(scratch.len()), Self::BLOCKED);
                    work(&mut scratch[..length])
                })
            }
        }
    )*};
}
scratch!(Reach, Costs<u16, 32>, Costs<u32, 16>);

struct Query<'a> {
    skeleton: &'a Skeleton,
    chains: [Chain; 2],
    /// How many ancestors the ends share.
    common: usize,
}

pub(super) fn solve<W: Weight, const LANES: usize>(
    inputs: &Inputs,
    reach: &Table<Reach>,
    costs: &Table<Costs<W, LANES>>,
    ends: [Vertex; 2],
) -> Relaxed
where
    Costs<W, LANES>: Scratch,
{
    let query = Query::new(inputs.skeleton, ends);
    let length = query.length();
    let mut relaxed = Relaxed { connected: Channels::none(inputs.view.words()), ..Relaxed::default() };
    Reach::with_scratch(length, |distances| {
        for (layer, words) in reach.layers.iter().zip(relaxed.connected.chunks_mut(2)) {
            words.copy_from_slice(&sweep(&query, layer, distances, |total| *total).0[..words.len()]);
        }
    });
    if bits::is_empty(&relaxed.connected) {
        return relaxed;
    }
    Costs::<W, LANES>::with_scratch(2 * length, |scratch| {
        let (mut distances, mut best_distances) = scratch.split_at_mut(length);
        let mut best: Option<(W, usize, usize)> = None;
        // First fit leaves the highest channels freest, so they bound the others best.
        for (block, layer) in costs.layers.iter().enumerate().rev() {
            let connected = Costs::<W, LANES>::select(&relaxed.connected, block);
            if connected == 0 {
                continue;
            }
            let to_match = best.map_or(W::LIMIT, |(cost, ..)| cost);
            let totals = sweep(&query, layer, distances, |totals| Costs::just_above(totals.least().min(to_match)));
            let least = totals.least();
            if least <= to_match {
                best = (0..LANES)
                    .find(|&lane| totals.0[lane] == least && connected >> lane & 1 == 1)
                    .map(|lane| (least, block, lane));
                std::mem::swap(&mut distances, &mut best_distances);
            }
        }
        let Some((cost, block, lane)) = best else { return };
        let channel = Channel((block * LANES + lane) as u32);
        relaxed.record_best(cost.into(), channel);
        if cost < W::LIMIT {
            relaxed.route =
                Unpacker { inputs, layer: &costs.layers[block], lane, channel }.route(&query, best_distances, cost);
        }
    });
    relaxed
}

/// The cost on each channel of the blocks that have a connected one.
pub(super) fn costs<W: Weight, const LANES: usize>(
    skeleton: &Skeleton,
    table: &Table<Costs<W, LANES>>,
    ends: [Vertex; 2],
    connected: &Channels,
) -> SmallVec<[u32; 128]>
where
    Costs<W, LANES>: Scratch,
{
    let query = Query::new(skeleton, ends);
    let mut costs = SmallVec::from_elem(u32::MAX, table.layers.len() * LANES);
    Costs::<W, LANES>::with_scratch(query.length(), |distances| {
        for (block, (layer, costs)) in table.layers.iter().zip(costs.chunks_exact_mut(LANES)).enumerate() {
            if Costs::<W, LANES>::select(connected, block) != 0 {
                costs.copy_from_slice(&sweep(&query, layer, distances, |totals| *totals).0.map(Into::into));
            }
        }
    });
    costs
}

impl<'a> Query<'a> {
    fn new(skeleton: &'a Skeleton, ends: [Vertex; 2]) -> Self {
        let mut chains = [Chain::new(), Chain::new()];
        for (chain, mut vertex) in chains.iter_mut().zip(ends) {
            chain.resize(skeleton.place(vertex).depth as usize + 1, vertex);
            for ancestor in chain.iter_mut().rev().skip(1) {
                vertex = skeleton.heads(vertex)[0];
                *ancestor = vertex;
            }
        }
        let common = chains[0].iter().zip(&chains[1]).take_while(|(one, other)| one == other).count();
        Self { skeleton, chains, common }
    }

    fn length(&self) -> usize {
        self.chains[0].len() + self.chains[1].len()
    }

    /// Follows the arcs of one end's ancestor at `depth`, unless it is no better than `ceiling` in any lane.
    #[inline(always)]
    fn relax<B: Block>(&self, layer: &Layer<B>, end: usize, depth: usize, ceiling: &B, distances: &mut [B]) {
        let here = distances[depth];
        if ceiling.or(&here) != *ceiling {
            let place = self.skeleton.place(self.chains[end][depth]);
            for (&head, weight) in self.skeleton.head_depths(place).iter().zip(layer.weights(place, SLOPES[end])) {
                let there = &mut distances[head as usize];
                *there = there.or(&here.then(weight));
            }
        }
    }
}

/// Fills `distances` with those from the source to its ancestors and then those to the destination, and joins them.
///
/// `ceiling_of` turns the totals so far into the weights that are no longer of interest. Only totals that are better
/// than those come out exact.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2"))]
fn sweep<B: Block, F: Fn(&B) -> B>(query: &Query, layer: &Layer<B>, distances: &mut [B], ceiling_of: F) -> B {
    distances.fill(B::BLOCKED);
    let (from_source, to_destination) = distances.split_at_mut(query.chains[0].len());
    let mut totals = B::BLOCKED;
    let ceiling = ceiling_of(&totals);
    for (end, distances) in [&mut *from_source, &mut *to_destination].into_iter().enumerate() {
        distances[distances.len() - 1] = B::FREE;
        for depth in (query.common..distances.len()).rev() {
            query.relax(layer, end, depth, &ceiling, distances);
        }
    }
    for depth in (0..query.common).rev() {
        totals = totals.or(&from_source[depth].then(&to_destination[depth]));
        let ceiling = ceiling_of(&totals);
        query.relax(layer, 0, depth, &ceiling, from_source);
        query.relax(layer, 1, depth, &ceiling, to_destination);
    }
    totals
}

/// Recovers the strands behind the weights of one lane.
struct Unpacker<'a, W, const LANES: usize> {
    inputs: &'a Inputs<'a>,
    layer: &'a Layer<Costs<W, LANES>>,
    lane: usize,
    channel: Channel,
}

impl<W: Weight, const LANES: usize> Unpacker<'_, W, LANES> {
    /// `None` if links that cost nothing make the route loop.
    fn route(&self, query: &Query, distances: &[Costs<W, LANES>], cost: W) -> Option<Vec<StrandId>> {
        let (from_source, to_destination) = distances.split_at(query.chains[0].len());
        let total = |&depth: &usize| from_source[depth].0[self.lane].plus(to_destination[depth].0[self.lane]) == cost;
        let summit = (0..query.common).rev().find(total)?;
        // A stack, with the arc nearest the source on top.
        let mut pending = SmallVec::<[(Lower, Slope); 64]>::new();
        self.descend(&query.chains[1], to_destination, summit, Slope::Down, &mut pending)?;
        pending.reverse();
        self.descend(&query.chains[0], from_source, summit, Slope::Up, &mut pending)?;

        let (mut strands, mut has_free_link) = (Vec::with_capacity(64), false);
        while let Some((arc, slope)) = pending.pop() {
            let weight = self.weight(arc, slope);
            if let Some(strand) = self.strand(arc, slope, weight) {
                strands.push(strand);
                has_free_link |= weight == W::ZERO;
                (strands.len() < self.inputs.topology.node_count()).then_some(())?;
            } else {
                let [first, second] = self.triangle(arc, slope, weight)?;
                pending.extend([(second, Slope::Up), (first, Slope::Down)]);
            }
        }
        (!has_free_link || self.is_loop_free(&strands)).then_some(strands)
    }

    /// Lists the arcs between the summit and one end, from the summit down.
    fn descend(
        &self,
        chain: &[Vertex],
        distances: &[Costs<W, LANES>],
        mut depth: usize,
        slope: Slope,
        arcs: &mut SmallVec<[(Lower, Slope); 64]>,
    ) -> Option<()> {
        while depth + 1 < chain.len() {
            let distance = distances[depth].0[self.lane];
            let (below, arc) = (depth + 1..chain.len()).rev().find_map(|below| {
                let so_far = Some(distances[below].0[self.lane]).filter(|&so_far| so_far <= distance)?;
                let arc = self.inputs.skeleton.arc(chain[below], chain[depth])?;
                (so_far.plus(self.weight(arc, slope)) == distance).then_some((below, arc))
            })?;
            arcs.push((arc, slope));
            depth = below;
        }
        Some(())
    }

    #[inline]
    fn weight(&self, arc: Lower, slope: Slope) -> W {
        self.layer.weights(self.inputs.skeleton.place(arc.tail), slope)[arc.position as usize].0[self.lane]
    }

    #[inline]
    fn strand(&self, arc: Lower, slope: Slope, weight: W) -> Option<StrandId> {
        let inputs = self.inputs;
        inputs.skeleton.strands(arc).iter().copied().find(|&strand| {
            inputs.cost(strand) == weight.into()
                && inputs.slope(arc, strand) == slope
                && bits::contains(inputs.view.usable(strand), self.channel)
        })
    }

    /// The two arcs, down and then up, that an arc stands for.
    #[inline]
    fn triangle(&self, arc: Lower, slope: Slope, weight: W) -> Option<[Lower; 2]> {
        let skeleton = self.inputs.skeleton;
        let head = skeleton.head(arc);
        skeleton.lower(arc.tail).iter().rev().find_map(|&near| {
            let far = skeleton.arc(near.tail, head)?;
            let [first, second] = if slope == Slope::Up { [near, far] } else { [far, near] };
            (self.weight(first, Slope::Down).plus(self.weight(second, Slope::Up)) == weight).then_some([first, second])
        })
    }

    fn is_loop_free(&self, strands: &[StrandId]) -> bool {
        let ends = strands.iter().map(|&strand| self.inputs.topology.strand(strand));
        let mut nodes: Vec<_> =
            ends.clone().map(|strand| strand.head).chain(ends.take(1).map(|strand| strand.tail)).collect();
        nodes.sort_unstable();
        nodes.windows(2).all(|pair| pair[0] != pair[1])
    }
}
