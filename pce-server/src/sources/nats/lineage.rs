//! Which edits a TED holds. Versions cannot say, as a stream that is made anew counts again.

use serde::{Deserialize, Serialize};

/// Older writers are forgotten, so that their edits seem to be missing. That errs on the safe side.
const MAX_WRITERS: usize = 32;

/// Names one edit. Each edit of a writer builds on all its earlier ones.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "[u64; 2]", into = "[u64; 2]")]
pub struct Stamp {
    pub writer: u64,
    pub version: u64,
}

impl From<[u64; 2]> for Stamp {
    fn from([writer, version]: [u64; 2]) -> Self {
        Self { writer, version }
    }
}

impl From<Stamp> for [u64; 2] {
    fn from(stamp: Stamp) -> Self {
        [stamp.writer, stamp.version]
    }
}

/// A version vector: the last edit of each writer, oldest first. A file that starts a stream is no edit.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Lineage(Vec<Stamp>);

impl Lineage {
    pub fn with(mut self, edit: Stamp) -> Self {
        self.0.retain(|stamp| stamp.writer != edit.writer);
        self.0.push(edit);
        self.0.drain(..self.0.len().saturating_sub(MAX_WRITERS));
        self
    }

    pub fn has(&self, edit: Stamp) -> bool {
        self.0.iter().any(|stamp| stamp.writer == edit.writer && stamp.version >= edit.version)
    }

    /// Whether it has every edit of `other`. The last of them builds on the rest.
    pub fn includes(&self, other: &Self) -> bool {
        other.0.last().is_none_or(|&edit| self.has(edit))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(edits: impl IntoIterator<Item = [u64; 2]>) -> Lineage {
        edits.into_iter().map(Stamp::from).fold(Lineage::default(), Lineage::with)
    }

    #[test]
    fn a_lineage_includes_its_past_and_no_branch_of_it() {
        let (seed, trunk) = (of([]), of([[1, 2], [2, 3]]));
        let (left, right) = (of([[1, 2], [2, 3], [1, 4], [2, 5]]), of([[1, 2], [2, 3], [3, 4]]));
        let all = [&seed, &trunk, &left, &right];
        let included = all.map(|one| all.map(|other| u8::from(one.includes(other))));
        assert_eq!(included, [[1, 0, 0, 0], [1, 1, 0, 0], [1, 1, 1, 0], [1, 1, 0, 1]]);
    }

    #[test]
    fn only_the_writers_that_have_been_silent_longest_are_forgotten() {
        let lineage = of((1..100).flat_map(|n| [[n, 2 * n], [0, 2 * n + 1]]));
        assert_eq!(lineage.0.len(), MAX_WRITERS);
        assert_eq!([[0, 3], [69, 138], [68, 136]].map(|edit| lineage.has(edit.into())), [true, true, false]);
    }
}
