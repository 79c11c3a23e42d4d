//! Health, metrics, and what the server is doing.

use std::sync::Arc;
use std::time::Duration;

use axum::Json;
use axum::extract::rejection::QueryRejection;
use axum::extract::{Query, State};
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Api;
use super::problem::Problem;
use crate::sources::Source;
use crate::status::{RecentNoPath, SessionInfo};

const DEFAULT_WAIT_SECONDS: u64 = 25;
const MAX_WAIT_SECONDS: u64 = 60;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LongPoll {
    version: Option<u64>,
    wait: Option<u64>,
}

/// The server at a glance.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Status {
    /// The release of pce.
    release: &'static str,
    /// Whether it accepts PCEP sessions and has a TED.
    ready: bool,
    /// Seconds since it started. It falls on a restart, after which a version may name another TED.
    uptime_seconds: f64,
    /// PCEP requests answered since it started.
    requests: u64,
    /// Whether wavelengths that are handed out are held.
    holding: bool,
    /// Null until there is a TED.
    ted: Option<TedStatus>,
    /// Why the file or URL of the TED could not be loaded; null once it can.
    reload_error: Option<String>,
    /// Each source that the TED follows, also before there is a TED.
    feeds: Vec<FeedStatus>,
}

/// A source that the TED follows.
#[derive(Debug, Serialize, JsonSchema)]
struct FeedStatus {
    source: Source,
    /// Whether the TED is in step with it. A file is not while it cannot be reloaded.
    up: bool,
}

/// The TED that is served.
#[derive(Debug, Serialize, JsonSchema)]
struct TedStatus {
    /// Rises with each change.
    version: u64,
    /// How many nodes it has.
    nodes: usize,
    /// How many links it has.
    links: usize,
    /// Seconds since it was loaded or last changed.
    age_seconds: f64,
    /// Where it comes from.
    source: Source,
    /// Whether it is in step with its URL, OSPF, BGP-LS or NATS; null for other sources.
    feed_up: Option<bool>,
}

/// The open PCEP sessions.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Sessions {
    sessions: Vec<SessionInfo>,
}

/// The latest PCEP requests that had no path.
#[derive(Debug, Serialize, JsonSchema)]
pub struct NoPaths {
    no_paths: Vec<RecentNoPath>,
}

pub async fn health() -> &'static str {
    "ok\n"
}

pub async fn readiness(State(api): State<Arc<Api>>) -> (StatusCode, &'static str) {
    unreadiness(&api).map_or((StatusCode::OK, "ready\n"), |why| (StatusCode::SERVICE_UNAVAILABLE, why))
}

fn unreadiness(api: &Api) -> Option<&'static str> {
    if api.context.sources.live.snapshot().is_none() {
        Some("there is no TED yet\n")
    } else {
        (!api.context.status.is_accepting()).then_some("not accepting PCEP sessions\n")
    }
}

pub async fn metrics(State(api): State<Arc<Api>>) -> impl IntoResponse {
    let text = pce_service::blocking(move || api.context.metrics.render()).await;
    ([(header::CONTENT_TYPE, crate::metrics::CONTENT_TYPE)], text)
}

pub async fn status(
    State(api): State<Arc<Api>>,
    poll: Result<Query<LongPoll>, QueryRejection>,
) -> Result<Json<Status>, Problem> {
    let (Query(poll), live) = (poll?, &api.context.sources.live);
    if let Some(known) = poll.version {
        let wait = Duration::from_secs(poll.wait.unwrap_or(DEFAULT_WAIT_SECONDS).min(MAX_WAIT_SECONDS));
        let mut versions = live.versions();
        tokio::select! {
            _ = versions.wait_for(|&version| version != known) => {}
            () = tokio::time::sleep(wait) => {}
            () = api.stop.closing.cancelled() => {}
        }
    }
    let ted = live.snapshot().map(|snapshot| TedStatus {
        version: snapshot.version(),
        nodes: snapshot.ted().nodes().len(),
        links: snapshot.ted().links().len(),
        age_seconds: snapshot.age().as_secs_f64(),
        source: api.context.sources.source,
        feed_up: api.context.sources.is_feed_up(),
    });
    Ok(Json(Status {
        release: env!("CARGO_PKG_VERSION"),
        ready: unreadiness(&api).is_none(),
        uptime_seconds: api.started.elapsed().as_secs_f64(),
        requests: api.context.status.requests(),
        holding: live.is_holding(),
        ted,
        reload_error: api.context.sources.reload_error(),
        feeds: api.context.sources.feeds().map(|(source, up)| FeedStatus { source, up }).collect(),
    }))
}

pub async fn sessions(State(api): State<Arc<Api>>) -> Json<Sessions> {
    Json(Sessions { sessions: api.context.status.sessions() })
}

pub async fn no_paths(State(api): State<Arc<Api>>) -> Json<NoPaths> {
    Json(NoPaths { no_paths: api.context.status.recent_no_paths() })
}
