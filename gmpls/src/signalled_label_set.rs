//! The label set of signalling (RFC 3471, 3.5.1), which PCEP's LABEL-SET TLV also carries.

use bytes::{Buf, BufMut};

use crate::field::ensure;
use crate::label_set_field::{ensure_one_grid, ensure_range};
use crate::{Field, FieldError, Grid, Label, LabelSet};

/// The C-Type of a generalized label (RFC 3473, 2.3).
const GENERALIZED_LABEL: u16 = 2;

/// A list or a range of generalized labels. It has no length of its own.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SignalledLabelSet {
    /// Whether the labels are left out, rather than the only ones.
    pub exclude: bool,
    /// The 10 bits before the label type. RFC 8779, 2.5.2.5 gives the lowest three a use: L (4), O (2) and U (1).
    pub flags: u16,
    /// The labels, all of one grid.
    pub subchannels: Subchannels,
}

/// The labels of a [`SignalledLabelSet`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Subchannels {
    /// One or more labels.
    List(Vec<Label>),
    /// The labels from the first to the second. `None` is no bound.
    Range(Option<Label>, Option<Label>),
}

impl SignalledLabelSet {
    /// The grid of its labels. A range without either bound has none.
    pub fn grid(&self) -> Option<Grid> {
        match &self.subchannels {
            Subchannels::List(labels) => labels.first().copied(),
            Subchannels::Range(first, last) => first.or(*last),
        }
        .map(Label::grid)
    }

    /// The n of each label that it names, whether to include or to exclude.
    pub fn numbers(&self) -> LabelSet {
        match &self.subchannels {
            Subchannels::List(labels) => labels.iter().map(|label| label.n()).collect(),
            Subchannels::Range(first, last) => {
                (first.map_or(i16::MIN, Label::n)..=last.map_or(i16::MAX, Label::n)).into()
            }
        }
    }
}

impl Field for SignalledLabelSet {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        let head = input.try_get_u32()?;
        let (action, flags, label_type) = ((head >> 24) as u8, (head >> 14 & 0x3FF) as u16, (head & 0x3FFF) as u16);
        if label_type != GENERALIZED_LABEL {
            return Err(FieldError::unknown("label type", label_type));
        }
        let subchannels = match action {
            0 | 1 => read_list(input)?,
            2 | 3 => read_range(std::mem::take(input))?,
            _ => return Err(FieldError::unknown("label set action", action)),
        };
        Ok(Self { exclude: action & 1 == 1, flags, subchannels })
    }

    fn write(&self, out: &mut impl BufMut) {
        let action = 2 * u32::from(matches!(self.subchannels, Subchannels::Range(..))) + u32::from(self.exclude);
        out.put_u32(action << 24 | u32::from(self.flags & 0x3FF) << 14 | u32::from(GENERALIZED_LABEL));
        match &self.subchannels {
            Subchannels::List(labels) => labels.write(out),
            Subchannels::Range(first, last) => {
                for bound in [first, last] {
                    match bound {
                        Some(label) => label.write(out),
                        None => out.put_bytes(0, first.or(*last).map_or(4, Label::wire_len)),
                    }
                }
            }
        }
    }
}

fn read_list(input: &mut &[u8]) -> Result<Subchannels, FieldError> {
    let labels = Vec::read(input)?;
    ensure(!labels.is_empty(), "a label list is empty")?;
    ensure_one_grid(&labels)?;
    Ok(Subchannels::List(labels))
}

fn read_range(bytes: &[u8]) -> Result<Subchannels, FieldError> {
    ensure(matches!(bytes.len(), 8 | 16), "a label range does not hold two labels")?;
    let bound = |bytes: &[u8]| bytes.iter().any(|&byte| byte != 0).then(|| Label::from_bytes(bytes)).transpose();
    let (first, last) = bytes.split_at(bytes.len() / 2);
    let (first, last) = (bound(first)?, bound(last)?);
    if let (Some(first), Some(last)) = (first, last) {
        ensure_range(first, last)?;
    }
    Ok(Subchannels::Range(first, last))
}
