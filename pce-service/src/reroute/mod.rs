//! New paths for lightpaths that are lit: after a failure, ahead of maintenance, and to close gaps in the spectrum.
//!
//! Nothing here changes a TED that others see. [`WhatIf`] only tells, and the steps of [`Moves`] are for the caller to
//! apply.

mod defragment;
mod moves;
mod order;
mod outage;
mod riders;
mod risks;
mod wanted;
mod what_if;

pub use defragment::Gaps;
pub use moves::{Moves, Step};
pub(crate) use riders::ruled_out_by_riders;
pub use risks::{SharedRisk, shared_risks};
pub use wanted::{Obstacle, Queries};
pub use what_if::{Affected, Fate, Impact, WhatIf};
