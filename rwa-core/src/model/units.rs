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

/// A ratio of powers, such as a GSNR, a loss or a margin.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct Decibels(pub f64);

impl Decibels {
    /// So that a sum that just meets a need does so in whatever order it is rounded.
    pub(crate) const TOLERANCE: f64 = 1e-9;

    #[inline]
    pub(crate) fn meets(self, required: Self) -> bool {
        self.0 >= required.0 - Self::TOLERANCE
    }
}

impl Gbps {
    /// PCEP carries rates as 32-bit floats, so they compare with a relative tolerance.
    const TOLERANCE: f64 = 1e-4;

    /// Whether this rate is at most `limit`, within one part in 10,000.
    pub fn fits(self, limit: Self) -> bool {
        self.0 * (1.0 - Self::TOLERANCE) <= limit.0
    }

    /// The rate by which a G.709 signal goes, such as 100 for ODU4 and OTU4. Any other rate stays as it is.
    #[must_use]
    pub fn without_overhead(self) -> Self {
        /// The name, the rate of the payload, and its columns in a frame of 255 (G.709, tables 7-1 and 7-2).
        const SIGNALS: [(f64, f64, f64); 6] = [
            (2.5, 2.488_32, 238.0),
            (10.0, 9.953_28, 237.0),
            (10.0, 10.312_5, 237.0),
            (40.0, 39.813_12, 236.0),
            (100.0, 99.532_8, 227.0),
            (100.0, 99.532_8, 226.0),
        ];
        const ODU_AND_OTU_COLUMNS: [f64; 2] = [239.0, 255.0];
        const MOST_CARRIERS: f64 = 16.0;
        let named = SIGNALS.iter().find_map(|&(name, payload, columns)| {
            ODU_AND_OTU_COLUMNS.iter().find_map(|framed| {
                let count = self.0 / (payload * framed / columns);
                let most = if name < 100.0 { 1.0 } else { MOST_CARRIERS };
                let is_whole = (count / count.round() - 1.0).abs() <= Self::TOLERANCE / 2.0 && count.round() <= most;
                is_whole.then(|| Self(name * count.round()))
            })
        });
        named.unwrap_or(self)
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

impl fmt::Display for Decibels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.2} dB", self.0)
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
