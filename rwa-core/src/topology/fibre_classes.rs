//! Which fibres of a bundle a search need not tell apart.

use std::collections::HashMap;

use crate::{Direction, FibreId, Link, Network, Node, Port};

/// The fibres of a link, grouped so that the ways across the nodes at both ends are the same within each group.
///
/// Restrictions that hold whatever the way play no part: they only take labels from their own fibre.
pub(super) fn fibre_classes(network: &Network, link: &Link) -> Vec<Vec<FibreId>> {
    if link.fibres.len() == 1 {
        return vec![vec![FibreId(0)]];
    }
    let mut classes: Vec<Vec<FibreId>> = Vec::new();
    let mut positions = HashMap::new();
    for fibre in (0..=u16::MAX).take(link.fibres.len()).map(FibreId) {
        let ends = Direction::BOTH.map(|way| (&network.nodes[link.tail(way).node.index()], link.ports(fibre, way)));
        let alone = ends.iter().any(|&(node, ports)| turns_depend_on_use(node, ports)).then_some(fibre);
        let treatment: Vec<_> = ends.iter().flat_map(|&(node, ports)| memberships(node, ports)).collect();
        let position = *positions.entry((alone, treatment)).or_insert(classes.len());
        classes.resize_with(classes.len().max(position + 1), Vec::new);
        classes[position].push(fibre);
    }
    classes
}

/// Whether each port set that bears on a way across the node names a fibre.
fn memberships(node: &Node, ports: [Port; 2]) -> impl Iterator<Item = bool> {
    let pairs = node.matrices.iter().flat_map(|matrix| &matrix.pairs).flat_map(|pair| [&pair.inputs, &pair.outputs]);
    let rules = node.restrictions.iter().filter(|rule| rule.matrix.is_some() || rule.exclusive).map(|rule| &rule.ports);
    let pools = node.pools.iter().flat_map(|pool| [&pool.in_ports, &pool.out_ports]).flatten();
    pairs.chain(rules).chain(pools).map(move |set| set.names(ports))
}

fn turns_depend_on_use(node: &Node, ports: [Port; 2]) -> bool {
    node.restrictions.iter().any(|rule| rule.matrix.is_some() && rule.depends_on_use() && rule.ports.names(ports))
}
