//! The log of one server: in memory, or in a state directory.

use std::path::Path;
use std::sync::Arc;

use ted_ingest::store::{Store, StoreError};
use tokio::sync::Mutex;

use super::{ChangeLog, Commit, Edit, Proposal, Refusal};
use crate::live::{LiveTed, blocking};

/// The log of a TED that no other server shares.
#[derive(Debug)]
pub struct LocalLog {
    live: Arc<LiveTed>,
    store: Arc<Mutex<Option<Store>>>,
}

impl LocalLog {
    /// One that keeps nothing over a restart.
    pub fn in_memory(live: Arc<LiveTed>) -> Self {
        Self { live, store: Arc::default() }
    }

    /// One that keeps the TED in a directory, and serves what that already holds. It blocks.
    pub fn on_disk(live: Arc<LiveTed>, directory: &Path) -> Result<Self, StoreError> {
        let (store, stored) = Store::open(directory)?;
        if let Some(revision) = stored {
            revision.ted.prepare();
            live.publish(revision);
        }
        Ok(Self { live, store: Arc::new(Some(store).into()) })
    }
}

impl ChangeLog for LocalLog {
    fn commit(&self, proposal: Proposal) -> Commit<'_> {
        Box::pin(async move {
            let (live, mut store) = (self.live.clone(), self.store.clone().lock_owned().await);
            blocking(move || commit(&live, store.as_mut(), &proposal)).await
        })
    }
}

fn commit(live: &LiveTed, store: Option<&mut Store>, proposal: &Proposal) -> Result<u64, Refusal> {
    let before = live.revision();
    let Some(next) = proposal.applied_to(before.as_deref())? else {
        return Ok(before.map_or(0, |before| before.version));
    };
    let stored = match (store, &proposal.edit) {
        (None, _) => Ok(()),
        (Some(store), Edit::Changes(changes)) => store.append(changes, &next),
        (Some(store), _) => store.replace(&next),
    };
    stored.map_err(|error| Refusal::NotStored(error.to_string()))?;
    let (version, event) = (next.version, next.event().cloned());
    live.publish(next);
    event.inspect(|event| proposal.log_stored(event));
    Ok(version)
}
