//! The Resource Block Set Field (RFC 7581, 2.1).

use std::ops::RangeInclusive;

use bytes::{Buf, BufMut};

use crate::field::{ensure, ensure_body_fits, repeated, take_body};
use crate::{Field, FieldError};

/// Some resource blocks of one node.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct BlockSet {
    switched: bool,
    blocks: Blocks,
}

/// The members of a [`BlockSet`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Blocks {
    /// Block identifiers.
    List(Vec<u32>),
    /// Ranges of block identifiers.
    Ranges(Vec<RangeInclusive<u32>>),
}

impl Blocks {
    fn wire_len(&self) -> usize {
        match self {
            Self::List(ids) => 4 * ids.len(),
            Self::Ranges(ranges) => 8 * ranges.len(),
        }
    }
}

impl BlockSet {
    /// A set of one block or more, which must fit a field. Only accessibility gives `switched` a meaning.
    pub fn new(blocks: Blocks, switched: bool) -> Result<Self, FieldError> {
        ensure(blocks.wire_len() > 0, "a resource block set is empty")?;
        ensure_body_fits(blocks.wire_len())?;
        let set = Self { switched, blocks };
        ensure(set.ranges().all(|range| !range.is_empty()), "a resource block range ends below its start")?;
        Ok(set)
    }

    /// Whether access to the blocks is switched rather than fixed.
    pub fn is_switched(&self) -> bool {
        self.switched
    }

    /// Its members as ranges, in the order of the wire. They can cover billions of identifiers.
    pub fn ranges(&self) -> impl Iterator<Item = RangeInclusive<u32>> + '_ {
        let (ids, ranges) = match &self.blocks {
            Blocks::List(ids) => (&ids[..], &[][..]),
            Blocks::Ranges(ranges) => (&[][..], &ranges[..]),
        };
        ids.iter().map(|&id| id..=id).chain(ranges.iter().cloned())
    }

    /// How many blocks it names.
    pub fn count(&self) -> u64 {
        self.ranges().map(|range| u64::from(range.end() - range.start()) + 1).sum()
    }

    /// Whether it names a block.
    pub fn contains(&self, block: u32) -> bool {
        self.ranges().any(|range| range.contains(&block))
    }
}

impl Field for BlockSet {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        let (action, flags, length) = (input.try_get_u8()?, input.try_get_u8()?, input.try_get_u16()?);
        let body = &mut take_body(input, length)?;
        let blocks = match action {
            0 => Blocks::List(Vec::read(body)?),
            1 => Blocks::Ranges(repeated(body, |body| Ok(body.try_get_u32()?..=body.try_get_u32()?))?),
            _ => return Err(FieldError::unknown("resource block set action", action)),
        };
        Self::new(blocks, flags & 0x80 != 0)
    }

    fn write(&self, out: &mut impl BufMut) {
        out.put_slice(&[u8::from(matches!(self.blocks, Blocks::Ranges(_))), u8::from(self.switched) << 7]);
        out.put_u16(4 + self.blocks.wire_len() as u16);
        match &self.blocks {
            Blocks::List(ids) => ids.write(out),
            Blocks::Ranges(ranges) => ranges.iter().for_each(|range| [*range.start(), *range.end()].write(out)),
        }
    }
}
