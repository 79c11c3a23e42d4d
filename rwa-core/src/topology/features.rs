//! Which rules a network can trigger at all, so that simple networks pay nothing for the rest.

use gmpls::Layer;

use crate::rules::descriptors;
use crate::{Network, Node};

#[derive(Debug)]
pub(crate) struct Features {
    /// The layer of every link end, if none has a descriptor and all default to the same.
    pub uniform_layer: Option<Layer>,
    pub matrices: bool,
    pub restrictions: bool,
    pub slot_granularities: bool,
    pub pools: bool,
    pub regenerators: bool,
    pub unlabelled_links: bool,
    /// For each node, whether links with and without a grid meet there.
    pub borders: Vec<bool>,
}

impl Features {
    pub fn of(network: &Network) -> Self {
        let mut layers = network.links.iter().map(|link| {
            let defaults = link.from.descriptors.is_empty() && link.to.descriptors.is_empty();
            defaults.then(|| descriptors(link, &link.from)[0].layer)
        });
        let mut kinds = vec![[false; 2]; network.nodes.len()];
        for link in &network.links {
            for end in [&link.from, &link.to] {
                kinds[end.node.index()][usize::from(link.band.is_some())] = true;
            }
        }
        let any = |has: fn(&Node) -> bool| network.nodes.iter().any(has);
        Self {
            uniform_layer: layers.next().flatten().filter(|&first| layers.all(|layer| layer == Some(first))),
            matrices: any(|node| !node.matrices.is_empty()),
            restrictions: any(|node| !node.restrictions.is_empty()),
            slot_granularities: any(|node| node.restrictions.iter().any(|rule| rule.slots.is_some())),
            pools: any(|node| !node.pools.is_empty()),
            regenerators: any(|node| node.pools.iter().any(|pool| pool.regenerator)),
            unlabelled_links: network.links.iter().any(|link| link.band.is_none()),
            borders: kinds.into_iter().map(|[grey, coloured]| grey && coloured).collect(),
        }
    }
}
