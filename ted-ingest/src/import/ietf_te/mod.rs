//! IETF TE topologies (RFC 8345 and 8795), with WSON (RFC 9094), the flexi grid and the impairment model.

mod attributes;
mod labels;
mod links;
mod nodes;

use std::collections::HashSet;

use gmpls::{Grid, Spacing};
use serde_json::Value;

use super::ImportOptions;
use super::builder::Builder;
use super::controller::{Draft, repeated_views};
use super::json::{self, Lenient};
use crate::words::quoted;

const READ: &str = "rpc-reply data config state networks network network-id network-types te-topology wson-topology \
    flexi-grid-topology optical-impairment-topology wdm-topology node node-id te te-node-id te-node-attributes \
    te-node-attributes/name te/geolocation state/geolocation longitude latitude admin-status oper-status \
    termination-point tp-id te-tp-id inter-domain-plug-id connectivity-matrices connectivity-matrix is-allowed from to \
    tp-ref link link-id source source-node source-tp destination dest-node dest-tp te-link-attributes \
    te-default-metric te-igp-metric te-delay-metric te-srlgs te-srlgs/value administrative-group link-protection-type \
    max-link-bandwidth max-resv-link-bandwidth unreserved-bandwidth max-lsp-bandwidth te-bandwidth \
    te-bandwidth/generic priority te-link-attributes/interface-switching-capability switching-capability encoding \
    bundled-links bundled-link src-tp-ref des-tp-ref component-links component-link src-interface-ref \
    des-interface-ref label-restrictions label-restriction restriction label-start label-end label-step \
    label-step/generic range-bitmap te-label direction wdm-label wdm-label-step wdm-label-range flexi-grid-cfg dwdm-n \
    cwdm-n flexi-n flexi-m flexi-n-step flexi-grid min-slot-width-factor wson-dwdm-channel-spacing oms-attributes \
    media-channel-groups media-channel-group media-channel media-channels oms-elements oms-element fiber length";

/// Whether a document of RFC 8345 is a TE topology. OpenROADM has the same root, and its nodes have a `node-type`.
pub(super) fn is_te_topology(document: &Value) -> bool {
    let networks = json::networks(document);
    let parts = || networks.iter().flat_map(|network| ["node", "link"].map(|key| network.at(key).items())).flatten();
    let has_type = networks.iter().any(|network| network.at("network-types").has("te-topology"));
    !parts().any(|part| part.at("node-type").is("DEGREE"))
        && (has_type || parts().any(|part| part.has("te") || part.has("te-node-id")))
}

pub(super) fn read(document: &Value, options: &ImportOptions) -> Builder {
    let mut draft = Draft::new();
    let all = json::networks(document);
    let usual = all.iter().find_map(usual_grid);
    let (layers, others): (Vec<_>, Vec<_>) = all.iter().partition(|it| usual_grid(it).is_some() == usual.is_some());
    let are_repeats = repeated_views(&layers.iter().enumerate().map(identities).collect::<Vec<_>>());
    let marked = |wanted| layers.iter().zip(&are_repeats).filter(move |it| *it.1 == wanted).map(|it| *it.0);
    let networks: Vec<_> = marked(false).collect();

    let nodes = nodes::read(&networks, options, &mut draft);
    links::read(&networks, &nodes, usual.is_some(), options, &mut draft);

    let ledger = &mut draft.builder.ledger;
    ledger.used("networks", networks.iter().copied().map(name));
    ledger.ignored("networks that are not optical:", others.into_iter().map(name));
    ledger.ignored("networks whose nodes are all in another:", marked(true).map(name));
    json::account(document, READ, ledger);
    draft.finish(usual, options)
}

fn name(network: &Value) -> String {
    quoted(&network.at("network-id").text().unwrap_or_default())
}

/// What tells each node from those of other networks. One without a router id is like no other.
fn identities((index, network): (usize, &&Value)) -> HashSet<(Option<String>, Result<String, usize>)> {
    let router_id = |node| te(node, "te-node-id").text().filter(|id| id != "0.0.0.0").ok_or(index);
    network.at("node").items().iter().map(|node| (node.at("node-id").text(), router_id(node))).collect()
}

/// The grid that a network has unless its labels say otherwise, or `None` if it is not optical.
fn usual_grid(network: &Value) -> Option<Grid> {
    let (types, links) = (network.at("network-types").at("te-topology"), network.at("link"));
    let descriptors = |link| te(link, "te-link-attributes").at("interface-switching-capability").items();
    if ["flexi-grid-topology", "optical-impairment-topology"].iter().any(|name| types.has(name)) {
        return Some(Grid::Flexi);
    }
    let is_optical = types.has("wson-topology")
        || types.has("wdm-topology")
        || links.items().iter().flat_map(descriptors).any(attributes::is_optical)
        || ["oms-attributes", "dwdm-n", "cwdm-n", "flexi-n"].into_iter().any(|key| json::holds(links, key));
    is_optical.then_some(Grid::Dwdm(Spacing::Ghz50))
}

/// A member of an entry's `te` container. Drafts of RFC 8795 had it a level lower, and some systems a level higher.
fn te<'a>(entry: &'a Value, key: &str) -> &'a Value {
    let te = entry.at("te");
    let holders = [te, te.at("state"), te.at("config"), entry];
    holders.into_iter().map(|holder| holder.at(key)).find(|value| !value.is_null()).unwrap_or(&Value::Null)
}

/// Whether a node, link or port may take new paths. `attributes` names the container of its `admin-status`.
fn is_up(entry: &Value, attributes: &str, draft: &mut Draft) -> bool {
    let states = [te(entry, "oper-status"), te(entry, "admin-status"), te(entry, attributes).at("admin-status")];
    states.iter().all(|state| {
        draft.is_up(state, [&["up", "unknown"], &["down", "testing", "preparing-maintenance", "maintenance"]])
    })
}
