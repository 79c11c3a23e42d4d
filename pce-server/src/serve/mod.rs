//! The running server: the PCEP listener, its sessions, and the threads that compute for them.
//!
//! A connection passes `listener` and `admission`, and is then one task. In it `session` moves the bytes,
//! `conversation` speaks the protocol, and `backlog` answers each job at once or sends it to the `pool`.

mod admission;
mod backlog;
mod compute;
pub mod connect;
mod conversation;
mod explainer;
mod listener;
mod load;
mod pool;
mod proxy;
mod queue;
mod request_accounting;
mod session;
mod session_limit;
mod throttle;
mod time_slice;
mod tls;

use std::fmt::Display;
use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use anyhow::Context;
use explainer::Explainer;
use listener::Listener;
use load::Load;
use pce_service::Service;
use pool::Pool;
use session_limit::SessionLimit;
use throttle::Throttle;
use tls::Tls;
use tokio::signal::unix::{Signal, SignalKind, signal};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use tracing::{info, warn};

use crate::config::{Compute, Config, Pcep};
use crate::http;
use crate::metrics::{Metrics, Refusal};
use crate::pcep_adapter::Adapter;
use crate::sources::{Source, Sources};
use crate::status::{Status, lock};

/// What all sessions have in common.
#[derive(Debug)]
struct Shared {
    config: Pcep,
    tls: Option<Arc<Tls>>,
    adapter: Arc<Adapter>,
    metrics: Arc<Metrics>,
    status: Arc<Status>,
    pool: Arc<Pool>,
    explainer: Explainer,
    load: Load,
    overloaded_sessions: Mutex<i64>,
    session_limit: SessionLimit,
    session_ids: AtomicU8,
    stop: CancellationToken,
    session_log: Throttle,
    refusal_log: Throttle,
    fault_log: Throttle,
}

impl Shared {
    fn start(
        config: Pcep,
        compute: Compute,
        tls: Option<Arc<Tls>>,
        service: Arc<Service>,
        metrics: Arc<Metrics>,
    ) -> io::Result<Arc<Self>> {
        let status = Arc::new(Status::new(metrics.clone()));
        Ok(Arc::new(Self {
            adapter: Adapter::new(service),
            pool: Pool::start(compute.threads)?,
            explainer: Explainer::start(compute.engine, metrics.clone(), status.clone())?,
            load: Load::new(compute.max_queued),
            overloaded_sessions: Mutex::new(0),
            session_limit: SessionLimit::default(),
            session_ids: AtomicU8::new(0),
            stop: CancellationToken::new(),
            session_log: Throttle::new("sessions"),
            refusal_log: Throttle::new("refusals"),
            fault_log: Throttle::new("errors"),
            config,
            tls,
            metrics,
            status,
        }))
    }

    fn next_session_id(&self) -> u8 {
        self.session_ids.fetch_add(1, Ordering::Relaxed)
    }

    fn refuse(&self, peer: IpAddr, refusal: Refusal, why: impl Display) {
        if self.refusal_log.admits() {
            warn!(%peer, reason = %Refusal::NAMES[refusal as usize], "refused a connection: {why}");
        }
        self.metrics.refusals(refusal).inc();
    }
}

/// Tries what a start would do with the certificates and the MD5 keys, without listening.
pub fn check(config: &Config) -> anyhow::Result<()> {
    config.tls.clone().map(Tls::load).transpose()?;
    listener::socket_with_keys(&config.pcep).map(drop)
}

/// Serves until SIGTERM or SIGINT, and then drains. A second signal cuts that short.
pub async fn run(config: Config) -> anyhow::Result<()> {
    let mut stop = [signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?];
    let hangup = signal(SignalKind::hangup())?;
    let (warnings, Config { pcep, tls, compute, ted, http, .. }) = (config.warnings(), config);

    // All that can fail comes before the first line of the log, so that an error stands alone.
    let tls = tls.map(Tls::load).transpose()?.map(Arc::new);
    let listener = Listener::bind(&pcep)?;
    let (address, web) = (listener.local_addr()?, http::Server::bind(http).await?);
    let (metrics, finished) = (Arc::new(Metrics::new()?), CancellationToken::new());
    let _finish = finished.clone().drop_guard();
    let sources = tokio::select! {
        sources = Sources::start(ted, metrics.registry(), finished.clone()) => sources?,
        () = either(&mut stop) => return Ok(()),
    };
    let service = Arc::new(Service::new(compute.engine, sources.live.clone()));
    let shared =
        Shared::start(pcep, compute, tls, service.clone(), metrics).context("cannot start the computing threads")?;
    let Shared { metrics, status, .. } = &*shared;

    warnings.iter().for_each(|warning| warn!("{warning}"));
    info!("listening for PCEP on {address}");
    info!("listening for HTTP on {}", web.local_addr());
    if sources.source == Source::BuiltIn {
        info!("try: pce request Seattle Princeton{}", server_flag(address));
    }
    if let Some(tls) = shared.tls.clone() {
        tokio::spawn(tls.watch(hangup, metrics.tls_reload_failures.clone()));
    }
    let objective = shared.config.peers.defaults().policy.objective;
    let context = http::Context { sources, metrics: metrics.clone(), status: status.clone(), service, objective };
    status.set_accepting(true);
    let web_stop = http::Stop::default();
    let web = tokio::spawn(web.run(context, web_stop.clone()));

    let connections = TaskTracker::new();
    tokio::select! {
        () = listener.accept(&shared, &connections) => {}
        () = either(&mut stop) => {}
    }
    status.set_accepting(false);
    info!("stopping: draining {} sessions", metrics.sessions.get());
    shared.stop.cancel();
    connections.close();
    let (drain, out_of_time) = (shared.config.drain, web_stop.out_of_time);
    tokio::spawn(async move {
        tokio::time::sleep(drain).await;
        out_of_time.cancel();
    });
    // HTTP outlasts the sessions, for the probes, and the sources outlast HTTP, for the changes under way.
    let draining = async {
        connections.wait().await;
        web_stop.closing.cancel();
        let _ = web.await;
    };
    tokio::select! {
        () = draining => info!("stopped"),
        () = either(&mut stop) => warn!("stopped before the sessions had drained"),
    }
    Ok(())
}

async fn either([first, second]: &mut [Signal; 2]) {
    tokio::select! {
        _ = first.recv() => {}
        _ = second.recv() => {}
    }
}

/// What `pce request` needs to find a server that listens here.
fn server_flag(mut address: SocketAddr) -> String {
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() { Ipv4Addr::LOCALHOST.into() } else { Ipv6Addr::LOCALHOST.into() });
    }
    if address == Pcep::DEFAULT_LISTEN { String::new() } else { format!(" --server {address}") }
}

/// A thread with as much stack as the main one, on which the same searches run offline.
fn spawn_computing_thread(name: &str, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    std::thread::Builder::new().name(name.into()).stack_size(8 << 20).spawn(work).map(drop)
}

fn timestamp(time: SystemTime) -> String {
    humantime::format_rfc3339_millis(time).to_string()
}
