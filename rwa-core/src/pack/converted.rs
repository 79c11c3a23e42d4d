//! Placements on routes with converters. Each stretch between two of them gets a channel of its own.

use super::candidates::Reading;
use super::offer::{Offer, shortlist};
use super::outlook::Outlook;
use crate::bounds::End;
use crate::problem::{Bans, Problem, Tolls, Walk};
use crate::score::Rank;
use crate::search::{self, Steering};
use crate::work::Work;

/// At an average node, a pool's last converter costs as much as this many average edges. An earlier one costs that
/// over the number of paths that the pool can still serve.
const SCARCITY: f32 = 32.0;
/// Prices are rounded to whole costs, of which the average edge gets at least this many.
const LEAST_MEAN_COST: f32 = 32.0;
/// A search at the prices of the moment is given up after so many steps.
const MAX_STEPS: u64 = 500_000;

/// The prices of edges and converters, and their rate of exchange with the request's metric, in which pools state their cost.
pub(super) struct Prices<'a> {
    of_edges: &'a [f32],
    /// By node.
    tolls: Vec<Tolls>,
    costs_per_price: f32,
}

impl<'a> Prices<'a> {
    pub fn new(of_edges: &'a [f32], problem: &Problem) -> Self {
        let mean = of_edges.iter().sum::<f32>() / of_edges.len() as f32;
        let mean_cost =
            problem.topology.edge_ids().map(|edge| problem.cost(edge) as f32).sum::<f32>() / of_edges.len() as f32;
        let mean_cost = mean_cost.max(LEAST_MEAN_COST);
        let (forecast, streams) = (problem.ted.forecast(), problem.view.signal.streams.count());
        let tolls = problem.ted.nodes().map(|(id, node)| {
            let last = SCARCITY * mean_cost * forecast.transit(id).sqrt();
            node.pools.iter().map(|pool| (last / (pool.free() / streams).max(1) as f32) as u32).collect()
        });
        Self { of_edges, tolls: tolls.collect(), costs_per_price: mean_cost / mean }
    }

    /// The walk of least price, if it is quick to find.
    pub fn cheapest_walk(&self, reading: &Reading, work: &mut Work) -> Option<Walk> {
        let Problem { ted, request, variant, view, .. } = reading.problem;
        let scale = reading.weight * self.costs_per_price;
        let costs: Vec<_> = self.of_edges.iter().map(|price| (price * scale).round() as u32).collect();
        let priced = Problem::new(ted, request, *variant, view, Bans::NONE).with_costs(&costs).with_tolls(&self.tolls);
        let bounds = priced.own_bounds(End::Source);
        let steering = Steering { bounds: Some(&bounds), ..Steering::default() };
        work.attempt(MAX_STEPS, |work| search::best_steered_walk(&priced, steering, Rank::LAST, work)).0?
    }

    /// Gives each stretch of a walk its best channel, and says what that costs with the converters.
    pub fn place(&self, walk: &mut Walk, reading: &Reading, is_flexi: bool, outlook: &mut Outlook) -> Option<f32> {
        let (problem, mut total) = (reading.problem, 0.0);
        for (range, channels) in problem.segments(&walk.steps) {
            let edges = walk.steps[range.clone()].iter().map(|step| step.edge).collect();
            let mut offers = vec![Offer::new(edges, &channels, reading, self.of_edges, is_flexi)];
            shortlist(&mut offers, is_flexi);
            offers.first_mut()?.charge(outlook);
            let (channel, cost) = offers[0].best();
            walk.steps[range].iter_mut().for_each(|step| step.channel = channel);
            total += cost;
        }
        for step in &walk.steps {
            let node = problem.topology.edge(step.edge).tail;
            let (pools, tolls) = (&problem.ted.node(node).pools, &self.tolls[node.index()]);
            let costs = step.pools.iter().flatten().map(|id| pools[id.index()].cost as f32 + tolls[id.index()] as f32);
            total += costs.sum::<f32>() / self.costs_per_price;
        }
        // Two stretches may have chosen the same channel where they must differ.
        (0..walk.steps.len()).all(|index| problem.allows_step(&walk.steps, index)).then_some(total)
    }
}
