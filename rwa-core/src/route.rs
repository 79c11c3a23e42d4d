//! A computed path, or why there is none.

use gmpls::{Label, Layer};

use crate::{Cost, Direction, FibreId, LinkId, ModeId, PoolId, Port};

/// A path, with the fibre and the labels of each hop. Its ids are those of the snapshot that it was computed on.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Route {
    /// The links, from the source on.
    pub hops: Vec<Hop>,
    /// The requested metric over the links, plus the cost of the converters.
    pub cost: Cost,
    /// The kind of LSP.
    pub layer: Layer,
    /// The transceiver mode, for a request by rate on a TED with modes.
    pub mode: Option<ModeId>,
    /// The ports that it was given in the banks of the source and the destination, where the request names none.
    pub bank_ports: [Option<Port>; 2],
    /// Whether the work budget ran out, so that the route is valid but may not be the best.
    pub budget_exhausted: bool,
}

/// One link of a route.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Hop {
    /// The link.
    pub link: LinkId,
    /// The way that the route runs along it.
    pub direction: Direction,
    /// The fibre, which is a component if the link is a bundle.
    pub fibre: FibreId,
    /// The downstream label, in the link's own format.
    pub label: Option<Label>,
    /// The upstream label of a bidirectional route.
    pub upstream_label: Option<Label>,
    /// The pool that the downstream signal passes, in the node where this hop starts.
    pub converter: Option<PoolId>,
    /// The pool that the upstream signal passes, in the same node.
    pub upstream_converter: Option<PoolId>,
}

impl Hop {
    /// A hop without labels or converters.
    pub const fn new(link: LinkId, direction: Direction, fibre: FibreId) -> Self {
        Self { link, direction, fibre, label: None, upstream_label: None, converter: None, upstream_converter: None }
    }

    /// The labels that the source (0) or the destination (1) adds and drops, if the path starts or ends with this hop.
    pub(crate) fn labels_at_port(&self, end: usize) -> [Option<Label>; 2] {
        if end == 0 { [self.label, self.upstream_label] } else { [self.upstream_label, self.label] }
    }
}

impl Route {
    /// A route of cost zero that is known from elsewhere, such as an existing LSP.
    pub fn new(layer: Layer, hops: Vec<Hop>) -> Self {
        Self { hops, cost: Cost(0), layer, mode: None, bank_ports: [None; 2], budget_exhausted: false }
    }

    /// How many converters it takes, over both directions.
    pub fn converters(&self) -> usize {
        self.hops.iter().flat_map(|hop| [hop.converter, hop.upstream_converter]).flatten().count()
    }
}

/// Why a request has no route. [`Engine::explain`](crate::Engine::explain) says more.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NoPath {
    /// No route keeps the rules.
    #[error("no path exists")]
    Infeasible,
    /// The work budget ran out before any route was found.
    #[error("the search ran out of its work budget")]
    BudgetExhausted,
    /// The request is invalid.
    #[error("{0}")]
    Invalid(&'static str),
}
