//! Recovers the edges behind the weights of one lane. Among routes of one cost, it takes that of least tie-break.

use super::block::{Costs, Weight};
use super::skeleton::{Lower, Skeleton, Vertex};
use super::table::{Inputs, Layer, Slope};
use super::triangles::{Triangle, Triangles};
use crate::channels::{Channel, bits};
use crate::topology::EdgeId;

/// The number of equal routes can be exponential. Beyond so many ties, a search is quicker.
const MAX_TIES: usize = 64;

/// One end's ancestors, by depth, with its distance to each.
pub(super) struct Side<'a, W, const LANES: usize> {
    pub chain: &'a [Vertex],
    pub distances: &'a [Costs<W, LANES>],
    pub slope: Slope,
}

pub(super) struct Unpacker<'a, W, const LANES: usize> {
    skeleton: &'a Skeleton,
    triangles: &'a Triangles,
    inputs: &'a Inputs<'a>,
    layer: &'a Layer<Costs<W, LANES>>,
    channel: Channel,
    /// The route so far, and behind it the part that is being tried.
    edges: Vec<EdgeId>,
    ties: usize,
}

/// The best way so far over one part of the route, whose edges are the last from `start` on.
struct Choice {
    start: usize,
    tie_break: Option<u64>,
}

impl<'a, W: Weight, const LANES: usize> Unpacker<'a, W, LANES> {
    pub fn new(
        skeleton: &'a Skeleton,
        triangles: &'a Triangles,
        inputs: &'a Inputs,
        layer: &'a Layer<Costs<W, LANES>>,
        channel: Channel,
    ) -> Self {
        Self { skeleton, triangles, inputs, layer, channel, edges: Vec::with_capacity(64), ties: 0 }
    }

    /// The ends share `common` ancestors. `None` if there are too many ties.
    pub fn route(mut self, [up, down]: [Side<W, LANES>; 2], common: usize, cost: W) -> Option<Vec<EdgeId>> {
        let mut choice = self.choice();
        for summit in 0..common {
            if self.lane(&up.distances[summit]).plus(self.lane(&down.distances[summit])) == cost {
                self.consider(&mut choice, |this| Some(this.climb(&up, summit)? + this.climb(&down, summit)?))?;
            }
        }
        choice.tie_break.map(|_| self.edges)
    }

    fn choice(&self) -> Choice {
        Choice { start: self.edges.len(), tie_break: None }
    }

    /// `way` appends its edges, and gives their tie-break.
    #[inline]
    fn consider(&mut self, choice: &mut Choice, way: impl FnOnce(&mut Self) -> Option<u64>) -> Option<()> {
        self.ties += usize::from(choice.tie_break.is_some());
        (self.ties <= MAX_TIES).then_some(())?;
        let (middle, own) = (self.edges.len(), way(self)?);
        match choice.tie_break {
            Some(best) if best <= own => self.edges.truncate(middle),
            Some(_) => (_, choice.tie_break) = (self.edges.drain(choice.start..middle), Some(own)),
            None => choice.tie_break = Some(own),
        }
        Some(())
    }

    /// The route between one end and its ancestor at `depth`.
    fn climb(&mut self, side: &Side<W, LANES>, depth: usize) -> Option<u64> {
        if depth + 1 == side.chain.len() {
            return Some(0);
        }
        let (mut choice, distance) = (self.choice(), self.lane(&side.distances[depth]));
        for below in depth + 1..side.chain.len() {
            let so_far = self.lane(&side.distances[below]);
            if so_far <= distance
                && let Some(arc) = self.skeleton.arc_to_depth(side.chain[below], depth as u32)
                && so_far.plus(self.weight(arc, side.slope)) == distance
            {
                self.consider(&mut choice, |this| match side.slope {
                    Slope::Up => Some(this.climb(side, below)? + this.arc(arc, Slope::Up)?),
                    Slope::Down => Some(this.arc(arc, Slope::Down)? + this.climb(side, below)?),
                })?;
            }
        }
        choice.tie_break
    }

    /// The route that an arc stands for: one of its own edges, or the way through a lower triangle.
    fn arc(&mut self, arc: Lower, slope: Slope) -> Option<u64> {
        let (skeleton, inputs) = (self.skeleton, self.inputs);
        let (mut choice, weight) = (self.choice(), self.weight(arc, slope));
        for &edge in skeleton.edges(arc) {
            if inputs.cost(edge) == weight.into()
                && inputs.slope(skeleton, arc, edge) == slope
                && bits::contains(inputs.usable.get(edge), self.channel)
            {
                self.consider(&mut choice, |this| {
                    this.edges.push(edge);
                    Some(inputs.topology.edge(edge).tie_break)
                })?;
            }
        }
        for &Triangle { near, far, .. } in
            self.triangles.below(skeleton, arc).iter().take_while(|triangle| triangle.floor <= weight.into())
        {
            let far = Lower { position: far, ..near };
            let [first, second] = if slope == Slope::Up { [near, far] } else { [far, near] };
            let descent = self.weight(first, Slope::Down);
            if descent <= weight && descent.plus(self.weight(second, Slope::Up)) == weight {
                self.consider(&mut choice, |this| Some(this.arc(first, Slope::Down)? + this.arc(second, Slope::Up)?))?;
            }
        }
        choice.tie_break
    }

    #[inline(always)]
    fn lane(&self, costs: &Costs<W, LANES>) -> W {
        costs.0[self.channel.index() % LANES]
    }

    #[inline(always)]
    fn weight(&self, arc: Lower, slope: Slope) -> W {
        self.lane(&self.layer.weights(self.skeleton.place(arc.tail), slope)[arc.position as usize])
    }
}
