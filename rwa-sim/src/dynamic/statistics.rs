//! Counts of one run, and estimates from several.

use std::collections::BTreeMap;

use super::policy::Blocker;

/// What one run offered and blocked.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Tally {
    /// The number of requests.
    pub offered: u64,
    /// The number that were blocked, by cause, as in [`Summary::blocked`].
    pub blocked: BTreeMap<&'static str, u64>,
    /// The sum of the rates, or of the widths, of all requests.
    offered_bandwidth: f64,
    /// The same for the blocked ones.
    blocked_bandwidth: f64,
}

impl Tally {
    pub(super) fn count(&mut self, bandwidth: f64, blocker: Option<Blocker>) {
        self.offered += 1;
        self.offered_bandwidth += bandwidth;
        if let Some(blocker) = blocker {
            *self.blocked.entry(blocker.name()).or_default() += 1;
            self.blocked_bandwidth += bandwidth;
        }
    }

    /// The share of requests that were blocked, from 0 to 1.
    pub fn request_blocking(&self) -> f64 {
        share(self.blocked.values().sum::<u64>() as f64, self.offered as f64)
    }

    /// The share of bandwidth that was blocked, from 0 to 1.
    pub fn bandwidth_blocking(&self) -> f64 {
        share(self.blocked_bandwidth, self.offered_bandwidth)
    }
}

fn share(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}

/// The blocking of one policy at one load, over independent runs.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The number of requests in all runs.
    pub offered: u64,
    /// The number that were blocked, by cause.
    ///
    /// A request without any path has the [name](rwa_core::Cause::name) of its cause. It is `untried` if the policy did
    /// not try the path that it had, and `signalling` if the policy chose a route that could not be set up.
    pub blocked: BTreeMap<&'static str, u64>,
    /// The share of requests blocked.
    pub request_blocking: Estimate,
    /// The share of bandwidth blocked.
    pub bandwidth_blocking: Estimate,
}

impl Summary {
    /// Takes each run as one sample.
    pub(super) fn of(runs: &[Tally]) -> Self {
        let mut blocked = BTreeMap::new();
        for (&cause, count) in runs.iter().flat_map(|run| &run.blocked) {
            *blocked.entry(cause).or_default() += count;
        }
        let estimate = |measure: fn(&Tally) -> f64| Estimate::of(&runs.iter().map(measure).collect::<Vec<_>>());
        Self {
            offered: runs.iter().map(|run| run.offered).sum(),
            blocked,
            request_blocking: estimate(Tally::request_blocking),
            bandwidth_blocking: estimate(Tally::bandwidth_blocking),
        }
    }
}

/// A mean, with its uncertainty.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean of the samples.
    pub mean: f64,
    /// Half the width of the 95% confidence interval, by Student's t. One sample gives none.
    pub margin: Option<f64>,
}

impl Estimate {
    fn of(samples: &[f64]) -> Self {
        let count = samples.len() as f64;
        let mean = share(samples.iter().sum(), count);
        let margin = (samples.len() > 1).then(|| {
            let variance = samples.iter().map(|sample| (sample - mean).powi(2)).sum::<f64>() / (count - 1.0);
            student_t(samples.len() - 1) * (variance / count).sqrt()
        });
        Self { mean, margin }
    }
}

/// The 97.5% quantile: from a table, and then by its series in 1 / `degrees`, which is good to three decimals there.
fn student_t(degrees: usize) -> f64 {
    const TABLE: [f64; 9] = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262];
    const SERIES: [f64; 4] = [2.5558, 2.8225, 2.3723, 1.96];
    let series = || SERIES.iter().fold(0.0, |sum, coefficient| sum / degrees as f64 + coefficient);
    TABLE.get(degrees - 1).copied().unwrap_or_else(series)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_matches_published_quantiles() {
        for (degrees, quantile) in [(10, 2.228), (29, 2.045), (120, 1.980)] {
            assert!((student_t(degrees) - quantile).abs() < 1e-3, "{degrees} degrees");
        }
    }

    #[test]
    fn the_margin_is_t_times_the_standard_error() {
        let estimate = Estimate::of(&[1.0, 2.0, 3.0]);
        assert_eq!(estimate.mean, 2.0);
        assert!((estimate.margin.unwrap() - 2.484).abs() < 1e-3);
    }

    #[test]
    fn one_sample_has_no_margin() {
        assert_eq!(Estimate::of(&[0.5]), Estimate { mean: 0.5, margin: None });
    }
}
