//! Bad framing is fatal; bad content fails one request, with its RFC's error.

use bytes::BytesMut;
use pcep::object::{Ero, ErrorCode, Object, RequestId, Rp, VendorInformation};
use pcep::subobject::{Element, Hop};
use pcep::{Codec, FramingError, Message, MessageType};

use crate::{hex, object, request};

fn rp() -> Vec<u8> {
    object(2, 0x12, "00000000 00000001")
}

fn ends() -> Vec<u8> {
    object(4, 0x12, "0a000001 0a000002")
}

/// The verdict on a request of these objects. A good request after it must be untouched.
fn verdict(objects: &[&[u8]]) -> Result<(), ErrorCode> {
    let bytes = request(&[&objects.concat(), &rp(), &ends()]);
    let message = Message::decode(&bytes).expect("the framing is sound");
    assert_eq!(message.to_vec().as_ref(), Ok(&bytes));
    let verdicts: Vec<_> = message.requests().map(|request| request.check().map(drop)).collect();
    assert_eq!(verdicts[1..], [Ok(())]);
    verdicts[0]
}

#[test]
fn lengths_that_do_not_add_up_are_fatal() {
    for (bytes, error) in [
        ("40020004", FramingError::Version(2)),
        ("20020003", FramingError::MessageLength(3)),
        ("20020004 00", FramingError::MessageLength(4)),
        ("20020008", FramingError::MessageLength(8)),
        ("20030006 0212", FramingError::ObjectLength { offset: 4 }),
        ("20030008 02120000", FramingError::ObjectLength { offset: 4 }),
        ("2003000a 02120006 0000", FramingError::ObjectLength { offset: 4 }),
        ("2003000c 07100004 02120008", FramingError::ObjectLength { offset: 8 }),
    ] {
        assert_eq!(Message::decode(&hex(bytes)), Err(error), "{bytes}");
    }
}

#[test]
fn a_bad_object_fails_only_its_request() {
    let endpoints = |rest| format!("00000000 00270004 0a000001 00270004 0a000002 {rest}");
    for (class, type_and_flags, body, code) in [
        (200, 0x12, "", ErrorCode::UNKNOWN_CLASS),
        (6, 0x92, "", ErrorCode::UNKNOWN_TYPE),
        (32, 0x12, "00000000", ErrorCode::UNSUPPORTED_CLASS),
        (4, 0x32, "00000001", ErrorCode::UNSUPPORTED_TYPE),
        (6, 0x10, "00000001", ErrorCode::MALFORMED_OBJECT),
        (6, 0x12, "00000001 00000000 00000000", ErrorCode::MALFORMED_OBJECT),
        (5, 0x12, "7fc00000", ErrorCode::MALFORMED_OBJECT),
        (5, 0x12, "bf800000", ErrorCode::MALFORMED_OBJECT),
        (9, 0x12, "00000000 00000000 00000000 08000000", ErrorCode::MALFORMED_OBJECT),
        (10, 0x12, "01000000", ErrorCode::MALFORMED_OBJECT),
        (10, 0x12, "01080a00 00012100", ErrorCode::MALFORMED_OBJECT),
        (10, 0x12, "01100a00 00012000", ErrorCode::MALFORMED_OBJECT),
        (21, 0x12, "00010000 ffe10008 00000000", ErrorCode::MALFORMED_OBJECT),
        (5, 0x32, "00000000 08000000", ErrorCode::BAD_GENERALIZED_BANDWIDTH),
        (5, 0x32, "00040000 08000000 00000000", ErrorCode::BAD_GENERALIZED_BANDWIDTH),
        (5, 0x32, "00040004 08000000 00040000", ErrorCode::BAD_GENERALIZED_BANDWIDTH),
        (5, 0x32, "00040000 63000000 00040000", ErrorCode::UNSUPPORTED_BANDWIDTH_VALUE),
        (4, 0x52, "00000001", ErrorCode::UNSUPPORTED_ENDPOINT_TYPE),
        (4, 0x52, "00000000 ffe10000", ErrorCode::UNSUPPORTED_ENDPOINT_TLV),
        (4, 0x52, "00000000 00270004 0a000001", ErrorCode::MALFORMED_OBJECT),
        (4, 0x52, &endpoints("00270004 0a000003"), ErrorCode::MALFORMED_OBJECT),
        (4, 0x52, &endpoints("002b0008 00000002 00003e82"), ErrorCode::LABEL_SET_NOT_MET),
        (42, 0x12, "00000001 0009000c 02000000 00010008 24000001", ErrorCode::RWA_ENCODING),
        (42, 0x12, "00000001 00090014 01010000 01000000 0a000001 00010008 24000001", ErrorCode::RWA_ENCODING),
        (42, 0x12, "00000001 00090014 00010000 09000000 0a000001 00010008 24000001", ErrorCode::RWA_ENCODING),
    ] {
        assert_eq!(verdict(&[&rp(), &ends(), &object(class, type_and_flags, body)]), Err(code), "{class}: {body}");
    }
}

#[test]
fn an_unknown_optional_object_is_no_fault() {
    assert_eq!(verdict(&[&rp(), &ends(), &object(200, 0x10, "")]), Ok(()));
}

#[test]
fn a_request_needs_a_valid_rp_and_its_ends() {
    assert_eq!(verdict(&[&rp()]), Err(ErrorCode::END_POINTS_MISSING));
    assert_eq!(verdict(&[&object(2, 0x10, "00000000 00000001"), &ends()]), Err(ErrorCode::P_FLAG_CLEAR));
    assert_eq!(verdict(&[&object(2, 0x12, "00000000 00000000"), &ends()]), Err(ErrorCode::UNKNOWN_REQUEST));
    assert_eq!(verdict(&[&object(2, 0x12, "00000100 00000001"), &object(16, 0x12, "40080102 0a000001")]), Ok(()));
}

#[test]
fn a_refusal_names_the_request_even_if_its_rp_is_malformed() {
    let message = Message::decode(&request(&[&object(2, 0x12, "00000000 00000007 001c0008")])).unwrap();
    let request = message.requests().next().unwrap();
    assert_eq!(request.id(), Some(RequestId(7)));
    let refusal = request.refuse(request.check().unwrap_err());
    assert_eq!(refusal.to_vec(), Ok(hex("20060018 0210000c 00000000 00000007 0d100008 00000a0b")));
}

#[test]
fn the_longest_rp_can_still_be_refused() {
    let rp = object(2, 0x12, &format!("00000000 00000007 ffe1ffe8 {}", "00".repeat(0xffe8)));
    let message = Message::decode(&request(&[&rp])).unwrap();
    assert!(message.requests().next().unwrap().refuse(ErrorCode::END_POINTS_MISSING).to_vec().is_ok());
}

#[test]
fn what_is_too_long_is_not_written() {
    let long_message = Object::optional(VendorInformation { enterprise: 1, data: vec![0; 65524] });
    let long_subobject = Object::optional(Ero(vec![Hop::strict(Element::Unknown(99, vec![0; 254]))]));
    for object in [long_message, long_subobject] {
        let mut buffer = BytesMut::from(&b"kept"[..]);
        assert!(Message::new(MessageType::REPLY, vec![object]).encode(&mut buffer).is_err());
        assert_eq!(&buffer[..], b"kept");
    }
}

#[test]
fn the_codec_waits_for_a_whole_message() {
    let bytes = request(&[&rp(), &ends()]).repeat(2);
    let mut buffer = BytesMut::new();
    let mut complete_at = Vec::new();
    for (index, &byte) in bytes.iter().enumerate() {
        buffer.extend([byte]);
        complete_at.extend(Codec::take(&mut buffer).unwrap().map(|_| index + 1));
    }
    assert_eq!(complete_at, [28, 56]);
}

#[test]
fn a_reply_splits_into_responses_and_paths() {
    let (ero, metric) = (object(7, 0x10, "01080a00 00012000"), object(6, 0x10, "00000002 40a00000"));
    let (broken_rp, no_path) = (object(2, 0x12, "00000000"), object(3, 0x10, "00000000"));
    let objects: [&[u8]; 8] = [&rp(), &ero, &metric, &ero, &broken_rp, &ero, &rp(), &no_path];
    let responses = Message::decode(&request(&objects)).unwrap().into_responses();
    assert_eq!(responses.len(), 2);
    assert_eq!(responses[0].rp, Rp::new(RequestId(1)));
    assert_eq!(responses[0].paths().map(|(_, attributes)| attributes.len()).collect::<Vec<_>>(), [1, 0]);
    assert!(responses[0].no_path().is_none() && responses[1].no_path().is_some());
}
