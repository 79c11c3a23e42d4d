//! Which rules a network can trigger at all, so that simple networks pay nothing for the rest.

use std::sync::Arc;

use gmpls::{Grid, Layer};

use super::graph::Graph;
use crate::{Network, Node, NodeId};

/// A node with more turns than this is taken to lack one, which is never wrong.
const MAX_TURNS_TO_TRY: usize = 1024;

/// In ways across a node. One that a matrix restricts counts as many.
const MAX_QUICK_EFFORT: usize = 2048;
const EFFORT_OF_RESTRICTED_WAY: usize = 32;

#[derive(Debug, Clone)]
pub(crate) struct Features {
    /// The layer of every link end, if none has a descriptor and all default to the same.
    pub uniform_layer: Option<Layer>,
    /// Those of the links, each once.
    pub grids: Arc<[Grid]>,
    pub banks: bool,
    /// Whether some link is a lightpath.
    pub carriers: bool,
    pub matrices: bool,
    pub restrictions: bool,
    /// Whether a port may refuse a slot where it would take a wider one.
    pub slot_granularities: bool,
    pub pools: bool,
    pub pool_rates: bool,
    pub regenerators: bool,
    pub unlabelled_links: bool,
    /// Whether working out the turns of one node can take hundreds of microseconds.
    pub slow_turns: bool,
    /// For each node, whether links with and without a grid meet there.
    pub borders: Arc<[bool]>,
    /// For each node, whether its matrices keep any signal from going on to another neighbour.
    pub limited_turns: Arc<[bool]>,
}

impl Features {
    pub fn of(network: &Network, graph: &Graph) -> Self {
        let mut layers = network.links.iter().map(|link| {
            let defaults = link.from.descriptors.is_empty() && link.to.descriptors.is_empty();
            defaults.then(|| link.descriptors(&link.from)[0].layer)
        });
        let mut kinds = vec![[false; 2]; network.nodes.len()];
        for link in &network.links {
            for end in [&link.from, &link.to] {
                kinds[end.node.index()][usize::from(link.band.is_some())] = true;
            }
        }
        let mut grids = Vec::new();
        for grid in network.links.iter().filter_map(|link| Some(link.band.as_ref()?.grid)) {
            grids.extend((!grids.contains(&grid)).then_some(grid));
        }
        let any = |has: fn(&Node) -> bool| network.nodes.iter().any(has);
        Self {
            uniform_layer: layers.next().flatten().filter(|&first| layers.all(|layer| layer == Some(first))),
            grids: grids.into(),
            carriers: network.links.iter().any(|link| link.carrier.is_some()),
            banks: any(|node| !node.banks.is_empty()),
            matrices: any(|node| !node.matrices.is_empty()),
            restrictions: any(|node| !node.restrictions.is_empty()),
            slot_granularities: any(|node| {
                node.restrictions.iter().any(|rule| rule.slots.is_some() || rule.max_signals.is_some())
            }),
            pools: any(|node| !node.pools.is_empty()),
            pool_rates: any(|node| node.pools.iter().any(|pool| pool.max_mbps.is_some())),
            regenerators: any(|node| node.pools.iter().any(|pool| pool.regenerator)),
            unlabelled_links: network.links.iter().any(|link| link.band.is_none()),
            slow_turns: graph.node_ids().any(|node| effort_of_turns(network, graph, node) > MAX_QUICK_EFFORT),
            borders: kinds.into_iter().map(|[grey, coloured]| grey && coloured).collect(),
            limited_turns: graph.node_ids().map(|node| has_limited_turns(network, graph, node)).collect(),
        }
    }
}

fn has_limited_turns(network: &Network, graph: &Graph, id: NodeId) -> bool {
    let node = &network.nodes[id.index()];
    let is_missing = |from, onto| {
        let (from, onto) = (graph.edge(from), graph.edge(onto));
        let entry = network.links[from.link.index()].ports(from.fibre, from.direction.opposite());
        let exit = network.links[onto.link.index()].ports(onto.fibre, onto.direction);
        from.tail != onto.head && !node.matrices.iter().any(|matrix| matrix.joins(entry, exit))
    };
    !node.matrices.is_empty()
        && (node.restrictions.iter().any(|rule| rule.matrix.is_some())
            || graph.incoming(id).len() * graph.outgoing(id).len() > MAX_TURNS_TO_TRY
            || graph.incoming(id).any(|from| graph.outgoing(id).iter().any(|&onto| is_missing(from, onto))))
}

fn effort_of_turns(network: &Network, graph: &Graph, id: NodeId) -> usize {
    let node = &network.nodes[id.index()];
    let is_equipped = !node.matrices.is_empty() || !node.pools.is_empty() || !node.restrictions.is_empty();
    let each = if node.restrictions.iter().any(|rule| rule.matrix.is_some()) { EFFORT_OF_RESTRICTED_WAY } else { 1 };
    let ways = usize::from(is_equipped) * each * (1 + node.pools.len()).pow(2);
    ways.saturating_mul(graph.incoming(id).len() * graph.outgoing(id).len())
}
