//! Exact routing and wavelength assignment on a traffic engineering database.
//!
//! Describe a [`Network`], turn it into a [`Ted`], and ask an [`Engine`] for the [`Route`] of a [`Request`].
//!
//! ```
//! use gmpls::{Grid, Spacing};
//! use rwa_core::{Band, Engine, Link, LinkEnd, Network, Node, NodeId, Port, Request, Ted};
//!
//! let band = Band { grid: Grid::Dwdm(Spacing::Ghz50), labels: (0..=95).into() };
//! let mut network = Network::default();
//! for (name, host) in [("A", 1), ("B", 2), ("C", 3)] {
//!     network.nodes.push(Node::new(name, [10, 0, 0, host].into()));
//! }
//! for node in 0..2 {
//!     let (from, to) = (LinkEnd::new(NodeId(node), Port(2)), LinkEnd::new(NodeId(node + 1), Port(1)));
//!     network.links.push(Link::new(from, to, Some(band.clone())));
//! }
//! let (mut ted, request) = (Ted::new(network)?, Request::new(NodeId(0), NodeId(2)));
//!
//! // Each path takes the lowest channel that the earlier ones have left.
//! for channel in 0..2 {
//!     let route = Engine::default().compute(&ted, &request)?;
//!     assert_eq!(route.hops[0].label.map(|label| label.n()), Some(channel));
//!     ted.light(&request, &route);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bounds;
mod cch;
mod channels;
mod checker;
mod chunked;
mod engine;
mod explain;
mod forecast;
mod impairment;
mod inter_layer;
mod inventory;
mod lightpaths;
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
pub use engine::{Engine, SectionQuality};
pub use explain::{Cause, Explanation};
pub use inter_layer::{InterLayer, InterLayerRoute, NewLightpath};
pub use lightpaths::{Clash, LightpathError, State};
pub use model::{
    Advertisement, Attributes, Band, Bank, Carrier, Component, Cost, Crossings, Decibels, Descriptor, Direction, Fibre,
    FibreId, Gbps, Interface, Kilometres, Lightpath, Link, LinkEnd, LinkId, LitPort, Matrix, MatrixId, MatrixPair,
    Metric, Mode, ModeId, NameError, Names, Network, Node, NodeId, Noise, Occupancy, Pool, PoolId, Port, PortSet,
    Position, Restriction, Sid, Side, Signals, SlotGranularity, Spectrum, Srlg, StoredHop, StoredPath,
};
/// The model of signal quality, whose types describe what a [`Mode`] needs and what a [`Node`] adds.
pub use qot;
pub use recorded::RecordedHop;
pub use request::{
    Affinities, Assignment, Bound, Endpoint, LabelLimit, Objective, Request, Resource, Scope, Stream, Waypoint,
};
pub use route::{Hop, NoPath, Route};
pub use segment_routing::SidDepth;
pub use sets::{Diversity, SetMember, Synchronised};
pub use settings::{Budget, Method, Penalty};
pub use ted::{Attachment, Claim, Fault, Faults, Part, Placed, Ted, TypedFault, Unchecked};
