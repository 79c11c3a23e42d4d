//! Which ports and wavelengths reach a resource block, and how much of it is free (RFC 7581, 3).

use bytes::{Buf, BufMut};

use super::{BOTH, INPUT, OUTPUT};
use crate::field::{ensure, repeated};
use crate::tlv::padding;
use crate::{BlockSet, Field, FieldError, LabelSetField, LinkDirection, LinkSet};

/// The Resource Accessibility Field (3.1). It has no length of its own.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ResourceAccessibility {
    /// Whether a port may pass the blocks by, rather than having to go through them.
    pub switched: bool,
    /// Input links with the blocks that they reach, and output links with the blocks that reach them.
    pub pairs: Vec<(LinkSet, BlockSet)>,
}

impl ResourceAccessibility {
    const SWITCHED: u32 = 1 << 23;
}

impl Field for ResourceAccessibility {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        let switched = input.try_get_u32()? & Self::SWITCHED != 0;
        let pairs = repeated(input, |input| {
            let links = LinkSet::read(input)?;
            ensure(links.direction() != LinkDirection::Bidirectional, "access to a resource block is bidirectional")?;
            Ok((links, BlockSet::read(input)?))
        })?;
        Ok(Self { switched, pairs })
    }

    fn write(&self, out: &mut impl BufMut) {
        out.put_u32(if self.switched { Self::SWITCHED } else { 0 });
        for (links, blocks) in &self.pairs {
            links.write(out);
            blocks.write(out);
        }
    }
}

/// The Resource Wavelength Constraints Field (3.2), or the Shared Access Wavelength Availability Field (3.4), which has
/// the same form. At least one side is given.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ResourceWavelengths {
    /// The blocks.
    pub blocks: BlockSet,
    /// The wavelengths that can enter them.
    pub input: Option<LabelSetField>,
    /// The wavelengths that can leave them.
    pub output: Option<LabelSetField>,
}

impl Field for ResourceWavelengths {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        let sides = input.try_get_u32()? & (INPUT | OUTPUT | BOTH);
        ensure(sides == BOTH || (sides != 0 && sides & BOTH == 0), "the I, O and B bits are no valid combination")?;
        let blocks = BlockSet::read(input)?;
        let mut read_if = |bits| (sides & bits != 0).then(|| LabelSetField::read(input)).transpose();
        let first = read_if(INPUT | BOTH)?;
        let output = if sides == BOTH { first.clone() } else { read_if(OUTPUT)? };
        Ok(Self { blocks, input: first, output })
    }

    fn write(&self, out: &mut impl BufMut) {
        let sides = if self.input == self.output {
            [(BOTH, &self.input), (OUTPUT, &None)]
        } else {
            [(INPUT, &self.input), (OUTPUT, &self.output)]
        };
        out.put_u32(sides.iter().filter(|(_, labels)| labels.is_some()).map(|(bit, _)| bit).sum());
        self.blocks.write(out);
        sides.into_iter().flat_map(|(_, labels)| labels).for_each(|labels| labels.write(out));
    }
}

/// The Resource Block Pool State Field (3.3). It has no length of its own.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PoolState {
    blocks: BlockSet,
    usage: BlockUsage,
}

/// One entry for each block of a [`PoolState`], in the order of its set.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum BlockUsage {
    /// How many resources of each block are free.
    Available(Vec<u16>),
    /// Whether the one resource of each block is taken.
    InUse(Vec<bool>),
}

impl PoolState {
    const MISMATCH: &str = "a pool state does not have one entry for each block";

    /// The state of some blocks, with one entry for each.
    pub fn new(blocks: BlockSet, usage: BlockUsage) -> Result<Self, FieldError> {
        let entries = match &usage {
            BlockUsage::Available(counts) => counts.len(),
            BlockUsage::InUse(taken) => taken.len(),
        };
        ensure(entries as u64 == blocks.count(), Self::MISMATCH)?;
        Ok(Self { blocks, usage })
    }

    /// Each block, with how many of its resources are free.
    pub fn available(&self) -> impl Iterator<Item = (u32, u16)> + '_ {
        self.blocks.ranges().flatten().enumerate().map(|(index, block)| match &self.usage {
            BlockUsage::Available(counts) => (block, counts[index]),
            BlockUsage::InUse(taken) => (block, u16::from(!taken[index])),
        })
    }
}

impl Field for PoolState {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        let [action, ..] = input.try_get_u32()?.to_be_bytes();
        if action > 1 {
            return Err(FieldError::unknown("pool state action", action));
        }
        let (blocks, bytes) = (BlockSet::read(input)?, std::mem::take(input));
        let words = blocks.count().div_ceil(if action == 0 { 2 } else { 32 });
        ensure(bytes.len() as u64 == 4 * words, Self::MISMATCH)?;
        let entries = 0..blocks.count() as usize;
        let usage = match action {
            0 => BlockUsage::Available(entries.map(|i| u16::from_be_bytes([bytes[2 * i], bytes[2 * i + 1]])).collect()),
            _ => BlockUsage::InUse(entries.map(|i| bytes[i / 8] & (0x80 >> (i % 8)) != 0).collect()),
        };
        Ok(Self { blocks, usage })
    }

    fn write(&self, out: &mut impl BufMut) {
        let pack = |bits: &[bool]| bits.iter().zip((0..8).rev()).map(|(&bit, shift)| u8::from(bit) << shift).sum();
        let (action, bytes): (u8, Vec<u8>) = match &self.usage {
            BlockUsage::Available(counts) => (0, counts.iter().flat_map(|count| count.to_be_bytes()).collect()),
            BlockUsage::InUse(taken) => (1, taken.chunks(8).map(pack).collect()),
        };
        out.put_slice(&[action, 0, 0, 0]);
        self.blocks.write(out);
        out.put_slice(&bytes);
        out.put_bytes(0, padding(bytes.len()));
    }
}
