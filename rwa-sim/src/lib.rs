//! Offline planning and dynamic traffic simulation on the routing engine.
//!
//! A [`Simulation`] offers random [`Traffic`] to a TED and counts what a [`Policy`] blocks. A [`Planner`] places a
//! list of [`Demand`]s together. Both build on [`rwa_core::Engine`], and neither does any I/O.
//!
//! ```
//! use rwa_core::{Objective, Request};
//! use rwa_sim::{Backup, Demand, Erlang, Planner, Policy, Simulation, Traffic};
//!
//! let ted = ted_ingest::nsfnet();
//!
//! let mut traffic = Traffic::default();
//! (traffic.warm_up, traffic.requests) = (0, 500);
//! let policy = Policy::Exact(Objective::LeastCost);
//! let summary = Simulation::new(&ted, &traffic, &policy)?.measure(Erlang(20.0), &[1, 2], || {})?;
//! assert_eq!(summary.request_blocking.mean, 0.0);
//!
//! let [from, to] = ["Seattle", "Princeton"].map(|name| ted.node_named(name).expect("a node of NSFNET"));
//! let plan = Planner::default().plan(&ted, &[Demand::new(Request::new(from, to), Some(Backup::default()))]);
//! assert_eq!(plan.placements[0].clone()?.routes().count(), 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod dynamic;
mod graph;
mod groom;
mod plan;
mod upgrades;

pub use dynamic::{
    Erlang, Estimate, Holding, Outcome, PathOrder, Policy, Simulation, SimulationError, Sizes, Summary, Tally, Traffic,
};
pub use groom::{Groomed, Groomer};
pub use plan::{Apart, Backup, Demand, Gigahertz, Placement, Plan, Planner, Progress, Refusal, SpectrumUse, Stage};
pub use upgrades::Upgrade;
