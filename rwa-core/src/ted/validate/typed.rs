//! Faults for a program, which must know what to blame without reading a message.

use super::{Fault, Faults};
use crate::{LinkId, NodeId};

/// A part of a [`Network`](crate::Network) that can be at fault.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Part {
    /// The top-level grid, or the list of modes.
    #[default]
    Network,
    /// The mode at this position.
    Mode(usize),
    /// A node's name, router ids, position or segment.
    Node(NodeId),
    /// A node's matrices, restrictions or pools.
    Equipment(NodeId),
    /// A link, or one of its components.
    Link(LinkId),
}

/// A [`Fault`] that names its place by id.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct TypedFault {
    /// What is at fault. Of two parts that clash, it is the later.
    pub part: Part,
    /// The other part that has the same name, address or port.
    pub clashes_with: Option<Part>,
    /// The fault, with its place counted from the part: `to` for `links[12].to`.
    pub within_part: Fault,
}

impl From<TypedFault> for Fault {
    fn from(TypedFault { part, within_part, .. }: TypedFault) -> Self {
        let (list, index) = match part {
            Part::Network => return within_part,
            Part::Mode(index) => ("modes", index),
            Part::Node(id) | Part::Equipment(id) => ("nodes", id.index()),
            Part::Link(id) => ("links", id.index()),
        };
        Self { place: format!("{list}[{index}].{}", within_part.place), ..within_part }
    }
}

impl FromIterator<TypedFault> for Faults {
    fn from_iter<I: IntoIterator<Item = TypedFault>>(faults: I) -> Self {
        Self(faults.into_iter().map(Fault::from).collect())
    }
}
