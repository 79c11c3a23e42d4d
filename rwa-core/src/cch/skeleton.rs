//! The arcs of the hierarchy. They depend on no metric and no label.

use std::ops::Range;

use super::order::elimination_order;
use crate::NodeId;
use crate::topology::{EdgeId, Graph, section, starts};

/// A page of a table takes whole vertices until it has this many arcs. A change copies only the pages that it touches.
const ARCS_PER_PAGE: usize = 48;

/// Planar graphs have about ten. With many more, the tables take longer to read than a search.
const MAX_ARCS_PER_NODE: usize = 48;

/// A node, by its position in the elimination order.
pub(super) type Vertex = u32;

/// Eliminating a vertex joins all its upper neighbours. So they are all its ancestors, in the tree where a vertex's
/// parent is its lowest upper neighbour, and a query can name them by their depth.
#[derive(Debug)]
pub(crate) struct Skeleton {
    vertices: Vec<Vertex>,
    nodes: Vec<NodeId>,
    places: Vec<Place>,
    /// By arc. A vertex's arcs are together, to the lowest upper neighbour first.
    heads: Vec<Vertex>,
    head_depths: Vec<u32>,
    /// For each vertex, the arcs that come up to it, lowest tail first.
    lower: Vec<Lower>,
    first_lower: Vec<u32>,
    /// For each arc, the edges that join its two ends in either direction.
    edges: Vec<EdgeId>,
    first_edge: Vec<u32>,
    /// The first vertex of each page, and one past the end.
    page_starts: Vec<Vertex>,
}

/// Where a vertex stands in the tree, and where its arcs are.
#[derive(Debug, Clone, Copy)]
pub(super) struct Place {
    pub depth: u32,
    pub first_arc: u32,
    pub arc_count: u32,
    pub page: u32,
    pub first_in_page: u32,
    /// A bit for the depth of each head, as far as that fits.
    near_root: u128,
    /// The arcs of this vertex and of its ancestors.
    arcs_above: u32,
}

impl Place {
    #[inline(always)]
    pub fn arcs(&self) -> Range<usize> {
        self.first_arc as usize..(self.first_arc + self.arc_count) as usize
    }
}

/// An arc, by its lower end and its position among that vertex's arcs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Lower {
    pub tail: Vertex,
    pub position: u32,
}

impl Skeleton {
    /// `None` if the graph has no small cuts.
    pub fn new(graph: &Graph) -> Option<Self> {
        let mut vertices = vec![0; graph.node_count()];
        let nodes = elimination_order(graph)?;
        nodes.iter().zip(0..).for_each(|(node, vertex)| vertices[node.index()] = vertex);
        let upper = upper_neighbours(graph, &vertices)?;
        let (places, page_starts) = lay_out(&upper);
        let heads = upper.concat();

        let first_lower = starts(upper.len(), heads.iter().map(|&head| head as usize));
        let (mut lower, mut next) = (vec![Lower { tail: 0, position: 0 }; heads.len()], first_lower.clone());
        for (heads, tail) in upper.iter().zip(0..) {
            for (&head, position) in heads.iter().zip(0..) {
                lower[next[head as usize] as usize] = Lower { tail, position };
                next[head as usize] += 1;
            }
        }
        let head_depths = heads.iter().map(|&head| places[head as usize].depth).collect();
        let (edges, first_edge) = Default::default();
        let mut skeleton =
            Self { vertices, nodes, places, heads, head_depths, lower, first_lower, edges, first_edge, page_starts };

        let arc_of = |id| skeleton.index(skeleton.arc_of_edge(graph, id));
        let mut by_arc: Vec<_> = graph.edge_ids().map(|id| (arc_of(id), id)).collect();
        by_arc.sort_unstable();
        skeleton.first_edge = starts(skeleton.heads.len(), by_arc.iter().map(|&(arc, _)| arc));
        skeleton.edges = by_arc.into_iter().map(|(_, id)| id).collect();
        Some(skeleton)
    }

    #[inline(always)]
    pub(super) fn vertex(&self, node: NodeId) -> Vertex {
        self.vertices[node.index()]
    }

    #[inline(always)]
    pub(super) fn node(&self, vertex: Vertex) -> NodeId {
        self.nodes[vertex as usize]
    }

    pub(super) fn arc_count(&self) -> usize {
        self.heads.len()
    }

    pub(super) fn vertex_count(&self) -> Vertex {
        self.places.len() as Vertex
    }

    #[inline(always)]
    pub(super) fn place(&self, vertex: Vertex) -> &Place {
        &self.places[vertex as usize]
    }

    #[inline(always)]
    pub(super) fn heads(&self, vertex: Vertex) -> &[Vertex] {
        &self.heads[self.place(vertex).arcs()]
    }

    #[inline(always)]
    pub(super) fn head_depths(&self, place: &Place) -> &[u32] {
        &self.head_depths[place.arcs()]
    }

    #[inline(always)]
    pub(super) fn lower(&self, vertex: Vertex) -> &[Lower] {
        &self.lower[section(&self.first_lower, vertex as usize)]
    }

    #[inline(always)]
    pub(super) fn edges(&self, arc: Lower) -> &[EdgeId] {
        &self.edges[section(&self.first_edge, self.index(arc))]
    }

    /// The arc from `tail` up to `head`, if there is one.
    #[inline(always)]
    pub(super) fn arc(&self, tail: Vertex, head: Vertex) -> Option<Lower> {
        self.heads(tail).binary_search(&head).ok().map(|position| Lower { tail, position: position as u32 })
    }

    /// The same for the ancestor of `tail` at `depth`, which is quicker.
    #[inline(always)]
    pub(super) fn arc_to_depth(&self, tail: Vertex, depth: u32) -> Option<Lower> {
        let place = self.place(tail);
        let position = match 1_u128.checked_shl(depth) {
            Some(bit) => (place.near_root & bit != 0)
                .then(|| place.arc_count - 1 - (place.near_root & (bit - 1)).count_ones())?,
            None => self.head_depths(place).binary_search_by(|head| depth.cmp(head)).ok()? as u32,
        };
        Some(Lower { tail, position })
    }

    #[inline(always)]
    pub(super) fn head(&self, arc: Lower) -> Vertex {
        self.heads[self.index(arc)]
    }

    pub(super) fn arc_of_edge(&self, graph: &Graph, id: EdgeId) -> Lower {
        let (one, other) = (self.vertex(graph.edge(id).tail), self.vertex(graph.edge(id).head));
        let tail = one.min(other);
        Lower { tail, position: self.heads(tail).partition_point(|&head| head < one.max(other)) as u32 }
    }

    /// How many arcs a query between two vertices reads.
    pub(super) fn arcs_above(&self, ends: [NodeId; 2]) -> usize {
        ends.into_iter().map(|end| self.place(self.vertex(end)).arcs_above as usize).sum()
    }

    /// The number of arcs in each page.
    pub(super) fn page_sizes(&self) -> impl Iterator<Item = usize> {
        let first_arc =
            |vertex: Vertex| self.places.get(vertex as usize).map_or(self.heads.len(), |place| place.arcs().start);
        self.page_starts.windows(2).map(move |page| first_arc(page[1]) - first_arc(page[0]))
    }

    #[inline(always)]
    pub(super) fn index(&self, arc: Lower) -> usize {
        (self.place(arc.tail).first_arc + arc.position) as usize
    }
}

/// For each vertex, its upper neighbours once all below it are eliminated, lowest first.
fn upper_neighbours(graph: &Graph, vertices: &[Vertex]) -> Option<Vec<Vec<Vertex>>> {
    let (mut upper, mut room) = (vec![Vec::new(); vertices.len()], MAX_ARCS_PER_NODE * vertices.len());
    for edge in graph.edge_ids().map(|id| graph.edge(id)) {
        let (one, other) = (vertices[edge.tail.index()], vertices[edge.head.index()]);
        upper[one.min(other) as usize].push(one.max(other));
    }
    for vertex in 0..upper.len() {
        let (below, above) = upper.split_at_mut(vertex + 1);
        let heads = &mut below[vertex];
        heads.sort_unstable();
        heads.dedup();
        heads.shrink_to_fit();
        room = room.checked_sub(heads.len())?;
        if let Some((&parent, others)) = heads.split_first() {
            above[parent as usize - vertex - 1].extend(others);
        }
    }
    Some(upper)
}

fn lay_out(upper: &[Vec<Vertex>]) -> (Vec<Place>, Vec<Vertex>) {
    let (mut places, mut page_starts) = (Vec::with_capacity(upper.len()), vec![0]);
    let (mut first_arc, mut first_in_page) = (0, 0);
    for (heads, vertex) in upper.iter().zip(0..) {
        if first_in_page as usize >= ARCS_PER_PAGE {
            page_starts.push(vertex);
            first_in_page = 0;
        }
        let (arc_count, page) = (heads.len() as u32, page_starts.len() as u32 - 1);
        places.push(Place { depth: 0, first_arc, arc_count, page, first_in_page, near_root: 0, arcs_above: arc_count });
        first_arc += arc_count;
        first_in_page += arc_count;
    }
    page_starts.push(upper.len() as Vertex);
    for (vertex, heads) in upper.iter().enumerate().rev() {
        if let Some(&parent) = heads.first() {
            let Place { depth, arcs_above, .. } = places[parent as usize];
            places[vertex].depth = depth + 1;
            places[vertex].arcs_above += arcs_above;
            let bit = |&head: &Vertex| 1_u128.unbounded_shl(places[head as usize].depth);
            places[vertex].near_root = heads.iter().map(bit).sum();
        }
    }
    (places, page_starts)
}
