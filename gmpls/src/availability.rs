//! What is free on a link: labels by priority (RFC 7579, 2.4 and 2.5), or spectrum (RFC 8363, 4.1.1).

use std::ops::RangeInclusive;

use bytes::{Buf, BufMut};

use crate::bitmap::Bitmap;
use crate::field::{ensure, take};
use crate::grid::{FLEXI_SPACING_CODE, ensure_flexi_spacing};
use crate::tlv::padding;
use crate::{Field, FieldError, LabelSet, LabelSetField, Priority, Width};

const NO_PRIORITY: &str = "no priority is advertised";

/// The Available Labels Field, or the Shared Backup Labels Field, which has the same form.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PriorityLabels {
    /// One bit for each setup priority that may take the labels. The top bit is priority 0.
    pub priorities: u8,
    /// The labels.
    pub labels: LabelSetField,
}

impl PriorityLabels {
    /// Whether an LSP of this setup priority may take the labels. What one priority may take, each higher one may.
    pub fn serves(&self, priority: Priority) -> bool {
        self.priorities & (0xFF >> priority.number()) != 0
    }
}

impl Field for PriorityLabels {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        Ok(Self { priorities: read_priorities(input)?, labels: LabelSetField::read(input)? })
    }

    fn write(&self, out: &mut impl BufMut) {
        out.put_slice(&[self.priorities, 0, 0, 0]);
        self.labels.write(out);
    }
}

/// The value of a Frequency Availability Bitmap sub-TLV.
///
/// Its bit n says that the 12.5 GHz slot centred on n is free, so that neighbouring bits share a slice.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FrequencyAvailability {
    max_widths: [Option<u16>; 8],
    centres: Bitmap,
}

impl FrequencyAvailability {
    /// A bitmap over the centres in `span`, for the priorities that have a greatest slot width (m) in `max_widths`.
    pub fn new(
        max_widths: [Option<u16>; 8],
        span: RangeInclusive<i16>,
        free_slices: &LabelSet,
    ) -> Result<Self, FieldError> {
        ensure(max_widths.iter().any(Option::is_some), NO_PRIORITY)?;
        let centres = free_slices.ranges().flat_map(|run| run.skip(1)).filter(|n| span.contains(n)).collect();
        Ok(Self { max_widths, centres: Bitmap::new(span, centres)? })
    }

    /// The widest slot (m) that an LSP of this priority may take, if the bitmap speaks of that priority.
    pub fn max_width(&self, priority: Priority) -> Option<u16> {
        self.max_widths[priority.index()]
    }

    /// The 6.25 GHz slices that are free. Slice k starts at 193.1 THz + k x 6.25 GHz.
    pub fn free_slices(&self) -> LabelSet {
        self.centres.members().slices_of_slots(Width::MIN)
    }

    /// The slices that the bitmap speaks of, free or not.
    pub fn slices(&self) -> LabelSet {
        self.centres.span().slices_of_slots(Width::MIN)
    }
}

impl Field for FrequencyAvailability {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        let priorities = read_priorities(input)?;
        let mut max_widths = [None; 8];
        for index in (0..8).filter(|index| priorities & (0x80 >> index) != 0) {
            max_widths[index] = Some(input.try_get_u16()?);
        }
        take(input, padding(2 * priorities.count_ones() as usize))?;
        let word = input.try_get_u32()?;
        ensure_flexi_spacing(word)?;
        Ok(Self { max_widths, centres: Bitmap::read(input, (word >> 12) as i16, (word & 0xFFF) as u16)? })
    }

    fn write(&self, out: &mut impl BufMut) {
        let priorities = self.max_widths.iter().fold(0u8, |bits, width| bits << 1 | u8::from(width.is_some()));
        out.put_slice(&[priorities, 0, 0, 0]);
        self.max_widths.iter().flatten().for_each(|&width| out.put_u16(width));
        out.put_bytes(0, padding(2 * priorities.count_ones() as usize));
        let (start, count) = (self.centres.base() as u16, self.centres.count());
        out.put_u32(u32::from(FLEXI_SPACING_CODE) << 28 | u32::from(start) << 12 | u32::from(count));
        self.centres.write(out);
    }
}

fn read_priorities(input: &mut &[u8]) -> Result<u8, FieldError> {
    let [priorities, ..] = input.try_get_u32()?.to_be_bytes();
    ensure(priorities != 0, NO_PRIORITY)?;
    Ok(priorities)
}
