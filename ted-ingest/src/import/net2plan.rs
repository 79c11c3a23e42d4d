//! Net2Plan's designs (`.n2p`), of version 4 or later.

use std::collections::{HashMap, HashSet};

use rwa_core::{Fault, NodeId, Position, Srlg};

use super::builder::{Builder, Span};
use super::fields::{whole, yes_or_no};
use super::xml::Element;
use super::{ImportOptions, graph, json};
use crate::words::quoted;

const READ: &str = "version node layer link srg id node/name siteName srg/name isUp xCoord yCoord isDefaultLayer originNodeId \
    destinationNodeId lengthInKm propagationSpeedInKmPerSecond link/bidirectionalPairId srg/nodes srg/links \
    layerCouplingDemand upperLayerLinkId";
/// The speed that a TED assumes.
const KM_PER_SECOND: f64 = 200_000.0;

pub(super) fn is_net2plan(root: &Element) -> bool {
    root.is("network") && root.child("layer").or(root.child("physicalTopology")).is_some()
}

pub(super) fn read(root: &Element, options: &ImportOptions) -> Result<Builder, Fault> {
    let is_old = root.attribute("version").and_then(|it| it.parse::<u32>().ok()).is_some_and(|version| version < 4);
    let mut builder = Builder::new(options.band_or_default());
    let Some(layer) = fibre_layer(root, &mut builder).filter(|_| !is_old) else {
        let problem = "the design has no layer with links, or is in a format before version 4";
        return Err(Fault::new(root.place(), problem).with_fix("open it in Net2Plan, and save it again"));
    };
    let mut nodes = HashMap::new();
    for node in root.children("node") {
        let id = node.attribute("id").unwrap_or_default();
        let site = builder.add_site(node.attribute("name").filter(|name| !name.is_empty()).unwrap_or(id));
        if id.is_empty() || nodes.insert(id, site).is_some() {
            builder.refuse(node.place(), "the id is missing, or another node has it", "give each its own");
        }
        builder.sites[site.index()].hints.extend(node.attribute("siteName").map(String::from));
        let [x, y] = ["xCoord", "yCoord"].map(|key| builder.keep(value(node, key, graph::number)).flatten());
        builder.node(site).position = x.zip(y).map(|(longitude, latitude)| Position { longitude, latitude });
        builder.sites[site.index()].up = builder.keep(value(node, "isUp", yes_or_no)).flatten().unwrap_or(true);
    }
    let risks = risks(root, &mut builder);
    for link in layer.children("link") {
        let Some(mut span) = builder.keep(span(link, &nodes)) else { continue };
        let members = ["id", "originNodeId", "destinationNodeId"].map(|key| link.attribute(key).unwrap_or_default());
        let members = ["links", "nodes", "nodes"].into_iter().zip(members);
        span.attributes.srlgs = members.filter_map(|member| risks.get(&member)).flatten().copied().collect();
        span.attributes.srlgs.sort_unstable();
        span.attributes.srlgs.dedup();
        builder.spans.push(span);
    }
    for _ in layer.children("sourceRouting").chain([layer]).flat_map(|routing| routing.children("route")) {
        builder.ledger.leave_out("route", "whose spectrum therefore counts as free");
    }
    json::account(&root.to_json(), READ, &mut builder.ledger);
    Ok(builder)
}

/// The layer whose links no other layer carries: of several, the default one.
fn fibre_layer<'a>(root: &'a Element, builder: &mut Builder) -> Option<&'a Element> {
    let couplings = root.children("layerCouplingDemand");
    let carried: HashSet<_> = couplings.filter_map(|coupling| coupling.attribute("upperLayerLinkId")).collect();
    let is_carried = |link: &Element| link.attribute("id").is_some_and(|id| carried.contains(id));
    let layers = || root.children("layer").filter(|layer| layer.child("link").is_some());
    let chosen = layers().min_by_key(|layer| {
        let is_wdm = layer.attribute("name").is_some_and(|name| name.eq_ignore_ascii_case("wdm"));
        (layer.children("link").any(is_carried), !is_wdm, layer.attribute("isDefaultLayer") != Some("true"))
    })?;
    let others = layers().filter(|&layer| !std::ptr::eq(layer, chosen));
    builder.ledger.ignored("layers", others.map(|layer| quoted(layer.attribute("name").unwrap_or_default())));
    Some(chosen)
}

/// The groups of each of the `links` and `nodes`, by its id.
fn risks<'a>(root: &'a Element, builder: &mut Builder) -> HashMap<(&'static str, &'a str), Vec<Srlg>> {
    let mut risks = HashMap::<_, Vec<_>>::new();
    for group in root.children("srg") {
        let id = builder.keep(value(group, "id", |text| whole(graph::number(text)?))).flatten();
        let Some(srlg) = id.map(Srlg).filter(|_| group.attribute("isDynamic") != Some("true")) else {
            builder.ledger.leave_out("shared risk group", "as it has no id or only Net2Plan can work out its members");
            continue;
        };
        builder.name_srlg(srlg, group.attribute("name").unwrap_or_default());
        for kind in ["links", "nodes"] {
            let listed = group.attribute(kind).unwrap_or_default().split_whitespace();
            listed.for_each(|id| risks.entry((kind, id)).or_default().push(srlg));
        }
    }
    risks
}

fn span(link: &Element, nodes: &HashMap<&str, NodeId>) -> Result<Span, Fault> {
    let [from, to] = ["originNodeId", "destinationNodeId"].map(|key| {
        let id = link.attribute(key).unwrap_or_default();
        let fault = || Fault::new(format!("{}, {key}", link.place()), format!("no node has the id {}", quoted(id)));
        nodes.get(id).copied().ok_or_else(fault)
    });
    let mut span = Span::new(from?, to?, true);
    let ids = ["id", "bidirectionalPairId"].map(|key| link.attribute(key)?.parse::<u64>().ok());
    span.cable = ids[0].zip(ids[1]).map(|(own, opposite)| own.min(opposite).to_string());
    span.attributes.up = value(link, "isUp", yes_or_no)?.unwrap_or(true);
    span.attributes.length = value(link, "lengthInKm", |text| graph::length(graph::number(text)?))?;
    let speed = value(link, "propagationSpeedInKmPerSecond", graph::number)?;
    let speed = speed.filter(|&speed| speed > 0.0 && speed != KM_PER_SECOND);
    span.attributes.delay_us = span.attributes.length.zip(speed).map(|(km, speed)| (km.0 / speed * 1e6).round() as u32);
    Ok(span)
}

fn value<T>(element: &Element, key: &str, read: impl Fn(&str) -> Result<T, Fault>) -> Result<Option<T>, Fault> {
    let value = element.attribute(key).map(read).transpose();
    value.map_err(|fault| Fault { place: format!("{}, {key}", element.place()), ..fault })
}
