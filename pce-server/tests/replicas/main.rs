//! Several servers that share a TED through a real nats-server.

#![allow(clippy::unwrap_used)]

mod failover;
#[allow(dead_code)]
#[path = "../live/network.rs"]
mod network;
mod programs;
mod security;
mod sharing;
#[path = "../support/mod.rs"]
mod support;
