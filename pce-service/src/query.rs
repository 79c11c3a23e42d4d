//! What is asked. Nothing here holds an id, so a query means the same on any snapshot.

use std::net::IpAddr;

use gmpls::{Encoding, Grid, Label, LabelSet, Layer, LinkProtection, Priority, Switching, Width};
use rwa_core::{
    Affinities, Assignment, Bound, Decibels, Diversity, Gbps, InterLayer, Metric, Objective, Port, SidDepth, Signals,
    Srlg, Stream,
};

use crate::keys::PathKey;
use crate::path::Effort;
use crate::place::{Address, Area, Place};

/// A request for one path, or for several that are computed together and never take the same resource.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PathQuery {
    /// The members.
    pub members: Vec<PathSpec>,
    /// Groups of members that must be diverse.
    pub diversity: Vec<Diversity>,
    /// Upper limits on sums over all the paths.
    pub bounds: Vec<Bound>,
    /// How much work the answer may take. It starts as [`Effort::Explained`].
    pub effort: Effort,
    /// Whether the paths are held, where the TED holds any. It starts as true.
    pub hold: bool,
    /// Whether that goes for the new lightpaths of a path across layers too. It starts as true.
    pub hold_lightpaths: bool,
    /// Whether the paths will go behind path keys. While all keys are taken, paths that need one are refused with
    /// [`Cause::Unavailable`](crate::Cause::Unavailable) rather than held.
    pub hidden: bool,
}

impl PathQuery {
    /// A query for these paths, with no rule among them.
    pub fn new(members: Vec<PathSpec>) -> Self {
        Self {
            members,
            diversity: Vec::new(),
            bounds: Vec::new(),
            effort: Effort::Explained,
            hold: true,
            hold_lightpaths: true,
            hidden: false,
        }
    }
}

impl From<PathSpec> for PathQuery {
    fn from(member: PathSpec) -> Self {
        Self::new(vec![member])
    }
}

/// What is wanted of one path. Fields that [`rwa_core::Request`] also has mean the same.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PathSpec {
    /// The source, with an add port or a first link.
    pub from: Place,
    /// The destination, likewise.
    pub to: Place,
    /// The signals that the source and the destination accept.
    pub signals: [Signals; 2],
    /// Whether it runs both ways.
    pub bidirectional: bool,
    /// The kind of LSP.
    pub layer: Option<LayerName>,
    /// The kinds that it must not be, nor its new lightpaths.
    pub excluded_layers: Vec<LayerName>,
    /// The kinds that it must be, or else a new lightpath of it.
    pub crossed_layers: Vec<LayerName>,
    /// A layer that the interfaces at both of its ends must offer (RFC 8282, 3.3).
    pub client_layer: Option<LayerName>,
    /// Lets a packet or TDM LSP use new lightpaths. A member of a set cannot, nor one with `segments`, `split` or `via`.
    pub inter_layer: Option<InterLayer>,
    /// What it carries.
    pub bandwidth: Bandwidth,
    /// The name of the only transceiver mode that it may take. Without a rate, it carries that of the mode.
    pub mode: Option<String>,
    /// The GSNR that it must have to spare, beyond the system margin.
    pub margin: Decibels,
    /// The setup priority.
    pub priority: Priority,
    /// Whether it is a backup path.
    pub backup: bool,
    /// The metric to minimise.
    pub metric: Metric,
    /// What makes one path better than another.
    pub objective: Objective,
    /// Upper limits on sums over the links.
    pub bounds: Vec<Bound>,
    /// The administrative groups of its links.
    pub affinities: Affinities,
    /// The protection of its links.
    pub protection: LinkProtection,
    /// The protection that they should have, unless that leaves no path.
    pub preferred_protection: LinkProtection,
    /// How its labels are chosen.
    pub assignment: Assignment,
    /// Whether the nodes choose the labels, so that the answer gives all that are usable.
    pub distributed: bool,
    /// Whether the two directions may take different labels.
    pub split_labels: bool,
    /// Limits on its labels.
    pub labels: Vec<LabelRule>,
    /// What it must pass, in order.
    pub via: Vec<Via>,
    /// What it must not, or should not, use.
    pub exclude: Vec<Exclusion>,
    /// Asks for a segment routing path, which is one packet path in one direction.
    pub segments: Option<SidDepth>,
    /// Lets the bandwidth be spread over several paths. A member of a set cannot be.
    pub split: Option<Split>,
    /// The LSP that it replaces. What that holds counts as free.
    pub existing: Option<Box<Existing>>,
}

impl PathSpec {
    /// The one-way path of least TE cost, with first fit.
    pub fn new(from: impl Into<Place>, to: impl Into<Place>) -> Self {
        Self {
            from: from.into(),
            to: to.into(),
            signals: Default::default(),
            bidirectional: false,
            layer: None,
            excluded_layers: Vec::new(),
            crossed_layers: Vec::new(),
            client_layer: None,
            inter_layer: None,
            bandwidth: Bandwidth::default(),
            mode: None,
            margin: Decibels(0.0),
            priority: Priority::default(),
            backup: false,
            metric: Metric::default(),
            objective: Objective::default(),
            bounds: Vec::new(),
            affinities: Affinities::default(),
            protection: LinkProtection::default(),
            preferred_protection: LinkProtection::default(),
            assignment: Assignment::default(),
            distributed: false,
            split_labels: false,
            labels: Vec::new(),
            via: Vec::new(),
            exclude: Vec::new(),
            segments: None,
            split: None,
            existing: None,
        }
    }
}

/// A switching type, with one encoding or with any.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LayerName(pub Switching, pub Option<Encoding>);

impl LayerName {
    pub(crate) fn names(self, layer: Layer) -> bool {
        self.0 == layer.switching && self.1.is_none_or(|encoding| encoding == layer.encoding)
    }
}

impl From<Layer> for LayerName {
    fn from(layer: Layer) -> Self {
        Self(layer.switching, Some(layer.encoding))
    }
}

/// A rate, a slot width, or both.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Bandwidth {
    /// The rate. Zero is no constraint (RFC 5440, 7.7).
    pub rate: Option<Gbps>,
    /// The rate of the way back, where it differs.
    pub reverse_rate: Option<Gbps>,
    /// The width of a frequency slot.
    pub width: Option<Width>,
}

/// Leave to spread a bandwidth (RFC 5440, 7.16; RFC 8779, 2.4).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Split {
    /// The most paths.
    pub max_paths: u8,
    /// The least that each carries.
    pub least: Bandwidth,
}

impl Split {
    /// Over at most so many paths, each of at least this bandwidth.
    pub fn new(max_paths: u8, least: Bandwidth) -> Self {
        Self { max_paths, least }
    }
}

/// A limit on labels, as [`rwa_core::LabelLimit`], on links that are named.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct LabelRule {
    /// The links that it applies to.
    pub links: Links,
    /// The grid in which `labels` count.
    pub grid: Grid,
    /// The n of each label.
    pub labels: LabelSet,
    /// For the flexi grid, which of those centres go with each width. If it is empty, they are centres alone.
    pub slots: Vec<(Width, LabelSet)>,
    /// Whether the labels are forbidden, rather than the only ones allowed.
    pub exclude: bool,
    /// The direction that it applies to; `None` is both.
    pub stream: Option<Stream>,
    /// Whether it is only a preference.
    pub optional: bool,
}

impl LabelRule {
    /// Only these labels, in both directions.
    pub fn only(links: Links, grid: Grid, labels: LabelSet) -> Self {
        Self { links, grid, labels, slots: Vec::new(), exclude: false, stream: None, optional: false }
    }
}

/// The links that a [`LabelRule`] applies to.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Links {
    /// Every link.
    All,
    /// The link that leaves the source.
    First,
    /// The link that reaches the destination.
    Last,
    /// The links or components at these interfaces.
    List(Vec<Place>),
    /// Those whose identifier lies between two, of which zero is no bound (RFC 8780, 4.3).
    Range(Address, Address),
}

/// One entry of what a path must pass.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Via {
    /// A node, a link, or any node within a prefix.
    #[non_exhaustive]
    Hop {
        /// Where.
        area: Area,
        /// Whether it is the very next hop.
        strict: bool,
        /// For a link, the labels to choose from in each direction.
        labels: Vec<(Stream, Label)>,
    },
    /// Holds from the hop before to the next, or to the destination (RFC 5521, 2.2). It names no labels or signals.
    Not(Exclusion),
    /// Both ends must use one of these signals.
    Signals(Signals),
    /// The link here must take a label that is no wavelength or slot. That is never met, and invalid without a link.
    OtherLabel(Place),
}

impl Via {
    /// A [`Via::Hop`].
    pub fn hop(area: Area, strict: bool, labels: Vec<(Stream, Label)>) -> Self {
        Self::Hop { area, strict, labels }
    }
}

/// Something that a path keeps off.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Exclusion {
    /// What. An address that the TED does not know excludes nothing.
    pub what: Excluded,
    /// Whether it may be used if there is no other path.
    pub optional: bool,
}

impl From<Excluded> for Exclusion {
    fn from(what: Excluded) -> Self {
        Self { what, optional: false }
    }
}

/// What an [`Exclusion`] names.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Excluded {
    /// The nodes there. An interface stands for its node.
    Nodes(Area),
    /// The links or components there. A router id stands for its node.
    Interfaces(Area),
    /// Every shared risk group of the links there.
    SrlgsOf(Area),
    /// One shared risk group.
    Srlg(Srlg),
    /// The links and the inner nodes of a hidden segment (RFC 5521, 3.1).
    PathKey(PathKey),
    /// A label in one direction of the link at an interface.
    Label(Place, Stream, Label),
    /// These signals.
    Signals(Signals),
}

/// An LSP that is up.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Existing {
    /// The record of its route.
    pub route: Vec<Recorded>,
    /// What it carries, if not what is asked for now.
    pub bandwidth: Option<Bandwidth>,
    /// Its labels at the source, downstream and upstream, for a record that has none.
    pub labels: [Option<Label>; 2],
}

/// One entry in the record of a route (RFC 3209, 4.4.1).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Recorded {
    /// A node, or its incoming or outgoing interface.
    Place(Place),
    /// A label on the link before it.
    Label(Stream, Label),
    /// A numbered component of the bundle before it.
    ComponentAddress(IpAddr),
    /// An unnumbered one, by its port where the link starts.
    ComponentPort(Port),
    /// A hidden segment.
    PathKey(PathKey),
}
