//! A running TED: reloads, the HTTP API, the state directory and holds.

mod access;
mod api;
mod changes;
mod hold;
pub mod network;
mod reload;
mod slow_clients;
mod state;
