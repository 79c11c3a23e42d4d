//! The `te-link-attributes` of one direction, other than its labels.

use gmpls::{Encoding, Layer, LinkProtection, Switching};
use rwa_core::{Descriptor, Fault, Gbps, Srlg};
use serde_json::Value;

use super::labels::bits;
use crate::account::Ledger;
use crate::bandwidth::set_bandwidths;
use crate::import::builder::{Span, rounded};
use crate::import::graph;
use crate::import::json::{self, Lenient, named};
use crate::words::quoted;

/// In the order of their bits (RFC 4203, 1.2).
const PROTECTIONS: [&str; 6] = ["extra-traffic", "unprotected", "shared", "1-for-1", "1-plus-1", "enhanced"];

pub(super) fn read(given: &Value, span: &mut Span, is_optical: bool, ledger: &mut Ledger) -> Result<(), Fault> {
    let whole = |key: &str| given.at(key).whole(|| key.to_owned());
    let way = &mut span.attributes;
    way.igp_metric = whole("te-igp-metric")?;
    span.metric = whole("te-default-metric")?.or(way.igp_metric).map(f64::from);
    way.delay_us = whole("te-delay-metric")?;
    for srlg in given.at("te-srlgs").at("value").values() {
        way.srlgs.extend(srlg.whole(|| "te-srlgs".to_owned())?.map(Srlg));
    }
    way.admin_groups = match given.at("administrative-group") {
        Value::Number(_) => whole("administrative-group")?.unwrap_or(0),
        other => {
            let bits = bits(other, "administrative-group")?.unwrap_or_default();
            if bits.iter().skip(32).any(|&is_set| is_set) {
                ledger.tally("link direction", "only the first 32 of its administrative groups are kept");
            }
            bits.iter().take(32).rev().fold(0, |groups, &is_set| groups << 1 | u32::from(is_set))
        }
    };
    if let Some(text) = given.at("link-protection-type").text() {
        let name = json::local(&text).to_lowercase();
        match PROTECTIONS.iter().position(|known| name.trim_start_matches("link-protection-") == *known) {
            Some(bit) => way.protection = LinkProtection(1 << bit),
            None => ledger.leave_out("protection type", "which RFC 8776 does not name"),
        }
    }
    let fibres = named(given.at("oms-attributes"), "fiber");
    let mut lengths = Vec::new();
    for fibre in &fibres {
        let km = fibre.at("length").number(|| "fiber, length".to_owned())?;
        lengths.extend(km.map(graph::length).transpose()?.map(|km| km.0));
    }
    way.length = Some(rounded(lengths.iter().sum())).filter(|km| km.0 > 0.0);
    if way.length.is_some() && lengths.len() < fibres.len() {
        ledger.tally("link direction", "as long as those of its fibres that have a length");
    }
    if is_optical { Ok(()) } else { read_capacity(given, span, ledger) }
}

fn read_capacity(given: &Value, span: &mut Span, ledger: &mut Ledger) -> Result<(), Fault> {
    let keys = ["max-link-bandwidth", "max-resv-link-bandwidth", "unreserved-bandwidth"];
    let (maximum, reservable) = (rate(given.at(keys[0]))?, rate(given.at(keys[1]))?);
    set_bandwidths(&mut span.attributes, maximum, reservable, by_priority(given.at(keys[2]))?);
    span.max_lsp = maximum;
    if span.attributes.unreserved.is_none() && keys.iter().any(|key| given.has(key)) {
        ledger.tally("link direction", "its bandwidth is not in bytes per second, so it has no limit");
    }
    for entry in given.at("interface-switching-capability").items() {
        let Some(layer) = layer(entry) else {
            ledger.leave_out("switching capability", "of a kind that a TED does not have");
            continue;
        };
        let mut descriptor = Descriptor::new(layer);
        descriptor.max_lsp = by_priority(entry.at("max-lsp-bandwidth"))?;
        span.descriptors.push(descriptor);
    }
    Ok(())
}

/// Whether an `interface-switching-capability` switches light.
pub(super) fn is_optical(descriptor: &Value) -> bool {
    let is = |key, names: &[&str]| names.iter().any(|name| descriptor.at(key).is(name));
    is("switching-capability", &["switching-lsc", "switching-wson-lsc", "switching-flexi-grid-lsc"])
        || is("encoding", &["lsp-encoding-lambda", "lsp-encoding-optical-channel"])
}

fn layer(descriptor: &Value) -> Option<Layer> {
    let name = |key| Some(json::local(&descriptor.at(key).text()?).to_lowercase());
    let (switching, usual) = match name("switching-capability")?.strip_prefix("switching-")? {
        "psc1" => (Switching::Psc, Encoding::Packet),
        "l2sc" | "evpl" => (Switching::L2sc, Encoding::Ethernet),
        "tdm" => (Switching::Tdm, Encoding::Sdh),
        "otn" => (Switching::Tdm, Encoding::Otn),
        "fsc" => (Switching::Fsc, Encoding::Fiber),
        _ => return None,
    };
    let encoding = match name("encoding").as_deref().map(|name| name.trim_start_matches("lsp-encoding-")) {
        None => usual,
        Some("packet") => Encoding::Packet,
        Some("ethernet") => Encoding::Ethernet,
        Some("sdh") => Encoding::Sdh,
        Some("oduk" | "digital-wrapper") => Encoding::Otn,
        Some("fiber") => Encoding::Fiber,
        Some(_) => return None,
    };
    Some(Layer { switching, encoding })
}

/// A priority that is not listed has the rate of the next weaker one, or else of the weakest that is.
fn by_priority(list: &Value) -> Result<Option<[Gbps; 8]>, Fault> {
    let mut rates = [None; 8];
    for entry in list.items() {
        let priority = entry.at("priority").whole(|| "priority".to_owned())?.unwrap_or(0);
        let slot = rates.get_mut(priority as usize);
        *slot.ok_or_else(|| Fault::new("priority", format!("{priority} is not from 0 to 7")))? = rate(entry)?;
    }
    let weakest = rates.iter().flatten().next_back().copied();
    Ok(weakest.map(|weakest| std::array::from_fn(|at| rates[at..].iter().flatten().next().copied().unwrap_or(weakest))))
}

/// Bytes per second, in decimal or as a hexadecimal float. A list counts containers instead (RFC 8776, `te-bandwidth`).
fn rate(holder: &Value) -> Result<Option<Gbps>, Fault> {
    let Some(text) = holder.at("te-bandwidth").at("generic").text().filter(|text| !text.contains(',')) else {
        return Ok(None);
    };
    let bytes = text.to_lowercase().strip_prefix("0x").map_or_else(|| text.parse().ok(), hex_float);
    let bytes = bytes.filter(|bytes| (0.0..1e30).contains(bytes)).ok_or_else(|| {
        Fault::new("te-bandwidth", format!("{} is not a bandwidth", quoted(&text))).with_fix("give bytes per second")
    })?;
    Ok(Some(Gbps((bytes * 8e-3).round() / 1e6)))
}

fn hex_float(text: &str) -> Option<f64> {
    let (digits, exponent) = text.split_once('p').unwrap_or((text, ""));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mantissa = u64::from_str_radix(&format!("{whole}{fraction}"), 16).ok()?;
    let exponent: i16 = if exponent.is_empty() { 0 } else { exponent.parse().ok()? };
    Some(mantissa as f64 * (f64::from(exponent) - 4.0 * fraction.len() as f64).exp2())
}
