//! The answer to a query, in the names of the network.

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
    /// The source, with its add port if one was named.
    pub from: Place,
    /// The destination, with its drop port if one was named.
    pub to: Place,
    /// Whether the path runs both ways.
    pub bidirectional: bool,
    /// The switching type and encoding, such as `lsc/lambda`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layer: Option<String>,
    /// The minimised metric plus the cost of the converters.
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
    /// The name of the transceiver mode.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mode: Option<String>,
    /// The links, from the source on.
    pub hops: Vec<HopReport>,
    /// The MPLS labels of a segment routing path, outermost first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub segments: Vec<u32>,
    /// The search ran out of its work budget: the path is valid, but a better one may exist.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub budget_exhausted: bool,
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
    /// The delay in microseconds.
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
    /// The component of a bundle, by its port or address at `from`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fibre: Option<String>,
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
}
