//! What a failure would take out.

use std::sync::Arc;

use axum::Json;
use axum::extract::{Request, State};
use pce_service::reroute::WhatIf;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Api;
use super::problem::Problem;
use crate::query::{ImpactReport, queries, resources};

/// A failure to try.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Failure {
    /// What fails, all at once: each is NODE, NODE:PORT (a link, or one fibre of a bundle) or srlg:N.
    #[schemars(length(min = 1))]
    fail: Vec<String>,
}

/// What it would do to the lightpaths.
#[derive(Debug, Serialize, JsonSchema)]
pub struct FailureImpact {
    /// The version of the TED that it was tried on.
    ted_version: u64,
    #[serde(flatten)]
    report: ImpactReport,
}

pub async fn post(State(api): State<Arc<Api>>, request: Request) -> Result<Json<FailureImpact>, Problem> {
    let (body, shared) = (api.queries.read_json(request).await?, api.clone());
    api.compute(move || answer(&shared, &body.parse(r#"{"fail": ["A:1"]}"#)?)).await?.map(Json)
}

fn answer(api: &Api, failure: &Failure) -> Result<FailureImpact, Problem> {
    if failure.fail.is_empty() {
        return Err(Problem::bad_request("`fail` names nothing; give NODE, NODE:PORT or srlg:N"));
    }
    let snapshot = api.snapshot()?;
    let ted = &snapshot.revision().ted;
    let impact = WhatIf::new(api.context.service.engine(), ted, &queries).fail(&resources(ted, &failure.fail)?)?;
    Ok(FailureImpact { ted_version: snapshot.version(), report: ImpactReport::of(&impact) })
}
