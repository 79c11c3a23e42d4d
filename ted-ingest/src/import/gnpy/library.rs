//! The types of an equipment file, by name.

use std::collections::BTreeMap;

use rwa_core::Fault;
use serde_json::Value;

use super::entry::Entry;
use crate::words::{did_you_mean, quoted};

/// The keys by which an amplifier type names the file of its curves.
pub(super) const CURVE_KEYS: [&str; 2] = ["advanced_config_from_json", "default_config_from_json"];
/// The file whose dynamic gain tilt GNPy gives to a type without one of its own.
pub(super) const USUAL_CURVES: &str = "std_medium_gain_advanced_config.json";

#[derive(Debug, PartialEq)]
pub(super) struct Library {
    pub document: Value,
    /// The files of curves, by name. One that cannot be read matters only to the types that name it.
    pub curves: BTreeMap<String, Result<Value, String>>,
}

impl Library {
    /// The entries of one kind, such as `Edfa`.
    pub fn all(&self, kind: &str) -> Vec<Entry<'_>> {
        Entry::new(super::inside(&self.document, &["api", "equipment"]), "equipment: ").at(kind).items()
    }

    /// The type that a key such as `type_variety` names. As in GNPy, the last of a name counts.
    pub fn named(&self, kind: &str, name: &Entry) -> Result<Entry<'_>, Fault> {
        let (wanted, all) = (name.text().unwrap_or_else(|| "default".into()), self.all(kind));
        all.iter().rfind(|entry| names(entry, "type_variety").contains(&wanted)).cloned().ok_or_else(|| {
            let known: Vec<_> = all.iter().flat_map(|entry| names(entry, "type_variety")).collect();
            let fix = did_you_mean(&wanted, known.iter().map(String::as_str));
            name.fault(format!("the equipment has no {kind} of the type {}", quoted(&wanted)))
                .with_fix(fix.unwrap_or_else(|| "add it to the equipment file".into()))
        })
    }
}

/// The name of an entry, and then its aliases.
pub(super) fn names(entry: &Entry, key: &str) -> Vec<String> {
    let own = entry.at(key).text().unwrap_or_else(|| "default".into());
    [own].into_iter().chain(entry.at("other_name").items().iter().filter_map(Entry::text)).collect()
}
