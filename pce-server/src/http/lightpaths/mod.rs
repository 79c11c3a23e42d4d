//! Lightpaths by name.

mod keeper;
mod order;
mod report;

use std::sync::Arc;

use axum::extract::rejection::{PathRejection, QueryRejection};
use axum::extract::{Path, Query, Request, State};
use axum::http::StatusCode;
use axum::{Extension, Json};
use hyper::body::Body as _;
pub use keeper::Keeper;
pub use order::{Order, hold_id};
pub use report::{Filter, LightpathReport, Lightpaths, PAGE, Removed};
use serde_json::Map;

use super::Api;
use super::problem::Problem;
use super::sender::Sender;

type Name = Result<Path<String>, PathRejection>;

pub(super) async fn list(
    State(api): State<Arc<Api>>,
    filter: Result<Query<Filter>, QueryRejection>,
) -> Result<Json<Lightpaths>, Problem> {
    let (Query(filter), keeper) = (filter?, api.keeper.clone());
    api.compute(move || keeper.list(&filter)).await?.map(Json)
}

pub(super) async fn add(
    State(api): State<Arc<Api>>,
    Extension(sender): Extension<Sender>,
    request: Request,
) -> Result<(StatusCode, Json<LightpathReport>), Problem> {
    let body = api.queries.read_json(request).await?;
    let keys = body.parse(r#"{"name": "first", "from": "A", "to": "B"}"#)?;
    let (is_new, report) = api.keeper.add(keys, &sender.to_string()).await?;
    Ok((if is_new { StatusCode::CREATED } else { StatusCode::OK }, Json(report)))
}

pub(super) async fn show(State(api): State<Arc<Api>>, name: Name) -> Result<Json<LightpathReport>, Problem> {
    api.keeper.show(&name?).map(Json)
}

pub(super) async fn remove(
    State(api): State<Arc<Api>>,
    Extension(sender): Extension<Sender>,
    name: Name,
) -> Result<Json<Removed>, Problem> {
    api.keeper.remove(&name?, &sender.to_string()).await.map(Json)
}

pub(super) async fn move_to(
    State(api): State<Arc<Api>>,
    Extension(sender): Extension<Sender>,
    name: Name,
    request: Request,
) -> Result<Json<LightpathReport>, Problem> {
    let changes = match request.body().is_end_stream() {
        true => Map::new(),
        false => api.queries.read_json(request).await?.parse(r#"{"exclude": ["A:1"]}"#)?,
    };
    api.keeper.move_to(&name?, changes, &sender.to_string()).await.map(Json)
}
