//! Computing paths.

use std::sync::Arc;

use axum::Json;
use axum::extract::rejection::QueryRejection;
use axum::extract::{self, Request, State};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Api;
use super::problem::Problem;
use crate::query::{self, Query, Report};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Options {
    hold: Option<bool>,
}

/// The paths, or why there are none.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Answer {
    /// The version of the TED that it was computed on.
    ted_version: u64,
    #[serde(flatten)]
    report: Report,
}

pub async fn post(
    State(api): State<Arc<Api>>,
    options: Result<extract::Query<Options>, QueryRejection>,
    request: Request,
) -> Result<Json<Answer>, Problem> {
    let hold = api.access.holds(options?.hold)?;
    let mut query: Query = api.queries.read_json(request).await?.parse(r#"{"from": "A", "to": "B"}"#)?;
    query.objective.get_or_insert(api.context.objective);
    let shared = api.clone();
    api.compute(move || answer(&shared, &query, hold)).await?.map(Json)
}

fn answer(api: &Api, query: &Query, hold: bool) -> Result<Answer, Problem> {
    loop {
        let snapshot = api.snapshot()?;
        let computed = query::compute(query, &api.context.engine, snapshot.ted())
            .map_err(|error| Problem::bad_request(error.to_string()))?;
        if !hold || api.context.live.hold(&snapshot, &computed.routes) {
            return Ok(Answer { ted_version: snapshot.version(), report: computed.report });
        }
    }
}
