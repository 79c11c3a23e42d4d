//! What a signal suffers along its way, and a regenerator takes away.

use crate::Kilometres;

/// The wear on a signal since it was last made afresh, or the most that a mode bears: metres, or units of noise.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Impairment {
    units: u32,
}

impl Impairment {
    /// That of a signal that has just been made.
    pub const NONE: Self = Self { units: 0 };

    pub const fn new(units: u32) -> Self {
        Self { units }
    }

    pub const fn units(self) -> u32 {
        self.units
    }

    pub fn of_length(length: Kilometres) -> Self {
        Self::new(u32::try_from(length.metres()).unwrap_or(u32::MAX))
    }

    #[inline(always)]
    #[must_use]
    pub const fn plus(self, more: Self) -> Self {
        Self { units: self.units.saturating_add(more.units) }
    }

    /// Whether a mode with this limit still works.
    #[inline(always)]
    pub const fn fits(self, limit: Self) -> bool {
        self.units <= limit.units
    }

    /// Whether it fits every limit that `other` fits, after any further way.
    #[inline(always)]
    pub const fn is_no_worse_than(self, other: Self) -> bool {
        self.units <= other.units
    }
}
