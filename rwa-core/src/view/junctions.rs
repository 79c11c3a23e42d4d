//! The nodes where a search must remember the edge by which it leaves. Any other node is one vertex.

use std::sync::{Arc, OnceLock};

use super::Touched;
use crate::NodeId;
use crate::chunked::Chunked;
use crate::inventory::Inventory;
use crate::rules::{Rules, Turn};
use crate::topology::EdgeId;

#[derive(Debug, Clone)]
pub(super) struct Junctions {
    is_junction: Arc<[bool]>,
    /// By outgoing edge, worked out on first use.
    turns: Chunked<OnceLock<Arc<[Turn]>>>,
}

impl Junctions {
    pub fn new(rules: &Rules) -> Option<Self> {
        let topology = &rules.inventory.topology;
        let is_junction: Arc<[bool]> = topology.node_ids().map(|node| rules.is_junction(node)).collect();
        let turns = || topology.edge_ids().map(|_| OnceLock::new()).collect();
        is_junction.contains(&true).then(|| Self { is_junction, turns: turns() })
    }

    #[inline]
    pub fn contains(&self, node: NodeId) -> bool {
        self.is_junction[node.index()]
    }

    #[inline(always)]
    pub fn turns(&self, onto: EdgeId, work_out: impl FnOnce() -> Vec<Turn>) -> &[Turn] {
        self.turns[onto.index()].get_or_init(|| work_out().into())
    }

    /// Forgets the turns that a change may have outdated, and says whether there are any.
    pub fn refresh(&mut self, inventory: &Inventory, touched: &Touched) -> bool {
        let links = if inventory.topology.features.restrictions { &touched.links[..] } else { &[] };
        let ends = links.iter().map(|&(link, _)| inventory.link(link)).flat_map(|link| [link.from.node, link.to.node]);
        let depend_on_use = |&node: &NodeId| {
            inventory.node(node).restrictions.iter().any(|rule| rule.matrix.is_some() && rule.depends_on_use())
        };
        let mut any = false;
        for node in ends.filter(depend_on_use).chain(touched.pools.iter().copied()) {
            for onto in inventory.topology.outgoing(node).iter().filter(|_| self.is_junction[node.index()]) {
                (*self.turns.get_mut(onto.index()), any) = (OnceLock::new(), true);
            }
        }
        any
    }
}
