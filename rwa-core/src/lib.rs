//! Exact routing and wavelength assignment on a traffic engineering database.
//!
//! Describe a [`Network`], turn it into a [`Ted`], and ask an [`Engine`] for the [`Route`] of a [`Request`].

mod bounds;
mod cch;
mod channels;
mod checker;
mod chunked;
mod engine;
mod explain;
mod forecast;
mod impairment;
mod inventory;
mod model;
mod pack;
mod problem;
mod recorded;
mod request;
mod route;
mod rows;
mod rules;
mod score;
mod search;
mod segment_routing;
mod sets;
mod settings;
mod solver;
mod ted;
mod topology;
mod view;
mod work;

pub use checker::{Violation, check};
pub use engine::Engine;
pub use explain::{Cause, Explanation};
pub use model::{
    Attributes, Band, Component, Cost, Descriptor, Direction, Fibre, FibreId, Gbps, Interface, Kilometres, Link,
    LinkEnd, LinkId, Matrix, MatrixId, MatrixPair, Metric, Mode, ModeId, Network, Node, NodeId, Occupancy, Pool,
    PoolId, Port, PortSet, Position, Restriction, Sid, Side, Signals, SlotGranularity, Spectrum, Srlg,
};
pub use recorded::RecordedHop;
pub use request::{
    Affinities, Assignment, Bound, Endpoint, LabelLimit, Objective, Request, Resource, Scope, Stream, Waypoint,
};
pub use route::{Hop, NoPath, Route};
pub use segment_routing::SidDepth;
pub use sets::{Diversity, SetMember, Synchronised};
pub use settings::{Budget, Method};
pub use ted::{Attachment, Claim, Fault, Faults, Part, Ted, TypedFault};
