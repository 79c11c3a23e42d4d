//! A vector whose clones share what neither has changed.

use std::ops::Index;
use std::sync::Arc;

const CHUNK: usize = 64;

/// A fixed-length vector. A clone is one pointer, and a write copies one chunk and the list of chunks.
#[derive(Debug, Clone)]
pub(crate) struct Chunked<T> {
    chunks: Arc<[Arc<[T]>]>,
    len: usize,
}

impl<T: Clone> Chunked<T> {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn get_mut(&mut self, index: usize) -> &mut T {
        &mut Arc::make_mut(&mut Arc::make_mut(&mut self.chunks)[index / CHUNK])[index % CHUNK]
    }
}

impl<T> Index<usize> for Chunked<T> {
    type Output = T;

    fn index(&self, index: usize) -> &T {
        &self.chunks[index / CHUNK][index % CHUNK]
    }
}

impl<T> FromIterator<T> for Chunked<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut items = items.into_iter().peekable();
        let chunks: Arc<[Arc<[T]>]> =
            std::iter::from_fn(|| items.peek().is_some().then(|| items.by_ref().take(CHUNK).collect())).collect();
        Self { len: chunks.iter().map(|chunk| chunk.len()).sum(), chunks }
    }
}
