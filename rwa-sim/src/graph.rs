//! The links of a TED as a plain directed graph, for the work that ignores labels.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rwa_core::{Direction, Link, LinkId, NodeId, Ted};

/// One working direction of a link.
#[derive(Debug, Clone, Copy)]
pub struct Edge {
    pub link: LinkId,
    pub direction: Direction,
    pub tail: NodeId,
    pub head: NodeId,
}

/// Edges are known by their position in `edges`.
#[derive(Debug)]
pub struct Graph {
    pub edges: Vec<Edge>,
    outgoing: Vec<Vec<usize>>,
}

/// The distance to a node, and the last edge of a path of that length. The source has no such edge.
#[derive(Debug, Clone, Copy)]
pub struct Branch {
    pub distance: u64,
    arrival: Option<usize>,
}

/// Shortest paths from one node.
#[derive(Debug)]
pub struct Tree(Vec<Option<Branch>>);

impl Graph {
    pub fn new(ted: &Ted, keep: impl Fn(&Link) -> bool) -> Self {
        let edges = ted.links().filter(|(_, link)| keep(link)).flat_map(|(id, link)| {
            let working = Direction::BOTH.into_iter().filter(|&direction| link.is_up(direction));
            working.map(move |direction| Edge {
                link: id,
                direction,
                tail: link.tail(direction).node,
                head: link.head(direction).node,
            })
        });
        Self::from_edges(ted.nodes().len(), edges.collect())
    }

    fn from_edges(nodes: usize, edges: Vec<Edge>) -> Self {
        let mut outgoing = vec![Vec::new(); nodes];
        edges.iter().enumerate().for_each(|(index, edge)| outgoing[edge.tail.index()].push(index));
        Self { edges, outgoing }
    }

    /// The edges that leave a node.
    pub fn outgoing(&self, node: NodeId) -> &[usize] {
        &self.outgoing[node.index()]
    }

    /// The same edges in the same order, each turned round.
    pub fn reversed(&self) -> Self {
        let edges = self.edges.iter().map(|edge| Edge { tail: edge.head, head: edge.tail, ..*edge });
        Self::from_edges(self.outgoing.len(), edges.collect())
    }

    /// Dijkstra over the edges that have a weight. With a `goal`, only the path to that node is sure to be shortest.
    pub fn tree(&self, source: NodeId, goal: Option<NodeId>, weight: impl Fn(usize) -> Option<u64>) -> Tree {
        let mut branches = vec![None; self.outgoing.len()];
        branches[source.index()] = Some(Branch { distance: 0, arrival: None });
        let mut queue = BinaryHeap::from([Reverse((0, source))]);
        while let Some(Reverse((distance, node))) = queue.pop().filter(|&Reverse((_, node))| Some(node) != goal) {
            if branches[node.index()].is_some_and(|branch| branch.distance < distance) {
                continue;
            }
            for (edge, weight) in self.outgoing[node.index()].iter().filter_map(|&edge| Some((edge, weight(edge)?))) {
                let (head, distance) = (self.edges[edge].head, distance.saturating_add(weight));
                if branches[head.index()].is_none_or(|branch| distance < branch.distance) {
                    branches[head.index()] = Some(Branch { distance, arrival: Some(edge) });
                    queue.push(Reverse((distance, head)));
                }
            }
        }
        Tree(branches)
    }
}

impl Tree {
    pub fn distance(&self, node: NodeId) -> Option<u64> {
        self.0[node.index()].map(|branch| branch.distance)
    }

    /// The edges of the path to `node`, last first.
    pub fn edges_back<'a>(&'a self, graph: &'a Graph, node: NodeId) -> impl Iterator<Item = usize> + 'a {
        let arrival = |node: NodeId| self.0[node.index()]?.arrival;
        std::iter::successors(arrival(node), move |&edge| arrival(graph.edges[edge].tail))
    }
}

impl Edge {
    /// The length in metres, if the TED gives it.
    pub fn metres(&self, ted: &Ted) -> Option<u64> {
        Some((ted.link(self.link).attributes(self.direction)?.length?.0 * 1000.0).round() as u64)
    }
}
