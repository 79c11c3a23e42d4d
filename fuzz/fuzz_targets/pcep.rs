//! The PCEP decoder: whatever it reads, it can refuse, write, and read again.

#![no_main]

use pcep::Message;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut unread = bytes;
    while let Ok(Some(message)) = Message::decode_next(&mut unread) {
        check(message);
    }
    // Few mutations keep the lengths right, so the input also serves as the body of one well-framed object.
    if let [class, type_and_flags, body @ ..] = bytes
        && let body = &body[..body.len() / 4 * 4]
        && let Ok(length) = u16::try_from(body.len() + 8)
    {
        let header = [[0x20, 3], length.to_be_bytes(), [*class, *type_and_flags], (length - 4).to_be_bytes()];
        check(Message::decode(&[header.as_flattened(), body].concat()).expect("bad content is not bad framing"));
    }
});

fn check(message: Message) {
    for request in message.requests() {
        if let Err(code) = request.check() {
            request.refuse(code).to_vec().expect("a refusal fits");
        }
    }
    let written = message.to_vec().expect("what was read can be written");
    assert_eq!(Message::decode(&written).expect("what was written can be read").to_vec(), Ok(written));
    message.into_responses();
}
