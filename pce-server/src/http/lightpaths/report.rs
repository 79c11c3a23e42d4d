//! Lightpaths as they are shown.

use std::collections::BTreeSet;

use rwa_core::{Direction, Placed, State, Ted};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::http::problem::Problem;
use crate::query::{HopReport, PathReport, Spot, body_of, warnings};

/// The most lightpaths, or holds, in one answer.
pub const PAGE: usize = 1000;

/// A lightpath.
#[derive(Debug, Serialize, JsonSchema)]
pub struct LightpathReport {
    /// Its name.
    name: String,
    /// The version of the TED that this is from. A list gives it once.
    #[serde(skip_serializing_if = "Option::is_none")]
    version: Option<u64>,
    /// `up`, `degraded` (some of its paths are down), `down`, or `broken` (it no longer fits the network).
    state: &'static str,
    /// Why it is broken. Its paths then show only the hops that still exist.
    #[serde(skip_serializing_if = "Option::is_none")]
    why: Option<String>,
    /// Its paths, a working one first.
    paths: Vec<PathReport>,
    /// The link that it is advertised as.
    #[serde(skip_serializing_if = "Option::is_none")]
    link: Option<HopReport>,
    /// What is not checked of the lightpaths that it runs over, in any layer.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings_below: Vec<String>,
    /// The query that made it, or last moved it.
    #[serde(skip_serializing_if = "Option::is_none")]
    query: Option<Map<String, Value>>,
}

impl LightpathReport {
    pub fn of(ted: &Ted, placed: &Placed, version: Option<u64>) -> Self {
        Self {
            name: placed.lightpath.name.clone(),
            version,
            state: placed.state(ted).name(),
            why: placed.broken.clone(),
            paths: placed.paths.iter().map(|(request, route)| PathReport::of(ted, request, route)).collect(),
            link: placed.link.map(|link| HopReport::along(ted, link, Direction::Forward)),
            warnings_below: warnings_below(ted, placed),
            query: body_of(&placed.lightpath),
        }
    }
}

fn warnings_below(ted: &Ted, placed: &Placed) -> Vec<String> {
    let (mut seen, mut waiting, mut all) = (BTreeSet::new(), Vec::from_iter(placed.lightpath.carriers()), Vec::new());
    while let Some(name) = waiting.pop() {
        let Some(below) = ted.lightpath(name).filter(|_| seen.insert(name)) else { continue };
        waiting.extend(below.lightpath.carriers());
        let own = below.paths.iter().flat_map(|(request, route)| warnings(ted, &route.unchecked(ted, request)));
        all.extend(own.map(|warning| format!("on {name}, {warning}")));
    }
    all.sort();
    all
}

/// Lightpaths, in the order of their names.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Lightpaths {
    /// The version of the TED that they are from.
    version: u64,
    /// At most 1,000.
    lightpaths: Vec<LightpathReport>,
    /// If there are more, the value of `after` that gives them.
    #[serde(skip_serializing_if = "Option::is_none")]
    next: Option<String>,
}

/// Which lightpaths to list.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Filter {
    #[serde(alias = "next")]
    pub after: Option<String>,
    pub through: Option<String>,
    /// A part of the name, in any letter case.
    pub name: Option<String>,
    pub state: Option<String>,
    pub limit: Option<usize>,
}

impl Lightpaths {
    pub fn of(ted: &Ted, version: u64, filter: &Filter) -> Result<Self, Problem> {
        let (limit, state) = (filter.limit.unwrap_or(PAGE), filter.state.as_deref());
        if !(1..=PAGE).contains(&limit) {
            return Err(Problem::bad_request(format!("limit must be from 1 to {PAGE}")));
        }
        if state.is_some_and(|state| State::ALL.iter().all(|known| known.name() != state)) {
            return Err(Problem::bad_request("state must be up, degraded, down or broken"));
        }
        let through = filter.through.as_ref().map(|text| Spot::read(ted, text)).transpose()?;
        let part = filter.name.as_deref().map(str::to_lowercase);
        let is_wanted = |it: &&Placed| {
            part.as_ref().is_none_or(|part| it.lightpath.name.to_lowercase().contains(part))
                && through.is_none_or(|spot| it.paths.iter().any(|(_, route)| spot.is_on(ted, route)))
                && state.is_none_or(|state| it.state(ted).name() == state)
        };
        let mut all = ted.lightpaths_after(filter.after.as_deref().unwrap_or_default()).filter(is_wanted);
        let lightpaths: Vec<_> = all.by_ref().take(limit).map(|it| LightpathReport::of(ted, it, None)).collect();
        Ok(Self { version, next: all.next().and(lightpaths.last()).map(|last| last.name.clone()), lightpaths })
    }
}

/// A lightpath is gone.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Removed {
    /// Its name.
    pub name: String,
    /// The version of the TED without it.
    pub version: u64,
}
