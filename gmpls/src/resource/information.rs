//! The Resource Block Information Field (RFC 7581, 4).

use bytes::{Buf, BufMut};

use super::{BOTH, INPUT, OUTPUT};
use crate::field::ensure;
use crate::{BlockSet, ClientSignalList, Field, FieldError, InterfaceClassList, Rate, Tlv};

const INTERFACE_CLASSES: u16 = 1;
const CLIENT_SIGNALS: u16 = 2;
const BIT_RATES: u16 = 3;
const PROCESSING: u16 = 4;

/// What some resource blocks can do. It has no length of its own, and unknown subfields are skipped.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ResourceBlockInfo {
    /// The blocks.
    pub blocks: BlockSet,
    /// Whether they share the fibre at their input.
    pub shared_input: bool,
    /// Whether they share the fibre at their output.
    pub shared_output: bool,
    /// The interface classes of their inputs and outputs.
    pub classes: Vec<InterfaceClassList>,
    /// The client signals that they accept.
    pub clients: Option<ClientSignalList>,
    /// The rate of each client signal, or none at all.
    pub bit_rates: Vec<Rate>,
    /// What they do to a signal.
    pub processing: Vec<Processing>,
}

/// A processing capability (RFC 7581, 4.4).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Processing {
    /// Regeneration.
    Regeneration {
        /// 1 for 1R (amplifying), 2 for 2R (also reshaping) or 3 for 3R (also retiming).
        level: u8,
        /// Whether a signal may pass without it.
        selective: bool,
    },
    /// Fault and performance monitoring.
    Monitoring,
    /// Something of the vendor's own.
    Vendor,
}

impl ResourceBlockInfo {
    /// Blocks with fibres of their own, of which nothing more is said.
    pub fn new(blocks: BlockSet) -> Self {
        let (classes, bit_rates, processing) = Default::default();
        Self { blocks, shared_input: false, shared_output: false, classes, clients: None, bit_rates, processing }
    }
}

impl Field for ResourceBlockInfo {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        let mut info = Self::new(BlockSet::read(input)?);
        let shared = input.try_get_u32()?;
        ensure(shared & BOTH == 0 || shared & (INPUT | OUTPUT) == 0, "the I, O and B bits are no valid combination")?;
        (info.shared_input, info.shared_output) = (shared & (INPUT | BOTH) != 0, shared & (OUTPUT | BOTH) != 0);
        for Tlv { kind, value } in Tlv::read_all(std::mem::take(input))? {
            // The first of each type counts, but input and output may each have a list of classes.
            match kind {
                INTERFACE_CLASSES => info.classes.push(Field::from_bytes(value)?),
                CLIENT_SIGNALS if info.clients.is_none() => info.clients = Some(Field::from_bytes(value)?),
                BIT_RATES if info.bit_rates.is_empty() => info.bit_rates = Field::from_bytes(value)?,
                PROCESSING if info.processing.is_empty() => info.processing = Field::from_bytes(value)?,
                _ => {}
            }
        }
        let clients = info.clients.as_ref().map_or(0, |clients| clients.0.len());
        ensure([0, clients].contains(&info.bit_rates.len()), "the bit rates are not one for each client signal")?;
        Ok(info)
    }

    fn write(&self, out: &mut impl BufMut) {
        self.blocks.write(out);
        out.put_u32(if self.shared_input { INPUT } else { 0 } | if self.shared_output { OUTPUT } else { 0 });
        let classes = self.classes.iter().map(|list| (INTERFACE_CLASSES, list.to_bytes()));
        let clients = self.clients.iter().map(|list| (CLIENT_SIGNALS, list.to_bytes()));
        let others = [(BIT_RATES, self.bit_rates.to_bytes()), (PROCESSING, self.processing.to_bytes())];
        for (kind, value) in classes.chain(clients).chain(others).filter(|(_, value)| !value.is_empty()) {
            Tlv { kind, value: &value }.write(out);
        }
    }
}

impl Field for Processing {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        match input.try_get_u32()? as u16 {
            1 => {
                let [bits, ..] = input.try_get_u32()?.to_be_bytes();
                match (bits >> 5, bits >> 3 & 3) {
                    (level @ 1..=3, point @ 1..=2) => Ok(Self::Regeneration { level, selective: point == 2 }),
                    (1..=3, point) => Err(FieldError::unknown("regenerator capability", point)),
                    (level, _) => Err(FieldError::unknown("regenerator type", level)),
                }
            }
            2 => Ok(Self::Monitoring),
            3 => Ok(Self::Vendor),
            code => Err(FieldError::unknown("processing capability", code)),
        }
    }

    fn write(&self, out: &mut impl BufMut) {
        match *self {
            Self::Regeneration { level, selective } => {
                out.put_u32(1);
                out.put_slice(&[level << 5 | (1 + u8::from(selective)) << 3, 0, 0, 0]);
            }
            Self::Monitoring => out.put_u32(2),
            Self::Vendor => out.put_u32(3),
        }
    }
}
