//! Prometheus metrics. Every label takes its values from a fixed list.

mod http;

use http::HttpMetrics;
use prometheus::core::Collector;
use prometheus::{
    Histogram, HistogramOpts, IntCounter, IntCounterVec, IntGauge, IntGaugeVec, Opts, Registry, TextEncoder,
};

/// The media type of [`Metrics::render`].
pub const CONTENT_TYPE: &str = prometheus::TEXT_FORMAT;

/// From a microsecond, which a small network takes, to ten seconds.
const SECONDS: [f64; 22] = [
    1e-6, 2.5e-6, 5e-6, 1e-5, 2.5e-5, 5e-5, 1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 5e-3, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5,
    1.0, 2.5, 5.0, 10.0,
];

/// Declares the values of one label.
macro_rules! label {
    ($(#[$doc:meta])* $label:ident { $($(#[$value_doc:meta])* $value:ident = $name:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum $label {
            $($(#[$value_doc])* $value,)+
        }

        impl $label {
            /// Each value's name, at the value's index.
            pub const NAMES: &[&str] = &[$($name),+];
        }
    };
}

label! {
    /// How a request ended.
    Ending {
        Path = "path",
        NoPath = "no_path",
        /// Refused with PCErr.
        Error = "error",
        /// Withdrawn by the peer, or its session ended first.
        Cancelled = "cancelled",
        /// No TED yet, or the server is stopping.
        Unavailable = "unavailable",
        /// The computation panicked.
        Fault = "fault",
    }
}

label! {
    /// Why a connection got no session.
    Refusal {
        NotAllowed = "not_allowed",
        SecondSession = "second_session",
        SessionLimit = "session_limit",
        Descriptors = "descriptors",
        /// The exchange of Opens failed.
        Open = "open",
        Tls = "tls",
        Proxy = "proxy",
    }
}

label! {
    /// Why a session ended.
    Closure {
        /// The peer sent Close.
        Peer = "peer",
        /// The connection ended without Close.
        Connection = "connection",
        DeadTimer = "dead_timer",
        /// The peer broke the protocol.
        Protocol = "protocol",
        /// The peer stopped reading.
        Stalled = "stalled",
        Shutdown = "shutdown",
    }
}

/// The metrics of one server. Other parts add their own to [`Metrics::registry`].
#[derive(Debug)]
pub struct Metrics {
    registry: Registry,
    requests: Vec<IntCounter>,
    refusals: Vec<IntCounter>,
    closures: Vec<IntCounter>,
    no_paths: IntCounterVec,
    pub sessions: IntGauge,
    pub sessions_opened: IntCounter,
    pub compute_seconds: Histogram,
    pub queue_seconds: Histogram,
    pub queued: IntGauge,
    pub budget_exhausted: IntCounter,
    pub overloaded_sessions: IntGauge,
    pub overloads: IntCounter,
    pub tls_reload_failures: IntCounter,
    pub http: HttpMetrics,
}

impl Metrics {
    pub fn new() -> prometheus::Result<Self> {
        let registry = Registry::new();
        let counter = |name, help| register(&registry, IntCounter::new(name, help));
        let gauge = |name, help| register(&registry, IntGauge::new(name, help));
        let family = |name, help, label| register(&registry, IntCounterVec::new(Opts::new(name, help), &[label]));
        // Each exists from the start, so that a rate sees its first event.
        let counters = |name, help, label, values: &[&str]| {
            family(name, help, label).map(|family| values.iter().map(|v| family.with_label_values(&[v])).collect())
        };
        let histogram = |name, help| {
            register(&registry, Histogram::with_opts(HistogramOpts::new(name, help).buckets(SECONDS.into())))
        };
        register(&registry, IntGaugeVec::new(Opts::new("pce_build_info", "The version of pce."), &["version"]))?
            .with_label_values(&[env!("CARGO_PKG_VERSION")])
            .set(1);
        Ok(Self {
            requests: counters("pce_requests_total", "PCEP path requests, by outcome.", "outcome", Ending::NAMES)?,
            refusals: counters(
                "pce_connections_refused_total",
                "Connections that got no session, by reason.",
                "reason",
                Refusal::NAMES,
            )?,
            closures: counters(
                "pce_sessions_closed_total",
                "Sessions that ended, by reason.",
                "reason",
                Closure::NAMES,
            )?,
            no_paths: family("pce_no_paths_total", "Requests that had no path, by cause.", "cause")?,
            sessions: gauge("pce_sessions", "PCEP sessions that are up.")?,
            sessions_opened: counter("pce_sessions_opened_total", "PCEP sessions that came up.")?,
            compute_seconds: histogram("pce_compute_seconds", "Time to compute a request or a synchronised set.")?,
            queue_seconds: histogram("pce_queue_seconds", "Time that a queued request waited for a thread.")?,
            queued: gauge("pce_queued_requests", "Requests that wait for a computing thread, or are on one.")?,
            budget_exhausted: counter("pce_budget_exhausted_total", "Requests that ran out of their work budget.")?,
            overloaded_sessions: gauge("pce_overloaded_sessions", "Sessions now told that the PCE is overloaded.")?,
            overloads: counter("pce_overloads_total", "Overload notifications sent.")?,
            tls_reload_failures: counter("pce_tls_reload_failures_total", "Certificate reloads that failed.")?,
            http: HttpMetrics::new(&registry)?,
            registry,
        })
    }

    pub fn registry(&self) -> &Registry {
        &self.registry
    }

    /// Everything, in the Prometheus text format. It may take a pass over the TED.
    pub fn render(&self) -> String {
        // Encoding fails only for a family without samples, which gathering leaves out.
        TextEncoder::new().encode_to_string(&self.registry.gather()).unwrap_or_default()
    }

    /// Adds a count for each [`Ending`], by its index.
    pub fn add_requests(&self, counts: [u64; Ending::NAMES.len()]) {
        for (counter, count) in self.requests.iter().zip(counts).filter(|&(_, count)| count > 0) {
            counter.inc_by(count);
        }
    }

    pub fn all_requests(&self) -> u64 {
        self.requests.iter().map(IntCounter::get).sum()
    }

    pub fn refusals(&self, refusal: Refusal) -> &IntCounter {
        &self.refusals[refusal as usize]
    }

    pub fn closures(&self, closure: Closure) -> &IntCounter {
        &self.closures[closure as usize]
    }

    /// The cause is `'static` because it must come from a fixed list.
    pub fn no_paths(&self, cause: &'static str) -> IntCounter {
        self.no_paths.with_label_values(&[cause])
    }
}

fn register<C: Collector + Clone + 'static>(registry: &Registry, new: prometheus::Result<C>) -> prometheus::Result<C> {
    let collector = new?;
    registry.register(Box::new(collector.clone()))?;
    Ok(collector)
}
