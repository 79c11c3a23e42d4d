//! The exchange that comes before TLS (RFC 8253, 3.2).

use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};

use crate::object::{ErrorCode, PcepError};
use crate::{ClientError, Message, MessageType, SessionEnd};

const START_TLS_WAIT: Duration = Duration::from_secs(60);

/// Sends StartTLS and waits for the PCE's, without reading a byte more.
///
/// Then run the TLS handshake on `stream` as its client, and give the result to [`Client::open`](crate::Client::open).
pub async fn start_tls(stream: &mut (impl AsyncRead + AsyncWrite + Unpin)) -> Result<(), ClientError> {
    send(stream, &Message::START_TLS).await?;
    let code = match tokio::time::timeout(START_TLS_WAIT, read_message(stream)).await {
        Err(_) => ErrorCode::START_TLS_WAIT_EXPIRED,
        Ok(message) => {
            let message = message?;
            match (message.kind, message.find::<PcepError>()) {
                (MessageType::START_TLS, _) => return Ok(()),
                (MessageType::ERROR, Some(error)) => return Err(SessionEnd::RefusedByPeer(error.code).into()),
                // A PCE without TLS starts with its Open.
                (MessageType::OPEN, _) => return Err(ClientError::TlsNotOffered),
                _ => ErrorCode::START_TLS_EXPECTED,
            }
        }
    };
    send(stream, &Message::error(code)).await?;
    Err(SessionEnd::Refused(code).into())
}

async fn send(stream: &mut (impl AsyncWrite + Unpin), message: &Message) -> Result<(), ClientError> {
    stream.write_all(&message.to_vec()?).await?;
    Ok(stream.flush().await?)
}

async fn read_message(stream: &mut (impl AsyncRead + Unpin)) -> Result<Message, ClientError> {
    let mut frame = Vec::new();
    loop {
        if let Some(message) = Message::decode_next(&mut &frame[..]).map_err(SessionEnd::Malformed)? {
            return Ok(message);
        }
        let wanted = frame.first_chunk().map_or(4, |&[_, _, high, low]| u16::from_be_bytes([high, low]).into());
        if (&mut *stream).take(wanted - frame.len() as u64).read_to_end(&mut frame).await? == 0 {
            return Err(ClientError::Disconnected);
        }
    }
}
