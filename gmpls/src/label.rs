//! Lambda labels.

use crate::{Grid, Spacing, Width};

/// A wavelength or frequency slot, in the format of one grid.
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
}
