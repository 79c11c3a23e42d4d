//! Reading and writing, as all fields share it.

use std::net::{Ipv4Addr, Ipv6Addr};

use bytes::{Buf, BufMut};

use crate::FieldError;

/// A value with a form on the wire. Reserved bits are written as zero, and ignored when read.
pub trait Field: Sized {
    /// Reads one field from the front of `input`, and moves past it. A field without a length of its own takes all.
    fn read(input: &mut &[u8]) -> Result<Self, FieldError>;

    /// Appends the field to `out`.
    fn write(&self, out: &mut impl BufMut);

    /// Reads a field that fills `bytes` exactly.
    fn from_bytes(bytes: &[u8]) -> Result<Self, FieldError> {
        exactly(bytes, Self::read)
    }

    /// The field's bytes.
    fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.write(&mut bytes);
        bytes
    }
}

impl Field for u32 {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        Ok(input.try_get_u32()?)
    }

    fn write(&self, out: &mut impl BufMut) {
        out.put_u32(*self);
    }
}

impl Field for Ipv4Addr {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        Ok(input.try_get_u32()?.into())
    }

    fn write(&self, out: &mut impl BufMut) {
        out.put_slice(&self.octets());
    }
}

impl Field for Ipv6Addr {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        Ok(input.try_get_u128()?.into())
    }

    fn write(&self, out: &mut impl BufMut) {
        out.put_slice(&self.octets());
    }
}

/// Fields one after another, to the end of the input.
impl<T: Field> Field for Vec<T> {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        repeated(input, T::read)
    }

    fn write(&self, out: &mut impl BufMut) {
        self.iter().for_each(|field| field.write(out));
    }
}

/// A fixed number of fields, such as one for each priority.
impl<T: Field + Copy + Default, const N: usize> Field for [T; N] {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        let mut fields = [T::default(); N];
        for field in &mut fields {
            *field = T::read(input)?;
        }
        Ok(fields)
    }

    fn write(&self, out: &mut impl BufMut) {
        self.iter().for_each(|field| field.write(out));
    }
}

/// Runs a reader that must use up `bytes`.
pub(crate) fn exactly<T>(
    mut bytes: &[u8],
    read: impl FnOnce(&mut &[u8]) -> Result<T, FieldError>,
) -> Result<T, FieldError> {
    let value = read(&mut bytes)?;
    if bytes.is_empty() { Ok(value) } else { Err(FieldError::TrailingBytes(bytes.len())) }
}

/// Runs a reader again and again, until `input` is used up.
pub(crate) fn repeated<'a, T>(
    input: &mut &'a [u8],
    mut read: impl FnMut(&mut &'a [u8]) -> Result<T, FieldError>,
) -> Result<Vec<T>, FieldError> {
    std::iter::from_fn(|| (!input.is_empty()).then(|| read(input))).collect()
}

/// Splits `count` bytes off the front.
pub(crate) fn take<'a>(input: &mut &'a [u8], count: usize) -> Result<&'a [u8], FieldError> {
    input.split_off(..count).ok_or(FieldError::Truncated)
}

/// Splits off what follows a 4-byte header, given a length that counts that header.
pub(crate) fn take_body<'a>(input: &mut &'a [u8], length: u16) -> Result<&'a [u8], FieldError> {
    let length = length.checked_sub(4).ok_or(FieldError::Invalid("a length is less than its own header"))?;
    take(input, length.into())
}

/// Fails unless a 16-bit length can count a body and its 4-byte header.
pub(crate) fn ensure_body_fits(length: usize) -> Result<(), FieldError> {
    u16::try_from(length + 4).map(drop).map_err(|_| FieldError::TooLong)
}

/// Fails with `problem` unless the condition holds.
pub(crate) fn ensure(condition: bool, problem: &'static str) -> Result<(), FieldError> {
    if condition { Ok(()) } else { Err(FieldError::Invalid(problem)) }
}
