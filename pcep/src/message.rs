//! Messages and their framing (RFC 5440, 6.1).

use bytes::BytesMut;

use crate::code_points::code_point;
use crate::object::{Close, CloseReason, ErrorCode, Object, ObjectBody, PcepError};
use crate::wire::{VERSION, Writer};
use crate::{FramingError, MessageWriter, TooLong};

/// The size of a message's header, and of an object's.
const HEADER: usize = 4;

code_point! {
    /// The type of a message.
    MessageType(u8) {
        OPEN = 1 "Open",
        KEEPALIVE = 2 "Keepalive",
        REQUEST = 3 "PCReq",
        REPLY = 4 "PCRep",
        NOTIFICATION = 5 "PCNtf",
        ERROR = 6 "PCErr",
        CLOSE = 7 "Close",
        MONITORING_REQUEST = 8 "PCMonReq",
        MONITORING_REPLY = 9 "PCMonRep",
        REPORT = 10 "PCRpt",
        UPDATE = 11 "PCUpd",
        INITIATE = 12 "PCInitiate",
        START_TLS = 13 "StartTLS",
    }
}

/// A message: its type and its objects, in the order of the wire.
///
/// Decoding checks the framing alone, and loses nothing but reserved bits. [`Message::requests`] and
/// [`Message::into_responses`] group the objects by the RFC's grammar.
#[derive(Debug, Clone, PartialEq)]
pub struct Message {
    /// The message's type.
    pub kind: MessageType,
    /// Its objects.
    pub objects: Vec<Object>,
}

impl Message {
    /// A Keepalive.
    pub const KEEPALIVE: Self = Self::new(MessageType::KEEPALIVE, Vec::new());
    /// A StartTLS (RFC 8253, 3.3).
    pub const START_TLS: Self = Self::new(MessageType::START_TLS, Vec::new());

    /// A message of these objects.
    pub const fn new(kind: MessageType, objects: Vec<Object>) -> Self {
        Self { kind, objects }
    }

    /// A PCErr that concerns no request.
    pub fn error(code: ErrorCode) -> Self {
        Self::new(MessageType::ERROR, vec![Object::optional(PcepError::from(code))])
    }

    /// A Close.
    pub fn close(reason: CloseReason) -> Self {
        Self::new(MessageType::CLOSE, vec![Object::optional(Close { reason, tlvs: Vec::new() })])
    }

    /// The first object of one kind, such as `message.find::<Open>()`.
    pub fn find<T: ObjectBody>(&self) -> Option<&T> {
        self.objects.iter().find_map(Object::get)
    }

    /// Every object of one kind.
    pub fn all<'a, T: ObjectBody + 'a>(&'a self) -> impl Iterator<Item = &'a T> {
        self.objects.iter().filter_map(Object::get)
    }

    /// The length of the message that `bytes` starts with, or `None` until all of it is there.
    pub fn frame_length(bytes: &[u8]) -> Result<Option<usize>, FramingError> {
        let Some(&[first, _, high, low]) = bytes.first_chunk() else { return Ok(None) };
        if first >> 5 != VERSION {
            return Err(FramingError::Version(first >> 5));
        }
        match usize::from(u16::from_be_bytes([high, low])) {
            length @ ..HEADER => Err(FramingError::MessageLength(length)),
            length => Ok((length <= bytes.len()).then_some(length)),
        }
    }

    /// Decodes the message that `bytes` starts with and moves past it, or gives `None` until all of it is there.
    pub fn decode_next(bytes: &mut &[u8]) -> Result<Option<Self>, FramingError> {
        let Some(length) = Self::frame_length(bytes)? else { return Ok(None) };
        let (frame, rest) = bytes.split_at(length);

        // A first pass checks the framing, and sizes the one allocation.
        let (mut offset, mut count) = (HEADER, 0);
        while offset < length {
            offset += object_length(&frame[offset..]).ok_or(FramingError::ObjectLength { offset })?;
            count += 1;
        }
        let mut objects = Vec::with_capacity(count);
        let mut unread = &frame[HEADER..];
        while let Some(length) = object_length(unread) {
            objects.push(Object::decode(unread[0], unread[1], &unread[HEADER..length]));
            unread = &unread[length..];
        }
        *bytes = rest;
        Ok(Some(Self::new(MessageType(frame[1]), objects)))
    }

    /// Decodes exactly one message.
    pub fn decode(mut bytes: &[u8]) -> Result<Self, FramingError> {
        let stated = bytes.first_chunk().map_or(0, |&[_, _, high, low]| u16::from_be_bytes([high, low]));
        let message = Self::decode_next(&mut bytes)?;
        message.filter(|_| bytes.is_empty()).ok_or(FramingError::MessageLength(stated.into()))
    }

    /// Appends the message to `buffer`, which an error leaves as it was.
    pub fn encode(&self, buffer: &mut BytesMut) -> Result<(), TooLong> {
        Self::encode_objects(self.kind, &self.objects, buffer)
    }

    /// Like [`Message::encode`], for objects that are borrowed or on the stack.
    pub fn encode_objects<'a>(
        kind: MessageType,
        objects: impl IntoIterator<Item = &'a Object>,
        buffer: &mut BytesMut,
    ) -> Result<(), TooLong> {
        Self::write(kind, buffer, |message| objects.into_iter().for_each(|object| message.object(object)))
    }

    /// Like [`Message::encode`], for a message whose objects `objects` writes straight into the buffer.
    #[inline]
    pub fn write(
        kind: MessageType,
        buffer: &mut BytesMut,
        objects: impl FnOnce(&mut MessageWriter<'_>),
    ) -> Result<(), TooLong> {
        let start = buffer.len();
        let mut message = MessageWriter(Writer { buffer, overflowed: false });
        message.0.bytes(&[VERSION << 5, kind.0, 0, 0]);
        objects(&mut message);
        let MessageWriter(mut writer) = message;
        writer.set_length(start + 2, start);
        if writer.overflowed {
            buffer.truncate(start);
            return Err(TooLong);
        }
        Ok(())
    }

    /// The message's bytes.
    pub fn to_vec(&self) -> Result<Vec<u8>, TooLong> {
        let mut buffer = BytesMut::new();
        self.encode(&mut buffer)?;
        Ok(buffer.into())
    }
}

/// The length of the object that `bytes` starts with, if it is possible (RFC 5440, 7.2).
fn object_length(bytes: &[u8]) -> Option<usize> {
    let &[_, _, high, low] = bytes.first_chunk()?;
    let length = usize::from(u16::from_be_bytes([high, low]));
    ((HEADER..=bytes.len()).contains(&length) && length.is_multiple_of(4)).then_some(length)
}
