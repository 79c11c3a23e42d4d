//! Reads request bodies within limits on size, time and memory.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::Request;
use axum::http::{StatusCode, header};
use futures_util::StreamExt;
use hyper::body::Body as _;
use serde::de::DeserializeOwned;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, timeout_at};

use super::STALL;
use super::problem::Problem;

/// How long a whole body may take.
const DEADLINE: Duration = Duration::from_secs(120);

/// The bytes that the bodies of one route may take in memory.
#[derive(Debug)]
pub struct Allowance {
    each: usize,
    all: Arc<Semaphore>,
}

/// A body, which counts against its allowance until it is dropped.
#[derive(Debug, Default)]
pub struct Body {
    pub bytes: Vec<u8>,
    permit: Option<OwnedSemaphorePermit>,
}

impl Allowance {
    pub fn new(each: usize, all: usize) -> Self {
        Self { each, all: Arc::new(Semaphore::new(all)) }
    }

    /// A page of another site cannot send this content type without the server's consent.
    pub async fn read_json(&self, request: Request) -> Result<Body, Problem> {
        let content_type = request.headers().get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok());
        let essence = content_type.and_then(|value| value.split(';').next()).unwrap_or_default();
        if !essence.trim().eq_ignore_ascii_case("application/json") {
            let why = "send the header 'Content-Type: application/json'";
            return Err(Problem::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, why));
        }
        self.read(request).await
    }

    /// Memory is taken as bytes arrive, so that a client cannot reserve it by announcing them.
    pub async fn read(&self, request: Request) -> Result<Body, Problem> {
        let too_large = || {
            Problem::new(
                StatusCode::PAYLOAD_TOO_LARGE,
                format!("the body is over the limit of {} KiB", self.each >> 10),
            )
        };
        if request.body().size_hint().lower() > self.each as u64 {
            return Err(too_large());
        }
        let (mut chunks, mut body) = (request.into_body().into_data_stream(), Body::default());
        let deadline = Instant::now() + DEADLINE;
        let too_slow = |_| Problem::new(StatusCode::REQUEST_TIMEOUT, "the body came too slowly");
        while let Some(chunk) =
            timeout_at(deadline.min(Instant::now() + STALL), chunks.next()).await.map_err(too_slow)?
        {
            let chunk = chunk.map_err(|error| Problem::bad_request(format!("cannot read the body: {error}")))?;
            if body.bytes.len() + chunk.len() > self.each {
                return Err(too_large());
            }
            let permit = self.all.clone().try_acquire_many_owned(chunk.len() as u32).map_err(|_| {
                Problem::new(StatusCode::SERVICE_UNAVAILABLE, "too many large bodies are coming in; try again")
            })?;
            match &mut body.permit {
                Some(held) => held.merge(permit),
                None => body.permit = Some(permit),
            }
            body.bytes.extend_from_slice(&chunk);
        }
        Ok(body)
    }
}

impl Body {
    /// Reads a JSON object. `example` is for a client that sends a list, whose items serde would take for the fields.
    pub fn parse<T: DeserializeOwned>(&self, example: &str) -> Result<T, Problem> {
        let json = self.bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.bytes);
        if json.trim_ascii_start().starts_with(b"[") {
            return Err(Problem::bad_request(format!("the body is a list; send an object, such as {example}")));
        }
        let mut deserializer = serde_json::Deserializer::from_slice(json);
        let value = serde_path_to_error::deserialize(&mut deserializer)
            .map_err(|error| Problem::bad_request(error.to_string()))?;
        deserializer.end().map_err(|error| Problem::bad_request(error.to_string()))?;
        Ok(value)
    }
}
