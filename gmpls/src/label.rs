//! Lambda labels.

use std::fmt;

use bytes::{Buf, BufMut};

use crate::{Field, FieldError, Grid, Spacing, Width};

/// A wavelength or frequency slot, in the format of one grid.
///
/// The Identifier on the wire only picks a laser inside one node. It is dropped when read, so that labels compare by
/// their light, and written as 0, which leaves the choice to the node (RFC 6205, 3.2).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Label {
    /// A fixed DWDM channel (RFC 6205, 3.2).
    Dwdm {
        /// The grid's spacing.
        spacing: Spacing,
        /// Channels above 193.1 THz.
        n: i16,
    },
    /// A CWDM channel (RFC 6205, 3.3).
    Cwdm {
        /// Channels above 1471 nm.
        n: i16,
    },
    /// A flexi-grid slot, which covers the slices from n - m to n + m - 1 (RFC 7699, 4.1).
    Flexi {
        /// The centre, in steps of 6.25 GHz above 193.1 THz.
        n: i16,
        /// The slot's width.
        width: Width,
    },
}

impl Grid {
    /// The label `n` of this grid. Only the flexi grid uses `width`.
    pub const fn label(self, n: i16, width: Width) -> Label {
        match self {
            Self::Dwdm(spacing) => Label::Dwdm { spacing, n },
            Self::Cwdm => Label::Cwdm { n },
            Self::Flexi => Label::Flexi { n, width },
        }
    }
}

impl Label {
    /// The grid that the label counts in.
    pub const fn grid(self) -> Grid {
        match self {
            Self::Dwdm { spacing, .. } => Grid::Dwdm(spacing),
            Self::Cwdm { .. } => Grid::Cwdm,
            Self::Flexi { .. } => Grid::Flexi,
        }
    }

    /// The channel number, or the centre of a slot.
    pub const fn n(self) -> i16 {
        match self {
            Self::Dwdm { n, .. } | Self::Cwdm { n } | Self::Flexi { n, .. } => n,
        }
    }

    /// The label of the same grid and width at another `n`.
    #[must_use]
    pub const fn with_n(self, n: i16) -> Self {
        match self {
            Self::Flexi { width, .. } => Self::Flexi { n, width },
            _ => self.grid().label(n, Width::MIN),
        }
    }

    /// The width of the slot, or of the DWDM channel. A CWDM channel has none.
    pub const fn width(self) -> Option<Width> {
        match self {
            Self::Dwdm { spacing, .. } => Some(spacing.width()),
            Self::Cwdm { .. } => None,
            Self::Flexi { width, .. } => Some(width),
        }
    }

    /// The centre frequency, in THz.
    pub fn thz(self) -> f64 {
        self.grid().thz(self.n())
    }

    /// The centre wavelength in vacuum, in nm.
    pub fn nm(self) -> f64 {
        self.grid().nm(self.n())
    }

    /// The bytes that it takes on the wire: 4, or 8 on the flexi grid.
    pub const fn wire_len(self) -> usize {
        if matches!(self, Self::Flexi { .. }) { 8 } else { 4 }
    }
}

impl Field for Label {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        let (head, n) = (input.try_get_u16()?, input.try_get_i16()?);
        let codes = ((head >> 13) as u8, (head >> 9 & 0xF) as u8);
        // The SSON draft, 4.2: a slot for any kind of grid, whose centre counts in steps of the channel spacing.
        if let (0 | 4, spacing @ 1..=5) = codes {
            let n = n.checked_mul(1 << (5 - spacing)).ok_or(FieldError::Invalid("a slot's centre is out of range"))?;
            return Ok(Self::Flexi { n, width: Width::read(input)? });
        }
        let grid = Grid::all().find(|grid| grid.codes() == codes).ok_or(match codes {
            (1..=3, spacing) => FieldError::unknown("channel spacing", spacing),
            (grid, _) => FieldError::unknown("grid", grid),
        })?;
        Ok(grid.label(n, if grid == Grid::Flexi { Width::read(input)? } else { Width::MIN }))
    }

    fn write(&self, out: &mut impl BufMut) {
        let (grid, spacing) = self.grid().codes();
        out.put_u16(u16::from(grid) << 13 | u16::from(spacing) << 9);
        out.put_i16(self.n());
        if let Self::Flexi { width, .. } = self {
            width.write(out);
        }
    }
}

/// The word `m:16 reserved:16`, as in a label (RFC 7699, 4.1) and in SSON traffic parameters (RFC 7792, 4.1).
impl Field for Width {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        Self::new((input.try_get_u32()? >> 16) as u16).ok_or(FieldError::Invalid("a slot width is zero"))
    }

    fn write(&self, out: &mut impl BufMut) {
        out.put_u32(u32::from(self.m()) << 16);
    }
}

/// Prints `n=4 (193.3 THz, 50GHz)`, `n=4 (1551 nm)` or `n=-8 m=4 (193.05 THz, 50GHz)`.
impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Dwdm { spacing, n } => write!(f, "n={n} ({} THz, {spacing})", self.thz()),
            Self::Cwdm { n } => write!(f, "n={n} ({} nm)", self.nm()),
            Self::Flexi { n, width } => write!(f, "n={n} m={} ({} THz, {width})", width.m(), self.thz()),
        }
    }
}
