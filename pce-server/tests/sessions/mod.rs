//! The life of a server and of its sessions.

mod configuration;
mod metrics;
mod requests;
mod session_limit;
mod start_and_stop;
