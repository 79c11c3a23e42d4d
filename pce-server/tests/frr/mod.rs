//! Real routers, from FRR.

mod pathd;
