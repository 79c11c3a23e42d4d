//! The engine benchmark: networks, workloads, baselines, and the table of speed targets.

mod dijkstra;
mod footprint;
mod report;
mod rows;
mod timing;
mod topology;
mod workload;

pub use footprint::Footprint;
pub use report::Report;
pub use rows::{Settings, names, run};
