//! One unit of work: a request, or a whole synchronised set.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::BytesMut;
use pcep::Message;
use pcep::object::{ErrorCode, Object, RequestId, Rp};
use rwa_core::{Request, Route, Ted};

use super::miss::Miss;
use super::monitor::Probe;
use super::reply::{self, Replies};
use super::solve;
use super::waiting::Set;
use super::{Context, Effort, Peer};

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
        /// One word from a fixed list, or `None` if that takes [`Engine::explain`](rwa_core::Engine::explain).
        cause: Option<&'static str>,
        /// The request, if it named nodes of the TED.
        request: Option<Box<Request>>,
    },
    /// It got a PCErr.
    Refused(ErrorCode),
    /// It asked only for monitoring.
    Monitored,
}

/// What jobs have done, besides their messages.
#[derive(Debug, Default)]
pub struct Tally {
    /// One for each message.
    pub outcomes: Vec<Outcome>,
    /// The paths that were handed out.
    pub routes: Vec<(Request, Route)>,
}

impl Tally {
    pub fn clear(&mut self) {
        self.outcomes.clear();
        self.routes.clear();
    }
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

/// Requests that are answered together. Answering does not use a job up, so it can be done again on a newer TED.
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

    /// Answers if that takes only microseconds. Otherwise it writes nothing, and returns false.
    pub fn try_quickly(&self, ted: &Ted, out: &mut BytesMut, tally: &mut Tally) -> bool {
        let context = Context { peer: &self.peer, ted, effort: Effort::Quick };
        match &self.work {
            Work::Single(member @ Member { probe: None, .. }) => match solve::single(context, member.request()) {
                Some(verdict) => {
                    self.peer.service.health.record_quick();
                    Replies { context, out, tally }.write(member.request(), verdict, None);
                }
                None => return false,
            },
            Work::Single(_) | Work::Set(_) => return false,
            Work::Probe(_) | Work::Refusal(_) => self.unavailable(out, tally),
        }
        true
    }

    /// Answers, however long the search takes within its budget.
    pub fn run(&self, ted: &Ted, out: &mut BytesMut, tally: &mut Tally) {
        let (context, start) = (Context { peer: &self.peer, ted, effort: Effort::Full }, Instant::now());
        let verdicts = match &self.work {
            Work::Single(member) => solve::single(context, member.request()).into_iter().collect(),
            Work::Set(set) => {
                solve::set(context, &set.groups, &set.members.iter().map(Member::request).collect::<Vec<_>>())
            }
            Work::Probe(_) | Work::Refusal(_) => return self.unavailable(out, tally),
        };
        let elapsed = start.elapsed();
        self.peer.service.health.record(elapsed);
        // RFC 5886, 3.1: one MONITORING object holds for a whole set.
        let probe = self.members().iter().find_map(|member| member.probe).map(|probe| (probe, elapsed));
        let mut replies = Replies { context, out, tally };
        for (member, verdict) in self.members().iter().zip(verdicts) {
            replies.write(member.request(), verdict, probe);
        }
    }

    /// Answers without a TED: each request gets NO-PATH with "PCE currently unavailable".
    pub fn unavailable(&self, out: &mut BytesMut, tally: &mut Tally) {
        match &self.work {
            Work::Refusal(errors) => errors.iter().for_each(|error| reply::refusal(error, out, tally)),
            Work::Probe(probe) => reply::monitoring(&self.peer, probe, None, out, tally),
            Work::Single(_) | Work::Set(_) => {
                for member in self.members() {
                    match (member.request().check(), member.probe) {
                        (Err(code), _) => reply::refusal(&member.request().refuse(code), out, tally),
                        (Ok(rp), Some(probe)) if probe.out_of_band => {
                            reply::monitoring(&self.peer, &probe, Some((rp, Duration::ZERO)), out, tally);
                        }
                        (Ok(rp), probe) => {
                            let probe = probe.map(|probe| (probe, Duration::ZERO));
                            reply::no_path(&self.peer, rp, *Miss::unavailable(), probe, out, tally);
                        }
                    }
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
