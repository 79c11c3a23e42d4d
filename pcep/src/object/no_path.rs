//! The NO-PATH object (RFC 5440, 7.5).

use super::Format;
use crate::Fault;
use crate::tlv::{self, Tlv};
use crate::wire::{Reader, Writer, code_point};

code_point! {
    /// The Nature of Issue of a NO-PATH.
    NoPathNature(u8) {
        NO_PATH = 0 "no path satisfies the constraints",
        CHAIN_BROKEN = 1 "PCE chain broken",
    }
}

bitflags::bitflags! {
    /// The reasons in a NO-PATH-VECTOR TLV. Unassigned bits are kept.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
    pub struct NoPathFlags: u32 {
        /// The PCE is unavailable.
        const PCE_UNAVAILABLE = 0x1;
        /// The destination is unknown.
        const UNKNOWN_DESTINATION = 0x2;
        /// The source is unknown.
        const UNKNOWN_SOURCE = 0x4;
        /// The path key could not be expanded (RFC 5520).
        const PATH_KEY_EXPANSION = 0x10;
        /// The wavelength constraints cannot be met (RFC 8780).
        const RWA_CONSTRAINTS = 0x100;
        /// The protection asked for is not available (RFC 8779).
        const PROTECTION_MISMATCH = 0x2000;
        /// There are not enough resources (RFC 8779).
        const NO_RESOURCE = 0x4000;
        /// The routing granularity is not supported (RFC 8779).
        const GRANULARITY_UNSUPPORTED = 0x8000;
        /// An endpoint has no free label (RFC 8779).
        const NO_ENDPOINT_LABEL = 0x1_0000;
        /// An endpoint has no free label in the range asked for (RFC 8779).
        const NO_ENDPOINT_LABEL_IN_RANGE = 0x2_0000;
        /// No label in the range asked for is free (RFC 8779).
        const NO_LABEL_IN_RANGE = 0x4_0000;
        /// The load cannot be balanced as asked (RFC 8779).
        const LOAD_BALANCING = 0x8_0000;
        /// There is no disjoint path (RFC 8800).
        const NO_DISJOINT_PATH = 0x10_0000;
        /// The disjointness asked for is not supported (RFC 8800).
        const DISJOINTNESS_UNSUPPORTED = 0x20_0000;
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
