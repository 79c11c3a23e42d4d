//! Bit rates, as the wire carries them.

use std::fmt;

use bytes::{Buf, BufMut};

use crate::field::ensure;
use crate::{Field, FieldError};

const BYTES_PER_GIGABIT: f64 = 125e6;

/// A bit rate: finite, and not negative.
///
/// It parses from a number with a unit (`10G`, `2.5Gbps`, `155 Mb/s`; a bare number is Gb/s) or from the name of a
/// signal (`OC-192`, `STM-64`, `VC-4-16c`, `ODU2`, `OTU4`, `100GE`). A signal has its exact rate: ODU2 is 10.037 Gb/s.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct Rate(f64);

impl Rate {
    /// The rate of this many Gb/s, or `None` if that is negative, not a number, or more than the wire can carry.
    pub fn from_gbps(gbps: f64) -> Option<Self> {
        (gbps >= 0.0 && Self(gbps).bytes_per_second().is_finite()).then_some(Self(gbps.abs()))
    }

    /// The rate that the wire gives as bytes a second.
    pub fn from_bytes_per_second(bytes: f32) -> Result<Self, FieldError> {
        ensure(bytes.is_finite() && bytes >= 0.0, "a rate is negative or not a finite number")?;
        Ok(Self(f64::from(bytes.abs()) / BYTES_PER_GIGABIT))
    }

    /// The rate in Gb/s.
    pub const fn gbps(self) -> f64 {
        self.0
    }

    /// The rate as the wire gives it.
    pub fn bytes_per_second(self) -> f32 {
        (self.0 * BYTES_PER_GIGABIT) as f32
    }
}

/// A 32-bit float in bytes a second (RFC 3471, 3.1.2).
impl Field for Rate {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        Self::from_bytes_per_second(input.try_get_f32()?)
    }

    fn write(&self, out: &mut impl BufMut) {
        out.put_f32(self.bytes_per_second());
    }
}

/// Prints `9.95328 Gb/s`.
impl fmt::Display for Rate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} Gb/s", self.0 as f32)
    }
}
