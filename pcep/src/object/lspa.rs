//! The LSPA object (RFC 5440, 7.11).

use super::Format;
use crate::Fault;
use crate::tlv::{self, Protection, Tlv};
use crate::wire::{Reader, Writer};

/// The attributes of an LSP: affinities, priorities and protection.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Lspa {
    /// A link with any of these resource classes is not acceptable.
    pub exclude_any: u32,
    /// A link needs one of these classes, unless there are none.
    pub include_any: u32,
    /// A link needs all of these classes.
    pub include_all: u32,
    /// The priority in taking resources.
    pub setup_priority: gmpls::Priority,
    /// The priority in holding them.
    pub holding_priority: gmpls::Priority,
    /// The L flag: every link must be protected by fast reroute.
    pub local_protection: bool,
    /// Optional TLVs.
    pub tlvs: Vec<Tlv>,
}

impl Lspa {
    /// The PROTECTION-ATTRIBUTE TLV (RFC 8779, 2.8).
    pub fn protection(&self) -> Option<Protection> {
        self.tlvs.iter().find_map(|tlv| if let Tlv::Protection(protection) = tlv { Some(*protection) } else { None })
    }
}

impl Format for Lspa {
    fn decode(_: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        let (exclude_any, include_any, include_all) = (body.u32()?, body.u32()?, body.u32()?);
        let [setup, holding, flags, _] = body.array()?;
        Ok(Self {
            exclude_any,
            include_any,
            include_all,
            setup_priority: gmpls::Priority::new(setup).ok_or(Fault::Field("the setup priority is above 7"))?,
            holding_priority: gmpls::Priority::new(holding).ok_or(Fault::Field("the holding priority is above 7"))?,
            local_protection: flags & 1 != 0,
            tlvs: tlv::decode_all(body)?,
        })
    }

    fn encode(&self, out: &mut Writer<'_>) {
        for classes in [self.exclude_any, self.include_any, self.include_all] {
            out.u32(classes);
        }
        let (setup, holding) = (self.setup_priority.number(), self.holding_priority.number());
        out.bytes(&[setup, holding, self.local_protection.into(), 0]);
        tlv::encode_all(&self.tlvs, out);
    }
}
