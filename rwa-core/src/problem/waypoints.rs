//! Matches a path against its waypoints while a search builds it from the destination backwards.

use super::Problem;
use super::exclusions::Exclusions;
use crate::topology::{Edge, Estimate, Measure};
use crate::{NodeId, Waypoint};

/// How far a partial path may have got. Bit i stands for "i waypoints are still to be met".
///
/// There may be several, as a waypoint can be a choice of nodes. In state i the path is in the stretch that ends at
/// waypoint i, counted from zero.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Stage {
    possible: u128,
    /// The states that began at this very node.
    just_begun: u128,
    /// Bit i: the link that waypoint i names has been used.
    links_used: u128,
}

impl Stage {
    pub fn is_as_good_as(&self, other: &Self) -> bool {
        (other.possible & !self.possible)
            | (other.just_begun & !self.just_begun)
            | (other.links_used & !self.links_used)
            == 0
    }
}

#[derive(Debug)]
pub(super) struct Itinerary<'a> {
    waypoints: &'a [Waypoint],
    /// For each waypoint: its nodes, sorted, and what the stretch before it excludes.
    stretches: Vec<(Vec<NodeId>, Exclusions)>,
    /// For each state: a bound on the cost up to the last sure waypoint still to be met, and bounds from there on.
    estimates: Vec<(u64, Estimate<'a>)>,
    strict: u128,
    with_link: u128,
}

impl<'a> Itinerary<'a> {
    pub fn new(problem: &Problem<'a>) -> Self {
        let (waypoints, topology) = (&problem.request.waypoints[..], problem.topology);
        let from = |node| topology.distances_from(Measure::Metric(problem.request.metric), node);
        let mut reached = (0, from(problem.source));
        let mut estimates = vec![reached];
        for waypoint in waypoints {
            if let [node] = waypoint.nodes[..] {
                reached = (reached.0 + reached.1.to(node), from(node));
            }
            estimates.push(reached);
        }
        let stretch = |waypoint: &Waypoint| {
            let mut nodes = waypoint.nodes.clone();
            nodes.sort_unstable();
            (nodes, Exclusions::new(&waypoint.exclude_before))
        };
        let mask = |has: fn(&Waypoint) -> bool| waypoints.iter().rfold(0, |mask, w| mask << 1 | u128::from(has(w)));
        Self {
            waypoints,
            stretches: waypoints.iter().map(stretch).collect(),
            estimates,
            strict: mask(|waypoint| waypoint.strict),
            with_link: mask(|waypoint| waypoint.link.is_some()),
        }
    }

    pub fn start(&self, problem: &Problem) -> Option<Stage> {
        let all_ahead = 1 << self.waypoints.len();
        self.arrive(problem, Stage { possible: all_ahead, just_begun: all_ahead, links_used: 0 }, problem.destination)
    }

    /// The stage at the tail of an edge, from that at its head.
    pub fn advance(&self, problem: &Problem, stage: &Stage, edge: &Edge) -> Option<Stage> {
        let mut possible = stage.just_begun | stage.possible & !self.strict;
        for state in ones(possible).filter(|&state| state < self.stretches.len()) {
            if self.stretches[state].1.has_edge(problem.ted, edge, problem.request.bidirectional) {
                possible &= !(1 << state);
            }
        }
        let mut links_used = stage.links_used;
        for index in ones(self.with_link & !links_used) {
            let waypoint = &self.waypoints[index];
            if waypoint.link == Some(edge.link) {
                links_used |= 1 << index;
            } else if waypoint.nodes.contains(&edge.head) {
                return None;
            }
        }
        self.arrive(problem, Stage { possible, just_begun: 0, links_used }, edge.tail)
    }

    /// A lower bound on the cost from the source to `node`, through the waypoints still to be met.
    pub fn estimate(&self, stage: &Stage, node: NodeId) -> u64 {
        let (before, onward) = self.estimates[stage.possible.trailing_zeros() as usize];
        before + onward.to(node)
    }

    fn arrive(&self, problem: &Problem, mut stage: Stage, node: NodeId) -> Option<Stage> {
        let mut viable = u128::MAX;
        for (index, (nodes, _)) in self.stretches.iter().enumerate().rev() {
            // Of the two ends of a link, the one that counts is where the link arrives.
            let is_behind = nodes.len() > 1 && stage.links_used >> index & 1 == 1;
            if nodes.binary_search(&node).is_ok() && !is_behind {
                stage.just_begun |= (stage.possible >> (index + 1) & 1) << index;
                stage.possible |= stage.just_begun;
                if nodes.len() == 1 {
                    // The path will not come back to this node.
                    viable = (2 << index) - 1;
                }
            }
        }
        if node == problem.source {
            return (stage.possible & 1 == 1 && stage.links_used == self.with_link).then_some(stage);
        }
        for state in ones(stage.possible & !stage.just_begun).filter(|&state| state < self.stretches.len()) {
            if self.stretches[state].1.has_node(node) {
                viable &= !(1 << state);
            }
        }
        stage.possible &= viable;
        stage.just_begun &= viable;
        (stage.possible != 0).then_some(stage)
    }
}

fn ones(mut mask: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(lowest)
    })
}
