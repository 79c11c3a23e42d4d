//! What is answered.

use std::sync::Arc;

use rwa_core::Ted;

use crate::failure::Failure;
use crate::live::{HoldId, Snapshot, SnapshotGuard};
use crate::path::Path;

/// The path of one member of a query, its paths if it was split, or why it has none.
pub type Outcome = Result<Vec<Path>, Failure>;

/// The answer to a [`PathQuery`](crate::PathQuery).
#[derive(Debug)]
pub struct PathAnswer {
    /// One for each member, in order. All of them have paths, or none has.
    pub outcomes: Vec<Outcome>,
    pub(crate) snapshot: SnapshotGuard,
    pub(crate) hold: Option<HoldId>,
}

impl PathAnswer {
    /// The paths of all members.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.outcomes.iter().flatten().flatten()
    }

    /// The id under which its paths are held, if they are.
    pub fn hold(&self) -> Option<HoldId> {
        self.hold
    }

    /// The snapshot that it was computed on.
    pub fn snapshot(&self) -> &Arc<Snapshot> {
        &self.snapshot
    }

    /// The TED whose ids the paths and causes hold.
    pub fn ted(&self) -> &Ted {
        self.snapshot.ted()
    }
}
