//! The order in which nodes are eliminated: nested dissection, so that each node has few above it.

use super::cut::{Graph, separator};
use crate::NodeId;
use crate::topology;

/// Below this size, cutting further gains nothing over taking the node with the fewest neighbours each time.
const SMALLEST_CUT_PART: usize = 24;

/// The nodes, first to be eliminated first. `None` if a cut is far larger than those of a planar graph.
pub(super) fn elimination_order(topology: &topology::Graph) -> Option<Vec<NodeId>> {
    let nodes = (0..topology.node_count() as u32).map(NodeId);
    let neighbours_of = |node| {
        let mut neighbours: Vec<_> = topology.outgoing(node).iter().map(|&id| topology.edge(id).head.0).collect();
        neighbours.extend(topology.incoming(node).map(|id| topology.edge(id).tail.0));
        neighbours.sort_unstable();
        neighbours.dedup();
        neighbours
    };
    let neighbours: Vec<_> = nodes.map(neighbours_of).collect();

    let mut last_first = Vec::with_capacity(neighbours.len());
    let mut positions = vec![u32::MAX; neighbours.len()];
    let mut parts = vec![Vec::from_iter(0..neighbours.len() as u32)];
    while let Some(part) = parts.pop() {
        let graph = Graph::induced(&neighbours, &part, &mut positions);
        let global = |local: Vec<u32>| local.into_iter().map(|vertex| part[vertex as usize]).collect::<Vec<_>>();
        let components = graph.components(&[]);
        if components.len() > 1 {
            parts.extend(components.into_iter().map(global));
        } else if part.len() <= SMALLEST_CUT_PART {
            last_first.extend(by_least_degree(&neighbours, &part).into_iter().rev());
        } else {
            let cut = Some(separator(&graph)).filter(|cut| cut.len() <= 16 + 3 * neighbours.len().isqrt())?;
            parts.extend(graph.components(&cut).into_iter().map(global));
            last_first.extend(global(cut));
        }
    }
    Some(last_first.into_iter().rev().map(NodeId).collect())
}

/// Eliminates a small part greedily. Its neighbours in the separators around it count, and stay.
fn by_least_degree(neighbours: &[Vec<u32>], part: &[u32]) -> Vec<u32> {
    let mut left: Vec<_> = part.iter().map(|&node| (node, neighbours[node as usize].clone())).collect();
    let mut order = Vec::with_capacity(part.len());
    while let Some(least) = (0..left.len()).min_by_key(|&index| left[index].1.len()) {
        let (node, joined) = left.swap_remove(least);
        for (other, around) in left.iter_mut().filter(|(other, _)| joined.binary_search(other).is_ok()) {
            around.extend(&joined);
            around.retain(|neighbour| neighbour != other && *neighbour != node);
            around.sort_unstable();
            around.dedup();
        }
        order.push(node);
    }
    order
}
