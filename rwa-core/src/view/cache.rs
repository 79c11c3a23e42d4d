//! The views of one snapshot. An answer never depends on which of them happen to be here.

use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use arc_swap::{ArcSwap, Guard};

use super::View;
use crate::rules::Signal;
use crate::topology::StrandId;
use crate::{NodeId, Ted};

const MAX_VIEWS: usize = 48;
/// What the hierarchy tables of all views may take, beside the one being built.
const MAX_TABLE_BYTES: usize = 256 << 20;
/// A view that no request has used for this many changes is dropped, rather than kept up to date for ever.
const MAX_IDLE_CHANGES: u32 = 1024;

#[derive(Debug, Clone)]
struct Entry {
    signal: Signal,
    view: Arc<View>,
    /// Changes and evictions since the last use.
    idle: Arc<AtomicU32>,
}

#[derive(Debug, Default)]
pub(crate) struct ViewCache(ArcSwap<Vec<Entry>>);

/// A borrowed view. Taking one writes no memory that another core reads.
#[derive(Debug)]
pub(crate) struct ViewGuard {
    entries: Guard<Arc<Vec<Entry>>>,
    index: usize,
}

impl Deref for ViewGuard {
    type Target = View;

    #[inline]
    fn deref(&self) -> &View {
        &self.entries[self.index].view
    }
}

impl Clone for ViewCache {
    fn clone(&self) -> Self {
        Self(ArcSwap::new(self.0.load_full()))
    }
}

impl ViewCache {
    #[inline]
    pub fn find(&self, signal: Signal) -> Option<ViewGuard> {
        let entries = self.0.load();
        let index = entries.iter().position(|entry| entry.signal == signal)?;
        if entries[index].idle.load(Relaxed) != 0 {
            entries[index].idle.store(0, Relaxed);
        }
        Some(ViewGuard { entries, index })
    }

    pub fn build(&self, ted: &Ted, signal: Signal) -> ViewGuard {
        let entry = Entry { signal, view: Arc::new(View::new(ted, signal)), idle: Arc::default() };
        self.0.rcu(|entries| {
            let mut entries = Vec::clone(entries);
            if entries.iter().all(|other| other.signal != signal) {
                evict(&mut entries);
                entries.push(entry.clone());
            }
            entries
        });
        self.find(signal).unwrap_or_else(|| ViewGuard { entries: Guard::from_inner(Arc::new(vec![entry])), index: 0 })
    }

    /// Makes room before a table is built.
    pub fn trim(&self) {
        if is_full(&self.0.load()) {
            self.0.rcu(|entries| {
                let mut entries = Vec::clone(entries);
                evict(&mut entries);
                entries
            });
        }
    }

    /// The same views after a change to the state of `strands` and of the pools of `nodes`.
    #[must_use]
    pub fn refreshed(self, ted: &Ted, strands: &[StrandId], nodes: &[NodeId]) -> Self {
        let mut shared = self.0.into_inner();
        let entries = Arc::make_mut(&mut shared);
        entries.retain(|entry| entry.idle.fetch_add(1, Relaxed) < MAX_IDLE_CHANGES);
        entries.iter_mut().for_each(|entry| Arc::make_mut(&mut entry.view).refresh(ted, strands, nodes));
        Self(ArcSwap::new(shared))
    }
}

fn is_full(entries: &[Entry]) -> bool {
    entries.len() >= MAX_VIEWS
        || entries.iter().map(|entry| entry.view.hierarchy.bytes()).sum::<usize>() > MAX_TABLE_BYTES
}

/// Drops the views that have gone unused the longest, until one more fits.
fn evict(entries: &mut Vec<Entry>) {
    while is_full(entries) {
        let ages = entries.iter().map(|entry| entry.idle.fetch_add(1, Relaxed));
        let Some((idlest, _)) = ages.enumerate().rev().max_by_key(|&(_, idle)| idle) else { return };
        entries.remove(idlest);
    }
}
