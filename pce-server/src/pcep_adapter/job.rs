//! One unit of work: a request, or a whole synchronised set.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::BytesMut;
use pce_service::{Cause, Effort, NoAnswer, Snapshot};
use pcep::Message;
use pcep::object::{ErrorCode, Object, RequestId, Rp};
use rwa_core::Request;

use super::Peer;
use super::monitor::Probe;
use super::no_path::NoPathReply;
use super::read;
use super::reply::Replies;
use super::verdict::{self, Verdict};
use super::waiting::Set;

/// How one request ended.
#[derive(Debug)]
pub enum Outcome {
    /// It got a path.
    Path {
        /// Whether the search ran out of its budget, so that a better path may exist.
        budget_exhausted: bool,
    },
    /// It got NO-PATH.
    NoPath {
        /// `None` if naming it takes [`Engine::explain`](rwa_core::Engine::explain).
        cause: Option<Cause>,
        /// The request with its TED, if it named nodes of that.
        request: Option<(Box<Request>, Arc<Snapshot>)>,
    },
    /// It got a PCErr.
    Refused(ErrorCode),
    /// It asked only for monitoring.
    Monitored,
}

/// One request as it came.
#[derive(Debug)]
pub(super) struct Member {
    /// An object of the class RP, and those that follow it.
    pub objects: Vec<Object>,
    pub probe: Option<Probe>,
}

impl Member {
    pub fn request(&self) -> pcep::Request<'_> {
        pcep::Request { head: &self.objects[0], objects: &self.objects[1..] }
    }

    pub fn rp(&self) -> Option<&Rp> {
        self.objects[0].get()
    }
}

#[derive(Debug)]
pub(super) enum Work {
    Single(Member),
    Set(Set),
    /// A PCMonReq that concerns no request.
    Probe(Probe),
    /// PCErr messages.
    Refusal(Vec<Message>),
}

/// Requests that are answered together.
#[derive(Debug)]
pub struct Job {
    peer: Arc<Peer>,
    work: Work,
}

impl Job {
    pub(super) fn new(peer: Arc<Peer>, work: Work) -> Self {
        Self { peer, work }
    }

    /// The highest priority in its RPs, from 0 (not stated) to 7.
    pub fn priority(&self) -> u8 {
        self.rps().map(|rp| rp.priority).max().unwrap_or(0)
    }

    /// The RP of each request that is to be computed.
    pub fn rps(&self) -> impl Iterator<Item = &Rp> {
        self.members().iter().filter_map(Member::rp)
    }

    /// How many messages answer it.
    pub fn len(&self) -> usize {
        match &self.work {
            Work::Single(_) | Work::Probe(_) => 1,
            Work::Set(set) => set.members.len(),
            Work::Refusal(errors) => errors.len(),
        }
    }

    /// What is left once the peer has cancelled some requests. The rest of their set is refused.
    pub fn without(self, cancelled: &[RequestId]) -> Option<Self> {
        if !self.rps().any(|rp| cancelled.contains(&rp.id)) {
            return Some(self);
        }
        let Work::Set(set) = self.work else { return None };
        Some(Self::new(self.peer, set.give_up(cancelled)?))
    }

    /// Appends a message and an outcome for each request, unless that takes more than `effort`. Then it returns false.
    pub fn answer(&self, effort: Effort, out: &mut BytesMut, outcomes: &mut Vec<Outcome>) -> bool {
        // RFC 5886, 3.1: one MONITORING object holds for a whole set.
        let (peer, probe) = (&*self.peer, self.members().iter().find_map(|member| member.probe));
        let start = (effort != Effort::Quick).then(Instant::now);
        let groups = match &self.work {
            Work::Single(_) if start.is_some() || probe.is_none() => &[][..],
            Work::Set(set) if start.is_some() => &set.groups,
            Work::Single(_) | Work::Set(_) => return false,
            Work::Probe(_) | Work::Refusal(_) => {
                self.unavailable(out, outcomes);
                return true;
            }
        };
        let hold = probe.is_none_or(|probe| !probe.out_of_band);
        let asked = verdict::ask(peer, groups, self.members(), effort, hold, |member, verdict| {
            let probe = probe.zip(start).map(|(probe, start)| (probe, start.elapsed()));
            Replies { peer, probe, out, outcomes }.write(member.request(), verdict);
        });
        match (asked, start) {
            (Ok(()), None) => peer.adapter.health.record_quick(),
            (Ok(()), Some(start)) => peer.adapter.health.record(start.elapsed()),
            (Err(NoAnswer::TooSlow), _) => return false,
            (Err(_), _) => self.unavailable(out, outcomes),
        }
        true
    }

    /// Answers without a TED: each request gets NO-PATH with "PCE currently unavailable".
    pub fn unavailable(&self, out: &mut BytesMut, outcomes: &mut Vec<Outcome>) {
        let mut replies = Replies { peer: &self.peer, probe: None, out, outcomes };
        match &self.work {
            Work::Refusal(errors) => errors.iter().for_each(|error| replies.refusal(error)),
            Work::Probe(probe) => replies.monitoring(probe, None),
            Work::Single(_) | Work::Set(_) => {
                for member in self.members() {
                    replies.probe = member.probe.map(|probe| (probe, Duration::ZERO));
                    let unavailable = |_| Verdict::NoPath(NoPathReply::new(Cause::Unavailable));
                    replies.write(
                        member.request(),
                        read::check(member.request()).map_or_else(Verdict::Refused, unavailable),
                    );
                }
            }
        }
    }

    fn members(&self) -> &[Member] {
        match &self.work {
            Work::Single(member) => std::slice::from_ref(member),
            Work::Set(set) => &set.members,
            Work::Probe(_) | Work::Refusal(_) => &[],
        }
    }
}
