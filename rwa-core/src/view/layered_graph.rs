//! The graph that the `layered` method searches.

use petgraph::graph::{DiGraph, NodeIndex};

use super::View;
use crate::inventory::Inventory;
use crate::rules::Turn;
use crate::topology::{Edge, EdgeId};

/// A vertex for each node, and then for each edge that leaves a node with equipment. Its arcs run against the edges.
pub(crate) type LayeredGraph = DiGraph<(), LayeredArc>;

#[derive(Debug)]
pub(crate) struct LayeredArc {
    pub edge: EdgeId,
    /// The turn off the edge, at a node with equipment.
    pub turn: Option<Turn>,
}

pub(super) fn build(inventory: &Inventory, view: &View) -> LayeredGraph {
    let (topology, rules, mut graph) = (&inventory.topology, view.rules(inventory), DiGraph::new());
    // Even a full matrix keeps a walk from turning back, which saves searching again.
    let has_turns = |node| view.is_junction(node) || view.has_junctions() && !inventory.node(node).matrices.is_empty();
    let vertex_before = |edge: EdgeId| {
        let tail = topology.edge(edge).tail;
        NodeIndex::new(if has_turns(tail) { topology.node_count() + edge.index() } else { tail.index() })
    };
    (0..view.vertex_count(topology)).for_each(|_| _ = graph.add_node(()));
    for edge in topology.edge_ids() {
        let Edge { tail, head, .. } = *topology.edge(edge);
        // No arc leads to the own vertex of a node with turns, so only a path that ends there uses these.
        graph.add_edge(NodeIndex::new(head.index()), vertex_before(edge), LayeredArc { edge, turn: None });
        for turn in if has_turns(tail) { rules.turns(edge) } else { Vec::new() } {
            for from in topology.incoming(tail).filter(|&from| turn.starts_on(from)) {
                graph.add_edge(
                    vertex_before(edge),
                    vertex_before(from),
                    LayeredArc { edge: from, turn: Some(turn.clone()) },
                );
            }
        }
    }
    graph
}
