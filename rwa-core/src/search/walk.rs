//! What a search finds, and how findings compare.

use smallvec::SmallVec;

use crate::channels::Channel;
use crate::problem::Problem;
use crate::rules::Turn;
use crate::topology::{StrandId, Topology};
use crate::{NodeId, PoolId};

/// What a path minimises, in this order.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Score {
    pub cost: u64,
    pub converters: u16,
    /// For a backup path: the hops that take a label of their own.
    pub unshared: u16,
}

impl Score {
    /// The score with one more strand, and the turn off it.
    #[inline]
    pub fn extended(self, cost: u64, turn: Option<&Turn>) -> Self {
        Self {
            cost: self.cost + cost + turn.map_or(0, |turn| turn.cost),
            converters: self.converters.saturating_add(turn.map_or(0, Turn::converters)),
            unshared: self.unshared,
        }
    }

    pub fn with_unshared_hop(self) -> Self {
        Self { unshared: self.unshared.saturating_add(1), ..self }
    }
}

/// The whole order of paths: by score, then first fit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rank {
    pub score: Score,
    pub first_channel: Channel,
}

impl Rank {
    /// Behind every path.
    pub const LAST: Self = Self::ahead_of(Score { cost: u64::MAX, converters: 0, unshared: 0 });

    /// Before every path of this score, and behind every better one.
    pub const fn ahead_of(score: Score) -> Self {
        Self { score, first_channel: Channel(0) }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Step {
    pub strand: StrandId,
    pub channel: Channel,
    /// Those of the turn onto the strand.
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
    #[inline]
    pub fn transparent(problem: &Problem, strands: &[StrandId], channel: Channel) -> Self {
        Self {
            score: Score { cost: strands.iter().map(|&strand| problem.cost(strand)).sum(), ..Score::default() },
            steps: strands.iter().map(|&strand| Step { strand, channel, pools: [None; 2] }).collect(),
        }
    }

    #[inline]
    pub fn rank(&self) -> Rank {
        Rank { score: self.score, first_channel: self.steps[0].channel }
    }

    pub fn repeated_nodes(&self, topology: &Topology) -> Vec<NodeId> {
        let mut nodes: SmallVec<[_; 64]> = self.steps.iter().map(|step| topology.strand(step.strand).tail).collect();
        nodes.sort_unstable();
        nodes.chunk_by(|one, other| one == other).filter(|visits| visits.len() > 1).map(|visits| visits[0]).collect()
    }
}
