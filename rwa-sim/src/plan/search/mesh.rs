//! All routes of a transparent path that have few more links than the fewest, as one shape.
//!
//! A mesh knows no rule but the grid. So it is kept only while the checker passes what it gives.

use std::collections::{BTreeMap, HashMap};

use gmpls::Grid;
use rand::Rng;
use rand::seq::IndexedRandom;
use rwa_core::{NodeId, Ted, Violation, check};

use super::cells::Cells;
use super::segment::{Position, Segment, Step, Ways};
use super::shape::{Shape, port_lanes};
use crate::graph::Graph;
use crate::plan::group::Group;

/// How many of its routes are checked before a mesh is used.
const SAMPLES: usize = 3;
/// The most steps in one mesh, and in all together.
const MAX_STEPS: usize = 8_000;
const MAX_STEPS_IN_ALL: usize = 32_000_000;

pub struct Mesher {
    graph: Graph,
    reversed: Graph,
    most_steps: usize,
    /// For a destination, a grid and whether a path is bidirectional: the fewest links from each node.
    hops: HashMap<(NodeId, Grid, bool), Vec<u16>>,
}

impl Mesher {
    pub fn new(ted: &Ted, groups: usize) -> Self {
        let graph = Graph::new(ted, |link| link.band.is_some());
        let most_steps = MAX_STEPS.min(MAX_STEPS_IN_ALL / groups.max(1));
        Self { reversed: graph.reversed(), graph, most_steps, hops: HashMap::new() }
    }

    /// The mesh around a shape of one segment. Nothing is lit on the links of `dark`.
    pub fn mesh(
        &mut self,
        (dark, cells): (&Ted, &Cells),
        group: &Group,
        like: &Shape,
        slack: usize,
        random: &mut impl Rng,
    ) -> Option<Shape> {
        let ([route], [segment], [request]) = (&*like.routes, &like.segments[..], &group.set.requests[..]) else {
            return None;
        };
        let grid = route.hops[0].label?.grid();
        let is_uniform = route.hops.iter().all(|hop| hop.label.is_some_and(|label| label.grid() == grid));
        (is_uniform && request.waypoints.is_empty()).then_some(())?;
        let Self { graph, reversed, hops, most_steps } = self;
        let is_open = |edge: usize| {
            let (link, direction) = (dark.link(graph.edges[edge].link), graph.edges[edge].direction);
            link.band.as_ref().is_some_and(|band| band.grid == grid)
                && (!request.bidirectional || link.is_up(direction.opposite()))
        };
        let (source, destination) = (request.source.node, request.destination.node);
        let to_go = hops.entry((destination, grid, request.bidirectional)).or_insert_with(|| {
            let tree = reversed.tree(destination, None, |edge| is_open(edge).then_some(1));
            dark.nodes()
                .map(|(node, _)| tree.distance(node).and_then(|it| it.try_into().ok()).unwrap_or(u16::MAX))
                .collect()
        });

        let ([added, dropped], mut ways) = (port_lanes(dark, cells, group, &like.routes, 0), Ways::default());
        added.into_iter().for_each(|lane| ways.extend([lane], 0));
        // A state is a node after so many links.
        let (mut states, mut arrivals) = (vec![(source, ways.last())], Vec::new());
        for left in (0..usize::from(to_go[source.index()]) + slack).rev() {
            let mut next = BTreeMap::<NodeId, Vec<Step>>::new();
            for (node, from) in states.drain(..) {
                for edge in graph.outgoing(node).iter().filter(|&&edge| is_open(edge)).map(|&edge| graph.edges[edge]) {
                    if edge.head != source && usize::from(to_go[edge.head.index()]) <= left {
                        let steps =
                            if edge.head == destination { &mut arrivals } else { next.entry(edge.head).or_default() };
                        steps.extend(cells.lanes_of(edge.link, edge.direction).map(|lane| Step {
                            lane,
                            from,
                            inset: 0,
                        }));
                    }
                }
            }
            states.extend(next.into_iter().map(|(node, steps)| (node, ways.push(steps))));
            (ways.size() + arrivals.len() <= *most_steps).then_some(())?;
        }
        ways.push(arrivals);
        dropped.into_iter().for_each(|lane| ways.extend([lane], 0));

        let segments = vec![Segment { ways, ..segment.clone() }];
        let mesh = Shape { routes: like.routes.clone(), segments, slack: Some(slack) };
        let start = segment.starts.first()?.start;
        for _ in 0..SAMPLES {
            let steps = mesh.segments[0].ways.walk(|_, steps| steps.choose(random).copied())?;
            let sample = mesh.routes_at(dark, cells, group, &[Position { start, steps }]).pop()?;
            // A way with a loop is never the cheapest.
            matches!(check(dark, request, &sample), Ok(()) | Err(Violation::Loop(_))).then_some(())?;
        }
        Some(mesh)
    }
}
