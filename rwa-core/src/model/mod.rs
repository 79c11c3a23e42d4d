//! The description of a network: plain data, from which a [`Ted`](crate::Ted) is made.

mod add_drop;
mod ids;
mod lightpath;
mod link;
mod metric;
mod names;
mod node;
mod noise;
mod port_set;
mod spectrum;
mod units;

pub use add_drop::{Bank, LitPort};
pub use ids::{Direction, FibreId, LinkId, MatrixId, ModeId, NodeId, PoolId, Port, Sid, Srlg};
pub use lightpath::{Advertisement, Carrier, Lightpath, StoredHop, StoredPath};
pub use link::{Attributes, Component, Descriptor, Fibre, Interface, Link, LinkEnd};
pub use metric::Metric;
pub use names::{NameError, Names};
pub(crate) use names::{composed, is_usable};
pub use node::{Matrix, MatrixPair, Node, Pool, Position, Restriction, Side, Signals, SlotGranularity};
pub use noise::{Crossings, Noise};
pub use port_set::PortSet;
pub use spectrum::{Band, Occupancy, Spectrum};
pub use units::{Cost, Decibels, Gbps, Kilometres};

use std::sync::Arc;

use gmpls::Width;
use qot::Transceiver;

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
    /// What operators call some of the SRLGs.
    pub srlg_names: Names<Srlg>,
}

impl Network {
    /// Puts other modes in place of its own. The noise figures that only the old ones read go too, and it says if any did.
    pub fn replace_modes(&mut self, modes: Vec<Mode>) -> bool {
        let (judged, mut has_lost) = (|| modes.iter().filter(|mode| mode.transceiver.is_some()), false);
        let is_read = |name: &String| judged().any(|mode| mode.table_name() == name);
        for way in self.links.iter_mut().flat_map(|link| link.reverse.iter_mut().chain([&mut link.forward])) {
            if let Some(mut noise) = way.noise.take_if(|noise| !noise.tables.keys().all(is_read)) {
                Arc::make_mut(&mut noise).tables.retain(|name, _| is_read(name));
                (way.noise, has_lost) =
                    (Some(noise).filter(|left| left.gsnr.is_some() || !left.tables.is_empty()), true);
            }
        }
        for crossings in self.nodes.iter_mut().filter_map(|node| node.crossings.as_mut()) {
            Arc::make_mut(crossings).cannot_drop.retain(|name| judged().any(|mode| mode.name == *name));
        }
        self.modes = modes;
        has_lost
    }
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
    /// The GSNR that it needs on each transparent section; `None` is no need.
    pub transceiver: Option<Transceiver>,
    /// Which of each link's [`Noise::tables`] it reads; `None` is the one of its own name.
    pub noise_table: Option<String>,
}

impl Mode {
    /// A mode of unlimited reach.
    pub fn new(name: impl Into<String>, rate: Gbps, width: Width) -> Self {
        Self { name: name.into(), rate, width, reach: None, transceiver: None, noise_table: None }
    }

    pub(crate) fn table_name(&self) -> &str {
        self.noise_table.as_ref().unwrap_or(&self.name)
    }

    /// Whether it carries a rate. A G.709 signal counts without its overhead, so a mode of 100 Gb/s carries OTU4.
    pub fn carries(&self, rate: Gbps) -> bool {
        rate.fits(self.rate) || rate.without_overhead().fits(self.rate)
    }
}
