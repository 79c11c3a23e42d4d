//! How PCEP names a node or an interface.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use crate::Fault;
use crate::wire::{Reader, Writer};

/// An interface without an address of its own (RFC 3477). It prints as `10.0.0.1#3`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Unnumbered {
    /// The router that it belongs to.
    pub router: Ipv4Addr,
    /// The id that this router gave it.
    pub interface: u32,
}

impl Unnumbered {
    pub(crate) fn decode(body: &mut Reader<'_>) -> Result<Self, Fault> {
        Ok(Self { router: body.ipv4()?, interface: body.u32()? })
    }

    pub(crate) fn encode(self, out: &mut Writer<'_>) {
        out.bytes([self.router.octets(), self.interface.to_be_bytes()].as_flattened());
    }
}

impl fmt::Display for Unnumbered {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}#{}", self.router, self.interface)
    }
}

/// A node or an interface: an endpoint (RFC 8779, 2.5.2) or a link identifier (RFC 8780, 4.3.1).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Address {
    /// A router id, or the address of a numbered interface.
    Ip(IpAddr),
    /// An unnumbered interface.
    Unnumbered(Unnumbered),
}

impl Address {
    /// 1 for IPv4, 2 for IPv6 and 3 for unnumbered: the order of both the TLVs and the link identifiers.
    pub(crate) fn form(self) -> u8 {
        match self {
            Self::Ip(address) => 1 + u8::from(address.is_ipv6()),
            Self::Unnumbered(_) => 3,
        }
    }

    pub(crate) fn decode(form: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        match form {
            1 | 2 => body.ip(form == 2).map(Self::Ip),
            3 => Unnumbered::decode(body).map(Self::Unnumbered),
            _ => Err(Fault::Field("a link identifier is of an unknown type")),
        }
    }

    pub(crate) fn encode(self, out: &mut Writer<'_>) {
        match self {
            Self::Ip(address) => out.ip(address),
            Self::Unnumbered(interface) => interface.encode(out),
        }
    }
}

impl From<IpAddr> for Address {
    fn from(address: IpAddr) -> Self {
        Self::Ip(address)
    }
}

impl From<Ipv4Addr> for Address {
    fn from(address: Ipv4Addr) -> Self {
        Self::Ip(address.into())
    }
}

impl From<Ipv6Addr> for Address {
    fn from(address: Ipv6Addr) -> Self {
        Self::Ip(address.into())
    }
}

impl From<Unnumbered> for Address {
    fn from(interface: Unnumbered) -> Self {
        Self::Unnumbered(interface)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ip(address) => address.fmt(f),
            Self::Unnumbered(interface) => interface.fmt(f),
        }
    }
}
