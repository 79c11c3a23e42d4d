//! The evidence that both engines are exact.
//!
//! The random tests are seeded. `PCE_TEST_SCALE=100` runs a hundred times as many cases, and `PCE_TEST_SEED=5000` starts
//! at another seed. A failure prints its seed and the smallest case that still fails.

#![allow(clippy::unwrap_used, reason = "the helpers of tests fail by panicking too")]

mod balancing;
mod budget;
mod build;
mod caches;
mod carrier_pairs;
mod carriers;
mod changes;
mod checker;
mod cliffs;
mod cspf_tables;
mod exhaustive;
mod explanations;
mod faults;
mod generate;
mod inter_layer;
mod link_bundles;
mod meshes;
mod nesting;
mod node_constraints;
mod noise;
mod objectives;
mod packing;
mod room;
mod sets;
mod shrink;
mod single;
mod slots;
mod tables;
