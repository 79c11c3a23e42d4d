//! Cuts one direction of a connection into messages.

use std::io::Write;

use bytes::{Buf, BytesMut};
use pcep::{Message, MessageType};
use serde_json::{Map, Value};

use super::report::Report;

/// The first byte of a TLS handshake record.
const TLS_HANDSHAKE: u8 = 0x16;

/// Where a message was seen: its frame, time and addresses in a capture.
pub type Origin = Map<String, Value>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum State {
    Framed,
    /// The start of the next message is not known. A segment that starts like one is taken for it.
    Searching,
    Encrypted,
}

#[derive(Debug)]
pub struct Stream {
    name: String,
    state: State,
    buffer: BytesMut,
    /// How many bytes came before the buffer.
    offset: usize,
    skipped: usize,
    expects_tls: bool,
}

impl Stream {
    pub fn new(name: String, from_the_start: bool) -> Self {
        let state = if from_the_start { State::Framed } else { State::Searching };
        Self { name, state, buffer: BytesMut::new(), offset: 0, skipped: 0, expects_tls: false }
    }

    pub fn decode_all(name: &str, bytes: &[u8], report: &mut Report<impl Write>) {
        let mut stream = Self::new(name.to_owned(), true);
        stream.push(bytes, &Origin::new(), report);
        stream.finish(report);
    }

    pub fn push(&mut self, bytes: &[u8], origin: &Origin, report: &mut Report<impl Write>) {
        match self.state {
            State::Encrypted => return,
            State::Searching if !starts_like_a_message(bytes) => {
                self.skipped += bytes.len();
                self.offset += bytes.len();
                return;
            }
            _ => self.state = State::Framed,
        }
        self.buffer.extend_from_slice(bytes);
        while self.state == State::Framed {
            if self.expects_tls && self.buffer.first() == Some(&TLS_HANDSHAKE) {
                report.note(format_args!("{}: the rest is encrypted with TLS", self.name));
                self.stop(State::Encrypted);
                return;
            }
            match Message::frame_length(&self.buffer) {
                Ok(None) => return,
                Ok(Some(length)) => self.take_message(length, origin, report),
                Err(error) => {
                    report.problem(format_args!("{}, byte {}: {error}", self.name, self.offset));
                    self.stop(State::Searching);
                }
            }
        }
    }

    /// Notes that the capture lacks the next bytes.
    pub fn lose(&mut self, count: usize, report: &mut Report<impl Write>) {
        if self.state != State::Encrypted {
            report.problem(format_args!("{}: the capture lacks {count} bytes", self.name));
            self.stop(State::Searching);
            self.offset += count;
        }
    }

    pub fn finish(self, report: &mut Report<impl Write>) {
        let Self { name, buffer, offset, skipped, .. } = self;
        if skipped > 0 {
            report.note(format_args!("{name}: skipped {skipped} bytes that do not start a message"));
        }
        let present = buffer.len();
        match buffer.first_chunk() {
            Some(&[_, _, high, low]) => {
                let length = u16::from_be_bytes([high, low]);
                report.problem(format_args!(
                    "{name}, byte {offset}: a message ends after {present} of its {length} bytes"
                ));
            }
            None if present > 0 => report.problem(format_args!("{name}, byte {offset}: a message ends in its header")),
            None => {}
        }
    }

    fn take_message(&mut self, length: usize, origin: &Origin, report: &mut Report<impl Write>) {
        match Message::decode(&self.buffer[..length]) {
            Ok(message) => {
                self.expects_tls = message.kind == MessageType::START_TLS;
                report.message(&message, length, origin);
            }
            Err(error) => {
                report.problem(format_args!("{}, in the message at byte {}: {error}", self.name, self.offset))
            }
        }
        self.buffer.advance(length);
        self.offset += length;
    }

    fn stop(&mut self, state: State) {
        self.offset += self.buffer.len();
        self.buffer.clear();
        self.state = state;
    }
}

fn starts_like_a_message(bytes: &[u8]) -> bool {
    matches!(*bytes, [0x20, kind, ..] if MessageType(kind).name().is_some())
        && Message::decode_next(&mut &bytes[..]).is_ok()
}
