//! What a row or a graph says of a link.

use gmpls::LabelSet;
use rwa_core::{Fault, NodeId};

use super::node::{ROUTER_IDS, set_router_id};
use super::{Fields, address, columns, is_in_service, labels, whole, yes_or_no};
use crate::import::builder::{Builder, End, Span};
use crate::import::graph;
use crate::sheet::Column;
use crate::sheet::column::{KILOMETRES, LABELS, MICROSECONDS, NO_UNIT};
use crate::words::{plain_key, quoted};

// The most telling name comes first.
const LENGTHS: &[&str] = &[
    "km",
    "fibre_length",
    "fiber_length",
    "length",
    "link_length",
    "span_length",
    "cable_length",
    "route_length",
    "fibre_distance",
    "fiber_distance",
    "distance",
    "dist",
    "fibre_km",
    "fiber_km",
    "route_km",
];
const PORTS: &[&str] = &["port", "interface", "port_id", "interface_id", "port_name", "if"];
const ADDRESSES: &[&str] = &["interface_address", "interface_ip"];
const RISKS: &[&str] = &["srlgs", "srlg", "srlg_id", "srlg_ids", "shared_risk_link_groups", "risk_groups"];
const LIT: &[&str] = &["used", "used_channels", "channels_used", "used_labels", "used_wavelengths", "occupied"];
const FREE: &[&str] =
    &["available", "available_channels", "available_labels", "available_wavelengths", "free_channels"];
const OPERATIONAL: &[&str] = &["oper_status", "oper_state", "operational_status", "operational_state", "up", "is_up"];
const ADMINISTRATIVE: &[&str] = &["admin_status", "admin_state", "administrative_status", "administrative_state"];

columns! {
    FROM: Column::FROM,
    TO: Column::TO,
    FROM_PORT: Column::optional(PORTS).of_first_end(),
    TO_PORT: Column::optional(PORTS).of_second_end(),
    FROM_ROUTER_ID: Column::optional(ROUTER_IDS).of_first_end(),
    TO_ROUTER_ID: Column::optional(ROUTER_IDS).of_second_end(),
    FROM_ADDRESS: Column::optional(ADDRESSES).of_first_end(),
    TO_ADDRESS: Column::optional(ADDRESSES).of_second_end(),
    LENGTH: Column::optional(LENGTHS).in_units(KILOMETRES),
    METRIC: Column::optional(&["metric", "te_metric", "cost", "weight"]).in_units(NO_UNIT),
    IGP_METRIC: Column::optional(&["igp_metric", "igp_cost"]),
    DELAY: Column::optional(&["delay", "latency"]).in_units(MICROSECONDS),
    GROUPS: Column::optional(&["admin_groups", "admin_group"]),
    SRLGS: Column::optional(RISKS),
    USED: Column::optional(LIT).in_units(LABELS),
    AVAILABLE: Column::optional(FREE).in_units(LABELS),
    STATUS: Column::optional(&["status", "link_status", "link_state", "fibre_status", "fiber_status"]),
    OPERATIONAL_STATUS: Column::optional(OPERATIONAL),
    ADMINISTRATIVE_STATUS: Column::optional(ADMINISTRATIVE),
    ENABLED: Column::optional(&["enabled", "active", "in_service"]),
    LIFECYCLE: Column::optional(&["lifecycle", "lifecycle_state", "lifecycle_status"]),
    STATE: Column::optional(&["state"]),
    ONE_WAY: Column::optional(&["one_way", "directed", "unidirectional"]),
    TWO_WAY: Column::optional(&["two_way", "bidirectional"]),
    DIRECTION: Column::optional(&["direction"]),
}

/// Adds a link, and says whether the file tells which ways it runs. `directed` holds if the link itself does not.
pub(in crate::import) fn add(
    fields: &impl Fields,
    [from, to]: [NodeId; 2],
    directed: Option<bool>,
    builder: &mut Builder,
) -> bool {
    let from = end(fields, from, [FROM_PORT, FROM_ROUTER_ID, FROM_ADDRESS], builder);
    let to = end(fields, to, [TO_PORT, TO_ROUTER_ID, TO_ADDRESS], builder);
    let directed = is_one_way(fields, builder).or(directed);
    let mut span = Span::new(from, to, directed == Some(true));
    span.place = Some(fields.location());
    span.metric = builder.keep(fields.amount(METRIC, metric)).flatten();
    span.used = lit(fields, builder);
    let way = &mut span.attributes;
    way.length = builder.keep(fields.amount(LENGTH, graph::length)).flatten();
    way.igp_metric = builder.keep(fields.amount(IGP_METRIC, whole)).flatten();
    way.delay_us = builder.keep(fields.amount(DELAY, |us| whole(us.round()))).flatten();
    way.admin_groups = builder.keep(fields.parse(GROUPS, mask)).flatten().unwrap_or_default();
    for column in [STATUS, OPERATIONAL_STATUS, ADMINISTRATIVE_STATUS, ENABLED, LIFECYCLE] {
        way.up &= builder.keep(fields.parse(column, is_in_service)).flatten().unwrap_or(true);
    }
    match fields.parse(STATE, is_in_service) {
        Ok(up) => (way.up, builder.states.0) = (way.up && up.unwrap_or(true), builder.states.0 || up.is_some()),
        Err(fault) => {
            builder.states.1.get_or_insert(fault);
            builder.tally("link", "its `state` is no known status, and is taken for a place");
        }
    }
    if let (true, unknown) = &mut builder.states
        && let Some(fault) = unknown.take()
    {
        builder.keep::<()>(Err(fault));
    }
    let is_unknown = |&column: &usize| fields.text(column).is_some() && fields.value(column).is_none();
    if [STATUS, OPERATIONAL_STATUS, ADMINISTRATIVE_STATUS, ENABLED, LIFECYCLE].iter().any(is_unknown) {
        builder.tally("link", "its status is not known, and is taken for up");
    }
    if let Some(list) = fields.value(SRLGS) {
        builder.srlg_lists.add(builder.spans.len(), list, fields.place(SRLGS));
    }
    builder.spans.push(span);
    directed.is_some()
}

fn end(fields: &impl Fields, node: NodeId, [port, router_id, interface]: [usize; 3], builder: &mut Builder) -> End {
    set_router_id(fields, router_id, node, builder);
    let address = builder.keep(fields.parse(interface, |text| address(text, "IP"))).flatten();
    End { node, port: fields.value(port).and_then(|text| builder.port(node, text)), address }
}

fn is_one_way(fields: &impl Fields, builder: &mut Builder) -> Option<bool> {
    let in_words = fields.value(DIRECTION).and_then(|text| match plain_key(text).as_str() {
        "oneway" | "unidirectional" | "uni" | "simplex" | "directed" => Some(true),
        "twoway" | "bidirectional" | "bidi" | "bi" | "duplex" | "both" | "undirected" => Some(false),
        _ => {
            builder.tally("link", "its `direction` is neither one-way nor two-way, and says nothing");
            None
        }
    });
    let [one_way, two_way] = [ONE_WAY, TWO_WAY].map(|column| builder.keep(fields.parse(column, yes_or_no)).flatten());
    one_way.or(two_way.map(|both| !both)).or(in_words)
}

/// An empty list of free labels, or `none`, leaves the link full. A blank says nothing.
fn lit(fields: &impl Fields, builder: &mut Builder) -> LabelSet {
    let [used, mut free] = [USED, AVAILABLE].map(|column| {
        let set = fields.parse(column, |text| labels(text, fields.unit(column), builder.band.as_ref()));
        if fields.value(column).is_some_and(|text| text.parse::<u32>().is_ok()) && fields.unit(column) != "nm" {
            builder.tally("link", "a lone number of used or free channels is a label, and no count");
        }
        builder.keep(set).flatten()
    });
    if fields.text(AVAILABLE).is_some_and(|text| text.eq_ignore_ascii_case("none") || plain_key(text).is_empty()) {
        free = Some(LabelSet::new());
    } else if fields.text(AVAILABLE).is_some() && fields.value(AVAILABLE).is_none() {
        builder.tally("link", "its free channels are not known, and all are taken for free");
    }
    let not_free = builder.band.as_ref().zip(free).map(|(band, free)| band.labels.difference(&free));
    used.unwrap_or_default().union(&not_free.unwrap_or_default())
}

fn metric(weight: f64) -> Result<f64, Fault> {
    let fault = || Fault::new("", format!("{weight} is no TE metric")).with_fix("give a number from 0 to 4294967295");
    (0.0..=u32::MAX.into()).contains(&weight).then_some(weight).ok_or_else(fault)
}

fn mask(text: &str) -> Result<u32, Fault> {
    let bits = text.strip_prefix("0x").map_or_else(|| text.parse(), |digits| u32::from_str_radix(digits, 16));
    bits.map_err(|_| {
        Fault::new("", format!("{} is no mask of 32 bits", quoted(text))).with_fix("write it like 5 or 0x5")
    })
}
