//! The NO-PATH object (RFC 5440, 7.5).

use super::{Format, NoPathFlags};
use crate::Fault;
use crate::code_points::code_point;
use crate::tlv::{self, Tlv};
use crate::wire::{Reader, Writer};

code_point! {
    /// The Nature of Issue of a NO-PATH.
    NoPathNature(u8) {
        NO_PATH = 0 "no path satisfies the constraints",
        CHAIN_BROKEN = 1 "PCE chain broken",
    }
}

/// The answer that there is no path.
#[derive(Debug, Clone, PartialEq)]
pub struct NoPath {
    /// The kind of failure.
    pub nature: NoPathNature,
    /// The C flag: the objects that follow are the constraints that could not be met.
    pub constraints_follow: bool,
    /// Optional TLVs.
    pub tlvs: Vec<Tlv>,
}

impl NoPath {
    /// A NO-PATH for these reasons, with a vector only if there are any.
    pub fn new(reasons: NoPathFlags) -> Self {
        let tlvs = if reasons.is_empty() { Vec::new() } else { vec![Tlv::NoPathVector(reasons)] };
        Self { nature: NoPathNature::NO_PATH, constraints_follow: false, tlvs }
    }

    /// The reasons given.
    pub fn reasons(&self) -> NoPathFlags {
        self.tlvs
            .iter()
            .filter_map(|tlv| if let Tlv::NoPathVector(flags) = tlv { Some(*flags) } else { None })
            .collect()
    }
}

impl Format for NoPath {
    fn decode(_: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        let [nature, flags, _, _] = body.array()?;
        Ok(Self { nature: NoPathNature(nature), constraints_follow: flags & 0x80 != 0, tlvs: tlv::decode_all(body)? })
    }

    fn encode(&self, out: &mut Writer<'_>) {
        out.bytes(&[self.nature.0, u8::from(self.constraints_follow) << 7, 0, 0]);
        tlv::encode_all(&self.tlvs, out);
    }
}
