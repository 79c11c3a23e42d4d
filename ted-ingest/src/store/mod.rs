//! Keeps changes on disk, so that they outlive a crash.
