//! One query: the cost between two vertices on every channel, and the route on the best of them.

use std::cell::RefCell;

use multiversion::multiversion;
use smallvec::SmallVec;

use super::block::{Block, Connected, Costs, Summary, Weight};
use super::skeleton::{Skeleton, Vertex};
use super::table::{Inputs, Layer, Slope, Table};
use super::triangles::Triangles;
use super::unpack::{Side, Unpacker};
use crate::NodeId;
use crate::channels::{Channel, Channels};
use crate::score::{Rank, Score};
use crate::topology::{EdgeId, Estimate};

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
scratch!(Connected, Summary, Costs<u16, 32>, Costs<u32, 16>);

/// The solution of the relaxed problem.
#[derive(Debug)]
pub(crate) struct Relaxed {
    /// The channels on which the ends are connected.
    pub connected: Channels,
    /// No walk ranks before this.
    pub least: Rank,
    /// The best route, if its cost is exact and it has few equals.
    pub route: Option<Vec<EdgeId>>,
}

pub(super) struct Query<'a> {
    skeleton: &'a Skeleton,
    chains: [Chain; 2],
    /// How many ancestors the ends share.
    common: usize,
    /// Beside each chain, if given: a bound on the cost between the ancestor and the other end.
    rests: [SmallVec<[u32; 128]>; 2],
}

impl<'a> Query<'a> {
    pub fn connected(&self, inputs: &Inputs, table: &Table<Connected>) -> Channels {
        let mut connected = Channels::none(inputs.usable.words());
        Connected::with_scratch(self.length(), |distances| {
            for (layer, words) in table.layers.iter().zip(connected.chunks_mut(2)) {
                words.copy_from_slice(&sweep(self, layer, distances, |total| *total).0[..words.len()]);
            }
        });
        connected
    }

    /// For each 32 channels, a cost that none of them is below.
    pub fn floors(&self, summary: &Table<Summary>) -> SmallVec<[u16; 64]> {
        Summary::with_scratch(self.length(), |distances| {
            summary.layers.iter().flat_map(|layer| sweep(self, layer, distances, |totals| *totals).0.0).collect()
        })
    }

    /// `floors` may be empty.
    pub fn solve<W: Weight, const LANES: usize>(
        &self,
        inputs: &Inputs,
        costs: &Table<Costs<W, LANES>>,
        triangles: &Triangles,
        connected: Channels,
        floors: &[u16],
    ) -> Option<Relaxed>
    where
        Costs<W, LANES>: Scratch,
    {
        Costs::<W, LANES>::with_scratch(2 * self.length(), |scratch| {
            let (mut distances, mut best_distances) = scratch.split_at_mut(self.length());
            let mut best: Option<(W, usize)> = None;
            let floor = |block: usize| floors.get(block * LANES / 32).map_or(W::ZERO, |&floor| W::capped(floor.into()));
            let lanes = |block| Costs::<W, LANES>::select(&connected, block);
            // First fit leaves the highest channels freest, so they bound the others best.
            let mut blocks: SmallVec<[_; 64]> =
                (0..costs.layers.len()).rev().filter(|&block| lanes(block) != 0).collect();
            blocks.sort_by_key(|&block| floor(block));
            for block in blocks {
                if best.is_some_and(|best| best < (floor(block), block * LANES)) {
                    continue;
                }
                let to_match = best.map_or(W::LIMIT, |(cost, _)| cost);
                let ceiling = |totals: &Costs<W, LANES>| Costs::just_above(totals.least().min(to_match));
                let totals = sweep(self, &costs.layers[block], distances, ceiling);
                let (least, lanes) = (totals.least(), lanes(block));
                let lane = (0..LANES).find(|&lane| totals.0[lane] == least && lanes >> lane & 1 == 1);
                if let Some(found) =
                    lane.map(|lane| (least, block * LANES + lane)).filter(|&found| best.is_none_or(|best| found < best))
                {
                    best = Some(found);
                    std::mem::swap(&mut distances, &mut best_distances);
                }
            }
            let (cost, lane) = best?;
            let least = Rank { score: Score::of_cost(cost.into().into()), first_channel: Channel(lane as u32) };
            let distances = <[_; 2]>::from(best_distances.split_at(self.chains[0].len()));
            let sides =
                [0, 1].map(|end| Side { chain: &self.chains[end], distances: distances[end], slope: SLOPES[end] });
            let unpacker =
                Unpacker::new(self.skeleton, triangles, inputs, &costs.layers[lane / LANES], least.first_channel);
            let route = (cost < W::LIMIT).then(|| unpacker.route(sides, self.common, cost)).flatten();
            Some(Relaxed { connected, least, route })
        })
    }

    /// The cost on each channel of the blocks that have a connected one.
    pub fn costs<W: Weight, const LANES: usize>(
        &self,
        table: &Table<Costs<W, LANES>>,
        connected: &Channels,
    ) -> SmallVec<[u32; 128]>
    where
        Costs<W, LANES>: Scratch,
    {
        let mut costs = SmallVec::from_elem(u32::MAX, table.layers.len() * LANES);
        Costs::<W, LANES>::with_scratch(self.length(), |distances| {
            for (block, (layer, costs)) in table.layers.iter().zip(costs.chunks_exact_mut(LANES)).enumerate() {
                if Costs::<W, LANES>::select(connected, block) != 0 {
                    costs.copy_from_slice(&sweep(self, layer, distances, |totals| *totals).0.map(Into::into));
                }
            }
        });
        costs
    }

    pub fn new(skeleton: &'a Skeleton, ends: [NodeId; 2]) -> Self {
        let mut chains = [Chain::new(), Chain::new()];
        for (chain, mut vertex) in chains.iter_mut().zip(ends.map(|node| skeleton.vertex(node))) {
            chain.resize(skeleton.place(vertex).depth as usize + 1, vertex);
            for ancestor in chain.iter_mut().rev().skip(1) {
                vertex = skeleton.heads(vertex)[0];
                *ancestor = vertex;
            }
        }
        let common = chains[0].iter().zip(&chains[1]).take_while(|(one, other)| one == other).count();
        Self { skeleton, chains, common, rests: Default::default() }
    }

    /// Takes bounds on the cost to the destination, and on that from the source.
    pub fn aim(&mut self, estimates: [Option<Estimate>; 2]) {
        for ((rests, chain), estimate) in self.rests.iter_mut().zip(&self.chains).zip(estimates) {
            let Some(estimate) = estimate else { continue };
            rests.extend(chain.iter().map(|&vertex| estimate.to(self.skeleton.node(vertex)) as u32));
        }
    }

    fn length(&self) -> usize {
        self.chains[0].len() + self.chains[1].len()
    }

    /// Follows the arcs of one end's ancestor at `depth`, unless it is no better than `ceiling` in any lane.
    #[inline(always)]
    fn relax<B: Block>(&self, layer: &Layer<B>, end: usize, depth: usize, ceiling: &B, distances: &mut [B]) {
        let here = distances[depth];
        if ceiling.or(&here.then_at_least(self.rests[end].get(depth).copied().unwrap_or(0))) != *ceiling {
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
