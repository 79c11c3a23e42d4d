//! One run: many sessions that start together, and the clock that paces them.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Context;
use tokio::sync::{Notify, watch};
use tokio::task::JoinSet;

use crate::session::{Connection, Driver};
use crate::tally::{Summary, Tally};
use crate::workload::Workload;

pub const DEFAULT_SESSIONS: u32 = 8;
pub const MAX_SESSIONS: u32 = 250 * 250;
const NANOS_PER_SECOND: u128 = 1_000_000_000;

#[derive(Debug, Clone, Copy)]
pub enum Pace {
    /// A closed loop, with this many requests in flight on each session.
    InFlight(u16),
    /// This many messages a second, which the sessions send in turn.
    Rate(u32),
}

#[derive(Debug, Clone)]
pub struct Plan {
    pub target: SocketAddr,
    /// The address of each session; `None` leaves it to the system.
    pub sources: Vec<Option<IpAddr>>,
    pub workload: Workload,
    pub pace: Pace,
    pub duration: Duration,
    pub timeout: Duration,
    pub reconnect: Option<Duration>,
    pub threads: u8,
    pub seed: u64,
}

impl Plan {
    /// A plan for a PCE on loopback.
    pub fn new(target: SocketAddr, workload: Workload, pace: Pace, duration: Duration) -> Self {
        let (sources, timeout) = (loopback_sources(DEFAULT_SESSIONS), Duration::from_secs(30));
        Self { target, sources, workload, pace, duration, timeout, reconnect: None, threads: 1, seed: 1 }
    }
}

/// A PCE keeps one session an address. The process id keeps two harnesses apart.
pub fn loopback_sources(count: u32) -> Vec<Option<IpAddr>> {
    let network = 64 + (std::process::id() % 128) as u8;
    (0..count).map(|n| Some(Ipv4Addr::new(127, network, (n / 250) as u8, (n % 250 + 1) as u8).into())).collect()
}

/// What the sessions of a run share.
#[derive(Debug)]
pub struct Run {
    pub plan: Plan,
    /// Tells each session that one of its requests is due.
    pub alarms: Vec<Notify>,
    tally: Mutex<Tally>,
}

impl Run {
    pub fn tally(&self) -> MutexGuard<'_, Tally> {
        self.tally.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// When each request of a fixed rate is due.
#[derive(Debug, Clone, Copy)]
pub struct Schedule {
    pub start: Instant,
    pub rate: u32,
}

impl Schedule {
    pub fn due(self, arrival: u64) -> Instant {
        self.start + Duration::from_nanos((u128::from(arrival) * NANOS_PER_SECOND / u128::from(self.rate)) as u64)
    }

    /// How many arrivals are due before this much time has passed.
    pub fn arrivals_within(self, time: Duration) -> u64 {
        (time.as_nanos() * u128::from(self.rate)).div_ceil(NANOS_PER_SECOND) as u64
    }
}

pub fn run(plan: Plan) -> anyhow::Result<Summary> {
    let runtime = match plan.threads {
        1 => tokio::runtime::Builder::new_current_thread().enable_all().build(),
        threads => tokio::runtime::Builder::new_multi_thread().worker_threads(threads.into()).enable_all().build(),
    }?;
    let alarms = plan.sources.iter().map(|_| Notify::new()).collect();
    let run = Arc::new(Run { plan, alarms, tally: Mutex::new(Tally::new()?) });
    let finished = AtomicBool::new(false);
    thread::scope(|scope| {
        let outcome = runtime.block_on(async {
            let (go, start) = watch::channel(None);
            let mut sessions = open_sessions(&run, &start).await?;
            let start = Instant::now();
            go.send_replace(Some(start));
            if let Pace::Rate(rate) = run.plan.pace {
                let (run, finished) = (&run, &finished);
                scope.spawn(move || ring_alarms(run, Schedule { start, rate }, finished));
            }
            while let Some(ended) = sessions.join_next().await {
                ended?;
            }
            Ok(run.tally().summary(run.plan.sources.len(), run.plan.duration))
        });
        finished.store(true, Ordering::Relaxed);
        outcome
    })
}

/// Opens all sessions at once. Each then keeps itself alive until it is told the time of the start.
async fn open_sessions(run: &Arc<Run>, start: &watch::Receiver<Option<Instant>>) -> anyhow::Result<JoinSet<()>> {
    let mut opening = JoinSet::new();
    for index in 0..run.plan.sources.len() {
        let run = Arc::clone(run);
        opening.spawn(async move { Connection::open(&run.plan, index).await.map(|connection| (index, connection)) });
    }
    let mut sessions = JoinSet::new();
    while let Some(opened) = opening.join_next().await {
        let (index, connection) = opened?.with_context(|| format!("cannot open a session with {}", run.plan.target))?;
        sessions.spawn(Driver::run(Arc::clone(run), index, connection, start.clone()));
    }
    Ok(sessions)
}

/// A thread of its own, as tokio's timers are a millisecond coarse, and spinning would take a core from the PCE.
fn ring_alarms(run: &Run, schedule: Schedule, finished: &AtomicBool) {
    let sessions = run.alarms.len() as u64;
    let total = schedule.arrivals_within(run.plan.duration);
    let mut next = 0;
    while next < total && !finished.load(Ordering::Relaxed) {
        thread::sleep(schedule.due(next).saturating_duration_since(Instant::now()));
        let due = schedule.arrivals_within(schedule.start.elapsed()).max(next + 1);
        for arrival in next..due.min(next + sessions) {
            run.alarms[(arrival % sessions) as usize].notify_one();
        }
        next = due;
    }
}
