//! The weights of one arc for a run of channels. Their loops are written so that the compiler vectorises them.

use std::fmt::Debug;

/// A semiring, lane by lane: the weight of a path is that of its arcs joined, and of a choice the better one.
pub(super) trait Block: Copy + PartialEq + Debug + Send + Sync + 'static {
    /// How many channels it stands for.
    const LANES: usize;
    /// Whether the weights depend on the channels at all.
    const SEES_LABELS: bool = true;
    /// No path.
    const BLOCKED: Self;
    /// The path without arcs.
    const FREE: Self;

    /// An edge that costs `cost` in the lanes whose bit is set.
    fn of_edge(usable: u128, cost: u32) -> Self;
    fn then(&self, next: &Self) -> Self;
    fn or(&self, other: &Self) -> Self;
    /// Whether some lane has the same weight in both, and differs in `changed`.
    fn ties_where_changed(&self, other: &Self, changed: &Self) -> bool;

    /// The same after a way that costs at least `cost`.
    #[inline(always)]
    fn then_at_least(&self, _cost: u32) -> Self {
        *self
    }

    /// The bits of this block's lanes in a set of channels.
    #[inline(always)]
    fn select(channels: &[u64], block: usize) -> u128 {
        let word = |index: usize| u128::from(channels.get(index).copied().unwrap_or(0));
        let first = block * Self::LANES;
        (word(first / 64) | word(first / 64 + 1) << 64) >> (first % 64) & u128::MAX >> (128 - Self::LANES)
    }
}

/// One bit a channel: whether there is a path at all.
#[derive(Debug, Clone, Copy, PartialEq)]
#[repr(align(16))]
pub(super) struct Connected(pub [u64; 2]);

impl Block for Connected {
    const LANES: usize = 128;
    const BLOCKED: Self = Self([0; 2]);
    const FREE: Self = Self([u64::MAX; 2]);

    #[inline(always)]
    fn of_edge(usable: u128, _: u32) -> Self {
        Self([usable as u64, (usable >> 64) as u64])
    }

    #[inline(always)]
    fn then(&self, next: &Self) -> Self {
        Self([self.0[0] & next.0[0], self.0[1] & next.0[1]])
    }

    #[inline(always)]
    fn or(&self, other: &Self) -> Self {
        Self([self.0[0] | other.0[0], self.0[1] | other.0[1]])
    }

    #[inline(always)]
    fn ties_where_changed(&self, other: &Self, changed: &Self) -> bool {
        (0..2).any(|word| !(self.0[word] ^ other.0[word]) & (self.0[word] ^ changed.0[word]) != 0)
    }
}

/// The cost if every edge had every channel.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Floor(pub u32);

impl Block for Floor {
    const LANES: usize = 1;
    const SEES_LABELS: bool = false;
    const BLOCKED: Self = Self(u32::MAX);
    const FREE: Self = Self(0);

    #[inline(always)]
    fn of_edge(_: u128, cost: u32) -> Self {
        Self(cost)
    }

    #[inline(always)]
    fn then(&self, next: &Self) -> Self {
        Self(self.0.saturating_add(next.0))
    }

    #[inline(always)]
    fn or(&self, other: &Self) -> Self {
        Self(self.0.min(other.0))
    }

    #[inline(always)]
    fn ties_where_changed(&self, other: &Self, changed: &Self) -> bool {
        self == other && self != changed
    }
}

/// A cost that stops at its limit. Below the limit, sums and minima are exact.
pub(super) trait Weight: Copy + Ord + Debug + Send + Sync + Into<u32> + 'static {
    const ZERO: Self;
    const LIMIT: Self;

    fn capped(cost: u32) -> Self;
    fn plus(self, other: Self) -> Self;
}

macro_rules! weight {
    ($($integer:ty),*) => {$(
        impl Weight for $integer {
            const ZERO: Self = 0;
            const LIMIT: Self = Self::MAX;

            #[inline(always)]
            fn capped(cost: u32) -> Self {
                cost.min(Self::MAX.into()) as Self
            }

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.saturating_add(other)
            }
        }
    )*};
}
weight!(u16, u32);

/// One cache line of costs.
#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub(super) struct Costs<W, const LANES: usize>(pub [W; LANES]);

impl<W: Weight, const LANES: usize> Costs<W, LANES> {
    /// The next cost after `cost`, in every lane.
    #[inline(always)]
    pub fn just_above(cost: W) -> Self {
        Self([cost.plus(W::capped(1)); LANES])
    }

    #[inline(always)]
    pub fn least(&self) -> W {
        self.0.into_iter().fold(W::LIMIT, W::min)
    }

    #[inline(always)]
    fn zip(&self, other: &Self, operation: impl Fn(W, W) -> W) -> Self {
        let mut result = *self;
        for lane in 0..LANES {
            result.0[lane] = operation(self.0[lane], other.0[lane]);
        }
        result
    }
}

impl<W: Weight, const LANES: usize> PartialEq for Costs<W, LANES> {
    /// Without an early exit, this is one vector comparison rather than a call to `memcmp`.
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        (0..LANES).fold(true, |equal, lane| equal & (self.0[lane] == other.0[lane]))
    }
}

impl<W: Weight, const LANES: usize> Block for Costs<W, LANES> {
    const LANES: usize = LANES;
    const BLOCKED: Self = Self([W::LIMIT; LANES]);
    const FREE: Self = Self([W::ZERO; LANES]);

    #[inline(always)]
    fn of_edge(usable: u128, cost: u32) -> Self {
        let (usable, cost, mut block) = (usable as u32, W::capped(cost), Self::BLOCKED);
        for lane in 0..LANES {
            block.0[lane] = if usable >> lane & 1 == 1 { cost } else { W::LIMIT };
        }
        block
    }

    #[inline(always)]
    fn then(&self, next: &Self) -> Self {
        self.zip(next, W::plus)
    }

    #[inline(always)]
    fn then_at_least(&self, cost: u32) -> Self {
        self.then(&Self([W::capped(cost); LANES]))
    }

    #[inline(always)]
    fn or(&self, other: &Self) -> Self {
        self.zip(other, W::min)
    }

    #[inline(always)]
    fn ties_where_changed(&self, other: &Self, changed: &Self) -> bool {
        (0..LANES).fold(false, |any, lane| any | (self.0[lane] == other.0[lane]) & (self.0[lane] != changed.0[lane]))
    }
}

/// One lane for each block of 32 channels, which is open wherever any of them is. Its costs bound those of the block.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Summary(pub Costs<u16, 32>);

impl Block for Summary {
    const LANES: usize = 32 * 32;
    const BLOCKED: Self = Self(Costs::BLOCKED);
    const FREE: Self = Self(Costs::FREE);

    #[inline(always)]
    fn select(channels: &[u64], block: usize) -> u128 {
        let halves =
            channels.iter().skip(block * Self::LANES / 64).flat_map(|&word| [word as u32, (word >> 32) as u32]);
        halves.zip(0..32).fold(0, |open, (half, lane)| open | u128::from(half != 0) << lane)
    }

    #[inline(always)]
    fn of_edge(usable: u128, cost: u32) -> Self {
        Self(Costs::of_edge(usable, cost))
    }

    #[inline(always)]
    fn then(&self, next: &Self) -> Self {
        Self(self.0.then(&next.0))
    }

    #[inline(always)]
    fn or(&self, other: &Self) -> Self {
        Self(self.0.or(&other.0))
    }

    #[inline(always)]
    fn ties_where_changed(&self, other: &Self, changed: &Self) -> bool {
        self.0.ties_where_changed(&other.0, &changed.0)
    }
}
