//! One job against the current TED.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use bytes::BytesMut;

use crate::pcep_adapter::{Job, Outcome};

/// What came of the last job. It is used again for the next.
#[derive(Debug, Default)]
pub struct Report {
    pub outcomes: Vec<Outcome>,
    pub took: Duration,
    pub panicked: bool,
}

impl Report {
    /// Appends the job's replies to `out`, unless `answer` declines by returning false.
    ///
    /// If it panics, the replies say that the PCE is unavailable.
    pub fn compute(
        &mut self,
        job: &Job,
        out: &mut BytesMut,
        answer: impl FnOnce(&mut BytesMut, &mut Vec<Outcome>) -> bool,
    ) -> bool {
        let (began, start) = (Instant::now(), out.len());
        let answered = catch_unwind(AssertUnwindSafe(|| answer(out, &mut self.outcomes)));
        self.panicked = answered.is_err();
        if self.panicked {
            out.truncate(start);
            self.outcomes.clear();
            job.unavailable(out, &mut self.outcomes);
        }
        self.took = began.elapsed();
        answered.unwrap_or(true)
    }
}

#[cfg(test)]
mod tests {
    use std::net::{IpAddr, Ipv4Addr};

    use pce_service::{Effort, Service};
    use pcep::object::{EndPoints, Ero, NoPath, Object, Open, RequestId, Rp};
    use pcep::{Codec, Message, MessageType};
    use rwa_core::Engine;

    use super::*;
    use crate::config::Policy;
    use crate::pcep_adapter::{Adapter, Arrivals, Intake};

    fn jobs(count: u32) -> Vec<Job> {
        let ends = Object::mandatory(EndPoints::new(Ipv4Addr::new(10, 0, 0, 1), Ipv4Addr::new(10, 0, 0, 9)));
        let objects = (1..=count).flat_map(|id| [Object::mandatory(Rp::new(RequestId(id))), ends.clone()]).collect();
        let (here, mut arrivals) = (IpAddr::from(Ipv4Addr::LOCALHOST), Arrivals::default());
        let adapter = Adapter::new(Service::with_ted(Engine::default(), ted_ingest::nsfnet()).into());
        let mut intake = Intake::new(adapter, here, here, &Open::default(), Policy::default());
        intake.accept(Message::new(MessageType::REQUEST, objects), Instant::now(), &mut arrivals);
        arrivals.jobs
    }

    #[test]
    fn a_panic_fails_its_own_request_alone() {
        let (mut report, mut out) = (Report::default(), BytesMut::new());
        let faulty = |job: &Job, out: &mut BytesMut, outcomes: &mut Vec<Outcome>| {
            job.answer(Effort::Full, out, outcomes);
            assert!(job.rps().all(|rp| rp.id != RequestId(2)), "a fault, after a reply was written");
            true
        };
        for (job, panics) in jobs(3).iter().zip([false, true, false]) {
            assert!(report.compute(job, &mut out, |out, outcomes| faulty(job, out, outcomes)));
            assert_eq!((report.panicked, report.outcomes.drain(..).len()), (panics, 1));
        }
        let replies = std::iter::from_fn(|| Codec::take(&mut out).unwrap()).map(|reply| {
            (reply.find::<Rp>().unwrap().id.0, reply.find::<Ero>().is_some(), reply.find::<NoPath>().is_some())
        });
        assert_eq!(replies.collect::<Vec<_>>(), [(1, true, false), (2, false, true), (3, true, false)]);
    }
}
