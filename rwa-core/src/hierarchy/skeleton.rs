//! The arcs of the hierarchy. They depend on no metric and no label.

use std::ops::Range;

use super::order::elimination_order;
use crate::NodeId;
use crate::topology::{StrandId, Topology, section, starts};

/// A page of a table takes whole vertices until it has this many arcs. A change copies only the pages that it touches.
const ARCS_PER_PAGE: usize = 48;

/// A node, by its position in the elimination order.
pub(super) type Vertex = u32;

/// Eliminating a vertex joins all its upper neighbours. So they are all its ancestors, in the tree where a vertex's
/// parent is its lowest upper neighbour, and a query can name them by their depth.
#[derive(Debug)]
pub(crate) struct Skeleton {
    vertices: Vec<Vertex>,
    places: Vec<Place>,
    /// By arc. A vertex's arcs are together, to the lowest upper neighbour first.
    heads: Vec<Vertex>,
    head_depths: Vec<u32>,
    /// For each vertex, the arcs that come up to it, lowest tail first.
    lower: Vec<Lower>,
    first_lower: Vec<u32>,
    /// For each arc, the strands that join its two ends in either direction.
    strands: Vec<StrandId>,
    first_strand: Vec<u32>,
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
    pub fn new(topology: &Topology) -> Self {
        let mut vertices = vec![0; topology.node_count()];
        elimination_order(topology).into_iter().zip(0..).for_each(|(node, vertex)| vertices[node.index()] = vertex);
        let upper = upper_neighbours(topology, &vertices);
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
        let (strands, first_strand) = Default::default();
        let mut skeleton =
            Self { vertices, places, heads, head_depths, lower, first_lower, strands, first_strand, page_starts };

        let arc_of = |id| skeleton.index(skeleton.arc_of_strand(topology, id));
        let mut by_arc: Vec<_> = topology.strand_ids().map(|id| (arc_of(id), id)).collect();
        by_arc.sort_unstable();
        skeleton.first_strand = starts(skeleton.heads.len(), by_arc.iter().map(|&(arc, _)| arc));
        skeleton.strands = by_arc.into_iter().map(|(_, id)| id).collect();
        skeleton
    }

    #[inline(always)]
    pub(super) fn vertex(&self, node: NodeId) -> Vertex {
        self.vertices[node.index()]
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
    pub(super) fn strands(&self, arc: Lower) -> &[StrandId] {
        &self.strands[section(&self.first_strand, self.index(arc))]
    }

    /// The arc from `tail` up to `head`, if there is one.
    #[inline(always)]
    pub(super) fn arc(&self, tail: Vertex, head: Vertex) -> Option<Lower> {
        self.heads(tail).binary_search(&head).ok().map(|position| Lower { tail, position: position as u32 })
    }

    #[inline(always)]
    pub(super) fn head(&self, arc: Lower) -> Vertex {
        self.heads[self.index(arc)]
    }

    pub(super) fn arc_of_strand(&self, topology: &Topology, id: StrandId) -> Lower {
        let (one, other) = (self.vertex(topology.strand(id).tail), self.vertex(topology.strand(id).head));
        let tail = one.min(other);
        Lower { tail, position: self.heads(tail).partition_point(|&head| head < one.max(other)) as u32 }
    }

    /// How many arcs a query between two vertices reads.
    pub(super) fn arcs_above(&self, ends: [Vertex; 2]) -> usize {
        ends.into_iter().map(|end| self.place(end).arcs_above as usize).sum()
    }

    /// The number of arcs in each page.
    pub(super) fn page_sizes(&self) -> impl Iterator<Item = usize> {
        let first_arc =
            |vertex: Vertex| self.places.get(vertex as usize).map_or(self.heads.len(), |place| place.arcs().start);
        self.page_starts.windows(2).map(move |page| first_arc(page[1]) - first_arc(page[0]))
    }

    #[inline(always)]
    fn index(&self, arc: Lower) -> usize {
        (self.place(arc.tail).first_arc + arc.position) as usize
    }
}

/// For each vertex, its upper neighbours once all below it are eliminated, lowest first.
fn upper_neighbours(topology: &Topology, vertices: &[Vertex]) -> Vec<Vec<Vertex>> {
    let mut upper = vec![Vec::new(); vertices.len()];
    for strand in topology.strand_ids().map(|id| topology.strand(id)) {
        let (one, other) = (vertices[strand.tail.index()], vertices[strand.head.index()]);
        upper[one.min(other) as usize].push(one.max(other));
    }
    for vertex in 0..upper.len() {
        let (below, above) = upper.split_at_mut(vertex + 1);
        let heads = &mut below[vertex];
        heads.sort_unstable();
        heads.dedup();
        heads.shrink_to_fit();
        if let Some((&parent, others)) = heads.split_first() {
            above[parent as usize - vertex - 1].extend(others);
        }
    }
    upper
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
        places.push(Place { depth: 0, first_arc, arc_count, page, first_in_page, arcs_above: arc_count });
        first_arc += arc_count;
        first_in_page += arc_count;
    }
    page_starts.push(upper.len() as Vertex);
    for (vertex, heads) in upper.iter().enumerate().rev() {
        if let Some(&parent) = heads.first() {
            let Place { depth, arcs_above, .. } = places[parent as usize];
            places[vertex].depth = depth + 1;
            places[vertex].arcs_above += arcs_above;
        }
    }
    (places, page_starts)
}
