//! A named lightpath, as it is stored. It holds no id, and so means the same in every version of a network.

use std::sync::Arc;

use gmpls::{Grid, Label, Layer, Priority, Width};

use super::{FibreId, Gbps, LinkId, Metric, NodeId, PoolId, Port};

/// An LSP that is set up, or a working one with its protection. It may be of any layer.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Lightpath {
    /// What operators call it: unique, of at most [`Lightpath::MAX_NAME`] bytes, and without control characters.
    /// A TED keeps it with its accents composed (Unicode's NFC).
    pub name: String,
    /// The query that made it, as the text of a JSON object. Nothing here reads it.
    pub query: Option<Arc<str>>,
    /// One or more. A working path comes first.
    pub paths: Vec<StoredPath>,
    /// Makes it a TE link between its ends (RFC 4206).
    pub advertisement: Option<Advertisement>,
    /// Whether it came from the TED file, so that the next version of that file replaces it.
    pub from_file: bool,
    /// Whether it was broken when it was stored. Taking what another takes is then no fault.
    pub was_broken: bool,
}

impl Lightpath {
    /// The most bytes in a name.
    pub const MAX_NAME: usize = 255;

    /// One that is no link.
    pub fn new(name: impl Into<String>, paths: Vec<StoredPath>) -> Self {
        Self { name: name.into(), query: None, paths, advertisement: None, from_file: false, was_broken: false }
    }

    /// The names of the lightpaths that it runs over, some perhaps twice.
    pub fn carriers(&self) -> impl Iterator<Item = &str> {
        self.paths.iter().flat_map(|path| &path.hops).filter_map(|hop| hop.lightpath.as_deref())
    }
}

/// One path of a lightpath. Fields that a request also has mean the same.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct StoredPath {
    /// At least one.
    pub hops: Vec<StoredHop>,
    /// The kind of LSP.
    pub layer: Layer,
    /// Whether it runs both ways.
    pub bidirectional: bool,
    /// Whether it is a backup, which may share labels with others.
    pub backup: bool,
    /// The priority at which it holds bandwidth, and is restored.
    pub priority: Priority,
    /// The metric in which its cost is counted.
    pub metric: Metric,
    /// The rate.
    pub rate: Option<Gbps>,
    /// The rate of the way back, where it differs.
    pub reverse_rate: Option<Gbps>,
    /// The width, if it is a frequency slot channel.
    pub width: Option<Width>,
    /// The name of its mode.
    pub mode: Option<String>,
    /// Its add port and its drop port.
    pub ports: [Option<Port>; 2],
}

impl StoredPath {
    /// The width that another path must have in its place: that which was asked for, or without a mode its slot's.
    pub fn least_width(&self) -> Option<Width> {
        let slots = self.hops.iter().filter_map(|hop| hop.labels[0]).filter(|label| label.grid() == Grid::Flexi);
        self.width.or_else(|| slots.filter(|_| self.mode.is_none()).filter_map(Label::width).min())
    }

    /// A one-way working path, without a rate or ports.
    pub fn new(layer: Layer, hops: Vec<StoredHop>) -> Self {
        Self {
            hops,
            layer,
            bidirectional: false,
            backup: false,
            priority: Priority::default(),
            metric: Metric::default(),
            rate: None,
            reverse_rate: None,
            width: None,
            mode: None,
            ports: [None; 2],
        }
    }
}

/// One link of a stored path.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct StoredHop {
    /// The name of the node where it starts.
    pub from: String,
    /// The port of the link there, or in a bundle that of the component.
    pub port: Port,
    /// The name of the node where it ends.
    pub to: String,
    /// The downstream and the upstream label.
    pub labels: [Option<Label>; 2],
    /// The pools of `from` that the downstream and the upstream signal pass.
    pub converters: [Option<PoolId>; 2],
    /// The lightpath that is this link.
    pub lightpath: Option<String>,
}

impl StoredHop {
    /// A hop without labels or converters.
    pub fn new(from: impl Into<String>, port: Port, to: impl Into<String>) -> Self {
        Self { from: from.into(), port, to: to.into(), labels: [None; 2], converters: [None; 2], lightpath: None }
    }
}

/// How a lightpath is known as a link.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Advertisement {
    /// The link's ports at the source and the destination. A TED fills in the lowest free ones.
    pub ports: [Option<Port>; 2],
    /// `None` is one less than the path's, and at least 1 (RFC 4206, 3.1.5).
    pub te_metric: Option<u32>,
}

/// What lies below a link that is a lightpath, in all layers. Exclusions and diversity see it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Carrier {
    /// The lightpath's name.
    pub lightpath: String,
    /// The fibres that its paths take, in order.
    pub fibres: Vec<(LinkId, FibreId)>,
    /// The nodes between its ends, in order.
    pub nodes: Vec<NodeId>,
}
