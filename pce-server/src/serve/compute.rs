//! One job against the current TED.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::BytesMut;
use rwa_core::Ted;

use crate::answer::{Job, Tally};
use crate::live::{Live, Snapshot};

/// What came of the last job. It is used again for the next.
#[derive(Debug, Default)]
pub struct Report {
    pub tally: Tally,
    /// The TED that it was computed on. The next job takes the same, unless this is cleared.
    pub snapshot: Option<Arc<Snapshot>>,
    pub took: Duration,
    pub panicked: bool,
}

impl Report {
    /// Appends the job's replies to `out`, unless `search` declines by returning false.
    ///
    /// Without a TED, or if the search panics, the replies say that the PCE is unavailable.
    pub fn compute(
        &mut self,
        live: &Live,
        job: &Job,
        out: &mut BytesMut,
        search: impl Fn(&Job, &Ted, &mut BytesMut, &mut Tally) -> bool,
    ) -> bool {
        let (began, start, is_holding) = (Instant::now(), out.len(), live.is_holding());
        self.panicked = false;
        let answered = loop {
            self.tally.clear();
            if self.snapshot.is_none() || is_holding {
                self.snapshot = live.snapshot();
            }
            let Some(snapshot) = self.snapshot.as_deref().filter(|_| !self.panicked) else {
                job.unavailable(out, &mut self.tally);
                break true;
            };
            let attempt = AssertUnwindSafe(|| {
                search(job, snapshot.ted(), out, &mut self.tally)
                    .then(|| !is_holding || live.hold(snapshot, &self.tally.routes))
            });
            match catch_unwind(attempt) {
                Ok(None) => break false,
                Ok(Some(true)) => break true,
                // Another request has just been given one of these wavelengths.
                Ok(Some(false)) => {}
                Err(_) => self.panicked = true,
            }
            out.truncate(start);
        };
        self.took = began.elapsed();
        answered
    }
}

/// The search that never declines.
pub fn in_full(job: &Job, ted: &Ted, out: &mut BytesMut, tally: &mut Tally) -> bool {
    job.run(ted, out, tally);
    true
}

#[cfg(test)]
mod tests {
    use std::net::{IpAddr, Ipv4Addr};

    use pcep::object::{EndPoints, Ero, NoPath, Object, Open, RequestId, Rp};
    use pcep::{Codec, Message, MessageType};
    use rwa_core::Engine;
    use tokio_util::sync::CancellationToken;

    use super::*;
    use crate::answer::{Arrivals, Intake, Policy, Service};

    fn jobs(count: u32) -> Vec<Job> {
        let ends = Object::mandatory(EndPoints::new(Ipv4Addr::new(10, 0, 0, 1), Ipv4Addr::new(10, 0, 0, 9)));
        let objects = (1..=count).flat_map(|id| [Object::mandatory(Rp::new(RequestId(id))), ends.clone()]).collect();
        let (here, mut arrivals) = (IpAddr::from(Ipv4Addr::LOCALHOST), Arrivals::default());
        let mut intake = Intake::new(Service::new(Engine::default()), here, here, &Open::default(), Policy::default());
        intake.accept(Message::new(MessageType::REQUEST, objects), Instant::now(), &mut arrivals);
        arrivals.jobs
    }

    #[tokio::test]
    async fn a_panic_fails_its_own_request_alone() {
        let live = Live::start(Default::default(), &Default::default(), CancellationToken::new()).await.unwrap();
        let (mut report, mut out) = (Report::default(), BytesMut::new());
        let faulty = |job: &Job, ted: &Ted, out: &mut BytesMut, tally: &mut Tally| {
            in_full(job, ted, out, tally);
            assert!(job.rps().all(|rp| rp.id != RequestId(2)), "a fault, after a reply was written");
            true
        };
        for (job, panics) in jobs(3).iter().zip([false, true, false]) {
            assert!(report.compute(&live, job, &mut out, faulty));
            assert_eq!((report.panicked, report.tally.outcomes.len()), (panics, 1));
        }
        let replies = std::iter::from_fn(|| Codec::take(&mut out).unwrap()).map(|reply| {
            (reply.find::<Rp>().unwrap().id.0, reply.find::<Ero>().is_some(), reply.find::<NoPath>().is_some())
        });
        assert_eq!(replies.collect::<Vec<_>>(), [(1, true, false), (2, false, true), (3, true, false)]);
    }
}
