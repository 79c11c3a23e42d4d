//! The PROTECTION-ATTRIBUTE TLV (RFC 8779, 2.8), whose fields are those of RFC 4872, 14.1 and RFC 4873, 6.1.

use gmpls::LinkProtection;

use crate::Fault;
use crate::wire::{Reader, Writer};

const SIX_BITS: u8 = 0x3f;

/// The protection that an LSP gives or needs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Protection {
    /// S: the LSP is secondary, so its resources are reserved but not yet in use.
    pub secondary: bool,
    /// P: it protects another LSP.
    pub protecting: bool,
    /// N: the control plane only notifies, and does not switch over.
    pub notification: bool,
    /// O: the protecting LSP carries the traffic now.
    pub operational: bool,
    /// The end-to-end recovery type, of six bits.
    pub lsp_flags: u8,
    /// The protection types acceptable on a link; none set means any.
    pub link_flags: LinkProtection,
    /// I: the segment recovery is in place.
    pub in_place: bool,
    /// R: the LSP fails if segment recovery cannot be set up.
    pub required: bool,
    /// The segment recovery type, of six bits.
    pub segment_flags: u8,
}

impl Protection {
    pub(super) fn decode(value: &mut Reader<'_>) -> Result<Self, Fault> {
        let [role, lsp_flags, _, link_flags, segment, segment_flags, _, _] = value.array()?;
        Ok(Self {
            secondary: role & 0x80 != 0,
            protecting: role & 0x40 != 0,
            notification: role & 0x20 != 0,
            operational: role & 0x10 != 0,
            lsp_flags: lsp_flags & SIX_BITS,
            link_flags: LinkProtection(link_flags & SIX_BITS),
            in_place: segment & 0x80 != 0,
            required: segment & 0x40 != 0,
            segment_flags: segment_flags & SIX_BITS,
        })
    }

    pub(super) fn encode(self, out: &mut Writer<'_>) {
        let top_bits = |bits: &[bool]| bits.iter().zip((0..8).rev()).map(|(&bit, at)| u8::from(bit) << at).sum();
        let role = top_bits(&[self.secondary, self.protecting, self.notification, self.operational]);
        out.bytes(&[role, self.lsp_flags & SIX_BITS, 0, self.link_flags.0 & SIX_BITS]);
        out.bytes(&[top_bits(&[self.in_place, self.required]), self.segment_flags & SIX_BITS, 0, 0]);
    }
}
