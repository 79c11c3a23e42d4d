//! The PCEP-ERROR object (RFC 5440, 7.15).

use super::{ErrorCode, Format};
use crate::Fault;
use crate::tlv::{self, Tlv};
use crate::wire::{Reader, Writer};

/// An error that one side tells the other.
#[derive(Debug, Clone, PartialEq)]
pub struct PcepError {
    /// What is wrong.
    pub code: ErrorCode,
    /// Optional TLVs.
    pub tlvs: Vec<Tlv>,
}

impl From<ErrorCode> for PcepError {
    fn from(code: ErrorCode) -> Self {
        Self { code, tlvs: Vec::new() }
    }
}

impl Format for PcepError {
    fn decode(_: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        let [_, _, kind, value] = body.array()?;
        Ok(Self { code: ErrorCode { kind, value }, tlvs: tlv::decode_all(body)? })
    }

    fn encode(&self, out: &mut Writer<'_>) {
        out.bytes(&[0, 0, self.code.kind, self.code.value]);
        tlv::encode_all(&self.tlvs, out);
    }
}
