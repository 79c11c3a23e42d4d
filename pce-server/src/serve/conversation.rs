//! One session without its socket: bytes and the time in, bytes and a deadline out.

use std::net::IpAddr;
use std::time::{Duration, Instant};

use bytes::{Buf, BytesMut};
use pcep::object::{CloseReason, ErrorCode, Notification, Object, Open, PcepError};
use pcep::{Message, MessageType, Role, Session, SessionConfig, SessionEnd, SessionState};
use tracing::{debug, info};

use super::Shared;
use super::backlog::Backlog;
use super::time_slice::TIME_SLICE;
use crate::config::Peer;
use crate::pcep_adapter::{self, Arrivals, Intake};
use crate::status::SessionInfo;

/// With this many bytes unsent, a session takes no more requests.
const MAX_UNSENT: usize = 64 * 1024;
/// After this long, a connection that is still opening makes way for a new one from its address.
const OPENING_GRACE: Duration = Duration::from_secs(5);

#[derive(Debug)]
pub struct Conversation<'a> {
    shared: &'a Shared,
    settings: &'a Peer,
    peer: IpAddr,
    local: IpAddr,
    began: Instant,
    machine: Session,
    /// There is one from the moment that the session is up.
    intake: Option<Intake>,
    arrivals: Arrivals,
    /// Bytes received since the last job was made.
    unassigned: usize,
    /// It takes no more messages, and closes once all is answered.
    is_closing: bool,
    pub backlog: Backlog<'a>,
}

impl<'a> Conversation<'a> {
    pub fn new(shared: &'a Shared, settings: &'a Peer, info: SessionInfo, local: IpAddr) -> Self {
        let open = Open {
            keepalive: settings.keepalive,
            dead_timer: settings.dead_timer,
            session_id: shared.next_session_id(),
            tlvs: pcep_adapter::capabilities(),
        };
        let began = Instant::now();
        Self {
            shared,
            settings,
            peer: info.peer,
            local,
            began,
            machine: Session::new(SessionConfig::new(Role::Pce, open), began),
            intake: None,
            arrivals: Arrivals::default(),
            unassigned: 0,
            is_closing: false,
            backlog: Backlog::new(shared, info),
        }
    }

    pub fn end(&self) -> Option<SessionEnd> {
        if let SessionState::Ended(end) = self.machine.state() { Some(end) } else { None }
    }

    pub fn came_up(&self) -> bool {
        self.intake.is_some()
    }

    /// False holds the peer back, through TCP.
    pub fn wants_input(&self, out: &BytesMut) -> bool {
        out.len() < MAX_UNSENT && self.backlog.has_room() && !self.is_closing && self.end().is_none()
    }

    /// Whether every request that has been read is answered.
    pub fn is_idle(&self) -> bool {
        self.backlog.is_empty() && self.sync_deadline().is_none()
    }

    /// When [`Self::tick`] is next due.
    pub fn deadline(&self) -> Option<Instant> {
        self.machine.deadline().into_iter().chain(self.sync_deadline()).min()
    }

    /// How long the peer may leave our messages unread: by then it must take us for dead.
    pub fn patience(&self) -> Duration {
        Duration::from_secs(match self.settings.dead_timer {
            0 => Open::default().dead_timer.into(),
            seconds => seconds.into(),
        })
    }

    /// Takes messages off `input` for one time slice. True means that it ended before they did.
    pub fn receive(&mut self, input: &mut BytesMut, now: Instant, out: &mut BytesMut) -> bool {
        let (mut unread, mut is_cut_short) = (&input[..], false);
        for count in 1_usize.. {
            if is_cut_short || !self.wants_input(out) {
                break;
            }
            let before = unread.len();
            match Message::decode_next(&mut unread) {
                Ok(None) => break,
                Ok(Some(message)) => self.handle(message, before - unread.len(), now, out),
                Err(error) => self.machine.receive_malformed(error),
            }
            is_cut_short = count.is_multiple_of(16) && now.elapsed() > TIME_SLICE;
        }
        input.advance(input.len() - unread.len());
        is_cut_short
    }

    /// Acts on the timers that have expired.
    pub fn tick(&mut self, now: Instant, out: &mut BytesMut) {
        if !self.wants_input(out) {
            // Its Keepalives may be among what we do not read.
            self.machine.heard(now);
        }
        self.machine.tick(now);
        if self.sync_deadline().is_some_and(|deadline| deadline <= now) {
            self.expire_sets(now, out);
        }
    }

    /// Another connection wants this address. If the peer has closed or restarted, a message brings back a reset.
    pub fn probe(&mut self, now: Instant, out: &mut BytesMut) {
        match self.machine.state() {
            SessionState::Up if out.is_empty() => append(&Message::KEEPALIVE, out),
            SessionState::Opening if now > self.began + OPENING_GRACE => {
                self.machine.fail(ErrorCode::OPEN_WAIT_EXPIRED);
            }
            _ => {}
        }
    }

    /// Answers every request that has been read, if only as unavailable.
    pub fn give_up(&mut self, out: &mut BytesMut) {
        while let Some(deadline) = self.sync_deadline() {
            self.expire_sets(deadline, out);
        }
        self.backlog.give_up(out);
    }

    /// Sends Close, after an answer to every request that has been read.
    pub fn close(&mut self, out: &mut BytesMut) {
        self.give_up(out);
        self.machine.close(CloseReason::NO_EXPLANATION);
    }

    /// Call it after any of the above, before waiting.
    pub fn end_time_slice(&mut self, now: Instant, out: &mut BytesMut) {
        if let Some(kind) = self.backlog.end_time_slice() {
            append(&Message::new(MessageType::NOTIFICATION, vec![Object::optional(Notification::from(kind))]), out);
        }
        if self.is_closing && self.backlog.is_empty() {
            self.machine.close(CloseReason::NO_EXPLANATION);
        }
        self.transmit(out);
        if !out.is_empty() {
            self.machine.sent(now);
        }
    }

    fn handle(&mut self, message: Message, length: usize, now: Instant, out: &mut BytesMut) {
        match (self.machine.receive(message, now), &mut self.intake) {
            (Some(message), _) if message.kind == MessageType::ERROR => self.log_errors(&message),
            (Some(message), Some(intake)) => {
                intake.accept(message, now, &mut self.arrivals);
                self.unassigned += length;
                self.dispatch(now, out);
            }
            (_, None) if self.machine.state() == SessionState::Up => self.come_up(),
            _ => {}
        }
        self.transmit(out);
    }

    fn come_up(&mut self) {
        let Some(open) = self.machine.peer_open() else { return };
        let (adapter, policy) = (self.shared.adapter.clone(), self.settings.policy.clone());
        self.intake = Some(Intake::new(adapter, self.peer, self.local, open, policy));
        self.backlog.accounting.came_up(open);
        if self.shared.session_log.admits() {
            info!(peer = %self.peer, "session up");
        }
    }

    fn log_errors(&self, message: &Message) {
        let Some(error) = message.find::<PcepError>() else { return };
        if self.shared.fault_log.admits() {
            info!(peer = %self.peer, "the peer reports error {}", error.code);
        }
    }

    fn dispatch(&mut self, now: Instant, out: &mut BytesMut) {
        let Arrivals { jobs, cancelled, unknown_requests, close } = &mut self.arrivals;
        if !cancelled.is_empty() {
            debug!(peer = %self.peer, "the peer cancels {} requests", cancelled.len());
            self.backlog.cancel(&std::mem::take(cancelled));
        }
        if let Some(bytes) = self.unassigned.checked_div(jobs.len()) {
            self.unassigned = 0;
            jobs.drain(..).for_each(|job| self.backlog.take(job, bytes, now, out));
            // One long message must not leave every session with room for thousands.
            jobs.shrink_to(4);
        }
        for _ in 0..std::mem::take(unknown_requests) {
            self.machine.unknown_request(now);
        }
        self.is_closing |= *close;
    }

    fn sync_deadline(&self) -> Option<Instant> {
        self.intake.as_ref()?.deadline()
    }

    fn expire_sets(&mut self, now: Instant, out: &mut BytesMut) {
        if let Some(intake) = &mut self.intake {
            intake.expire(now, &mut self.arrivals);
            self.dispatch(now, out);
        }
    }

    fn transmit(&mut self, out: &mut BytesMut) {
        while let Some(message) = self.machine.poll_transmit() {
            append(&message, out);
        }
    }
}

/// Appends one of the session's own messages, all of which are far too short to fail.
pub fn append(message: &Message, out: &mut BytesMut) {
    let encoded = message.encode(out);
    debug_assert!(encoded.is_ok());
}
