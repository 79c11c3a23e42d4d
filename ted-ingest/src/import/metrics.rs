//! Whole TE metrics from weights and lengths.

use super::builder::Span;
use crate::account::Ledger;
use crate::words::counted;

/// Where links are typically shorter than this, whole kilometres cannot tell routes apart.
const SHORT_KM: f64 = 10.0;
/// Scaling keeps metrics within the 24 bits that IS-IS has for one (RFC 5305, 3.7).
const WIDEST: f64 = 16_777_215.0;

/// A link of unknown length gets the median metric, so that it is neither a short cut nor shunned.
pub(super) fn weigh(spans: &mut [Span], ledger: &mut Ledger) {
    let weight = |span: &Span| span.metric.or(span.attributes.length.map(|km| km.0));
    let mut weights: Vec<f64> = spans.iter().filter_map(weight).collect();
    weights.sort_unstable_by(f64::total_cmp);
    let median = weights.get(weights.len() / 2).copied();
    let are_short = median.is_some_and(|median| median < SHORT_KM);
    let in_metres = |span: &Span| span.attributes.length.filter(|_| are_short).map(|km| (km.0 * 1e3).round() / 1e3);
    let exact: Vec<f64> = spans.iter().filter_map(|span| span.metric.or(in_metres(span))).collect();
    let (scale, is_exact) = scale(&exact, weights.last().copied().unwrap_or(0.0));
    let metric = |weight: f64| (weight * scale).round().max(1.0) as u32;

    if spans.iter().any(|span| span.metric.is_none() && span.attributes.length.is_some()) {
        ledger.assume("where no TE metric is given, it is the length in km");
    }
    if scale > 1.0 {
        ledger.assume(format!("every TE metric is multiplied by {scale}, so that fractions still count"));
    }
    if !is_exact {
        ledger.assume("TE metrics are rounded to whole numbers");
    }
    if weights.len() < spans.len() {
        let unknown = counted(spans.len() - weights.len(), "link");
        let guess = median.map_or("1".to_owned(), |median| format!("the median, {}", metric(median)));
        ledger.assume(format!("{unknown}: no length or metric is known, so the TE metric is {guess}"));
    }
    let some_have_lengths = spans.iter().any(|span| span.attributes.length.is_some());
    for span in spans {
        span.attributes.te_metric =
            if span.metric == Some(0.0) { 0 } else { weight(span).or(median).map_or(1, metric) };
        if some_have_lengths && span.attributes.length.is_none() {
            ledger.tally("link", "no length is known, so a mode's reach cannot be checked on it");
        }
    }
}

/// The least power of ten that makes each weight whole, or else the greatest that fits. Says which it is.
fn scale(weights: &[f64], largest: f64) -> (f64, bool) {
    let mut scale = 1.0;
    loop {
        let is_exact = weights.iter().map(|weight| weight * scale).all(|it| (it - it.round()).abs() <= it * 1e-12);
        if is_exact || largest * scale * 10.0 > WIDEST || scale >= 1e18 {
            return (scale, is_exact);
        }
        scale *= 10.0;
    }
}
