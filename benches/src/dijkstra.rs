//! The baseline that ignores wavelengths.

use petgraph::graph::{NodeIndex, UnGraph};
use rwa_core::{Cost, Request, Ted};

/// petgraph's Dijkstra on the TE metric. It stops at the destination and builds no path.
#[derive(Debug)]
pub struct Dijkstra(UnGraph<(), u32>);

impl Dijkstra {
    pub fn new(ted: &Ted) -> Self {
        Self(UnGraph::from_edges(
            ted.links().map(|(_, link)| (link.from.node.0, link.to.node.0, link.forward.te_metric)),
        ))
    }

    pub fn cost(&self, request: &Request) -> Option<Cost> {
        let [source, goal] = [&request.source, &request.destination].map(|end| NodeIndex::new(end.node.index()));
        let costs = petgraph::algo::dijkstra(&self.0, source, Some(goal), |edge| *edge.weight());
        costs.get(&goal).map(|&cost| Cost(cost.into()))
    }
}

#[cfg(test)]
mod tests {
    use rwa_core::Engine;

    use super::*;
    use crate::topology::Topology;
    use crate::workload::{Equipment, Fill, Workload};

    #[test]
    fn it_finds_the_engines_cost_on_an_empty_network() {
        let Workload { ted, requests } = Workload::new(&Topology::mesh(50), Equipment::Plain, Fill::Empty).unwrap();
        let dijkstra = Dijkstra::new(&ted);
        for request in &requests[..100] {
            assert_eq!(dijkstra.cost(request), Some(Engine::default().compute(&ted, request).unwrap().cost));
        }
    }
}
