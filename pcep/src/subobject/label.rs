//! The label subobject (RFC 3473, 5.1).

use gmpls::{Field, Label};
use smallvec::SmallVec;

use crate::Fault;
use crate::wire::{Reader, Writer};

/// The C-Type of a generalized label (RFC 3473, 2.3).
const GENERALIZED: u8 = 2;

/// A label on one link. Only the link tells its technology, so it is kept as its bytes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct HopLabel {
    upstream: bool,
    c_type: u8,
    bytes: SmallVec<[u8; 8]>,
}

impl HopLabel {
    /// A wavelength or frequency slot, for the direction from destination to source if `upstream`.
    #[inline]
    pub fn new(label: Label, upstream: bool) -> Self {
        let mut bytes = [0; 8];
        label.write(&mut &mut bytes[..]);
        Self { upstream, c_type: GENERALIZED, bytes: SmallVec::from_buf_and_len(bytes, label.wire_len()) }
    }

    /// A label of any technology, in whole words.
    pub fn from_raw(c_type: u8, bytes: &[u8], upstream: bool) -> Self {
        Self { upstream, c_type, bytes: bytes.into() }
    }

    /// The U flag: the label is for the direction from destination to source.
    pub fn is_upstream(&self) -> bool {
        self.upstream
    }

    /// The label as a wavelength or frequency slot, if it can be one.
    pub fn lambda(&self) -> Option<Label> {
        Label::from_bytes(&self.bytes).ok().filter(|_| self.c_type == GENERALIZED)
    }

    /// The C-Type of RSVP's LABEL object.
    pub fn c_type(&self) -> u8 {
        self.c_type
    }

    /// The label's bytes.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The label, and the flags that it has in an RRO.
    pub(super) fn decode(body: &mut Reader<'_>) -> Result<(Self, u8), Fault> {
        let [flags, c_type] = body.array()?;
        if body.is_empty() {
            return Err(Fault::Truncated);
        }
        Ok((Self::from_raw(c_type, body.rest(), flags & 0x80 != 0), flags & 0x7f))
    }

    pub(super) fn encode(&self, flags: u8, out: &mut Writer<'_>) {
        out.bytes(&[u8::from(self.upstream) << 7 | flags & 0x7f, self.c_type]);
        out.bytes(&self.bytes);
    }
}
