//! The views of one snapshot. Which of them happen to be here decides only how long an answer takes.

use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use arc_swap::{ArcSwap, Guard};

use super::{Touched, View};
use crate::inventory::Inventory;
use crate::rules::Signal;

const MAX_VIEWS: usize = 48;
/// What the bounds and hierarchies of all views may take, beside the one being built.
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
pub(crate) struct ViewCache {
    entries: ArcSwap<Vec<Entry>>,
    is_prepared: AtomicBool,
}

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
        Self { entries: ArcSwap::new(self.entries.load_full()), is_prepared: self.is_prepared.load(Relaxed).into() }
    }
}

impl ViewCache {
    #[inline]
    pub fn find(&self, signal: Signal) -> Option<ViewGuard> {
        let entries = self.entries.load();
        let index = entries.iter().position(|entry| entry.signal == signal)?;
        if entries[index].idle.load(Relaxed) != 0 {
            entries[index].idle.store(0, Relaxed);
        }
        Some(ViewGuard { entries, index })
    }

    pub fn build(&self, inventory: &Inventory, signal: Signal) -> ViewGuard {
        let entry = Entry { signal, view: Arc::new(View::new(inventory, signal)), idle: Arc::default() };
        self.entries.rcu(|entries| {
            let mut entries = Vec::clone(entries);
            if entries.iter().all(|other| other.signal != signal) {
                evict(&mut entries);
                entries.push(entry.clone());
            }
            entries
        });
        self.find(signal).unwrap_or_else(|| ViewGuard { entries: Guard::from_inner(Arc::new(vec![entry])), index: 0 })
    }

    pub fn is_prepared(&self) -> bool {
        self.is_prepared.load(Relaxed)
    }

    pub fn mark_prepared(&self) {
        self.is_prepared.store(true, Relaxed);
    }

    /// Makes room before a table is built.
    pub fn trim(&self) {
        if is_full(&self.entries.load()) {
            self.entries.rcu(|entries| {
                let mut entries = Vec::clone(entries);
                evict(&mut entries);
                entries
            });
        }
    }

    pub fn refresh(&mut self, inventory: &Inventory, touched: &Touched) {
        let mut shared = std::mem::take(&mut self.entries).into_inner();
        let entries = Arc::make_mut(&mut shared);
        entries.retain(|entry| entry.idle.fetch_add(1, Relaxed) < MAX_IDLE_CHANGES);
        entries.iter_mut().for_each(|entry| Arc::make_mut(&mut entry.view).refresh(inventory, touched));
        self.entries = ArcSwap::new(shared);
    }
}

fn is_full(entries: &[Entry]) -> bool {
    entries.len() >= MAX_VIEWS || entries.iter().map(|entry| entry.view.bytes()).sum::<usize>() > MAX_TABLE_BYTES
}

/// Drops the views that have gone unused the longest, until one more fits.
fn evict(entries: &mut Vec<Entry>) {
    while is_full(entries) {
        let ages = entries.iter().map(|entry| entry.idle.fetch_add(1, Relaxed));
        let Some((idlest, _)) = ages.enumerate().rev().max_by_key(|&(_, idle)| idle) else { return };
        entries.remove(idlest);
    }
}
