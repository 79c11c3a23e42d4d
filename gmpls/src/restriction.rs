//! The Port Label Restrictions Field (RFC 7579, 2.2; RFC 8363, 4.2).

use std::num::NonZeroU8;

use bytes::{Buf, BufMut};

use crate::grid::{FLEXI_SPACING_CODE, ensure_flexi_spacing};
use crate::matrix::WHOLE_PORT;
use crate::{Field, FieldError, LabelSetField, LinkSet, Width};

/// One limit on the labels of a port. Where a port has several, all apply.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PortLabelRestriction {
    /// The matrix within which it applies; `None` is the whole port.
    pub matrix: Option<u8>,
    /// The code point of the switching type that it applies to.
    pub switching: u8,
    /// The code point of the encoding.
    pub encoding: u8,
    /// The limit.
    pub limit: PortLimit,
}

/// What a [`PortLabelRestriction`] allows.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum PortLimit {
    /// SIMPLE_LABEL: only these labels.
    Labels(LabelSetField),
    /// CHANNEL_COUNT: at most this many labels at once.
    ChannelCount(u32),
    /// LABEL_RANGE: a waveband of at most this many channels, tunable over these labels.
    LabelRange(u32, LabelSetField),
    /// SIMPLE_LABEL & CHANNEL_COUNT: at most this many of these labels at once.
    CountedLabels(u32, LabelSetField),
    /// LINK_LABEL_EXCLUSIVITY: each label on at most one of these links.
    Exclusive(LinkSet),
    /// The slots that a flexi-grid port can make.
    FlexiGrid {
        /// A slot's n is a multiple of this.
        centre_step: NonZeroU8,
        /// A slot's m is a multiple of this.
        width_step: NonZeroU8,
        /// The narrowest slot.
        min_width: Width,
    },
}

impl PortLimit {
    /// The labels that it allows, if it names any.
    pub fn labels(&self) -> Option<&LabelSetField> {
        match self {
            Self::Labels(labels) | Self::LabelRange(_, labels) | Self::CountedLabels(_, labels) => Some(labels),
            _ => None,
        }
    }

    fn code(&self) -> u8 {
        match self {
            Self::Labels(_) => 0,
            Self::ChannelCount(_) => 1,
            Self::LabelRange(..) => 2,
            Self::CountedLabels(..) => 3,
            Self::Exclusive(_) => 4,
            Self::FlexiGrid { .. } => 5,
        }
    }
}

impl Field for PortLabelRestriction {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        let [matrix, code, switching, encoding] = input.try_get_u32()?.to_be_bytes();
        let limit = match code {
            0 => PortLimit::Labels(LabelSetField::read(input)?),
            1 => PortLimit::ChannelCount(input.try_get_u32()?),
            2 => PortLimit::LabelRange(input.try_get_u32()?, LabelSetField::read(input)?),
            3 => PortLimit::CountedLabels(input.try_get_u32()?, LabelSetField::read(input)?),
            4 => PortLimit::Exclusive(LinkSet::read(input)?),
            5 => {
                let word = input.try_get_u32()?;
                ensure_flexi_spacing(word)?;
                let step = |shift: u32| {
                    NonZeroU8::new((word >> shift) as u8).ok_or(FieldError::Invalid("a granularity is zero"))
                };
                PortLimit::FlexiGrid { centre_step: step(20)?, width_step: step(12)?, min_width: Width::read(input)? }
            }
            _ => return Err(FieldError::unknown("restriction type", code)),
        };
        Ok(Self { matrix: (matrix != WHOLE_PORT).then_some(matrix), switching, encoding, limit })
    }

    fn write(&self, out: &mut impl BufMut) {
        out.put_slice(&[self.matrix.unwrap_or(WHOLE_PORT), self.limit.code(), self.switching, self.encoding]);
        match &self.limit {
            PortLimit::Labels(labels) => labels.write(out),
            PortLimit::ChannelCount(count) => out.put_u32(*count),
            PortLimit::LabelRange(count, labels) | PortLimit::CountedLabels(count, labels) => {
                out.put_u32(*count);
                labels.write(out);
            }
            PortLimit::Exclusive(links) => links.write(out),
            PortLimit::FlexiGrid { centre_step, width_step, min_width } => {
                let steps = u32::from(centre_step.get()) << 20 | u32::from(width_step.get()) << 12;
                out.put_u32(u32::from(FLEXI_SPACING_CODE) << 28 | steps);
                min_width.write(out);
            }
        }
    }
}
