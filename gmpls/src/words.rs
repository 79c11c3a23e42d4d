//! The memory of a bit set.

use std::ops::Deref;
use std::sync::Arc;

/// Up to two words in place. More are shared among clones, as a change to one fibre copies its whole bundle.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Words {
    /// So many, and zeros behind them.
    Few(u8, [u64; 2]),
    Many(Arc<[u64]>),
}

impl Default for Words {
    fn default() -> Self {
        Self::Few(0, [0; 2])
    }
}

impl Words {
    pub fn new(mut words: impl ExactSizeIterator<Item = u64>) -> Self {
        match words.len() {
            length @ ..=2 => Self::Few(length as u8, [(); 2].map(|()| words.next().unwrap_or(0))),
            _ => Self::Many(words.collect()),
        }
    }

    pub fn to_mut(&mut self) -> &mut [u64] {
        match self {
            Self::Few(length, words) => &mut words[..usize::from(*length)],
            Self::Many(words) => Arc::make_mut(words),
        }
    }
}

impl Deref for Words {
    type Target = [u64];

    #[inline]
    fn deref(&self) -> &[u64] {
        match self {
            Self::Few(length, words) => &words[..usize::from(*length).min(2)],
            Self::Many(words) => words,
        }
    }
}
