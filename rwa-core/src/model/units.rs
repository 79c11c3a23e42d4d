//! Quantities.

use std::fmt;

/// A sum of link metrics and converter costs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cost(pub u64);

/// A rate in Gb/s.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct Gbps(pub f64);

/// A length of fibre.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct Kilometres(pub f64);

impl Gbps {
    /// PCEP carries rates as 32-bit floats, so they compare with a relative tolerance.
    const TOLERANCE: f64 = 1e-4;

    /// Whether this rate is at most `limit`, within one part in 10,000.
    pub fn fits(self, limit: Self) -> bool {
        self.0 * (1.0 - Self::TOLERANCE) <= limit.0
    }
}

impl Kilometres {
    /// Lengths add up in whole metres, so that a sum does not depend on its order.
    pub(crate) fn metres(self) -> u64 {
        (self.0 * 1000.0).round() as u64
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Display for Gbps {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} Gb/s", self.0 as f32)
    }
}

impl fmt::Display for Kilometres {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} km", self.metres() as f64 / 1000.0)
    }
}
