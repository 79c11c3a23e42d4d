//! One unit of work: a request, or a whole synchronised set.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::BytesMut;
use pce_service::{LiveTed, NoAnswer, Snapshot};
use pcep::Message;
use pcep::object::{ErrorCode, Object, RequestId, Rp};
use rwa_core::{Request, Ted};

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
    /// The TED on which a request had no path.
    pub snapshot: Option<Arc<Snapshot>>,
}

impl Tally {
    pub fn clear(&mut self) {
        self.outcomes.clear();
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

    /// Answers, unless that takes more than `effort`. Then it writes nothing, and returns false.
    pub fn answer(&self, live: &LiveTed, effort: Effort, out: &mut BytesMut, tally: &mut Tally) -> bool {
        // RFC 5886, 3.1: one MONITORING object holds for a whole set.
        let (peer, probe) = (&*self.peer, self.members().iter().find_map(|member| member.probe));
        if self.members().is_empty() {
            self.unavailable(out, tally);
            return true;
        }
        let start = (effort != Effort::Quick).then(Instant::now);
        let search = |ted: &Ted| {
            let context = Context { peer, ted, effort };
            match &self.work {
                Work::Single(member) if start.is_some() || probe.is_none() => {
                    solve::single(context, member.request()).map(|verdict| smallvec::smallvec![verdict])
                }
                Work::Set(set) if start.is_some() => {
                    let requests: Vec<_> = set.members.iter().map(Member::request).collect();
                    Some(smallvec::SmallVec::<[_; 1]>::from_vec(solve::set(context, &set.groups, &requests)))
                }
                _ => None,
            }
        };
        let hold = probe.is_none_or(|probe| !probe.out_of_band);
        let (snapshot, verdicts) = match live.compute(&peer.service.engine, effort, hold, search, |verdicts| {
            verdicts.iter_mut().flat_map(solve::Verdict::paths).collect()
        }) {
            Ok(answer) => answer,
            Err(NoAnswer::TooSlow) => return false,
            Err(_) => {
                self.unavailable(out, tally);
                return true;
            }
        };
        let elapsed = start.map(|start| start.elapsed());
        elapsed.map_or_else(|| peer.service.health.record_quick(), |elapsed| peer.service.health.record(elapsed));
        if verdicts.iter().any(|verdict| matches!(verdict, solve::Verdict::NoPath(_))) {
            tally.snapshot = Some(Arc::clone(&snapshot));
        }
        let mut replies = Replies { context: Context { peer, ted: snapshot.ted(), effort }, out, tally };
        for (member, verdict) in self.members().iter().zip(verdicts) {
            replies.write(member.request(), verdict, probe.zip(elapsed));
        }
        true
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
