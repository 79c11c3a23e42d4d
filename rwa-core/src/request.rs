//! What a head-end asks for.

use gmpls::{Grid, Label, LabelSet, Layer, LinkProtection, Priority, Width};

use crate::{Cost, Decibels, FibreId, Gbps, Link, LinkId, Metric, Mode, ModeId, NodeId, Port, Signals, Srlg};

/// A request for one path. Its ids are those of the snapshot that it is computed on.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Request {
    /// Where the path starts.
    pub source: Endpoint,
    /// Where it ends.
    pub destination: Endpoint,
    /// Whether it runs both ways, over the same fibres.
    pub bidirectional: bool,
    /// Whether the two directions of a bidirectional path may take different labels. A path with a mode keeps one,
    /// and so does one that ends at a node with banks.
    pub split_labels: bool,
    /// The kind of LSP. `None` is a lightpath if there is a `width`, and else the lowest layer of the source.
    pub layer: Option<Layer>,
    /// Asks for a frequency slot channel, which is never converted.
    pub width: Option<Width>,
    /// The rate. On a TED with modes, a lightpath takes a mode that carries it, within the `width` if there is one.
    pub rate: Option<Gbps>,
    /// The rate of the way back, where it differs.
    pub reverse_rate: Option<Gbps>,
    /// The only mode that the path may take. It needs a `rate`.
    pub mode: Option<ModeId>,
    /// The GSNR that each section must have to spare, beyond the mode's system margin.
    pub margin: Decibels,
    /// Selects the bandwidth and the labels that are available.
    pub setup_priority: Priority,
    /// Whether it is a backup path. Among the best routes, it takes the one with the fewest unshared labels.
    pub backup: bool,
    /// The metric that is the cost of a link.
    pub metric: Metric,
    /// What makes one path better than another.
    pub objective: Objective,
    /// Which of the labels that are equally good on the route to take.
    pub assignment: Assignment,
    /// Upper limits on sums over the links.
    pub bounds: Vec<Bound>,
    /// The administrative groups that each link must and must not be in.
    pub affinities: Affinities,
    /// Each link must offer one of these. The empty set accepts any link.
    pub protection: LinkProtection,
    /// Each link should also offer one of these, unless that leaves no path. It is the last of the wishes.
    pub preferred_protection: LinkProtection,
    /// Whether the path must keep off links that lack the length for its mode's reach, or the delay that it counts.
    /// Otherwise it keeps off them unless that leaves no path, which comes before every other wish.
    pub require_figures: bool,
    /// What the path must not use.
    pub exclude: Vec<Resource>,
    /// What it should not use. Each is honoured, in order, unless that leaves no path.
    pub avoid: Vec<Resource>,
    /// What it must pass, in order: at most [`Request::MAX_WAYPOINTS`].
    pub waypoints: Vec<Waypoint>,
    /// Limits on its labels.
    pub label_limits: Vec<LabelLimit>,
}

impl Request {
    /// The most waypoints that a request may have.
    pub const MAX_WAYPOINTS: usize = 127;

    /// A request for the one-way path of least TE cost, with first fit.
    pub fn new(source: impl Into<Endpoint>, destination: impl Into<Endpoint>) -> Self {
        Self {
            source: source.into(),
            destination: destination.into(),
            bidirectional: false,
            split_labels: false,
            layer: None,
            width: None,
            rate: None,
            reverse_rate: None,
            mode: None,
            margin: Decibels(0.0),
            setup_priority: Priority::default(),
            backup: false,
            metric: Metric::Te,
            objective: Objective::LeastCost,
            assignment: Assignment::FirstFit,
            bounds: Vec::new(),
            affinities: Affinities::default(),
            protection: LinkProtection::default(),
            preferred_protection: LinkProtection::default(),
            require_figures: false,
            exclude: Vec::new(),
            avoid: Vec::new(),
            waypoints: Vec::new(),
            label_limits: Vec::new(),
        }
    }

    /// The downstream rate, and the upstream one if the path is bidirectional.
    pub(crate) fn rates(&self) -> [Option<Gbps>; 2] {
        [self.rate, self.reverse_rate.or(self.rate).filter(|_| self.bidirectional)]
    }

    /// Whether it bounds or minimises a metric.
    #[inline]
    pub(crate) fn counts(&self, metric: Metric) -> bool {
        self.metric == metric || self.bounds.iter().any(|bound| bound.metric == metric)
    }

    /// Whether a mode carries its rates, within its width.
    #[inline]
    pub(crate) fn suits(&self, id: ModeId, mode: &Mode) -> bool {
        self.mode.is_none_or(|only| only == id)
            && (mode.transceiver.is_some() || !self.require_figures || self.margin.0 == 0.0)
            && self.width.is_none_or(|width| mode.width <= width)
            && self.rates().into_iter().flatten().all(|it| mode.carries(it))
    }
}

/// One end of a path.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Endpoint {
    /// The node.
    pub node: NodeId,
    /// A port that ends a link or a component pins it. Any other is an add/drop port, and its rules apply.
    pub port: Option<Port>,
    /// The signals that this end accepts. The node, and every converter on the path, must support one.
    pub signals: Signals,
}

impl From<NodeId> for Endpoint {
    fn from(node: NodeId) -> Self {
        Self { node, port: None, signals: Signals::default() }
    }
}

/// An upper limit on the sum of a metric over the links of a path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Bound {
    /// What is summed.
    pub metric: Metric,
    /// The highest sum allowed.
    pub max: Cost,
}

/// What makes one path better than another.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Objective {
    /// The least cost, then the fewest converters, then the lowest label on the first link.
    #[default]
    LeastCost,
    /// The least load on the most loaded link, then the least cost (RFC 5541, MLP).
    ///
    /// For an `lsc` or `fsc` LSP, load is the share of labels lit over the link's working fibres. For others it is the
    /// share of `reservable` that is not `unreserved`. A link that states neither has none.
    LeastLoad,
    /// The most bandwidth left on the link with the least, then the least cost (RFC 5541, MBP).
    ///
    /// That is the free spectrum of the link's working fibres, or its `unreserved` bandwidth, as for the load.
    MostResidual,
    /// The most room left for later requests.
    Pack,
}

/// How labels are chosen on the best route (RFC 7689, 4.2.2).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Assignment {
    /// The lowest.
    #[default]
    FirstFit,
    /// Any, drawn from the seed.
    Random {
        /// The same seed draws the same label.
        seed: u64,
    },
    /// The one that is free on the most fibres of the link where it is free on the fewest.
    LeastLoaded,
}

/// Resource affinities (RFC 3209, 4.7.4).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Affinities {
    /// A link in any of these groups is not used.
    pub exclude_any: u32,
    /// Unless zero, a link must be in one of these.
    pub include_any: u32,
    /// A link must be in all of these.
    pub include_all: u32,
}

/// Something that a path may use. Links and fibres count in both directions, and also below a link that is a lightpath.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Resource {
    /// A node. Excluding an endpoint leaves no path.
    Node(NodeId),
    /// A link.
    Link(LinkId),
    /// One component of a bundle.
    Fibre(LinkId, FibreId),
    /// Every link that has this group in a direction that the path would use.
    Srlg(Srlg),
}

impl Resource {
    /// The links and the inner nodes below a link that is a lightpath.
    pub fn below(link: &Link) -> impl Iterator<Item = Self> {
        link.carrier.iter().flat_map(|carrier| {
            let links = carrier.fibres.iter().map(|&(link, _)| Self::Link(link));
            links.chain(carrier.nodes.iter().copied().map(Self::Node))
        })
    }
}

/// A place that a path must pass. Successive waypoints may be met at one node, and at the endpoints.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Waypoint {
    /// The path passes one of these nodes.
    pub nodes: Vec<NodeId>,
    /// The path uses this link. `nodes` is one of its ends, or both to mean the end at which the path arrives.
    pub link: Option<LinkId>,
    /// It uses this component of that link.
    pub fibre: Option<FibreId>,
    /// Whether at most one link may lie between the previous waypoint (or the source) and this one.
    pub strict: bool,
    /// What the path must not use strictly between the previous waypoint and this one (RFC 5521, 2.2).
    pub exclude_before: Vec<Resource>,
    /// What it should not use there, as [`Request::avoid`].
    pub avoid_before: Vec<Resource>,
}

impl From<NodeId> for Waypoint {
    /// A loose hop.
    fn from(node: NodeId) -> Self {
        let (exclude_before, avoid_before) = (Vec::new(), Vec::new());
        Self { nodes: vec![node], link: None, fibre: None, strict: false, exclude_before, avoid_before }
    }
}

/// A limit on the labels of a path. An allowed label stands for its centre frequency in any grid, and
/// an excluded one for all of its spectrum.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct LabelLimit {
    /// The links that it applies to. A link on which the path takes no label meets every limit.
    pub scope: Scope,
    /// The grid in which `labels` count. For the flexi grid they are slot centres.
    pub grid: Grid,
    /// The n of each label.
    pub labels: LabelSet,
    /// For the flexi grid, which of those centres go with each width. If it is empty, they are centres alone.
    ///
    /// A lightpath without a width or a mode takes a width from a limit that holds on every route.
    pub slots: Vec<(Width, LabelSet)>,
    /// Whether the labels are forbidden, rather than the only ones allowed.
    pub exclude: bool,
    /// The direction of the path that it applies to; `None` is both.
    pub stream: Option<Stream>,
    /// Whether it is only a preference, as [`Request::avoid`].
    pub optional: bool,
}

impl LabelLimit {
    /// Only these labels, in both directions.
    pub fn only(scope: Scope, grid: Grid, labels: LabelSet) -> Self {
        Self { scope, grid, labels, slots: Vec::new(), exclude: false, stream: None, optional: false }
    }

    /// Any label but these, in both directions.
    pub fn except(scope: Scope, grid: Grid, labels: LabelSet) -> Self {
        Self { exclude: true, ..Self::only(scope, grid, labels) }
    }

    /// Adds a label of the limit's grid, with its width if it is a slot.
    pub fn insert(&mut self, label: Label) {
        self.labels.insert(label.n());
        let Label::Flexi { n, width } = label else { return };
        match self.slots.iter_mut().find(|(own, _)| *own == width) {
            Some((_, centres)) => centres.insert(n),
            None => self.slots.push((width, (n..=n).into())),
        }
    }
}

/// The links that a [`LabelLimit`] applies to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scope {
    /// Every link.
    Everywhere,
    /// The link that leaves the source.
    FirstLink,
    /// The link that reaches the destination.
    LastLink,
    /// This link, if the path uses it.
    Link(LinkId),
    /// This component of a bundle, if the path uses it.
    Fibre(LinkId, FibreId),
}

/// One direction of a path.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Stream {
    /// From the source to the destination.
    Down,
    /// The way back of a bidirectional path.
    Up,
}
