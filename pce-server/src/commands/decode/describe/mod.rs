//! Each part of a message as a record, whose first field names its kind. Text and JSON both come from these.

mod objects;
mod subobjects;
mod tlvs;

use std::fmt::Display;

use gmpls::{Encoding, Label, LabelSetField, Switching};
pub use objects::object;
use pcep::object::LayerCodes;
use serde_json::{Value, json};

/// The fields of `first`, and then those of `second`.
fn joined(mut first: Value, second: Value) -> Value {
    if let (Value::Object(first), Value::Object(second)) = (&mut first, second) {
        first.extend(second);
    }
    first
}

fn hex(bytes: &[u8]) -> Value {
    if bytes.is_empty() {
        Value::Null
    } else {
        bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>().into()
    }
}

/// A bit mask, unless it is empty.
fn mask(bits: impl Into<u32>) -> Value {
    json!(Some(bits.into()).filter(|&bits| bits != 0).map(|bits| format!("{bits:#x}")))
}

fn texts(items: impl IntoIterator<Item = impl Display>) -> Value {
    items.into_iter().map(|item| item.to_string()).collect()
}

/// The names of the flags that are set, and then any unassigned bits.
macro_rules! flags {
    ($flags:expr) => {{
        let mut names = $flags.iter_names();
        let mut list: Vec<Value> =
            names.by_ref().map(|(name, _)| name.to_lowercase().replace('_', " ").into()).collect();
        list.extend(Some(mask(names.remaining().bits())).filter(|rest| !rest.is_null()));
        list
    }};
}
use flags;

/// By its shortest decimal form. JSON has no NaN or infinity, so those stay text.
fn float(value: f32) -> Value {
    let text = value.to_string();
    text.parse::<f64>().ok().filter(|number| number.is_finite()).map_or_else(|| text.into(), Value::from)
}

fn layer(codes: LayerCodes) -> Value {
    let named = |name: Option<&str>, code: u8| name.map_or(code.to_string(), |name| format!("{name} ({code})"));
    json!({
        "switching": named(Switching::from_code(codes.switching).map(Switching::name), codes.switching),
        "encoding": named(Encoding::from_code(codes.encoding).map(Encoding::name), codes.encoding),
    })
}

fn label(label: Label) -> Value {
    // Six places hold any frequency of a grid, and hide the noise of floats.
    let thz = (label.thz() * 1e6).round() / 1e6;
    json!({ "grid": label.grid().to_string(), "n": label.n(), "m": slot_width(label), "thz": thz })
}

fn label_set(field: &LabelSetField) -> Value {
    json!({
        "exclude": field.excludes(),
        "grid": field.grid().map(|grid| grid.to_string()),
        "n": field.numbers().to_string(),
        "m": field.base().and_then(slot_width),
    })
}

fn slot_width(label: Label) -> Option<u16> {
    if let Label::Flexi { width, .. } = label { Some(width.m()) } else { None }
}
