//! A running TED: reloads, the HTTP API, the state directory and holds.

mod access;
mod api;
mod changes;
mod failures;
mod history;
mod hold;
pub mod lightpaths;
mod metrics;
pub mod network;
mod reload;
mod slow_clients;
mod state;
pub mod url;
