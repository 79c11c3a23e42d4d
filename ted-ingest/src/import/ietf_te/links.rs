//! Links, each of which is one direction, and bundles of them.

use std::collections::{HashMap, HashSet};

use gmpls::LabelSet;
use rwa_core::{Fault, Restriction, Side};
use serde_json::Value;

use super::nodes::{Nodes, Point};
use super::{attributes, is_up, labels, name, te};
use crate::import::ImportOptions;
use crate::import::builder::{Span, Strand};
use crate::import::controller::{Draft, Way};
use crate::import::json::{Lenient, within};

pub(super) fn read(networks: &[&Value], nodes: &Nodes, is_optical: bool, options: &ImportOptions, draft: &mut Draft) {
    let mut seen_from_the_head = Vec::new();
    for (at, network) in networks.iter().enumerate() {
        for (index, link) in network.at("link").items().iter().enumerate() {
            let descriptors = te(link, "te-link-attributes").at("interface-switching-capability").items();
            if is_optical && !descriptors.is_empty() && !descriptors.iter().any(attributes::is_optical) {
                draft.builder.ledger.leave_out("link direction", "of a layer that is not optical");
                continue;
            }
            let [from, to] = [("source", "source-node", "source-tp"), ("destination", "dest-node", "dest-tp")].map(
                |(end, node, point)| {
                    Some(nodes.point(nodes.node(at, link.at(end).at(node))?, link.at(end).at(point), draft))
                },
            );
            let facing = |other: Option<Point>| nodes.plugged.get(&other?.end).copied();
            let (Some(tail), Some(head)) = (from.or(facing(to)), to.or(facing(from))) else {
                draft.builder.ledger.leave_out("link direction", "as the file lacks the node at one end");
                continue;
            };
            let place = format!("network {}, link[{index}]", name(network));
            let way = way(link, [tail, head], is_optical, options, draft).map_err(within(&place));
            let Some(mut way) = draft.builder.keep(way) else { continue };
            way.span.place = Some(place);
            way.span.components = components(link, &way.span, nodes, draft);
            if from.is_some() { draft.ways.push(way) } else { seen_from_the_head.push(way) }
        }
    }
    // Where both domains list a link between them, that of its tail comes first, and so gives the attributes.
    draft.ways.extend(seen_from_the_head);
    fill_bundles(draft);
}

fn way(
    link: &Value,
    [tail, head]: [Point; 2],
    is_optical: bool,
    options: &ImportOptions,
    draft: &mut Draft,
) -> Result<Way, Fault> {
    let mut span = Span::new(tail.end, head.end, true);
    span.attributes.up = tail.up && head.up && is_up(link, "te-link-attributes", draft);
    let (given, ledger) = (te(link, "te-link-attributes"), &mut draft.builder.ledger);
    attributes::read(given, &mut span, is_optical, ledger)?;
    let restricted = labels::restricted(given, options, ledger)?;
    let labels = restricted.labels.into_iter().chain(labels::lit(given.at("oms-attributes"), ledger)?).collect();
    match (restricted.slots, tail.end.port) {
        (Some(slots), Some(port)) => {
            let mut restriction = Restriction::default();
            restriction.ports.set(port, true);
            (restriction.side, restriction.slots) = (Some(Side::Out), Some(slots));
            draft.limits.push((tail.end.node, restriction, Vec::new()));
        }
        (Some(_), None) => ledger.leave_out("slot limit", "of a link that names no port"),
        (None, _) => {}
    }
    Ok(Way { span, labels, component_labels: Vec::new() })
}

fn components(link: &Value, span: &Span, nodes: &Nodes, draft: &mut Draft) -> Vec<Strand> {
    let mut strands = Vec::new();
    for [container, list, from, to] in [
        ["bundled-links", "bundled-link", "src-tp-ref", "des-tp-ref"],
        ["component-links", "component-link", "src-interface-ref", "des-interface-ref"],
    ] {
        for entry in te(link, container).at(list).items() {
            let [from, to] =
                [(span.from, from), (span.to, to)].map(|(end, key)| nodes.point(end.node, entry.at(key), draft));
            let [tail, head] = [(from, to), (to, from)].map(|(own, other)| match own.end.port {
                Some(_) => Some(own),
                None => nodes.plugged.get(&other.end).copied().filter(|facing| facing.end.node == own.end.node),
            });
            match tail.zip(head) {
                Some((tail, head)) => {
                    strands.push(Strand {
                        from: tail.end,
                        to: head.end,
                        up: tail.up && head.up,
                        used: LabelSet::new(),
                    });
                }
                None => draft.builder.ledger.leave_out("component", "which lacks a port at one end"),
            }
        }
    }
    strands
}

/// A component that the file also lists as a link gives the bundle its state, and is no link of its own.
fn fill_bundles(draft: &mut Draft) {
    let bundled = draft.ways.iter().flat_map(|way| &way.span.components);
    let bundled: HashSet<_> = bundled.map(|strand| (strand.from, strand.to)).collect();
    let is_member = |span: &Span| span.components.is_empty() && bundled.contains(&(span.from, span.to));
    let mut members = HashMap::<_, Vec<Way>>::new();
    for way in draft.ways.extract_if(.., |way| is_member(&way.span)) {
        members.entry((way.span.from, way.span.to)).or_default().push(way);
    }
    for Way { span, labels, component_labels } in draft.ways.iter_mut().filter(|way| !way.span.components.is_empty()) {
        for strand in &mut span.components {
            let own = members.get(&(strand.from, strand.to)).map_or(&[][..], Vec::as_slice);
            strand.up &= own.iter().all(|way| way.span.attributes.up);
            span.attributes.srlgs.extend(own.iter().flat_map(|way| &way.span.attributes.srlgs));
            component_labels.push(own.iter().flat_map(|way| way.labels.clone()).collect());
        }
        span.attributes.srlgs.sort_unstable();
        span.attributes.srlgs.dedup();
        // A label that is free on a bundle may be so on any one of its fibres.
        if labels.iter().any(|it| it.free.is_some()) && component_labels.iter().all(Vec::is_empty) {
            (span.components, *component_labels) = Default::default();
            draft.builder.tally("bundle direction", "taken as one fibre, as only the whole has labels");
        }
    }
}
