//! A running TED: reloads, the HTTP API, the state directory and holds.

#![allow(clippy::unwrap_used)]

mod access;
mod api;
mod changes;
mod hold;
mod network;
mod reload;
mod slow_clients;
mod state;
#[path = "../support/mod.rs"]
mod support;
