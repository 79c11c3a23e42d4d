//! The little that bounds know of a network's state.

use crate::NodeId;
use crate::rules::Rules;
use crate::topology::EdgeId;

/// Which edges have any channel, and which nodes can regenerate.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Openings {
    /// By edge.
    pub edges: Vec<bool>,
    /// By node, the least that it costs.
    pub regeneration: Vec<Option<u64>>,
}

/// One part of [`Openings`].
#[derive(Debug, Clone, Copy)]
pub(crate) enum Opening {
    Edge(EdgeId),
    Regenerator(NodeId, u64),
}

impl Openings {
    pub fn new(rules: &Rules, is_open: impl FnMut(EdgeId) -> bool) -> Self {
        let topology = &rules.inventory.topology;
        Self {
            edges: topology.edge_ids().map(is_open).collect(),
            regeneration: topology.node_ids().map(|node| rules.regeneration_cost(node)).collect(),
        }
    }

    pub(super) fn has(&self, opening: Opening) -> bool {
        match opening {
            Opening::Edge(edge) => self.edges[edge.index()],
            Opening::Regenerator(node, _) => self.regeneration[node.index()].is_some(),
        }
    }

    pub(super) fn add(&mut self, opening: Opening) {
        match opening {
            Opening::Edge(edge) => self.edges[edge.index()] = true,
            Opening::Regenerator(node, cost) => self.regeneration[node.index()] = Some(cost),
        }
    }
}
