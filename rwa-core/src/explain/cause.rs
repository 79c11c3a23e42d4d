//! The names of what stands between a request and a path.

use crate::{LinkId, Metric, NodeId, Scope, Srlg};

/// A rule or constraint that stands between a request and a path.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cause {
    /// The request cannot be meant.
    Invalid,
    /// The work budget ran out.
    Budget,
    /// No links join the endpoints, in the directions needed.
    Disconnected,
    /// A link or component is down.
    Down,
    /// The switching type, encoding or rate does not fit a link end.
    Layer,
    /// Too little unreserved bandwidth.
    Bandwidth,
    /// No label is free from end to end.
    Spectrum,
    /// A node does not connect the ports.
    Matrix,
    /// A port label restriction.
    Restriction,
    /// The converters that would help are taken.
    Converters,
    /// No mode carries the rate that far.
    Reach,
    /// The interface class or client signal is not supported.
    Signals,
    /// The port that an endpoint names.
    Port,
    /// The request's affinities.
    Affinities,
    /// The link protection that it asks for.
    Protection,
    /// Its exclusions.
    Exclusions,
    /// Its waypoints.
    Waypoints,
    /// Its bound on this metric.
    Bound(Metric),
    /// Its label limits of this scope.
    Labels(Scope),
    /// Other lightpaths have the add/drop ports or the grey links that it needs.
    PortsInUse,
    /// Two members of a set must be diverse, and cannot keep off one link, node or SRLG.
    Diversity,
    /// The limits of a path across layers on its new lightpaths.
    Lightpaths,
    /// No mode that carries the rate has the GSNR that it needs.
    Noise,
}

impl Cause {
    /// One word for the cause, from a fixed list, for metrics and JSON.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Invalid => "invalid",
            Self::Budget => "budget",
            Self::Disconnected => "disconnected",
            Self::Down => "down",
            Self::Layer => "layer",
            Self::Bandwidth => "bandwidth",
            Self::Spectrum => "spectrum",
            Self::Matrix => "matrix",
            Self::Restriction => "restriction",
            Self::Converters => "converters",
            Self::Reach => "reach",
            Self::Noise => "noise",
            Self::Signals => "signals",
            Self::Port => "port",
            Self::Affinities => "affinities",
            Self::Protection => "protection",
            Self::Exclusions => "exclusions",
            Self::Waypoints => "waypoints",
            Self::Bound(_) => "bound",
            Self::Labels(_) => "labels",
            Self::PortsInUse => "ports_in_use",
            Self::Diversity => "diversity",
            Self::Lightpaths => "lightpaths",
        }
    }
}

/// Why a request has no path, in an operator's words.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// The main cause.
    pub cause: Cause,
    /// One sentence, with the names of the TED.
    pub message: String,
    /// The node at which the best route fails, if it fails at one.
    pub node: Option<NodeId>,
    /// The link on which it fails, if it fails on one.
    pub link: Option<LinkId>,
    /// The group that diverse paths would share.
    pub srlg: Option<Srlg>,
}

impl Explanation {
    /// One that names no place.
    pub(crate) fn new(cause: Cause, message: String) -> Self {
        Self { cause, message, node: None, link: None, srlg: None }
    }
}
