//! A request in an operator's words: the flags of `pce path` and `pce request`, and the body of `POST /v1/paths`.

use gmpls::{LabelSet, Layer, Priority, Width};
use schemars::JsonSchema;
use serde::Deserialize;

use super::spelled::{ClassName, GridName, Mask, Signal, Spelled};
use crate::config::Goal;

pub const MARGINS_DB: std::ops::RangeInclusive<f64> = 0.0..=100.0;
pub const BAD_MARGIN: &str = "a margin is from 0 to 100 dB";

const SIGNAL: &str = "Signal";
const ROUTE: &str = "Route";
const LABELS: &str = "Wavelengths";
const LAYERS: &str = "Across layers";
const SETS: &str = "Several paths";

/// A request for a path, or for a set of paths.
#[derive(Debug, Clone, Default, clap::Args, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Query {
    /// The source: a node's name or address, or NODE:PORT for an add port or a first link
    pub from: String,
    /// The destination, likewise
    pub to: String,

    /// Ask for a path in both directions, over the same fibres
    #[arg(short, long, help_heading = SIGNAL)]
    #[serde(default)]
    pub bidirectional: bool,
    /// The rate: 10G, 2.5Gbps, OC-192, STM-64, ODU2, 100GE
    #[arg(long, value_name = "RATE", help_heading = SIGNAL)]
    pub bandwidth: Option<Spelled<Signal>>,
    /// The rate of the way back, if it differs
    #[arg(long, value_name = "RATE", help_heading = SIGNAL)]
    pub reverse_bandwidth: Option<Spelled<Signal>>,
    /// Ask for a frequency slot of this width, a multiple of 12.5GHz
    #[arg(long, help_heading = SIGNAL)]
    pub width: Option<Spelled<Width>>,
    /// Use only this transceiver mode of the TED, at its own rate unless a bandwidth is given
    #[arg(long, value_name = "NAME", help_heading = SIGNAL)]
    pub mode: Option<String>,
    /// The GSNR in dB that each transparent section must have to spare, beyond the mode's system margin
    #[arg(long, value_name = "DB", value_parser = margin, allow_negative_numbers = true, help_heading = SIGNAL)]
    #[schemars(range(min = 0, max = 100))]
    pub margin: Option<f64>,
    /// The kind of LSP: psc, l2sc, tdm, lsc or fsc, with an encoding as in lsc/ethernet [default: the source's client layer]
    #[arg(long, help_heading = SIGNAL)]
    pub layer: Option<Spelled<Layer>>,
    /// The setup priority, from 0 (highest, the default) to 7
    #[arg(long, help_heading = SIGNAL)]
    pub priority: Option<Spelled<Priority>>,
    /// Ask for a backup path, which may take shared backup labels; of diverse paths, all but the first are backups
    #[arg(long, help_heading = SIGNAL)]
    #[serde(default)]
    pub backup: bool,
    /// The transceivers and converters must support one of these optical interface classes: [vendor:]CODE_POINT:CLASS
    #[arg(long, value_name = "CLASS", help_heading = SIGNAL)]
    #[serde(default)]
    pub interface_class: Vec<Spelled<ClassName>>,
    /// They must support one of these client signals
    #[arg(long, value_name = "G-PID", value_delimiter = ',', help_heading = SIGNAL)]
    #[serde(default)]
    pub client_signal: Vec<u16>,
    /// Ask for a segment routing path
    #[arg(long, help_heading = SIGNAL)]
    #[serde(default)]
    pub segment_routing: bool,

    /// The metric to minimise [default: te]
    #[arg(long, help_heading = ROUTE)]
    pub metric: Option<MetricName>,
    /// What makes one path better than another [default: least-cost, or the server's]
    #[arg(long, help_heading = ROUTE)]
    pub objective: Option<Goal>,
    /// Pass these in order: NODE, NODE:PORT (a link), NODE:PORT@LABELS or @CENTRES/M; strict:X is the very next hop, and not:X is
    /// excluded up to the next one
    #[arg(long, value_name = "PLACE", help_heading = ROUTE)]
    #[serde(default)]
    pub via: Vec<String>,
    /// Never use this: NODE, NODE:PORT (a link), NODE:PORT@LABELS, a prefix, srlg:GROUP, srlgs:NODE:PORT or key:KEY@PCE
    #[arg(long, value_name = "PLACE", help_heading = ROUTE)]
    #[serde(default)]
    pub exclude: Vec<String>,
    /// Use this only if there is no other path
    #[arg(long, value_name = "PLACE", help_heading = ROUTE)]
    #[serde(default)]
    pub avoid: Vec<String>,
    /// The highest TE metric
    #[arg(long, value_name = "N", help_heading = ROUTE)]
    pub max_te: Option<u32>,
    /// The highest IGP metric
    #[arg(long, value_name = "N", help_heading = ROUTE)]
    pub max_igp: Option<u32>,
    /// The most links
    #[arg(long, value_name = "N", help_heading = ROUTE)]
    pub max_hops: Option<u32>,
    /// The highest delay, in microseconds
    #[arg(long, value_name = "N", help_heading = ROUTE)]
    pub max_delay_us: Option<u32>,
    /// The most segments of a segment routing path
    #[arg(long, value_name = "N", help_heading = ROUTE)]
    pub max_segments: Option<u8>,
    /// Use no link in any of these administrative groups
    #[arg(long, value_name = "MASK", help_heading = ROUTE)]
    pub exclude_any: Option<Spelled<Mask>>,
    /// Use only links in one of these groups
    #[arg(long, value_name = "MASK", help_heading = ROUTE)]
    pub include_any: Option<Spelled<Mask>>,
    /// Use only links in all of these groups
    #[arg(long, value_name = "MASK", help_heading = ROUTE)]
    pub include_all: Option<Spelled<Mask>>,
    /// Use only links that offer one of these kinds of protection
    #[arg(long, value_name = "KIND", value_delimiter = ',', help_heading = ROUTE)]
    #[serde(default)]
    pub protection: Vec<ProtectionName>,
    /// Reoptimise the LSP that now takes these hops, each NODE:PORT, NODE:PORT@LABEL or NODE:PORT@CENTRE/M: what it holds
    /// counts as free
    #[arg(long, value_name = "HOP", value_delimiter = ',', help_heading = ROUTE)]
    #[serde(default)]
    pub current: Vec<String>,
    /// The rate that it holds, if not the one asked for
    #[arg(long, value_name = "RATE", help_heading = ROUTE)]
    pub current_bandwidth: Option<Spelled<Signal>>,

    /// How to choose among the free labels [default: first-fit]
    #[arg(long, value_name = "METHOD", help_heading = LABELS)]
    pub assign: Option<AssignName>,
    /// Use only these channels, or slot centres, such as -4..4,10
    #[arg(long, value_name = "SET", allow_hyphen_values = true, help_heading = LABELS)]
    pub labels: Option<Spelled<LabelSet>>,
    /// The same, for the first link alone
    #[arg(long, value_name = "SET", allow_hyphen_values = true, help_heading = LABELS)]
    pub from_labels: Option<Spelled<LabelSet>>,
    /// The same, for the last link alone
    #[arg(long, value_name = "SET", allow_hyphen_values = true, help_heading = LABELS)]
    pub to_labels: Option<Spelled<LabelSet>>,
    /// The grid in which labels count: 100GHz, 50GHz, 25GHz, 12.5GHz, cwdm or flexi [default: the network's]
    #[arg(long, help_heading = LABELS)]
    pub label_grid: Option<Spelled<GridName>>,
    /// Let the two directions take different labels
    #[arg(long, help_heading = LABELS)]
    #[serde(default)]
    pub split_labels: bool,

    /// Let a packet or TDM LSP use lightpaths that do not exist yet
    #[arg(long, help_heading = LAYERS)]
    #[serde(default)]
    pub inter_layer: bool,
    /// The most of those
    #[arg(long, value_name = "N", help_heading = LAYERS)]
    pub max_new_lightpaths: Option<u8>,
    /// The interfaces at both ends must offer this layer, such as psc/ethernet
    #[arg(long, value_name = "LAYER", help_heading = LAYERS)]
    pub client_layer: Option<Spelled<Layer>>,

    /// Ask for paths that share no link, node or SRLG, of the least total cost
    #[arg(long, value_name = "KIND", value_delimiter = ',', help_heading = SETS)]
    #[serde(default)]
    pub diverse: Vec<DiversityName>,
    /// How many paths to compute together between the endpoints [default: 2 if diverse and without --with, else 1]
    #[arg(long, value_name = "N", help_heading = SETS)]
    pub count: Option<u8>,
    /// Compute a path between these endpoints in the same set
    #[arg(long, value_name = "FROM,TO", help_heading = SETS)]
    #[serde(default)]
    pub with: Vec<String>,
    /// Spread the bandwidth or the width over at most this many paths
    #[arg(long, value_name = "N", help_heading = SETS)]
    pub split: Option<u8>,
    /// The least rate of each of them
    #[arg(long, value_name = "RATE", help_heading = SETS)]
    pub min_bandwidth: Option<Spelled<Signal>>,
    /// The least width of each of them
    #[arg(long, value_name = "WIDTH", help_heading = SETS)]
    pub min_width: Option<Spelled<Width>>,
}

/// Reads a margin such as `2` or `1.5dB`.
pub fn margin(text: &str) -> Result<f64, &'static str> {
    let number = text.trim().to_lowercase().trim_end_matches("db").trim().parse().ok();
    number.filter(|db| MARGINS_DB.contains(db)).ok_or(BAD_MARGIN)
}

/// An additive link metric.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum MetricName {
    Te,
    Igp,
    Hops,
    Delay,
}

/// A way to choose labels. `distributed` leaves it to the nodes, and gives the labels that they may take.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum AssignName {
    FirstFit,
    Random,
    LeastLoaded,
    Distributed,
}

/// What the paths of a set must not share.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum DiversityName {
    Link,
    Node,
    Srlg,
}

/// A kind of link protection. The values are the bits of RFC 3471, 7.1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum ProtectionName {
    ExtraTraffic = 0x01,
    Unprotected = 0x02,
    Shared = 0x04,
    #[value(name = "1:1")]
    #[serde(rename = "1:1")]
    OneToOne = 0x08,
    #[value(name = "1+1")]
    #[serde(rename = "1+1")]
    OnePlusOne = 0x10,
    Enhanced = 0x20,
}
