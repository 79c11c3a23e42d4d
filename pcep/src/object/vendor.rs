//! The VENDOR-INFORMATION object (RFC 7470, 4).

use super::Format;
use crate::Fault;
use crate::wire::{Reader, Writer};

/// Data that only one vendor defines.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct VendorInformation {
    /// The vendor's private enterprise number.
    pub enterprise: u32,
    /// The data.
    pub data: Vec<u8>,
}

impl Format for VendorInformation {
    fn decode(_: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        Ok(Self { enterprise: body.u32()?, data: body.rest().to_vec() })
    }

    fn encode(&self, out: &mut Writer<'_>) {
        out.u32(self.enterprise);
        out.bytes(&self.data);
    }
}
