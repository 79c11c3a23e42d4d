//! Framing for `tokio_util::codec`.

use std::io;

use bytes::{Buf, BytesMut};
use tokio_util::codec::{Decoder, Encoder};

use crate::{FramingError, Message, TooLong};

/// Turns a byte stream into [`Message`]s and back.
#[derive(Debug, Clone, Copy, Default)]
pub struct Codec;

/// Why a framed stream failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CodecError {
    /// The stream itself failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The peer sent a malformed message.
    #[error(transparent)]
    Framing(#[from] FramingError),
    /// A message could not be encoded.
    #[error(transparent)]
    TooLong(#[from] TooLong),
}

impl Codec {
    /// Takes the first message off `buffer`, or gives `None` until all of it is there.
    pub fn take(buffer: &mut BytesMut) -> Result<Option<Message>, FramingError> {
        let mut unread = &buffer[..];
        let message = Message::decode_next(&mut unread)?;
        buffer.advance(buffer.len() - unread.len());
        Ok(message)
    }
}

impl Decoder for Codec {
    type Item = Message;
    type Error = CodecError;

    fn decode(&mut self, buffer: &mut BytesMut) -> Result<Option<Message>, CodecError> {
        Ok(Self::take(buffer)?)
    }
}

impl Encoder<Message> for Codec {
    type Error = CodecError;

    fn encode(&mut self, message: Message, buffer: &mut BytesMut) -> Result<(), CodecError> {
        Ok(message.encode(buffer)?)
    }
}
