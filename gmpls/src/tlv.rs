//! TLVs as OSPF-TE frames them (RFC 3630, 2.3.2), which resource blocks and switching capabilities nest too.

use bytes::{Buf, BufMut};

use crate::FieldError;
use crate::field::{repeated, take};

/// A type and a value. On the wire, its length counts neither the header nor the padding to four bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Tlv<'a> {
    /// The type.
    pub kind: u16,
    /// The value, without padding.
    pub value: &'a [u8],
}

impl<'a> Tlv<'a> {
    /// Reads the TLVs that fill `bytes`. The last may lack its padding.
    pub fn read_all(mut bytes: &'a [u8]) -> Result<Vec<Self>, FieldError> {
        repeated(&mut bytes, |input| {
            let (kind, length) = (input.try_get_u16()?, usize::from(input.try_get_u16()?));
            let value = take(input, length)?;
            input.advance(padding(length).min(input.len()));
            Ok(Self { kind, value })
        })
    }

    /// Appends the TLV and its padding to `out`.
    ///
    /// # Panics
    ///
    /// If the value is longer than 65,535 bytes, which none that was read can be.
    pub fn write(&self, out: &mut impl BufMut) {
        out.put_u16(self.kind);
        out.put_u16(u16::try_from(self.value.len()).expect("a TLV's value fits its 16-bit length"));
        out.put_slice(self.value);
        out.put_bytes(0, padding(self.value.len()));
    }
}

/// The bytes that round `length` up to whole words.
pub(crate) fn padding(length: usize) -> usize {
    length.next_multiple_of(4) - length
}
