//! Changes to a snapshot. A change of state or of metrics updates what it touches, and any other starts afresh.

use std::sync::Arc;

use super::{Ted, validate};
use crate::topology::Measure;
use crate::view::Touched;
use crate::{Bank, Faults, Link, LinkId, Network, Node, NodeId, Pool};

impl Ted {
    /// Changes one link, or nothing if the result has faults.
    ///
    /// A change of state (labels, `up`, bandwidth, groups), of metrics, of length or of noise touches only that link, and
    /// those in an exclusive set with it. Any other rebuilds the TED.
    pub fn replace_link(&mut self, id: LinkId, link: Link) -> Result<(), Faults> {
        if !have_the_same_fibres(self.link(id), &link) || !self.topology().noise.can_take(&link) {
            return self.rebuild(|network| network.links[id.index()] = link);
        }
        validate::link_state(id, &link)?;
        self.swap_link(id, link);
        Ok(())
    }

    /// For a valid link with the same fibres.
    pub(crate) fn swap_link(&mut self, id: LinkId, link: Link) {
        self.has_label_classes |= has_label_classes(&link);
        self.gaps = self.gaps.with(&link, &self.modes);
        let mut measures: Vec<_> = self.topology().outdated_by(id, &link).collect();
        measures.iter().for_each(|&measure| Arc::make_mut(&mut self.inventory.topology).reweigh(measure, id, &link));
        let has_new_noise = !have_the_same_noise(self.link(id), &link);
        if has_new_noise {
            measures.extend(Arc::make_mut(&mut self.inventory.topology).set_noise(id, &link));
        }
        if has_new_noise || measures.contains(&Measure::Metres) {
            self.forecast = Arc::default();
        }
        *self.inventory.links.get_mut(id.index()) = Arc::new(link);
        self.refresh(Touched { links: vec![(id, None)], measures, pools: Vec::new() });
    }

    /// Changes one node, or nothing if the result has faults.
    ///
    /// A change to what is in use of its pools and add/drop ports takes microseconds. Any other rebuilds the TED.
    pub fn replace_node(&mut self, id: NodeId, node: Node) -> Result<(), Faults> {
        let idle = |node: &Node| {
            let pools = node.pools.iter().map(|pool| Pool { used: 0, ..pool.clone() }).collect();
            let banks = node.banks.iter().map(|bank| (bank.ports.clone(), bank.contention));
            let banks = banks.map(|(ports, contention)| Bank { ports, contention, ..Bank::default() }).collect();
            Node { pools, banks, lit_ports: Vec::new(), ..node.clone() }
        };
        if idle(self.node(id)) != idle(&node) {
            return self.rebuild(|network| network.nodes[id.index()] = node);
        }
        validate::node_state(id, &node)?;
        self.swap_node(id, node);
        Ok(())
    }

    /// For a valid node with the same equipment.
    pub(crate) fn swap_node(&mut self, id: NodeId, node: Node) {
        let mut touched = Touched::default();
        self.touch_node(id, &node, &mut touched);
        *self.inventory.nodes.get_mut(id.index()) = Arc::new(node);
        self.refresh(touched);
    }

    fn touch_node(&self, id: NodeId, node: &Node, touched: &mut Touched) {
        let matters = self.node(id).pools.iter().zip(&node.pools).any(|(old, new)| on_offer(old) != on_offer(new));
        touched.pools.extend(matters.then_some(id));
        if self.node(id).lit_ports != node.lit_ports {
            touched.links.extend(self.limited_by_ports_of(id));
        }
    }

    /// The same TED, with the search tables of `other` if the two differ only by changes of state and metrics.
    ///
    /// A feed changes a clone of its own, which lacks the tables that searches have since built in the one that is served.
    #[must_use]
    pub fn with_tables_of(&self, other: &Self) -> Self {
        let (mut ted, mut touched) = (self.clone(), Touched::default());
        let has_lightpaths = self.overlay.is_some() || other.overlay.is_some();
        let Some(changed) = self.links_changed_since(other).filter(|_| !has_lightpaths) else { return ted };
        for id in changed {
            if !have_the_same_noise(other.link(id), self.link(id)) {
                return ted;
            }
            touched.links.push((id, None));
            for measure in other.topology().outdated_by(id, self.link(id)) {
                touched.measures.extend((!touched.measures.contains(&measure)).then_some(measure));
            }
        }
        for id in self.inventory.nodes.differing(&other.inventory.nodes).map(|index| NodeId(index as u32)) {
            other.touch_node(id, self.node(id), &mut touched);
        }
        ted.views = other.views.clone();
        ted.refresh(touched);
        ted
    }

    /// The links that have been replaced since `earlier`, found without looking at the others.
    ///
    /// `None` if the two do not stem from one TED with the same nodes and links.
    pub fn links_changed_since<'a>(&'a self, earlier: &'a Self) -> Option<impl Iterator<Item = LinkId> + 'a> {
        let changed = self.inventory.links.differing(&earlier.inventory.links).map(|index| LinkId(index as u32));
        Arc::ptr_eq(&self.directory, &earlier.directory).then_some(changed)
    }

    /// The links that may share an exclusive set with a node's add/drop ports.
    pub(super) fn limited_by_ports_of<T>(&self, node: NodeId) -> Vec<(LinkId, Option<T>)> {
        let is_exclusive = self.node(node).restrictions.iter().any(|rule| rule.exclusive);
        self.attachments(node).iter().filter(|_| is_exclusive).map(|at| (at.link, None)).collect()
    }

    fn rebuild(&mut self, change: impl FnOnce(&mut Network)) -> Result<(), Faults> {
        let mut network = self.to_network();
        change(&mut network);
        *self = Self::new(network)?;
        Ok(())
    }

    /// Brings the views up to date. The named lightpaths are no longer all that is lit.
    pub(super) fn refresh(&mut self, mut touched: Touched) {
        self.overlay = None;
        if self.topology().features.restrictions {
            // One lit label can close a port to all others, and in an exclusive set it limits the other ports.
            let own = touched.links.iter().map(|&(link, _)| link);
            let ends = own.clone().flat_map(|link| [self.link(link).from.node, self.link(link).to.node]);
            let exclusive = ends.filter(|&node| self.node(node).restrictions.iter().any(|rule| rule.exclusive));
            let mut links: Vec<_> =
                own.chain(exclusive.flat_map(|node| self.attachments(node)).map(|at| at.link)).collect();
            links.sort_unstable();
            links.dedup();
            touched.links = links.into_iter().map(|link| (link, None)).collect();
        }
        self.views.refresh(&self.inventory, &touched);
    }
}

/// How many of a pool's converters one path could take.
pub(super) fn on_offer(pool: &Pool) -> u32 {
    pool.free().min(2)
}

pub(super) fn has_label_classes(link: &Link) -> bool {
    let mut spectra = link.fibres.iter().flat_map(|fibre| [&fibre.forward, &fibre.reverse]);
    spectra.any(|spectrum| spectrum.by_priority.is_some() || spectrum.shared_backup.is_some())
}

fn have_the_same_noise(old: &Link, new: &Link) -> bool {
    old.noises()
        .into_iter()
        .zip(new.noises())
        .all(|(old, new)| old.map(Arc::as_ptr) == new.map(Arc::as_ptr) || old == new)
}

fn have_the_same_fibres(old: &Link, new: &Link) -> bool {
    (&old.from, &old.to, &old.band, old.reverse.is_some()) == (&new.from, &new.to, &new.band, new.reverse.is_some())
        && old.fibres.iter().map(|fibre| fibre.component).eq(new.fibres.iter().map(|fibre| fibre.component))
}
