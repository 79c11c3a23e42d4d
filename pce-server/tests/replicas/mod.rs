//! Several servers that share a TED through a real nats-server.

mod failover;
pub mod programs;
mod security;
mod sharing;
