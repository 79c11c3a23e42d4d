//! What a Path Computation Element does, in no protocol: a [`PathQuery`] in, a [`PathAnswer`] out.
//!
//! The [`Service`] resolves a query against one snapshot of a [`LiveTed`], and handles sets, splits, holds and path
//! keys. A [`Feed`] brings news of the network, and a [`ChangeLog`] puts it in order and serves it.
//!
//! ```
//! use pce_service::rwa_core::Engine;
//! use pce_service::{Area, Excluded, PathQuery, PathSpec, Service};
//!
//! let service = Service::with_ted(Engine::default(), pce_service::ted_ingest::nsfnet());
//! let mut wanted = PathSpec::new("Seattle", "Princeton");
//! wanted.exclude.push(Excluded::Nodes(Area::Place("Champaign".into())).into());
//!
//! let answer = service.answer(&PathQuery::from(wanted))?;
//! let path = answer.paths().next().ok_or("no path")?;
//! let names: Vec<_> = path.route.nodes(answer.ted()).map(|node| answer.ted().node(node).name.as_str()).collect();
//! assert_eq!(names, ["Seattle", "PaloAlto", "SaltLakeCity", "AnnArbor", "Princeton"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod answer;
mod failure;
mod keys;
mod lightpaths;
mod live;
mod log;
mod path;
mod path_segment;
mod place;
mod query;
pub mod reroute;
mod resolve;
mod service;
mod solve;

pub use answer::{Outcome, PathAnswer};
pub use failure::{Cause, Failure, Invalid, NoPath, Part};
pub use gmpls;
pub use ipnet;
pub use keys::PathKey;
pub use lightpaths::{Lighting, LightingError};
#[doc(hidden)]
pub use live::blocking;
pub use live::{Held, HoldId, LiveTed, NoAnswer, Snapshot};
pub use log::{ChangeLog, Commit, Edit, Feed, LocalLog, Proposal, Refusal};
pub use path::{Effort, Path};
pub use path_segment::{AddressedHop, Arrival, Detail, PathSegment};
pub use place::{Address, Area, Place};
pub use query::{
    Bandwidth, Excluded, Exclusion, Existing, LabelRule, LayerName, Links, PathQuery, PathSpec, Recorded, Split, Via,
};
pub use rwa_core;
pub use service::Service;
pub use ted_ingest;
