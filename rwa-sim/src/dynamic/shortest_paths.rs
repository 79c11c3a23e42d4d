//! The k shortest loop-free paths between two nodes, by Yen's method.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, PoisonError, RwLock};

use rwa_core::{LinkId, Metric, NodeId, Ted};

use super::traffic::is_optical;
use crate::graph::{Edge, Graph};

/// Bounds the memory on large networks, where a pair seldom comes twice.
const MAX_KEPT_PATHS: usize = 1 << 20;

/// What makes one path shorter than another.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum PathOrder {
    /// Its length, or its TE metric unless every link has a length.
    Length,
    /// Its number of links, and then the same.
    Hops,
}

type Paths = Arc<[Vec<LinkId>]>;

#[derive(Debug)]
pub(super) struct ShortestPaths {
    count: usize,
    graph: Graph,
    reversed: Graph,
    weights: Vec<u64>,
    known: RwLock<HashMap<(NodeId, NodeId), Paths>>,
}

impl ShortestPaths {
    pub fn new(ted: &Ted, count: usize, order: PathOrder) -> Self {
        let optical = is_optical(ted);
        let graph = Graph::new(ted, |link| link.band.is_some() == optical);
        let te_metric = |edge: &Edge| {
            ted.link(edge.link).attributes(edge.direction).map_or(0, |attributes| attributes.metric(Metric::Te).into())
        };
        let lengths: Option<Vec<_>> = graph.edges.iter().map(|edge| edge.metres(ted)).collect();
        let lengths = lengths.unwrap_or_else(|| graph.edges.iter().map(te_metric).collect());
        let lengths = lengths.into_iter().map(|length| length.min(u32::MAX.into()));
        let per_hop = if order == PathOrder::Hops { lengths.clone().sum::<u64>() + 1 } else { 0 };
        let weights = lengths.map(|length| length + per_hop).collect();
        Self { count, reversed: graph.reversed(), graph, weights, known: RwLock::default() }
    }

    /// Shortest first.
    pub fn between(&self, source: NodeId, destination: NodeId) -> Paths {
        if let Some(paths) = self.known.read().unwrap_or_else(PoisonError::into_inner).get(&(source, destination)) {
            return Arc::clone(paths);
        }
        let links = |path: &Vec<usize>| path.iter().map(|&edge| self.graph.edges[edge].link).collect();
        let paths: Paths = self.search(source, destination).iter().map(links).collect();
        let mut known = self.known.write().unwrap_or_else(PoisonError::into_inner);
        if known.len() < MAX_KEPT_PATHS / self.count {
            known.insert((source, destination), Arc::clone(&paths));
        }
        paths
    }

    fn search(&self, source: NodeId, destination: NodeId) -> Vec<Vec<usize>> {
        let edges = &self.graph.edges;
        let remaining = self.reversed.tree(destination, None, |edge| Some(self.weights[edge]));
        // Weighing each edge by the detour that it makes steers Dijkstra straight to the destination.
        let detour = |edge: usize| {
            let after = self.weights[edge].saturating_add(remaining.distance(edges[edge].head)?);
            Some(after.saturating_sub(remaining.distance(edges[edge].tail)?))
        };
        let complete = |root: &[usize], taken: &[usize]| {
            let start = root.last().map_or(source, |&edge| edges[edge].head);
            let is_open = |edge| !taken.contains(&edge) && root.iter().all(|&own| edges[own].tail != edges[edge].head);
            let tree = self.graph.tree(start, Some(destination), |edge| detour(edge).filter(|_| is_open(edge)));
            tree.distance(destination)?;
            let mut path: Vec<_> =
                tree.edges_back(&self.graph, destination).chain(root.iter().rev().copied()).collect();
            path.reverse();
            let length = path.iter().fold(0, |sum: u64, &edge| sum.saturating_add(self.weights[edge]));
            Some(((length, path.len(), path), root.len()))
        };
        let mut found: Vec<Vec<usize>> = Vec::new();
        let mut waiting: BTreeMap<_, _> = complete(&[], &[]).into_iter().collect();
        while let Some(((.., path), fork)) = waiting.pop_first() {
            found.push(path.clone());
            if found.len() == self.count {
                break;
            }
            // Branches before the fork were tried from the path that this one left there (Lawler).
            for root in (fork..path.len()).map(|length| &path[..length]) {
                let taken: Vec<_> =
                    found.iter().filter_map(|other| other.strip_prefix(root)?.first().copied()).collect();
                waiting.extend(complete(root, &taken));
            }
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::net::Ipv4Addr;

    use rwa_core::{Kilometres, Link, LinkEnd, Network, Node, Port};

    use super::*;

    /// Five nodes, all joined. Link i is 2 to the power i km long, so no two paths are as long as each other.
    fn clique() -> Ted {
        let mut network = Network::default();
        for node in 0..5 {
            network.nodes.push(Node::new(node.to_string(), Ipv4Addr::from(node + 1)));
            for other in 0..node {
                let end = |own, far: u32| LinkEnd::new(NodeId(own), Port(far + 1));
                let mut link = Link::new(end(other, node), end(node, other), None);
                link.forward.length = Some(Kilometres(f64::from(1 << network.links.len())));
                link.reverse = Some(link.forward.clone());
                network.links.push(link);
            }
        }
        Ted::new(network).unwrap()
    }

    fn length(path: &[LinkId]) -> u32 {
        path.iter().map(|link| 1 << link.0).sum()
    }

    #[test]
    fn finds_every_simple_path_once_in_order_of_length() {
        let paths = ShortestPaths::new(&clique(), 100, PathOrder::Length).between(NodeId(3), NodeId(4));
        assert_eq!(paths.iter().collect::<HashSet<_>>().len(), 1 + 3 + 6 + 6);
        assert!(paths.is_sorted_by(|one, next| length(one) < length(next)));
    }

    #[test]
    fn by_hops_breaks_ties_by_length_and_stops_at_the_count() {
        let paths = ShortestPaths::new(&clique(), 5, PathOrder::Hops).between(NodeId(3), NodeId(4));
        assert_eq!(paths.iter().map(Vec::len).collect::<Vec<_>>(), [1, 2, 2, 2, 3]);
        assert!(paths[1..4].is_sorted_by_key(|path| length(path)));
    }
}
