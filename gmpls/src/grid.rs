//! The ITU-T wavelength and frequency grids.

use std::num::NonZeroU16;

/// How label numbers map to light.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Grid {
    /// Channel n is at 193.1 THz + n x spacing (RFC 6205, 3.2).
    Dwdm(Spacing),
    /// Channel n is at 1471 + 20 n nm (RFC 6205, 3.3).
    Cwdm,
    /// Slots of any width, centred on 193.1 THz + n x 6.25 GHz (RFC 7699, 4.1).
    Flexi,
}

/// The distance between the channels of a fixed DWDM grid.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Spacing {
    /// 100 GHz.
    Ghz100,
    /// 50 GHz.
    Ghz50,
    /// 25 GHz.
    Ghz25,
    /// 12.5 GHz.
    Ghz12_5,
}

impl Spacing {
    /// The width of one channel.
    pub const fn width(self) -> Width {
        let doublings = match self {
            Self::Ghz100 => 3,
            Self::Ghz50 => 2,
            Self::Ghz25 => 1,
            Self::Ghz12_5 => 0,
        };
        Width(NonZeroU16::MIN.saturating_add((1 << doublings) - 1))
    }
}

/// The width of a frequency slot: m x 12.5 GHz, with m above zero.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Width(NonZeroU16);

impl Width {
    /// The width m x 12.5 GHz, or `None` for zero.
    pub fn new(m: u16) -> Option<Self> {
        NonZeroU16::new(m).map(Self)
    }

    /// The width in units of 12.5 GHz.
    pub const fn m(self) -> u16 {
        self.0.get()
    }

    /// The width in GHz.
    pub fn ghz(self) -> f64 {
        f64::from(self.m()) * 12.5
    }
}
