//! One session of a run: it sends requests when they are due, and counts what comes back.

mod connection;
mod in_flight;

use std::pin::pin;
use std::sync::Arc;
use std::time::Instant;

use anyhow::Context;
use bytes::Buf;
pub use connection::Connection;
use in_flight::InFlight;
use pcep::object::{Notification, NotificationKind, ObjectClass, PcepError, RequestId, Rp};
use pcep::{Message, MessageType};
use rand::SeedableRng;
use rand::rngs::SmallRng;
use tokio::sync::watch;
use tokio::time::{sleep_until, timeout};

use crate::load::{Pace, Run, Schedule};
use crate::tally::Tally;
use crate::workload::Expected;

/// At a fixed rate, a session with this many unanswered holds back the rest. They are still timed from when they were due.
const MAX_IN_FLIGHT: usize = 16 * 1024;

pub struct Driver {
    run: Arc<Run>,
    index: usize,
    start: Instant,
    rng: SmallRng,
    in_flight: InFlight,
    /// At a fixed rate, the next of the run's arrivals that is this session's.
    arrival: u64,
}

impl Driver {
    pub async fn run(
        run: Arc<Run>,
        index: usize,
        mut connection: Connection,
        mut start: watch::Receiver<Option<Instant>>,
    ) {
        let start = loop {
            if let Some(start) = *start.borrow_and_update() {
                break start;
            }
            tokio::select! {
                changed = start.changed() => if changed.is_err() { return },
                exchanged = connection.exchange() => match exchanged {
                    Ok(()) => while connection.next_message(Instant::now()).is_some() {},
                    Err(error) => return run.tally().error(format_args!("{error:#}")),
                },
            }
        };
        let rng = SmallRng::seed_from_u64(run.plan.seed ^ (index as u64) << 32);
        let mut driver = Self { run, index, start, rng, in_flight: InFlight::default(), arrival: index as u64 };
        let outcome = driver.run_connections(connection).await;
        driver.finish(outcome);
    }

    async fn run_connections(&mut self, mut connection: Connection) -> anyhow::Result<()> {
        let run = Arc::clone(&self.run);
        let (plan, end) = (&run.plan, self.start + run.plan.duration);
        // The sessions take turns to reconnect.
        let share = (self.index + 1) as f64 / plan.sources.len() as f64;
        let mut until = plan.reconnect.map_or(end, |period| end.min(self.start + period.mul_f64(share)));
        let mut abruptly = self.index.is_multiple_of(2);
        loop {
            self.converse(&mut connection, until).await?;
            let next = plan.reconnect.filter(|_| until < end && Instant::now() < end);
            // Routers also vanish without a Close.
            if abruptly && next.is_some() {
                drop(connection);
            } else {
                // Every answer is in, so how the PCE hangs up makes no difference.
                let _ = timeout(plan.timeout, connection.close()).await;
            }
            let Some(period) = next else { return Ok(()) };
            connection = Connection::open(plan, self.index).await.context("cannot reconnect")?;
            run.tally().counts.reconnects += 1;
            self.in_flight = InFlight::default();
            (until, abruptly) = (end.min(Instant::now() + period), !abruptly);
        }
    }

    /// Sends until a time, and then waits for the answers.
    async fn converse(&mut self, connection: &mut Connection, until: Instant) -> anyhow::Result<()> {
        let run = Arc::clone(&self.run);
        let give_up = until + run.plan.timeout;
        let mut timer = pin!(sleep_until(until.into()));
        loop {
            let now = Instant::now();
            self.count_answers(connection, now);
            self.send_due(connection, now, until)?;
            if now >= until {
                if self.in_flight.is_empty() {
                    return Ok(());
                }
                anyhow::ensure!(now < give_up, "answers did not come in time");
                timer.as_mut().reset(give_up.into());
            }
            tokio::select! {
                biased;
                exchanged = connection.exchange() => exchanged?,
                () = run.alarms[self.index].notified() => {}
                () = &mut timer => {}
            }
        }
    }

    fn send_due(&mut self, connection: &mut Connection, now: Instant, until: Instant) -> anyhow::Result<()> {
        let plan = &self.run.plan;
        let mut tally = self.run.tally();
        loop {
            let due = match plan.pace {
                Pace::InFlight(limit) if self.in_flight.len() < limit.into() && now < until => now,
                Pace::Rate(rate) if self.in_flight.len() < MAX_IN_FLIGHT && now < until + plan.timeout / 2 => {
                    let due = Schedule { start: self.start, rate }.due(self.arrival);
                    if due > now || due >= until {
                        return Ok(());
                    }
                    self.arrival += plan.sources.len() as u64;
                    tally.send_lag.record(now - due);
                    due
                }
                _ => return Ok(()),
            };
            let id = self.in_flight.next_id().context("the request ids are used up: use --reconnect")?;
            for &expected in plan.workload.write(id, &mut self.rng, &mut connection.output)? {
                self.in_flight.push(due, expected);
                tally.counts.sent += 1;
            }
            connection.session.sent(now);
        }
    }

    fn count_answers(&mut self, connection: &mut Connection, now: Instant) {
        let run = Arc::clone(&self.run);
        let tally = &mut *run.tally();
        loop {
            if let Some((length, id, found)) = glance(&connection.input) {
                connection.input.advance(length);
                connection.session.heard(now);
                self.count(id, Outcome::Reply { found }, now, tally);
                continue;
            }
            let Some(message) = connection.take() else { return };
            if let Some(message) = connection.session.receive(message, now) {
                self.count_message(message, now, tally);
            }
        }
    }

    fn count_message(&mut self, message: Message, now: Instant, tally: &mut Tally) {
        match message.kind {
            MessageType::REPLY => {
                for response in message.into_responses() {
                    let found = response.paths().next().is_some();
                    if !found && response.no_path().is_none() {
                        tally.error("a response with neither a path nor NO-PATH");
                    }
                    self.count(response.rp.id, Outcome::Reply { found }, now, tally);
                }
            }
            MessageType::ERROR => {
                let code = message.find::<PcepError>().map_or("without a code".into(), |error| error.code.to_string());
                if message.find::<Rp>().is_none() {
                    tally.error(format_args!("PCErr {code}"));
                }
                message.all::<Rp>().for_each(|rp| self.count(rp.id, Outcome::Refused(&code), now, tally));
            }
            _ => {
                for notification in message.all::<Notification>() {
                    tally.counts.overload_notices += u64::from(notification.kind == NotificationKind::OVERLOADED);
                    if notification.kind == NotificationKind::PCE_CANCELS {
                        message.all::<Rp>().for_each(|rp| self.count(rp.id, Outcome::Cancelled, now, tally));
                    }
                }
            }
        }
    }

    fn count(&mut self, id: RequestId, outcome: Outcome<'_>, now: Instant, tally: &mut Tally) {
        let Some((due, expected)) = self.in_flight.remove(id) else {
            return tally.error("an answer to no request, or a second one");
        };
        match (expected, outcome) {
            (Expected::Reply, Outcome::Reply { found: true }) => tally.counts.paths += 1,
            (Expected::Reply, Outcome::Reply { found: false }) => tally.counts.no_paths += 1,
            (Expected::Refusal, Outcome::Refused(_)) => tally.counts.expected_refusals += 1,
            (Expected::Reply, Outcome::Refused(code)) => return tally.error(format_args!("PCErr {code}")),
            (Expected::Refusal, Outcome::Reply { .. }) => return tally.error("a mandatory unknown object was ignored"),
            (_, Outcome::Cancelled) => return tally.error("the PCE cancelled the request"),
        }
        tally.latency.record(now - due);
        tally.in_time += u64::from(now <= self.start + self.run.plan.duration);
    }

    fn finish(self, outcome: anyhow::Result<()>) {
        let plan = &self.run.plan;
        let mut tally = self.run.tally();
        if let Err(error) = outcome {
            tally.error(format_args!("{error:#}"));
        }
        tally.counts.lost += self.in_flight.len() as u64;
        if let Pace::Rate(rate) = plan.pace {
            let total = Schedule { start: self.start, rate }.arrivals_within(plan.duration);
            tally.counts.unsent += total.saturating_sub(self.arrival).div_ceil(plan.sources.len() as u64);
        }
    }
}

#[derive(Clone, Copy)]
enum Outcome<'a> {
    Reply { found: bool },
    Refused(&'a str),
    Cancelled,
}

/// The length, request id and outcome of a PCRep that is just an RP and then an ERO or NO-PATH.
///
/// Not decoding these keeps the harness cheaper than the PCE, whose cost it would otherwise hide.
fn glance(input: &[u8]) -> Option<(usize, RequestId, bool)> {
    let frame = &input[..Message::frame_length(input).ok()??];
    let (&[_, kind, _, _, first, _, 0, 12, _, _, _, _, a, b, c, d, second, _, high, low], _) =
        frame.split_first_chunk()?
    else {
        return None;
    };
    let found = ObjectClass(second) == ObjectClass::ERO;
    let is_plain = MessageType(kind) == MessageType::REPLY
        && ObjectClass(first) == ObjectClass::RP
        && (found || ObjectClass(second) == ObjectClass::NO_PATH)
        && 16 + usize::from(u16::from_be_bytes([high, low])) == frame.len();
    is_plain.then(|| (frame.len(), RequestId(u32::from_be_bytes([a, b, c, d])), found))
}
