//! How one peer is answered.

use std::net::IpAddr;
use std::time::Duration;

use rwa_core::Objective;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The settings of one peer that bear on its requests.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Policy {
    /// Accepts END-POINTS without the P flag, and GMPLS objects without the capability.
    pub lenient: bool,
    /// How an ERO names the component of a bundle.
    pub components: ComponentStyle,
    /// The objective of a request that names none.
    pub objective: Goal,
    /// Gives a flexi-grid segment behind a fixed-grid link as one loose hop, if the request allows loose paths.
    pub stitch: bool,
    /// Hides all of a path but its first link behind a path key (RFC 5520).
    pub path_keys: bool,
    /// How long such a key can be expanded.
    pub path_key_lifetime: Duration,
    /// Answers monitoring requests (RFC 5886).
    pub monitoring: bool,
    /// How long a synchronised set waits for its members.
    pub sync_timer: Duration,
    /// The node that the peer is, if its own address does not tell. Only a segment's head may expand its key.
    pub router_id: Option<IpAddr>,
    /// This PCE's address in path keys and monitoring replies, if not the one that the peer connected to.
    pub pce_id: Option<IpAddr>,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            lenient: false,
            components: ComponentStyle::default(),
            objective: Goal::default(),
            stitch: false,
            path_keys: false,
            // RFC 5520, 2.1
            path_key_lifetime: Duration::from_secs(600),
            monitoring: true,
            // RFC 5440, appendix B
            sync_timer: Duration::from_secs(60),
            router_id: None,
            pce_id: None,
        }
    }
}

/// How an ERO names the component of a bundle.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ComponentStyle {
    /// In a Component Interface Identifier subobject after the link
    #[default]
    Subobject,
    /// In place of the link
    Inline,
    /// Not at all: the node picks the fibre
    Omit,
}

/// What makes one path better than another.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Goal {
    /// The least cost
    #[default]
    LeastCost,
    /// The least load on the most loaded link
    LeastLoad,
    /// The most room on the link that has the least
    MostResidual,
    /// The most spectrum left for later requests
    Pack,
}

impl Goal {
    pub const ALL: [Self; 4] = [Self::LeastCost, Self::LeastLoad, Self::MostResidual, Self::Pack];

    /// The code of the objective function (RFC 5541, 4). That of `pack` is the first for private use.
    pub const fn code(self) -> u16 {
        match self {
            Self::LeastCost => 1,
            Self::LeastLoad => 2,
            Self::MostResidual => 3,
            Self::Pack => 32768,
        }
    }
}

impl From<Goal> for Objective {
    fn from(goal: Goal) -> Self {
        match goal {
            Goal::LeastCost => Self::LeastCost,
            Goal::LeastLoad => Self::LeastLoad,
            Goal::MostResidual => Self::MostResidual,
            Goal::Pack => Self::Pack,
        }
    }
}
