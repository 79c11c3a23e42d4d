//! The SVEC object (RFC 5440, 7.13).

use super::{Format, RequestId};
use crate::Fault;
use crate::wire::{Reader, Writer};

const FLAGS_MASK: u32 = 0xff_ffff;

bitflags::bitflags! {
    /// What the paths of a set must not share. Unassigned bits are kept.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
    pub struct SvecFlags: u32 {
        /// No link.
        const LINK_DIVERSE = 0x1;
        /// No node.
        const NODE_DIVERSE = 0x2;
        /// No shared risk link group.
        const SRLG_DIVERSE = 0x4;
        /// No link in the same direction (RFC 8306).
        const LINK_DIRECTION_DIVERSE = 0x8;
        /// No link or node, for the listed leaves of a tree (RFC 8306).
        const PARTIAL_PATH_DIVERSE = 0x10;
        /// No transit domain (RFC 8685).
        const DOMAIN_DIVERSE = 0x20;
    }
}

/// A set of requests that are computed together.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Svec {
    /// The diversity asked for.
    pub flags: SvecFlags,
    /// The members.
    pub requests: Vec<RequestId>,
}

impl Format for Svec {
    fn decode(_: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        let flags = SvecFlags::from_bits_retain(body.u32()? & FLAGS_MASK);
        Ok(Self { flags, requests: body.list(|body| body.u32().map(RequestId))? })
    }

    fn encode(&self, out: &mut Writer<'_>) {
        out.u32(self.flags.bits() & FLAGS_MASK);
        for request in &self.requests {
            out.u32(request.0);
        }
    }
}
