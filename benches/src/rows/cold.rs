//! Requests for which the TED has cached nothing: neither of their endpoints has been asked for.

use std::cell::RefCell;

use anyhow::Result;
use rand::SeedableRng;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rwa_core::{Engine, Faults, Method, Network, NodeId, Request, Ted};

use super::Bench;
use super::engines::{OVER_DIJKSTRA, OVER_LAYERED, compute, dijkstra, ensure_valid, layered};
use crate::timing::Contender;
use crate::workload::{Equipment, Fill};

/// Nodes 0 and 1 warm the tables that all requests share, and are in no timed request.
const RESERVED: u32 = 2;
const BATCHES: usize = 16;

/// A first request across the largest network takes milliseconds.
const MAX_BATCH: usize = 250;

/// Batches of requests, each for a fresh TED, in which no node comes twice.
pub struct FirstRequests {
    network: Network,
    warming: Request,
    requests: Vec<Request>,
    /// The TED of the current batch.
    ted: RefCell<Ted>,
}

impl FirstRequests {
    /// The requests are like `model`, but for their ends.
    pub fn new(ted: &Ted, model: &Request) -> Self {
        let between = |source, destination| {
            let mut request = model.clone();
            (request.source, request.destination) = (NodeId(source).into(), NodeId(destination).into());
            request
        };
        let mut rng = SmallRng::seed_from_u64(3);
        let (mut nodes, mut requests) = (Vec::from_iter(RESERVED..ted.nodes().len() as u32), Vec::new());
        for _ in 0..BATCHES {
            nodes.shuffle(&mut rng);
            requests.extend(nodes.chunks_exact(2).take(MAX_BATCH).map(|ends| between(ends[0], ends[1])));
        }
        Self { network: ted.to_network(), warming: between(0, 1), requests, ted: RefCell::new(ted.clone()) }
    }

    pub fn requests(&self) -> &[Request] {
        &self.requests
    }

    fn fresh(&self) -> Result<Ted, Faults> {
        let ted = Ted::new(self.network.clone())?;
        ted.prepare();
        // With or without a path, it builds the views.
        let _ = Engine::default().compute(&ted, &self.warming);
        Ok(ted)
    }

    pub fn contender(&self, name: &'static str) -> Result<Contender<'_>> {
        let batch = self.requests.len() / BATCHES;
        ensure_valid(&self.fresh()?, &self.requests[..batch])?;
        let contender =
            Contender::new(name, &self.requests, |request| compute(Method::Fast, &self.ted.borrow(), request));
        Ok(contender
            .heavy_tailed(batch)
            .renewed_every(batch, || drop(self.ted.replace(self.fresh().expect("it was valid before")))))
    }
}

pub fn plain(bench: &mut Bench, nodes: usize) -> Result<()> {
    let workload = bench.workload(nodes, Equipment::Plain, Fill::Traffic)?;
    let first = FirstRequests::new(&workload.ted, &workload.requests[0]);
    let (ted, requests) = (&workload.ted, first.requests());
    let contenders = [first.contender("fast")?, layered(ted, requests), dijkstra("Dijkstra", ted, requests)];
    let [fast, layered, dijkstra] = bench.race(&workload, contenders);
    bench.figure(OVER_LAYERED, layered.mean / fast.mean, "x", None);
    bench.figure(OVER_DIJKSTRA, dijkstra.mean / fast.mean, "x", None);
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::topology::Topology;
    use crate::workload::Workload;

    #[test]
    fn a_batch_names_no_node_twice_nor_one_that_warmed_its_ted() {
        let Workload { ted, requests } = Workload::new(&Topology::mesh(31), Equipment::Plain, Fill::Empty).unwrap();
        let first = FirstRequests::new(&ted, &requests[0]);
        for batch in first.requests.chunks(first.requests.len() / BATCHES) {
            let ends = batch.iter().chain([&first.warming]).flat_map(|one| [one.source.node, one.destination.node]);
            assert_eq!(ends.collect::<HashSet<_>>().len(), 30);
        }
    }
}
