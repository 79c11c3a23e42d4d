//! The JSON of GNPy's service requests, plain or as its YANG models write it.

use std::collections::BTreeSet;

use rwa_core::Fault;
use serde::Deserialize;
use serde_json::{Map, Value};

use crate::query::Spelled;

/// Keys that say nothing that a plan could use.
const WITHOUT_MEANING: [&str; 5] = ["src-tp-id", "dst-tp-id", "technology", "link-tp-id", "synchronization-id"];

type Number = Spelled<f64>;
type Others = Map<String, Value>;

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct File {
    pub path_request: Vec<PathRequest>,
    #[serde(default)]
    pub synchronization: Vec<Synchronization>,
    #[serde(flatten)]
    others: Others,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct PathRequest {
    pub request_id: Spelled<String>,
    pub source: String,
    pub destination: String,
    pub bidirectional: Option<bool>,
    pub path_constraints: Constraints,
    #[serde(default)]
    pub explicit_route_objects: RouteObjects,
    #[serde(flatten)]
    others: Others,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Constraints {
    pub te_bandwidth: Signal,
    #[serde(flatten)]
    others: Others,
}

#[derive(Deserialize)]
pub struct Signal {
    pub trx_type: String,
    pub trx_mode: Option<String>,
    pub spacing: Number,
    pub path_bandwidth: Option<Number>,
    #[serde(rename = "max-nb-of-channel")]
    pub channels: Option<Number>,
    #[serde(rename = "output-power")]
    pub watts: Option<Number>,
    #[serde(default, rename = "effective-freq-slot")]
    pub slots: Vec<Slot>,
    #[serde(flatten)]
    others: Others,
}

/// RFC 7699, 3.2.
#[derive(Default, Deserialize)]
#[serde(rename_all = "UPPERCASE", deny_unknown_fields)]
pub struct Slot {
    pub n: Option<Spelled<i16>>,
    pub m: Option<Spelled<u16>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RouteObjects {
    #[serde(default, rename = "route-object-include-exclude")]
    pub objects: Vec<RouteObject>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub struct RouteObject {
    pub index: Spelled<u32>,
    pub explicit_route_usage: Option<String>,
    pub num_unnum_hop: Hop,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Hop {
    pub node_id: String,
    pub hop_type: Option<HopType>,
    #[serde(flatten)]
    others: Others,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum HopType {
    Loose,
    Strict,
}

#[derive(Deserialize)]
pub struct Synchronization {
    pub svec: Svec,
    #[serde(flatten)]
    others: Others,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub struct Svec {
    #[serde(default)]
    pub relaxable: bool,
    pub disjointness: String,
    pub request_id_number: Vec<Spelled<String>>,
}

/// Whether a text has the key `path-request`, even if it is not well formed.
pub fn is_requests(text: &str) -> bool {
    text.trim_start().starts_with('{')
        && text.split("path-request\"").skip(1).any(|rest| rest.trim_start().starts_with(':'))
}

impl File {
    pub fn read(text: &str) -> Result<Self, Fault> {
        let mut document = plain(serde_json::from_str(text).map_err(|error| Fault::new("", error.to_string()))?);
        for container in ["api", "services"] {
            document = document.get_mut(container).map(Value::take).unwrap_or(document);
        }
        serde_path_to_error::deserialize(document)
            .map_err(|error| Fault::new(error.path().to_string().trim_matches('.'), error.inner().to_string()))
    }

    /// The keys that were not read.
    pub fn ignored(&self) -> BTreeSet<&str> {
        let of_requests = self.path_request.iter().flat_map(|it| {
            let hops = it.explicit_route_objects.objects.iter().map(|object| &object.num_unnum_hop.others);
            hops.chain([&it.others, &it.path_constraints.others, &it.path_constraints.te_bandwidth.others])
        });
        let all = of_requests.chain(self.synchronization.iter().map(|it| &it.others)).chain([&self.others]);
        all.flat_map(Map::keys).map(String::as_str).filter(|key| !WITHOUT_MEANING.contains(key)).collect()
    }
}

/// Without module names in its keys, and without the members that are null or YANG's `[null]` (RFC 7951, 4 and 6.9).
fn plain(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(plain).collect(),
        Value::Object(members) => {
            let given =
                members.into_iter().filter(|(_, value)| !value.is_null() && *value != Value::from([Value::Null]));
            given.map(|(key, value)| (key.rsplit(':').next().unwrap_or_default().to_owned(), plain(value))).collect()
        }
        other => other,
    }
}
