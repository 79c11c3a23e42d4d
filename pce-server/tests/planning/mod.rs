//! `pce plan` and `pce simulate`, from outside.

mod constraints;
mod files;
mod gnpy;
mod grooming;
mod plan;
mod published;
mod search;
mod simulate;
mod upgrades;
