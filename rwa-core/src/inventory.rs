//! The nodes and links of a snapshot, with their state, and the graph that they make.

use std::sync::Arc;

use crate::chunked::Chunked;
use crate::topology::Topology;
use crate::{Band, Direction, FibreId, Link, LinkId, Network, Node, NodeId, Spectrum};

/// One direction of one fibre.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct DirectedFibre {
    pub link: LinkId,
    pub fibre: FibreId,
    pub direction: Direction,
}

impl DirectedFibre {
    /// The same fibre the other way, which a one-way link does not have.
    #[must_use]
    pub const fn reversed(self) -> Self {
        Self { direction: self.direction.opposite(), ..self }
    }
}

/// A clone is cheap, and shares all that does not change.
#[derive(Debug, Clone)]
pub(crate) struct Inventory {
    pub nodes: Chunked<Arc<Node>>,
    pub links: Chunked<Arc<Link>>,
    pub topology: Arc<Topology>,
}

impl Inventory {
    pub fn new(network: Network) -> Self {
        Self {
            topology: Arc::new(Topology::new(&network)),
            nodes: network.nodes.into_iter().map(Arc::new).collect(),
            links: network.links.into_iter().map(Arc::new).collect(),
        }
    }

    #[inline]
    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }

    #[inline]
    pub fn link(&self, id: LinkId) -> &Link {
        &self.links[id.index()]
    }

    /// What a fibre supports, and its state.
    #[inline]
    pub fn spectrum(&self, fibre: DirectedFibre) -> (Option<&Band>, &Spectrum) {
        let link = self.link(fibre.link);
        (link.band.as_ref(), link.fibres[fibre.fibre.index()].spectrum(fibre.direction))
    }

    pub fn is_working(&self, fibre: DirectedFibre) -> bool {
        self.link(fibre.link).attributes(fibre.direction).is_some_and(|attributes| attributes.up)
            && self.spectrum(fibre).1.up
    }
}
