//! Counts the work of a computation against its budget.

use crate::settings::Budget;

/// About 50 microseconds.
const HURRIED_STEPS: u64 = 4000;

#[derive(Debug, Clone)]
pub(crate) struct Work {
    budget: Budget,
    left: u64,
    /// For last tries at any valid path.
    reserve: u64,
    exhausted: bool,
    hurried: bool,
}

impl Work {
    pub fn new(budget: Budget) -> Self {
        let reserve = budget.0 / 8;
        Self { budget, left: budget.0 - reserve, reserve, exhausted: false, hurried: false }
    }

    /// For an answer that is only wanted if it is cheap.
    pub fn hurried(budget: Budget) -> Self {
        Self { budget, left: Self::new(budget).left.min(HURRIED_STEPS), reserve: 0, exhausted: false, hurried: true }
    }

    /// The whole budget once more.
    #[must_use]
    pub fn afresh(&self) -> Self {
        Self::new(self.budget)
    }

    /// Runs `attempt` on at most `steps`, and gives its result and its steps. It is charged only if it finishes.
    #[inline]
    pub fn attempt<T>(&mut self, steps: u64, attempt: impl FnOnce(&mut Self) -> T) -> (Option<T>, u64) {
        let granted = steps.min(self.left);
        let mut part = Self { left: granted, reserve: 0, ..*self };
        let (result, spent) = (attempt(&mut part), granted - part.left);
        ((!part.exhausted && self.spend(spent as usize)).then_some(result), spent)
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

    /// Runs `last_try` if the work has run out. It gets half of the reserve, as other searches may follow.
    pub fn with_reserve<T>(&mut self, last_try: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if !self.exhausted || self.reserve == 0 {
            return None;
        }
        let mut reserve = Self { left: self.reserve.div_ceil(2), reserve: 0, exhausted: false, ..*self };
        let found = last_try(&mut reserve);
        self.reserve = self.reserve / 2 + reserve.left;
        found
    }
}
