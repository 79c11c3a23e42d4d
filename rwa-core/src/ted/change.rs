//! Changes to a snapshot. A change of state updates the tables that it touches, and any other starts afresh.

use std::sync::Arc;

use super::validate;
use crate::{Attributes, Direction, Faults, Link, LinkId, Metric, Network, Node, NodeId, Pool, Ted};

impl Ted {
    /// Changes one link, or nothing if the result has faults.
    ///
    /// A change of state (labels, `up`, bandwidth, groups) takes microseconds. Any other rebuilds the TED.
    pub fn replace_link(&mut self, id: LinkId, link: Link) -> Result<(), Faults> {
        if !differ_only_in_state(self.link(id), &link) {
            return self.rebuild(|network| network.links[id.index()] = link);
        }
        validate::link_state(id, &link)?;
        self.has_label_classes |= has_label_classes(&link);
        *self.links.get_mut(id.index()) = Arc::new(link);
        self.refresh([id], &[]);
        Ok(())
    }

    /// Changes one node, or nothing if the result has faults.
    ///
    /// A change to the `used` of its pools takes microseconds. Any other rebuilds the TED.
    pub fn replace_node(&mut self, id: NodeId, node: Node) -> Result<(), Faults> {
        let idle = |node: &Node| {
            let pools = node.pools.iter().map(|pool| Pool { used: 0, ..pool.clone() }).collect();
            Node { pools, ..node.clone() }
        };
        if idle(self.node(id)) != idle(&node) {
            return self.rebuild(|network| network.nodes[id.index()] = node);
        }
        validate::node_state(id, &node)?;
        *self.nodes.get_mut(id.index()) = Arc::new(node);
        self.refresh([], &[id]);
        Ok(())
    }

    fn rebuild(&mut self, change: impl FnOnce(&mut Network)) -> Result<(), Faults> {
        let mut network = self.to_network();
        change(&mut network);
        let rebuilt = Self::new(network)?;
        rebuilt.topology.inherit(&self.topology);
        *self = rebuilt;
        Ok(())
    }

    /// Brings the views up to date with the state of `links` and of the pools of `nodes`.
    pub(super) fn refresh(&mut self, links: impl IntoIterator<Item = LinkId>, nodes: &[NodeId]) {
        let topology = self.topology();
        let mut strands = Vec::new();
        for id in links {
            strands.extend(topology.strands_of_link(id));
            if topology.features.restrictions {
                // In an exclusive set, what is lit on one port limits the others.
                let ends = [self.link(id).from.node, self.link(id).to.node].into_iter();
                for node in ends.filter(|&node| self.node(node).restrictions.iter().any(|rule| rule.exclusive)) {
                    strands.extend(topology.incoming(node).chain(topology.outgoing(node).iter().copied()));
                }
            }
        }
        strands.sort_unstable();
        strands.dedup();
        self.views = std::mem::take(&mut self.views).refreshed(self, &strands, nodes);
    }
}

pub(super) fn has_label_classes(link: &Link) -> bool {
    let mut spectra = link.fibres.iter().flat_map(|fibre| [&fibre.forward, &fibre.reverse]);
    spectra.any(|spectrum| spectrum.by_priority.is_some() || spectrum.shared_backup.is_some())
}

fn differ_only_in_state(old: &Link, new: &Link) -> bool {
    let measures = |attributes: &Attributes| (Metric::ALL.map(|metric| attributes.metric(metric)), attributes.length);
    let same_measures = |direction| old.attributes(direction).map(measures) == new.attributes(direction).map(measures);
    (&old.from, &old.to, &old.band) == (&new.from, &new.to, &new.band)
        && Direction::BOTH.into_iter().all(same_measures)
        && old.fibres.iter().map(|fibre| fibre.component).eq(new.fibres.iter().map(|fibre| fibre.component))
}
