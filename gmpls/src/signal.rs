//! Small attributes of LSPs and links.

use std::fmt;
use std::str::FromStr;

use bytes::{Buf, BufMut};

use crate::{Field, FieldError, ParseError};

/// An LSP priority, from 0 (highest, and the default) to 7 (RFC 3209, 4.7.1).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Priority(u8);

impl Priority {
    /// The priority with this number, or `None` above 7.
    pub const fn new(number: u8) -> Option<Self> {
        if number < 8 { Some(Self(number)) } else { None }
    }

    /// All eight, from the highest to the lowest.
    pub fn all() -> impl DoubleEndedIterator<Item = Self> {
        (0..8).map(Self)
    }

    /// The number, as on the wire.
    pub const fn number(self) -> u8 {
        self.0
    }

    /// The number, which also indexes a table of eight values by priority.
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for Priority {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl FromStr for Priority {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let expected = "a priority from 0 (highest) to 7";
        text.trim().parse().ok().and_then(Self::new).ok_or_else(|| ParseError::new(text, expected))
    }
}

/// A set of link protection types, as the bits of RFC 3471, 7.1 and RFC 4203, 1.2.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct LinkProtection(pub u8);

impl LinkProtection {
    /// No protection.
    pub const UNPROTECTED: Self = Self(0x02);
}

/// An optical interface class: an application code that two transceivers must share (RFC 7581, 4.1).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InterfaceClass {
    /// Whether ITU-T defines the code (the S bit), rather than a vendor.
    pub standard: bool,
    /// Which recommendation or vendor scheme the code follows.
    pub code_point: u16,
    /// The application code.
    pub class: u64,
}

/// The code point has 16 bits, after the S bit and 15 reserved ones.
impl Field for InterfaceClass {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        let standard = input.try_get_u16()? & 0x8000 != 0;
        Ok(Self { standard, code_point: input.try_get_u16()?, class: input.try_get_u64()? })
    }

    fn write(&self, out: &mut impl BufMut) {
        out.put_u16(u16::from(self.standard) << 15);
        out.put_u16(self.code_point);
        out.put_u64(self.class);
    }
}

/// The payload of an LSP: a G-PID (RFC 3471, 3.1.1).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClientSignal(pub u16);
