//! Who changed the TED, and when.

use std::sync::Arc;

use axum::Json;
use axum::extract::rejection::QueryRejection;
use axum::extract::{Query, State};
use axum::response::{IntoResponse, Response};
use pce_service::blocking;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ted_ingest::store::Event;

use super::Api;
use super::problem::Problem;

const MAX_PAGE: usize = 1000;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Page {
    before: Option<u64>,
    limit: Option<usize>,
}

/// A page of the TED's history.
#[derive(Debug, Serialize, JsonSchema)]
pub struct History {
    /// The changes, newest first.
    history: Vec<HistoryEntry>,
    /// The value of `before` that gives the next page; null on the last.
    next: Option<u64>,
}

/// What made one version of the TED.
#[derive(Debug, Serialize, JsonSchema)]
struct HistoryEntry {
    /// The version that it made.
    version: u64,
    /// When it was taken, as in RFC 3339.
    time: String,
    /// The client's address, or the file or the feed.
    sender: String,
    /// What it did, in words that are for people and may change.
    summary: String,
}

impl From<&Event> for HistoryEntry {
    fn from(event: &Event) -> Self {
        Self {
            version: event.version(),
            time: humantime::format_rfc3339_millis(event.time()).to_string(),
            sender: event.sender().to_owned(),
            summary: event.summary().to_owned(),
        }
    }
}

pub async fn get(State(api): State<Arc<Api>>, page: Result<Query<Page>, QueryRejection>) -> Result<Response, Problem> {
    let Query(Page { before, limit }) = page?;
    let limit = limit.unwrap_or(MAX_PAGE);
    if !(1..=MAX_PAGE).contains(&limit) {
        return Err(Problem::bad_request(format!("limit must be from 1 to {MAX_PAGE}")));
    }
    let revision = api.snapshot()?.revision().clone();
    let write = move || {
        let is_wanted = |event: &&Event| before.is_none_or(|before| event.version() < before);
        let mut events = revision.history.iter().rev().filter(is_wanted);
        let history: Vec<_> = events.by_ref().take(limit).map(HistoryEntry::from).collect();
        let next = events.next().and(history.last()).map(|last| last.version);
        Json(History { history, next }).into_response()
    };
    Ok(blocking(write).await)
}
