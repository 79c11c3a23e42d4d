//! Accepts HTTP connections, and bounds what each can cost.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use axum::Router;
use hyper::Request;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::net::{TcpListener, TcpStream};
use tokio::task::{AbortHandle, Id, JoinSet};
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;

use super::sender::Sender;
use super::{STALL, Stop};

pub const MAX_CONNECTIONS: usize = 256;
/// The most that a request's line and headers may weigh.
const MAX_HEAD: usize = 64 << 10;
/// How long a server that stops still looks for connections, and then for requests, that are already on their way.
const LINGER: Duration = Duration::from_millis(50);
/// How long the last answers may take to send once the drain is over.
const GRACE: Duration = Duration::from_secs(2);
/// The pause after a failure to accept, which most often means that there are no file descriptors left.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

struct Connection {
    client: IpAddr,
    /// When it was opened or last began a request, on a clock that counts those events.
    used: Arc<AtomicU64>,
    task: AbortHandle,
}

pub async fn serve(listener: TcpListener, router: Router, stop: Stop) {
    let (mut tasks, mut open) = (JoinSet::new(), HashMap::<Id, Connection>::new());
    let clock = Arc::new(AtomicU64::new(0));
    let mut closed = std::pin::pin!(after(&stop.closing, LINGER));
    let last_requests = CancellationToken::new();
    loop {
        let accepted = tokio::select! {
            biased;
            Some(ended) = tasks.join_next_with_id() => {
                open.remove(&ended.map_or_else(|error| error.id(), |(id, ())| id));
                continue;
            }
            () = &mut closed => break,
            accepted = listener.accept() => accepted,
        };
        let Ok((stream, client)) = accepted.inspect_err(|error| tracing::debug!(%error, "cannot accept HTTP")) else {
            sleep(ACCEPT_PAUSE).await;
            continue;
        };
        if open.len() >= MAX_CONNECTIONS {
            make_room(&mut open);
        }
        let (used, clock) = (Arc::new(AtomicU64::new(0)), clock.clone());
        let touch = {
            let used = used.clone();
            move || used.store(clock.fetch_add(1, Ordering::Relaxed), Ordering::Relaxed)
        };
        touch();
        let task = tasks.spawn(converse(stream, client.ip(), router.clone(), touch, last_requests.clone()));
        open.insert(task.id(), Connection { client: client.ip(), used, task });
    }
    drop(listener);
    let cut_off = async {
        sleep(LINGER).await;
        last_requests.cancel();
        after(&stop.out_of_time, GRACE).await;
    };
    // Whatever is left after that is dropped with the set.
    tokio::select! {
        () = async { while tasks.join_next().await.is_some() {} } => {}
        () = cut_off => {}
    }
}

async fn after(event: &CancellationToken, delay: Duration) {
    event.cancelled().await;
    sleep(delay).await;
}

/// Closes the stalest connection of the client that has the most. To refuse the new one would let idlers lock out a probe.
fn make_room(open: &mut HashMap<Id, Connection>) {
    let mut counts = HashMap::<IpAddr, usize>::new();
    for connection in open.values() {
        *counts.entry(connection.client).or_default() += 1;
    }
    let rank =
        |connection: &Connection| (counts[&connection.client], u64::MAX - connection.used.load(Ordering::Relaxed));
    let victim = open.iter().max_by_key(|(_, connection)| rank(connection)).map(|(&id, _)| id);
    if let Some(connection) = victim.and_then(|id| open.remove(&id)) {
        tracing::debug!(client = %connection.client, "closed an HTTP connection to make room");
        connection.task.abort();
    }
}

async fn converse(stream: TcpStream, client: IpAddr, router: Router, touch: impl Fn(), stop: CancellationToken) {
    if let Err(error) = tune(&stream) {
        tracing::debug!(%error, "cannot set the options of an HTTP connection");
    }
    let router = TowerToHyperService::new(router);
    let service = service_fn(move |mut request: Request<Incoming>| {
        touch();
        let sender = Sender::new(client, request.headers());
        request.extensions_mut().insert(sender);
        router.call(request)
    });
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(STALL).max_buf_size(MAX_HEAD);
    let mut connection = std::pin::pin!(builder.serve_connection(TokioIo::new(stream), service));
    let result = match stop.run_until_cancelled(connection.as_mut()).await {
        Some(result) => result,
        None => {
            connection.as_mut().graceful_shutdown();
            connection.await
        }
    };
    if let Err(error) = result {
        tracing::debug!(%error, "an HTTP connection failed");
    }
}

fn tune(stream: &TcpStream) -> std::io::Result<()> {
    // The kernel then drops a client that stops reading.
    #[cfg(target_os = "linux")]
    socket2::SockRef::from(stream).set_tcp_user_timeout(Some(3 * STALL))?;
    stream.set_nodelay(true)
}
