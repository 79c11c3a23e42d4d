//! The SR-ERO and SR-RRO subobject (RFC 8664, 4.3.1).

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use crate::wire::{Reader, Writer};
use crate::{Fault, Unnumbered};

const IS_LABEL: u8 = 0x1;
const IS_WHOLE_ENTRY: u8 = 0x2;
const NO_SID: u8 = 0x4;
const NO_TARGET: u8 = 0x8;
/// The bits of a label stack entry below its label (RFC 3032, 2.1).
const LABEL_SHIFT: u32 = 12;

/// A segment. It has a SID, a target, or both.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Segment {
    /// The segment identifier.
    pub sid: Option<Sid>,
    /// The node or adjacency identifier (NAI). Boxed, as it is large and seldom sent.
    pub target: Option<Box<SegmentTarget>>,
}

impl From<Sid> for Segment {
    fn from(sid: Sid) -> Self {
        Self { sid: Some(sid), target: None }
    }
}

/// A segment identifier.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sid {
    /// An MPLS label, of 20 bits.
    Label(u32),
    /// A whole MPLS label stack entry, with its traffic class, bottom bit and TTL.
    StackEntry(u32),
    /// An index into a label space.
    Index(u32),
}

/// The node or adjacency that a segment leads to (RFC 8664, 4.3.2). An adjacency has its local end first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SegmentTarget {
    /// A node.
    Node(IpAddr),
    /// An adjacency with IPv4 addresses.
    Ipv4Adjacency(Ipv4Addr, Ipv4Addr),
    /// An adjacency with global IPv6 addresses.
    Ipv6Adjacency(Ipv6Addr, Ipv6Addr),
    /// An unnumbered adjacency.
    UnnumberedAdjacency(Unnumbered, Unnumbered),
    /// An IPv6 adjacency with link-local addresses: each end's global address and interface id.
    LinkLocalAdjacency((Ipv6Addr, u32), (Ipv6Addr, u32)),
}

impl Segment {
    pub(super) fn decode(body: &mut Reader<'_>) -> Result<Self, Fault> {
        let [first, flags] = body.array()?;
        let sid = match flags & (NO_SID | IS_WHOLE_ENTRY | IS_LABEL) {
            0 => Some(Sid::Index(body.u32()?)),
            IS_LABEL => Some(Sid::Label(body.u32()? >> LABEL_SHIFT)),
            both if both == IS_LABEL | IS_WHOLE_ENTRY => Some(Sid::StackEntry(body.u32()?)),
            NO_SID if flags & NO_TARGET == 0 => None,
            _ => return Err(Fault::Field("a segment's flags contradict each other")),
        };
        let target = (flags & NO_TARGET == 0).then(|| SegmentTarget::decode(first >> 4, body)).transpose()?;
        Ok(Self { sid, target: target.map(Box::new) })
    }

    pub(super) fn encode(&self, out: &mut Writer<'_>) {
        let (flags, word) = match self.sid {
            Some(Sid::Label(label)) => (IS_LABEL, Some(label << LABEL_SHIFT)),
            Some(Sid::StackEntry(entry)) => (IS_LABEL | IS_WHOLE_ENTRY, Some(entry)),
            Some(Sid::Index(index)) => (0, Some(index)),
            None => (NO_SID, None),
        };
        out.bytes(&self.target.as_ref().map_or([0, flags | NO_TARGET], |target| [target.kind() << 4, flags]));
        if let Some(word) = word {
            out.u32(word);
        }
        if let Some(target) = &self.target {
            target.encode(out);
        }
    }
}

impl SegmentTarget {
    fn kind(&self) -> u8 {
        match self {
            Self::Node(address) => 1 + u8::from(address.is_ipv6()),
            Self::Ipv4Adjacency(..) => 3,
            Self::Ipv6Adjacency(..) => 4,
            Self::UnnumberedAdjacency(..) => 5,
            Self::LinkLocalAdjacency(..) => 6,
        }
    }

    fn decode(kind: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        Ok(match kind {
            1 | 2 => Self::Node(body.ip(kind == 2)?),
            3 => Self::Ipv4Adjacency(body.ipv4()?, body.ipv4()?),
            4 => Self::Ipv6Adjacency(body.ipv6()?, body.ipv6()?),
            5 => Self::UnnumberedAdjacency(Unnumbered::decode(body)?, Unnumbered::decode(body)?),
            6 => Self::LinkLocalAdjacency((body.ipv6()?, body.u32()?), (body.ipv6()?, body.u32()?)),
            _ => return Err(Fault::Field("a segment's node or adjacency is of an unknown type")),
        })
    }

    fn encode(&self, out: &mut Writer<'_>) {
        match *self {
            Self::Node(address) => out.ip(address),
            Self::Ipv4Adjacency(local, remote) => out.bytes([local.octets(), remote.octets()].as_flattened()),
            Self::Ipv6Adjacency(local, remote) => out.bytes([local.octets(), remote.octets()].as_flattened()),
            Self::UnnumberedAdjacency(local, remote) => {
                local.encode(out);
                remote.encode(out);
            }
            Self::LinkLocalAdjacency(local, remote) => {
                for (address, interface) in [local, remote] {
                    out.ip(address.into());
                    out.u32(interface);
                }
            }
        }
    }
}
