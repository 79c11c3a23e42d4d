//! Reading and changing the TED.

use std::collections::BTreeMap;
use std::sync::{Arc, Weak};

use axum::extract::rejection::QueryRejection;
use axum::extract::{Query, Request, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::{Extension, Json};
use bytes::Bytes;
use pce_service::{ChangeLog, Edit, Proposal, blocking};
use rwa_core::Ted;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;
use serde_json::value::RawValue;
use ted_ingest::Change;
use ted_ingest::store::Revision;
use tokio::sync::Mutex;

use super::Api;
use super::problem::Problem;
use super::sender::Sender;
use crate::digest::fingerprint;

/// Changes, to apply all or not at all.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an object with a list of `changes`")]
pub struct Changes {
    /// The changes, in order.
    #[schemars(with = "Vec<Change>")]
    changes: Box<RawValue>,
    /// Apply them only if the TED is at this version.
    expected_version: Option<u64>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Condition {
    expected_version: Option<u64>,
}

/// A change is stored, and every later request to this server sees it.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Acknowledgement {
    /// The TED's version with the change.
    version: u64,
}

/// A revision as JSON, written once for all who ask.
#[derive(Debug, Clone, Default)]
pub struct Written {
    of: Weak<Revision>,
    json: Bytes,
    tag: String,
}

pub async fn get(State(api): State<Arc<Api>>, headers: HeaderMap) -> Result<Response, Problem> {
    serve(&api, &api.written, ted_ingest::to_json, &headers).await
}

pub async fn get_lit(State(api): State<Arc<Api>>, headers: HeaderMap) -> Result<Response, Problem> {
    serve(&api, &api.written_lit, write_lit, &headers).await
}

/// `openapi.json` describes it.
fn write_lit(ted: &Ted) -> String {
    let advertised: Vec<_> = ted.links().filter_map(|(_, link)| Some(&link.carrier.as_ref()?.lightpath)).collect();
    let mut states: BTreeMap<_, usize> = rwa_core::State::ALL.iter().map(|state| (state.name(), 0)).collect();
    ted.lightpaths().for_each(|placed| *states.entry(placed.state(ted).name()).or_default() += 1);
    let (advertised, states, ted) = (json!(advertised), json!(states), ted_ingest::to_lit_json(ted));
    format!(r#"{{"lightpaths": {states}, "advertised": {advertised}, "ted": {ted}}}"#)
}

async fn serve(
    api: &Api,
    cache: &Arc<Mutex<Written>>,
    write: fn(&Ted) -> String,
    headers: &HeaderMap,
) -> Result<Response, Problem> {
    let mut cache = cache.clone().lock_owned().await;
    let revision = api.snapshot()?.revision().clone();
    let version = revision.version;
    let written = blocking(move || {
        if !cache.of.ptr_eq(&Arc::downgrade(&revision)) {
            let json = Bytes::from(write(&revision.ted));
            *cache = Written { of: Arc::downgrade(&revision), tag: format!("\"{}\"", fingerprint(&json)), json };
        }
        cache.clone()
    });
    let Written { json, tag, .. } = written.await;
    let known =
        headers.get(header::IF_NONE_MATCH).and_then(|tags| tags.to_str().ok()).is_some_and(|tags| tags.contains(&tag));
    let about = [("etag", tag), ("ted-version", version.to_string())];
    if known {
        return Ok((StatusCode::NOT_MODIFIED, about).into_response());
    }
    Ok((about, [(header::CONTENT_TYPE, "application/json")], json).into_response())
}

pub async fn put(
    State(api): State<Arc<Api>>,
    Extension(sender): Extension<Sender>,
    condition: Result<Query<Condition>, QueryRejection>,
    request: Request,
) -> Result<Json<Acknowledgement>, Problem> {
    let expected_version = condition?.expected_version;
    let body = api.teds.read(request).await?;
    let options = api.context.sources.import_options.clone();
    let read = api.compute(move || (ted_ingest::read(&body.bytes, &options), body));
    let (loaded, _allowance) = read.await?;
    submit(&api, Edit::Replace(loaded?.ted).sent_by(sender), expected_version).await
}

pub async fn change(
    State(api): State<Arc<Api>>,
    Extension(sender): Extension<Sender>,
    request: Request,
) -> Result<Json<Acknowledgement>, Problem> {
    let body = api.changes.read_json(request).await?;
    let (edit, expected_version, _allowance) = blocking(move || {
        let Changes { changes, expected_version } = body.parse(r#"{"changes": [...]}"#)?;
        let edit = Edit::Changes(ted_ingest::read_changes(changes.get())?);
        Ok::<_, Problem>((edit, expected_version, body))
    })
    .await?;
    submit(&api, edit.sent_by(sender), expected_version).await
}

async fn submit(
    api: &Api,
    mut proposal: Proposal,
    expected_version: Option<u64>,
) -> Result<Json<Acknowledgement>, Problem> {
    proposal.expected_version = expected_version;
    Ok(Json(Acknowledgement { version: api.context.sources.commit(proposal).await? }))
}
