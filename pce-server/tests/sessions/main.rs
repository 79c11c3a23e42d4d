//! The life of a server and of its sessions.

#[path = "../support/mod.rs"]
mod support;

mod configuration;
mod metrics;
mod requests;
mod seats;
mod start_and_stop;
