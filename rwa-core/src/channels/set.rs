//! Bit sets of channels. All sets of one [`ChannelSpace`](super::ChannelSpace) have the same number of words.

use std::ops::{Deref, DerefMut, Range};

use smallvec::SmallVec;

use super::Channel;

/// An owned set. Searches keep theirs in flat arrays, and use [`bits`] on the slices.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Channels(SmallVec<[u64; 2]>);

impl Channels {
    #[inline]
    pub fn none(words: usize) -> Self {
        Self(if words <= 2 { SmallVec::from_buf_and_len([0; 2], words) } else { SmallVec::from_elem(0, words) })
    }

    /// Every bit, also those past the last channel: a mask to intersect with.
    #[inline]
    pub fn any(words: usize) -> Self {
        Self(if words <= 2 { SmallVec::from_buf_and_len([!0; 2], words) } else { SmallVec::from_elem(!0, words) })
    }

    pub fn only(words: usize, channel: Channel) -> Self {
        let mut set = Self::none(words);
        bits::insert(&mut set, channel);
        set
    }

    pub fn insert_range(&mut self, range: Range<usize>) {
        let mut at = range.start;
        while at < range.end {
            let count = (64 - at % 64).min(range.end - at);
            self[at / 64] |= u64::MAX >> (64 - count) << (at % 64);
            at += count;
        }
    }

    #[must_use]
    pub fn and(mut self, other: &[u64]) -> Self {
        bits::intersect(&mut self, other);
        self
    }
}

impl From<&[u64]> for Channels {
    fn from(words: &[u64]) -> Self {
        Self(SmallVec::from_slice(words))
    }
}

impl Deref for Channels {
    type Target = [u64];

    #[inline]
    fn deref(&self) -> &[u64] {
        &self.0
    }
}

impl DerefMut for Channels {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u64] {
        &mut self.0
    }
}

/// A limit on channels that mostly allows them all, and then takes no memory and no time.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Allowed(Option<Box<[u64]>>);

impl Allowed {
    pub const ALL: Self = Self(None);

    pub fn only(channels: &[u64]) -> Self {
        Self(Some(channels.into()))
    }

    #[inline]
    pub fn is_all(&self) -> bool {
        self.0.is_none()
    }

    #[inline]
    pub fn contains(&self, channel: Channel) -> bool {
        self.0.as_ref().is_none_or(|allowed| bits::contains(allowed, channel))
    }

    /// Keeps those of `channels`, which are not none, that are allowed, and says whether there are any.
    #[inline(always)]
    pub fn narrow(&self, channels: &mut [u64]) -> bool {
        self.0.as_ref().is_none_or(|allowed| bits::intersect(channels, allowed))
    }

    /// What both allow, unless that is nothing.
    pub fn and(mut self, other: &Self) -> Option<Self> {
        match &mut self.0 {
            Some(own) => (other.narrow(own) && !bits::is_empty(own)).then_some(self),
            None => other.0.as_ref().is_none_or(|allowed| !bits::is_empty(allowed)).then(|| other.clone()),
        }
    }
}

/// Set operations on slices of words.
pub(crate) mod bits {
    use super::Channel;

    #[inline]
    pub fn is_empty(set: &[u64]) -> bool {
        set.iter().fold(0, |any, word| any | word) == 0
    }

    #[inline]
    pub fn contains(set: &[u64], channel: Channel) -> bool {
        set[channel.index() / 64] >> (channel.index() % 64) & 1 == 1
    }

    #[inline]
    pub fn insert(set: &mut [u64], channel: Channel) {
        set[channel.index() / 64] |= 1 << (channel.index() % 64);
    }

    #[inline]
    pub fn remove(set: &mut [u64], channel: Channel) {
        set[channel.index() / 64] &= !(1 << (channel.index() % 64));
    }

    /// Keeps what is also in `other`, and says whether anything is left.
    #[inline(always)]
    pub fn intersect(set: &mut [u64], other: &[u64]) -> bool {
        update(set, other, |word, other| word & other)
    }

    /// Takes out what is in `other`, and says whether anything is left.
    #[inline(always)]
    pub fn subtract(set: &mut [u64], other: &[u64]) -> bool {
        update(set, other, |word, other| word & !other)
    }

    /// Moves what is also in `wanted` from `set` to `taken`, and says whether that is anything.
    #[inline(always)]
    pub fn take(set: &mut [u64], wanted: &[u64], taken: &mut [u64]) -> bool {
        let mut any = 0;
        for ((word, wanted), taken) in set.iter_mut().zip(wanted).zip(taken) {
            (*taken, *word) = (*word & wanted, *word & !wanted);
            any |= *taken;
        }
        any != 0
    }

    #[inline]
    pub fn count(set: &[u64]) -> u32 {
        set.iter().map(|word| word.count_ones()).sum()
    }

    #[inline(always)]
    pub fn unite(set: &mut [u64], other: &[u64]) {
        update(set, other, |word, other| word | other);
    }

    /// For short sets this is quicker than a call to `memcpy`.
    #[inline(always)]
    pub fn copy(set: &mut [u64], other: &[u64]) -> bool {
        update(set, other, |_, other| other)
    }

    /// Four words at a time, as the compiler's own vector loop would leave most of a short set to its scalar tail.
    #[inline(always)]
    fn update(set: &mut [u64], other: &[u64], operation: impl Fn(u64, u64) -> u64) -> bool {
        let length = set.len().min(other.len());
        let ((fours, rest), (other_fours, other_rest)) =
            (set[..length].as_chunks_mut::<4>(), other[..length].as_chunks::<4>());
        let mut any = [0; 4];
        for (four, other) in fours.iter_mut().zip(other_fours) {
            *four = std::array::from_fn(|at| operation(four[at], other[at]));
            any = std::array::from_fn(|at| any[at] | four[at]);
        }
        let mut any = any[0] | any[1] | any[2] | any[3];
        for (word, &other) in rest.iter_mut().zip(other_rest) {
            *word = operation(*word, other);
            any |= *word;
        }
        any != 0
    }

    #[inline]
    pub fn first(set: &[u64]) -> Option<Channel> {
        let index = set.iter().position(|&word| word != 0)?;
        Some(Channel(index as u32 * 64 + set[index].trailing_zeros()))
    }

    /// The channels in both sets, lowest first.
    #[inline]
    pub fn common<'a>(set: &'a [u64], other: &'a [u64]) -> impl Iterator<Item = Channel> + 'a {
        set.iter().zip(other).zip(0..).flat_map(|((word, other), index)| of_word(word & other, index))
    }

    #[inline]
    pub fn iter(set: &[u64]) -> impl Iterator<Item = Channel> + '_ {
        common(set, set)
    }

    pub fn retain(set: &mut [u64], mut keep: impl FnMut(Channel) -> bool) {
        for index in 0..set.len() {
            of_word(set[index], index as u32)
                .filter(|&channel| !keep(channel))
                .for_each(|channel| remove(set, channel));
        }
    }

    #[inline]
    fn of_word(mut word: u64, index: u32) -> impl Iterator<Item = Channel> {
        std::iter::from_fn(move || {
            let lowest = (word != 0).then(|| word.trailing_zeros())?;
            word &= word - 1;
            Some(Channel(index * 64 + lowest))
        })
    }
}
