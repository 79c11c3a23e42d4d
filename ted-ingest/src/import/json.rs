//! Reads other tools' JSON with tolerance: keys in any letter case and with any YANG module name.

use rwa_core::Fault;
use serde_json::Value;

use super::graph;

/// Whether `key` is `name`, perhaps after a module name (RFC 7951, 4).
pub(super) fn is_key(key: &str, name: &str) -> bool {
    key.rsplit(':').next().is_some_and(|local| local.trim().eq_ignore_ascii_case(name))
}

pub(super) trait Lenient {
    /// A member of an object, or null.
    fn at(&self, name: &str) -> &Value;
    /// The items of a list. A lone object is a list of one.
    fn items(&self) -> &[Value];
    /// A string, trimmed, or a number as text.
    fn text(&self) -> Option<String>;
    /// Whether this is the string `word`, in any letter case and with any module name.
    fn is(&self, word: &str) -> bool;
    /// A number, which YANG writes in quotes (RFC 7951, 6.1), or `None` for null.
    fn number(&self, place: impl Fn() -> String) -> Result<Option<f64>, Fault>;
    /// The same, for a whole number of 32 bits.
    fn whole(&self, place: impl Fn() -> String) -> Result<Option<u32>, Fault>;
}

impl Lenient for Value {
    fn at(&self, name: &str) -> &Value {
        self.as_object()
            .into_iter()
            .flatten()
            .find(|(key, _)| is_key(key, name))
            .map_or(&Value::Null, |(_, value)| value)
    }

    fn items(&self) -> &[Value] {
        match self {
            Value::Array(items) => items,
            Value::Object(_) => std::slice::from_ref(self),
            _ => &[],
        }
    }

    fn text(&self) -> Option<String> {
        match self {
            Value::String(text) => Some(text.trim().to_owned()).filter(|text| !text.is_empty()),
            Value::Number(number) => Some(number.to_string()),
            _ => None,
        }
    }

    fn is(&self, word: &str) -> bool {
        self.as_str().is_some_and(|text| is_key(text, word))
    }

    fn number(&self, place: impl Fn() -> String) -> Result<Option<f64>, Fault> {
        let number = match self {
            Value::Null => return Ok(None),
            Value::Number(number) => return Ok(number.as_f64()),
            Value::String(text) => graph::number(text),
            other => graph::number(&other.to_string()),
        };
        number.map(Some).map_err(|fault| Fault { place: place(), ..fault })
    }

    fn whole(&self, place: impl Fn() -> String) -> Result<Option<u32>, Fault> {
        match self.number(&place)? {
            Some(number) if f64::from(number as u32) != number => {
                Err(Fault::new(place(), format!("{number} is not a whole number from 0 to {}", u32::MAX)))
            }
            number => Ok(number.map(|number| number as u32)),
        }
    }
}
