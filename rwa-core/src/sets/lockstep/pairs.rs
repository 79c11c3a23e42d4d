//! The partial pairs of one search, and which of them make others needless.

use rustc_hash::FxHashMap;

use crate::NodeId;
use crate::channels::bits;
use crate::topology::StrandId;

/// No pair.
pub(super) const NONE: u32 = u32::MAX;

/// Two partial paths from the same node.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pair {
    pub tips: [NodeId; 2],
    /// Of both paths.
    pub cost: u64,
    /// A bit for each contested node or link that either path has taken.
    pub taken: u64,
    /// The pair that this one extends.
    pub parent: u32,
    /// What each of the parent's paths was extended by.
    pub moves: [Option<StrandId>; 2],
    /// Whether the two paths then traded places.
    pub swapped: bool,
}

#[derive(Debug)]
pub(super) struct Pairs {
    words: usize,
    pairs: Vec<Pair>,
    /// By pair, and then by path.
    channels: Vec<u64>,
    /// By tips. A row is the cost, what is taken, and the channels of a pair that has been extended.
    settled: FxHashMap<[NodeId; 2], Vec<u64>>,
}

impl Pairs {
    pub fn new(words: usize) -> Self {
        Self { words, pairs: Vec::new(), channels: Vec::new(), settled: FxHashMap::default() }
    }

    pub fn push(&mut self, pair: Pair, channels: [&[u64]; 2]) -> u32 {
        self.pairs.push(pair);
        channels.iter().for_each(|channels| self.channels.extend_from_slice(channels));
        self.pairs.len() as u32 - 1
    }

    pub fn get(&self, index: u32) -> (Pair, &[u64]) {
        (self.pairs[index as usize], &self.channels[index as usize * 2 * self.words..][..2 * self.words])
    }

    /// Takes out the channels on which a settled pair is as good. Says whether any are left, and how many it compared.
    pub fn drop_settled(&mut self, index: u32) -> (bool, usize) {
        let (pair, words) = (&self.pairs[index as usize], self.words);
        let Some(rows) = self.settled.get(&pair.tips) else { return (true, 0) };
        let (one, other) = self.channels[index as usize * 2 * words..][..2 * words].split_at_mut(words);
        let is_within = |part: &[u64], whole: &[u64]| part.iter().zip(whole).all(|(part, whole)| part & !whole == 0);
        let mut compared = 0;
        // A pair stands for each choice of one channel from each set. What is left must have that form too.
        let survives = rows.chunks_exact(2 + 2 * words).all(|row| {
            compared += 1;
            let (settled_one, settled_other) = row[2..].split_at(words);
            if row[0] > pair.cost || row[1] & !pair.taken != 0 {
                true
            } else if is_within(one, settled_one) {
                bits::subtract(other, settled_other)
            } else {
                !is_within(other, settled_other) || bits::subtract(one, settled_one)
            }
        });
        (survives, compared)
    }

    pub fn settle(&mut self, index: u32) {
        let pair = &self.pairs[index as usize];
        let rows = self.settled.entry(pair.tips).or_default();
        rows.extend([pair.cost, pair.taken]);
        rows.extend_from_slice(&self.channels[index as usize * 2 * self.words..][..2 * self.words]);
    }

    /// The strands of each path, from its tip back.
    pub fn paths(&self, mut index: u32) -> [Vec<StrandId>; 2] {
        let mut paths = [Vec::new(), Vec::new()];
        while let Some(pair) = self.pairs.get(index as usize) {
            if pair.swapped {
                paths.swap(0, 1);
            }
            paths.iter_mut().zip(pair.moves).for_each(|(path, step)| path.extend(step));
            index = pair.parent;
        }
        paths
    }
}
