//! Reading and writing big-endian fields.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use bytes::BytesMut;
use gmpls::Field;

use crate::Fault;

/// The only version of PCEP.
pub(crate) const VERSION: u8 = 1;

/// The bytes of an object, TLV or subobject that are still to be read.
pub(crate) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn take(&mut self, count: usize) -> Result<&'a [u8], Fault> {
        self.0.split_off(..count).ok_or(Fault::Truncated)
    }

    pub fn rest(&mut self) -> &'a [u8] {
        std::mem::take(&mut self.0)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        let (head, rest) = self.0.split_first_chunk().ok_or(Fault::Truncated)?;
        self.0 = rest;
        Ok(*head)
    }

    pub fn u16(&mut self) -> Result<u16, Fault> {
        self.array().map(u16::from_be_bytes)
    }

    pub fn u32(&mut self) -> Result<u32, Fault> {
        self.array().map(u32::from_be_bytes)
    }

    pub fn f32(&mut self) -> Result<f32, Fault> {
        self.array().map(f32::from_be_bytes)
    }

    pub fn ipv4(&mut self) -> Result<Ipv4Addr, Fault> {
        self.array::<4>().map(Ipv4Addr::from)
    }

    pub fn ipv6(&mut self) -> Result<Ipv6Addr, Fault> {
        self.array::<16>().map(Ipv6Addr::from)
    }

    pub fn ip(&mut self, is_ipv6: bool) -> Result<IpAddr, Fault> {
        if is_ipv6 { self.ipv6().map(IpAddr::V6) } else { self.ipv4().map(IpAddr::V4) }
    }

    pub fn field<T: Field>(&mut self) -> Result<T, Fault> {
        T::read(&mut self.0).map_err(Fault::Gmpls)
    }

    /// Reads items up to the end.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
        let mut items = Vec::new();
        while !self.is_empty() {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Reads one value that must use up all of `bytes`.
    pub fn whole<T>(bytes: &'a [u8], value: impl FnOnce(&mut Self) -> Result<T, Fault>) -> Result<T, Fault> {
        let mut reader = Self(bytes);
        let value = value(&mut reader)?;
        if reader.is_empty() { Ok(value) } else { Err(Fault::TrailingBytes) }
    }
}

/// Appends to a buffer, and remembers whether any length outgrew its field.
#[derive(Debug)]
pub(crate) struct Writer<'a> {
    pub buffer: &'a mut BytesMut,
    pub overflowed: bool,
}

impl Writer<'_> {
    pub fn position(&self) -> usize {
        self.buffer.len()
    }

    #[inline]
    pub fn bytes(&mut self, bytes: &[u8]) {
        self.buffer.extend_from_slice(bytes);
    }

    pub fn u16(&mut self, value: u16) {
        self.bytes(&value.to_be_bytes());
    }

    pub fn u32(&mut self, value: u32) {
        self.bytes(&value.to_be_bytes());
    }

    pub fn f32(&mut self, value: f32) {
        self.bytes(&value.to_be_bytes());
    }

    pub fn ip(&mut self, address: IpAddr) {
        match address {
            IpAddr::V4(address) => self.bytes(&address.octets()),
            IpAddr::V6(address) => self.bytes(&address.octets()),
        }
    }

    pub fn field(&mut self, field: &impl Field) {
        field.write(self.buffer);
    }

    /// Pads what was written since `start` to whole words.
    pub fn pad(&mut self, start: usize) {
        for _ in 0..padding(self.position() - start) {
            self.bytes(&[0]);
        }
    }

    /// A length or count as its field holds it.
    pub fn narrow<T: TryFrom<usize> + Default>(&mut self, value: usize) -> T {
        T::try_from(value).unwrap_or_else(|_| {
            self.overflowed = true;
            T::default()
        })
    }

    /// Fills in the 16-bit field at `field` with the number of bytes written since `start`.
    pub fn set_length(&mut self, field: usize, start: usize) {
        let length: u16 = self.narrow(self.position() - start);
        self.buffer[field..field + 2].copy_from_slice(&length.to_be_bytes());
    }
}

/// The bytes that bring `length` up to whole words.
pub(crate) const fn padding(length: usize) -> usize {
    length.wrapping_neg() % 4
}
