//! A node's rule groups, as its matrix.

use std::collections::{HashMap, HashSet};

use rwa_core::{MatrixId, NodeId, Port};
use serde_json::Value;

use super::referred;
use crate::import::controller::{Draft, Rule, matrix};
use crate::import::json::{self, Lenient};

/// Once a rule allows something, only what is allowed is possible. Otherwise, all that is not forbidden is.
pub(super) fn add_matrix(entry: &Value, node: NodeId, ports: &HashMap<String, Port>, draft: &mut Draft) {
    let groups = entry.at("node-rule-group").items();
    let by_uuid: HashMap<_, _> = groups.iter().filter_map(|group| Some((group.at("uuid").text()?, group))).collect();
    let mut rules = Vec::new();
    for group in groups {
        let own = members(group, &by_uuid, ports);
        rules.extend(verdict(group, draft).map(|allows| Rule { inputs: own.clone(), outputs: own, allows }));
    }
    // Up to 2.1 these stand in a group, and later in the node.
    for (holder, between) in groups
        .iter()
        .chain([entry])
        .flat_map(|holder| holder.at("inter-rule-group").items().iter().map(move |between| (holder, between)))
    {
        let Some(allows) = verdict(between, draft) else { continue };
        let references = between.at("associated-node-rule-group").values().iter();
        let mut sides: Vec<_> =
            references.filter_map(|it| by_uuid.get(&referred(it, "node-rule-group")?).copied()).collect();
        if sides.len() == 1 && !std::ptr::eq(holder, entry) {
            sides.push(holder);
        }
        let sides: Vec<_> = sides.into_iter().map(|group| members(group, &by_uuid, ports)).collect();
        for (index, inputs) in sides.iter().enumerate() {
            let outputs = sides[..index].iter().chain(&sides[index + 1..]).flatten().copied().collect();
            rules.push(Rule { inputs: inputs.clone(), outputs, allows });
        }
    }
    rules.retain(|rule| !rule.inputs.is_empty() && !rule.outputs.is_empty());
    if rules.is_empty() {
        return;
    }
    if !rules.iter().any(|rule| rule.allows) {
        let all: Vec<_> = ports.values().copied().collect();
        rules.push(Rule { inputs: all.clone(), outputs: all, allows: true });
    }
    draft.builder.node(node).matrices.push(matrix(MatrixId(1), &rules));
}

/// The ports of a group, and of the groups that it is made of.
fn members(group: &Value, by_uuid: &HashMap<String, &Value>, ports: &HashMap<String, Port>) -> Vec<Port> {
    let (mut open, mut seen, mut members) = (vec![group], HashSet::new(), Vec::new());
    while let Some(group) = open.pop() {
        let points = group.at("node-edge-point").values().iter();
        members.extend(points.filter_map(|point| ports.get(&referred(point, "node-edge-point")?)));
        let parts = ["composed-rule-group", "node-rule-group"].into_iter().flat_map(|key| group.at(key).values());
        let parts = parts.filter_map(|part| referred(part, "node-rule-group")).filter(|uuid| seen.insert(uuid.clone()));
        open.extend(parts.filter_map(|uuid| by_uuid.get(&uuid).copied()));
    }
    members
}

/// Whether a group's rules allow forwarding, if they speak of it.
fn verdict(group: &Value, draft: &mut Draft) -> Option<bool> {
    let words = group.at("rule").items().iter().filter_map(|rule| rule.at("forwarding-rule").text());
    let verdicts =
        words.filter_map(|word| match json::local(&word).to_uppercase().trim_start_matches("FORWARDING_RULE_") {
            "MAY_FORWARD_ACROSS_GROUP" | "MUST_FORWARD_ACROSS_GROUP" => Some(true),
            "CANNOT_FORWARD_ACROSS_GROUP" => Some(false),
            "NO_STATEMENT_ON_FORWARDING" => None,
            _ => {
                draft.builder.ledger.leave_out("forwarding rule", "of contention, or of an unknown kind");
                None
            }
        });
    verdicts.min()
}
