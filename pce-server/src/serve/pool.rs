//! The threads that compute whatever is too slow for the threads of the sockets.

use std::io;
use std::net::IpAddr;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use bytes::BytesMut;
use pce_service::Effort;
use tokio::sync::mpsc::UnboundedSender;

use super::compute::Report;
use super::queue::FairQueue;
use super::{lock, spawn_computing_thread};
use crate::pcep_adapter::Job;

#[derive(Debug)]
pub struct Task {
    /// Tells it from the other tasks of its session.
    pub number: u64,
    pub job: Arc<Job>,
    pub since: Instant,
    /// It needs no bound: a session has only so many tasks.
    pub done: UnboundedSender<Box<Done>>,
}

#[derive(Debug, Default)]
pub struct Done {
    pub number: u64,
    pub replies: BytesMut,
    pub report: Report,
    pub waited: Duration,
}

#[derive(Debug)]
pub struct Pool {
    queue: Mutex<FairQueue<Task>>,
    work: Condvar,
}

impl Pool {
    /// Starts one thread more than a peer may use, so that a greedy peer always leaves one for the others.
    pub fn start(threads: usize) -> io::Result<Arc<Self>> {
        let pool = Arc::new(Self { queue: Mutex::new(FairQueue::new(threads)), work: Condvar::new() });
        for _ in 0..=threads {
            let pool = pool.clone();
            spawn_computing_thread("compute", move || pool.work())?;
        }
        Ok(pool)
    }

    pub fn submit(&self, peer: IpAddr, tasks: impl Iterator<Item = Task>) {
        lock(&self.queue).extend(peer, tasks.map(|task| (task.job.priority(), task)));
        self.work.notify_one();
    }

    /// Takes back the tasks of a peer that have not started.
    pub fn withdraw(&self, peer: IpAddr) -> impl Iterator<Item = Task> + use<> {
        lock(&self.queue).withdraw(peer)
    }

    fn work(&self) {
        let mut finished = None;
        loop {
            let (peer, task) = self.next(finished);
            let mut done = Box::new(Done { number: task.number, waited: task.since.elapsed(), ..Done::default() });
            done.report
                .compute(&task.job, &mut done.replies, |out, outcomes| task.job.answer(Effort::Full, out, outcomes));
            finished = Some((peer, done.report.took));
            // A session that has ended has accounted for the task.
            let _ = task.done.send(done);
        }
    }

    fn next(&self, finished: Option<(IpAddr, Duration)>) -> (IpAddr, Task) {
        let mut queue = lock(&self.queue);
        if let Some((peer, took)) = finished {
            queue.finish(peer, took);
        }
        loop {
            if let Some(next) = queue.start() {
                if queue.can_start() {
                    self.work.notify_one();
                }
                return next;
            }
            queue = self.work.wait(queue).unwrap_or_else(PoisonError::into_inner);
        }
    }
}
