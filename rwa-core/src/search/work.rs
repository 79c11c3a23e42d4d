//! Counts the work of a computation against its budget.

use crate::Budget;

/// About 50 microseconds.
const HURRIED_STEPS: u64 = 4000;

#[derive(Debug, Clone)]
pub(crate) struct Work {
    left: u64,
    /// For one last try at any valid path.
    reserve: u64,
    exhausted: bool,
    hurried: bool,
}

impl Work {
    pub fn new(budget: Budget) -> Self {
        let reserve = budget.0 / 8;
        Self { left: budget.0 - reserve, reserve, exhausted: false, hurried: false }
    }

    /// For an answer that is only wanted if it is cheap.
    pub fn hurried(budget: Budget) -> Self {
        Self { left: Self::new(budget).left.min(HURRIED_STEPS), reserve: 0, exhausted: false, hurried: true }
    }

    /// Says whether the budget covers `steps` more.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> bool {
        match self.left.checked_sub(steps as u64) {
            Some(left) => self.left = left,
            None => self.exhaust(),
        }
        !self.exhausted
    }

    /// Says whether there is time to build a table. That is not charged, or an answer would depend on earlier ones.
    pub fn may_build(&mut self) -> bool {
        if self.hurried {
            self.exhaust();
        }
        !self.hurried
    }

    /// The steps left; `None` once the work has run out.
    pub fn left(&self) -> Option<u64> {
        (!self.exhausted).then_some(self.left)
    }

    pub fn exhaust(&mut self) {
        (self.left, self.exhausted) = (0, true);
    }

    #[inline]
    pub fn is_exhausted(&self) -> bool {
        self.exhausted
    }

    /// Runs `last_try` on what is left of the reserve, if the work has run out.
    pub fn with_reserve<T>(&mut self, last_try: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if !self.exhausted || self.reserve == 0 {
            return None;
        }
        let mut reserve = Self { left: self.reserve, reserve: 0, exhausted: false, hurried: self.hurried };
        let found = last_try(&mut reserve);
        self.reserve = reserve.left;
        found
    }
}
