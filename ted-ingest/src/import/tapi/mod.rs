//! The topologies of a context of the Transport API (TAPI), versions 2.0 to 2.5.

mod links;
mod points;
mod rules;
mod spectrum;

use std::collections::HashSet;

use gmpls::{Grid, Spacing};
use points::Points;
use serde_json::Value;

use super::ImportOptions;
use super::builder::Builder;
use super::controller::{Draft, repeated_views};
use super::json::{self, Lenient};
use crate::words::quoted;

const READ: &str = "data context topology-context topology uuid name value-name name/value node link \
    layer-protocol-name administrative-state operational-state owned-node-edge-point node-edge-point topology-uuid \
    node-uuid node-edge-point-uuid link/direction link/cost-characteristic cost-name cost-value \
    link/risk-characteristic risk-identifier-list node-rule-group inter-rule-group associated-node-rule-group \
    composed-rule-group node-rule-group-uuid rule forwarding-rule media-channel-node-edge-point-spec mc-pool \
    photonic-media-node-edge-point-spec spectrum-capability-pac supportable-spectrum available-spectrum \
    occupied-spectrum lower-frequency upper-frequency frequency-constraint grid-type adjustment-granularity cep-list \
    connection-end-point client-node-edge-point ots-media-connection-end-point-spec ots-impairments ingress-direction \
    impairment-route-entry ots-fiber-span-impairments length";

pub(super) fn read(document: &Value, options: &ImportOptions) -> Builder {
    let mut draft = Draft::new();
    let holder = json::unwrapped(document, &["data", "context", "topology-context"]);
    let all = if holder.has("topology") { holder.at("topology").items() } else { holder.items() };
    let uuids =
        |it: &Value| -> HashSet<_> { it.at("node").items().iter().map(|node| node.at("uuid").text()).collect() };
    let are_repeats = repeated_views(&all.iter().map(uuids).collect::<Vec<_>>());
    let marked = |wanted| all.iter().zip(&are_repeats).filter(move |it| *it.1 == wanted).map(|it| it.0);
    let topologies: Vec<_> = marked(false).collect();
    let each = |key: &'static str| topologies.iter().flat_map(move |topology| topology.at(key).items());
    let is_optical = each(if each("link").next().is_some() { "link" } else { "node" }).any(may_be_photonic);
    let is_kept = |entry: &Value| !is_optical || may_be_photonic(entry);

    let mut points = Points::default();
    for topology in &topologies {
        for (index, entry) in topology.at("node").items().iter().enumerate() {
            let owned = entry.at("owned-node-edge-point").items();
            if !is_kept(entry) && !owned.iter().any(is_kept) {
                draft.builder.ledger.leave_out("node", "of a layer that is not photonic");
                continue;
            }
            let name = names(entry).into_iter().next().unwrap_or_else(|| format!("node[{index}]"));
            let position = ["longitude", "latitude"].map(|key| value_named(entry, |name| name == key));
            let up = is_up(entry, &mut draft);
            let node = draft.add_node(&name, value_named(entry, |name| name == "nodeid"), position, up);
            let ports = points.add(topology, entry, owned.iter().filter(|point| is_kept(point)), node, &mut draft);
            rules::add_matrix(entry, node, &ports, &mut draft);
        }
    }
    for topology in &topologies {
        for (index, link) in topology.at("link").items().iter().enumerate() {
            if is_kept(link) {
                links::add(link, format!("topology {}, link[{index}]", name(topology)), &points, &mut draft);
            } else {
                draft.builder.ledger.leave_out("link", "of a layer that is not photonic");
            }
        }
    }
    points.limit_add_drop_ports(&mut draft);

    let ledger = &mut draft.builder.ledger;
    ledger.used("topologies", topologies.iter().copied().map(name));
    ledger.ignored("topologies with no node of their own:", marked(true).map(name));
    json::account(document, READ, ledger);
    draft.finish(is_optical.then_some(Grid::Dwdm(Spacing::Ghz50)), options)
}

fn name(topology: &Value) -> String {
    quoted(&names(topology).into_iter().next().unwrap_or_default())
}

/// All that an object is called, the best name first and its uuid last.
fn names(entry: &Value) -> Vec<String> {
    let mut pairs: Vec<_> = entry.at("name").items().iter().collect();
    pairs.sort_by_key(|pair| match value_name(pair).replace(['_', ' '], "-").as_str() {
        "name" => 0,
        "local-name" => 1,
        other if other.ends_with("node-name") => 2,
        _ => 3,
    });
    pairs.into_iter().map(|pair| pair.at("value")).chain([entry.at("uuid")]).filter_map(Value::text).collect()
}

fn value_name(pair: &Value) -> String {
    pair.at("value-name").text().unwrap_or_default().to_lowercase()
}

fn value_named(entry: &Value, is_wanted: impl Fn(&str) -> bool) -> &Value {
    entry.at("name").items().iter().find(|pair| is_wanted(&value_name(pair))).map_or(&Value::Null, |it| it.at("value"))
}

/// Whether an object is of the photonic layer, which 2.0 had under several names, or names no layer.
fn may_be_photonic(entry: &Value) -> bool {
    let layers = entry.at("layer-protocol-name").values();
    let is_photonic = |layer: &Value| ["PHOTONIC_MEDIA", "OTSiA", "OTSi", "OCH"].iter().any(|name| layer.is(name));
    layers.is_empty() || layers.iter().any(is_photonic)
}

fn is_up(entry: &Value, draft: &mut Draft) -> bool {
    draft.is_up(entry.at("operational-state"), [&["ENABLED", "UNKNOWN"], &["DISABLED"]])
        && draft.is_up(entry.at("administrative-state"), [&["UNLOCKED", "UNKNOWN"], &["LOCKED"]])
}

/// The uuid that a reference gives for a `kind` of object. In 2.0 a reference is a path, or the last uuid alone.
fn referred(reference: &Value, kind: &str) -> Option<String> {
    let Some(path) = reference.text() else {
        return ["uuid", "id"].iter().find_map(|suffix| reference.at(&format!("{kind}-{suffix}")).text());
    };
    let mut steps = path.split(['/', '=']);
    match steps.find(|step| json::local(step).trim_start_matches("owned-") == kind) {
        Some(_) => steps.next().map(str::to_owned),
        None => (!path.contains('/') && !["topology", "node"].contains(&kind)).then(|| path.clone()),
    }
}
