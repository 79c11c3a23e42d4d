//! `pce plan` and `pce simulate`, from outside.

mod plan;
mod published;
mod simulate;
