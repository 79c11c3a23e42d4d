//! The state machine. Times are seconds since the connection came up.

use std::time::{Duration, Instant};

use pcep::object::{CloseReason, ErrorCode, Object, Open};
use pcep::tlv::{SetupType, SetupTypes, SrCapability, Tlv};
use pcep::{FramingError, Message, MessageType, Role, Session, SessionConfig, SessionEnd, SessionState};

struct Side {
    session: Session,
    start: Instant,
}

impl Side {
    fn with(config: SessionConfig) -> Self {
        let start = Instant::now();
        Self { session: Session::new(config, start), start }
    }

    /// A PCE that has sent its Open.
    fn opening() -> Self {
        let tlvs = vec![Tlv::SetupTypes(SetupTypes::with_segment_routing(SrCapability::PCE))];
        let mut side = Self::with(SessionConfig::new(Role::Pce, Open { tlvs, ..Open::default() }));
        side.sent();
        side
    }

    /// A PCE in session with a peer that announced these timers.
    fn up(keepalive: u8, dead_timer: u8) -> Self {
        let mut side = Self::opening();
        side.receive(0, open(timers(keepalive, dead_timer)));
        side.receive(0, Message::KEEPALIVE);
        assert_eq!((side.sent(), side.session.state()), (vec![Message::KEEPALIVE], SessionState::Up));
        side
    }

    fn at(&self, seconds: u64) -> Instant {
        self.start + Duration::from_secs(seconds)
    }

    fn receive(&mut self, seconds: u64, message: Message) -> Option<Message> {
        self.session.receive(message, self.at(seconds))
    }

    fn sent(&mut self) -> Vec<Message> {
        std::iter::from_fn(|| self.session.poll_transmit()).collect()
    }

    /// Follows the deadlines up to a time, and gives what was sent when.
    fn run_until(&mut self, seconds: u64) -> Vec<(u64, Message)> {
        let mut log = Vec::new();
        while let Some(deadline) = self.session.deadline().filter(|&deadline| deadline <= self.at(seconds)) {
            self.session.tick(deadline - Duration::from_millis(1));
            assert_eq!(self.sent(), [], "a timer fired early");
            self.session.tick(deadline);
            log.extend(self.sent().into_iter().map(|message| ((deadline - self.start).as_secs(), message)));
        }
        log
    }

    #[track_caller]
    fn assert_refused(&mut self, code: ErrorCode) {
        assert_eq!(self.sent().last(), Some(&Message::error(code)));
        assert_eq!(self.session.state(), SessionState::Ended(SessionEnd::Refused(code)));
    }
}

fn timers(keepalive: u8, dead_timer: u8) -> Open {
    Open { keepalive, dead_timer, ..Open::default() }
}

fn open(open: Open) -> Message {
    Message::new(MessageType::OPEN, vec![Object::optional(open)])
}

fn proposal(open: Open) -> Message {
    let mut message = Message::error(ErrorCode::NEGOTIABLE);
    message.objects.push(Object::optional(open));
    message
}

fn empty(kind: MessageType) -> Message {
    Message::new(kind, Vec::new())
}

fn fussy(role: Role, own: Open) -> Side {
    let mut config = SessionConfig::new(role, own);
    config.peer_keepalive = 10..=40;
    config.peer_dead_timer = 40..=160;
    Side::with(config)
}

#[test]
fn two_sides_negotiate_each_others_timers() {
    let (mut pcc, mut pce) = (fussy(Role::Pcc, timers(1, 4)), fussy(Role::Pce, timers(60, 240)));
    for _ in 0..4 {
        let (to_pce, to_pcc) = (pcc.sent(), pce.sent());
        to_pce.into_iter().for_each(|message| drop(pce.receive(0, message)));
        to_pcc.into_iter().for_each(|message| drop(pcc.receive(0, message)));
    }
    assert_eq!([pcc.session.state(), pce.session.state()], [SessionState::Up; 2]);
    assert_eq!(pce.session.peer_open(), Some(&timers(10, 40)));
    assert_eq!(pce.session.local_open(), &timers(40, 160));
    assert_eq!(pce.run_until(39), []);
}

#[test]
fn a_second_unacceptable_open_ends_the_session() {
    let mut side = fussy(Role::Pce, Open::default());
    side.receive(0, open(timers(1, 4)));
    assert_eq!(side.sent()[1..], [proposal(timers(10, 40))]);
    side.receive(1, Message::KEEPALIVE);
    side.receive(2, open(timers(2, 8)));
    side.assert_refused(ErrorCode::SECOND_OPEN_UNACCEPTABLE);
}

#[test]
fn a_proposal_changes_the_timers_and_keeps_the_capabilities() {
    let mut side = Side::opening();
    let expected = Open { keepalive: 1, dead_timer: 4, ..side.session.local_open().clone() };
    side.receive(0, open(Open::default()));
    side.receive(0, proposal(timers(1, 4)));
    assert_eq!(side.sent(), [Message::KEEPALIVE, open(expected)]);
    side.receive(0, Message::KEEPALIVE);
    assert_eq!(side.run_until(2), [(1, Message::KEEPALIVE), (2, Message::KEEPALIVE)]);
}

#[test]
fn proposals_must_hold_an_open_and_must_end() {
    let mut side = Side::opening();
    side.receive(0, Message::error(ErrorCode::NEGOTIABLE));
    side.assert_refused(ErrorCode::PROPOSAL_UNACCEPTABLE);

    let mut side = Side::opening();
    (1..=3).for_each(|keepalive| drop(side.receive(0, proposal(timers(keepalive, 40)))));
    side.assert_refused(ErrorCode::PROPOSAL_UNACCEPTABLE);
}

#[test]
fn open_wait_expires_after_a_minute() {
    assert_eq!(Side::opening().run_until(999), [(60, Message::error(ErrorCode::OPEN_WAIT_EXPIRED))]);
}

#[test]
fn keep_wait_expires_a_minute_after_the_open() {
    let mut side = Side::opening();
    side.receive(59, open(Open::default()));
    side.sent();
    assert_eq!(side.run_until(999), [(119, Message::error(ErrorCode::KEEP_WAIT_EXPIRED))]);
}

#[test]
fn keepalives_do_not_prolong_the_wait_for_a_second_open() {
    let mut side = fussy(Role::Pce, Open::default());
    side.receive(0, open(timers(1, 4)));
    side.receive(1, Message::KEEPALIVE);
    side.receive(50, Message::KEEPALIVE);
    side.sent();
    assert_eq!(side.run_until(999), [(61, Message::error(ErrorCode::OPEN_WAIT_EXPIRED))]);
}

#[test]
fn the_first_message_must_be_one_valid_open() {
    let two = Message::new(MessageType::OPEN, vec![Object::optional(Open::default()); 2]);
    let version_2 = Message::decode(&[0x20, 1, 0, 12, 1, 0x10, 0, 8, 0x40, 30, 120, 0]).unwrap();
    for (message, code) in [
        (Message::KEEPALIVE, ErrorCode::INVALID_OPEN),
        (empty(MessageType::REQUEST), ErrorCode::INVALID_OPEN),
        (empty(MessageType::OPEN), ErrorCode::INVALID_OPEN),
        (two, ErrorCode::INVALID_OPEN),
        (version_2, ErrorCode::UNSUPPORTED_VERSION),
        (Message::START_TLS, ErrorCode::START_TLS_TOO_LATE),
    ] {
        let mut side = Side::opening();
        assert_eq!(side.receive(0, message), None);
        side.assert_refused(code);
    }
}

#[test]
fn setup_types_must_make_sense() {
    let no_depth = SrCapability { resolves_identifiers: false, unlimited_depth: false, max_depth: 0 };
    for (types, code) in [
        (SetupTypes { types: vec![SetupType(9)], tlvs: vec![] }, ErrorCode::MISMATCHED_SETUP_TYPE),
        (SetupTypes { types: vec![SetupType::SEGMENT_ROUTING], tlvs: vec![] }, ErrorCode::SR_CAPABILITY_MISSING),
        (SetupTypes::with_segment_routing(no_depth), ErrorCode::SID_DEPTH_ZERO),
        (SetupTypes { types: vec![], tlvs: vec![] }, ErrorCode::MALFORMED_OBJECT),
    ] {
        let bytes = open(Open { tlvs: vec![Tlv::SetupTypes(types)], ..Open::default() }).to_vec().unwrap();
        let mut side = Side::opening();
        side.receive(0, Message::decode(&bytes).unwrap());
        side.assert_refused(code);
    }
}

#[test]
fn a_refusal_by_the_peer_is_not_answered() {
    let mut side = Side::opening();
    side.receive(0, Message::error(ErrorCode::SECOND_SESSION));
    assert_eq!(side.session.state(), SessionState::Ended(SessionEnd::RefusedByPeer(ErrorCode::SECOND_SESSION)));
    assert_eq!(side.sent(), []);
}

#[test]
fn a_silent_peer_gets_keepalives_until_its_own_dead_timer() {
    let log = Side::up(20, 80).run_until(999);
    assert_eq!(
        log,
        [(30, Message::KEEPALIVE), (60, Message::KEEPALIVE), (80, Message::close(CloseReason::DEAD_TIMER))]
    );
}

#[test]
fn traffic_puts_off_both_timers() {
    let mut side = Side::up(10, 40);
    side.session.sent(side.at(20));
    side.receive(25, empty(MessageType::REQUEST));
    assert_eq!(side.run_until(60), [(50, Message::KEEPALIVE)]);
    side.session.heard(side.at(60));
    assert_eq!(side.run_until(999), [(80, Message::KEEPALIVE), (100, Message::close(CloseReason::DEAD_TIMER))]);
}

#[test]
fn a_peer_without_keepalives_is_never_dead() {
    for (keepalive, dead_timer) in [(0, 4), (30, 0)] {
        let mut side = Side::up(keepalive, dead_timer);
        assert_eq!(side.run_until(3000).len(), 100);
        assert_eq!(side.session.state(), SessionState::Up);
    }
}

#[test]
fn a_side_without_timers_has_no_deadline() {
    let mut side = Side::with(SessionConfig::new(Role::Pcc, timers(0, 0)));
    side.receive(0, open(timers(0, 0)));
    side.receive(0, Message::KEEPALIVE);
    assert_eq!((side.session.state(), side.session.deadline()), (SessionState::Up, None));
}

#[test]
fn a_pce_is_handed_only_what_a_pcc_may_send() {
    let handed = |kind| Side::up(30, 120).receive(0, empty(MessageType(kind))).is_some();
    assert_eq!((0..=u8::MAX).filter(|&kind| handed(kind)).collect::<Vec<_>>(), [3, 5, 6, 8]);
}

#[test]
fn five_unknown_messages_in_a_minute_close_the_session() {
    let mut side = Side::up(0, 0);
    for second in [0, 15, 30, 45, 60, 75] {
        side.receive(second, empty(MessageType(99)));
        assert_eq!(side.sent(), [Message::error(ErrorCode::CAPABILITY_UNSUPPORTED)]);
    }
    side.receive(76, empty(MessageType(99)));
    assert_eq!(side.sent()[1..], [Message::close(CloseReason::UNKNOWN_MESSAGES)]);
}

#[test]
fn five_unknown_requests_in_a_minute_close_the_session() {
    let mut side = Side::up(0, 0);
    [0, 1, 2, 3, 60].into_iter().for_each(|second| side.session.unknown_request(side.at(second)));
    assert_eq!(side.sent(), []);
    side.session.unknown_request(side.at(60));
    assert_eq!(side.sent(), [Message::close(CloseReason::UNKNOWN_REQUESTS)]);
}

#[test]
fn a_state_report_or_a_late_start_tls_ends_the_session() {
    for (kind, code) in [
        (MessageType::REPORT, ErrorCode::REPORT_WITHOUT_STATEFUL),
        (MessageType::START_TLS, ErrorCode::START_TLS_TOO_LATE),
    ] {
        let mut side = Side::up(30, 120);
        side.receive(1, empty(kind));
        assert_eq!(side.sent(), [Message::error(code), Message::close(CloseReason::NO_EXPLANATION)]);
    }
}

#[test]
fn bad_framing_ends_the_session_in_the_way_of_its_state() {
    for (mut side, error, farewell) in [
        (Side::up(30, 120), FramingError::MessageLength(0), Message::close(CloseReason::MALFORMED_MESSAGE)),
        (Side::opening(), FramingError::MessageLength(0), Message::error(ErrorCode::INVALID_OPEN)),
        (Side::opening(), FramingError::Version(2), Message::error(ErrorCode::UNSUPPORTED_VERSION)),
    ] {
        side.session.receive_malformed(error);
        assert_eq!(side.sent(), [farewell]);
        assert_eq!(side.session.state(), SessionState::Ended(SessionEnd::Malformed(error)));
    }
}

#[test]
fn nothing_follows_the_peers_close() {
    let mut side = Side::up(30, 120);
    side.receive(1, Message::close(CloseReason::DEAD_TIMER));
    assert_eq!(side.receive(2, empty(MessageType::REQUEST)), None);
    side.session.close(CloseReason::NO_EXPLANATION);
    side.session.fail(ErrorCode::INVALID_OPEN);
    assert_eq!((side.sent(), side.session.deadline()), (vec![], None));
    assert_eq!(side.session.state(), SessionState::Ended(SessionEnd::ClosedByPeer(CloseReason::DEAD_TIMER)));
}
