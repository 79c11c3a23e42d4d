//! Computing paths.

use std::sync::Arc;

use axum::Json;
use axum::extract::rejection::QueryRejection;
use axum::extract::{self, Request, State};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Api;
use super::problem::Problem;
use crate::live::Refusal;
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
    let (engine, live) = (&api.context.engine, api.context.live.ted());
    let search = |ted: &_| Some(query::solve(query, engine, ted));
    let (snapshot, solved) = live
        .compute(engine, pce_service::Effort::Explained, hold, search, |solved| {
            solved.iter_mut().flat_map(|solved| &mut solved.verdicts).flat_map(crate::answer::Verdict::paths).collect()
        })
        .or(Err(Refusal::NoTed))?;
    let report = solved.and_then(|solved| solved.report(snapshot.ted()));
    Ok(Answer {
        ted_version: snapshot.version(),
        report: report.map_err(|error| Problem::bad_request(error.to_string()))?,
    })
}
