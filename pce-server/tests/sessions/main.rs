//! The life of a server and of its sessions.

#[path = "../support/mod.rs"]
mod support;
