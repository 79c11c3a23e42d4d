//! Reads other tools' JSON with tolerance: keys in any letter case and with any YANG module name.

use std::collections::BTreeSet;

use rwa_core::Fault;
use serde_json::Value;

use super::graph;
use crate::account::Ledger;
use crate::words::quoted;

/// Whether `key` is `name`, perhaps after a module name (RFC 7951, 4).
pub(super) fn is_key(key: &str, name: &str) -> bool {
    local(key).eq_ignore_ascii_case(name)
}

/// A key or an identity without its module name.
pub(super) fn local(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name).trim()
}

/// What is inside those of some nested containers that are there.
pub(super) fn unwrapped<'a>(document: &'a Value, containers: &[&str]) -> &'a Value {
    containers.iter().fold(document, |outer, key| if outer.at(key).is_object() { outer.at(key) } else { outer })
}

/// The networks of RFC 8345, which NETCONF and RESTCONF wrap (RFC 6241, 7.7; RFC 8040, 3.3.1).
pub(super) fn networks(document: &Value) -> &[Value] {
    unwrapped(document, &["rpc-reply", "data", "config", "networks"]).at("network").items()
}

/// The first value under this key, at any depth.
pub(super) fn find<'a>(value: &'a Value, name: &str) -> Option<&'a Value> {
    let mut members = value.items().iter().filter_map(Value::as_object).flatten();
    members.find_map(|(key, value)| if is_key(key, name) { Some(value) } else { find(value, name) })
}

/// Whether this key is there, at any depth.
pub(super) fn holds(value: &Value, name: &str) -> bool {
    find(value, name).is_some()
}

/// Every entry under this key, at any depth.
pub(super) fn named<'a>(value: &'a Value, name: &str) -> Vec<&'a Value> {
    let members = value.items().iter().filter_map(Value::as_object).flatten();
    members
        .flat_map(|(key, value)| if is_key(key, name) { value.items().iter().collect() } else { named(value, name) })
        .collect()
}

/// Puts a fault's place within a larger one.
pub(super) fn within(place: &str) -> impl Fn(Fault) -> Fault {
    move |fault| Fault { place: format!("{place}, {}", fault.place).trim_end_matches(", ").to_owned(), ..fault }
}

pub(super) trait Lenient {
    /// A member of an object, or null.
    fn at(&self, name: &str) -> &Value;
    /// Whether an object has this member, even an empty one.
    fn has(&self, name: &str) -> bool;
    /// The values of a leaf-list. A lone value is a list of one.
    fn values(&self) -> &[Value];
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

    fn has(&self, name: &str) -> bool {
        self.as_object().is_some_and(|members| members.keys().any(|key| is_key(key, name)))
    }

    fn values(&self) -> &[Value] {
        match self {
            Value::Array(values) => values,
            Value::Null => &[],
            _ => std::slice::from_ref(self),
        }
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
            Value::Number(number) => Some(number.to_string().trim_end_matches(".0").to_owned()),
            _ => None,
        }
    }

    fn is(&self, word: &str) -> bool {
        self.as_str().is_some_and(|text| is_key(text, word))
    }

    fn number(&self, place: impl Fn() -> String) -> Result<Option<f64>, Fault> {
        let number = match self {
            Value::Null => return Ok(None),
            // YANG's `empty`, by which a model says that the number is unknown (RFC 7951, 6.9).
            Value::Array(items) if items[..] == [Value::Null] => return Ok(None),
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

/// Accounts for every key of a document. A reader lists those that it reads, with spaces between them:
/// as `key`, as `parent/key`, or as `key/*` with all that it holds.
pub(super) fn account(document: &Value, read: &str, ledger: &mut Ledger) {
    fn walk<'a>(value: &'a Value, parent: &str, read: &[&str], keys: &mut [BTreeSet<&'a str>; 2]) {
        for (key, value) in value.items().iter().filter_map(Value::as_object).flatten() {
            let is_listed = |entry: &&str| match entry.split_once('/') {
                Some((above, name)) => is_key(key, name) && is_key(parent, above),
                None => is_key(key, entry),
            };
            let local = local(key);
            if read.iter().filter_map(|entry| entry.strip_suffix("/*")).any(|whole| is_key(key, whole)) {
                keys[0].insert(local);
            } else if !read.iter().any(is_listed) {
                keys[1].insert(local);
            } else if value.items().iter().any(Value::is_object) {
                walk(value, key, read, keys);
            } else {
                keys[0].insert(local);
            }
        }
    }
    let mut keys = Default::default();
    walk(document, "", &read.split_whitespace().collect::<Vec<_>>(), &mut keys);
    let [used, ignored] = keys.map(|keys| keys.into_iter().map(quoted));
    ledger.used("keys", used);
    ledger.ignored("keys", ignored);
}

/// The text with `null` for each `NaN`, which Python writes for a missing number although JSON has no such word.
pub(super) fn without_nan(text: &str) -> Option<String> {
    let (mut mended, mut in_string, mut is_escaped, mut copied) = (String::new(), false, false, 0);
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            _ if std::mem::take(&mut is_escaped) => {}
            b'\\' => is_escaped = true,
            b'"' => in_string = !in_string,
            b'N' if !in_string && at >= copied && text[at..].starts_with("NaN") => {
                mended.extend([&text[std::mem::replace(&mut copied, at + 3)..at], "null"]);
            }
            _ => {}
        }
    }
    (copied > 0).then(|| mended + &text[copied..])
}
