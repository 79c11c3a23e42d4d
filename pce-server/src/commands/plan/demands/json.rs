//! Demands in JSON.

use std::fmt;

use gmpls::{Rate, Width};
use rwa_core::{Fault, Faults};
use serde::de::{DeserializeOwned, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use super::entry::Entry;
use super::keys::QUERY_KEYS;
use crate::query::Spelled;

const OWN_KEYS: [&str; 8] = ["name", "gbps", "bandwidth", "width_ghz", "width", "count", "margin_db", "backup"];

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `version` and `demands`")]
struct File {
    version: u32,
    demands: Vec<Members>,
}

/// Those of one demand, with any that are repeated.
struct Members(Vec<(String, Value)>);

impl<'de> Deserialize<'de> for Members {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Members {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a demand with `from` and `to`")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

pub fn read(text: &str) -> Result<Vec<Entry>, Faults> {
    let mut json = serde_json::Deserializer::from_str(text);
    let file: File = serde_path_to_error::deserialize(&mut json).map_err(|error| {
        let place = error.path().to_string();
        Fault::new(place.trim_matches(['.', '?']), error.inner().to_string())
    })?;
    json.end().map_err(|error| Fault::new("", error.to_string()))?;
    if file.version != 1 {
        return Err(Fault::new("version", format!("this pce reads version 1, not {}", file.version)).into());
    }
    super::all(file.demands.into_iter().enumerate().map(|(index, members)| {
        let mut entry = Entry { place: format!("demands[{index}]"), ..Entry::default() };
        for (key, value) in members.0 {
            add(&mut entry, &key, value).map_err(|problem| Fault::new(format!("{}.{key}", entry.place), problem))?;
        }
        Ok(entry)
    }))
}

fn add(entry: &mut Entry, key: &str, value: Value) -> Result<(), String> {
    let known = || QUERY_KEYS.iter().map(|it| it.0).chain(OWN_KEYS);
    let was_given = match key {
        _ if !known().any(|known| known == key) => {
            let nearest = known()
                .filter(|known| strsim::jaro_winkler(known, key) > 0.85)
                .min_by_key(|it| strsim::levenshtein(it, key));
            let fix = nearest.map_or("see `pce plan --help`".into(), |nearest| format!("did you mean `{nearest}`?"));
            return Err(format!("unknown field; {fix}"));
        }
        _ if value.is_null() => false,
        "name" => entry.name.replace(typed(value)?).is_some(),
        "gbps" => entry.gbps.replace(typed(value)?).is_some(),
        "bandwidth" => entry.gbps.replace(typed::<Spelled<Rate>>(value)?.0.gbps()).is_some(),
        "width_ghz" => entry.width_ghz.replace(typed(value)?).is_some(),
        "width" => entry.width_ghz.replace(typed::<Spelled<Width>>(value)?.0.ghz()).is_some(),
        "count" => entry.count.replace(typed(value)?).is_some(),
        "backup" if value.is_boolean() => {
            return Err("in a demand it names what the backup must not share, such as \"node\"".into());
        }
        "backup" => entry.backup.replace(typed::<String>(value)?.parse()?).is_some(),
        "margin_db" => entry.keys.insert("margin".into(), value).is_some(),
        _ => entry.keys.insert(key.into(), value).is_some(),
    };
    if was_given { Err("the demand says this twice".into()) } else { Ok(()) }
}

fn typed<T: DeserializeOwned>(value: Value) -> Result<T, String> {
    serde_json::from_value(value).map_err(|error| error.to_string())
}
