//! The JSON of FRR's `show ip ospf mpls-te database json`: a packet network, with an edge for each direction.

use std::collections::HashMap;
use std::str::FromStr;

use rwa_core::{Fault, Gbps, NodeId, Srlg};
use serde_json::Value;

use super::ImportOptions;
use super::builder::{Builder, End, Span};
use super::json::Lenient;
use crate::words::quoted;

pub(super) fn read(document: &Value, options: &ImportOptions) -> Builder {
    let mut builder = Builder::new(options.band.clone().flatten());
    let ted = document.at("ted");
    let mut nodes = HashMap::new();
    for (index, vertex) in ted.at("vertices").items().iter().enumerate() {
        let Some(id) = vertex.at("vertex-id").text() else { continue };
        let router_id = vertex.at("router-id");
        let node = builder.add_site(&vertex.at("name").text().or(router_id.text()).unwrap_or_else(|| id.clone()));
        if let Some(Some(address)) = builder.keep(address(router_id, || format!("ted.vertices[{index}].router-id"))) {
            builder.node(node).router_id = address;
        }
        nodes.insert(id, node);
    }
    for (index, edge) in ted.at("edges").items().iter().enumerate() {
        let ends = ["local-vertex-id", "remote-vertex-id"].map(|key| nodes.get(&edge.at(key).text()?).copied());
        let [Some(from), Some(to)] = ends else {
            builder.tally("edge", "left out, as the router at one end is unknown");
            continue;
        };
        let span = builder.keep(span(edge, index, from, to));
        builder.spans.extend(span);
    }
    builder.note("subnets and segment routing identifiers are left out");
    builder
}

fn span(edge: &Value, index: usize, from: NodeId, to: NodeId) -> Result<Span, Fault> {
    const BYTES_PER_GIGABIT: f64 = 125e6;
    let given = edge.at("edge-attributes");
    let place = |key: &'static str| move || format!("ted.edges[{index}].edge-attributes.{key}");
    let whole = |key| given.at(key).whole(place(key));
    let rate = |value: &Value, key| Ok(value.number(place(key))?.map(|bytes| Gbps(bytes / BYTES_PER_GIGABIT)));
    let end = |node, key| Ok::<_, Fault>(End { node, port: None, address: address(given.at(key), place(key))? });

    let mut span = Span::new(end(from, "local-address")?, end(to, "remote-address")?, true);
    let igp_metric = edge.at("metric").whole(|| format!("ted.edges[{index}].metric"))?;
    span.metric = whole("te-metric")?.or(igp_metric);
    span.attributes.igp_metric = igp_metric.filter(|&metric| Some(metric) != span.metric);
    span.attributes.admin_groups = whole("admin-group")?.unwrap_or_default();
    span.attributes.delay_us = whole("delay")?;
    span.attributes.reservable = rate(given.at("max-resv-link-bandwidth"), "max-resv-link-bandwidth")?;
    for entry in given.at("srlgs").items() {
        span.attributes.srlgs.extend(entry.at("srlg").whole(place("srlgs"))?.map(Srlg));
    }
    let levels = given.at("unreserved-bandwidth").items().iter().enumerate();
    let levels =
        levels.map(|(priority, level)| rate(level.at(&format!("class-type-{priority}")), "unreserved-bandwidth"));
    let levels: Option<Vec<Gbps>> = levels.collect::<Result<_, Fault>>()?;
    span.attributes.unreserved = levels.and_then(|levels| levels.try_into().ok());
    Ok(span)
}

fn address<T: FromStr>(value: &Value, place: impl Fn() -> String) -> Result<Option<T>, Fault> {
    let parse =
        |text: String| text.parse().map_err(|_| Fault::new(place(), format!("{} is not an address", quoted(&text))));
    value.text().map(parse).transpose()
}
