//! A session's part in the metrics and the session table. It counts privately, and publishes once for many requests.

use std::net::IpAddr;
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use pce_service::Cause;
use pcep::object::Open;
use prometheus::local::LocalHistogram;
use tracing::{debug, error};

use super::compute::Report;
use super::explainer::Case;
use super::{Shared, lock};
use crate::metrics::Ending;
use crate::pcep_adapter::Outcome;
use crate::status::SessionInfo;

#[derive(Debug)]
pub struct RequestAccounting<'a> {
    shared: &'a Shared,
    peer: IpAddr,
    row: Arc<Mutex<SessionInfo>>,
    is_up: bool,
    endings: [u64; Ending::NAMES.len()],
    compute_seconds: LocalHistogram,
    queued: usize,
}

impl<'a> RequestAccounting<'a> {
    pub fn new(shared: &'a Shared, info: SessionInfo) -> Self {
        Self {
            shared,
            peer: info.peer,
            row: shared.status.add_session(info),
            is_up: false,
            endings: Default::default(),
            compute_seconds: shared.metrics.compute_seconds.local(),
            queued: 0,
        }
    }

    pub fn came_up(&mut self, open: &Open) {
        self.is_up = true;
        self.shared.metrics.sessions.inc();
        self.shared.metrics.sessions_opened.inc();
        let mut row = lock(&self.row);
        (row.state, row.keepalive, row.dead_timer) = ("up", open.keepalive, open.dead_timer);
    }

    pub fn count(&mut self, ending: Ending, requests: usize) {
        self.endings[ending as usize] += requests as u64;
    }

    /// Counts a job's outcomes, and takes them out of the report.
    pub fn record(&mut self, report: &mut Report) {
        let (peer, mut computed) = (self.peer, false);
        if report.panicked && self.shared.fault_log.admits() {
            error!(%peer, "a computation failed; its request is answered with NO-PATH");
        }
        for outcome in report.outcomes.drain(..) {
            let (ending, out_of_budget) = match outcome {
                Outcome::Path { budget_exhausted } => (Ending::Path, budget_exhausted),
                Outcome::NoPath { .. } if report.panicked => (Ending::Fault, false),
                Outcome::NoPath { cause: Some(Cause::Unavailable), .. } => (Ending::Unavailable, false),
                Outcome::NoPath { cause, request } => {
                    self.shared.explainer.submit(Case {
                        time: SystemTime::now(),
                        peer,
                        cause: cause.map(Cause::name),
                        request,
                    });
                    (Ending::NoPath, cause == Some(Cause::Rule(rwa_core::Cause::Budget)))
                }
                Outcome::Refused(code) => {
                    debug!(%peer, "refused a request with error {code}");
                    (Ending::Error, false)
                }
                Outcome::Monitored => continue,
            };
            self.count(ending, 1);
            computed |= matches!(ending, Ending::Path | Ending::NoPath);
            if out_of_budget {
                self.shared.metrics.budget_exhausted.inc();
            }
        }
        if computed {
            self.compute_seconds.observe(report.took.as_secs_f64());
        }
    }

    /// Call it before the replies are sent, so that whoever has seen a reply finds it counted.
    pub fn publish(&mut self, queued: usize) {
        let endings = std::mem::take(&mut self.endings);
        let total: u64 = endings.iter().sum();
        if total == 0 && queued == self.queued {
            return;
        }
        let metrics = &self.shared.metrics;
        metrics.add_requests(endings);
        self.compute_seconds.flush();
        if queued != self.queued {
            metrics.queued.add(queued as i64 - self.queued as i64);
            self.queued = queued;
        }
        let mut row = lock(&self.row);
        row.requests += total;
        row.paths += endings[Ending::Path as usize];
        row.no_paths += endings[Ending::NoPath as usize];
        row.errors += endings[Ending::Error as usize];
        row.queued = queued;
    }
}

impl Drop for RequestAccounting<'_> {
    fn drop(&mut self) {
        self.publish(0);
        self.shared.status.remove_session(self.peer);
        if self.is_up {
            self.shared.metrics.sessions.dec();
        }
    }
}
