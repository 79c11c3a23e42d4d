//! Where lightpaths enter and leave the network.
//!
//! The labels here count in the grid of the node's links, and in flexi-grid slices if those have several grids.

use gmpls::LabelSet;

use super::{Port, PortSet, Side};

/// Add/drop ports that each serve one lightpath. A lightpath that ends at a node with banks takes one of them.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bank {
    /// Its ports, at which no link ends.
    pub ports: PortSet,
    /// Those that are taken.
    pub busy: PortSet,
    /// Whether it takes each label only once.
    pub contention: bool,
    /// The labels that it adds or drops already. They matter only with `contention`.
    pub used: LabelSet,
}

/// The light on one side of an add/drop port that is in no bank, and so may carry several channels.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct LitPort {
    /// The port.
    pub port: Port,
    /// [`Side::In`] adds, and [`Side::Out`] drops.
    pub side: Side,
    /// The labels.
    pub labels: LabelSet,
}

impl LitPort {
    /// A port with these labels lit.
    pub fn new(port: Port, side: Side, labels: LabelSet) -> Self {
        Self { port, side, labels }
    }
}
