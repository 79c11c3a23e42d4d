//! The session machine, under any order of messages, calls and waits.

#![no_main]

use std::time::{Duration, Instant};

use pcep::object::{CloseReason, ErrorCode, Object, Open};
use pcep::tlv::{SetupTypes, SrCapability, Tlv};
use pcep::{Message, MessageType, Role, Session, SessionConfig, SessionState};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&[role, keepalive, least, most], mut script)) = bytes.split_first_chunk() else { return };
    let tlvs = vec![Tlv::SetupTypes(SetupTypes::with_segment_routing(SrCapability::PCE))];
    let role = if role & 1 == 0 { Role::Pce } else { Role::Pcc };
    let mut config = SessionConfig::new(role, Open { keepalive, tlvs, ..Open::default() });
    config.peer_keepalive = least..=most;
    let mut now = Instant::now();
    let mut session = Session::new(config, now);

    while let Some(&[action, a, b]) = script.split_off(..3) {
        let before = session.state();
        let open = Object::optional(Open { keepalive: a, dead_timer: b, ..Open::default() });
        let mut message = None;
        match action % 10 {
            0 => message = Some(Message::new(MessageType(a), Vec::new())),
            1 => message = Some(Message::new(MessageType::OPEN, vec![open])),
            2 => message = Some(Message::error(ErrorCode { kind: a, value: b })),
            3 => message.insert(Message::error(ErrorCode::NEGOTIABLE)).objects.push(open),
            4 => match Message::decode_next(&mut script) {
                Ok(decoded) => message = decoded,
                Err(error) => session.receive_malformed(error),
            },
            5 => session.unknown_request(now),
            6 => session.sent(now),
            7 => session.close(CloseReason(a)),
            _ => now += Duration::from_secs(a.into()),
        }
        let handed = message.and_then(|message| session.receive(message, now));
        session.tick(now);
        let sent: Vec<_> = std::iter::from_fn(|| session.poll_transmit()).collect();

        assert!(handed.is_none() || before == SessionState::Up, "a message got through outside the session");
        assert!(sent.len() <= 4 && sent.iter().all(|message| message.to_vec().is_ok()));
        assert!(session.deadline().is_none_or(|deadline| deadline > now), "the caller would spin");
        match (before, session.state()) {
            (SessionState::Ended(_), after) => assert!(after == before && sent.is_empty()),
            (_, SessionState::Opening) => assert!(before == SessionState::Opening && session.deadline().is_some()),
            (_, SessionState::Up) => assert!(session.peer_open().is_some()),
            (_, SessionState::Ended(_)) => assert_eq!(session.deadline(), None),
        }
    }
});
