//! The HTTP server: health, metrics and the API.

mod access;
mod body;
mod connections;
mod openapi;
mod paths;
mod problem;
mod status;
mod ted;

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Context as _;
use axum::Router;
use axum::extract::Request;
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, get, post, put};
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
use problem::Problem;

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
    queries: Allowance,
    changes: Allowance,
    teds: Allowance,
    /// Bounds the cores that HTTP clients can take from PCEP.
    workers: Arc<Semaphore>,
    written: Arc<Mutex<ted::Written>>,
    started: Instant,
    stop: CancellationToken,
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
    pub async fn run(self, context: Context, stop: CancellationToken) {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let api = Api {
            context,
            access: self.access,
            queries: Allowance::new(MAX_QUERY, connections::MAX_CONNECTIONS * MAX_QUERY),
            changes: Allowance::new(MAX_CHANGES, 4 * MAX_CHANGES),
            teds: Allowance::new(MAX_TED, MAX_TED),
            workers: Arc::new(Semaphore::new((cores / 2).max(2))),
            written: Arc::default(),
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
fn operations() -> [(Method, &'static str, Need, MethodRouter<Arc<Api>>); 11] {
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
        (Method::POST, "/v1/ted/changes", Need::Change, post(ted::change)),
        (Method::POST, "/v1/paths", Need::Compute, post(paths::post)),
    ]
}

fn router(api: Arc<Api>) -> Router {
    let mut router = Router::new();
    for (_, path, need, handler) in operations() {
        let api = api.clone();
        let guard = middleware::from_fn(move |request: Request, next: Next| {
            let allowed = api.access.check(need, request.headers());
            async move {
                match allowed {
                    Ok(()) => next.run(request).await,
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
}

async fn add_headers(mut response: Response) -> Response {
    let headers = response.headers_mut();
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("no-cache"));
    response
}
