//! From one demand of a file to the engine's requests, by way of a path query.

use std::sync::Arc;

use gmpls::Width;
use pce_service::{Failure, Invalid};
use rwa_core::{Fault, Gbps, Request, Ted};
use rwa_sim::Demand;
use serde_json::{Value, json};

use super::backup::Protection;
use super::keys::{Keys, Kind, QUERY_KEYS};
use super::{Defaults, Order};
use crate::query::{BAD_MARGIN, MARGINS_DB, Names, Query, QueryError};

const MAX_DEMANDS: usize = 100_000;
/// A name must be more alike than this to be suggested, as a file may well be of another network.
const LIKENESS: f64 = 0.85;

/// One demand as a file gives it.
#[derive(Debug, Clone, Default)]
pub struct Entry {
    pub place: String,
    pub name: Option<String>,
    pub gbps: Option<f64>,
    pub width_ghz: Option<f64>,
    pub count: Option<f64>,
    pub backup: Option<Protection>,
    /// The rest.
    pub keys: Keys,
}

impl Entry {
    /// Adds one order for each path of this entry, which is the file's `number`th.
    pub fn expand(
        mut self,
        number: usize,
        ted: &Ted,
        defaults: &Defaults,
        orders: &mut Vec<Order>,
    ) -> Result<(), Fault> {
        self.refuse_keys()?;
        let backup = self.take_backup()?.unwrap_or(defaults.backup).0;
        self.complete(defaults)?;
        self.require(self.gbps.is_none_or(|gbps| gbps >= 0.0), "gbps must not be negative")?;
        let count = self.count.unwrap_or(1.0);
        self.require(count >= 0.0 && count.fract() == 0.0, "count must be a whole number, zero or more")?;

        // A mode or a width says what one lightpath is, so grooming does not split its demand.
        let is_plain = !["mode", "width"].iter().any(|key| self.keys.contains_key(*key));
        let most = defaults.max_gbps.or(defaults.groom.filter(|_| is_plain));
        let (parts, whole, rest) = match self.gbps.zip(most) {
            _ if self.gbps == Some(0.0) => (0.0, self.gbps, self.gbps),
            Some((gbps, most)) if Gbps(gbps).without_overhead().0 / most > 1.0 + 1e-9 => {
                let gbps = Gbps(gbps).without_overhead().0;
                let parts = (gbps / most - 1e-9).ceil();
                (parts, Some(most), Some((gbps - most * (parts - 1.0)).min(most)))
            }
            _ => (1.0, self.gbps, self.gbps),
        };
        let paths = (count * parts) as usize;
        self.require(paths <= MAX_DEMANDS - orders.len(), "a plan holds at most 100,000 demands")?;
        let is_symmetric = !self.keys.contains_key("reverse_bandwidth");
        self.require(parts < 2.0 || is_symmetric, "a demand with a reverse bandwidth cannot be split")?;
        let whole_request = self.request(ted, whole)?;
        let last_request = if rest == whole { whole_request.clone() } else { self.request(ted, rest)? };
        if paths == 0 {
            eprintln!("note: {}: a demand for nothing is left out", self.place);
        }

        let name = self.name.map(|name| name.replace(char::is_control, " ").trim().to_owned());
        let name = name.filter(|name| !name.is_empty()).unwrap_or_else(|| number.to_string());
        let keys = Arc::new(self.keys);
        orders.extend((1..=paths).map(|path| {
            let request = if path % parts as usize == 0 { &last_request } else { &whole_request };
            let name = if paths == 1 { name.clone() } else { format!("{name}/{path}") };
            Order { name, demand: Demand::new(request.clone(), backup), keys: Arc::clone(&keys), service: None }
        }));
        Ok(())
    }

    fn refuse_keys(&mut self) -> Result<(), Fault> {
        for (key, _, kind) in QUERY_KEYS {
            let Kind::Refused(why) = kind else { continue };
            if self.keys.shift_remove(key).is_some_and(|value| value != false && value != json!([])) {
                return Err(Fault::new(&self.place, format!("`{key}` does not apply to a plan")).with_fix(why));
            }
        }
        Ok(())
    }

    /// A query's diverse pair is a path and its backup.
    fn take_backup(&mut self) -> Result<Option<Protection>, Fault> {
        let Some(kinds) = self.keys.shift_remove("diverse").filter(|kinds| *kinds != json!([])) else {
            return Ok(self.backup);
        };
        let is_alone = self.backup.is_none() && self.count.is_none_or(|count| count == 1.0);
        self.require(is_alone, "`diverse` asks for one pair of paths; with `backup` or `count`, give only `backup`")?;
        let kinds: Vec<String> =
            serde_json::from_value(kinds).map_err(|error| self.fault(format!("diverse: {error}")))?;
        kinds.join("+").parse().map(Some).map_err(|problem| self.fault(format!("diverse: {problem}")))
    }

    /// Adds the width and the defaults to the keys.
    fn complete(&mut self, defaults: &Defaults) -> Result<(), Fault> {
        if let Some(ghz) = self.width_ghz {
            self.require(Width::from_ghz(ghz).is_some(), "width_ghz must be a positive multiple of 12.5")?;
            self.keys.insert("width".into(), json!(format!("{ghz}GHz")));
        }
        let margin = self.keys.get("margin").and_then(Value::as_f64);
        self.require(margin.is_none_or(|db| MARGINS_DB.contains(&db)), BAD_MARGIN)?;
        let usual = [
            ("bidirectional", json!(defaults.bidirectional.then_some(true))),
            ("mode", json!(defaults.mode)),
            ("margin", json!(defaults.margin)),
        ];
        for (key, value) in super::keys::given(usual) {
            self.keys.entry(key).or_insert(value);
        }
        if self.gbps.is_none()
            && !self.keys.contains_key("mode")
            && self.keys.get("margin").is_some_and(Value::is_number)
        {
            self.keys.shift_remove("margin");
            if margin.is_some_and(|db| db > 0.0) {
                eprintln!("note: {}: the margin is ignored, as the demand has neither a rate nor a mode", self.place);
            }
        }
        Ok(())
    }

    pub fn request(&self, ted: &Ted, gbps: Option<f64>) -> Result<Request, Fault> {
        let mut keys = self.keys.clone();
        keys.extend(gbps.map(|gbps| ("bandwidth".to_owned(), json!(gbps))));
        let query: Query = serde_path_to_error::deserialize(Value::Object(keys)).map_err(|error| {
            // A message that quotes the value needs no key.
            let (key, problem) = (error.path().to_string(), error.inner().to_string());
            self.fault(if key == "." || problem.starts_with('"') { problem } else { format!("{key}: {problem}") })
        })?;
        let query = query.translate(&Names::of(ted)).map_err(|error| match error {
            QueryError::Invalid(invalid) => self.invalid(invalid),
            other => self.fault(other.to_string()),
        })?;
        let request = query.members[0].request(ted).map_err(|failure| match failure {
            Failure::Invalid(invalid, _) => self.invalid(invalid),
            other => self.fault(other.to_string()),
        })?;
        self.require(request.source.node != request.destination.node, "it starts where it ends")?;
        Ok(request)
    }

    pub fn require(&self, holds: bool, otherwise: &str) -> Result<(), Fault> {
        if holds { Ok(()) } else { Err(self.fault(otherwise)) }
    }

    pub fn fault(&self, problem: impl Into<String>) -> Fault {
        Fault::new(&self.place, problem)
    }

    fn invalid(&self, invalid: Invalid) -> Fault {
        let Invalid::UnknownName { name, nearest } = invalid else { return self.fault(invalid.to_string()) };
        let fault = self.fault(format!("the TED has no node {name:?}"));
        let nearest =
            nearest.filter(|near| strsim::jaro_winkler(&near.to_lowercase(), &name.to_lowercase()) > LIKENESS);
        nearest.into_iter().fold(fault, |fault, nearest| fault.with_fix(format!("did you mean {nearest:?}?")))
    }
}
