//! Decibels and frequencies.

/// A ratio in decibels.
#[inline]
pub fn db(ratio: f64) -> f64 {
    10.0 * ratio.log10()
}

/// The ratio that decibels stand for.
#[inline]
pub fn linear(db: f64) -> f64 {
    (db * (std::f64::consts::LN_10 / 10.0)).exp()
}

pub(crate) fn watts(dbm: f64) -> f64 {
    linear(dbm) * 1e-3
}

pub(crate) fn dbm(watts: f64) -> f64 {
    db(watts * 1e3)
}

/// A range of frequencies, with both ends.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Band {
    /// The lowest.
    pub low_hz: f64,
    /// The highest.
    pub high_hz: f64,
}

impl Band {
    /// Every frequency.
    pub const ALL: Self = Self { low_hz: 0.0, high_hz: f64::INFINITY };

    /// What both hold. Its width is negative if that is nothing.
    #[must_use]
    pub fn intersection(self, other: Self) -> Self {
        Self { low_hz: self.low_hz.max(other.low_hz), high_hz: self.high_hz.min(other.high_hz) }
    }

    /// Whether it holds all of `other`.
    pub fn covers(self, other: Self) -> bool {
        self.low_hz <= other.low_hz && other.high_hz <= self.high_hz
    }

    /// From end to end.
    pub fn width_hz(self) -> f64 {
        self.high_hz - self.low_hz
    }

    /// How many carriers it holds, with the first at its lower end.
    pub fn carriers(self, spacing_hz: f64) -> usize {
        ((self.width_hz() / spacing_hz).floor() + 1.0) as usize
    }
}
