//! The rules that a route can break.

use gmpls::Layer;

use crate::{Cost, LinkId, Metric, NodeId, Port, Resource, Scope};

/// A rule that a route breaks.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// A hop names a link or a fibre that the TED lacks.
    #[error("link {0}, or the fibre taken on it, does not exist")]
    Unknown(LinkId),
    /// The hops do not lead from the source to the destination.
    #[error("the hops do not lead from the source to the destination")]
    Disconnected,
    /// A node is passed twice.
    #[error("node {0} is passed twice")]
    Loop(NodeId),
    /// An endpoint pins a link or a component that the route does not take.
    #[error("the route does not use port {1} of node {0}")]
    Port(NodeId, Port),
    /// A link or its fibre is down, or does not run in a direction that is needed.
    #[error("link {0} is down, or does not run that way")]
    Down(LinkId),
    /// The route is another kind of LSP than this one, which the request asks for.
    #[error("the request asks for an LSP of {0}")]
    Layer(Layer),
    /// No descriptor of a link end fits the LSP.
    #[error("no descriptor of link {1} at node {0} fits the LSP")]
    Descriptor(NodeId, LinkId),
    /// The source's and the destination's own ends have no switching type in common.
    #[error("the ingress and the egress have no switching type in common")]
    EndsDisagree,
    /// A link has too little unreserved bandwidth.
    #[error("link {0} has too little unreserved bandwidth")]
    Bandwidth(LinkId),
    /// A label is missing or not wanted, or is not of the link's grid or the signal's width.
    #[error("a label on link {0} is missing, not wanted, or of the wrong grid or width")]
    LabelFormat(LinkId),
    /// A label, or for an `fsc` LSP the fibre, is not free for this request.
    #[error("the spectrum taken on link {0} is not free")]
    Spectrum(LinkId),
    /// The two directions have different labels, which the request does not allow.
    #[error("the two directions of link {0} have different labels")]
    SplitLabels(LinkId),
    /// The signal changes its frequency without a converter.
    #[error("the signal changes its frequency in node {0} without a converter")]
    Continuity(NodeId),
    /// No matrix lets the signal cross a node.
    #[error("no matrix of node {0} lets the signal cross")]
    Matrix(NodeId),
    /// A port label restriction forbids the label.
    #[error("a restriction on port {1} of node {0} forbids the label")]
    Restriction(NodeId, Port),
    /// A converter does not exist, is taken, or cannot take the signal.
    #[error("the converter in node {0} does not exist, is taken, or cannot take the signal")]
    Converter(NodeId),
    /// An endpoint or a converter does not support the signals that the request accepts.
    #[error("node {0} does not support the signals that the request accepts")]
    Signals(NodeId),
    /// The mode is missing or not wanted, or does not carry the rate.
    #[error("the mode is missing, not wanted, or does not carry the rate")]
    Mode,
    /// The signal runs out of reach on a link.
    #[error("the mode's reach ends on link {0}")]
    Reach(LinkId),
    /// The signal from one node to another has too little GSNR, or cannot be received at all.
    #[error("the signal from node {0} to node {1} lacks the GSNR that the mode needs")]
    Noise(NodeId, NodeId),
    /// A link does not meet the affinities.
    #[error("link {0} does not meet the affinities")]
    Affinities(LinkId),
    /// A link does not offer the protection asked for.
    #[error("link {0} does not offer the protection asked for")]
    Protection(LinkId),
    /// The route uses something that the request excludes.
    #[error("the route uses the excluded {0:?}")]
    Excluded(Resource),
    /// The waypoint at this position in the request is not met.
    #[error("waypoint {0} is not met")]
    Waypoint(usize),
    /// The sum of a metric is above its bound.
    #[error("the {0:?} metric is above its bound")]
    Bound(Metric),
    /// A label breaks a limit of this scope.
    #[error("a label on link {0} breaks a limit of the request")]
    LabelLimit(LinkId, Scope),
    /// A grey link carries a lightpath already.
    #[error("link {0} carries a lightpath already")]
    Busy(LinkId),
    /// The route lacks a port of a node's banks or has one that it should not, or the port or its label is taken.
    #[error("the add/drop port in node {0} is missing, not wanted, or taken")]
    AddDrop(NodeId),
    /// A link lacks a length or a delay that the request requires.
    #[error("link {0} lacks a length or a delay")]
    Figures(LinkId),
    /// The route states another cost than this one, which it has.
    #[error("the route's true cost is {0}")]
    Cost(Cost),
}
