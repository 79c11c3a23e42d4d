//! Failures, maintenance and defragmentation.
#![allow(clippy::unwrap_used)]

mod exhaustive;
mod failures;
mod moves;
mod plant;
