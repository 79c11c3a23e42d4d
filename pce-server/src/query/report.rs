//! The answer to a query, in the names of the network.

use std::fmt;
use std::net::IpAddr;

use gmpls::{Grid, Label};
use schemars::JsonSchema;
use serde::Serialize;

/// The paths that were found, or why there is none.
#[derive(Debug, Clone, Default, PartialEq, Serialize, JsonSchema)]
pub struct Report {
    /// One path, or each path of a diverse or load-balanced set. Empty if there is none.
    pub paths: Vec<PathReport>,
    /// Why there is no path.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub no_path: Option<NoPathReport>,
    /// How long a PCE says that it computed, if it was asked.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(skip)]
    pub processing_ms: Option<u32>,
}

/// One path. What a PCEP reply does not tell is left out.
#[derive(Debug, Clone, Default, PartialEq, Serialize, JsonSchema)]
pub struct PathReport {
    /// The source, with the port that was named, or else the one that it takes in a bank.
    pub from: Place,
    /// The destination, likewise.
    pub to: Place,
    /// Whether the path runs both ways.
    pub bidirectional: bool,
    /// The switching type and encoding, such as `lsc/lambda`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layer: Option<String>,
    /// The minimised metric plus the cost of the converters, and the penalty of each new lightpath.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<u64>,
    /// Sums over the links.
    pub metrics: Metrics,
    /// The length of the fibre.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length_km: Option<f64>,
    /// The rate that this path carries.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gbps: Option<f64>,
    /// That of the way back, where it differs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reverse_gbps: Option<f64>,
    /// The name of the transceiver mode.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mode: Option<String>,
    /// The quality of the signal on each transparent section, from the source on and then on the way back.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub signal: Vec<SectionReport>,
    /// The links, from the source on.
    pub hops: Vec<HopReport>,
    /// The lightpaths that must be set up for it, each as a path. Their hops are among its own, and count in its sums.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(with = "Vec<serde_json::Map<String, serde_json::Value>>")]
    pub new_lightpaths: Vec<PathReport>,
    /// The MPLS labels of a segment routing path, outermost first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub segments: Vec<u32>,
    /// The search ran out of its work budget: the path is valid, but a better one may exist.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub budget_exhausted: bool,
    /// The limits that could not be checked, as the TED lacks a figure.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

impl PathReport {
    /// Adds a new lightpath, whose hops are the path's own from a position on.
    pub fn add_lightpath(&mut self, lightpath: Self, first_hop: usize) {
        let own = self.hops.iter_mut().skip(first_hop).take(lightpath.hops.len());
        own.for_each(|hop| hop.new_lightpath = Some(self.new_lightpaths.len()));
        self.new_lightpaths.push(lightpath);
    }
}

/// The signal from a transmitter or a regenerator to the next.
#[derive(Debug, Clone, PartialEq, Serialize, JsonSchema)]
pub struct SectionReport {
    /// The name of the node that sends it.
    pub from: String,
    /// That of the node that receives it.
    pub to: String,
    /// The GSNR of the worst channel under full load, over 0.1 nm and less the penalties, if each link's noise is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gsnr_db: Option<f64>,
    /// What the mode needs, with the system margin and the one asked for.
    pub required_db: f64,
}

/// Sums over the links of a path.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, JsonSchema)]
pub struct Metrics {
    /// The TE metric.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub te: Option<u64>,
    /// The IGP metric.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub igp: Option<u64>,
    /// The number of links.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hops: Option<u64>,
    /// The delay in microseconds, if that of every link is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay_us: Option<u64>,
}

/// A node, or one of its ports.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, JsonSchema)]
pub struct Place {
    /// The node's name, or its address where the names are not known.
    pub node: String,
    /// Its router id.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub router_id: Option<IpAddr>,
    /// The interface id.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub port: Option<u32>,
    /// What operators call the port.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub port_name: Option<String>,
    /// The address of a numbered interface.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub address: Option<IpAddr>,
    /// Whether the port is an add or drop port, at which no link ends.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub add_drop: bool,
    /// The matrix by which the signal crosses the node. A hop gives it where the hop starts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub matrix: Option<u8>,
}

impl Place {
    /// The port's name, or else its number.
    pub fn port_label(&self) -> Option<String> {
        self.port_name.clone().or(self.port.map(|port| port.to_string()))
    }
}

/// `NODE` or `NODE:PORT`, as a query takes it.
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.node)?;
        self.port_label().map_or(Ok(()), |port| write!(f, ":{port}"))
    }
}

/// One link of a path.
#[derive(Debug, Clone, Default, PartialEq, Serialize, JsonSchema)]
pub struct HopReport {
    /// Where the link starts.
    pub from: Place,
    /// Where it ends.
    pub to: Place,
    /// The link's position in the TED's `links`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub link: Option<u32>,
    /// The lightpath that is this link.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lightpath: Option<String>,
    /// The new lightpath that this hop is a part of, by its position in the path's `new_lightpaths`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub new_lightpath: Option<usize>,
    /// The component of a bundle, by its port or address at `from`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fibre: Option<String>,
    /// What operators call the component's port at `from`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fibre_name: Option<String>,
    /// The wavelength or frequency slot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<LabelReport>,
    /// That of the way back.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upstream_label: Option<LabelReport>,
    /// For distributed assignment, the labels that are usable over the hop's whole transparent segment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub usable_labels: Option<String>,
    /// The converter pool of `from` that the signal passes, by its position in the node's `converters`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub converter: Option<u16>,
    /// The same for the way back.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upstream_converter: Option<u16>,
    /// Whether `from` regenerates the signal.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub regenerator: bool,
    /// The hop stands for several links, which `from` has to ask for.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub loose: bool,
    /// The key that hides the links of this hop, as `KEY@PCE`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub path_key: Option<String>,
}

/// A wavelength or a frequency slot.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, JsonSchema)]
pub struct LabelReport {
    /// `dwdm`, `cwdm` or `flexi`.
    pub grid: &'static str,
    /// The channel number, or the centre of the slot.
    pub n: i16,
    /// The width of a flexi-grid slot, in units of 12.5 GHz.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub m: Option<u16>,
    /// The centre frequency.
    pub thz: f64,
    /// The centre wavelength.
    pub nm: f64,
    /// The width of the slot or the DWDM channel.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width_ghz: Option<f64>,
}

impl From<Label> for LabelReport {
    fn from(label: Label) -> Self {
        let (grid, m) = match label.grid() {
            Grid::Dwdm(_) => ("dwdm", None),
            Grid::Cwdm => ("cwdm", None),
            Grid::Flexi => ("flexi", label.width().map(|width| width.m())),
        };
        let (thz, nm) = ((label.thz() * 1e5).round() / 1e5, (label.nm() * 1e3).round() / 1e3);
        Self { grid, n: label.n(), m, thz, nm, width_ghz: label.width().map(|width| width.ghz()) }
    }
}

/// Why there is no path.
#[derive(Debug, Clone, Default, PartialEq, Serialize, JsonSchema)]
pub struct NoPathReport {
    /// The source.
    pub from: Place,
    /// The destination.
    pub to: Place,
    /// One word from a fixed list, such as `spectrum` or `matrix`.
    pub cause: &'static str,
    /// The cause in a sentence.
    pub message: String,
    /// The node at which the best route fails.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub node: Option<String>,
    /// The link on which it fails.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub link: Option<Box<HopReport>>,
    /// The shared risk link group that diverse paths cannot keep off.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub srlg: Option<u32>,
    /// What operators call that group.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub srlg_name: Option<String>,
}
