//! The session state machine (RFC 5440, 6 and appendix A), without sockets or a clock.

mod config;
mod rate;

use std::collections::VecDeque;
use std::time::{Duration, Instant};

pub use config::{Role, SessionConfig};
use rate::RateLimit;

use crate::object::{Close, CloseReason, ErrorCode, Object, Open, PcepError};
use crate::{FramingError, Message, MessageType};

/// The fixed length of both OpenWait and KeepWait (RFC 5440, 6.2).
const OPENING_WAIT: Duration = Duration::from_secs(60);
/// How often a peer may ask for other timers, so that it cannot keep a session opening for ever.
const MAX_PROPOSALS: u8 = 2;

/// Where a session stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SessionState {
    /// The Opens are not both accepted yet.
    Opening,
    /// Requests may flow.
    Up,
    /// It is over: send what [`Session::poll_transmit`] still gives, and close the connection.
    Ended(SessionEnd),
}

/// Why a session ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SessionEnd {
    /// This side sent Close.
    #[error("this side closed the session: {0}")]
    Closed(CloseReason),
    /// The peer sent Close.
    #[error("the peer closed the session: {0}")]
    ClosedByPeer(CloseReason),
    /// This side sent an error that ends the session.
    #[error("this side ended the session with error {0}")]
    Refused(ErrorCode),
    /// The peer answered the Open with an error.
    #[error("the peer refused the session with error {0}")]
    RefusedByPeer(ErrorCode),
    /// The peer sent a message whose lengths do not add up.
    #[error("the peer sent a malformed message: {0}")]
    Malformed(FramingError),
}

/// One side of a PCEP session.
///
/// Feed it each message with [`receive`](Self::receive), and call [`tick`](Self::tick) at its
/// [`deadline`](Self::deadline). After any call, send what [`poll_transmit`](Self::poll_transmit) gives and look at
/// the [`state`](Self::state). Requests and replies do not pass through it on their way out: only say that they were
/// [`sent`](Self::sent).
#[derive(Debug)]
pub struct Session {
    config: SessionConfig,
    state: SessionState,
    /// The peer's Open, once it is accepted: RemoteOK.
    peer: Option<Open>,
    /// LocalOK: the peer has accepted our Open.
    acknowledged: bool,
    /// OpenRetry: we have asked the peer for other timers.
    proposed: bool,
    proposals_taken: u8,
    /// When OpenWait or KeepWait expires.
    opening_deadline: Instant,
    last_sent: Instant,
    last_heard: Instant,
    unknown_messages: RateLimit,
    unknown_requests: RateLimit,
    outbox: VecDeque<Message>,
}

impl Session {
    /// A session on a connection that has just come up. Its Open is ready to be sent.
    pub fn new(config: SessionConfig, now: Instant) -> Self {
        let mut session = Self {
            state: SessionState::Opening,
            peer: None,
            acknowledged: false,
            proposed: false,
            proposals_taken: 0,
            opening_deadline: now + OPENING_WAIT,
            last_sent: now,
            last_heard: now,
            unknown_messages: RateLimit::per_minute(config.max_unknown_messages),
            unknown_requests: RateLimit::per_minute(config.max_unknown_requests),
            outbox: VecDeque::new(),
            config,
        };
        session.send_open(now);
        session
    }

    /// Where the session stands.
    pub fn state(&self) -> SessionState {
        self.state
    }

    /// This side's Open, with the timers as negotiated.
    pub fn local_open(&self) -> &Open {
        &self.config.open
    }

    /// The peer's Open, once it is accepted.
    pub fn peer_open(&self) -> Option<&Open> {
        self.peer.as_ref()
    }

    /// The next message that the session itself needs sent.
    pub fn poll_transmit(&mut self) -> Option<Message> {
        self.outbox.pop_front()
    }

    /// When [`tick`](Self::tick) next has something to do. Traffic only ever moves the deadline of a session that is
    /// up later, so a timer need not be reset for each message.
    pub fn deadline(&self) -> Option<Instant> {
        match self.state {
            SessionState::Opening => Some(self.opening_deadline),
            SessionState::Up => self.keepalive_due().into_iter().chain(self.dead_at()).min(),
            SessionState::Ended(_) => None,
        }
    }

    /// Acts on the timers that have expired. Calling it early does no harm.
    pub fn tick(&mut self, now: Instant) {
        match self.state {
            SessionState::Opening if now >= self.opening_deadline => {
                let awaits_keepalive = self.has_seen_open() && !self.acknowledged;
                self.fail(if awaits_keepalive { ErrorCode::KEEP_WAIT_EXPIRED } else { ErrorCode::OPEN_WAIT_EXPIRED });
            }
            SessionState::Up if self.dead_at().is_some_and(|at| now >= at) => self.close(CloseReason::DEAD_TIMER),
            SessionState::Up if self.keepalive_due().is_some_and(|at| now >= at) => self.send(Message::KEEPALIVE, now),
            _ => {}
        }
    }

    /// Notes that a message went to the peer, which puts off the next Keepalive.
    pub fn sent(&mut self, now: Instant) {
        self.last_sent = now;
    }

    /// Restarts the DeadTimer without a message, for a caller that holds the peer back by not reading.
    pub fn heard(&mut self, now: Instant) {
        self.last_heard = now;
    }

    /// Takes a message from the peer, and hands it back if it is for the application: to a PCE a PCReq or PCMonReq,
    /// to a PCC a PCRep or PCMonRep, and to both a PCNtf or PCErr.
    pub fn receive(&mut self, message: Message, now: Instant) -> Option<Message> {
        self.heard(now);
        match (self.state, message.kind) {
            (SessionState::Ended(_), _) => {}
            (_, MessageType::CLOSE) => {
                let reason = message.find::<Close>().map_or(CloseReason::NO_EXPLANATION, |close| close.reason);
                self.state = SessionState::Ended(SessionEnd::ClosedByPeer(reason));
            }
            // RFC 8253, 3.2: TLS starts before the session does.
            (_, MessageType::START_TLS) => self.fail(ErrorCode::START_TLS_TOO_LATE),
            (SessionState::Opening, _) => self.receive_while_opening(&message, now),
            (SessionState::Up, _) => return self.receive_while_up(message, now),
        }
        None
    }

    /// Ends the session because the peer's bytes could not be framed.
    pub fn receive_malformed(&mut self, error: FramingError) {
        let farewell = match (self.state, error) {
            (SessionState::Ended(_), _) => return,
            (SessionState::Opening, FramingError::Version(_)) => Message::error(ErrorCode::UNSUPPORTED_VERSION),
            (SessionState::Opening, _) => Message::error(ErrorCode::INVALID_OPEN),
            (SessionState::Up, _) => Message::close(CloseReason::MALFORMED_MESSAGE),
        };
        self.outbox.push_back(farewell);
        self.state = SessionState::Ended(SessionEnd::Malformed(error));
    }

    /// Counts an unknown request or reply, and closes the session if they come too often (RFC 5440, 7.4.2).
    /// The caller sends the PCErr, which needs the RP.
    pub fn unknown_request(&mut self, now: Instant) {
        if self.unknown_requests.reached(now) {
            self.close(CloseReason::UNKNOWN_REQUESTS);
        }
    }

    /// Ends the session with a Close.
    pub fn close(&mut self, reason: CloseReason) {
        if !matches!(self.state, SessionState::Ended(_)) {
            self.outbox.push_back(Message::close(reason));
            self.state = SessionState::Ended(SessionEnd::Closed(reason));
        }
    }

    /// Ends the session with a PCErr, and then a Close if it was up.
    pub fn fail(&mut self, code: ErrorCode) {
        if !matches!(self.state, SessionState::Ended(_)) {
            self.outbox.push_back(Message::error(code));
            if self.state == SessionState::Up {
                self.outbox.push_back(Message::close(CloseReason::NO_EXPLANATION));
            }
            self.state = SessionState::Ended(SessionEnd::Refused(code));
        }
    }

    fn receive_while_opening(&mut self, message: &Message, now: Instant) {
        match message.kind {
            MessageType::OPEN if self.peer.is_none() => self.receive_open(message, now),
            MessageType::KEEPALIVE if self.has_seen_open() => {
                if !std::mem::replace(&mut self.acknowledged, true) {
                    self.opening_deadline = now + OPENING_WAIT;
                }
            }
            MessageType::ERROR => self.receive_objection(message, now),
            _ => self.fail(ErrorCode::INVALID_OPEN),
        }
        if self.state == SessionState::Opening && self.acknowledged && self.peer.is_some() {
            self.state = SessionState::Up;
        }
    }

    fn receive_open(&mut self, message: &Message, now: Instant) {
        let open = match self.config.check_open(message) {
            Ok(open) => open,
            Err(code) => return self.fail(code),
        };
        match self.config.counter_proposal(open) {
            None => {
                self.peer = Some(open.clone());
                self.send(Message::KEEPALIVE, now);
            }
            Some(_) if self.proposed => self.fail(ErrorCode::SECOND_OPEN_UNACCEPTABLE),
            Some(proposal) => {
                self.proposed = true;
                let mut objection = Message::error(ErrorCode::NEGOTIABLE);
                objection.objects.push(Object::optional(proposal));
                self.send(objection, now);
            }
        }
        self.opening_deadline = now + OPENING_WAIT;
    }

    fn receive_objection(&mut self, message: &Message, now: Instant) {
        if !message.all::<PcepError>().any(|error| error.code == ErrorCode::NEGOTIABLE) {
            match message.find::<PcepError>() {
                Some(error) => self.state = SessionState::Ended(SessionEnd::RefusedByPeer(error.code)),
                None => self.fail(ErrorCode::INVALID_OPEN),
            }
            return;
        }
        match message.find::<Open>() {
            Some(proposal) if self.proposals_taken < MAX_PROPOSALS => {
                self.proposals_taken += 1;
                self.config.open.keepalive = proposal.keepalive;
                self.config.open.dead_timer = proposal.dead_timer;
                self.acknowledged = false;
                self.opening_deadline = now + OPENING_WAIT;
                self.send_open(now);
            }
            _ => self.fail(ErrorCode::PROPOSAL_UNACCEPTABLE),
        }
    }

    fn receive_while_up(&mut self, message: Message, now: Instant) -> Option<Message> {
        match (self.config.role, message.kind) {
            (_, MessageType::KEEPALIVE) => {}
            (_, MessageType::NOTIFICATION | MessageType::ERROR)
            | (Role::Pce, MessageType::REQUEST | MessageType::MONITORING_REQUEST)
            | (Role::Pcc, MessageType::REPLY | MessageType::MONITORING_REPLY) => return Some(message),
            // RFC 8231, 5.4
            (Role::Pce, MessageType::REPORT) => self.fail(ErrorCode::REPORT_WITHOUT_STATEFUL),
            // RFC 5440, 6.9
            _ => {
                self.send(Message::error(ErrorCode::CAPABILITY_UNSUPPORTED), now);
                if self.unknown_messages.reached(now) {
                    self.close(CloseReason::UNKNOWN_MESSAGES);
                }
            }
        }
        None
    }

    fn has_seen_open(&self) -> bool {
        self.peer.is_some() || self.proposed
    }

    fn send_open(&mut self, now: Instant) {
        self.send(Message::new(MessageType::OPEN, vec![Object::optional(self.config.open.clone())]), now);
    }

    fn send(&mut self, message: Message, now: Instant) {
        self.outbox.push_back(message);
        self.sent(now);
    }

    fn keepalive_due(&self) -> Option<Instant> {
        after(self.last_sent, self.config.open.keepalive)
    }

    /// A peer that sends no Keepalives has no DeadTimer (RFC 5440, 7.3).
    fn dead_at(&self) -> Option<Instant> {
        after(self.last_heard, self.peer.as_ref().filter(|peer| peer.keepalive != 0)?.dead_timer)
    }
}

/// When a timer of `seconds` expires, which a timer of zero never does.
fn after(start: Instant, seconds: u8) -> Option<Instant> {
    (seconds != 0).then(|| start + Duration::from_secs(seconds.into()))
}
