//! Nodes and their equipment.

use std::net::{Ipv4Addr, Ipv6Addr};
use std::sync::Arc;

use gmpls::{ClientSignal, InterfaceClass, LabelSet, Width};

use super::{Bank, Crossings, Gbps, LitPort, MatrixId, Names, PoolId, Port, PortSet, Sid};

/// A router, cross-connect or ROADM.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// What operators call it. Unique.
    pub name: String,
    /// Other names by which it may be asked for. No other node has any of them.
    pub aliases: Vec<String>,
    /// What operators call some of its ports.
    pub port_names: Names<Port>,
    /// Its TE router id. Unique.
    pub router_id: Ipv4Addr,
    /// Its IPv6 TE router id. Unique.
    pub router_id_v6: Option<Ipv6Addr>,
    /// Where it stands.
    pub position: Option<Position>,
    /// Its node segment.
    pub sid: Option<Sid>,
    /// What it can switch. With no matrix, any port reaches any port.
    pub matrices: Vec<Matrix>,
    /// Limits on the labels of its ports. All that match apply.
    pub restrictions: Vec<Restriction>,
    /// Its wavelength converters.
    pub pools: Vec<Pool>,
    /// What its transceivers support, where it ends a path.
    pub signals: Signals,
    /// Its add/drop banks. Without any, a lightpath that names no port may use any link.
    pub banks: Vec<Bank>,
    /// What is lit on its other add/drop ports, at most once for each side of a port.
    pub lit_ports: Vec<LitPort>,
    /// What it adds to a signal; `None` is nothing beyond the noise of its links.
    pub crossings: Option<Arc<Crossings>>,
}

impl Node {
    /// A node that switches any label from any port to any port, and converts none.
    pub fn new(name: impl Into<String>, router_id: Ipv4Addr) -> Self {
        Self {
            name: name.into(),
            aliases: Vec::new(),
            port_names: Names::default(),
            router_id,
            router_id_v6: None,
            position: None,
            sid: None,
            matrices: Vec::new(),
            restrictions: Vec::new(),
            pools: Vec::new(),
            signals: Signals::default(),
            banks: Vec::new(),
            lit_ports: Vec::new(),
            crossings: None,
        }
    }

    /// Whether the pools that the downstream and the upstream signal pass end a transparent section.
    pub(crate) fn regenerates(&self, pools: [Option<PoolId>; 2], bidirectional: bool) -> bool {
        let mut taken = pools.into_iter().take(1 + usize::from(bidirectional));
        taken.all(|pool| pool.is_some_and(|pool| self.pools[pool.index()].regenerator))
    }

    /// The bank that has a port.
    pub fn bank_of(&self, port: Port) -> Option<&Bank> {
        self.banks.iter().find(|bank| bank.ports.contains(port))
    }
}

/// A place on the map, in degrees.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Position {
    /// East of Greenwich.
    pub longitude: f64,
    /// North of the equator.
    pub latitude: f64,
}

/// A connectivity matrix (RFC 7579, 2.1).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Matrix {
    /// The name by which restrictions refer to it.
    pub id: MatrixId,
    /// Whether it is switched rather than fixed. Both allow the same paths.
    pub switched: bool,
    /// A signal crosses if some pair allows it.
    pub pairs: Vec<MatrixPair>,
}

impl Matrix {
    /// Whether it connects one fibre to another, each by its [`Link::ports`](super::Link::ports).
    pub(crate) fn joins(&self, entry: [Port; 2], exit: [Port; 2]) -> bool {
        self.pairs.iter().any(|MatrixPair { inputs, outputs, both_ways }| {
            inputs.names(entry) && outputs.names(exit) || *both_ways && outputs.names(entry) && inputs.names(exit)
        })
    }
}

/// Each of `inputs` reaches each of `outputs`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct MatrixPair {
    /// Where signals enter.
    pub inputs: PortSet,
    /// Where they leave.
    pub outputs: PortSet,
    /// Whether `outputs` also reach `inputs`.
    pub both_ways: bool,
}

/// One half of a port.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Side {
    /// Where light enters the node.
    In,
    /// Where it leaves.
    Out,
}

/// A port label restriction (RFC 7579, 2.2). Each limit applies to each port alone.
///
/// On a flexi-grid link, labels are slices: a slot needs all of its slices to be allowed, and counts as that many.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Restriction {
    /// The ports that it limits.
    pub ports: PortSet,
    /// The half of each port that it limits; `None` is both.
    pub side: Option<Side>,
    /// If given, it applies only to a signal that crosses by this matrix.
    pub matrix: Option<MatrixId>,
    /// Only these labels.
    pub labels: Option<LabelSet>,
    /// At most this many labels lit, the new one included.
    pub max_channels: Option<u32>,
    /// At most this many signals, the new one included.
    ///
    /// The TED does not know where one slot ends and the next begins. So each run of lit slices counts as the fewest
    /// signals that fill it, of which none is wider than the new one.
    pub max_signals: Option<u32>,
    /// Highest minus lowest lit label, plus one, is at most this.
    pub max_range: Option<u32>,
    /// A label is lit on at most one of the ports, on each side.
    ///
    /// Without `matrix`, the two directions of a signal also collide with each other, so a bidirectional one cannot
    /// cross between two of the ports on one label. With `matrix`, only the labels that are already lit count.
    pub exclusive: bool,
    /// The slots that a flexi-grid port can make.
    pub slots: Option<SlotGranularity>,
}

impl Restriction {
    /// Whether what it allows changes as labels are lit.
    pub(crate) fn depends_on_use(&self) -> bool {
        self.exclusive || self.max_channels.or(self.max_signals).or(self.max_range).is_some()
    }
}

/// The slots that a flexi-grid port can make (RFC 8363, 4.2).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SlotGranularity {
    /// A slot's n is a multiple of this. Zero is no limit.
    pub centre_step: u16,
    /// A slot's m is a multiple of this.
    pub width_step: Width,
    /// The narrowest slot.
    pub min_width: Width,
}

/// A pool of wavelength converters, with its own access to the ports (RFC 7446, 5). A missing set means all.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pool {
    /// How many converters it has. Each direction of a signal takes one.
    pub count: u32,
    /// How many are taken.
    pub used: u32,
    /// What taking one adds to the cost of a path.
    pub cost: u32,
    /// The ports that reach it.
    pub in_ports: Option<PortSet>,
    /// The ports that it reaches.
    pub out_ports: Option<PortSet>,
    /// The labels that it takes in.
    pub in_labels: Option<LabelSet>,
    /// The labels that it gives out.
    pub out_labels: Option<LabelSet>,
    /// Whether it starts a mode's reach and noise afresh. A bidirectional signal needs one each way at the same node.
    pub regenerator: bool,
    /// The resource block by which signalling names it (RFC 7689, 4.2.1); `None` is its position in the node.
    pub block_id: Option<u32>,
    /// The highest rate that it can process, in Mb/s.
    pub max_mbps: Option<u32>,
    /// The signals that it can process.
    pub signals: Signals,
}

impl Pool {
    /// How many converters are left.
    pub fn free(&self) -> u32 {
        self.count.saturating_sub(self.used)
    }

    /// Whether it can process a rate, with or without the overhead of G.709.
    pub(crate) fn takes(&self, rate: Gbps) -> bool {
        let max = self.max_mbps.map(|mbps| Gbps(f64::from(mbps) / 1e3));
        max.is_none_or(|max| rate.fits(max) || rate.without_overhead().fits(max))
    }
}

/// The signals that equipment supports, or that a request accepts (RFC 8780, 4.4). An empty list means any.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Signals {
    /// Optical interface classes.
    pub classes: Vec<InterfaceClass>,
    /// Client signals.
    pub clients: Vec<ClientSignal>,
}

impl Signals {
    #[inline]
    pub(crate) fn is_any(&self) -> bool {
        self.classes.is_empty() && self.clients.is_empty()
    }

    /// Whether the two have a class and a client signal in common.
    pub(crate) fn is_compatible(&self, other: &Self) -> bool {
        fn meet<T: PartialEq>(one: &[T], other: &[T]) -> bool {
            one.is_empty() || other.is_empty() || one.iter().any(|item| other.contains(item))
        }
        meet(&self.classes, &other.classes) && meet(&self.clients, &other.clients)
    }
}
