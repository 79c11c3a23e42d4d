//! Computing paths.

use std::sync::Arc;

use axum::Json;
use axum::extract::rejection::QueryRejection;
use axum::extract::{self, Request, State};
use pce_service::Refusal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Api;
use super::problem::Problem;
use crate::query::{Names, Query, Report};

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
    /// If its wavelengths are held, the id that cancels the hold or lights them.
    #[serde(skip_serializing_if = "Option::is_none")]
    hold: Option<String>,
    #[serde(flatten)]
    report: Report,
}

pub async fn post(
    State(api): State<Arc<Api>>,
    options: Result<extract::Query<Options>, QueryRejection>,
    request: Request,
) -> Result<Json<Answer>, Problem> {
    let hold = api.access.holds(options?.hold)?;
    let (body, shared) = (api.queries.read_json(request).await?, api.clone());
    api.compute(move || {
        let mut query: Query = body.parse(r#"{"from": "A", "to": "B"}"#)?;
        query.objective.get_or_insert(shared.context.objective);
        answer(&shared, &query, hold)
    })
    .await?
    .map(Json)
}

fn answer(api: &Api, query: &Query, hold: bool) -> Result<Answer, Problem> {
    let mut query = query.translate(&Names::of(api.snapshot()?.ted()))?;
    query.hold = hold;
    let answer = api.context.service.answer(&query).or(Err(Refusal::NoTed))?;
    let hold = answer.hold().map(|id| id.to_string());
    Ok(Answer { ted_version: answer.snapshot().version(), hold, report: Report::of(&query, &answer)? })
}
