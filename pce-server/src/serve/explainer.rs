//! Finds the cause of each NO-PATH after its reply has gone, on a tenth of one core at most.

use std::io;
use std::net::IpAddr;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, TrySendError, sync_channel};
use std::time::{Duration, Instant, SystemTime};

use pce_service::Snapshot;
use prometheus::IntCounter;
use rwa_core::{Cause, Engine, Request};

use super::{spawn_computing_thread, timestamp};
use crate::metrics::Metrics;
use crate::status::{RecentNoPath, Status};

const MAX_WAITING: usize = 512;
const BURST: Duration = Duration::from_millis(10);
const REST_FACTOR: u32 = 9;
/// The cause of a NO-PATH that there was no time to explain.
const UNEXPLAINED: &str = "unexplained";

/// A request that had no path.
#[derive(Debug)]
pub struct Case {
    pub time: SystemTime,
    pub peer: IpAddr,
    /// The cause, if it is known already.
    pub cause: Option<&'static str>,
    pub request: Option<(Box<Request>, Arc<Snapshot>)>,
}

impl Case {
    fn explain(&self, engine: &Engine) -> RecentNoPath {
        let worth_searching = self.request.as_ref().filter(|_| self.cause != Some(Cause::Budget.name()));
        let found = worth_searching.map(|(request, snapshot)| engine.explain(snapshot.ted(), request));
        let cause = self.cause.or(found.as_ref().map(|found| found.cause.name())).unwrap_or(UNEXPLAINED);
        // The engine knows nothing of some causes, such as the others of a set.
        let found = found.filter(|found| found.cause.name() == cause);
        let message = found.map_or_else(|| cause.replace('_', " "), |found| found.message);
        let names = self.request.as_ref().map(|(request, snapshot)| {
            let name = |node| snapshot.ted().node(node).name.to_string();
            (name(request.source.node), name(request.destination.node))
        });
        let (from, to) = names.unzip();
        RecentNoPath { time: timestamp(self.time), peer: self.peer, from, to, cause, message }
    }
}

#[derive(Debug)]
pub struct Explainer {
    cases: SyncSender<Case>,
    metrics: Arc<Metrics>,
    unexplained: IntCounter,
}

impl Explainer {
    pub fn start(engine: Engine, metrics: Arc<Metrics>, status: Arc<Status>) -> io::Result<Self> {
        let (cases, waiting) = sync_channel(MAX_WAITING);
        let explainer = Self { cases, unexplained: metrics.no_paths(UNEXPLAINED), metrics: metrics.clone() };
        spawn_computing_thread("explain", move || work(&waiting, &engine, &metrics, &status))?;
        Ok(explainer)
    }

    /// Counts the case, now or soon. It never waits.
    pub fn submit(&self, case: Case) {
        if let Err(TrySendError::Full(case) | TrySendError::Disconnected(case)) = self.cases.try_send(case) {
            match case.cause {
                Some(cause) => self.metrics.no_paths(cause).inc(),
                None => self.unexplained.inc(),
            }
        }
    }
}

fn work(waiting: &Receiver<Case>, engine: &Engine, metrics: &Metrics, status: &Status) {
    while let Ok(first) = waiting.recv() {
        let began = Instant::now();
        for case in [first].into_iter().chain(waiting.try_iter()) {
            let explained = catch_unwind(AssertUnwindSafe(|| case.explain(engine))).ok();
            let cause = explained.as_ref().map_or(UNEXPLAINED, |no_path| no_path.cause);
            explained.into_iter().for_each(|no_path| status.record_no_path(no_path));
            metrics.no_paths(cause).inc();
            if began.elapsed() > BURST {
                break;
            }
        }
        // It rests even after little work, so that a reply seldom pays for waking it.
        std::thread::sleep(BURST.max(began.elapsed() * REST_FACTOR));
    }
}
