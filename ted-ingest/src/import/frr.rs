//! The JSON of FRR's `show ip ospf mpls-te database json` or `show isis mpls-te database json`: a packet network, with
//! an edge for each direction.

use std::collections::{BTreeSet, HashMap};
use std::net::IpAddr;
use std::str::FromStr;

use rwa_core::{Fault, Gbps, NodeId, Port, Sid, Srlg};
use serde_json::Value;

use super::builder::{Builder, End, Span};
use super::json::{self, Lenient};
use super::{ImportOptions, fields};
use crate::bandwidth::set_bandwidths;

const READ: &str = "ted vertices edges subnets vertex-id vertices/name router-id router-id-v6 segment-routing \
    srgb-lower srgb-size status origin local-vertex-id remote-vertex-id edges/metric edge-attributes te-metric \
    admin-group local-address remote-address local-address-v6 remote-address-v6 local-identifier remote-identifier \
    max-link-bandwidth max-resv-link-bandwidth unreserved-bandwidth class-type-0 class-type-1 class-type-2 \
    class-type-3 class-type-4 class-type-5 class-type-6 class-type-7 delay srlgs srlg adj-sid segment-routing/flags \
    subnet-id pref-sid algo";

pub(super) fn read(document: &Value, options: &ImportOptions) -> Builder {
    let mut builder = Builder::new(options.band.clone().flatten());
    let ted = document.at("ted");
    let mut nodes = HashMap::new();
    for (index, vertex) in ted.at("vertices").items().iter().enumerate() {
        let Some(id) = vertex.at("vertex-id").text() else {
            builder.refuse(
                format!("ted.vertices[{index}]"),
                "the vertex has no vertex-id",
                "check that the file is whole",
            );
            continue;
        };
        let router_id = vertex.at("router-id");
        let node = builder.add_site(&vertex.at("name").text().or(router_id.text()).unwrap_or_else(|| id.clone()));
        let place = |key: &'static str| move || format!("ted.vertices[{index}].{key}");
        if let Some(Some(address)) = builder.keep(address(router_id, place("router-id"))) {
            builder.node(node).router_id = address;
        }
        builder.node(node).router_id_v6 =
            builder.keep(address(vertex.at("router-id-v6"), place("router-id-v6"))).flatten();
        builder.sites[node.index()].up = !vertex.at("status").is("Delete");
        nodes.insert(id, node);
    }
    for (index, edge) in ted.at("edges").items().iter().enumerate() {
        let ends = ["local-vertex-id", "remote-vertex-id"].map(|key| nodes.get(&edge.at(key).text()?).copied());
        let [Some(from), Some(to)] = ends else {
            builder.ledger.leave_out("edge", "as the router at one end is unknown");
            continue;
        };
        let span = builder.keep(span(edge, index, from, to));
        builder.spans.extend(span);
        if edge.at("edge-attributes").at("srlgs").is_array() {
            builder.tally("edge", "its list of SRLGs is whole, although FRR's JSON may omit the first of them");
        }
    }
    merge_families(&mut builder);
    let added = add_node_segments(ted, &nodes, &mut builder);
    builder.keep(added);
    json::account(document, READ, &mut builder.ledger);
    builder
}

fn span(edge: &Value, index: usize, from: NodeId, to: NodeId) -> Result<Span, Fault> {
    const BYTES_PER_GIGABIT: f64 = 125e6;
    let given = edge.at("edge-attributes");
    let place = |key: &'static str| move || format!("ted.edges[{index}].edge-attributes.{key}");
    let whole = |key| given.at(key).whole(place(key));
    let rate = |value: &Value, key| Ok(value.number(place(key))?.map(|bytes| Gbps(bytes / BYTES_PER_GIGABIT)));
    let end = |node, [v4, v6, id]: [&'static str; 3]| {
        let address = address(given.at(v4), place(v4))?.or(address(given.at(v6), place(v6))?);
        Ok::<_, Fault>(End { node, port: whole(id)?.filter(|&id| id != 0).map(Port), address })
    };

    let from = end(from, ["local-address", "local-address-v6", "local-identifier"])?;
    let to = end(to, ["remote-address", "remote-address-v6", "remote-identifier"])?;
    let mut span = Span::new(from, to, true);
    span.place = Some(format!("ted.edges[{index}]"));
    let igp_metric = edge.at("metric").whole(|| format!("ted.edges[{index}].metric"))?;
    let te_metric = whole("te-metric")?.or(igp_metric);
    span.metric = te_metric.map(f64::from);
    span.max_lsp = rate(given.at("max-link-bandwidth"), "max-link-bandwidth")?;
    let way = &mut span.attributes;
    way.up = !edge.at("status").is("Delete");
    way.igp_metric = igp_metric.filter(|&metric| Some(metric) != te_metric);
    way.admin_groups = whole("admin-group")?.unwrap_or_default();
    way.delay_us = whole("delay")?;
    for entry in given.at("srlgs").items() {
        way.srlgs.extend(entry.at("srlg").whole(place("srlgs"))?.map(Srlg));
    }
    let levels = given.at("unreserved-bandwidth").items().iter().enumerate();
    let levels =
        levels.map(|(priority, level)| rate(level.at(&format!("class-type-{priority}")), "unreserved-bandwidth"));
    let levels: Option<Vec<Gbps>> = levels.collect::<Result<_, Fault>>()?;
    let reservable = rate(given.at("max-resv-link-bandwidth"), "max-resv-link-bandwidth")?;
    set_bandwidths(way, span.max_lsp, reservable, levels.and_then(|levels| levels.try_into().ok()));

    // The flag that marks a label rather than an index (RFC 8665, 6.1; RFC 8667, 2.2.1). The primary comes first.
    let is_label = if edge.at("origin").is("OSPFv2") { 0x40 } else { 0x20 };
    if let Some(segment) = edge.at("segment-routing").items().iter().find(|segment| has_flag(segment, is_label)) {
        way.sid = segment.at("adj-sid").whole(|| format!("ted.edges[{index}].segment-routing"))?.map(Sid);
    }
    Ok(span)
}

/// IS-IS lists an interface once for IPv4 and once for IPv6. An IPv6 edge is taken for the twin of an IPv4 edge
/// between the same routers, unless their TE attributes differ.
fn merge_families(builder: &mut Builder) {
    let is_v6 = |span: &Span| span.from.address.is_some_and(|address| address.is_ipv6());
    let (v6, v4): (Vec<_>, Vec<_>) = std::mem::take(&mut builder.spans).into_iter().partition(is_v6);
    let mut single = HashMap::<_, Vec<&Span>>::new();
    v4.iter().for_each(|span| single.entry((span.from.node, span.to.node)).or_default().push(span));
    let (mut is_twin, mut own) = (HashMap::new(), Vec::new());
    for span in v6 {
        let candidates = single.entry((span.from.node, span.to.node)).or_default();
        let twin = candidates.iter().position(|other| could_be_one(&span, other));
        // The two directions of a link stand or fall together.
        let verdict = is_twin.get(&(span.to, span.from)).copied().unwrap_or(twin.is_some());
        is_twin.insert((span.from, span.to), verdict);
        if verdict {
            twin.map(|twin| candidates.remove(twin));
            builder.tally("IPv6 edge", "the same interface as an IPv4 edge between its routers");
        } else {
            own.push(span);
        }
    }
    builder.spans = v4.into_iter().chain(own).collect();
}

fn could_be_one(one: &Span, other: &Span) -> bool {
    fn agree<T: PartialEq>(one: Option<T>, other: Option<T>) -> bool {
        one.zip(other).is_none_or(|(one, other)| one == other)
    }
    let groups = |span: &Span| Some(span.attributes.admin_groups).filter(|&groups| groups != 0);
    // Each topology has its own IGP metric, which a TE metric that was not set repeats.
    let are_set = one.attributes.igp_metric.or(other.attributes.igp_metric).is_some();
    agree(one.from.port, other.from.port)
        && agree(one.max_lsp, other.max_lsp)
        && agree(one.attributes.delay_us, other.attributes.delay_us)
        && agree(groups(one), groups(other))
        && (one.metric == other.metric || !are_set)
}

/// A node's segment is that of its router id, or else of another host prefix that is flagged as the node's.
fn add_node_segments(ted: &Value, nodes: &HashMap<String, NodeId>, builder: &mut Builder) -> Result<(), Fault> {
    const NODE: u8 = 0x40;
    const LABEL: u8 = 0x08;
    let mut blocks = BTreeSet::new();
    for vertex in ted.at("vertices").items() {
        let whole = |key| vertex.at("segment-routing").at(key).whole(|| format!("ted.vertices, {key}"));
        let size = whole("srgb-size")?.unwrap_or(u32::MAX);
        blocks.extend(whole("srgb-lower")?.map(|lower| (lower, size)));
    }
    // An index is another label at each router whose block starts elsewhere (RFC 8660, 2.4).
    let block = blocks.first().filter(|first| blocks.iter().all(|block| block.0 == first.0));
    for (index, subnet) in ted.at("subnets").items().iter().enumerate() {
        let segment = subnet.at("segment-routing");
        let whole = |key| segment.at(key).whole(|| format!("ted.subnets[{index}].segment-routing.{key}"));
        let (Some(sid), Some(&id)) = (whole("pref-sid")?, subnet.at("vertex-id").text().and_then(|id| nodes.get(&id)))
        else {
            continue;
        };
        let host = subnet.at("subnet-id").text().and_then(|prefix| prefix.strip_suffix("/32")?.parse::<IpAddr>().ok());
        let node = builder.node(id);
        let is_own = host == Some(node.router_id.into())
            || (host.is_some() && node.sid.is_none() && !subnet.at("origin").is("OSPFv2") && has_flag(segment, NODE));
        let label = block.filter(|block| sid < block.1).and_then(|block| block.0.checked_add(sid));
        match if has_flag(segment, LABEL) { Some(sid) } else { label } {
            _ if !is_own || whole("algo")?.is_some_and(|algorithm| algorithm != 0) => {
                builder
                    .ledger
                    .leave_out("prefix segment", "as it is not a router's own for IPv4 and the shortest path");
            }
            Some(label) => node.sid = Some(Sid(label)),
            None => builder.ledger.leave_out("prefix segment", "as the routers have no one label for its index"),
        }
    }
    Ok(())
}

fn has_flag(segment: &Value, flag: u8) -> bool {
    let flags = segment.at("flags").text().and_then(|text| u8::from_str_radix(text.trim_start_matches("0x"), 16).ok());
    flags.is_some_and(|flags| flags & flag != 0)
}

fn address<T: FromStr>(value: &Value, place: impl Fn() -> String) -> Result<Option<T>, Fault> {
    value.text().map(|text| fields::address(&text, "IP")).transpose().map_err(|fault| Fault { place: place(), ..fault })
}
