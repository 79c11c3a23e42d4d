//! The metrics of the TED and its sources.

use std::sync::Arc;

use arc_swap::ArcSwapOption;
use pce_service::{LiveTed, Refusal, Snapshot};
use prometheus::core::Collector;
use prometheus::{IntCounter, IntCounterVec, IntGauge, Opts, PullingGauge, Registry};

use super::Source;
use super::usage::Usage;

#[derive(Debug, Clone)]
pub struct Metrics {
    changes: IntCounterVec,
    reload_failures: IntCounter,
    pub file_ok: IntGauge,
    /// Why the latest reload failed, if it did.
    reload_error: Arc<ArcSwapOption<String>>,
    source: Source,
    pub feed_up: IntGauge,
    pub divergences: IntCounter,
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
        of_snapshot("pce_ted_holds", "Paths that are held.", |snapshot| snapshot.held() as f64)?;
        registry.register(Box::new(Usage::new(live.clone())?))?;

        let changes = Opts::new("pce_ted_changes_total", "Lists of changes and whole TEDs sent to this server.");
        let reload_failures = Opts::new("pce_ted_reload_failures_total", "Reloads of the TED file that failed.");
        let file_ok = Opts::new("pce_ted_last_reload_successful", "0 while the TED file cannot be reloaded.");
        let divergences = Opts::new("pce_ted_divergences_total", "TEDs saved to a file as NATS lacked their changes.");
        let metrics = Self {
            changes: registered(registry, IntCounterVec::new(changes, &["outcome"])?)?,
            reload_failures: registered(registry, IntCounter::with_opts(reload_failures)?)?,
            file_ok: registered(registry, IntGauge::with_opts(file_ok)?)?,
            reload_error: Arc::default(),
            source,
            divergences: registered(registry, IntCounter::with_opts(divergences)?)?,
            feed_up: IntGauge::new("pce_ted_feed_up", "1 while the TED is in step with a URL, OSPF, BGP-LS or NATS.")?,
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

    /// Counts a reload, and logs a failure unless it is that of the last one and `is_news` is false.
    pub fn report_reload(&self, result: &anyhow::Result<()>, is_news: bool) {
        let error = result.as_ref().err().map(|error| Arc::new(format!("{error:#}")));
        match (self.reload_error.swap(error.clone()), error) {
            (before, Some(error)) if is_news || before.as_ref() != Some(&error) => {
                tracing::error!("could not reload the TED, and the last good one stays: {error}");
            }
            (Some(_), None) => tracing::info!("the TED can be reloaded again"),
            _ => {}
        }
        self.reload_failures.inc_by(result.is_err().into());
        self.file_ok.set(result.is_ok().into());
        if self.source == Source::Url {
            self.feed_up.set(result.is_ok().into());
        }
    }

    pub fn reload_error(&self) -> Option<String> {
        self.reload_error.load().as_deref().cloned()
    }
}

fn registered<C: Collector + Clone + 'static>(registry: &Registry, collector: C) -> prometheus::Result<C> {
    registry.register(Box::new(collector.clone()))?;
    Ok(collector)
}
