//! Finds the link of the base that an advertisement speaks of.

use std::collections::HashMap;
use std::net::IpAddr;

use rwa_core::{Direction, Network, NodeId, Port};

use super::halves::Half;

/// A link of the base, and the way along it that leaves some node.
pub(super) type Way = (usize, Direction);

pub(super) struct BaseLinks<'a> {
    base: &'a Network,
    by_port: HashMap<(NodeId, Port), Way>,
    by_address: HashMap<(NodeId, IpAddr), Way>,
    by_nodes: HashMap<(NodeId, NodeId), Vec<Way>>,
}

impl<'a> BaseLinks<'a> {
    pub fn new(base: &'a Network) -> Self {
        let (by_port, by_address, by_nodes) = Default::default();
        let mut links = Self { base, by_port, by_address, by_nodes };
        for (index, link) in base.links.iter().enumerate() {
            for direction in Direction::BOTH {
                let (tail, way) = (link.tail(direction), (index, direction));
                links.by_port.insert((tail.node, tail.interface.port), way);
                links.by_address.extend(tail.interface.address.map(|address| ((tail.node, address), way)));
                links.by_nodes.entry((tail.node, link.head(direction).node)).or_default().push(way);
            }
        }
        links
    }

    /// The link that leaves `node` with the half's address or link local identifier, and reaches `far`.
    pub fn named_by(&self, half: &Half, node: NodeId, far: Option<NodeId>) -> Option<Way> {
        let local = &half.link.ends.local;
        let by_address = local.addresses.iter().filter_map(|&address| self.by_address.get(&(node, address)));
        let by_port = local.id.and_then(|id| self.by_port.get(&(node, Port(id))));
        by_address.chain(by_port).copied().find(|&way| far.is_none_or(|far| self.far_node(way) == far))
    }

    /// The one link between two nodes, if the base gives it no address that would tell otherwise.
    pub fn sole_between(&self, node: NodeId, far: NodeId) -> Option<Way> {
        let &[way] = self.by_nodes.get(&(node, far))?.as_slice() else { return None };
        self.base.links[way.0].from.interface.address.is_none().then_some(way)
    }

    pub fn far_node(&self, (index, direction): Way) -> NodeId {
        self.base.links[index].head(direction).node
    }
}
