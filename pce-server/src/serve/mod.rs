//! The PCEP listener and its sessions.

mod status;

pub use status::{RecentNoPath, SessionInfo, Status};

use std::sync::{Mutex, MutexGuard, PoisonError};

/// No lock here is held while anything that can panic runs, so a poisoned one still guards sound data.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
