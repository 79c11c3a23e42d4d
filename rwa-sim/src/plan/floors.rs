//! How far paths are from the shortest.

use std::cmp::Reverse;
use std::collections::HashMap;

use rwa_core::{Metric, NodeId, Route, Ted};

use super::draft::Draft;
use super::group::Group;
use crate::graph::Graph;

pub(super) fn cost_of<'a>(routes: impl IntoIterator<Item = &'a Route>) -> u64 {
    routes.into_iter().map(|route| route.cost.0).sum()
}

/// Distances that ignore labels and every rule, from each source that has been asked for.
pub(super) struct Floors<'a> {
    ted: &'a Ted,
    graph: Graph,
    known: HashMap<(NodeId, Metric), Vec<u64>>,
}

impl<'a> Floors<'a> {
    pub fn new(ted: &'a Ted) -> Self {
        Self { ted, graph: Graph::new(ted, |_| true), known: HashMap::new() }
    }

    /// The groups that cost more than their floor, the worst first.
    pub fn detours<'g>(&mut self, groups: &'g [Group], draft: &Draft) -> Vec<&'g Group> {
        let detour = |group| Some((cost_of(draft.routes_of(group)?).saturating_sub(self.of(group, None)), group));
        let mut detours: Vec<_> = groups.iter().filter_map(detour).filter(|&(detour, _)| detour > 0).collect();
        detours.sort_by_key(|&(detour, _)| Reverse(detour));
        detours.into_iter().map(|(_, group)| group).collect()
    }

    /// The least that the paths of a group cost together, in `metric` or else in their own.
    pub fn of(&mut self, group: &Group, metric: Option<Metric>) -> u64 {
        let Self { ted, graph, known } = self;
        let valid = group.set.requests.iter().filter(|request| request.source.node.index() < ted.nodes().len());
        let floors = valid.filter_map(|request| {
            let (source, metric) = (request.source.node, metric.unwrap_or(request.metric));
            let distances = known.entry((source, metric)).or_insert_with(|| {
                let tree = graph.tree(source, None, |edge| {
                    let edge = graph.edges[edge];
                    Some(ted.link(edge.link).attributes(edge.direction)?.metric(metric).into())
                });
                ted.nodes().map(|(node, _)| tree.distance(node).unwrap_or(0)).collect()
            });
            distances.get(request.destination.node.index()).copied()
        });
        floors.sum()
    }
}
