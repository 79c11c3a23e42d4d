//! The TED that is being served.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use arc_swap::ArcSwapOption;
use rwa_core::{Request, Route, Ted};
use ted_ingest::store::Revision;
use tokio::sync::watch;

use super::blocking;
use super::hold::{Holds, Wanted};

/// How often holds are checked for their end.
const HOLD_TICK: Duration = Duration::from_millis(50);

/// The TED at one instant. Node and link ids hold for one snapshot only.
#[derive(Debug)]
pub struct Snapshot {
    ted: Ted,
    revision: Arc<Revision>,
    since: Instant,
}

impl Snapshot {
    /// The TED to compute on, in which whatever is held counts as in use.
    pub fn ted(&self) -> &Ted {
        &self.ted
    }

    /// The TED as its sources give it, without the holds.
    pub fn revision(&self) -> &Arc<Revision> {
        &self.revision
    }

    pub fn version(&self) -> u64 {
        self.revision.version
    }

    /// How long this version has been served.
    pub fn age(&self) -> Duration {
        self.since.elapsed()
    }
}

/// Hands out snapshots without a lock, and swaps in new ones.
#[derive(Debug)]
pub struct Current {
    snapshot: ArcSwapOption<Snapshot>,
    /// Whoever swaps the snapshot holds this lock.
    holds: Mutex<Holds>,
    hold_time: Option<Duration>,
    version: watch::Sender<u64>,
}

impl Current {
    pub(super) fn new(hold_time: Option<Duration>) -> Self {
        let hold_time = hold_time.filter(|time| !time.is_zero());
        Self { snapshot: ArcSwapOption::empty(), holds: Mutex::default(), hold_time, version: watch::Sender::new(0) }
    }

    pub(super) fn snapshot(&self) -> Option<Arc<Snapshot>> {
        self.snapshot.load_full()
    }

    pub fn revision(&self) -> Option<Arc<Revision>> {
        self.snapshot().map(|snapshot| snapshot.revision.clone())
    }

    /// The version that is served, or 0 before the first.
    pub(super) fn versions(&self) -> watch::Receiver<u64> {
        self.version.subscribe()
    }

    /// Serves a revision from now on. With many holds it computes for a while.
    pub fn publish(&self, revision: Revision) {
        let mut holds = self.holds();
        if let Some(before) = self.revision() {
            holds.settle(&before.ted, &revision.ted);
        }
        let version = revision.version;
        let snapshot =
            Snapshot { ted: holds.laid_over(&revision.ted), revision: revision.into(), since: Instant::now() };
        self.swap(holds, snapshot);
        self.version.send_replace(version);
    }

    pub(super) fn is_holding(&self) -> bool {
        self.hold_time.is_some()
    }

    pub(super) fn held(&self) -> usize {
        self.holds().len()
    }

    pub(super) fn hold(&self, seen: &Snapshot, routes: &[(Request, Route)]) -> bool {
        let Some(time) = self.hold_time else { return true };
        let wanted = Wanted::new(&seen.ted, routes);
        if wanted.is_empty() {
            return true;
        }
        let mut holds = self.holds();
        let Some(now) = self.snapshot() else { return true };
        // Another hold may have used up a port's limit on channels. Within a version, the routes' ids still hold.
        let keeps_rules = |ted| routes.iter().all(|(request, route)| rwa_core::check(ted, request, route).is_ok());
        let overtaken = !std::ptr::eq(seen, &*now) && Arc::ptr_eq(&seen.revision, &now.revision);
        if overtaken && !keeps_rules(&now.ted) && keeps_rules(&seen.ted) {
            return false;
        }
        let Some(ted) = holds.take(wanted, &now.ted, Instant::now() + time) else { return false };
        self.swap(holds, Snapshot { ted, revision: now.revision.clone(), since: now.since });
        true
    }

    /// Ends holds when their time has passed.
    pub(super) async fn expire_holds(self: Arc<Self>) {
        while self.is_holding() {
            tokio::time::sleep(HOLD_TICK).await;
            let this = self.clone();
            blocking(move || {
                let mut holds = this.holds();
                if let Some(now) = this.snapshot().filter(|_| holds.expire(Instant::now())) {
                    let ted = holds.laid_over(&now.revision.ted);
                    this.swap(holds, Snapshot { ted, revision: now.revision.clone(), since: now.since });
                }
            })
            .await;
        }
    }

    /// Builds the search tables again after a change of topology, so that its acknowledgement need not wait for them.
    pub(super) async fn keep_prepared(self: Arc<Self>) {
        let mut versions = self.versions();
        while versions.changed().await.is_ok() {
            if let Some(snapshot) = self.snapshot() {
                blocking(move || [&snapshot.revision.ted, &snapshot.ted].map(Ted::prepare)).await;
            }
        }
    }

    fn swap(&self, lock: MutexGuard<'_, Holds>, snapshot: Snapshot) {
        let old = self.snapshot.swap(Some(Arc::new(snapshot)));
        // Freeing a large TED takes a while.
        drop(lock);
        drop(old);
    }

    fn holds(&self) -> MutexGuard<'_, Holds> {
        self.holds.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
