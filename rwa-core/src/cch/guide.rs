//! The cost between one end of a request and every node on every channel: exact bounds for many searches that start alike.

use std::cell::OnceCell;

use multiversion::multiversion;

use super::block::{Block, Costs, Weight};
use super::skeleton::{Skeleton, Vertex};
use super::table::{Layer, Slope, Table};
use crate::NodeId;
use crate::bounds::End;
use crate::channels::{Channel, Channels, bits};

/// With more lanes than this, it pays to sort the costs at a node.
const MAX_LANES_TO_SCAN: usize = 128;

/// The channels that have each cost at one node, cheapest first.
type Levels = Vec<(u32, Channels)>;

#[derive(Debug)]
pub(crate) struct Guide {
    /// The channels on which the source reaches the destination. No other is ever on offer.
    connected: Channels,
    vertices: Vec<Vertex>,
    /// By vertex, then lane.
    costs: Vec<u32>,
    lanes: usize,
    /// By node, sorted on first use.
    levels: Vec<OnceCell<Levels>>,
}

impl Guide {
    pub(super) fn new<W: Weight, const LANES: usize>(
        skeleton: &Skeleton,
        table: &Table<Costs<W, LANES>>,
        connected: Channels,
        [source, destination]: [NodeId; 2],
        end: End,
    ) -> Self {
        let (origin, slopes) = match end {
            End::Source => (source, [Slope::Up, Slope::Down]),
            End::Destination => (destination, [Slope::Down, Slope::Up]),
        };
        let nodes = skeleton.vertex_count() as usize;
        let lanes = table.layers.len() * LANES;
        let mut costs = vec![0; nodes * lanes];
        let mut distances = vec![Costs::BLOCKED; nodes];
        for (block, layer) in table.layers.iter().enumerate() {
            if Costs::<W, LANES>::select(&connected, block) != 0 {
                to_all(skeleton, layer, skeleton.vertex(origin), slopes, &mut distances);
                for (row, distances) in costs.chunks_exact_mut(lanes).zip(&distances) {
                    row[block * LANES..][..LANES]
                        .iter_mut()
                        .zip(&distances.0)
                        .for_each(|(to, &from)| *to = from.into());
                }
            }
        }
        Self {
            connected,
            vertices: (0..nodes as u32).map(|node| skeleton.vertex(NodeId(node))).collect(),
            costs,
            lanes,
            levels: vec![OnceCell::new(); nodes],
        }
    }

    /// The least cost between its end and a node on any of `channels`; `None` if none of them is of use.
    #[inline]
    pub fn least(&self, node: NodeId, channels: &[u64]) -> Option<u64> {
        if self.lanes > MAX_LANES_TO_SCAN {
            return self.cheapest(node, channels).map(|(cost, _)| cost);
        }
        let costs = self.costs_at(node);
        bits::common(channels, &self.connected).map(|channel| costs[channel.index()]).min().map(u64::from)
    }

    /// That cost, and a set of channels that have it.
    #[inline]
    pub fn cheapest(&self, node: NodeId, channels: &[u64]) -> Option<(u64, &[u64])> {
        let levels = self.levels[node.index()].get_or_init(|| self.sort(node));
        let meets = |level: &[u64]| level.iter().zip(channels).any(|(one, other)| one & other != 0);
        levels.iter().find(|(_, level)| meets(level)).map(|(cost, level)| (u64::from(*cost), &level[..]))
    }

    #[inline]
    fn costs_at(&self, node: NodeId) -> &[u32] {
        &self.costs[self.vertices[node.index()] as usize * self.lanes..][..self.lanes]
    }

    fn sort(&self, node: NodeId) -> Levels {
        let cost = |channel: Channel| self.costs_at(node)[channel.index()];
        let mut by_cost: Vec<_> =
            bits::iter(&self.connected).map(|channel| u64::from(cost(channel)) << 32 | u64::from(channel.0)).collect();
        by_cost.sort_unstable();
        let level = |alike: &[u64]| {
            let mut channels = Channels::none(self.connected.len());
            alike.iter().for_each(|&packed| bits::insert(&mut channels, Channel(packed as u32)));
            ((alike[0] >> 32) as u32, channels)
        };
        by_cost.chunk_by(|one, other| one >> 32 == other >> 32).map(level).collect()
    }
}

/// Up from the origin, and then down over every vertex (PHAST: Delling, Goldberg, Nowatzyk and Werneck, 2011).
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2"))]
fn to_all<B: Block>(skeleton: &Skeleton, layer: &Layer<B>, origin: Vertex, [out, on]: [Slope; 2], distances: &mut [B]) {
    distances.fill(B::BLOCKED);
    distances[origin as usize] = B::FREE;
    for vertex in std::iter::successors(Some(origin), |&vertex| skeleton.heads(vertex).first().copied()) {
        let here = distances[vertex as usize];
        for (&head, weight) in skeleton.heads(vertex).iter().zip(layer.weights(skeleton.place(vertex), out)) {
            distances[head as usize] = distances[head as usize].or(&here.then(weight));
        }
    }
    for vertex in (0..skeleton.vertex_count()).rev() {
        let mut here = distances[vertex as usize];
        for (&head, weight) in skeleton.heads(vertex).iter().zip(layer.weights(skeleton.place(vertex), on)) {
            here = here.or(&distances[head as usize].then(weight));
        }
        distances[vertex as usize] = here;
    }
}
