//! Monitoring (RFC 5886).

use std::sync::atomic::{AtomicU16, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use pcep::object::{Monitoring, MonitoringFlags, Object, Overload, PccId, PceId, ProcessingTime};

use super::Peer;

/// What a peer wants to know of this PCE.
#[derive(Debug, Clone, Copy)]
pub(super) struct Probe {
    pub id: u32,
    pub asked: MonitoringFlags,
    pub pcc: PccId,
    /// It came in a PCMonReq, so no path is wanted.
    pub out_of_band: bool,
    /// It also names PCEs other than this one.
    pub names_others: bool,
}

impl Probe {
    /// The objects that tie a reply to the probe.
    pub fn heading(&self) -> [Object; 2] {
        let flags = if self.names_others { MonitoringFlags::INCOMPLETE } else { MonitoringFlags::empty() };
        [Object::optional(Monitoring { flags, id: self.id, tlvs: Vec::new() }), Object::optional(self.pcc)]
    }

    /// The figures asked for. `elapsed` is the time that one particular request took.
    pub fn figures(&self, peer: &Peer, elapsed: Option<Duration>) -> impl Iterator<Item = Object> + use<> {
        let health = &peer.adapter.health;
        let is_general = self.out_of_band && self.asked.contains(MonitoringFlags::GENERAL);
        let time = self.asked.contains(MonitoringFlags::PROCESSING_TIME).then(|| match elapsed {
            Some(elapsed) if !is_general => {
                ProcessingTime { current: milliseconds(elapsed).round() as u32, ..ProcessingTime::default() }
            }
            _ => health.processing_time(),
        });
        let seconds = health.overloaded_seconds.load(Relaxed);
        let overload = (self.asked.contains(MonitoringFlags::OVERLOAD) && seconds > 0).then_some(Overload { seconds });
        [Some(Object::optional(PceId(peer.pce_id))), time.map(Object::optional), overload.map(Object::optional)]
            .into_iter()
            .flatten()
    }
}

/// How the PCE has fared since it started.
#[derive(Debug, Default)]
pub(super) struct Health {
    /// Quick answers take far less than the millisecond in which PROC-TIME counts, so they are not timed.
    quick_answers: AtomicU64,
    timed: Mutex<Times>,
    overloaded_seconds: AtomicU16,
}

/// In milliseconds.
#[derive(Debug, Default, Clone, Copy)]
struct Times {
    count: u64,
    least: f64,
    most: f64,
    sum: f64,
    sum_of_squares: f64,
}

impl Health {
    pub fn set_overloaded(&self, duration: Option<Duration>) {
        let seconds = duration.map_or(0, |duration| duration.as_secs().clamp(1, u16::MAX.into()) as u16);
        self.overloaded_seconds.store(seconds, Relaxed);
    }

    pub fn record_quick(&self) {
        self.quick_answers.fetch_add(1, Relaxed);
    }

    pub fn record(&self, elapsed: Duration) {
        let (time, mut times) = (milliseconds(elapsed), self.timed.lock().unwrap_or_else(PoisonError::into_inner));
        *times = Times {
            count: times.count + 1,
            least: if times.count == 0 { time } else { times.least.min(time) },
            most: times.most.max(time),
            sum: times.sum + time,
            sum_of_squares: times.sum_of_squares + time * time,
        };
    }

    fn processing_time(&self) -> ProcessingTime {
        let (times, quick) =
            (*self.timed.lock().unwrap_or_else(PoisonError::into_inner), self.quick_answers.load(Relaxed));
        let count = (times.count + quick).max(1) as f64;
        let mean = times.sum / count;
        ProcessingTime {
            minimum: if quick > 0 { 0 } else { times.least.round() as u32 },
            maximum: times.most.round() as u32,
            average: mean.round() as u32,
            variance: (times.sum_of_squares / count - mean * mean).round() as u32,
            ..ProcessingTime::default()
        }
    }
}

fn milliseconds(duration: Duration) -> f64 {
    duration.as_secs_f64() * 1e3
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn general_figures_cover_timed_and_quick_answers() {
        let health = Health::default();
        health.record(Duration::from_millis(30));
        health.record(Duration::from_millis(60));
        let figures = |time: ProcessingTime| (time.minimum, time.maximum, time.average, time.variance);
        assert_eq!(figures(health.processing_time()), (30, 60, 45, 225));
        health.record_quick();
        assert_eq!(figures(health.processing_time()), (0, 60, 30, 600));
    }
}
