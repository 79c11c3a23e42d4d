//! Requests that arrive at random, hold their path for a while, and leave.

mod policy;
mod shortest_paths;
mod statistics;
mod traffic;

use std::collections::BTreeMap;

use policy::Controller;
pub use policy::Policy;
use rayon::prelude::*;
use rwa_core::{NodeId, Request, Route, Ted};
pub use shortest_paths::PathOrder;
use shortest_paths::ShortestPaths;
pub use statistics::{Estimate, Summary, Tally};
use traffic::Arrivals;
pub use traffic::{Erlang, Holding, Sizes, Traffic};

/// Why a simulation cannot run.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SimulationError {
    /// No two nodes could exchange traffic.
    #[error("the TED has no links")]
    NoLinks,
    /// The traffic has no size to draw.
    #[error("the list of rates or widths is empty")]
    NoSizes,
    /// The load is zero, negative or not finite.
    #[error("a load must be a number above zero")]
    Load,
    /// The summary of [`Policy::Summary`] is of another network.
    #[error("the summary does not have the nodes and links of the TED")]
    ForeignSummary,
}

/// One policy under one kind of traffic, ready to run at any load and seed.
#[derive(Debug)]
pub struct Simulation<'a> {
    ted: &'a Ted,
    traffic: &'a Traffic,
    policy: &'a Policy,
    endpoints: Vec<NodeId>,
    /// Shared by all runs.
    paths: Option<ShortestPaths>,
}

/// The end of one run.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Outcome {
    /// What was offered and blocked after the warm-up.
    pub tally: Tally,
    /// The TED once every path has left again.
    pub drained: Ted,
}

impl<'a> Simulation<'a> {
    /// What is lit on `ted` stays lit throughout.
    pub fn new(ted: &'a Ted, traffic: &'a Traffic, policy: &'a Policy) -> Result<Self, SimulationError> {
        let endpoints = traffic::endpoints(ted);
        if endpoints.len() < 2 {
            return Err(SimulationError::NoLinks);
        }
        if traffic.sizes.is_empty() {
            return Err(SimulationError::NoSizes);
        }
        let paths = match policy {
            Policy::ShortestPaths { count, order } => Some(ShortestPaths::new(ted, count.get(), *order)),
            Policy::Summary(summary) if !policy::has_same_links(ted, summary) => {
                return Err(SimulationError::ForeignSummary);
            }
            _ => None,
        };
        Ok(Self { ted, traffic, policy, endpoints, paths })
    }

    /// One run. A seed gives the same requests under every policy.
    ///
    /// `observe` sees each request, warm-up included, with its route if it has one and the TED before that is lit.
    pub fn run(
        &self,
        load: Erlang,
        seed: u64,
        mut observe: impl FnMut(&Ted, &Request, Option<&Route>),
    ) -> Result<Outcome, SimulationError> {
        let arrivals = Arrivals::new(self.ted, self.traffic, &self.endpoints, load, seed)?;
        let mut controller = Controller::new(self.ted, self.policy, self.paths.as_ref());
        let mut tally = Tally::default();
        // Times are not negative, so their bits are in the same order.
        let mut departures = BTreeMap::new();
        for (index, arrival) in (0..self.traffic.warm_up.saturating_add(self.traffic.requests)).zip(arrivals) {
            while let Some(next) = departures.first_entry().filter(|next| next.key() < &(arrival.time.to_bits(), 0)) {
                controller.tear_down(&next.remove());
            }
            let answer = controller.route(arrival.request.clone());
            observe(controller.ted(), &arrival.request, answer.as_ref().ok().map(|lsp| &lsp.route));
            if index >= self.traffic.warm_up {
                let blocker = answer.as_ref().err().map(|&failure| controller.blame(&arrival.request, failure));
                tally.count(arrival.bandwidth, blocker);
            }
            if let Ok(lsp) = answer {
                controller.set_up(&lsp);
                departures.insert(((arrival.time + arrival.holding).to_bits(), index), lsp);
            }
        }
        departures.values().for_each(|lsp| controller.tear_down(lsp));
        Ok(Outcome { tally, drained: controller.ted().clone() })
    }

    /// One run for each seed, in parallel. `progress` is called once for each request.
    pub fn measure(&self, load: Erlang, seeds: &[u64], progress: impl Fn() + Sync) -> Result<Summary, SimulationError> {
        let tallies = seeds.par_iter().map(|&seed| Ok(self.run(load, seed, |_, _, _| progress())?.tally));
        Ok(Summary::of(&tallies.collect::<Result<Vec<_>, _>>()?))
    }
}
