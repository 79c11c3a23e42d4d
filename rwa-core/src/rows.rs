//! A set of channels for each edge, in pages that snapshots share.

use std::sync::Arc;

use crate::topology::EdgeId;

/// A change copies the pages that it touches, and the list of pages.
const WORDS_PER_PAGE: usize = 256;

#[derive(Debug, Clone)]
pub(crate) struct Rows {
    pages: Vec<Arc<[u64]>>,
    words: usize,
    /// A page has two to this power rows.
    page_log: u32,
}

impl Rows {
    /// `fill` gets each row empty.
    pub fn new(edges: usize, words: usize, fill: impl Fn(EdgeId, &mut [u64])) -> Self {
        let page_log = (WORDS_PER_PAGE / words).max(1).ilog2();
        let page = |first: usize| {
            let mut page = vec![0; words * (edges - first).min(1 << page_log)];
            page.chunks_exact_mut(words).zip(first as u32..).for_each(|(row, id)| fill(EdgeId(id), row));
            Arc::from(page)
        };
        Self { pages: (0..edges).step_by(1 << page_log).map(page).collect(), words, page_log }
    }

    pub fn words(&self) -> usize {
        self.words
    }

    #[inline(always)]
    pub fn get(&self, edge: EdgeId) -> &[u64] {
        let (page, start) = self.place(edge);
        &self.pages[page][start..][..self.words]
    }

    /// Replaces the words of a row from `first` on, and says whether that changed it.
    pub fn set(&mut self, edge: EdgeId, first: usize, words: &[u64]) -> bool {
        let changed = self.get(edge)[first..][..words.len()] != *words;
        if changed {
            let (page, start) = self.place(edge);
            Arc::make_mut(&mut self.pages[page])[start + first..][..words.len()].copy_from_slice(words);
        }
        changed
    }

    #[inline(always)]
    fn place(&self, edge: EdgeId) -> (usize, usize) {
        (edge.index() >> self.page_log, (edge.index() & ((1 << self.page_log) - 1)) * self.words)
    }
}
