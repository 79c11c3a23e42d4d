//! The weights of the arcs: computed once, and then kept up to date.
//!
//! An arc's weight is the best of its own edges and of the ways through one lower vertex, its lower triangles.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use multiversion::multiversion;

use super::block::Block;
use super::skeleton::{Lower, Place, Skeleton, Vertex};
use crate::Metric;
use crate::channels::bits;
use crate::rows::Rows;
use crate::topology::{EdgeId, Measure, Topology};

/// Which way an arc is travelled.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Slope {
    Up = 0,
    Down = 1,
}

/// What the weights are made of.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Inputs<'a> {
    pub(super) topology: &'a Topology,
    pub(super) metric: Metric,
    pub(super) usable: &'a Rows,
    pub(super) lanes: usize,
    costs: &'a [u32],
}

impl<'a> Inputs<'a> {
    #[inline]
    pub fn new(topology: &'a Topology, metric: Metric, usable: &'a Rows, lanes: usize) -> Self {
        Self { topology, metric, usable, lanes, costs: topology.weights(Measure::Metric(metric)) }
    }

    #[inline(always)]
    pub(super) fn cost(&self, edge: EdgeId) -> u32 {
        self.costs[edge.index()]
    }

    #[inline(always)]
    pub(super) fn slope(&self, skeleton: &Skeleton, arc: Lower, edge: EdgeId) -> Slope {
        if skeleton.vertex(self.topology.edge(edge).tail) == arc.tail { Slope::Up } else { Slope::Down }
    }

    /// Whether these edges weigh the same as their twins, as they do where all paths are bidirectional.
    fn are_symmetric<B: Block>(&self, mut edges: impl Iterator<Item = EdgeId>) -> bool {
        edges.all(|id| match self.topology.twin(id) {
            Some(twin) => {
                self.cost(twin) == self.cost(id) && (!B::SEES_LABELS || self.usable.get(twin) == self.usable.get(id))
            }
            None => B::SEES_LABELS && bits::is_empty(self.usable.get(id)),
        })
    }

    /// The weights of an arc by its own edges, up and down.
    #[inline(always)]
    fn direct<B: Block>(&self, skeleton: &Skeleton, block: usize, arc: Lower) -> [B; 2] {
        let mut weights = [B::BLOCKED; 2];
        for &edge in skeleton.edges(arc) {
            let weight = &mut weights[self.slope(skeleton, arc, edge) as usize];
            *weight = weight.or(&B::of_edge(B::select(self.usable.get(edge), block), self.cost(edge)));
        }
        weights
    }
}

/// One block of every arc. Each page has the upward weights and then, unless they are the same, the downward ones.
#[derive(Debug, Clone)]
pub(super) struct Layer<B> {
    pages: Arc<[Arc<[B]>]>,
    symmetric: bool,
}

#[derive(Debug, Clone)]
pub(super) struct Table<B> {
    pub layers: Vec<Layer<B>>,
}

impl<B: Block> Table<B> {
    pub fn new(skeleton: &Skeleton, inputs: &Inputs) -> Self {
        let symmetric = inputs.are_symmetric::<B>(inputs.topology.edge_ids());
        let blocks = if B::SEES_LABELS { inputs.lanes.div_ceil(B::LANES) } else { 1 };
        Self { layers: (0..blocks).map(|block| build(skeleton, inputs, block, symmetric)).collect() }
    }

    /// Recomputes the arcs of `edges`, and those above them that depended on what changed. It tells `outdated` of each
    /// arc with a triangle that has changed. It does nothing, and says so, if the table has no room for both ways.
    #[must_use]
    pub fn refresh(
        &mut self,
        skeleton: &Skeleton,
        inputs: &Inputs,
        edges: &[EdgeId],
        mut outdated: impl FnMut(Lower),
    ) -> bool {
        if self.layers.iter().any(|layer| layer.symmetric) && !inputs.are_symmetric::<B>(edges.iter().copied()) {
            return false;
        }
        let mut arcs: Vec<_> = edges.iter().map(|&id| skeleton.arc_of_edge(inputs.topology, id)).collect();
        arcs.sort_unstable();
        arcs.dedup();
        for (block, layer) in self.layers.iter_mut().enumerate() {
            repair(layer, skeleton, inputs, block, &arcs, &mut outdated);
        }
        true
    }

    pub fn bytes(&self) -> usize {
        self.layers.iter().flat_map(|layer| layer.pages.iter()).map(|page| size_of_val::<[B]>(page)).sum()
    }
}

impl<B: Block> Layer<B> {
    pub fn is_symmetric(&self) -> bool {
        self.symmetric
    }

    /// The weights of one vertex's arcs.
    #[inline(always)]
    pub fn weights(&self, place: &Place, slope: Slope) -> &[B] {
        let page = &self.pages[place.page as usize];
        &page[self.offset(page, place, slope)..][..place.arc_count as usize]
    }

    #[inline(always)]
    fn offset(&self, page: &[B], place: &Place, slope: Slope) -> usize {
        place.first_in_page as usize + if slope == Slope::Up || self.symmetric { 0 } else { page.len() / 2 }
    }

    #[inline(always)]
    fn both(&self, place: &Place) -> [&[B]; 2] {
        [self.weights(place, Slope::Up), self.weights(place, Slope::Down)]
    }

    #[inline(always)]
    fn store(&mut self, place: &Place, weights: &[[B; 2]]) {
        let page = &self.pages[place.page as usize];
        let [up, down] = [Slope::Up, Slope::Down].map(|slope| self.offset(page, place, slope));
        let page = Arc::make_mut(&mut Arc::make_mut(&mut self.pages)[place.page as usize]);
        for (position, weights) in weights.iter().enumerate() {
            [page[up + position], page[down + position]] = *weights;
        }
    }

    /// The weights of an arc, from its edges and from the arcs below it.
    #[inline(always)]
    fn recompute(&self, skeleton: &Skeleton, inputs: &Inputs, block: usize, arc: Lower) -> [B; 2] {
        let (mut weights, head) = (inputs.direct::<B>(skeleton, block, arc), skeleton.head(arc));
        let mut to_head = skeleton.lower(head);
        for near in skeleton.lower(arc.tail) {
            while let [far, rest @ ..] = to_head
                && far.tail <= near.tail
            {
                if far.tail == near.tail {
                    let below = self.both(skeleton.place(near.tail));
                    improve(&mut weights, through(pair(below, near.position), pair(below, far.position)));
                }
                to_head = rest;
            }
        }
        weights
    }
}

#[inline(always)]
fn pair<B: Block>([up, down]: [&[B]; 2], position: u32) -> [B; 2] {
    [up[position as usize], down[position as usize]]
}

/// The weights, up and down, between two upper neighbours of a vertex by way of that vertex.
#[inline(always)]
fn through<B: Block>([near_up, near_down]: [B; 2], [far_up, far_down]: [B; 2]) -> [B; 2] {
    [near_down.then(&far_up), far_down.then(&near_up)]
}

#[inline(always)]
fn improve<B: Block>(weights: &mut [B; 2], other: [B; 2]) {
    *weights = [weights[0].or(&other[0]), weights[1].or(&other[1])];
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2"))]
fn build<B: Block>(skeleton: &Skeleton, inputs: &Inputs, block: usize, symmetric: bool) -> Layer<B> {
    let page = |arcs| std::iter::repeat_n(B::BLOCKED, if symmetric { arcs } else { 2 * arcs }).collect();
    let mut layer = Layer { pages: skeleton.page_sizes().map(page).collect(), symmetric };
    let (mut weights, mut position_at_depth) = (Vec::new(), Vec::new());
    for tail in 0..skeleton.vertex_count() {
        let place = skeleton.place(tail);
        position_at_depth.resize(position_at_depth.len().max(place.depth as usize), 0);
        weights.clear();
        for (&depth, position) in skeleton.head_depths(place).iter().zip(0..) {
            position_at_depth[depth as usize] = position;
            weights.push(inputs.direct::<B>(skeleton, block, Lower { tail, position }));
        }
        for near in skeleton.lower(tail) {
            let lower = skeleton.place(near.tail);
            let ([up, down], beyond) = (layer.both(lower), near.position as usize + 1);
            let near = pair([up, down], near.position);
            for ((&depth, up), down) in
                skeleton.head_depths(lower)[beyond..].iter().zip(&up[beyond..]).zip(&down[beyond..])
            {
                improve(&mut weights[position_at_depth[depth as usize] as usize], through(near, [*up, *down]));
            }
        }
        layer.store(place, &weights);
    }
    layer
}

/// Works upwards a vertex at a time, so that all below an arc is final when it is recomputed.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2"))]
fn repair<B: Block, F: FnMut(Lower)>(
    layer: &mut Layer<B>,
    skeleton: &Skeleton,
    inputs: &Inputs,
    block: usize,
    arcs: &[Lower],
    outdated: &mut F,
) {
    let mut queue: BinaryHeap<_> = arcs.iter().copied().map(Reverse).collect();
    let (mut old, mut new, mut changed) = (Vec::new(), Vec::new(), Vec::new());
    while let Some(&Reverse(Lower { tail, .. })) = queue.peek() {
        let place = skeleton.place(tail);
        changed.clear();
        while let Some(&Reverse(arc)) = queue.peek().filter(|next| next.0.tail == tail) {
            while queue.peek() == Some(&Reverse(arc)) {
                queue.pop();
            }
            let weights = layer.recompute(skeleton, inputs, block, arc);
            if weights != pair(layer.both(place), arc.position) {
                changed.push((arc.position as usize, weights));
            }
        }
        if changed.is_empty() {
            continue;
        }
        old.clear();
        old.extend((0..place.arc_count).map(|position| pair(layer.both(place), position)));
        new.clone_from(&old);
        changed.iter().for_each(|&(position, weights)| new[position] = weights);
        layer.store(place, &new);

        let heads: &[Vertex] = skeleton.heads(tail);
        for &(one, _) in &changed {
            for other in (0..heads.len()).filter(|&other| other > one || new[other] == old[other]) {
                let (near, far) = (one.min(other), one.max(other));
                let (before, after) = (through(old[near], old[far]), through(new[near], new[far]));
                let Some(above) = (before != after).then(|| skeleton.arc(heads[near], heads[far])).flatten() else {
                    continue;
                };
                outdated(above);
                if matters(pair(layer.both(skeleton.place(above.tail)), above.position), before, after) {
                    queue.push(Reverse(above));
                }
            }
        }
    }
}

/// Whether a triangle's change can move an arc's weights: it now beats them, or it was what gave them.
#[inline(always)]
fn matters<B: Block>(weights: [B; 2], before: [B; 2], after: [B; 2]) -> bool {
    let moves = |slope: usize| {
        weights[slope].or(&after[slope]) != weights[slope]
            || before[slope].ties_where_changed(&weights[slope], &after[slope])
    };
    moves(0) || moves(1)
}
