//! Messages captured from other implementations.

use std::path::PathBuf;
use std::time::Instant;
use std::{env, fs};

use pcep::object::{Body, ErrorCode, Open};
use pcep::tlv::{SetupTypes, SrCapability, Tlv};
use pcep::{Message, MessageType, Role, Session, SessionConfig, SessionState};

/// The requests that RFC 5440 has a point-to-point PCE refuse, by file.
const REFUSED: [(&str, ErrorCode); 1] = [("PCReq.9.bin", ErrorCode::UNSUPPORTED_TYPE)];

fn captured_messages() -> Vec<(String, Message)> {
    let folder = PathBuf::from(env::var_os("PCE_TEST_DATA").expect("PCE_TEST_DATA is set")).join("pcep");
    let entries = |folder| fs::read_dir(folder).expect("a folder").map(|entry| entry.expect("an entry").path());
    let decode = |path: PathBuf| {
        let name = path.file_name().expect("a name").to_string_lossy().into_owned();
        let message = Message::decode(&fs::read(&path).expect("a file"));
        let message = message.unwrap_or_else(|error| panic!("{name}: {error}"));
        (name, message)
    };
    let messages: Vec<_> = entries(folder).filter(|path| path.is_dir()).flat_map(entries).map(decode).collect();
    assert!(messages.len() >= 28, "only {} messages", messages.len());
    messages
}

#[test]
#[ignore = "needs the captured messages in PCE_TEST_DATA"]
fn every_captured_message_decodes_or_is_refused_by_the_rfc() {
    for (name, message) in captured_messages() {
        assert!(!message.objects.iter().any(|object| matches!(object.body, Body::Invalid(..))), "{name}: {message:?}");
        assert_eq!(Message::decode(&message.to_vec().unwrap()).as_ref(), Ok(&message), "{name}");
        if message.kind == MessageType::REQUEST {
            let expected = REFUSED.iter().find(|(file, _)| *file == name).map(|&(_, code)| code);
            assert!(message.requests().count() > 0, "{name}");
            for request in message.requests() {
                assert_eq!(request.check().err(), expected, "{name}");
            }
        }
    }
}

#[test]
#[ignore = "needs the captured messages in PCE_TEST_DATA"]
fn every_captured_open_brings_a_session_up() {
    let tlvs = vec![Tlv::SetupTypes(SetupTypes::with_segment_routing(SrCapability::PCE))];
    let now = Instant::now();
    for (name, open) in captured_messages().into_iter().filter(|(_, message)| message.kind == MessageType::OPEN) {
        let mut session =
            Session::new(SessionConfig::new(Role::Pce, Open { tlvs: tlvs.clone(), ..Open::default() }), now);
        session.receive(open, now);
        session.receive(Message::KEEPALIVE, now);
        assert_eq!(session.state(), SessionState::Up, "{name}");
    }
}
