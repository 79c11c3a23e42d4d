//! The answers that this server holds.

use std::sync::Arc;

use axum::Json;
use axum::extract::rejection::{PathRejection, QueryRejection};
use axum::extract::{Path, Query, State};
use pce_service::{Held, blocking};
use rwa_core::StoredPath;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Api;
use super::lightpaths::{PAGE, hold_id};
use super::problem::Problem;
use crate::query::{HopReport, Place};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Page {
    #[serde(alias = "next")]
    after: Option<String>,
}

/// The answers of which something is still held, oldest first.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Holds {
    /// At most 1,000.
    holds: Vec<HoldReport>,
    /// If there are more, the value of `after` that gives them.
    #[serde(skip_serializing_if = "Option::is_none")]
    next: Option<String>,
}

/// An answer that is held.
#[derive(Debug, Serialize, JsonSchema)]
pub struct HoldReport {
    /// What cancels it, or lights it.
    id: String,
    /// How long it has left.
    seconds_left: f64,
    /// Its paths.
    paths: Vec<HeldPath>,
}

/// A path that is held.
#[derive(Debug, Serialize, JsonSchema)]
struct HeldPath {
    /// Its links, from the source on. In a bundle, the port is that of the component.
    hops: Vec<HopReport>,
}

impl From<&Held> for HoldReport {
    fn from(held: &Held) -> Self {
        let path = |path: &StoredPath| {
            let hops = path.hops.iter().map(|hop| HopReport {
                from: Place { node: hop.from.clone(), port: Some(hop.port.0), ..Place::default() },
                to: Place { node: hop.to.clone(), ..Place::default() },
                label: hop.labels[0].map(Into::into),
                upstream_label: hop.labels[1].map(Into::into),
                lightpath: hop.lightpath.clone(),
                ..HopReport::default()
            });
            HeldPath { hops: hops.collect() }
        };
        let seconds_left = held.time_left().as_millis() as f64 / 1e3;
        Self { id: held.id.to_string(), seconds_left, paths: held.paths.iter().map(path).collect() }
    }
}

pub async fn list(
    State(api): State<Arc<Api>>,
    page: Result<Query<Page>, QueryRejection>,
) -> Result<Json<Holds>, Problem> {
    let (after, live) = (page?.after.as_deref().map(hold_id).transpose()?, api.context.sources.live.clone());
    let held = blocking(move || live.holds(after, PAGE + 2)).await;
    let mut all = held.iter().filter(|held| Some(held.id) != after);
    let holds: Vec<_> = all.by_ref().take(PAGE).map(HoldReport::from).collect();
    Ok(Json(Holds { next: all.next().and(holds.last()).map(|last| last.id.clone()), holds }))
}

pub async fn cancel(
    State(api): State<Arc<Api>>,
    id: Result<Path<String>, PathRejection>,
) -> Result<Json<HoldReport>, Problem> {
    let (id, live) = (hold_id(&id?)?, api.context.sources.live.clone());
    let cancelled = blocking(move || live.holds(Some(id), 1).pop().filter(|_| live.cancel(id))).await;
    cancelled.map(|held| Json(HoldReport::from(&held))).ok_or_else(|| Problem::no_hold(id))
}
