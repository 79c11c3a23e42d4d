//! Path setup types (RFC 8408) and the capability of segment routing (RFC 8664, 4.1.2).

use super::{Tlv, TlvType};
use crate::Fault;
use crate::code_points::code_point;
use crate::wire::{Reader, Writer, padding};

code_point! {
    /// How a path is set up.
    SetupType(u8) {
        RSVP_TE = 0 "RSVP-TE",
        SEGMENT_ROUTING = 1 "segment routing",
    }
}

/// The path setup types that a speaker supports.
#[derive(Debug, Clone, PartialEq)]
pub struct SetupTypes {
    /// The types, at least one.
    pub types: Vec<SetupType>,
    /// Their sub-TLVs: [`Tlv::SrCapability`], or unknown ones.
    pub tlvs: Vec<Tlv>,
}

impl SetupTypes {
    /// Both RSVP-TE and segment routing.
    pub fn with_segment_routing(capability: SrCapability) -> Self {
        Self { types: vec![SetupType::RSVP_TE, SetupType::SEGMENT_ROUTING], tlvs: vec![Tlv::SrCapability(capability)] }
    }

    pub(super) fn decode(value: &mut Reader<'_>) -> Result<Self, Fault> {
        let [_, _, _, count @ 1..=u8::MAX] = value.array()? else { return Err(Fault::SetupTypes) };
        let types: Vec<_> = value.take(count.into())?.iter().copied().map(SetupType).collect();
        // RFC 8408 leaves this padding out of the length if no sub-TLV follows, but routers count it.
        if !value.is_empty() {
            value.take(padding(types.len()))?;
        }
        let tlvs = value.list(|value| match super::split(value)? {
            (TlvType::SR_CAPABILITY, value) => Reader::whole(value, SrCapability::decode).map(Tlv::SrCapability),
            (kind, value) => Ok(Tlv::Unknown(kind, value.to_vec())),
        })?;
        Ok(Self { types, tlvs })
    }

    pub(super) fn encode(&self, out: &mut Writer<'_>) {
        let start = out.position();
        let count = out.narrow(self.types.len());
        out.bytes(&[0, 0, 0, count]);
        for kind in &self.types {
            out.bytes(&[kind.0]);
        }
        for tlv in &self.tlvs {
            out.pad(start);
            tlv.encode_unpadded(out);
        }
    }
}

/// What a PCC can do with segments. A PCE announces [`SrCapability::PCE`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SrCapability {
    /// The N flag: it can find the SID of a node or adjacency itself.
    pub resolves_identifiers: bool,
    /// The X flag: it can impose any number of SIDs.
    pub unlimited_depth: bool,
    /// The maximum SID depth, unless it is unlimited.
    pub max_depth: u8,
}

impl SrCapability {
    /// The values that RFC 8664, 5.1 sets for a PCE.
    pub const PCE: Self = Self { resolves_identifiers: false, unlimited_depth: true, max_depth: 0 };

    /// The most SIDs that a path may have.
    pub fn depth_limit(self) -> Option<u8> {
        (!self.unlimited_depth).then_some(self.max_depth)
    }

    pub(super) fn decode(value: &mut Reader<'_>) -> Result<Self, Fault> {
        let [_, _, flags, max_depth] = value.array()?;
        Ok(Self { resolves_identifiers: flags & 2 != 0, unlimited_depth: flags & 1 != 0, max_depth })
    }

    pub(super) fn encode(self, out: &mut Writer<'_>) {
        out.bytes(&[0, 0, u8::from(self.resolves_identifiers) << 1 | u8::from(self.unlimited_depth), self.max_depth]);
    }
}
