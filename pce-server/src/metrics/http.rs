//! The metrics of HTTP requests.

use std::time::Duration;

use axum::http::{Method, StatusCode};
use prometheus::{HistogramOpts, HistogramVec, IntCounterVec, Opts, Registry};

use super::register;

/// Stands for a route or a method that is not known, so that no client can add a series.
const OTHER: &str = "other";
const METHODS: [&str; 7] = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];
/// Up to the longest long poll.
const SECONDS: [f64; 12] = [2.5e-4, 1e-3, 2.5e-3, 0.01, 0.025, 0.1, 0.25, 1.0, 2.5, 10.0, 25.0, 60.0];

#[derive(Debug)]
pub struct HttpMetrics {
    requests: IntCounterVec,
    seconds: HistogramVec,
}

impl HttpMetrics {
    pub fn new(registry: &Registry) -> prometheus::Result<Self> {
        let requests = Opts::new("pce_http_requests_total", "HTTP requests answered, by route, method and status.");
        let seconds = HistogramOpts::new("pce_http_request_seconds", "Time from an HTTP request's head to its answer.");
        Ok(Self {
            requests: register(registry, IntCounterVec::new(requests, &["route", "method", "status"]))?,
            seconds: register(registry, HistogramVec::new(seconds.buckets(SECONDS.into()), &["route", "method"]))?,
        })
    }

    /// Starts the series of an operation at zero, so that a rate sees its first event.
    pub fn declare(&self, route: &str, method: &Method) {
        self.seconds.with_label_values(&[route, method.as_str()]);
        for class in ["2xx", "4xx", "5xx"] {
            self.requests.with_label_values(&[route, method.as_str(), class]);
        }
    }

    /// Counts an answer. The route is the router's template, never the path that was asked for.
    pub fn count(&self, route: Option<&str>, method: &Method, status: StatusCode, time: Duration) {
        let (route, class) = (route.unwrap_or(OTHER), format!("{}xx", status.as_u16() / 100));
        let method = METHODS.into_iter().find(|&known| known == method.as_str()).unwrap_or(OTHER);
        self.requests.with_label_values(&[route, method, &class]).inc();
        self.seconds.with_label_values(&[route, method]).observe(time.as_secs_f64());
    }
}
