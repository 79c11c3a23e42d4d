//! A vector whose clones share what neither has changed.

use std::ops::Index;
use std::sync::Arc;

/// A fixed-length vector. A clone is one pointer, and a write copies one chunk and the list of chunks.
#[derive(Debug, Clone)]
pub(crate) struct Chunked<T> {
    chunks: Arc<[Arc<[T]>]>,
    len: usize,
    /// A chunk has two to this power items. A change writes to several, so they are shorter than the list of them.
    chunk_log: u32,
}

impl<T: Clone> Chunked<T> {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn get_mut(&mut self, index: usize) -> &mut T {
        &mut Arc::make_mut(&mut Arc::make_mut(&mut self.chunks)[index >> self.chunk_log])
            [index & ((1 << self.chunk_log) - 1)]
    }
}

impl<T> Chunked<Arc<T>> {
    /// Where it holds other items than a vector that it shares an origin with.
    pub fn differing<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = usize> + 'a {
        let chunks = self.chunks.iter().zip(other.chunks.iter()).enumerate();
        chunks.filter(|(_, (one, other))| !Arc::ptr_eq(one, other)).flat_map(move |(chunk, (one, other))| {
            let items = one.iter().zip(other.iter()).enumerate().filter(|(_, (one, other))| !Arc::ptr_eq(one, other));
            items.map(move |(index, _)| (chunk << self.chunk_log) + index)
        })
    }
}

impl<T> Index<usize> for Chunked<T> {
    type Output = T;

    fn index(&self, index: usize) -> &T {
        &self.chunks[index >> self.chunk_log][index & ((1 << self.chunk_log) - 1)]
    }
}

impl<T> FromIterator<T> for Chunked<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut items = Vec::from_iter(items).into_iter();
        let (len, chunk_log) = (items.len(), (items.len() / 8).max(16).ilog2().div_ceil(2));
        let chunks = (0..len.div_ceil(1 << chunk_log)).map(|_| items.by_ref().take(1 << chunk_log).collect()).collect();
        Self { chunks, len, chunk_log }
    }
}
