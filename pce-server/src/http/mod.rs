//! The HTTP server: health, metrics and the API.

mod access;
mod body;
mod connections;
mod history;
mod holds;
mod lightpaths;
mod openapi;
mod paths;
mod problem;
mod sender;
mod status;
mod ted;
mod what_if;

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Context as _;
use axum::Router;
use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, delete, get, post, put};
use pce_service::{Refusal, Service, Snapshot};
use tokio::net::TcpListener;
use tokio::sync::{Mutex, Semaphore};
use tokio_util::sync::CancellationToken;

use crate::config::{Goal, HttpSettings};
use crate::metrics::Metrics;
use crate::sources::Sources;
use crate::status::Status;
use access::{Access, Need};
use body::Allowance;
pub use lightpaths::{Filter, Keeper};
pub use problem::Problem;

/// How long a client may stay idle, take over a request's head, or pause within its body.
const STALL: Duration = Duration::from_secs(10);
const MAX_QUERY: usize = 256 << 10;
const MAX_CHANGES: usize = 16 << 20;
const MAX_TED: usize = 256 << 20;

/// The parts of the server that HTTP shows.
#[derive(Debug)]
pub struct Context {
    pub sources: Arc<Sources>,
    pub metrics: Arc<Metrics>,
    pub status: Arc<Status>,
    pub service: Arc<Service>,
    /// The objective of a query that names none.
    pub objective: Goal,
}

/// The two steps of a stop, which may come in either order.
#[derive(Debug, Clone, Default)]
pub struct Stop {
    /// The server takes no more requests, and ends once it has answered those that it has.
    pub closing: CancellationToken,
    /// Paths and changes that are not done are refused.
    pub out_of_time: CancellationToken,
}

/// A bound listener.
#[derive(Debug)]
pub struct Server {
    listener: TcpListener,
    address: SocketAddr,
    access: Access,
}

/// What the handlers share.
#[derive(Debug)]
struct Api {
    context: Context,
    access: Access,
    keeper: Keeper,
    queries: Allowance,
    changes: Allowance,
    teds: Allowance,
    /// Bounds the cores that HTTP clients can take from PCEP.
    workers: Arc<Semaphore>,
    written: Arc<Mutex<ted::Written>>,
    written_lit: Arc<Mutex<ted::Written>>,
    started: Instant,
    stop: Stop,
}

impl Server {
    pub async fn bind(settings: HttpSettings) -> anyhow::Result<Self> {
        let (token, address) = (settings.token()?, settings.address());
        let listener =
            TcpListener::bind(address).await.with_context(|| format!("cannot listen for HTTP on {address}"))?;
        let access = Access::new(token.as_deref(), address.ip());
        if matches!(access, Access::ReadOnly) {
            tracing::warn!(
                "HTTP has no token: anyone who reaches {address} can read the TED, and nobody can change it"
            );
        }
        Ok(Self { address: listener.local_addr()?, listener, access })
    }

    pub fn local_addr(&self) -> SocketAddr {
        self.address
    }

    /// Serves until `stop`, and then lets the requests under way finish.
    pub async fn run(self, context: Context, stop: Stop) {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let api = Api {
            keeper: Keeper::new(context.service.clone(), context.sources.clone(), context.objective),
            context,
            access: self.access,
            queries: Allowance::new(MAX_QUERY, connections::MAX_CONNECTIONS * MAX_QUERY),
            changes: Allowance::new(MAX_CHANGES, 4 * MAX_CHANGES),
            teds: Allowance::new(MAX_TED, MAX_TED),
            workers: Arc::new(Semaphore::new((cores / 2).max(2))),
            written: Arc::default(),
            written_lit: Arc::default(),
            started: Instant::now(),
            stop: stop.clone(),
        };
        connections::serve(self.listener, router(Arc::new(api)), stop).await;
    }
}

impl Api {
    fn snapshot(&self) -> Result<Arc<Snapshot>, Problem> {
        self.context.sources.live.snapshot().ok_or_else(|| Refusal::NoTed.into())
    }

    /// Runs long work when a worker is free. A fault in it fails this request alone.
    async fn compute<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T, Problem> {
        let permit = self.workers.clone().acquire_owned().await;
        let done = tokio::task::spawn_blocking(move || (work(), permit).0).await;
        done.map_err(|_| {
            Problem::new(StatusCode::INTERNAL_SERVER_ERROR, "the computation failed; see the server's log")
        })
    }
}

/// Every route of the API. The OpenAPI document describes the same.
fn operations() -> [(Method, &'static str, Need, MethodRouter<Arc<Api>>); 21] {
    [
        (Method::GET, "/healthz", Need::Nothing, get(status::health)),
        (Method::GET, "/readyz", Need::Nothing, get(status::readiness)),
        (Method::GET, "/metrics", Need::Nothing, get(status::metrics)),
        (Method::GET, "/v1/openapi.json", Need::Read, get(openapi::get)),
        (Method::GET, "/v1/status", Need::Read, get(status::status)),
        (Method::GET, "/v1/sessions", Need::Read, get(status::sessions)),
        (Method::GET, "/v1/no-paths", Need::Read, get(status::no_paths)),
        (Method::GET, "/v1/ted", Need::Read, get(ted::get)),
        (Method::PUT, "/v1/ted", Need::Change, put(ted::put)),
        (Method::GET, "/v1/ted/lit", Need::Read, get(ted::get_lit)),
        (Method::POST, "/v1/ted/changes", Need::Change, post(ted::change)),
        (Method::GET, "/v1/ted/history", Need::Read, get(history::get)),
        (Method::POST, "/v1/paths", Need::Compute, post(paths::post)),
        (Method::GET, "/v1/lightpaths", Need::Read, get(lightpaths::list)),
        (Method::POST, "/v1/lightpaths", Need::Change, post(lightpaths::add)),
        (Method::GET, "/v1/lightpaths/{name}", Need::Read, get(lightpaths::show)),
        (Method::DELETE, "/v1/lightpaths/{name}", Need::Change, delete(lightpaths::remove)),
        (Method::POST, "/v1/lightpaths/{name}/move", Need::Change, post(lightpaths::move_to)),
        (Method::POST, "/v1/what-if", Need::Compute, post(what_if::post)),
        (Method::GET, "/v1/holds", Need::Read, get(holds::list)),
        (Method::DELETE, "/v1/holds/{id}", Need::Change, delete(holds::cancel)),
    ]
}

fn router(api: Arc<Api>) -> Router {
    let (mut router, metrics) = (Router::new(), api.context.metrics.clone());
    for (method, path, need, handler) in operations() {
        metrics.http.declare(path, &method);
        let api = api.clone();
        let guard = middleware::from_fn(move |request: Request, next: Next| {
            let allowed = api.access.check(need, request.headers());
            let out_of_time = api.stop.out_of_time.clone();
            async move {
                match allowed {
                    Ok(()) => answer_in_time(need, next.run(request), out_of_time).await,
                    Err(problem) => problem.into_response(),
                }
            }
        });
        router = router.route(path, handler.route_layer(guard));
    }
    router
        .with_state(api)
        // Outside the guard: the console's page is what asks for the token.
        .merge(crate::console::router())
        .method_not_allowed_fallback(async || {
            Problem::new(StatusCode::METHOD_NOT_ALLOWED, "this route does not take this method")
        })
        .fallback(async || Problem::new(StatusCode::NOT_FOUND, "no such route; /v1/openapi.json lists them"))
        .layer(middleware::map_response(add_headers))
        .layer(middleware::from_fn_with_state(metrics, count))
}

async fn count(State(metrics): State<Arc<Metrics>>, request: Request, next: Next) -> Response {
    let route = request.extensions().get::<MatchedPath>().cloned();
    let (method, start) = (request.method().clone(), Instant::now());
    let response = next.run(request).await;
    metrics.http.count(route.as_ref().map(MatchedPath::as_str), &method, response.status(), start.elapsed());
    response
}

/// Answers for a handler that the end of the drain leaves no time.
async fn answer_in_time(
    need: Need,
    handler: impl Future<Output = Response>,
    out_of_time: CancellationToken,
) -> Response {
    const WHY: &str = "the server is stopping";
    if !matches!(need, Need::Compute | Need::Change) {
        return handler.await;
    }
    let may_be_stored = need == Need::Change && !out_of_time.is_cancelled();
    match out_of_time.run_until_cancelled(handler).await {
        Some(response) => response,
        None if may_be_stored => Problem::from(Refusal::Unconfirmed(WHY.to_owned())).into_response(),
        None => Problem::new(StatusCode::SERVICE_UNAVAILABLE, WHY).into_response(),
    }
}

async fn add_headers(mut response: Response) -> Response {
    let headers = response.headers_mut();
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("no-cache"));
    response
}
