//! What the equipment allows, stated once for both engines.

mod add_drop;
mod crossing;
mod fibres;
mod layers;
mod ports;
mod turn;

pub(crate) use add_drop::add_drop_labels;
use gmpls::{Grid, Priority, Width};
pub(crate) use layers::{Misfit, RateRule, Role, client_descriptors, fitting_switching, misfit};
pub(crate) use ports::PortUse;
pub(crate) use turn::{Passage, Turn};

use crate::channels::ChannelSpace;
use crate::inventory::Inventory;
use crate::{LinkId, Stream};

/// What an LSP takes on a fibre.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Takes {
    /// A label, which a converter may change if `convertible`.
    Label { width: Width, convertible: bool },
    /// The whole fibre.
    Fibre,
    /// Only bandwidth.
    Nothing,
}

/// The directions of a path that take the channel being searched for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Streams {
    Only(Stream),
    Both,
}

impl Streams {
    pub fn include(self, stream: Stream) -> bool {
        self == Self::Both || self == Self::Only(stream)
    }

    pub fn count(self) -> u32 {
        if self == Self::Both { 2 } else { 1 }
    }
}

/// Rules of the network that an explanation sets aside, to see whether a path appears.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct IgnoredRules {
    pub failures: bool,
    pub matrices: bool,
    pub restrictions: bool,
    pub pool_use: bool,
    /// What other lightpaths have taken of add/drop ports and grey links.
    pub port_use: bool,
}

impl IgnoredRules {
    pub const NONE: Self =
        Self { failures: false, matrices: false, restrictions: false, pool_use: false, port_use: false };
}

/// The part of a request that decides which channels are usable where. Many requests share one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Signal {
    pub takes: Takes,
    pub streams: Streams,
    pub priority: Priority,
    pub backup: bool,
    pub ignored: IgnoredRules,
}

impl Signal {
    pub fn width(self) -> Option<Width> {
        match self.takes {
            Takes::Label { width, .. } => Some(width),
            Takes::Fibre | Takes::Nothing => None,
        }
    }

    pub fn is_convertible(self) -> bool {
        matches!(self.takes, Takes::Label { convertible: true, .. })
    }
}

/// The rules of one snapshot, for one signal.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Rules<'a> {
    pub inventory: &'a Inventory,
    pub signal: Signal,
    pub space: ChannelSpace,
}

impl<'a> Rules<'a> {
    pub fn new(inventory: &'a Inventory, signal: Signal) -> Self {
        let space = if signal.width().is_some() { inventory.topology.space } else { ChannelSpace::UNLABELLED };
        Self { inventory, signal, space }
    }

    /// The grid and the width of the label that the signal takes on a link, if it takes one.
    pub fn labelling(&self, link: LinkId) -> Option<(Grid, Width)> {
        self.inventory.link(link).band.as_ref().map(|band| band.grid).zip(self.signal.width())
    }
}
