//! The CLOSE object (RFC 5440, 7.17).

use super::Format;
use crate::Fault;
use crate::code_points::code_point;
use crate::tlv::{self, Tlv};
use crate::wire::{Reader, Writer};

code_point! {
    /// Why a session is closed.
    CloseReason(u8) {
        NO_EXPLANATION = 1 "no explanation",
        DEAD_TIMER = 2 "DeadTimer expired",
        MALFORMED_MESSAGE = 3 "malformed message",
        UNKNOWN_REQUESTS = 4 "too many unknown requests or replies",
        UNKNOWN_MESSAGES = 5 "too many unrecognized messages",
    }
}

/// The end of a session.
#[derive(Debug, Clone, PartialEq)]
pub struct Close {
    /// Why it ends.
    pub reason: CloseReason,
    /// Optional TLVs.
    pub tlvs: Vec<Tlv>,
}

impl Format for Close {
    fn decode(_: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        Ok(Self { reason: CloseReason(body.u32()? as u8), tlvs: tlv::decode_all(body)? })
    }

    fn encode(&self, out: &mut Writer<'_>) {
        out.u32(self.reason.0.into());
        tlv::encode_all(&self.tlvs, out);
    }
}
