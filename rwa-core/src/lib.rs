//! Exact routing and wavelength assignment on a traffic engineering database.
//!
//! Describe a [`Network`], turn it into a [`Ted`], and ask an [`Engine`] for the [`Route`] of a [`Request`].

mod channels;
mod checker;
mod engine;
mod explain;
mod hierarchy;
mod model;
mod pack;
mod problem;
mod recorded;
mod request;
mod route;
mod rules;
mod search;
mod segment_routing;
mod sets;
mod solver;
mod ted;
mod topology;
mod view;

pub use checker::{Violation, check};
pub use engine::{Budget, Engine, Method, NoPath};
pub use explain::{Cause, Explanation};
pub use model::{
    Attributes, Band, Component, Cost, Descriptor, Direction, Fibre, FibreId, Gbps, Interface, Kilometres, Link,
    LinkEnd, LinkId, Matrix, MatrixId, MatrixPair, Mode, ModeId, Network, Node, NodeId, Occupancy, Pool, PoolId, Port,
    PortSet, Position, Restriction, Sid, Side, Signals, SlotGranularity, Spectrum, Srlg,
};
pub use recorded::RecordedHop;
pub use request::{
    Affinities, Assignment, Bound, Endpoint, LabelLimit, Metric, Objective, Request, Resource, Scope, Stream, Waypoint,
};
pub use route::{Hop, Route};
pub use segment_routing::SidDepth;
pub use sets::{Diversity, SetMember, Synchronised};
pub use ted::{Attachment, Claim, Fault, Faults, Part, Ted, TypedFault};
