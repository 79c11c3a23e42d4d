//! Limits that a larger computation puts on one of its searches.

use std::ops::RangeInclusive;

use crate::channels::Channel;
use crate::inventory::DirectedFibre;
use crate::topology::EdgeId;
use crate::{FibreId, LinkId, NodeId, PoolId, Port, Route, Ted};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Bans {
    /// Sorted. The path does not run along these.
    pub edges: Vec<EdgeId>,
    /// Sorted. If given, the path runs along no others.
    pub only: Option<Vec<EdgeId>>,
    /// On this edge it takes no other channel.
    pub channels: Vec<(EdgeId, Channel)>,
    /// It does not run along these.
    pub fibres: Vec<DirectedFibre>,
    /// On this link it takes no other fibre.
    pub pinned: Vec<(LinkId, FibreId)>,
    /// On this fibre, in whichever stream the path uses it, the n of its label is outside this range.
    pub labels: Vec<(DirectedFibre, RangeInclusive<i16>)>,
    /// The path takes at most this many converters of a pool.
    pub pools: Vec<(NodeId, PoolId, usize)>,
    /// It takes no other ports of the banks at its source and its destination.
    pub bank_ports: [Option<Port>; 2],
}

impl Bans {
    pub const NONE: &Self = &Self {
        edges: Vec::new(),
        only: None,
        channels: Vec::new(),
        fibres: Vec::new(),
        pinned: Vec::new(),
        labels: Vec::new(),
        pools: Vec::new(),
        bank_ports: [None; 2],
    };

    /// On the bundles of a route, no other fibres than its own, and in the banks no other ports.
    pub fn on_fibres_of(ted: &Ted, route: &Route) -> Self {
        let bundled = route.hops.iter().filter(|hop| ted.link(hop.link).fibres.len() > 1);
        let pinned = bundled.map(|hop| (hop.link, hop.fibre)).collect();
        Self { pinned, bank_ports: route.bank_ports, ..Self::default() }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        std::ptr::eq(self, Self::NONE) || self == Self::NONE
    }

    /// The same bans, for a path that must also keep to `edges`.
    pub fn along(&self, edges: impl IntoIterator<Item = EdgeId>) -> Self {
        let mut only: Vec<_> = edges.into_iter().filter(|&edge| !self.bars(edge)).collect();
        only.sort_unstable();
        Self { only: Some(only), ..self.clone() }
    }

    #[inline]
    pub fn bars(&self, edge: EdgeId) -> bool {
        self.edges.binary_search(&edge).is_ok()
            || self.only.as_ref().is_some_and(|only| only.binary_search(&edge).is_err())
    }
}
