//! The RP object (RFC 5440, 7.4).

use super::{Format, RequestId};
use crate::Fault;
use crate::tlv::{self, SetupType, Tlv};
use crate::wire::{Reader, Writer};

const PRIORITY_MASK: u32 = 0x7;
const GRANULARITY_SHIFT: u32 = 15;
const FLAGS_MASK: u32 = !(PRIORITY_MASK | 3 << GRANULARITY_SHIFT);

bitflags::bitflags! {
    /// The single-bit flags of an RP. Unassigned bits are kept.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
    pub struct RpFlags: u32 {
        /// R: the request is for an LSP that exists.
        const REOPTIMIZE = 0x8;
        /// B: the LSP is bidirectional.
        const BIDIRECTIONAL = 0x10;
        /// O: a loose path is acceptable; in a response, the path is loose.
        const LOOSE = 0x20;
        /// A virtual shortest path tree is wanted (RFC 5441).
        const VSPT = 0x40;
        /// S: name the objective function in the response (RFC 5541).
        const SUPPLY_OBJECTIVE = 0x80;
        /// P: expand a path key (RFC 5520).
        const PATH_KEY = 0x100;
        /// D: report the order in which to move LSPs (RFC 5557).
        const REPORT_ORDER = 0x200;
        /// M: make before break (RFC 5557).
        const MAKE_BEFORE_BREAK = 0x400;
        /// E: compress the ERO (RFC 8306).
        const COMPRESS_ERO = 0x800;
        /// N: point to multipoint (RFC 8306).
        const P2MP = 0x1000;
        /// F: more fragments follow (RFC 8306).
        const FRAGMENTED = 0x2000;
        /// C: a core tree is wanted (RFC 7334).
        const CORE_TREE = 0x4000;
    }
}

/// How much detail an ERO holds (RFC 8779, 2.2).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Granularity {
    /// Not stated, as by a peer that knows only RFC 5440.
    #[default]
    Unspecified = 0,
    /// Nodes.
    Node = 1,
    /// Links.
    Link = 2,
    /// Links and labels.
    Label = 3,
}

/// Request parameters: the head of each request and response.
#[derive(Debug, Clone, PartialEq)]
pub struct Rp {
    /// The request's id.
    pub id: RequestId,
    /// How urgent the computation is, from 1 (least) to 7; 0 if not stated.
    pub priority: u8,
    /// The detail wanted, or given.
    pub granularity: Granularity,
    /// The other flags.
    pub flags: RpFlags,
    /// Optional TLVs.
    pub tlvs: Vec<Tlv>,
}

impl Rp {
    /// An RP with no flag and no TLV.
    pub const fn new(id: RequestId) -> Self {
        Self { id, priority: 0, granularity: Granularity::Unspecified, flags: RpFlags::empty(), tlvs: Vec::new() }
    }

    /// The path setup type, if stated (RFC 8408, 4). Without one it is RSVP-TE.
    pub fn setup_type(&self) -> Option<SetupType> {
        self.tlvs.iter().find_map(|tlv| if let Tlv::SetupType(kind) = tlv { Some(*kind) } else { None })
    }

    /// A copy for an answer. Of the TLVs it keeps only the setup type, so that no request makes its answer too long.
    pub fn echo(&self) -> Self {
        Self { tlvs: self.setup_type().map(Tlv::SetupType).into_iter().collect(), ..*self }
    }

    /// The fixed part of an RP whose TLVs are malformed.
    pub(crate) fn without_tlvs(body: &[u8]) -> Option<Self> {
        Self::decode(1, &mut Reader(body.get(..8)?)).ok()
    }
}

impl Format for Rp {
    fn decode(_: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        let word = body.u32()?;
        Ok(Self {
            id: RequestId(body.u32()?),
            priority: (word & PRIORITY_MASK) as u8,
            granularity: match word >> GRANULARITY_SHIFT & 3 {
                0 => Granularity::Unspecified,
                1 => Granularity::Node,
                2 => Granularity::Link,
                _ => Granularity::Label,
            },
            flags: RpFlags::from_bits_retain(word & FLAGS_MASK),
            tlvs: tlv::decode_all(body)?,
        })
    }

    fn encode(&self, out: &mut Writer<'_>) {
        let priority = u32::from(self.priority).min(PRIORITY_MASK);
        out.u32(self.flags.bits() & FLAGS_MASK | (self.granularity as u32) << GRANULARITY_SHIFT | priority);
        out.u32(self.id.0);
        tlv::encode_all(&self.tlvs, out);
    }
}
