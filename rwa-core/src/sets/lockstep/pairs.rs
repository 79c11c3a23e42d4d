//! The partial pairs of one search, and which of them make others needless.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::channels::bits;
use crate::impairment::Impairment;
use crate::topology::{EdgeId, section, starts};
use crate::{NodeId, PoolId};

/// No pair.
pub(super) const NONE: u32 = u32::MAX;

/// One more edge, and the pools of the turn that leads to it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Move {
    pub edge: EdgeId,
    pub pools: [Option<PoolId>; 2],
}

/// The growing end of one path.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tip {
    pub node: NodeId,
    /// See [`Heading::place`](super::course::Heading::place).
    pub place: u32,
    pub last: Option<Move>,
    /// Whether the last move came after the parent pair.
    pub has_moved: bool,
    /// Since the last regenerator.
    pub impairment: Impairment,
    /// A bit for each [contested](super::claims::Contested) claim.
    pub taken: u64,
}

/// Two partial paths from the same node.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pair {
    pub tips: [Tip; 2],
    /// Of both paths.
    pub cost: u64,
    /// The pair that this one extends.
    pub parent: u32,
    /// Whether the two paths have traded places since.
    pub swapped: bool,
}

impl Pair {
    #[inline]
    pub fn places(&self) -> Places {
        Places(u64::from(self.tips[0].place) << 32 | u64::from(self.tips[1].place))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Places(u64);

/// For the places of a pair, a lower bound on what the rest of both paths costs.
pub(super) type CostsToGo = FxHashMap<Places, u64>;

/// The pairs that have been extended from the same places. They lie together, as each new one is compared with all.
#[derive(Debug)]
struct Settled {
    /// The first of them.
    pair: u32,
    rows: SmallVec<[Row; 1]>,
    /// By row, and then by path.
    channels: Vec<u64>,
}

#[derive(Debug)]
struct Row {
    cost: u64,
    taken: [u64; 2],
    impairments: [Impairment; 2],
}

#[derive(Debug, Default)]
pub(super) struct Pairs {
    /// The length of a set of channels, which is zero in a sketch.
    words: usize,
    pairs: Vec<Pair>,
    /// By pair, and then by path.
    channels: Vec<u64>,
    settled: Vec<Settled>,
    /// In `settled`.
    positions: FxHashMap<Places, u32>,
}

impl Pairs {
    pub fn new(words: usize) -> Self {
        Self { words, ..Self::default() }
    }

    #[inline]
    pub fn push(&mut self, pair: Pair, channels: [&[u64]; 2]) -> u32 {
        self.pairs.push(pair);
        channels.iter().for_each(|channels| self.channels.extend_from_slice(channels));
        self.pairs.len() as u32 - 1
    }

    #[inline]
    pub fn get(&self, index: u32) -> (&Pair, [&[u64]; 2]) {
        let channels = &self.channels[index as usize * 2 * self.words..][..2 * self.words];
        (&self.pairs[index as usize], channels.split_at(self.words).into())
    }

    /// Takes out the channels on which a settled pair is as good. Says whether any are left, and how many it compared.
    pub fn drop_settled(&mut self, index: u32) -> (bool, usize) {
        let (pair, words) = (&self.pairs[index as usize], self.words);
        let is_within = |part: &[u64], whole: &[u64]| part.iter().zip(whole).all(|(part, whole)| part & !whole == 0);
        let Some(&position) = self.positions.get(&pair.places()) else { return (true, 0) };
        let Settled { rows, channels, .. } = &self.settled[position as usize];
        let (one, other) = self.channels[index as usize * 2 * words..][..2 * words].split_at_mut(words);
        let beaten_by = rows.iter().enumerate().position(|(at, row)| {
            let is_as_good = |path: usize| {
                let tip = &pair.tips[path];
                (row.taken[path] & !tip.taken == 0) & row.impairments[path].is_no_worse_than(tip.impairment)
            };
            let (settled_one, settled_other) = channels[at * 2 * words..][..2 * words].split_at(words);
            // A pair stands for each choice of one channel from each set. What is left must have that form too.
            if !((row.cost <= pair.cost) & is_as_good(0) & is_as_good(1)) {
                false
            } else if is_within(one, settled_one) {
                !bits::subtract(other, settled_other)
            } else {
                is_within(other, settled_other) && !bits::subtract(one, settled_one)
            }
        });
        (beaten_by.is_none(), beaten_by.unwrap_or(rows.len()))
    }

    pub fn settle(&mut self, index: u32) {
        let (pair, words) = (&self.pairs[index as usize], self.words);
        let position = *self.positions.entry(pair.places()).or_insert_with(|| {
            self.settled.push(Settled { pair: index, rows: SmallVec::new(), channels: Vec::new() });
            self.settled.len() as u32 - 1
        });
        let (taken, impairments) = (pair.tips.map(|tip| tip.taken), pair.tips.map(|tip| tip.impairment));
        let settled = &mut self.settled[position as usize];
        settled.rows.push(Row { cost: pair.cost, taken, impairments });
        settled.channels.extend_from_slice(&self.channels[index as usize * 2 * words..][..2 * words]);
    }

    /// The moves of each path, from its tip back.
    pub fn paths(&self, mut index: u32) -> [Vec<Move>; 2] {
        let (mut paths, mut swapped) = ([Vec::new(), Vec::new()], false);
        while let Some(pair) = self.pairs.get(index as usize) {
            for (path, tip) in pair.tips.iter().enumerate().filter(|(_, tip)| tip.has_moved) {
                paths[path ^ usize::from(swapped)].extend(tip.last);
            }
            (index, swapped) = (pair.parent, swapped ^ pair.swapped);
        }
        paths
    }

    /// Dijkstra from the goal, back over every step that was taken between two settled places.
    pub fn costs_to_go(&self, goal: NodeId) -> CostsToGo {
        let vertex = |pair: &Pair| self.positions.get(&pair.places()).copied();
        let step = |pair: &Pair| {
            let parent = self.pairs.get(pair.parent as usize)?;
            Some((vertex(pair)?, vertex(parent)?, pair.cost - parent.cost))
        };
        let mut steps: Vec<_> = self.pairs.iter().filter_map(step).collect();
        steps.sort_unstable_by_key(|&(onto, ..)| onto);
        let first_step = starts(self.settled.len(), steps.iter().map(|&(onto, ..)| onto as usize));
        let pair_at = |vertex: u32| &self.pairs[self.settled[vertex as usize].pair as usize];
        let whole = self.positions.values().filter(|&&at| pair_at(at).tips.iter().all(|tip| tip.node == goal));
        let mut queue: BinaryHeap<_> = whole.map(|&at| Reverse((0, at))).collect();
        let (mut is_done, mut costs) = (vec![false; self.settled.len()], CostsToGo::default());
        while let Some(Reverse((cost, at))) = queue.pop() {
            if !std::mem::replace(&mut is_done[at as usize], true) {
                costs.insert(pair_at(at).places(), cost);
                let open = steps[section(&first_step, at as usize)].iter().filter(|step| !is_done[step.1 as usize]);
                queue.extend(open.map(|&(_, from, more)| Reverse((cost + more, from))));
            }
        }
        costs
    }
}
