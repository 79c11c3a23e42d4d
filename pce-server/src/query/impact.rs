//! What a failure does to the lightpaths, as a report.

use pce_service::PathQuery;
use pce_service::reroute::{Affected, Fate, Impact, Obstacle};
use rwa_core::{Placed, Resource, Ted};
use schemars::JsonSchema;
use serde::Serialize;

use super::{NoPathReport, PathReport, Place, QueryError, Spot, rounded_rate, wanted};

/// The stored queries, as [`pce_service::reroute`] takes them.
pub fn queries(ted: &Ted, placed: &Placed) -> Result<PathQuery, String> {
    wanted(ted, placed).map_err(|error| error.to_string())
}

/// Places that are to fail or be cleared. A mistyped SRLG must not pass for one that carries nothing.
pub fn resources(ted: &Ted, texts: &[String]) -> Result<Vec<Resource>, QueryError> {
    let resource = |text: &String| match Spot::read(ted, text)? {
        Spot::Node(node) => Ok(Resource::Node(node)),
        Spot::Link(link, fibre) => Ok(fibre.map_or(Resource::Link(link), |fibre| Resource::Fibre(link, fibre))),
        Spot::Srlg(group) => {
            let mut ways = ted.links().flat_map(|(_, link)| link.reverse.iter().chain([&link.forward]));
            let group = ways.any(|way| way.srlgs.contains(&group)).then_some(Resource::Srlg(group));
            group.ok_or_else(|| QueryError::bad_place(text, "is an SRLG that no link is in"))
        }
    };
    texts.iter().map(resource).collect()
}

/// What a failure would do.
#[derive(Debug, Serialize, JsonSchema)]
pub struct ImpactReport {
    /// The lightpaths that pass it, or run over one that does, by name.
    pub affected: Vec<AffectedReport>,
    /// Their sums.
    pub totals: Totals,
}

/// What becomes of one lightpath.
#[derive(Debug, Serialize, JsonSchema)]
pub struct AffectedReport {
    /// Its name.
    pub name: String,
    /// `protected`, `restored` or `lost`.
    pub outcome: &'static str,
    /// Its rate, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gbps: Option<f64>,
    /// The paths that still work, or the new ones.
    pub paths: Vec<PathReport>,
    /// Why it is lost.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub no_path: Option<NoPathReport>,
}

/// How many lightpaths a failure affects, and how.
#[derive(Debug, Default, Serialize, JsonSchema)]
pub struct Totals {
    /// Those that have a path left.
    pub protected: usize,
    /// Those that get a new one.
    pub restored: usize,
    /// Those that get none.
    pub lost: usize,
    /// The sum of the rates of those lost; null if none of them has one. One that carries others counts through them.
    pub lost_gbps: Option<f64>,
    /// Those lost whose traffic is not in that sum, as they have no rate.
    pub lost_without_rate: usize,
}

impl ImpactReport {
    pub fn of(impact: &Impact) -> Self {
        let describe = |Affected { placed, rate, fate, .. }: &Affected| AffectedReport {
            name: placed.lightpath.name.clone(),
            outcome: fate.name(),
            gbps: rate.map(|rate| rounded_rate(rate.0)),
            paths: fate.paths().iter().map(|path| PathReport::of(&impact.ted, &path.request, &path.route)).collect(),
            no_path: if let Fate::Lost(why) = fate { Some(why_not(&impact.ted, placed, why)) } else { None },
        };
        let mut affected: Vec<_> = impact.affected.iter().map(describe).collect();
        affected.sort_by(|one, other| one.name.cmp(&other.name));
        Self { affected, totals: Totals::of(impact) }
    }
}

impl Totals {
    pub fn of(impact: &Impact) -> Self {
        let (mut totals, mut gbps) = (Self::default(), None);
        for affected in &impact.affected {
            match affected.fate {
                Fate::Protected(_) => totals.protected += 1,
                Fate::Restored(_) => totals.restored += 1,
                Fate::Lost(_) => totals.lost += 1,
            }
            match affected.rate {
                _ if affected.is_carrier || !matches!(affected.fate, Fate::Lost(_)) => {}
                Some(rate) => *gbps.get_or_insert(0.0) += rate.0,
                None => totals.lost_without_rate += 1,
            }
        }
        // To the kb/s, which hides the error of a sum.
        let gbps = gbps.map(|sum: f64| (sum * 1e6).round() / 1e6);
        Self { lost_gbps: gbps.or((totals.lost_without_rate == 0).then_some(0.0)), ..totals }
    }
}

/// Why a lightpath gets no new path.
pub fn why_not(ted: &Ted, placed: &Placed, obstacle: &Obstacle) -> NoPathReport {
    let ends = placed.paths.first().map(|(it, _)| [&it.source, &it.destination].map(|end| Place::of(ted, end)));
    let [from, to] = ends.unwrap_or_default();
    match obstacle {
        Obstacle::NoPath(no_path) => NoPathReport::of(ted, from, to, no_path),
        other => NoPathReport { from, to, cause: other.name(), message: other.to_string(), ..NoPathReport::default() },
    }
}
