//! The edges, in flat arrays.

use std::ops::Range;

use super::fibre_classes::fibre_classes;
use crate::score::link_tie_break;
use crate::{Direction, FibreId, LinkId, Network, NodeId};
use gmpls::Grid;

/// An edge, by its position in the graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct EdgeId(pub u32);

impl EdgeId {
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// One direction of those fibres of a link that its two nodes treat alike. A search chooses among them last.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Edge {
    pub tail: NodeId,
    pub head: NodeId,
    pub link: LinkId,
    /// The first of its fibres, whose ports stand for those of all.
    pub fibre: FibreId,
    pub direction: Direction,
    pub grid: Option<Grid>,
    pub tie_break: u64,
    first_fibre: u32,
    fibre_count: u32,
}

impl Edge {
    pub const fn has_one_fibre(&self) -> bool {
        self.fibre_count == 1
    }
}

#[derive(Debug)]
pub(crate) struct Graph {
    /// By head, as searches run from the destination backwards.
    edges: Vec<Edge>,
    first_incoming: Vec<u32>,
    /// By tail.
    outgoing: Vec<EdgeId>,
    first_outgoing: Vec<u32>,
    /// By link, then first fibre, then direction.
    by_link: Vec<EdgeId>,
    first_of_link: Vec<u32>,
    twins: Vec<Option<EdgeId>>,
    /// Each edge's are together, lowest first.
    fibres: Vec<FibreId>,
    /// Equal for nodes that links join, whatever their direction and state.
    islands: Vec<NodeId>,
}

impl Graph {
    pub fn new(network: &Network) -> Self {
        let (mut edges, fibres) = edges_of(network);
        edges.sort_by_key(|edge| edge.head);
        let ids = || (0..edges.len() as u32).map(EdgeId);
        let mut outgoing: Vec<_> = ids().collect();
        outgoing.sort_by_key(|id| edges[id.index()].tail);
        let mut by_link: Vec<_> = ids().collect();
        by_link.sort_unstable_by_key(|id| {
            let edge = edges[id.index()];
            (edge.link, edge.fibre, edge.direction)
        });
        let mut twins = vec![None; edges.len()];
        for pair in by_link.windows(2).filter(|pair| edges[pair[1].index()].direction == Direction::Reverse) {
            (twins[pair[0].index()], twins[pair[1].index()]) = (Some(pair[1]), Some(pair[0]));
        }
        let nodes = network.nodes.len();
        Self {
            first_incoming: starts(nodes, edges.iter().map(|edge| edge.head.index())),
            first_outgoing: starts(nodes, edges.iter().map(|edge| edge.tail.index())),
            first_of_link: starts(network.links.len(), edges.iter().map(|edge| edge.link.index())),
            islands: islands(network),
            edges,
            outgoing,
            by_link,
            twins,
            fibres,
        }
    }

    #[inline]
    pub fn node_count(&self) -> usize {
        self.islands.len()
    }

    pub fn node_ids(&self) -> impl ExactSizeIterator<Item = NodeId> + use<> {
        (0..self.node_count() as u32).map(NodeId)
    }

    pub fn edge_ids(&self) -> impl ExactSizeIterator<Item = EdgeId> + use<> {
        (0..self.edges.len() as u32).map(EdgeId)
    }

    #[inline]
    pub fn edge(&self, id: EdgeId) -> &Edge {
        &self.edges[id.index()]
    }

    #[inline]
    pub fn fibres(&self, id: EdgeId) -> &[FibreId] {
        let edge = self.edge(id);
        &self.fibres[edge.first_fibre as usize..][..edge.fibre_count as usize]
    }

    /// The same fibres in the other direction.
    #[inline]
    pub fn twin(&self, id: EdgeId) -> Option<EdgeId> {
        self.twins[id.index()]
    }

    #[inline]
    pub fn incoming(&self, node: NodeId) -> impl ExactSizeIterator<Item = EdgeId> + Clone + use<> {
        (self.first_incoming[node.index()]..self.first_incoming[node.index() + 1]).map(EdgeId)
    }

    #[inline]
    pub fn outgoing(&self, node: NodeId) -> &[EdgeId] {
        &self.outgoing[section(&self.first_outgoing, node.index())]
    }

    pub fn edges_of_link(&self, link: LinkId) -> &[EdgeId] {
        &self.by_link[section(&self.first_of_link, link.index())]
    }

    /// The edges of the same link and direction, this one included.
    pub fn parallel(&self, id: EdgeId) -> impl Iterator<Item = EdgeId> {
        let edge = self.edge(id);
        self.edges_of_link(edge.link).iter().copied().filter(|&other| self.edge(other).direction == edge.direction)
    }

    pub fn find_edge(&self, link: LinkId, fibre: FibreId, direction: Direction) -> Option<EdgeId> {
        let has_it =
            |&id: &EdgeId| self.edge(id).direction == direction && self.fibres(id).binary_search(&fibre).is_ok();
        self.edges_of_link(link).iter().copied().find(has_it)
    }

    pub fn on_one_island(&self, one: NodeId, other: NodeId) -> bool {
        self.islands[one.index()] == self.islands[other.index()]
    }

    /// The grid in which a node's add/drop ports count labels: that of its links, or the flexi grid if they differ.
    pub fn grid_at(&self, node: NodeId) -> Grid {
        let edges = self.incoming(node).chain(self.outgoing(node).iter().copied());
        let mut grids = edges.filter_map(|edge| self.edge(edge).grid);
        grids.next().filter(|&first| grids.all(|grid| grid == first)).unwrap_or(Grid::Flexi)
    }
}

fn edges_of(network: &Network) -> (Vec<Edge>, Vec<FibreId>) {
    let (mut edges, mut fibres) = (Vec::with_capacity(2 * network.links.len()), Vec::new());
    for (id, link) in (0..).map(LinkId).zip(&network.links) {
        for class in fibre_classes(network, link) {
            let directions = Direction::BOTH.into_iter().filter(|&direction| link.attributes(direction).is_some());
            edges.extend(directions.map(|direction| Edge {
                tail: link.tail(direction).node,
                head: link.head(direction).node,
                link: id,
                fibre: class[0],
                direction,
                grid: link.band.as_ref().map(|band| band.grid),
                tie_break: link_tie_break(id, class[0]),
                first_fibre: fibres.len() as u32,
                fibre_count: class.len() as u32,
            }));
            fibres.extend(class);
        }
    }
    (edges, fibres)
}

fn islands(network: &Network) -> Vec<NodeId> {
    let mut sets = petgraph::unionfind::UnionFind::new(network.nodes.len());
    for link in &network.links {
        sets.union(link.from.node.0, link.to.node.0);
    }
    sets.into_labeling().into_iter().map(NodeId).collect()
}

/// For items grouped by a key below `keys`: where each group starts, and one past the end.
pub(crate) fn starts(keys: usize, items: impl Iterator<Item = usize>) -> Vec<u32> {
    let mut starts = vec![0; keys + 1];
    items.for_each(|key| starts[key + 1] += 1);
    (0..keys).for_each(|key| starts[key + 1] += starts[key]);
    starts
}

/// The positions of one group, from the result of [`starts`].
#[inline]
pub(crate) fn section(starts: &[u32], key: usize) -> Range<usize> {
    starts[key] as usize..starts[key + 1] as usize
}
