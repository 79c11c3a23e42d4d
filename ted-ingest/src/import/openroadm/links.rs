//! The links between ROADMs, and those inside one.

use std::collections::{BTreeSet, HashMap, HashSet};

use rwa_core::{Fault, Kilometres, Srlg};
use serde_json::Value;

use super::in_service;
use super::parts::Part;
use super::spectrum::Slices;
use crate::import::builder::{Builder, End, Span, rounded};
use crate::import::graph;
use crate::import::json::{Lenient, named};

/// The links inside ROADMs: from which part, to which, and whether in service.
pub(super) type Crossings = BTreeSet<(usize, usize, bool)>;

/// Adds the links between ROADMs, and returns the others.
pub(super) fn read(network: &Value, parts: &[Part<'_>], builder: &mut Builder) -> Crossings {
    let known: HashSet<_> = network.at("node").items().iter().filter_map(|node| node.at("node-id").text()).collect();
    let groups = groups(network, builder);
    let mut crossings = BTreeSet::new();
    for (index, link) in network.at("link").items().iter().enumerate() {
        let (source, destination) = (link.at("source"), link.at("destination"));
        let ends = [source.at("source-node"), destination.at("dest-node")].map(|id| id.text().unwrap_or_default());
        if !ends.iter().all(|id| known.contains(id)) {
            builder.ledger.leave_out("link", "as the file lacks the node at one end");
        }
        let [Ok(from), Ok(to)] = ends.map(|id| parts.binary_search_by(|part| part.id.cmp(&id))) else { continue };
        let (tail, head) = (&parts[from], &parts[to]);
        let points = [tail.point(source.at("source-tp")), head.point(destination.at("dest-tp"))];
        let amplifiers = named(link.at("OMS-attributes"), "ila");
        let up = [link, tail.entry, head.entry].into_iter().chain(points).chain(amplifiers).all(in_service);
        if tail.roadm == head.roadm {
            crossings.insert((from, to, up));
        } else if !tail.is_degree || !head.is_degree {
            builder.ledger.leave_out("link", "joining two ROADMs other than by their degrees");
        } else {
            let span = span(link, index, [tail, head], &groups, builder);
            let Some(mut span) = builder.keep(span) else { continue };
            span.attributes.up = up;
            // A point that both sends and receives keeps one record, under the first key.
            let lines = [
                points[0].at("tx-ttp-attributes"),
                points[1].at("rx-ttp-attributes"),
                points[1].at("tx-ttp-attributes"),
            ];
            let on_the_line = builder.keep(Slices::read(lines, &format!("link[{index}]"))).flatten();
            if let Some(band) = &builder.band {
                let free =
                    [&tail.slices, &head.slices, &on_the_line].into_iter().filter_map(|it| it.as_ref()?.free_in(band));
                span.used =
                    band.labels.difference(&free.fold(band.labels.clone(), |all, free| all.intersection(&free)));
            }
            builder.spans.push(span);
        }
    }
    builder.spans.sort_by_key(|span| (span.from.node, span.from.port));
    crossings
}

/// Takes the names in the network's `SRLG-list`, and returns its entries.
fn groups<'a>(network: &'a Value, builder: &mut Builder) -> HashMap<Srlg, &'a Value> {
    let entries = network.at("SRLG-list").items().iter().filter_map(|entry| {
        let srlg = Srlg(builder.keep(entry.at("SRLG-Id").whole(|| "SRLG-list, SRLG-Id".to_owned()))??);
        builder.name_srlg(srlg, &entry.at("SRLG-name").text().unwrap_or_default());
        Some((srlg, entry))
    });
    entries.collect()
}

fn span(
    link: &Value,
    index: usize,
    [tail, head]: [&Part<'_>; 2],
    groups: &HashMap<Srlg, &Value>,
    builder: &mut Builder,
) -> Result<Span, Fault> {
    let place = |key: &'static str| move || format!("link[{index}], {key}");
    let checked = |km: f64, key| graph::length(km).map_err(|fault| Fault::new(place(key)(), fault.problem));
    let end =
        |part: &Part<'_>| End { node: part.roadm, port: part.ports.first().map(|&(port, _)| port), address: None };
    let mut span = Span::new(end(tail), end(head), true);
    span.place = Some(format!("link[{index}]"));
    // Early versions keep the metric among the attributes of the section.
    let metric =
        [link, link.at("OMS-attributes")].map(|holder| holder.at("TE-metric")).into_iter().find(|it| !it.is_null());
    span.metric = metric.unwrap_or(&Value::Null).whole(place("TE-metric"))?.map(f64::from);
    // Controllers write zero for a length or a latency that they do not know.
    span.attributes.delay_us = link.at("link-latency").whole(place("link-latency"))?.filter(|&us| us > 0);
    span.attributes.admin_groups = link.at("administrative-group").whole(place("administrative-group"))?.unwrap_or(0);
    let stated = link.at("link-length").number(place("link-length"))?.filter(|&km| km != 0.0);
    let mut length = stated.map(|km| checked(km, "link-length")).transpose()?;

    let mut srlgs = BTreeSet::new();
    let own = link.at("link-concatenation").items().iter().collect();
    for sections in [named(link.at("OMS-attributes"), "link-concatenation"), own] {
        let mut lengths: Vec<Kilometres> = Vec::new();
        for section in &sections {
            let srlg = section.at("SRLG-Id").whole(place("SRLG-Id"))?.map(Srlg);
            srlgs.extend(srlg);
            let listed = srlg.and_then(|srlg| groups.get(&srlg)).map_or(&Value::Null, |group| group.at("SRLG-length"));
            let metres =
                section.at("SRLG-length").number(place("SRLG-length"))?.or(listed.number(place("SRLG-length"))?);
            lengths.extend(metres.map(|metres| checked(metres / 1000.0, "SRLG-length")).transpose()?);
        }
        if length.is_none() && !lengths.is_empty() {
            length = Some(rounded(lengths.iter().map(|km| km.0).sum()));
            if lengths.len() < sections.len() {
                builder.tally("link", "as long as those of its sections that have a length");
            }
        }
    }
    span.attributes.length = length;
    span.attributes.srlgs = srlgs.into_iter().collect();
    Ok(span)
}
