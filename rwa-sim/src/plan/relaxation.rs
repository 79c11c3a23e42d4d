//! The linear relaxation of planning: the least load on the busiest fibre, if flows may split freely over routes.
//!
//! Give each edge a toll. Any plan pays at least each flow times the toll of its cheapest route, and at most the span
//! times the tolls of all fibres. So the ratio of the two is a lower bound, whatever the tolls, and any split routing is
//! an upper one. The method of multipliers (Hestenes, 1969) drives the two together, over routes that are added as
//! they become the cheapest.
//!
//! It only adds, multiplies and divides, which give the same bits on every machine.

use rayon::prelude::*;
use rwa_core::NodeId;

use crate::graph::Graph;

/// Tolls are whole numbers, so the lower bound has no rounding error. This is the average one.
const MEAN_TOLL: f64 = 1e9;
/// How far a multiplier moves for a load that is off by the whole bound.
const STIFFNESS: f64 = 10.0;
/// How often the flows are evened out before the multipliers move.
const SWEEPS: usize = 3;

/// What the paths from one node to another take on each of their links.
#[derive(Debug, Clone, Copy)]
pub(super) struct Flow {
    pub from: NodeId,
    pub to: NodeId,
    pub slices: u64,
}

/// A part of a flow, on the edges of a route that have fibres.
struct Share {
    edges: Vec<usize>,
    slices: f64,
}

pub(super) struct Relaxation<'a> {
    graph: &'a Graph,
    fibres: &'a [u64],
    /// In the order of their sources.
    flows: &'a [Flow],
    shares: Vec<Vec<Share>>,
    /// For each edge, the load on one of its fibres.
    loads: Vec<f64>,
    /// For each edge, the toll of all its fibres together. Their mean is 1.
    multipliers: Vec<f64>,
    /// The best lower bound, and the multipliers that gave it.
    lower: (f64, Vec<f64>),
    proven: u64,
    upper: f64,
}

impl<'a> Relaxation<'a> {
    /// An edge without `fibres` carries any load.
    pub fn new(graph: &'a Graph, fibres: &'a [u64], flows: &'a [Flow]) -> Self {
        let (shares, loads) = (flows.iter().map(|_| Vec::new()).collect(), vec![0.0; fibres.len()]);
        let multipliers: Vec<_> = fibres.iter().map(|&fibres| fibres.min(1) as f64).collect();
        let lower = (0.0, multipliers.clone());
        Self { graph, fibres, flows, shares, loads, multipliers, lower, proven: 0, upper: f64::MAX }
    }

    /// The optimum, rounded up, is at least this.
    pub fn lower(&self) -> u64 {
        self.proven
    }

    /// And at most this.
    pub fn upper(&self) -> u64 {
        (self.upper - 1e-6).ceil() as u64
    }

    pub fn scarcity(&self) -> &[f64] {
        &self.lower.1
    }

    /// For each flow, the fewest edges with fibres that it must take.
    pub fn fewest_hops(&self) -> Vec<u64> {
        let tolls: Vec<_> = self.fibres.iter().map(|&fibres| fibres.min(1)).collect();
        self.cheapest(&tolls).iter().map(|edges| edges.len() as u64).collect()
    }

    pub fn improve(&mut self) {
        self.add_cheapest_routes();
        self.upper = self.loads.iter().copied().fold(0.0, f64::max).min(self.upper);
        let stiffness = STIFFNESS / self.lower.0.max(f64::EPSILON);
        (0..SWEEPS).for_each(|_| self.even_out(stiffness));
        let level = self.level(stiffness);
        for edge in (0..self.fibres.len()).filter(|&edge| self.fibres[edge] > 0) {
            self.multipliers[edge] = (self.multipliers[edge] + stiffness * self.loads[edge] - level).max(0.0);
        }
    }

    fn cheapest(&self, tolls: &[u64]) -> Vec<Vec<usize>> {
        let of_source = |flows: &[Flow]| {
            let tree = self.graph.tree(flows[0].from, None, |edge| Some(tolls[edge]));
            let route = |to| tree.edges_back(self.graph, to).filter(|&edge| self.fibres[edge] > 0).collect();
            flows.iter().map(|flow| route(flow.to)).collect::<Vec<_>>()
        };
        self.flows.par_chunk_by(|one, other| one.from == other.from).flat_map_iter(of_source).collect()
    }

    fn add_cheapest_routes(&mut self) {
        let toll =
            |(&multiplier, &fibres)| ((MEAN_TOLL * multiplier) as u64).checked_div(fibres).map_or(0, |it| it + 1);
        let tolls: Vec<u64> = self.multipliers.iter().zip(self.fibres).map(toll).collect();
        let (routes, mut paid) = (self.cheapest(&tolls), 0);
        for ((flow, shares), edges) in self.flows.iter().zip(&mut self.shares).zip(routes) {
            paid += u128::from(flow.slices) * edges.iter().map(|&edge| u128::from(tolls[edge])).sum::<u128>();
            if shares.iter().all(|share| share.edges != edges) {
                let slices = if shares.is_empty() { flow.slices as f64 } else { 0.0 };
                edges.iter().for_each(|&edge| self.loads[edge] += slices / self.fibres[edge] as f64);
                shares.push(Share { edges, slices });
            }
        }
        let on_offer = tolls.iter().zip(self.fibres).map(|(&toll, &fibres)| u128::from(toll * fibres)).sum::<u128>();
        self.proven = self.proven.max(paid.div_ceil(on_offer.max(1)) as u64);
        let bound = paid as f64 / on_offer.max(1) as f64;
        if bound > self.lower.0 {
            self.lower = (bound, self.multipliers.clone());
        }
    }

    /// What to take off each multiplier after its step, so that their mean is 1 again.
    fn level(&self, stiffness: f64) -> f64 {
        let counted = (0..self.fibres.len()).filter(|&edge| self.fibres[edge] > 0);
        let mut stepped: Vec<_> = counted.map(|edge| self.multipliers[edge] + stiffness * self.loads[edge]).collect();
        stepped.sort_unstable_by(|one, other| other.total_cmp(one));
        let (mut surplus, mut level) = (-(stepped.len() as f64), 0.0);
        for (&value, count) in stepped.iter().zip(1..) {
            surplus += value;
            if value > surplus / f64::from(count) {
                level = surplus / f64::from(count);
            }
        }
        level
    }

    /// Shifts each flow towards its cheapest route, by one Newton step.
    fn even_out(&mut self, stiffness: f64) {
        let (level, Self { fibres, multipliers, loads, shares, .. }) = (self.level(stiffness), self);
        let price = |share: &Share, loads: &[f64]| -> f64 {
            // Among routes without tolls the shortest is best.
            let toll = |edge: usize| (multipliers[edge] + stiffness * loads[edge] - level).max(0.0) + 1e-6;
            share.edges.iter().map(|&edge| toll(edge) / fibres[edge] as f64).sum()
        };
        let curvature = |one: &Share, other: &Share| -> f64 {
            let own = one.edges.iter().filter(|edge| !other.edges.contains(edge));
            own.map(|&edge| stiffness / (fibres[edge] * fibres[edge]) as f64).sum()
        };
        for shares in shares.iter_mut().filter(|shares| shares.len() > 1) {
            let prices = shares.iter().map(|share| price(share, loads)).enumerate();
            let cheapest = prices.min_by(|one, other| one.1.total_cmp(&other.1)).map_or(0, |(index, _)| index);
            let mut best = shares.swap_remove(cheapest);
            for share in shares.iter_mut() {
                let curvature = (curvature(share, &best) + curvature(&best, share)).max(f64::MIN_POSITIVE);
                let shift = ((price(share, loads) - price(&best, loads)) / curvature).clamp(0.0, share.slices);
                for (share, shift) in [(share, -shift), (&mut best, shift)] {
                    share.slices += shift;
                    share.edges.iter().for_each(|&edge| loads[edge] += shift / fibres[edge] as f64);
                }
            }
            shares.push(best);
            shares.retain(|share| share.slices > 0.0);
        }
    }
}
