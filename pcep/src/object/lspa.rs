//! The LSPA object (RFC 5440, 7.11).

use super::Format;
use crate::Fault;
use crate::tlv::{self, Protection, Tlv};
use crate::wire::{Reader, Writer};

const L_FLAG: u8 = 1;
const E_FLAG: u8 = 2;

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
    /// The L flag: every link should be protected by fast reroute, and must be if that [is enforced](Self::is_enforced).
    pub local_protection: bool,
    /// Optional TLVs.
    pub tlvs: Vec<Tlv>,
}

impl Lspa {
    /// The E flag (RFC 9488, 5). To set it, add [`Tlv::ProtectionEnforcement`].
    pub fn is_enforced(&self) -> bool {
        self.tlvs.contains(&Tlv::ProtectionEnforcement)
    }

    /// The PROTECTION-ATTRIBUTE TLV (RFC 8779, 2.8).
    pub fn protection(&self) -> Option<Protection> {
        self.tlvs.iter().find_map(|tlv| if let Tlv::Protection(protection) = tlv { Some(*protection) } else { None })
    }
}

impl Format for Lspa {
    fn decode(_: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        let (exclude_any, include_any, include_all) = (body.u32()?, body.u32()?, body.u32()?);
        let [setup, holding, flags, _] = body.array()?;
        let mut tlvs = tlv::decode_all(body)?;
        tlvs.extend((flags & E_FLAG != 0).then_some(Tlv::ProtectionEnforcement));
        Ok(Self {
            exclude_any,
            include_any,
            include_all,
            setup_priority: gmpls::Priority::new(setup).ok_or(Fault::Field("the setup priority is above 7"))?,
            holding_priority: gmpls::Priority::new(holding).ok_or(Fault::Field("the holding priority is above 7"))?,
            local_protection: flags & L_FLAG != 0,
            tlvs,
        })
    }

    fn encode(&self, out: &mut Writer<'_>) {
        for classes in [self.exclude_any, self.include_any, self.include_all] {
            out.u32(classes);
        }
        let (setup, holding) = (self.setup_priority.number(), self.holding_priority.number());
        let flags = (u8::from(self.local_protection) * L_FLAG) | (u8::from(self.is_enforced()) * E_FLAG);
        out.bytes(&[setup, holding, flags, 0]);
        tlv::encode_all(&self.tlvs, out);
    }
}
