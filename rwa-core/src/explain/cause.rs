//! The names of what stands between a request and a path.

use crate::{LinkId, Metric, NodeId, Scope};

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
            Self::Signals => "signals",
            Self::Port => "port",
            Self::Affinities => "affinities",
            Self::Protection => "protection",
            Self::Exclusions => "exclusions",
            Self::Waypoints => "waypoints",
            Self::Bound(_) => "bound",
            Self::Labels(_) => "labels",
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
}
