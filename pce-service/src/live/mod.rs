//! The TED that is served, and what is held on it.

mod claims;
mod held;
mod holds;
mod snapshot;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, TryLockError};
use std::time::{Duration, Instant};

use arc_swap::ArcSwap;
pub use held::{Held, HoldId};
use holds::Holds;
use rwa_core::{Engine, StoredPath, Ted};
pub use snapshot::Snapshot;
use ted_ingest::store::Revision;
use tokio::sync::watch;

use crate::path::{Effort, Path};

/// How often holds are checked for their end.
const HOLD_TICK: Duration = Duration::from_millis(50);
/// After so many searches whose paths others took first, the others wait for the next one.
const OPTIMISTIC_SEARCHES: usize = 2;

/// A snapshot that was had without touching its reference count.
pub(crate) type SnapshotGuard = arc_swap::Guard<Arc<Snapshot>>;

/// Why a query got no answer at all.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NoAnswer {
    /// No TED has been published.
    #[error("there is no TED yet")]
    NoTed,
    /// It takes more than [`Effort::Quick`].
    #[error("the answer takes more effort than was allowed")]
    TooSlow,
}

/// The TED of a running PCE. It hands out snapshots without a lock, and swaps in new ones.
#[derive(Debug)]
pub struct LiveTed {
    snapshot: OnceLock<ArcSwap<Snapshot>>,
    /// Whoever swaps the snapshot holds this lock.
    holds: Mutex<Holds>,
    hold_time: Option<Duration>,
    version: watch::Sender<u64>,
}

impl LiveTed {
    /// One without a TED. With `hold_time`, what an answer takes is kept from others for that long, as
    /// timed by [`LiveTed::maintain`].
    pub fn new(hold_time: Option<Duration>) -> Arc<Self> {
        let hold_time = hold_time.filter(|time| !time.is_zero());
        Arc::new(Self {
            snapshot: OnceLock::new(),
            holds: Holds::new().into(),
            hold_time,
            version: watch::Sender::new(0),
        })
    }

    /// The TED as it is now, or `None` until there is one.
    pub fn snapshot(&self) -> Option<Arc<Snapshot>> {
        self.snapshot.get().map(ArcSwap::load_full)
    }

    /// The same as its sources give it, without the holds.
    pub fn revision(&self) -> Option<Arc<Revision>> {
        self.snapshot().map(|snapshot| snapshot.revision.clone())
    }

    /// Follows the version that is served, which is 0 until there is a TED.
    pub fn versions(&self) -> watch::Receiver<u64> {
        self.version.subscribe()
    }

    /// Whether answers are held.
    pub fn is_holding(&self) -> bool {
        self.hold_time.is_some()
    }

    /// Serves a revision from now on. It may block.
    pub fn publish(&self, revision: Revision) {
        let (mut holds, version) = (self.lock(), revision.version);
        let mut next = Snapshot::new(revision);
        if let Some(now) = self.snapshot().filter(|_| self.is_holding()) {
            let (before, after) = (&now.revision.ted, &next.revision.ted);
            let updated = holds.follow_changes(now.ted(), before, after);
            next.numbering = now.numbering + u64::from(updated.is_none());
            next.with_holds = Some(updated.unwrap_or_else(|| holds.move_to(before, after)));
        }
        self.swap(holds, next);
        self.version.send_replace(version);
    }

    /// Ends holds on time, and builds search tables after a change so that its acknowledgement need not wait for them.
    /// It never returns.
    pub async fn maintain(self: Arc<Self>) {
        let expire = async {
            while self.is_holding() {
                tokio::time::sleep(HOLD_TICK).await;
                if self.snapshot().is_some_and(|now| now.next_expiry.is_some_and(|end| end <= Instant::now())) {
                    let this = self.clone();
                    blocking(move || this.expire(Instant::now())).await;
                }
            }
        };
        let prepare = async {
            let (mut versions, mut last) = (self.versions(), self.snapshot());
            while versions.changed().await.is_ok() {
                // Freeing a large TED takes milliseconds, which must not fall to its last reader on an I/O thread.
                let (retired, now) = (std::mem::replace(&mut last, self.snapshot()), last.clone());
                blocking(move || {
                    now.inspect(|now| now.ted().prepare());
                    drop(retired);
                })
                .await;
            }
        };
        tokio::join!(expire, prepare);
    }

    /// Runs `search` on the current snapshot, and if `hold` is set keeps what its `paths` take from later searches.
    ///
    /// `search` is told whether others wait for it. It may then give `None`, to be run again once they do not.
    pub(crate) fn compute<T>(
        &self,
        engine: &Engine,
        effort: Effort,
        hold: bool,
        search: impl Fn(&Ted, bool) -> Option<T>,
        paths: impl Fn(&mut T) -> Vec<&mut Path>,
    ) -> Result<(SnapshotGuard, T, Option<HoldId>), NoAnswer> {
        let (served, is_quick) = (self.snapshot.get().ok_or(NoAnswer::NoTed)?, effort == Effort::Quick);
        let lock = || match self.holds.try_lock() {
            Ok(holds) => Ok(holds),
            Err(TryLockError::WouldBlock) if is_quick => Err(NoAnswer::TooSlow),
            Err(TryLockError::WouldBlock) => Ok(self.lock()),
            Err(TryLockError::Poisoned(poisoned)) => Ok(poisoned.into_inner()),
        };
        let mut searches = 0;
        loop {
            let mut locked = (searches >= OPTIMISTIC_SEARCHES).then(lock).transpose()?;
            let seen = served.load();
            let mut found = loop {
                match search(seen.ted(), locked.is_some()) {
                    Some(found) => break found,
                    None => drop(locked.take().ok_or(NoAnswer::TooSlow)?),
                }
            };
            let Some(time) = self.hold_time.filter(|_| hold) else { return Ok((seen, found, None)) };
            let mut paths = paths(&mut found);
            if !paths.iter().any(|path| claims::takes_spectrum(path)) {
                return Ok((seen, found, None));
            }
            let mut holds = locked.map_or_else(lock, Ok)?;
            let now = served.load_full();
            // A quick search costs less than new labels, which may need a table.
            let relabeller = (!is_quick).then_some(engine);
            let taken = (seen.numbering == now.numbering)
                .then(|| claims::take(seen.ted(), now.ted(), &mut paths, relabeller))
                .flatten();
            if let Some((ted, claims)) = taken {
                let stored = paths.iter().map(|path| StoredPath::of(&ted, &path.request, &path.route)).collect();
                let id = holds.add(claims, stored, Instant::now() + time);
                self.swap(holds, now.holding(ted));
                return Ok((seen, found, id));
            }
            searches += 1;
        }
    }

    /// At most `count` of the answers that are held, oldest first, from an id on. It may block.
    pub fn holds(&self, from: Option<HoldId>, count: usize) -> Vec<Held> {
        self.lock().answers(from).take(count).cloned().collect()
    }

    /// Frees what an answer still holds, and says whether that was anything. It may block.
    pub fn cancel(&self, id: HoldId) -> bool {
        let mut holds = self.lock();
        let next = self.snapshot().and_then(|now| Some(now.holding(holds.cancel(id, now.ted(), &now.revision.ted)?)));
        next.map(|next| self.swap(holds, next)).is_some()
    }

    fn expire(&self, time: Instant) {
        let mut holds = self.lock();
        let Some(now) = self.snapshot() else { return };
        let ted = holds.expire(time, now.ted(), &now.revision.ted);
        self.swap(holds, now.holding(ted));
    }

    fn swap(&self, holds: MutexGuard<'_, Holds>, snapshot: Snapshot) {
        let snapshot = Arc::new(Snapshot { held: holds.paths(), next_expiry: holds.next_expiry(), ..snapshot });
        let old = self.snapshot.get_or_init(|| snapshot.clone().into()).swap(snapshot);
        // Freeing a large TED takes a while.
        drop(holds);
        drop(old);
    }

    /// A search that panics under the lock has changed nothing.
    fn lock(&self) -> MutexGuard<'_, Holds> {
        self.holds.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Runs work off the async threads. Once begun, it is finished even if the caller gives up.
pub async fn blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    match tokio::task::spawn_blocking(work).await.map_err(tokio::task::JoinError::try_into_panic) {
        Ok(value) => value,
        Err(Ok(panic)) => std::panic::resume_unwind(panic),
        // The runtime is shutting down, and is about to drop the caller.
        Err(Err(_)) => std::future::pending().await,
    }
}
