//! TE links and their fibres.

use std::net::IpAddr;
use std::sync::Arc;

use gmpls::{Layer, LinkProtection};

use super::{
    Band, Carrier, Direction, FibreId, Gbps, Kilometres, Metric, Mode, NodeId, Noise, Port, Sid, Spectrum, Srlg,
};

/// A TE link: one fibre pair, or a bundle of them.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// Where the forward direction starts.
    pub from: LinkEnd,
    /// Where it ends.
    pub to: LinkEnd,
    /// The link's grid; `None` for a grey or packet link.
    pub band: Option<Band>,
    /// The forward direction.
    pub forward: Attributes,
    /// The way back; `None` for a one-way link.
    pub reverse: Option<Attributes>,
    /// One fibre without a component, or each component of a bundle.
    pub fibres: Vec<Fibre>,
    /// What lies below it, if it is an advertised lightpath.
    pub carrier: Option<Arc<Carrier>>,
}

impl Link {
    /// A working two-way link of one dark fibre pair, with metric 1.
    pub fn new(from: LinkEnd, to: LinkEnd, band: Option<Band>) -> Self {
        let (forward, reverse) = (Attributes::default(), Some(Attributes::default()));
        Self { from, to, band, forward, reverse, fibres: vec![Fibre::default()], carrier: None }
    }

    /// The end at which `direction` starts.
    pub fn tail(&self, direction: Direction) -> &LinkEnd {
        direction.pick(&self.from, &self.to)
    }

    /// The end at which `direction` arrives.
    pub fn head(&self, direction: Direction) -> &LinkEnd {
        self.tail(direction.opposite())
    }

    /// The attributes of one direction, if the link runs that way.
    pub fn attributes(&self, direction: Direction) -> Option<&Attributes> {
        direction.pick(Some(&self.forward), self.reverse.as_ref())
    }

    /// The same, to change.
    pub fn attributes_mut(&mut self, direction: Direction) -> Option<&mut Attributes> {
        match direction {
            Direction::Forward => Some(&mut self.forward),
            Direction::Reverse => self.reverse.as_mut(),
        }
    }

    /// The attributes of each direction that a path uses: downstream, then upstream.
    pub(crate) fn streams(&self, direction: Direction, bidirectional: bool) -> impl Iterator<Item = &Attributes> {
        self.attributes(direction).into_iter().chain(self.attributes(direction.opposite()).filter(|_| bidirectional))
    }

    /// Whether what counts against a mode's reach is known. A grey link is taken for a patch cord.
    pub(crate) fn has_length(&self, direction: Direction, bidirectional: bool) -> bool {
        self.band.is_none() || self.streams(direction, bidirectional).all(|way| way.length.is_some())
    }

    /// Whether it is a lightpath that carries packets or time slots, and so no light of others.
    pub(crate) fn is_forwarding_adjacency(&self) -> bool {
        self.carrier.is_some() && self.band.is_none()
    }

    /// The same for the GSNR of a mode.
    pub(crate) fn has_noise(&self, direction: Direction, bidirectional: bool, mode: &Mode) -> bool {
        let is_known = |way: &Attributes| way.noise.as_ref().is_some_and(|noise| noise.covers(mode));
        self.band.is_none() || self.streams(direction, bidirectional).all(is_known)
    }

    /// The noise of the forward direction, and that of the way back.
    pub(crate) fn noises(&self) -> [Option<&Arc<Noise>>; 2] {
        Direction::BOTH.map(|direction| self.attributes(direction)?.noise.as_ref())
    }

    pub(crate) fn has_delay(&self, direction: Direction) -> bool {
        self.attributes(direction).is_some_and(Attributes::has_delay)
    }

    /// The link's own port and that of one of its fibres, where `direction` starts. Either stands for that fibre.
    pub(crate) fn ports(&self, fibre: FibreId, direction: Direction) -> [Port; 2] {
        let interface = self.tail(direction).interface;
        [interface.port, self.fibres[fibre.index()].component.map_or(interface, |own| own.tail(direction)).port]
    }

    /// The descriptors of one of its ends, with the default filled in.
    pub(crate) fn descriptors<'a>(&self, end: &'a LinkEnd) -> &'a [Descriptor] {
        match &end.descriptors[..] {
            [] if self.band.is_some() => const { &[Descriptor::new(Layer::LAMBDA)] },
            [] => const { &[Descriptor::new(Layer::PACKET)] },
            given => given,
        }
    }

    /// Whether the link runs in `direction`, is up, and has a working fibre.
    pub fn is_up(&self, direction: Direction) -> bool {
        self.attributes(direction).is_some_and(|attributes| attributes.up)
            && self.fibres.iter().any(|fibre| fibre.spectrum(direction).up)
    }
}

/// A port, with its address if it is numbered.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Interface {
    /// The interface id.
    pub port: Port,
    /// The interface address.
    pub address: Option<IpAddr>,
}

impl From<Port> for Interface {
    fn from(port: Port) -> Self {
        Self { port, address: None }
    }
}

/// One end of a link.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LinkEnd {
    /// The node.
    pub node: NodeId,
    /// The node's interface.
    pub interface: Interface,
    /// What the interface can switch. Empty means lambda with a grid and packet without, at any rate.
    pub descriptors: Vec<Descriptor>,
}

impl LinkEnd {
    /// An unnumbered end with the default descriptor.
    pub fn new(node: NodeId, port: Port) -> Self {
        Self { node, interface: port.into(), descriptors: Vec::new() }
    }
}

/// An interface switching capability descriptor (RFC 4202, 2.4).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Descriptor {
    /// What it switches, and in which encoding.
    pub layer: Layer,
    /// The largest LSP at each priority; `None` is no limit.
    pub max_lsp: Option<[Gbps; 8]>,
    /// The smallest LSP.
    pub min_lsp: Option<Gbps>,
}

impl Descriptor {
    /// A descriptor for any rate.
    pub const fn new(layer: Layer) -> Self {
        Self { layer, max_lsp: None, min_lsp: None }
    }
}

/// What one direction of a link advertises.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Attributes {
    /// A direction that is down carries nothing.
    pub up: bool,
    /// The TE metric.
    pub te_metric: u32,
    /// The IGP metric; `None` is the TE metric.
    pub igp_metric: Option<u32>,
    /// The delay in microseconds; `None` is 5 for each kilometre, and unknown without a length.
    pub delay_us: Option<u32>,
    /// The length, which counts against a mode's reach; `None` is unknown.
    pub length: Option<Kilometres>,
    /// What it adds to a signal, which counts against a mode's GSNR need.
    pub noise: Option<Arc<Noise>>,
    /// The administrative groups, one to a bit.
    pub admin_groups: u32,
    /// The shared risk link groups.
    pub srlgs: Vec<Srlg>,
    /// The protection that the link offers.
    pub protection: LinkProtection,
    /// The bandwidth that packet and TDM LSPs may take in all.
    pub reservable: Option<Gbps>,
    /// The bandwidth left for packet and TDM LSPs at each priority; `None` is no limit.
    pub unreserved: Option<Box<[Gbps; 8]>>,
    /// The adjacency segment.
    pub sid: Option<Sid>,
}

impl Default for Attributes {
    fn default() -> Self {
        Self {
            up: true,
            te_metric: 1,
            igp_metric: None,
            delay_us: None,
            length: None,
            noise: None,
            admin_groups: 0,
            srlgs: Vec::new(),
            protection: LinkProtection::UNPROTECTED,
            reservable: None,
            unreserved: None,
            sid: None,
        }
    }
}

impl Attributes {
    pub(crate) fn has_delay(&self) -> bool {
        self.delay_us.is_some() || self.length.is_some()
    }

    /// The value of one metric. An unknown delay adds nothing, and [`Route::unchecked`](crate::Route::unchecked) tells.
    pub fn metric(&self, metric: Metric) -> u32 {
        const MICROSECONDS_PER_KM: f64 = 5.0;
        match metric {
            Metric::Te => self.te_metric,
            Metric::Igp => self.igp_metric.unwrap_or(self.te_metric),
            Metric::Hops => 1,
            Metric::Delay => {
                self.delay_us.unwrap_or_else(|| self.length.map_or(0, |km| (km.0 * MICROSECONDS_PER_KM).round() as u32))
            }
        }
    }
}

/// One fibre pair of a link.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Fibre {
    /// Its own interfaces, if it is a component of a bundle.
    pub component: Option<Component>,
    /// What is lit in the forward direction.
    pub forward: Spectrum,
    /// What is lit on the way back. A one-way link ignores it.
    pub reverse: Spectrum,
    /// Whether a lightpath has taken it, on a link without a grid. It then carries nothing else.
    pub busy: bool,
    /// Whether named packet or TDM LSPs use it, on a link without a grid. No lightpath can then take it.
    pub(crate) carries_lsps: bool,
}

impl Fibre {
    /// The state of one direction.
    pub fn spectrum(&self, direction: Direction) -> &Spectrum {
        direction.pick(&self.forward, &self.reverse)
    }

    /// The same, to change.
    pub fn spectrum_mut(&mut self, direction: Direction) -> &mut Spectrum {
        match direction {
            Direction::Forward => &mut self.forward,
            Direction::Reverse => &mut self.reverse,
        }
    }
}

/// The interfaces of one component of a bundle (RFC 4201, 2.1).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Component {
    /// At the link's `from` end.
    pub from: Interface,
    /// At its `to` end.
    pub to: Interface,
}

impl Component {
    /// The interface at which `direction` starts.
    pub fn tail(&self, direction: Direction) -> Interface {
        direction.pick(self.from, self.to)
    }

    /// The interface at which `direction` arrives.
    pub fn head(&self, direction: Direction) -> Interface {
        self.tail(direction.opposite())
    }
}
