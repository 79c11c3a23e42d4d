//! The ITU-T wavelength and frequency grids.

use std::fmt;
use std::num::NonZeroU16;
use std::str::FromStr;

use crate::{FieldError, ParseError};

const ANCHOR_GHZ: f64 = 193_100.0;
const SLICE_GHZ: f64 = 6.25;
const CWDM_ANCHOR_NM: f64 = 1471.0;
const CWDM_SPACING_NM: f64 = 20.0;
/// A frequency in THz times its wavelength in nm.
const SPEED_OF_LIGHT: f64 = 299_792.458;
/// The C.S. field for 6.25 GHz.
pub(crate) const FLEXI_SPACING_CODE: u8 = 5;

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

impl Grid {
    /// The frequency of channel `n`, in THz. On the flexi grid it is a slot's centre, or a slice's lower edge.
    pub fn thz(self, n: i16) -> f64 {
        match self.step_ghz() {
            Some(step) => (ANCHOR_GHZ + f64::from(n) * step) / 1000.0,
            None => SPEED_OF_LIGHT / self.nm(n),
        }
    }

    /// The same as a wavelength in vacuum, in nm.
    pub fn nm(self, n: i16) -> f64 {
        match self {
            Self::Cwdm => CWDM_ANCHOR_NM + f64::from(n) * CWDM_SPACING_NM,
            _ => SPEED_OF_LIGHT / self.thz(n),
        }
    }

    /// The n whose frequency is `thz`, within a hundredth of the grid's step.
    pub fn n_at(self, thz: f64) -> Option<i16> {
        let steps = match self.step_ghz() {
            Some(step) => (thz * 1000.0 - ANCHOR_GHZ) / step,
            None => (SPEED_OF_LIGHT / thz - CWDM_ANCHOR_NM) / CWDM_SPACING_NM,
        };
        let n = steps.round() as i16;
        ((steps - f64::from(n)).abs() <= 0.01).then_some(n)
    }

    fn step_ghz(self) -> Option<f64> {
        match self {
            Self::Dwdm(spacing) => Some(spacing.ghz()),
            Self::Cwdm => None,
            Self::Flexi => Some(SLICE_GHZ),
        }
    }

    /// The Grid and C.S. fields of a label (RFC 6205, 3.2; RFC 7699, 4.1).
    pub(crate) const fn codes(self) -> (u8, u8) {
        match self {
            Self::Dwdm(Spacing::Ghz100) => (1, 1),
            Self::Dwdm(Spacing::Ghz50) => (1, 2),
            Self::Dwdm(Spacing::Ghz25) => (1, 3),
            Self::Dwdm(Spacing::Ghz12_5) => (1, 4),
            Self::Cwdm => (2, 1),
            Self::Flexi => (3, FLEXI_SPACING_CODE),
        }
    }

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        Spacing::ALL.into_iter().map(Self::Dwdm).chain([Self::Cwdm, Self::Flexi])
    }
}

/// Prints `dwdm 50GHz`, `cwdm` or `flexi`.
impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Dwdm(spacing) => write!(f, "dwdm {spacing}"),
            Self::Cwdm => f.pad("cwdm"),
            Self::Flexi => f.pad("flexi"),
        }
    }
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
    /// Every spacing, widest first.
    pub const ALL: [Self; 4] = [Self::Ghz100, Self::Ghz50, Self::Ghz25, Self::Ghz12_5];

    /// The spacing of exactly this many GHz.
    pub fn from_ghz(ghz: f64) -> Option<Self> {
        Self::ALL.into_iter().find(|spacing| spacing.ghz() == ghz)
    }

    /// The spacing in GHz.
    pub fn ghz(self) -> f64 {
        self.width().ghz()
    }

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

impl fmt::Display for Spacing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.width().fmt(f)
    }
}

/// Reads `50GHz` or `50`.
impl FromStr for Spacing {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let expected = "a channel spacing: 100, 50, 25 or 12.5 GHz";
        parse_ghz(text).and_then(Self::from_ghz).ok_or_else(|| ParseError::new(text, expected))
    }
}

/// The width of a frequency slot: m x 12.5 GHz, with m above zero.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Width(NonZeroU16);

impl Width {
    /// The narrowest slot, 12.5 GHz.
    pub const MIN: Self = Self(NonZeroU16::MIN);

    /// The width of this many GHz, or `None` if that is not a positive multiple of 12.5.
    pub fn from_ghz(ghz: f64) -> Option<Self> {
        Self::new((ghz / 12.5).round() as u16).filter(|width| (width.ghz() - ghz).abs() < 1e-6)
    }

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

/// Prints `75GHz`.
impl fmt::Display for Width {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}GHz", self.ghz()))
    }
}

/// Reads `75GHz`, `75` or `4.8 THz`.
impl FromStr for Width {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let expected = "a slot width: a positive multiple of 12.5 GHz, such as 75GHz";
        parse_ghz(text).and_then(Self::from_ghz).ok_or_else(|| ParseError::new(text, expected))
    }
}

/// Checks the C.S. field at the top of a word of RFC 8363.
pub(crate) fn ensure_flexi_spacing(word: u32) -> Result<(), FieldError> {
    match (word >> 28) as u8 {
        FLEXI_SPACING_CODE => Ok(()),
        code => Err(FieldError::unknown("flexi-grid channel spacing", code)),
    }
}

fn parse_ghz(text: &str) -> Option<f64> {
    let text = text.trim().to_ascii_lowercase();
    let (number, scale) = match text.strip_suffix("thz") {
        Some(number) => (number, 1000.0),
        None => (text.strip_suffix("ghz").unwrap_or(&text), 1.0),
    };
    Some(number.trim_end().parse::<f64>().ok()? * scale)
}
