//! `pce plan` and `pce simulate`, from outside.

#![allow(clippy::unwrap_used)]

mod plan;
mod published;
mod simulate;
#[path = "../support/mod.rs"]
mod support;
