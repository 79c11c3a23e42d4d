//! The simulator, the planner and the `pack` objective, through the real engine.

#![allow(clippy::unwrap_used)]

mod dynamic;
mod groom;
mod networks;
mod pack;
mod plan;
mod plan_protection;
mod plan_search;
