//! The NOTIFICATION object (RFC 5440, 7.14).

use super::Format;
use crate::Fault;
use crate::code_points::code_point;
use crate::tlv::{self, Tlv};
use crate::wire::{Reader, Writer};

code_point! {
    /// A Notification-type in the high byte, and its Notification-value in the low one.
    NotificationKind(u16) {
        PCC_CANCELS = 0x0101 "the PCC cancels requests",
        PCE_CANCELS = 0x0102 "the PCE cancels requests",
        OVERLOADED = 0x0201 "the PCE is overloaded",
        OVERLOAD_CLEARED = 0x0202 "the PCE is no longer overloaded",
    }
}

/// An event that one side tells the other.
#[derive(Debug, Clone, PartialEq)]
pub struct Notification {
    /// The event.
    pub kind: NotificationKind,
    /// Optional TLVs.
    pub tlvs: Vec<Tlv>,
}

impl From<NotificationKind> for Notification {
    fn from(kind: NotificationKind) -> Self {
        Self { kind, tlvs: Vec::new() }
    }
}

impl Format for Notification {
    fn decode(_: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        Ok(Self { kind: NotificationKind(body.u32()? as u16), tlvs: tlv::decode_all(body)? })
    }

    fn encode(&self, out: &mut Writer<'_>) {
        out.u32(self.kind.0.into());
        tlv::encode_all(&self.tlvs, out);
    }
}
