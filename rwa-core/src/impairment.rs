//! What a signal suffers along its way, and a regenerator takes away.

use crate::Kilometres;

/// The wear on a signal since it was last made afresh, or the most that a mode bears. So far it is length alone.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Impairment {
    metres: u32,
}

impl Impairment {
    /// That of a signal that has just been made.
    pub const NONE: Self = Self { metres: 0 };

    pub const fn of_metres(metres: u32) -> Self {
        Self { metres }
    }

    pub fn of_length(length: Kilometres) -> Self {
        Self::of_metres(u32::try_from(length.metres()).unwrap_or(u32::MAX))
    }

    #[inline(always)]
    #[must_use]
    pub const fn plus(self, more: Self) -> Self {
        Self { metres: self.metres.saturating_add(more.metres) }
    }

    /// Whether a mode with this limit still works.
    #[inline(always)]
    pub const fn fits(self, limit: Self) -> bool {
        self.metres <= limit.metres
    }

    /// Whether it fits every limit that `other` fits, after any further way.
    #[inline(always)]
    pub const fn is_no_worse_than(self, other: Self) -> bool {
        self.metres <= other.metres
    }
}
