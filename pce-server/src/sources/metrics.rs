//! The metrics of the TED and its sources.

use std::sync::Arc;

use pce_service::{LiveTed, Refusal, Snapshot};
use prometheus::core::Collector;
use prometheus::{IntCounterVec, IntGauge, Opts, PullingGauge, Registry};

use super::Source;

#[derive(Debug, Clone)]
pub struct Metrics {
    changes: IntCounterVec,
    reload_failures: prometheus::IntCounter,
    file_ok: IntGauge,
    pub feed_up: IntGauge,
}

impl Metrics {
    pub fn new(registry: &Registry, live: &Arc<LiveTed>, source: Source) -> prometheus::Result<Self> {
        let of_snapshot = |name: &str, help: &str, read: fn(&Snapshot) -> f64| {
            let live = live.clone();
            let read = move || live.snapshot().map_or(0.0, |snapshot| read(&snapshot));
            registered(registry, PullingGauge::new(name, help, Box::new(read))?)
        };
        of_snapshot("pce_ted_nodes", "Nodes in the TED.", |snapshot| snapshot.ted().nodes().len() as f64)?;
        of_snapshot("pce_ted_links", "Links in the TED.", |snapshot| snapshot.ted().links().len() as f64)?;
        of_snapshot("pce_ted_version", "Version of the TED; 0 before the first.", |snapshot| {
            snapshot.version() as f64
        })?;
        of_snapshot("pce_ted_age_seconds", "Time since the TED was loaded or last changed.", |snapshot| {
            snapshot.age().as_secs_f64()
        })?;
        let help = "Wavelengths, counted on each fibre, and converters that are held.";
        of_snapshot("pce_ted_holds", help, |snapshot| snapshot.held() as f64)?;

        let changes = Opts::new("pce_ted_changes_total", "Lists of changes and whole TEDs sent to this server.");
        let reload_failures = Opts::new("pce_ted_reload_failures_total", "Reloads of the TED file that failed.");
        let file_ok = Opts::new("pce_ted_last_reload_successful", "0 while the TED file cannot be reloaded.");
        let metrics = Self {
            changes: registered(registry, IntCounterVec::new(changes, &["outcome"])?)?,
            reload_failures: registered(registry, prometheus::IntCounter::with_opts(reload_failures)?)?,
            file_ok: registered(registry, IntGauge::with_opts(file_ok)?)?,
            feed_up: IntGauge::new("pce_ted_feed_up", "1 while the TED is in step with OSPF or NATS.")?,
        };
        if source.is_feed() {
            registered(registry, metrics.feed_up.clone())?;
        }
        for outcome in ["applied", "invalid", "conflict", "failed"] {
            metrics.changes.with_label_values(&[outcome]);
        }
        metrics.file_ok.set(1);
        Ok(metrics)
    }

    pub fn count_change(&self, result: &Result<u64, Refusal>) {
        let outcome = match result {
            Ok(_) => "applied",
            Err(Refusal::Invalid(_)) => "invalid",
            Err(Refusal::Conflict { .. } | Refusal::ReadOnly(_)) => "conflict",
            Err(_) => "failed",
        };
        self.changes.with_label_values(&[outcome]).inc();
    }

    pub fn count_reload(&self, succeeded: bool) {
        self.file_ok.set(succeeded.into());
        self.reload_failures.inc_by((!succeeded).into());
    }
}

fn registered<C: Collector + Clone + 'static>(registry: &Registry, collector: C) -> prometheus::Result<C> {
    registry.register(Box::new(collector.clone()))?;
    Ok(collector)
}
