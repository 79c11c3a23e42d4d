//! The engine benchmark: networks, workloads, baselines, and the table of speed targets.

mod bgp;
mod carrier;
mod dijkstra;
mod footprint;
mod noise;
mod report;
mod rows;
mod server;
mod timing;
mod topology;
mod workload;

pub use footprint::Footprint;
pub use report::Report;
pub use rows::{Settings, carrier_ted, names, run};
pub use server::{Server, post};
