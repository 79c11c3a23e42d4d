//! Names for the parts of a network.

use std::fmt;

macro_rules! identifier {
    ($(#[$doc:meta] $name:ident($inner:ty);)*) => {$(
        #[$doc]
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub $inner);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    )*};
}

macro_rules! position {
    ($(#[$doc:meta] $name:ident($inner:ty);)*) => {$(
        identifier! { #[$doc] $name($inner); }

        impl $name {
            /// The position, for indexing.
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

position! {
    /// A node, by its position in one snapshot.
    NodeId(u32);
    /// A link, by its position in one snapshot.
    LinkId(u32);
    /// A fibre, by its position in its link.
    FibreId(u16);
    /// A converter pool, by its position in its node.
    PoolId(u16);
    /// A transceiver mode, by its position in the network's list.
    ModeId(u16);
}

identifier! {
    /// An interface id, unique within its node.
    Port(u32);
    /// A connectivity matrix, unique within its node (RFC 7579, 2.1).
    MatrixId(u8);
    /// A shared risk link group.
    Srlg(u32);
    /// A segment routing identifier, as an MPLS label.
    Sid(u32);
}

/// One way along a link.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Direction {
    /// From the link's `from` end to its `to` end.
    Forward,
    /// The way back.
    Reverse,
}

impl Direction {
    /// Forward, then reverse.
    pub const BOTH: [Self; 2] = [Self::Forward, Self::Reverse];

    /// The other way.
    #[must_use]
    pub const fn opposite(self) -> Self {
        self.pick(Self::Reverse, Self::Forward)
    }

    pub(crate) const fn pick<T: Copy>(self, forward: T, reverse: T) -> T {
        match self {
            Self::Forward => forward,
            Self::Reverse => reverse,
        }
    }
}
