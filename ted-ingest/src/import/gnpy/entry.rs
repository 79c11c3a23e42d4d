//! An object of GNPy's files, with the type whose keys it inherits. Each fault names the place of the value at fault.

use std::ops::RangeInclusive;

use rwa_core::Fault;
use serde_json::Value;

use crate::import::json::Lenient;
use crate::words::quoted;

/// The values that a key can sensibly have. Within them, the model stays finite.
pub(super) type Range = RangeInclusive<f64>;

pub(super) const DB: Range = -200.0..=200.0;
pub(super) const LOSS_DB: Range = 0.0..=200.0;
/// From the L band's long end to the O band's short one, with room to spare.
pub(super) const LIGHT_HZ: Range = 150e12..=250e12;
pub(super) const WIDTH_HZ: Range = 1e9..=5e12;
pub(super) const PMD_S: Range = 0.0..=1e-9;
pub(super) const ANY: Range = -1e9..=1e9;

#[derive(Debug, Clone)]
pub(super) struct Entry<'a> {
    /// Each with its place. The first that has a key gives it.
    layers: Vec<(&'a Value, String)>,
}

impl<'a> Entry<'a> {
    pub fn new(value: &'a Value, place: impl Into<String>) -> Self {
        Self { layers: vec![(value, place.into())] }
    }

    /// The same, with the keys of `kind` where it has none of its own.
    pub fn over(mut self, kind: Self) -> Self {
        self.layers.extend(kind.layers);
        self
    }

    pub fn value(&self) -> &'a Value {
        let mut values = self.layers.iter().map(|&(value, _)| value);
        values.find(|value| is_given(value)).unwrap_or(&Value::Null)
    }

    pub fn is_given(&self) -> bool {
        !self.value().is_null()
    }

    pub fn fault(&self, problem: impl Into<String>) -> Fault {
        Fault::new(self.place(), problem)
    }

    /// The fault of a key that the model does not cover.
    pub fn beyond_the_model(&self, what: &str) -> Fault {
        self.fault(format!("the signal model does not cover {what}"))
            .with_fix("take it out, or read the network without the equipment")
    }

    /// Refuses each of these keys that has a value.
    pub fn refuse(&self, keys: &[&str]) -> Result<(), Fault> {
        let is_empty = |value: &Value| value.as_array().is_some_and(Vec::is_empty) || *value == serde_json::json!({});
        let mut given = keys.iter().map(|key| (key, self.at(key)));
        let used = given.find(|(_, entry)| entry.is_given() && !is_empty(entry.value()));
        used.map_or(Ok(()), |(key, entry)| Err(entry.beyond_the_model(key)))
    }

    pub fn at(&self, key: &str) -> Self {
        let step = |(value, place): &(&'a Value, String)| {
            (value.at(key), if place.ends_with(' ') { format!("{place}{key}") } else { format!("{place}.{key}") })
        };
        Self { layers: self.layers.iter().map(step).collect() }
    }

    /// The items of a list. Anything else that is given is a list of one.
    pub fn items(&self) -> Vec<Self> {
        let place = self.place();
        match self.value() {
            Value::Null => Vec::new(),
            Value::Array(items) => {
                items.iter().enumerate().map(|(index, item)| Self::new(item, format!("{place}[{index}]"))).collect()
            }
            lone => vec![Self::new(lone, place)],
        }
    }

    /// The members of an object, by their exact keys.
    pub fn members(&self) -> Vec<(&'a str, Self)> {
        let members = self.value().as_object().into_iter().flatten();
        members.map(|(key, value)| (key.as_str(), Self::new(value, format!("{}.{key}", self.place())))).collect()
    }

    pub fn text(&self) -> Option<String> {
        self.value().text()
    }

    pub fn optional(&self, range: Range) -> Result<Option<f64>, Fault> {
        match self.value().number(|| self.place().to_owned())? {
            Some(number) if !range.contains(&number) => {
                let [number, least, most] = [number, *range.start(), *range.end()].map(|number| number as f32);
                Err(self.fault(format!("{number:?} is not from {least:?} to {most:?}")).with_fix("check its unit"))
            }
            number => Ok(number),
        }
    }

    pub fn or(&self, default: f64, range: Range) -> Result<f64, Fault> {
        Ok(self.optional(range)?.unwrap_or(default))
    }

    pub fn required(&self, range: Range) -> Result<f64, Fault> {
        self.optional(range)?.ok_or_else(|| self.missing())
    }

    pub fn missing(&self) -> Fault {
        self.fault("this key is missing").with_fix("add it")
    }

    pub fn numbers(&self, range: Range) -> Result<Vec<f64>, Fault> {
        self.items().iter().map(|item| item.required(range.clone())).collect()
    }

    pub fn flag(&self, default: bool) -> Result<bool, Fault> {
        match self.value() {
            Value::Null => Ok(default),
            &Value::Bool(flag) => Ok(flag),
            word if word.is("true") || word.is("false") => Ok(word.is("true")),
            other => Err(self.fault(format!("{} is neither true nor false", quoted(&other.to_string())))),
        }
    }

    fn place(&self) -> &str {
        self.layers.iter().find(|(value, _)| is_given(value)).unwrap_or(&self.layers[0]).1.trim_end_matches([':', ' '])
    }
}

/// YANG writes null as `[null]` (RFC 7951, 6.9).
fn is_given(value: &Value) -> bool {
    !value.is_null() && !matches!(value.as_array().map(Vec::as_slice), Some([Value::Null]))
}
