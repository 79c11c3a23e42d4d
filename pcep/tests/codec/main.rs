//! Messages to bytes and back.

mod faults;
mod layouts;
mod peers;
mod properties;
mod strategies;

use pcep::Message;
use pcep::object::Object;

fn hex(text: &str) -> Vec<u8> {
    let digits: Vec<u32> = text.chars().filter_map(|digit| digit.to_digit(16)).collect();
    digits.chunks(2).map(|pair| (pair[0] << 4 | pair[1]) as u8).collect()
}

/// An object from its class, its type and flags, and its body.
fn object(class: u8, type_and_flags: u8, body: &str) -> Vec<u8> {
    framed([class, type_and_flags], &hex(body))
}

fn request(objects: &[&[u8]]) -> Vec<u8> {
    framed([0x20, 3], &objects.concat())
}

fn framed(head: [u8; 2], body: &[u8]) -> Vec<u8> {
    [&head, &(body.len() as u16 + 4).to_be_bytes(), body].concat()
}

fn decode_object(bytes: &[u8]) -> Object {
    Message::decode(&request(&[bytes])).expect("the framing is sound").objects.remove(0)
}
