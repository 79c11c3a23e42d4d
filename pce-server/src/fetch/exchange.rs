//! One HTTP request, on a connection of its own.

use anyhow::{anyhow, ensure};
use axum::body::Body;
use axum::http::{Request, Response};
use bytes::Bytes;
use futures_util::{FutureExt, TryStreamExt};
use hyper::body::Body as _;
use hyper_util::rt::TokioIo;
use tokio::io::{AsyncRead, AsyncWrite};

/// The whole answer, with a body of at most `max_bytes`. Cancelling it closes the connection.
pub async fn exchange(
    stream: impl AsyncRead + AsyncWrite + Unpin,
    request: Request<Body>,
    max_bytes: usize,
) -> anyhow::Result<Response<Bytes>> {
    let (mut sender, connection) = hyper::client::conn::http1::handshake(TokioIo::new(stream)).await?;
    let answer = async {
        let (head, body) = sender.send_request(request).await?.into_parts();
        let check = |size: u64| {
            ensure!(size <= max_bytes as u64, "the answer is larger than the limit of {} MiB", max_bytes >> 20);
            Ok(())
        };
        check(body.size_hint().lower())?;
        let (mut chunks, mut bytes) = (Body::new(body).into_data_stream(), Vec::new());
        while let Some(chunk) = chunks.try_next().await.map_err(|error| anyhow!("the answer is cut short: {error}"))? {
            check((bytes.len() + chunk.len()) as u64)?;
            bytes.extend_from_slice(&chunk);
        }
        Ok(Response::from_parts(head, bytes.into()))
    };
    // An error of the connection reaches `answer`, unless it comes after the whole of that.
    let driven = connection.then(|_| std::future::pending());
    tokio::select! {
        answer = answer => answer,
        never = driven => never,
    }
}
