//! Finds a few nodes that split a graph into parts of similar size.
//!
//! It is inertial flow (Schild and Sommer, 2015) without coordinates: hop counts from far-apart nodes give the axes,
//! and a maximum flow between the two ends of an axis gives the smallest cut across it.

use crate::topology::section;

const NONE: u32 = u32::MAX;
const AXES: usize = 4;

/// An undirected graph.
pub(super) struct Graph {
    first: Vec<u32>,
    neighbours: Vec<u32>,
}

impl Graph {
    /// The graph among `part`, numbered by position. `positions` is scratch memory, all `u32::MAX` before and after.
    pub fn induced(neighbours: &[Vec<u32>], part: &[u32], positions: &mut [u32]) -> Self {
        part.iter().zip(0..).for_each(|(&node, position)| positions[node as usize] = position);
        let mut graph = Self { first: vec![0], neighbours: Vec::with_capacity(4 * part.len()) };
        for &node in part {
            let around = neighbours[node as usize].iter().map(|&neighbour| positions[neighbour as usize]);
            graph.neighbours.extend(around.filter(|&position| position != NONE));
            graph.first.push(graph.neighbours.len() as u32);
        }
        part.iter().for_each(|&node| positions[node as usize] = NONE);
        graph
    }

    /// The connected parts that are left without the vertices of `cut`.
    pub fn components(&self, cut: &[u32]) -> Vec<Vec<u32>> {
        let mut hops = vec![NONE; self.len()];
        cut.iter().for_each(|&vertex| hops[vertex as usize] = 0);
        let mut parts = Vec::new();
        for start in 0..self.len() as u32 {
            if hops[start as usize] == NONE {
                parts.push(self.flood(start, &mut hops));
            }
        }
        parts
    }

    fn len(&self) -> usize {
        self.first.len() - 1
    }

    fn around(&self, vertex: u32) -> &[u32] {
        &self.neighbours[section(&self.first, vertex as usize)]
    }

    /// Breadth-first search over the vertices that have no hop count yet. It gives them in the order found.
    fn flood(&self, start: u32, hops: &mut [u32]) -> Vec<u32> {
        let (mut found, mut next) = (vec![start], 0);
        hops[start as usize] = 0;
        while let Some(&vertex) = found.get(next) {
            for &neighbour in self.around(vertex) {
                if hops[neighbour as usize] == NONE {
                    hops[neighbour as usize] = hops[vertex as usize] + 1;
                    found.push(neighbour);
                }
            }
            next += 1;
        }
        found
    }

    /// The hop counts from `start`, and the farthest vertex.
    fn hops_from(&self, start: u32) -> (Vec<u32>, u32) {
        let mut hops = vec![NONE; self.len()];
        let farthest = self.flood(start, &mut hops).pop().unwrap_or(start);
        (hops, farthest)
    }

    /// A position for each vertex along each of a few directions.
    fn axes(&self) -> [Vec<i32>; AXES] {
        let axis_from = |start| {
            let (near, end) = self.hops_from(start);
            let (far, _) = self.hops_from(end);
            let aside = (0..self.len()).max_by_key(|&vertex| near[vertex].min(far[vertex])).unwrap_or(0);
            (near.iter().zip(&far).map(|(&near, &far)| near as i32 - far as i32).collect::<Vec<_>>(), aside as u32)
        };
        let (along, aside) = axis_from(self.hops_from(0).1);
        let (across, _) = axis_from(aside);
        let diagonal = |sign: i32| along.iter().zip(&across).map(|(along, across)| along + sign * across).collect();
        [diagonal(1), diagonal(-1), along, across]
    }
}

/// A non-empty set of vertices that cuts a connected graph well.
pub(super) fn separator(graph: &Graph) -> Vec<u32> {
    let cuts = graph.axes().map(|axis| Flow::new(graph, &axis).smallest_cut());
    let sparsity = |(cut, one_side): &(Vec<u32>, usize)| {
        let other_side = graph.len() - cut.len() - one_side;
        cut.len() as f64 / ((one_side + 1) * (other_side + 1)) as f64
    };
    cuts.into_iter()
        .min_by(|one, other| sparsity(one).total_cmp(&sparsity(other)))
        .map(|(cut, _)| cut)
        .unwrap_or_default()
}

/// Paths from one end of an axis to the other that share no vertex.
///
/// The residual graph has two states for each vertex, 2v on the way in and 2v + 1 on the way out.
struct Flow {
    /// Each vertex's neighbours are sorted towards the sinks, which keeps the paths short.
    graph: Graph,
    /// The sources that have a neighbour other than a source. The others need not be searched.
    frontier: Vec<u32>,
    ends: Vec<End>,
    /// Where the flow into each vertex comes from: a neighbour, the vertex itself for a source, or `NONE`.
    from: Vec<u32>,
    seen: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq)]
enum End {
    Source,
    Neither,
    Sink,
}

impl Flow {
    fn new(graph: &Graph, axis: &[i32]) -> Self {
        let mut graph = Graph { first: graph.first.clone(), neighbours: graph.neighbours.clone() };
        for vertex in 0..graph.len() {
            graph.neighbours[section(&graph.first, vertex)]
                .sort_unstable_by_key(|&neighbour| -axis[neighbour as usize]);
        }
        let mut sorted = Vec::from_iter(0..graph.len() as u32);
        let share = graph.len().div_ceil(4);
        let position = |&vertex: &u32| (axis[vertex as usize], vertex);
        let (sources, _, rest) = sorted.select_nth_unstable_by_key(share, position);
        let (_, _, sinks) = rest.select_nth_unstable_by_key(rest.len() - share - 1, position);
        let mut ends = vec![End::Neither; graph.len()];
        sources.iter().for_each(|&vertex| ends[vertex as usize] = End::Source);
        sinks.iter().for_each(|&vertex| ends[vertex as usize] = End::Sink);
        let is_exposed = |&vertex: &u32| graph.around(vertex).iter().any(|&other| ends[other as usize] != End::Source);
        let frontier = sources.iter().copied().filter(is_exposed).collect();
        Self { frontier, ends, from: vec![NONE; graph.len()], seen: vec![false; 2 * graph.len()], graph }
    }

    /// The cut, and the number of vertices on the sources' side of it.
    fn smallest_cut(mut self) -> (Vec<u32>, usize) {
        let mut path = Vec::new();
        loop {
            self.seen.fill(false);
            let augmented = (0..self.frontier.len()).filter(|&index| self.augment(self.frontier[index], &mut path));
            if augmented.count() == 0 {
                break;
            }
        }
        let is_cut = |&vertex: &usize| self.seen[2 * vertex] && !self.seen[2 * vertex + 1];
        let is_behind =
            |vertex: &usize| !is_cut(vertex) && (self.seen[2 * vertex] || self.ends[*vertex] == End::Source);
        let vertices = 0..self.graph.len();
        (vertices.clone().filter(is_cut).map(|vertex| vertex as u32).collect(), vertices.filter(is_behind).count())
    }

    /// Depth-first search for one more path, over the states that this round has not seen.
    fn augment(&mut self, source: u32, path: &mut Vec<(u32, usize)>) -> bool {
        path.clear();
        let mut next = Some(2 * source);
        loop {
            if let Some(state) = next.filter(|&state| !std::mem::replace(&mut self.seen[state as usize], true)) {
                path.push((state, 0));
                if state % 2 == 1 && self.ends[state as usize / 2] == End::Sink {
                    self.reroute(source, path);
                    return true;
                }
            }
            let Some((state, tried)) = path.last_mut() else { return false };
            let (vertex, choice) = (*state / 2, std::mem::replace(tried, *tried + 1));
            let (from, around) = (self.from[vertex as usize], self.graph.around(vertex));
            next = match (*state % 2, choice) {
                (0, 0) if from == NONE => Some(2 * vertex + 1),
                (0, 0) if from != vertex => Some(2 * from + 1),
                (1, _) if choice < around.len() => Some(around[choice])
                    .filter(|&other| self.ends[other as usize] != End::Source)
                    .map(|other| 2 * other),
                (1, _) if choice == around.len() && from != NONE => Some(2 * vertex),
                _ => {
                    path.pop();
                    None
                }
            };
        }
    }

    fn reroute(&mut self, source: u32, path: &[(u32, usize)]) {
        self.from[source as usize] = source;
        for pair in path.windows(2).filter(|pair| pair[0].0 % 2 == 1) {
            let (from, to) = (pair[0].0 / 2, pair[1].0 / 2);
            self.from[to as usize] = if from == to { NONE } else { from };
        }
    }
}
