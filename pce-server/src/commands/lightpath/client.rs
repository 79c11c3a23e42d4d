//! A client of a server's HTTP API.

use std::time::Duration;

use anyhow::{Context, ensure};
use axum::body::Body;
use axum::http::{Method, Request, Response, Uri, header};
use bytes::Bytes;
use serde_json::Value;
use tokio::net::TcpStream;

use crate::fetch::exchange;

const DEFAULT_PORT: u16 = 9189;
const PATIENCE: Duration = Duration::from_secs(120);
const MAX_ANSWER: usize = 1 << 30;

#[derive(Debug)]
pub struct Client {
    host: String,
    prefix: String,
    token: Option<String>,
}

impl Client {
    /// `address` is `HOST`, `HOST:PORT` or a URL.
    pub fn new(address: &str, token: Option<String>) -> anyhow::Result<Self> {
        let is_url = address.contains("://");
        let url = if is_url { address.to_owned() } else { format!("http://{address}") };
        let url: Uri = url.parse().with_context(|| format!("{address:?} is no HOST:PORT and no URL"))?;
        ensure!(url.scheme_str() == Some("http"), "the API is plain HTTP; reach a distant one through a tunnel");
        let port = url.port_u16().unwrap_or(if is_url { 80 } else { DEFAULT_PORT });
        let host = format!("{}:{port}", url.host().unwrap_or_default());
        Ok(Self { host, prefix: url.path().trim_end_matches('/').to_owned(), token })
    }

    pub async fn send(&self, method: Method, path: &str, body: Option<Value>) -> anyhow::Result<Response<Bytes>> {
        let mut request = Request::builder().method(method).uri(format!("{}{path}", self.prefix));
        request = request.header(header::HOST, &self.host).header(header::CONTENT_TYPE, "application/json");
        if let Some(token) = &self.token {
            request = request.header(header::AUTHORIZATION, format!("Bearer {token}"));
        }
        let request = request.body(body.map_or_else(Body::empty, |json| json.to_string().into()))?;
        let asked = async { exchange(TcpStream::connect(&self.host).await?, request, MAX_ANSWER).await };
        let answer = tokio::time::timeout(PATIENCE, asked).await.map_err(Into::into).flatten();
        answer
            .with_context(|| format!("no answer from the PCE at {}; --http names another, and --ted a file", self.host))
    }
}
