//! Sets of label numbers.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::words::Words;
use crate::{ParseError, Width};

/// A set of channel numbers, or of flexi-grid slices, of any size.
///
/// It prints as inclusive ranges: `1..5,8`.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct LabelSet {
    /// Bit 0 of `words[0]` is label 64 x `first_word`.
    first_word: i32,
    /// Neither the first nor the last word is zero, so that equal sets have equal fields.
    words: Words,
}

impl LabelSet {
    /// The empty set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether the set has no label.
    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// The number of labels.
    #[inline]
    pub fn len(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Whether `n` is in the set.
    pub fn contains(&self, n: i16) -> bool {
        self.word(i32::from(n) >> 6) >> (n & 63) & 1 == 1
    }

    /// The 64 labels from `first` on, as bits: the lowest says whether `first` is in the set.
    #[inline]
    pub fn bits_from(&self, first: i32) -> u64 {
        let (words, low) = (&*self.words, (first >> 6).wrapping_sub(self.first_word) as usize);
        let word = |offset: usize| u128::from(words.get(offset).copied().unwrap_or(0));
        let pair = word(low.wrapping_add(1)) << 64 | word(low);
        (pair >> (first & 63)) as u64
    }

    /// The lowest label.
    pub fn first(&self) -> Option<i16> {
        self.words.first().map(|word| (self.first_word * 64 + word.trailing_zeros() as i32) as i16)
    }

    /// The highest label.
    pub fn last(&self) -> Option<i16> {
        self.words.last().map(|word| (self.end_word() * 64 - 1 - word.leading_zeros() as i32) as i16)
    }

    /// Adds one label.
    pub fn insert(&mut self, n: i16) {
        let index = i32::from(n) >> 6;
        match usize::try_from(index - self.first_word).ok().and_then(|offset| self.words.to_mut().get_mut(offset)) {
            Some(word) => *word |= 1 << (n & 63),
            None => *self = self.union(&Self::from(n..=n)),
        }
    }

    /// Takes one label out.
    pub fn remove(&mut self, n: i16) {
        *self = self.difference(&Self::from(n..=n));
    }

    /// Adds the labels of another set, in place.
    pub fn insert_all(&mut self, other: &Self) {
        if other.first_word < self.first_word || other.end_word() > self.end_word() {
            *self = self.union(other);
        } else if !other.is_empty() {
            let own = self.words.to_mut()[(other.first_word - self.first_word) as usize..].iter_mut();
            own.zip(other.words.iter()).for_each(|(word, more)| *word |= more);
        }
    }

    /// Takes out the labels of another set, in place.
    pub fn remove_all(&mut self, other: &Self) {
        let (first_word, common) =
            (self.first_word, self.first_word.max(other.first_word)..self.end_word().min(other.end_word()));
        if !common.is_empty() {
            let words = self.words.to_mut();
            common.for_each(|index| words[(index - first_word) as usize] &= !other.word(index));
            if [words.first(), words.last()].contains(&Some(&0)) {
                *self = Self::from_words(first_word..self.end_word(), |index| self.word(index));
            }
        }
    }

    /// The labels in either set.
    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return if self.is_empty() { other } else { self }.clone();
        }
        let span = self.first_word.min(other.first_word)..self.end_word().max(other.end_word());
        Self::from_words(span, |index| self.word(index) | other.word(index))
    }

    /// The labels in any of some sets.
    pub fn union_of<'a>(sets: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let sets = sets.filter(|set| !set.is_empty());
        let spans = sets.clone().map(|set| (set.first_word, set.end_word()));
        let (first_word, end) = spans.reduce(|one, other| (one.0.min(other.0), one.1.max(other.1))).unwrap_or_default();
        let mut words = Words::new((first_word..end).map(|_| 0));
        let all = words.to_mut();
        for set in sets {
            let own = all[(set.first_word - first_word) as usize..].iter_mut();
            own.zip(set.words.iter()).for_each(|(word, more)| *word |= more);
        }
        Self { first_word, words }
    }

    /// Whether the two sets have no label in common.
    #[inline]
    pub fn is_disjoint(&self, other: &Self) -> bool {
        (self.first_word..).zip(self.words.iter()).all(|(index, word)| word & other.word(index) == 0)
    }

    /// The labels in both sets.
    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self {
        Self::from_words(self.first_word..self.end_word(), |index| self.word(index) & other.word(index))
    }

    /// The labels of this set that `other` lacks.
    #[must_use]
    pub fn difference(&self, other: &Self) -> Self {
        Self::from_words(self.first_word..self.end_word(), |index| self.word(index) & !other.word(index))
    }

    /// Whether `other` holds every label of this set.
    pub fn is_subset(&self, other: &Self) -> bool {
        (self.first_word..self.end_word()).all(|index| self.word(index) & !other.word(index) == 0)
    }

    /// The slices under the flexi-grid slots of one width that are centred on these labels.
    #[must_use]
    pub fn slices_of_slots(&self, width: Width) -> Self {
        self.ranges().fold(Self::new(), |slices, centres| {
            let low = centres.start().saturating_sub_unsigned(width.m());
            slices.union(&(low..=centres.end().saturating_add_unsigned(width.m() - 1)).into())
        })
    }

    /// The labels, lowest first.
    pub fn iter(&self) -> impl Iterator<Item = i16> + '_ {
        self.ranges().flatten()
    }

    /// The longest runs of consecutive labels, lowest first.
    pub fn ranges(&self) -> impl Iterator<Item = RangeInclusive<i16>> + '_ {
        let mut from = self.first_word * 64;
        std::iter::from_fn(move || {
            let start = self.next_differing_from(0, from)?;
            from = self.next_differing_from(u64::MAX, start).unwrap_or(self.end_word() * 64);
            Some(start as i16..=(from - 1) as i16)
        })
    }

    /// The first stored position at or after `from` whose bit is not that of `fill`.
    fn next_differing_from(&self, fill: u64, from: i32) -> Option<i32> {
        let mut mask = u64::MAX << (from & 63);
        (from >> 6..self.end_word()).find_map(|index| {
            let bits = (self.word(index) ^ fill) & std::mem::replace(&mut mask, u64::MAX);
            (bits != 0).then(|| index * 64 + bits.trailing_zeros() as i32)
        })
    }

    fn end_word(&self) -> i32 {
        self.first_word + self.words.len() as i32
    }

    #[inline]
    fn word(&self, index: i32) -> u64 {
        usize::try_from(index - self.first_word).ok().and_then(|offset| self.words.get(offset)).copied().unwrap_or(0)
    }

    fn from_words(mut span: std::ops::Range<i32>, word: impl Fn(i32) -> u64) -> Self {
        let Some(first_word) = span.find(|&index| word(index) != 0) else { return Self::new() };
        let last_word = span.rfind(|&index| word(index) != 0).unwrap_or(first_word);
        Self { first_word, words: Words::new((first_word..last_word + 1).map(word)) }
    }
}

impl From<RangeInclusive<i16>> for LabelSet {
    fn from(range: RangeInclusive<i16>) -> Self {
        let (low, high) = (i32::from(*range.start()), i32::from(*range.end()));
        Self::from_words(low >> 6..(high >> 6) + 1, |index| {
            let from_low = if index == low >> 6 { u64::MAX << (low & 63) } else { u64::MAX };
            let to_high = if index == high >> 6 { u64::MAX >> (63 - (high & 63)) } else { u64::MAX };
            from_low & to_high
        })
    }
}

impl FromIterator<i16> for LabelSet {
    fn from_iter<I: IntoIterator<Item = i16>>(labels: I) -> Self {
        let mut set = Self::new();
        labels.into_iter().for_each(|n| set.insert(n));
        set
    }
}

/// Reads numbers and inclusive ranges between commas: `-3..5,8`. Blank text is the empty set.
impl FromStr for LabelSet {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        if text.trim().is_empty() {
            return Ok(Self::new());
        }
        text.split(',').map(str::trim).try_fold(Self::new(), |set, item| {
            let (low, high) = item.split_once("..").unwrap_or((item, item));
            match (low.trim_end().parse::<i16>(), high.trim_start().parse::<i16>()) {
                (Ok(low), Ok(high)) if low <= high => Ok(set.union(&(low..=high).into())),
                (Ok(_), Ok(_)) => Err(ParseError::new(item, "a range from low to high")),
                _ => Err(ParseError::new(item, "a label from -32768 to 32767, or a range such as 1..5")),
            }
        })
    }
}

impl fmt::Display for LabelSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, range) in self.ranges().enumerate() {
            write!(f, "{}{}", if index == 0 { "" } else { "," }, range.start())?;
            if range.end() > range.start() {
                write!(f, "..{}", range.end())?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for LabelSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{{{self}}}")
    }
}
