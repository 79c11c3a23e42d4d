//! Switching and encoding types (RFC 3471, 3.1.1).

use std::fmt;
use std::str::FromStr;

use crate::{FieldError, ParseError};

/// What an interface switches. The order is that of the layers, lowest first (RFC 4206, 5.1).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Switching {
    /// Packets.
    Psc,
    /// Layer 2 frames.
    L2sc,
    /// Time slots.
    Tdm,
    /// Wavelengths and frequency slots.
    Lsc,
    /// Whole fibres.
    Fsc,
}

impl Switching {
    /// Every switching type, lowest first.
    pub const ALL: [Self; 5] = [Self::Psc, Self::L2sc, Self::Tdm, Self::Lsc, Self::Fsc];
    /// The code point WSON-LSC (RFC 7688, 3), which reads as [`Switching::Lsc`].
    pub const WSON_CODE: u8 = 151;
    /// The code point Flexi-Grid-LSC (RFC 8363, 4.1), which reads as [`Switching::Lsc`].
    pub const FLEXI_GRID_CODE: u8 = 152;

    /// The layer of a code point. Several stand for each: OTN-TDM (110) is `Tdm`, for one.
    pub const fn from_code(code: u8) -> Option<Self> {
        match code {
            1..=5 => Some(Self::Psc),
            30 | 40 | 51 | 52 => Some(Self::L2sc),
            100 | 110 => Some(Self::Tdm),
            150..=152 => Some(Self::Lsc),
            200 => Some(Self::Fsc),
            _ => None,
        }
    }

    /// Its code point in RFC 3471.
    pub const fn code(self) -> u8 {
        match self {
            Self::Psc => 1,
            Self::L2sc => 51,
            Self::Tdm => 100,
            Self::Lsc => 150,
            Self::Fsc => 200,
        }
    }

    /// Its name in lower case, as it prints and parses.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Psc => "psc",
            Self::L2sc => "l2sc",
            Self::Tdm => "tdm",
            Self::Lsc => "lsc",
            Self::Fsc => "fsc",
        }
    }
}

impl fmt::Display for Switching {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Switching {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let named = Self::ALL.into_iter().find(|switching| text.eq_ignore_ascii_case(switching.name()));
        named.ok_or_else(|| ParseError::new(text, "a switching type: psc, l2sc, tdm, lsc or fsc"))
    }
}

/// How a signal is framed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// Packet.
    Packet,
    /// Ethernet.
    Ethernet,
    /// SONET or SDH.
    Sdh,
    /// G.709: a digital wrapper, ODUk or an optical channel.
    Otn,
    /// A wavelength, whatever it carries.
    Lambda,
    /// A fibre, whatever it carries.
    Fiber,
}

impl Encoding {
    /// Every encoding.
    pub const ALL: &[Self] = &[Self::Packet, Self::Ethernet, Self::Sdh, Self::Otn, Self::Lambda, Self::Fiber];

    /// The encoding of a code point. Digital wrapper (7), ODUk (12) and optical channel (13) are all `Otn`.
    pub const fn from_code(code: u8) -> Option<Self> {
        match code {
            1 => Some(Self::Packet),
            2 => Some(Self::Ethernet),
            5 => Some(Self::Sdh),
            7 | 12 | 13 => Some(Self::Otn),
            8 => Some(Self::Lambda),
            9 => Some(Self::Fiber),
            _ => None,
        }
    }

    /// Its code point in RFC 3471.
    pub const fn code(self) -> u8 {
        match self {
            Self::Packet => 1,
            Self::Ethernet => 2,
            Self::Sdh => 5,
            Self::Otn => 7,
            Self::Lambda => 8,
            Self::Fiber => 9,
        }
    }

    /// Its name in lower case, as it prints and parses.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Packet => "packet",
            Self::Ethernet => "ethernet",
            Self::Sdh => "sdh",
            Self::Otn => "otn",
            Self::Lambda => "lambda",
            Self::Fiber => "fiber",
        }
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Reads the names that it prints, and also `sonet` and `fibre`.
impl FromStr for Encoding {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let names = Self::ALL.iter().map(|&encoding| (encoding.name(), encoding));
        names
            .chain([("sonet", Self::Sdh), ("fibre", Self::Fiber)])
            .find_map(|(name, encoding)| text.eq_ignore_ascii_case(name).then_some(encoding))
            .ok_or_else(|| ParseError::new(text, "an encoding: packet, ethernet, sdh, otn, lambda or fiber"))
    }
}

/// The kind of an LSP or of an interface.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Layer {
    /// What is switched.
    pub switching: Switching,
    /// How it is framed.
    pub encoding: Encoding,
}

impl Layer {
    /// A lightpath.
    pub const LAMBDA: Self = Self { switching: Switching::Lsc, encoding: Encoding::Lambda };
    /// An MPLS LSP.
    pub const PACKET: Self = Self { switching: Switching::Psc, encoding: Encoding::Packet };

    /// The layer of a pair of code points.
    pub fn from_codes(switching: u8, encoding: u8) -> Result<Self, FieldError> {
        Ok(Self {
            switching: Switching::from_code(switching).ok_or(FieldError::unknown("switching type", switching))?,
            encoding: Encoding::from_code(encoding).ok_or(FieldError::unknown("encoding type", encoding))?,
        })
    }
}

/// Prints `lsc/lambda`.
impl fmt::Display for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.switching, self.encoding)
    }
}

/// Reads `tdm/otn`, or a switching type alone, which takes its usual encoding.
impl FromStr for Layer {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        if let Some((switching, encoding)) = text.split_once('/') {
            return Ok(Self { switching: switching.parse()?, encoding: encoding.parse()? });
        }
        let switching = text.parse()?;
        let encoding = match switching {
            Switching::Psc => Encoding::Packet,
            Switching::L2sc => Encoding::Ethernet,
            Switching::Tdm => Encoding::Sdh,
            Switching::Lsc => Encoding::Lambda,
            Switching::Fsc => Encoding::Fiber,
        };
        Ok(Self { switching, encoding })
    }
}
