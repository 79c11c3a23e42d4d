//! One way across a node, and what it does to the channel.

use crate::PoolId;
use crate::channels::{Allowed, Channel, bits};
use crate::score::Score;
use crate::topology::EdgeId;
use smallvec::{SmallVec, smallvec};

/// One way onto an outgoing edge, in both directions if the signal is bidirectional.
#[derive(Debug, Clone)]
pub(crate) struct Turn {
    pub passage: Passage,
    /// The pools that the downstream and the upstream signal pass.
    pub pools: [Option<PoolId>; 2],
    pub score: Score,
    pub regenerates: bool,
    /// The incoming edges that have this way, as a bit each from `first_entry` on.
    entries: SmallVec<[u64; 1]>,
    first_entry: EdgeId,
}

impl Turn {
    pub fn new(from: EdgeId, passage: Passage, pools: [Option<PoolId>; 2], score: Score, regenerates: bool) -> Self {
        Self { passage, pools, score, regenerates, entries: smallvec![1], first_entry: from }
    }

    /// Edges are added in their order.
    pub fn add_entry(&mut self, from: EdgeId) {
        let offset = from.index() - self.first_entry.index();
        self.entries.resize(offset / 64 + 1, 0);
        self.entries[offset / 64] |= 1 << (offset % 64);
    }

    #[inline(always)]
    pub fn starts_on(&self, from: EdgeId) -> bool {
        let offset = from.index().wrapping_sub(self.first_entry.index());
        self.entries.get(offset / 64).is_some_and(|word| word >> (offset % 64) & 1 == 1)
    }
}

/// What a way across a node does to the channel. What is usable on the two edges is a limit of its own.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Passage {
    /// It stays the same.
    Keeps(Allowed),
    /// Any of `inputs` may become any of `outputs`: in a converter, or where labels start or end.
    Changes { inputs: Allowed, outputs: Allowed, must_differ: bool },
}

impl Passage {
    /// Sets `before` to the channels that can leave as one of `after`, and says whether there are any.
    #[inline(always)]
    pub fn backward(&self, after: &[u64], before: &mut [u64]) -> bool {
        bits::copy(before, after);
        match self {
            Self::Keeps(kept) => kept.narrow(before),
            Self::Changes { inputs, outputs, must_differ } => change(before, outputs, inputs, *must_differ),
        }
    }

    /// Sets `after` to the channels that one of `before` can leave as, and says whether there are any.
    pub fn forward(&self, before: &[u64], after: &mut [u64]) -> bool {
        after.copy_from_slice(before);
        match self {
            Self::Keeps(kept) => kept.narrow(after),
            Self::Changes { inputs, outputs, must_differ } => change(after, inputs, outputs, *must_differ),
        }
    }

    /// The lowest of `wanted` that `before` can leave as.
    pub fn follow(&self, before: Channel, wanted: &[u64]) -> Option<Channel> {
        match self {
            Self::Keeps(_) => Some(before),
            Self::Changes { outputs, must_differ, .. } => {
                bits::iter(wanted).find(|&after| outputs.contains(after) && (!must_differ || after != before))
            }
        }
    }

    /// Whether the channels that can arrive are the same, whichever must leave.
    #[inline(always)]
    pub fn forgets_the_channel(&self) -> bool {
        matches!(self, Self::Changes { outputs, must_differ: false, .. } if outputs.is_all())
    }
}

#[inline]
fn change(channels: &mut [u64], accepted: &Allowed, offered: &Allowed, must_differ: bool) -> bool {
    if !accepted.narrow(channels) {
        return false;
    }
    let sole = (must_differ && bits::count(channels) == 1).then(|| bits::first(channels)).flatten();
    channels.fill(u64::MAX);
    sole.into_iter().for_each(|channel| bits::remove(channels, channel));
    offered.narrow(channels)
}
