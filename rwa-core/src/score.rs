//! The order of paths. It is total, so that every method gives the same path, whatever is cached.

use std::cmp::Ordering;
use std::ops::Add;

use crate::channels::Channel;
use crate::{FibreId, LinkId, PoolId};

const TIE_BITS: u32 = 52;
const UNSHARED_SHIFT: u32 = TIE_BITS;
const CONVERTERS_SHIFT: u32 = UNSHARED_SHIFT + 14;
const COST_SHIFT: u32 = CONVERTERS_SHIFT + 14;

/// What a path minimises, in this order: its cost, its converters, the hops on which a backup path takes a label of
/// its own, and its tie-break. They share one integer, so that a sum and a comparison take two instructions each.
///
/// The tie-break is a sum of fixed pseudo-random numbers, one for each link and converter. Each link has about the
/// same, so that fewer links win, and two routes have the same sum about once in two billion times.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Score {
    high: u64,
    low: u64,
}

impl Score {
    pub const ZERO: Self = Self::from_bits(0);

    #[inline(always)]
    const fn from_bits(bits: u128) -> Self {
        Self { high: (bits >> 64) as u64, low: bits as u64 }
    }

    #[inline(always)]
    pub const fn bits(self) -> u128 {
        (self.high as u128) << 64 | self.low as u128
    }

    /// Ahead of every path of this cost.
    #[inline(always)]
    pub const fn of_cost(cost: u64) -> Self {
        Self { high: cost.saturating_mul(1 << (COST_SHIFT - 64)), low: 0 }
    }

    /// One hop, with its [`link_tie_break`].
    #[inline(always)]
    pub const fn of_hop(cost: u32, tie_break: u64) -> Self {
        Self { high: (cost as u64) << (COST_SHIFT - 64), low: tie_break }
    }

    /// The converters before a hop, downstream and upstream. At one node, the pool that is listed first wins.
    pub fn of_converters(cost: u64, pools: [Option<PoolId>; 2], hop_tie_break: u64) -> Self {
        let converter = |(pool, stream): (Option<PoolId>, u64)| {
            let draw = scramble(hop_tie_break ^ stream);
            Some(Self::from_bits(1 << CONVERTERS_SHIFT | u128::from(in_order(draw, pool?.0))))
        };
        pools.into_iter().zip(1..).filter_map(converter).fold(Self::of_cost(cost), Self::add)
    }

    /// What a hop adds for a backup path that shares no label on it.
    pub fn of_unshared(hop_tie_break: u64) -> Self {
        Self::from_bits(1 << UNSHARED_SHIFT | u128::from(scramble(hop_tie_break) >> 33))
    }

    #[inline(always)]
    pub const fn cost(self) -> u64 {
        self.high >> (COST_SHIFT - 64)
    }

    /// Only its converters, without what they cost.
    pub const fn converters(self) -> Self {
        Self::from_bits(self.bits() & ((1 << COST_SHIFT) - (1 << CONVERTERS_SHIFT)))
    }

    #[inline(always)]
    pub const fn without_tie_break(self) -> Self {
        Self { low: self.low >> TIE_BITS << TIE_BITS, ..self }
    }
}

impl Add for Score {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::from_bits(self.bits().saturating_add(other.bits()))
    }
}

/// What a hop adds to the tie-break. Of the edges of one link, that with the first fibre wins.
pub(crate) fn link_tie_break(link: LinkId, fibre: FibreId) -> u64 {
    (1 << 35) + in_order(scramble(link.0.into()), fibre.0)
}

/// A number below 2^32 that rises with `position`.
fn in_order(draw: u64, position: u16) -> u64 {
    (draw >> 33) + u64::from(position) * (draw & 0x7fff | 1)
}

/// The finaliser of SplitMix64.
fn scramble(number: u64) -> u64 {
    let stir = |number: u64, shift: u32| number ^ number >> shift;
    let first = stir(number.wrapping_add(0x9E37_79B9_7F4A_7C15), 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    stir(stir(first, 27).wrapping_mul(0x94D0_49BB_1331_11EB), 31)
}

/// The whole order of paths: by score, with first fit on the first link before the tie-break.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Rank {
    pub score: Score,
    pub first_channel: Channel,
}

impl Rank {
    /// Behind every path.
    pub const LAST: Self = Self::ahead_of(Score::from_bits(u128::MAX));

    /// Before every path that is as good as this score, and behind every better one.
    pub const fn ahead_of(score: Score) -> Self {
        Self { score: score.without_tie_break(), first_channel: Channel(0) }
    }

    /// Behind every path that is as good as this score, and before every worse one.
    pub const fn behind(score: Score) -> Self {
        Self { score, first_channel: Channel(u32::MAX) }
    }
}

impl Ord for Rank {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |rank: &Self| (rank.score.without_tie_break(), rank.first_channel, rank.score);
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Rank {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
