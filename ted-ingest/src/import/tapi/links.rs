//! Links, with their costs and risks.

use rwa_core::Srlg;
use serde_json::Value;

use super::is_up;
use super::points::Points;
use crate::import::builder::{Builder, Span};
use crate::import::controller::{Draft, Way};
use crate::import::json::Lenient;
use crate::naming::{enrol, tidy};
use crate::words::plain_key;

/// What TransportPCE writes for a cost, and at the start of a risk, that it does not know.
const PLACEHOLDERS: (f64, &str) = (12_345_678.0, "risk identifier");

pub(super) fn add(link: &Value, place: String, points: &Points, draft: &mut Draft) {
    let ends: Vec<_> = link.at("node-edge-point").values().iter().map(|end| points.find(end)).collect();
    let [Some(first), Some(second)] = ends[..] else {
        let reason = if ends.len() > 2 { "with more than two ends" } else { "as the file lacks the port at one end" };
        return draft.builder.ledger.leave_out("link", reason);
    };
    let (metric, srlgs) = (cost(link, &mut draft.builder), risks(link, &mut draft.builder));
    let up = is_up(link, draft) && first.up && second.up;
    let directions = if link.at("direction").is("UNIDIRECTIONAL") { 1 } else { 2 };
    for (tail, head) in [(first, second), (second, first)].into_iter().take(directions) {
        let mut span = Span::new(tail.end, head.end, true);
        (span.metric, span.place) = (metric, Some(place.clone()));
        span.attributes.up = up;
        span.attributes.srlgs.clone_from(&srlgs);
        span.attributes.length = tail.lengths[0].or(head.lengths[1]).or(tail.lengths[1]).or(head.lengths[0]);
        if tail.labels.is_empty() && !head.labels.is_empty() {
            draft
                .builder
                .tally("link direction", "has the spectrum of the port where it ends, as the other gives none");
        }
        let labels = if tail.labels.is_empty() { &head.labels } else { &tail.labels };
        draft.ways.push(Way { span, labels: labels.clone(), component_labels: Vec::new() });
    }
}

/// The first cost, and a count of hops only if there is no other.
fn cost(link: &Value, builder: &mut Builder) -> Option<f64> {
    let mut costs: Vec<_> = link.at("cost-characteristic").items().iter().collect();
    costs.sort_by_key(|cost| plain_key(&cost.at("cost-name").text().unwrap_or_default()).starts_with("hop"));
    costs.into_iter().find_map(|cost| {
        let value = cost.at("cost-value").number(String::new).ok().flatten();
        let value = value.filter(|&value| value != PLACEHOLDERS.0 && (0.0..=u32::MAX.into()).contains(&value));
        if value.is_none() {
            builder.ledger.leave_out("cost", "being a placeholder, or no number that a metric can be");
        }
        value
    })
}

fn risks(link: &Value, builder: &mut Builder) -> Vec<Srlg> {
    let lists = link.at("risk-characteristic").items().iter().map(|risk| risk.at("risk-identifier-list"));
    let mut srlgs = Vec::new();
    for name in lists.flat_map(Value::values).filter_map(Value::text) {
        let named = || enrol(&mut builder.srlg_names, &tidy(&name), Srlg).ok();
        let srlg = if name.starts_with(PLACEHOLDERS.1) { None } else { name.parse().ok().map(Srlg).or_else(named) };
        match srlg {
            Some(srlg) => srlgs.push(srlg),
            None => builder.ledger.leave_out("risk", "being a placeholder"),
        }
    }
    srlgs
}
