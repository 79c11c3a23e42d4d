//! The WA object (RFC 8780, 4.1).

use super::Format;
use crate::Fault;
use crate::tlv::{self, Tlv};
use crate::wire::{Reader, Writer};

/// How wavelengths are to be assigned.
#[derive(Debug, Clone, PartialEq)]
pub struct WavelengthAssignment {
    /// The M flag: the PCE picks each label. Without it, it returns sets of labels for the nodes to pick from.
    pub explicit: bool,
    /// [`Tlv::WavelengthSelection`] and [`Tlv::WavelengthRestrictions`].
    pub tlvs: Vec<Tlv>,
}

impl Format for WavelengthAssignment {
    fn decode(_: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        Ok(Self { explicit: body.u32()? & 1 != 0, tlvs: tlv::decode_all(body)? })
    }

    fn encode(&self, out: &mut Writer<'_>) {
        out.u32(self.explicit.into());
        tlv::encode_all(&self.tlvs, out);
    }
}
