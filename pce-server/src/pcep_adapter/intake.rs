//! Splits the messages of one session into jobs.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Instant;

use pcep::object::{
    Body, ErrorCode, Monitoring, Notification, NotificationKind, Object, ObjectClass, Open, PceId, RequestId, Rp, Svec,
    SvecFlags,
};
use pcep::tlv::SetupType;
use pcep::{Message, MessageType};

use super::job::{Job, Member, Work};
use super::monitor::Probe;
use super::waiting::{Group, Waiting};
use super::{Adapter, Peer};
use crate::config::Policy;

/// What messages leave for the session to do.
#[derive(Debug, Default)]
pub struct Arrivals {
    /// The work, refusals included.
    pub jobs: Vec<Job>,
    /// Requests that the peer no longer wants answered.
    pub cancelled: Vec<RequestId>,
    /// How many requests had the id zero. Too many close the session (RFC 5440, 7.4.2).
    pub unknown_requests: u32,
    /// The session must close once the jobs are answered (RFC 8408, 5).
    pub close: bool,
}

/// The requests of one session, on their way in.
#[derive(Debug)]
pub struct Intake {
    peer: Arc<Peer>,
    waiting: Waiting,
}

impl Intake {
    /// For a session that `peer` opened with `open`, by connecting to `local`.
    pub fn new(adapter: Arc<Adapter>, peer: IpAddr, local: IpAddr, open: &Open, policy: Policy) -> Self {
        Self { peer: Arc::new(Peer::new(adapter, peer, local, open, policy)), waiting: Waiting::default() }
    }

    /// Takes a PCReq, a PCMonReq or a PCNtf. Other messages ask for nothing.
    pub fn accept(&mut self, message: Message, now: Instant, arrivals: &mut Arrivals) {
        match message.kind {
            MessageType::REQUEST if self.waiting.is_empty() && is_one_request(&message.objects) => {
                self.admit(Member { objects: message.objects, probe: None }, arrivals);
            }
            MessageType::REQUEST | MessageType::MONITORING_REQUEST => self.split(message, now, arrivals),
            MessageType::NOTIFICATION => self.cancel(&message, now, arrivals),
            _ => {}
        }
    }

    /// When the next SyncTimer runs out.
    pub fn deadline(&self) -> Option<Instant> {
        self.waiting.deadline()
    }

    /// Refuses the sets whose SyncTimer has run out.
    pub fn expire(&mut self, now: Instant, arrivals: &mut Arrivals) {
        if self.deadline().is_some_and(|deadline| deadline <= now) {
            self.settle(now, &[], arrivals);
        }
    }

    fn split(&mut self, message: Message, now: Instant, arrivals: &mut Arrivals) {
        let probe = match self.probe(&message) {
            Ok(probe) => probe,
            Err(code) => return self.refuse_all(&message, code, arrivals),
        };
        // RFC 5886, 3.1: this PCE relays nothing, so the next one in the list is unreachable.
        if probe.is_some_and(|probe| probe.out_of_band && probe.names_others) {
            return;
        }
        let Preamble { groups, orphans } = match Preamble::read(&message, now + self.peer.policy.sync_timer) {
            Ok(preamble) => preamble,
            Err(code) => return self.refuse_all(&message, code, arrivals),
        };
        let has_requests = message.requests().next().is_some();
        match probe {
            Some(probe) if probe.out_of_band && !has_requests && !orphans => self.push(Work::Probe(probe), arrivals),
            _ if orphans || (!has_requests && groups.is_empty()) => {
                self.push(Work::Refusal(vec![Message::error(ErrorCode::RP_MISSING)]), arrivals);
            }
            _ => {}
        }

        let mut changed = !groups.is_empty();
        self.waiting.expect(groups);
        let preamble = message.preamble().len();
        let is_own = |object: &Object| object.class() != ObjectClass::SVEC && !is_monitoring(object);
        let mut objects = message.objects.into_iter().skip(preamble).filter(is_own).peekable();
        while let Some(head) = objects.next() {
            let rest = std::iter::from_fn(|| objects.next_if(|object| object.class() != ObjectClass::RP));
            changed |= self.admit(Member { objects: std::iter::once(head).chain(rest).collect(), probe }, arrivals);
        }
        if changed {
            self.settle(now, &[], arrivals);
        }
    }

    /// Makes a job of a request, unless it belongs to a set. Returns whether it does.
    fn admit(&mut self, member: Member, arrivals: &mut Arrivals) -> bool {
        let request = member.request();
        let id = request.id();
        arrivals.unknown_requests += u32::from(id == Some(RequestId(0)));
        let setup_type = member.rp().and_then(Rp::setup_type);
        if setup_type.is_some_and(|kind| kind != SetupType::RSVP_TE && kind != SetupType::SEGMENT_ROUTING) {
            arrivals.close = true;
            self.push(Work::Refusal(vec![request.refuse(ErrorCode::UNSUPPORTED_SETUP_TYPE)]), arrivals);
        } else if id.is_some_and(|id| self.waiting.wants(id)) {
            self.waiting.hold(member);
            return true;
        } else {
            self.push(Work::Single(member), arrivals);
        }
        false
    }

    /// RFC 5440, 7.14. Routers differ on whether the RPs stand before or after the NOTIFICATION.
    fn cancel(&mut self, message: &Message, now: Instant, arrivals: &mut Arrivals) {
        if message.all::<Notification>().any(|notification| notification.kind == NotificationKind::PCC_CANCELS) {
            let cancelled: Vec<_> = message.all::<Rp>().map(|rp| rp.id).collect();
            self.settle(now, &cancelled, arrivals);
            arrivals.cancelled.extend(cancelled);
        }
    }

    fn probe(&self, message: &Message) -> Result<Option<Probe>, ErrorCode> {
        let out_of_band = message.kind == MessageType::MONITORING_REQUEST;
        let Some(monitoring) = message.find::<Monitoring>() else {
            return if out_of_band { Err(ErrorCode::MONITORING_MISSING) } else { Ok(None) };
        };
        if !self.peer.policy.monitoring {
            return Err(ErrorCode::POLICY_MONITORING);
        }
        Ok(Some(Probe {
            id: monitoring.id,
            asked: monitoring.flags,
            pcc: message.find().copied().unwrap_or(pcep::object::PccId(self.peer.address)),
            out_of_band,
            names_others: message.all::<PceId>().any(|pce| pce.0 != self.peer.pce_id),
        }))
    }

    fn refuse_all(&self, message: &Message, code: ErrorCode, arrivals: &mut Arrivals) {
        let mut errors: Vec<_> = message.requests().map(|request| request.refuse(code)).collect();
        if errors.is_empty() {
            errors.push(Message::error(code));
        }
        self.push(Work::Refusal(errors), arrivals);
    }

    fn settle(&mut self, now: Instant, cancelled: &[RequestId], arrivals: &mut Arrivals) {
        for work in self.waiting.settle(now, cancelled) {
            self.push(work, arrivals);
        }
    }

    fn push(&self, work: Work, arrivals: &mut Arrivals) {
        arrivals.jobs.push(Job::new(Arc::clone(&self.peer), work));
    }
}

fn is_one_request(objects: &[Object]) -> bool {
    let is_own = |object: &Object| !matches!(object.class(), ObjectClass::RP | ObjectClass::SVEC);
    matches!(objects, [Object { body: Body::Rp(_), .. }, rest @ ..]
        if rest.iter().all(|object| is_own(object) && !is_monitoring(object)))
}

fn is_monitoring(object: &Object) -> bool {
    matches!(object.body, Body::Monitoring(_) | Body::PccId(_) | Body::PceId(_))
}

/// What a message says outside its requests.
struct Preamble {
    groups: Vec<Group>,
    /// Whether it holds the objects of a request that has no RP.
    orphans: bool,
}

impl Preamble {
    /// Fails if an object that may bear on every request cannot be honoured.
    fn read(message: &Message, deadline: Instant) -> Result<Self, ErrorCode> {
        let mut preamble = Self { groups: Vec::new(), orphans: false };
        let (before, after) = message.objects.split_at(message.preamble().len());
        // An SVEC that stands among the requests is out of place, but its diversity must not be lost.
        let strays = after.iter().filter(|object| object.class() == ObjectClass::SVEC);
        for object in before.iter().chain(strays).filter(|object| !is_monitoring(object)) {
            match (&object.body, preamble.groups.last_mut()) {
                (Body::Svec(svec), _) => {
                    // RFC 5440, 7.13.2: unassigned flags are ignored.
                    let svec = Svec { flags: svec.flags & SvecFlags::all(), ..svec.clone() };
                    preamble.groups.push(Group { svec, attributes: Vec::new(), deadline });
                }
                _ if object.class() == ObjectClass::SVEC => object.refusal().map_or(Ok(()), Err)?,
                _ if preamble.orphans || object.class() == ObjectClass::END_POINTS => preamble.orphans = true,
                (_, Some(group)) => group.attributes.push(object.clone()),
                (Body::Unknown(_) | Body::Invalid(..), None) => object.refusal().map_or(Ok(()), Err)?,
                (Body::VendorInformation(_), None) if object.mandatory => return Err(ErrorCode::UNSUPPORTED_CLASS),
                (Body::VendorInformation(_), None) => {}
                (_, None) => preamble.orphans = true,
            }
        }
        Ok(preamble)
    }
}
