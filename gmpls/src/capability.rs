//! The Interface Switching Capability Descriptor (RFC 4203, 1.4; RFC 7688, 3; RFC 8363, 4.1).

use bytes::{Buf, BufMut};

use crate::{Field, FieldError, FrequencyAvailability, Layer, PriorityLabels, Rate, Switching, Tlv};

const AVAILABLE_LABELS: u16 = 1;
const SHARED_BACKUP_LABELS: u16 = 2;
const FREQUENCY_AVAILABILITY: u16 = 11;

/// What an interface can switch: the value of an ISCD sub-TLV. It has no length of its own.
#[derive(Debug, Clone, PartialEq)]
pub struct SwitchingCapability {
    /// The code point of the switching type.
    pub switching: u8,
    /// The code point of the encoding.
    pub encoding: u8,
    /// The largest LSP at each priority. On the flexi grid it means nothing, and reads as zero.
    pub max_lsp: [Rate; 8],
    /// What the switching type adds.
    pub specific: SpecificInformation,
}

/// The part of a [`SwitchingCapability`] that depends on its switching type.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum SpecificInformation {
    /// For PSC-1 to PSC-4.
    Packet {
        /// The smallest LSP.
        min_lsp: Rate,
        /// The largest packet, in bytes.
        mtu: u16,
    },
    /// For TDM.
    Tdm {
        /// The smallest LSP.
        min_lsp: Rate,
        /// Whether it supports arbitrary SONET/SDH concatenation, beyond the standard one.
        arbitrary: bool,
    },
    /// For WSON-LSC.
    Wson {
        /// The labels that LSPs may take.
        available: Vec<PriorityLabels>,
        /// The labels that backup LSPs may share.
        shared_backup: Vec<PriorityLabels>,
    },
    /// For Flexi-Grid-LSC.
    FlexiGrid(Vec<FrequencyAvailability>),
    /// The bytes of any other type, which are usually none.
    Other(Vec<u8>),
}

impl SwitchingCapability {
    /// What it switches, and in which encoding.
    pub fn layer(&self) -> Result<Layer, FieldError> {
        Layer::from_codes(self.switching, self.encoding)
    }

    /// The smallest LSP, if its switching type has one.
    pub fn min_lsp(&self) -> Option<Rate> {
        match self.specific {
            SpecificInformation::Packet { min_lsp, .. } | SpecificInformation::Tdm { min_lsp, .. } => Some(min_lsp),
            _ => None,
        }
    }
}

impl Field for SwitchingCapability {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        let [switching, encoding, ..] = input.try_get_u32()?.to_be_bytes();
        let mut max_lsp = [Rate::default(); 8];
        for rate in &mut max_lsp {
            let bytes_per_second = input.try_get_f32()?;
            if switching != Switching::FLEXI_GRID_CODE {
                *rate = Rate::from_bytes_per_second(bytes_per_second)?;
            }
        }
        Ok(Self { switching, encoding, max_lsp, specific: read_specific(switching, std::mem::take(input))? })
    }

    fn write(&self, out: &mut impl BufMut) {
        out.put_slice(&[self.switching, self.encoding, 0, 0]);
        self.max_lsp.write(out);
        match &self.specific {
            SpecificInformation::Packet { min_lsp, mtu } => {
                min_lsp.write(out);
                out.put_u32(u32::from(*mtu) << 16);
            }
            SpecificInformation::Tdm { min_lsp, arbitrary } => {
                min_lsp.write(out);
                out.put_u32(u32::from(*arbitrary) << 24);
            }
            SpecificInformation::Wson { available, shared_backup } => {
                write_tlvs(AVAILABLE_LABELS, available, out);
                write_tlvs(SHARED_BACKUP_LABELS, shared_backup, out);
            }
            SpecificInformation::FlexiGrid(bitmaps) => write_tlvs(FREQUENCY_AVAILABILITY, bitmaps, out),
            SpecificInformation::Other(bytes) => out.put_slice(bytes),
        }
    }
}

/// Senders differ on whether the length counts the padding after an MTU or an indication, so it is not asked for.
fn read_specific(switching: u8, mut bytes: &[u8]) -> Result<SpecificInformation, FieldError> {
    Ok(match switching {
        1..=4 if !bytes.is_empty() => {
            SpecificInformation::Packet { min_lsp: Rate::read(&mut bytes)?, mtu: bytes.try_get_u16()? }
        }
        100 if !bytes.is_empty() => {
            SpecificInformation::Tdm { min_lsp: Rate::read(&mut bytes)?, arbitrary: bytes.try_get_u8()? == 1 }
        }
        Switching::WSON_CODE => SpecificInformation::Wson {
            available: read_tlvs(AVAILABLE_LABELS, bytes)?,
            shared_backup: read_tlvs(SHARED_BACKUP_LABELS, bytes)?,
        },
        Switching::FLEXI_GRID_CODE => SpecificInformation::FlexiGrid(read_tlvs(FREQUENCY_AVAILABILITY, bytes)?),
        _ => SpecificInformation::Other(bytes.to_vec()),
    })
}

fn read_tlvs<T: Field>(kind: u16, bytes: &[u8]) -> Result<Vec<T>, FieldError> {
    Tlv::read_all(bytes)?.iter().filter(|tlv| tlv.kind == kind).map(|tlv| T::from_bytes(tlv.value)).collect()
}

fn write_tlvs(kind: u16, fields: &[impl Field], out: &mut impl BufMut) {
    fields.iter().for_each(|field| Tlv { kind, value: &field.to_bytes() }.write(out));
}
