//! The TED at one instant.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rwa_core::Ted;
use ted_ingest::store::Revision;

/// The TED at one instant. Node and link ids hold for one snapshot only.
#[derive(Debug)]
pub struct Snapshot {
    pub(super) revision: Arc<Revision>,
    pub(super) with_holds: Option<Ted>,
    pub(super) since: Instant,
    /// While answers are held, snapshots with the same number give the same ids to the same things.
    pub(super) numbering: u64,
    pub(super) held: usize,
    pub(super) next_expiry: Option<Instant>,
}

impl Snapshot {
    pub(super) fn new(revision: Revision) -> Self {
        let (revision, since) = (revision.into(), Instant::now());
        Self { revision, with_holds: None, since, numbering: 0, held: 0, next_expiry: None }
    }

    /// The same version, with other holds.
    pub(super) fn holding(&self, ted: Ted) -> Self {
        Self { revision: self.revision.clone(), with_holds: Some(ted), ..*self }
    }

    /// The TED to compute on, in which whatever is held counts as in use.
    pub fn ted(&self) -> &Ted {
        self.with_holds.as_ref().unwrap_or(&self.revision.ted)
    }

    /// The TED as its sources give it, without the holds.
    pub fn revision(&self) -> &Arc<Revision> {
        &self.revision
    }

    /// Rises with each change. Holds are none.
    pub fn version(&self) -> u64 {
        self.revision.version
    }

    /// How long this version has been served.
    pub fn age(&self) -> Duration {
        self.since.elapsed()
    }

    /// How many paths are held, in whole or in part.
    pub fn held(&self) -> usize {
        self.held
    }
}
