//! Bare graphs: read from TopoHub files, or generated.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use serde::Deserialize;

/// An undirected graph with lengths.
#[derive(Debug, Clone)]
pub struct Topology {
    pub nodes: usize,
    pub edges: Vec<Edge>,
}

#[derive(Debug, Clone, Copy, Deserialize)]
pub struct Edge {
    pub source: u32,
    pub target: u32,
    #[serde(rename = "dist")]
    pub km: f64,
}

type Point = (f64, f64);

impl Topology {
    /// Reads a TopoHub file.
    pub fn read(path: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        struct File {
            nodes: Vec<Node>,
            #[serde(alias = "links")]
            edges: Vec<Edge>,
        }
        #[derive(Deserialize)]
        struct Node {
            id: u32,
        }

        let place = || path.display().to_string();
        let File { nodes, mut edges } =
            serde_json::from_slice(&std::fs::read(path).with_context(place)?).with_context(place)?;
        let positions: HashMap<u32, u32> = nodes.iter().map(|node| node.id).zip(0..).collect();
        for end in edges.iter_mut().flat_map(|edge| [&mut edge.source, &mut edge.target]) {
            *end = *positions.get(end).with_context(|| format!("{}: no node has the id {end}", place()))?;
        }
        Ok(Self { nodes: nodes.len(), edges })
    }

    /// A connected planar mesh on random points, about 100 km apart.
    ///
    /// Up to 1,000 nodes it is their Gabriel graph, of mean degree near 3.8, like national networks. Beyond, it is their
    /// relative neighbourhood graph, of mean degree near 2.5, like the world's.
    pub fn mesh(nodes: usize) -> Self {
        const KM_PER_UNIT: f64 = 100.0;
        /// In units of the mean distance. Longer edges are all but impossible in either graph.
        const LONGEST_EDGE: f64 = 4.0;

        let mut rng = SmallRng::seed_from_u64(nodes as u64);
        let side = (nodes as f64).sqrt();
        let points: Vec<Point> = (0..nodes).map(|_| (rng.random::<f64>() * side, rng.random::<f64>() * side)).collect();
        let cell = |(x, y): Point| ((x / LONGEST_EDGE) as i32, (y / LONGEST_EDGE) as i32);
        let mut cells: HashMap<_, Vec<usize>> = HashMap::new();
        points.iter().enumerate().for_each(|(index, &point)| cells.entry(cell(point)).or_default().push(index));

        let square = |a: usize, b: usize| (points[a].0 - points[b].0).powi(2) + (points[a].1 - points[b].1).powi(2);
        let blocks = |a, b, c| {
            let (one, other) = (square(a, c), square(b, c));
            (if nodes <= 1000 { one + other } else { one.max(other) }) < square(a, b)
        };
        let mut edges = Vec::new();
        for (a, &point) in points.iter().enumerate() {
            let (x, y) = cell(point);
            let around = (x - 1..=x + 1).flat_map(|x| (y - 1..=y + 1).map(move |y| (x, y)));
            let mut near: Vec<usize> = around.filter_map(|cell| cells.get(&cell)).flatten().copied().collect();
            near.retain(|&b| b != a && square(a, b) <= LONGEST_EDGE.powi(2));
            for &b in near.iter().filter(|&&b| a < b && !near.iter().any(|&c| blocks(a, b, c))) {
                edges.push(Edge { source: a as u32, target: b as u32, km: square(a, b).sqrt() * KM_PER_UNIT });
            }
        }
        Self { nodes, edges }
    }
}

#[cfg(test)]
mod tests {
    use petgraph::unionfind::UnionFind;

    use super::*;

    #[test]
    fn meshes_are_connected_and_as_dense_as_real_networks() {
        for (nodes, degrees) in [(50, 3.0..4.0), (500, 3.5..4.0), (3815, 2.4..2.8)] {
            let mesh = Topology::mesh(nodes);
            let mut parts = UnionFind::new(nodes);
            let joins = mesh.edges.iter().filter(|edge| parts.union(edge.source, edge.target)).count();
            assert_eq!(joins, nodes - 1);
            assert!(degrees.contains(&(2.0 * mesh.edges.len() as f64 / nodes as f64)), "{}", mesh.edges.len());
        }
    }
}
