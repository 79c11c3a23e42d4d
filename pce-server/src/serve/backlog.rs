//! A session's jobs, from their arrival to their replies.

use std::net::IpAddr;
use std::time::{Duration, Instant};

use bytes::BytesMut;
use pce_service::Effort;
use pcep::object::{NotificationKind, RequestId};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};

use super::compute::Report;
use super::pool::{Done, Size, Task};
use super::request_accounting::RequestAccounting;
use super::time_slice::TimeSlice;
use super::{Shared, lock};
use crate::metrics::Ending;
use crate::pcep_adapter::Job;
use crate::status::SessionInfo;

/// A request counts once more for each so many bytes, so that the limits bound memory too.
const BYTES_PER_LOAD: usize = 256;

#[derive(Debug)]
pub struct Backlog<'a> {
    shared: &'a Shared,
    peer: IpAddr,
    pub accounting: RequestAccounting<'a>,
    report: Report,
    time_slice: TimeSlice,
    /// This time slice's tasks. They go to the pool together, so that their priorities count.
    staged: Vec<Task>,
    /// All that is staged, waiting or being computed.
    size: Size,
    channel: (UnboundedSender<Box<Done>>, UnboundedReceiver<Box<Done>>),
    last_wait: Duration,
    is_overloaded: bool,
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
            size: Size::default(),
            channel: unbounded_channel(),
            last_wait: Duration::ZERO,
            is_overloaded: false,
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
        if self.shared.load.overflows(self.size.load) {
            return self.turn_away(&job, out);
        }
        let size = Size { requests: job.len(), load: job.len().max(1) + bytes / BYTES_PER_LOAD };
        self.stage(Task { job, size, since: now, done: self.channel.0.clone() });
    }

    /// Drops those of these requests that have not started (RFC 5440, 7.14).
    pub fn cancel(&mut self, ids: &[RequestId]) {
        for task in self.withdraw() {
            let job = task.job.without(ids);
            let requests = job.as_ref().map_or(0, Job::len);
            self.accounting.count(Ending::Cancelled, task.size.requests - requests);
            if let Some(job) = job {
                self.stage(Task { job, size: Size { requests, ..task.size }, ..task });
            }
        }
    }

    /// Answers all that has not started with "PCE currently unavailable".
    pub fn give_up(&mut self, out: &mut BytesMut) {
        for task in self.withdraw() {
            self.turn_away(&task.job, out);
        }
    }

    /// Waits for the pool to finish a job. Nothing is lost if the wait is given up.
    pub async fn finished(&mut self) -> Option<Box<Done>> {
        self.channel.1.recv().await
    }

    /// Appends the replies of this job and of all others that are finished.
    pub fn collect(&mut self, first: Option<Box<Done>>, out: &mut BytesMut) {
        let mut next = first;
        while let Some(mut done) = next.or_else(|| self.channel.1.try_recv().ok()) {
            out.extend_from_slice(&done.replies);
            self.release(done.size);
            self.last_wait = done.waited;
            self.shared.metrics.queue_seconds.observe(done.waited.as_secs_f64());
            self.accounting.record(&mut done.report);
            next = None;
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

    fn stage(&mut self, task: Task) {
        self.size.requests += task.size.requests;
        self.size.load += task.size.load;
        self.shared.load.add(task.size.load);
        self.staged.push(task);
    }

    fn release(&mut self, size: Size) {
        self.size.requests -= size.requests;
        self.size.load -= size.load;
        self.shared.load.remove(size.load);
    }

    fn withdraw(&mut self) -> Vec<Task> {
        let tasks: Vec<_> = self.shared.pool.withdraw(self.peer).chain(self.staged.drain(..)).collect();
        tasks.iter().for_each(|task| self.release(task.size));
        tasks
    }
}

impl Drop for Backlog<'_> {
    fn drop(&mut self) {
        self.accounting.count(Ending::Cancelled, self.size.requests);
        self.withdraw();
        self.release(self.size);
        self.update_overload();
    }
}
