//! Bitmaps of labels: the top bit first, padded to 32 bits (RFC 7579, 2.6.3; RFC 8363, 4.1.1).

use std::ops::RangeInclusive;

use bytes::BufMut;

use crate::field::{ensure, take};
use crate::{FieldError, LabelSet};

/// The most that a 12-bit count holds.
pub(crate) const MAX_COUNT: usize = 0xFFF;

/// One bit for each of `count` labels from `base` on.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Bitmap {
    base: i16,
    count: u16,
    members: LabelSet,
}

impl Bitmap {
    pub fn new(span: RangeInclusive<i16>, members: LabelSet) -> Result<Self, FieldError> {
        let (base, count) = (*span.start(), span.len());
        if count > MAX_COUNT {
            return Err(FieldError::TooLong);
        }
        ensure(members.is_subset(&span.into()), "a label is outside its bitmap")?;
        Ok(Self { base, count: count as u16, members })
    }

    pub fn read(input: &mut &[u8], base: i16, count: u16) -> Result<Self, FieldError> {
        ensure(i32::from(base) + i32::from(count) <= 1 << 15, "a bitmap runs past the highest label")?;
        let bytes = take(input, Self::padded_len(count))?;
        let is_set = |&bit: &u16| bytes[usize::from(bit / 8)] & (0x80 >> (bit % 8)) != 0;
        Ok(Self { base, count, members: (0..count).filter(is_set).map(|bit| base + bit as i16).collect() })
    }

    pub fn write(&self, out: &mut impl BufMut) {
        let mut bytes = vec![0; self.wire_len()];
        for bit in self.members.iter().map(|n| usize::from(n.abs_diff(self.base))) {
            bytes[bit / 8] |= 0x80 >> (bit % 8);
        }
        out.put_slice(&bytes);
    }

    pub fn base(&self) -> i16 {
        self.base
    }

    pub fn count(&self) -> u16 {
        self.count
    }

    pub fn members(&self) -> &LabelSet {
        &self.members
    }

    /// Every label that has a bit.
    pub fn span(&self) -> LabelSet {
        self.count.checked_sub(1).map(|last| (self.base..=self.base + last as i16).into()).unwrap_or_default()
    }

    pub fn wire_len(&self) -> usize {
        Self::padded_len(self.count)
    }

    fn padded_len(count: u16) -> usize {
        usize::from(count).div_ceil(32) * 4
    }
}
