//! A session's jobs, from their arrival to their replies.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::BytesMut;
use pce_service::Effort;
use pcep::object::{NotificationKind, RequestId};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};

use super::compute::Report;
use super::pool::{Done, Task};
use super::request_accounting::RequestAccounting;
use super::time_slice::TimeSlice;
use super::{Shared, lock};
use crate::metrics::Ending;
use crate::pcep_adapter::Job;
use crate::status::SessionInfo;

/// A request counts once more for each so many bytes, so that the limits bound memory too.
const BYTES_PER_LOAD: usize = 256;

/// How much of a backlog some jobs are.
#[derive(Debug, Clone, Copy, Default)]
struct Size {
    requests: usize,
    /// The requests, with long ones counted more than once.
    load: usize,
}

#[derive(Debug)]
pub struct Backlog<'a> {
    shared: &'a Shared,
    peer: IpAddr,
    pub accounting: RequestAccounting<'a>,
    report: Report,
    time_slice: TimeSlice,
    /// This time slice's tasks. They go to the pool together, so that their priorities count.
    staged: Vec<Task>,
    /// All that is staged, waiting or being computed, by the number of its task.
    unanswered: BTreeMap<u64, (Arc<Job>, Size)>,
    tasks: u64,
    size: Size,
    channel: (UnboundedSender<Box<Done>>, UnboundedReceiver<Box<Done>>),
    last_wait: Duration,
    is_overloaded: bool,
    has_given_up: bool,
}

impl<'a> Backlog<'a> {
    pub fn new(shared: &'a Shared, info: SessionInfo) -> Self {
        Self {
            shared,
            peer: info.peer,
            accounting: RequestAccounting::new(shared, info),
            report: Report::default(),
            time_slice: TimeSlice::default(),
            staged: Vec::new(),
            unanswered: BTreeMap::new(),
            tasks: 0,
            size: Size::default(),
            channel: unbounded_channel(),
            last_wait: Duration::ZERO,
            is_overloaded: false,
            has_given_up: false,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.size.load == 0
    }

    pub fn has_room(&self) -> bool {
        self.is_empty() || self.shared.load.has_room(self.size.load)
    }

    /// Answers a job of so many `bytes` at once if that is cheap, and else queues it.
    pub fn take(&mut self, job: Job, bytes: usize, now: Instant, out: &mut BytesMut) {
        if self.time_slice.may_compute() {
            let answered = self.report.compute(&job, out, |out, outcomes| job.answer(Effort::Quick, out, outcomes));
            self.time_slice.charge(self.report.took);
            if answered {
                return self.accounting.record(&mut self.report);
            }
        }
        if self.has_given_up || self.shared.load.overflows(self.size.load) {
            return self.turn_away(&job, out);
        }
        let size = Size { requests: job.len(), load: job.len().max(1) + bytes / BYTES_PER_LOAD };
        self.stage(job, size, now);
    }

    /// Drops those of these requests that have not started (RFC 5440, 7.14).
    pub fn cancel(&mut self, ids: &[RequestId]) {
        for Task { number, job, since, .. } in self.withdraw() {
            // That leaves the task as the job's one owner.
            let Some(size) = self.release(number).map(|(_, size)| size) else { continue };
            let job = Arc::into_inner(job).and_then(|job| job.without(ids));
            let requests = job.as_ref().map_or(0, Job::len);
            self.accounting.count(Ending::Cancelled, size.requests - requests);
            if let Some(job) = job {
                self.stage(job, Size { requests, ..size }, since);
            }
        }
    }

    /// Answers all that is not finished with "PCE currently unavailable", and from now on all that would have to wait.
    pub fn give_up(&mut self, out: &mut BytesMut) {
        self.has_given_up = true;
        self.withdraw();
        self.collect(None, out);
        while let Some((job, _)) = self.unanswered.keys().next().copied().and_then(|number| self.release(number)) {
            self.turn_away(&job, out);
        }
    }

    /// Waits for the pool to finish a job. Nothing is lost if the wait is given up.
    pub async fn finished(&mut self) -> Option<Box<Done>> {
        self.channel.1.recv().await
    }

    /// Appends the replies of this job and of all others that are finished.
    pub fn collect(&mut self, mut first: Option<Box<Done>>, out: &mut BytesMut) {
        while let Some(mut done) = first.take().or_else(|| self.channel.1.try_recv().ok()) {
            // It may have been given up.
            if self.release(done.number).is_some() {
                out.extend_from_slice(&done.replies);
                self.last_wait = done.waited;
                self.shared.metrics.queue_seconds.observe(done.waited.as_secs_f64());
                self.accounting.record(&mut done.report);
            }
        }
    }

    /// Hands this time slice's tasks to the pool, and gives any news of overload that the peer is due.
    pub fn end_time_slice(&mut self) -> Option<NotificationKind> {
        if !self.staged.is_empty() {
            self.shared.pool.submit(self.peer, std::mem::take(&mut self.staged).into_iter());
        }
        self.time_slice.end();
        self.accounting.publish(self.size.requests);
        self.update_overload()
    }

    fn update_overload(&mut self) -> Option<NotificationKind> {
        let Shared { load, metrics, adapter, overloaded_sessions, .. } = self.shared;
        if self.is_overloaded == (!self.is_empty() && load.is_overload(self.size.load, self.is_overloaded)) {
            return None;
        }
        self.is_overloaded = !self.is_overloaded;
        let mut sessions = lock(overloaded_sessions);
        *sessions += if self.is_overloaded { 1 } else { -1 };
        metrics.overloaded_sessions.set(*sessions);
        metrics.overloads.inc_by(self.is_overloaded.into());
        // What waits now takes about as long as what has just been done waited.
        adapter.set_overloaded((*sessions > 0).then(|| self.last_wait.max(Duration::from_secs(1))));
        Some(if self.is_overloaded { NotificationKind::OVERLOADED } else { NotificationKind::OVERLOAD_CLEARED })
    }

    fn turn_away(&mut self, job: &Job, out: &mut BytesMut) {
        let mut report = Report::default();
        job.unavailable(out, &mut report.outcomes);
        self.accounting.record(&mut report);
    }

    fn stage(&mut self, job: Job, size: Size, since: Instant) {
        self.size.requests += size.requests;
        self.size.load += size.load;
        self.shared.load.add(size.load);
        self.tasks += 1;
        let (number, job) = (self.tasks, Arc::new(job));
        self.unanswered.insert(number, (job.clone(), size));
        self.staged.push(Task { number, job, since, done: self.channel.0.clone() });
    }

    fn release(&mut self, number: u64) -> Option<(Arc<Job>, Size)> {
        let (job, size) = self.unanswered.remove(&number)?;
        self.size.requests -= size.requests;
        self.size.load -= size.load;
        self.shared.load.remove(size.load);
        Some((job, size))
    }

    /// Takes back the tasks that have not started. They are still unanswered.
    fn withdraw(&mut self) -> Vec<Task> {
        self.shared.pool.withdraw(self.peer).chain(self.staged.drain(..)).collect()
    }
}

impl Drop for Backlog<'_> {
    fn drop(&mut self) {
        self.accounting.count(Ending::Cancelled, self.size.requests);
        self.withdraw();
        self.shared.load.remove(std::mem::take(&mut self.size).load);
        self.update_overload();
    }
}
