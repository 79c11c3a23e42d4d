//! The TLVs of a Hop Attributes subobject (RFC 7570, 2.2). Unlike those of PCEP, their lengths count the header.

use crate::Fault;
use crate::tlv::{TlvType, WavelengthAllocation};
use crate::wire::{Reader, Writer, padding};

const HEADER: usize = 4;

/// An attribute of one hop.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum HopAttribute {
    /// The labels that the hop can use (RFC 8780, 5.1).
    Allocation(WavelengthAllocation),
    /// Any other: its type and value.
    Unknown(u16, Vec<u8>),
}

impl HopAttribute {
    pub(super) fn decode(body: &mut Reader<'_>) -> Result<Self, Fault> {
        let (kind, length) = (body.u16()?, usize::from(body.u16()?));
        if kind != TlvType::WAVELENGTH_ALLOCATION.0 {
            let value = body.take(length.checked_sub(HEADER).ok_or(Fault::Truncated)?)?;
            body.take(padding(length))?;
            return Ok(Self::Unknown(kind, value.to_vec()));
        }
        // RFC 8780 calls this a PCEP TLV, so a peer may count either way. The value tells its own length.
        let before = body.0.len();
        let allocation = WavelengthAllocation::decode(body).and_then(|allocation| {
            let read = before - body.0.len();
            if length == read || length == read + HEADER { Ok(allocation) } else { Err(Fault::TrailingBytes) }
        });
        allocation.map(Self::Allocation).map_err(|fault| Fault::Wavelengths(fault.cause()))
    }

    pub(super) fn encode(&self, out: &mut Writer<'_>) {
        let start = out.position();
        match self {
            Self::Allocation(allocation) => {
                out.u32(u32::from(TlvType::WAVELENGTH_ALLOCATION.0) << 16);
                allocation.encode(out);
            }
            Self::Unknown(kind, value) => {
                out.u32(u32::from(*kind) << 16);
                out.bytes(value);
            }
        }
        out.set_length(start + 2, start);
        out.pad(start);
    }
}
