//! Offline planning and dynamic traffic simulation on the routing engine.
//!
//! A [`Simulation`] offers random [`Traffic`] to a TED and counts what a [`Policy`] blocks. A [`Planner`] places a
//! list of [`Demand`]s together. Both ask [`rwa_core::Engine`] for every path, and neither does any I/O.

mod dynamic;
mod graph;
mod plan;

pub use dynamic::{
    Erlang, Estimate, Holding, Outcome, PathOrder, Policy, Simulation, SimulationError, Sizes, Summary, Tally, Traffic,
};
pub use plan::{Backup, Demand, Gigahertz, Placement, Plan, Planner, Refusal, SpectrumUse};
