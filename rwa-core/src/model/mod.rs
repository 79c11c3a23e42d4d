//! The description of a network: plain data, from which a [`Ted`](crate::Ted) is made.

mod ids;
mod link;
mod metric;
mod node;
mod port_set;
mod spectrum;
mod units;

pub use ids::{Direction, FibreId, LinkId, MatrixId, ModeId, NodeId, PoolId, Port, Sid, Srlg};
pub use link::{Attributes, Component, Descriptor, Fibre, Interface, Link, LinkEnd};
pub use metric::Metric;
pub use node::{Matrix, MatrixPair, Node, Pool, Position, Restriction, Side, Signals, SlotGranularity};
pub use port_set::PortSet;
pub use spectrum::{Band, Occupancy, Spectrum};
pub use units::{Cost, Gbps, Kilometres};

use gmpls::Width;

/// Everything that a TED holds.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Network {
    /// The top-level grid, whose spacing is the width of a request that gives none.
    pub band: Option<Band>,
    /// The nodes, indexed by [`NodeId`].
    pub nodes: Vec<Node>,
    /// The links, indexed by [`LinkId`].
    pub links: Vec<Link>,
    /// The transceiver modes, indexed by [`ModeId`].
    pub modes: Vec<Mode>,
}

/// One way to run a transceiver.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Mode {
    /// What operators call it.
    pub name: String,
    /// The highest rate that it carries.
    pub rate: Gbps,
    /// The spectrum that it takes.
    pub width: Width,
    /// How far it goes without a regenerator; `None` is no limit.
    pub reach: Option<Kilometres>,
}

impl Mode {
    /// A mode of unlimited reach.
    pub fn new(name: impl Into<String>, rate: Gbps, width: Width) -> Self {
        Self { name: name.into(), rate, width, reach: None }
    }
}
