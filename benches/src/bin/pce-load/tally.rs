//! Counts and latencies.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use hdrhistogram::Histogram;
use serde::Serialize;

#[derive(Debug, Clone, Default, Serialize)]
pub struct Counts {
    pub sent: u64,
    pub paths: u64,
    pub no_paths: u64,
    /// Requests that were built to be refused, and were.
    pub expected_refusals: u64,
    /// Sent, and not answered before the timeout or the end of their session.
    pub lost: u64,
    /// Due at a fixed rate, but never sent, as their session had ended or was too far behind.
    pub unsent: u64,
    pub overload_notices: u64,
    pub reconnects: u64,
    /// How often each thing went wrong.
    pub errors: BTreeMap<String, u64>,
}

/// What all sessions of a run add to.
#[derive(Debug)]
pub struct Tally {
    pub counts: Counts,
    /// The answers that came before the time was up.
    pub in_time: u64,
    pub latency: Times,
    /// How late the harness itself sent, which is a part of the latency.
    pub send_lag: Times,
}

impl Tally {
    pub fn new() -> anyhow::Result<Self> {
        let times = || Histogram::new(3).map(Times);
        Ok(Self { counts: Counts::default(), in_time: 0, latency: times()?, send_lag: times()? })
    }

    pub fn error(&mut self, what: impl fmt::Display) {
        *self.counts.errors.entry(what.to_string()).or_default() += 1;
    }

    pub fn summary(&self, sessions: usize, duration: Duration) -> Summary {
        Summary {
            sessions,
            seconds: duration.as_secs_f64(),
            replies_per_second: self.in_time as f64 / duration.as_secs_f64(),
            p50_us: self.latency.micros(0.5),
            p90_us: self.latency.micros(0.9),
            p99_us: self.latency.micros(0.99),
            p999_us: self.latency.micros(0.999),
            max_us: self.latency.micros(1.0),
            send_lag_p50_us: self.send_lag.micros(0.5),
            send_lag_p99_us: self.send_lag.micros(0.99),
            counts: self.counts.clone(),
        }
    }
}

#[derive(Debug)]
pub struct Times(Histogram<u64>);

impl Times {
    pub fn record(&mut self, time: Duration) {
        let nanos = time.as_nanos() as u64;
        if self.0.record(nanos).is_err() {
            self.0.saturating_record(nanos);
        }
    }

    fn micros(&self, quantile: f64) -> f64 {
        self.0.value_at_quantile(quantile) as f64 / 1e3
    }
}

/// The result of a run.
#[derive(Debug, Clone, Serialize)]
pub struct Summary {
    pub sessions: usize,
    pub seconds: f64,
    pub replies_per_second: f64,
    pub p50_us: f64,
    pub p90_us: f64,
    pub p99_us: f64,
    pub p999_us: f64,
    pub max_us: f64,
    pub send_lag_p50_us: f64,
    pub send_lag_p99_us: f64,
    #[serde(flatten)]
    pub counts: Counts,
}

impl Summary {
    /// Whether there were requests, and each got the right kind of answer.
    pub fn is_clean(&self) -> bool {
        self.counts.sent > 0 && self.counts.lost == 0 && self.counts.errors.is_empty()
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { sessions, seconds, replies_per_second, p50_us, p90_us, p99_us, p999_us, max_us, counts, .. } = self;
        let Counts { sent, paths, no_paths, expected_refusals, lost, unsent, overload_notices, reconnects, .. } =
            counts;
        writeln!(
            f,
            "sessions   {sessions} for {seconds} s; {reconnects} reconnects, {overload_notices} overload notices"
        )?;
        writeln!(f, "requests   {sent} sent, {lost} lost, {unsent} due but not sent")?;
        writeln!(f, "answers    {paths} paths, {no_paths} NO-PATH, {expected_refusals} expected refusals")?;
        writeln!(f, "replies/s  {replies_per_second:.0}")?;
        writeln!(
            f,
            "latency    p50 {p50_us:.0}, p90 {p90_us:.0}, p99 {p99_us:.0}, p99.9 {p999_us:.0}, max {max_us:.0} µs"
        )?;
        if self.send_lag_p99_us > 0.0 {
            writeln!(
                f,
                "send lag   p50 {:.0}, p99 {:.0} µs, within the latency",
                self.send_lag_p50_us, self.send_lag_p99_us
            )?;
        }
        writeln!(f, "errors     {}", counts.errors.values().sum::<u64>())?;
        counts.errors.iter().try_for_each(|(what, count)| writeln!(f, "  {count} x {what}"))
    }
}
