//! What a search finds.

use smallvec::SmallVec;

use super::Problem;
use crate::channels::Channel;
use crate::score::{Rank, Score};
use crate::topology::{EdgeId, Topology};
use crate::{NodeId, PoolId};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Step {
    pub edge: EdgeId,
    pub channel: Channel,
    /// Those of the turn onto the edge.
    pub pools: [Option<PoolId>; 2],
}

/// A path from the source to the destination that keeps every rule, except that it may visit a node twice.
#[derive(Debug, Clone)]
pub(crate) struct Walk {
    pub score: Score,
    /// At least one.
    pub steps: Vec<Step>,
}

impl Walk {
    /// The walk that takes one channel all the way.
    #[inline(always)]
    pub fn transparent(problem: &Problem, edges: &[EdgeId], channel: Channel) -> Self {
        Self {
            score: edges.iter().fold(Score::ZERO, |score, &edge| score + problem.score(edge)),
            steps: edges.iter().map(|&edge| Step { edge, channel, pools: [None; 2] }).collect(),
        }
    }

    #[inline]
    pub fn rank(&self) -> Rank {
        Rank { score: self.score, first_channel: self.steps[0].channel }
    }

    pub fn repeated_nodes(&self, topology: &Topology) -> Vec<NodeId> {
        let mut nodes: SmallVec<[_; 64]> = self.steps.iter().map(|step| topology.edge(step.edge).tail).collect();
        nodes.sort_unstable();
        nodes.chunk_by(|one, other| one == other).filter(|visits| visits.len() > 1).map(|visits| visits[0]).collect()
    }
}
