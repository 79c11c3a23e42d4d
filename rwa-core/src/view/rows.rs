//! A set of channels for each strand, in pages that snapshots share.

use std::sync::Arc;

use crate::channels::Channels;
use crate::topology::StrandId;

const STRANDS_PER_PAGE: usize = 256;

#[derive(Debug, Clone)]
pub(super) struct Rows {
    pages: Vec<Arc<[u64]>>,
    words: usize,
}

impl Rows {
    pub fn new(strands: usize, words: usize, row: impl Fn(StrandId) -> Channels) -> Self {
        let page = |first: usize| {
            let mut page = Vec::with_capacity(STRANDS_PER_PAGE * words);
            (first..strands.min(first + STRANDS_PER_PAGE)).for_each(|id| page.extend(&*row(StrandId(id as u32))));
            Arc::from(page)
        };
        Self { pages: (0..strands).step_by(STRANDS_PER_PAGE).map(page).collect(), words }
    }

    #[inline]
    pub fn get(&self, strand: StrandId) -> &[u64] {
        &self.pages[strand.index() / STRANDS_PER_PAGE][strand.index() % STRANDS_PER_PAGE * self.words..][..self.words]
    }

    /// Says whether that changed the row.
    pub fn set(&mut self, strand: StrandId, row: &[u64]) -> bool {
        let changed = self.get(strand) != row;
        if changed {
            let page = Arc::make_mut(&mut self.pages[strand.index() / STRANDS_PER_PAGE]);
            page[strand.index() % STRANDS_PER_PAGE * self.words..][..self.words].copy_from_slice(row);
        }
        changed
    }
}
