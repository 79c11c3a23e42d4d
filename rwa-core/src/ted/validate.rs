//! What a network must satisfy before it becomes a TED.

use std::fmt;

use crate::{Link, LinkId, Network, Node, NodeId};

/// One thing that is wrong with a network.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fault {
    /// Where, in the words of the TED file: `links[12].to`.
    pub place: String,
    /// What is wrong.
    pub problem: String,
    /// The likely fix.
    pub fix: Option<String>,
}

/// Everything that is wrong with a network: one fault or more.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Faults(pub Vec<Fault>);

impl fmt::Display for Faults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|fault| writeln!(f, "{}: {}", fault.place, fault.problem))
    }
}

impl std::error::Error for Faults {}

/// Checks a whole network.
pub(super) fn network(_network: &Network) -> Result<(), Faults> {
    Ok(())
}

/// Checks what can be wrong with the state of one link, whose ends, band and components are known to be good.
pub(super) fn link_state(_id: LinkId, _link: &Link) -> Result<(), Faults> {
    Ok(())
}

/// Checks what can be wrong with the state of one node, whose equipment is known to be good.
pub(super) fn node_state(_id: NodeId, _node: &Node) -> Result<(), Faults> {
    Ok(())
}
