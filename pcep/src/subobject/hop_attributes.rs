//! The TLVs of a Hop Attributes subobject (RFC 7570, 2.2). Unlike those of PCEP, their lengths count the header.

use gmpls::{Field, ResourceBlockInfo};

use crate::Fault;
use crate::tlv::{TlvType, WavelengthAllocation};
use crate::wire::{Reader, Writer, padding};

const HEADER: usize = 4;
/// The WSON Processing Hop Attribute, and its ResourceBlockInfo sub-TLV (RFC 7689, 4.2).
const PROCESSING: u16 = 4;
const RESOURCE_BLOCK: u8 = 1;
const SUB_HEADER: usize = 2;

/// An attribute of one hop.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum HopAttribute {
    /// The labels that the hop can use (RFC 8780, 5.1).
    Allocation(WavelengthAllocation),
    /// The resource blocks that the node is to take for the signal (RFC 7689, 4.2.1).
    Processing(Vec<ResourceBlockInfo>),
    /// Any other: its type and value.
    Unknown(u16, Vec<u8>),
}

impl HopAttribute {
    pub(super) fn decode(body: &mut Reader<'_>) -> Result<Self, Fault> {
        let (kind, length) = (body.u16()?, usize::from(body.u16()?));
        if kind != TlvType::WAVELENGTH_ALLOCATION.0 {
            let value = body.take(length.checked_sub(HEADER).ok_or(Fault::Truncated)?)?;
            body.take(padding(length))?;
            let blocks = (kind == PROCESSING).then(|| resource_blocks(value)).flatten();
            return Ok(blocks.map_or_else(|| Self::Unknown(kind, value.to_vec()), Self::Processing));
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
            Self::Processing(blocks) => {
                out.u32(u32::from(PROCESSING) << 16);
                out.bytes(&sub_tlvs(blocks));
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

/// A block that is too long for its length field is also too long for the subobject, which refuses it.
fn sub_tlvs(blocks: &[ResourceBlockInfo]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for value in blocks.iter().map(Field::to_bytes) {
        bytes.extend([RESOURCE_BLOCK, (SUB_HEADER + value.len()) as u8].into_iter().chain(value));
        bytes.resize(bytes.len().next_multiple_of(4), 0);
    }
    bytes
}

/// The blocks, if they are all that the value holds.
fn resource_blocks(value: &[u8]) -> Option<Vec<ResourceBlockInfo>> {
    let (mut blocks, mut rest) = (Vec::new(), value);
    while let &[RESOURCE_BLOCK, length, ..] = rest {
        blocks.push(ResourceBlockInfo::from_bytes(rest.get(SUB_HEADER..length.into())?).ok()?);
        rest = rest.get(usize::from(length).next_multiple_of(4)..)?;
    }
    (!blocks.is_empty() && sub_tlvs(&blocks) == value).then_some(blocks)
}
