//! What a Path Computation Element does, in no protocol.

mod live;
mod path;

pub use live::{LiveTed, NoAnswer, Snapshot, SnapshotGuard, blocking};
pub use path::{Effort, Path};
