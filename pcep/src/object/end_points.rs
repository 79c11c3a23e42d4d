//! The END-POINTS object (RFC 5440, 7.6; RFC 8779, 2.5).

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use super::Format;
use crate::tlv::{self, Tlv};
use crate::wire::{Reader, Writer};
use crate::{Address, Fault};

/// The two ends of a point-to-point path.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum EndPoints {
    /// Type 1.
    Ipv4 {
        /// Where the path starts.
        source: Ipv4Addr,
        /// Where it ends.
        destination: Ipv4Addr,
    },
    /// Type 2.
    Ipv6 {
        /// Where the path starts.
        source: Ipv6Addr,
        /// Where it ends.
        destination: Ipv6Addr,
    },
    /// Type 5, which needs the GMPLS capability.
    Generalized {
        /// Where the path starts.
        source: Endpoint,
        /// Where it ends.
        destination: Endpoint,
    },
}

/// One end of a generalized END-POINTS object.
#[derive(Debug, Clone, PartialEq)]
pub struct Endpoint {
    /// The node or port.
    pub address: Address,
    /// The TLVs after the address, in order. One that a PCE does not support fails the request with
    /// [`ErrorCode::UNSUPPORTED_ENDPOINT_TLV`](super::ErrorCode::UNSUPPORTED_ENDPOINT_TLV).
    pub restrictions: Vec<Tlv>,
}

impl From<Address> for Endpoint {
    fn from(address: Address) -> Self {
        Self { address, restrictions: Vec::new() }
    }
}

impl EndPoints {
    /// The plainest form that holds both addresses.
    pub fn new(source: impl Into<Address>, destination: impl Into<Address>) -> Self {
        match (source.into(), destination.into()) {
            (Address::Ip(IpAddr::V4(source)), Address::Ip(IpAddr::V4(destination))) => {
                Self::Ipv4 { source, destination }
            }
            (Address::Ip(IpAddr::V6(source)), Address::Ip(IpAddr::V6(destination))) => {
                Self::Ipv6 { source, destination }
            }
            (source, destination) => Self::Generalized { source: source.into(), destination: destination.into() },
        }
    }

    /// The source and the destination.
    pub fn addresses(&self) -> (Address, Address) {
        match self {
            Self::Ipv4 { source, destination } => ((*source).into(), (*destination).into()),
            Self::Ipv6 { source, destination } => ((*source).into(), (*destination).into()),
            Self::Generalized { source, destination } => (source.address, destination.address),
        }
    }

    fn decode_generalized(body: &mut Reader<'_>) -> Result<Self, Fault> {
        if let [.., endpoint_type @ 1..=u8::MAX] = body.array::<4>()? {
            return Err(Fault::EndpointType(endpoint_type));
        }
        let (mut source, mut destination) = (None::<Endpoint>, None::<Endpoint>);
        while !body.is_empty() {
            match Tlv::decode(body)? {
                Tlv::Address(address) if source.is_none() => source = Some(address.into()),
                Tlv::Address(address) if destination.is_none() => destination = Some(address.into()),
                Tlv::Address(_) => return Err(Fault::Field("there are not exactly two endpoints")),
                tlv => match destination.as_mut().or(source.as_mut()) {
                    Some(endpoint) => endpoint.restrictions.push(tlv),
                    None => return Err(Fault::EndpointTlv(tlv.kind())),
                },
            }
        }
        let (source, destination) =
            source.zip(destination).ok_or(Fault::Field("there are not exactly two endpoints"))?;
        Ok(Self::Generalized { source, destination })
    }
}

impl Format for EndPoints {
    fn decode(object_type: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        match object_type {
            1 => Ok(Self::Ipv4 { source: body.ipv4()?, destination: body.ipv4()? }),
            2 => Ok(Self::Ipv6 { source: body.ipv6()?, destination: body.ipv6()? }),
            _ => Self::decode_generalized(body),
        }
    }

    fn encode(&self, out: &mut Writer<'_>) {
        match self {
            Self::Ipv4 { source, destination } => out.bytes([source.octets(), destination.octets()].as_flattened()),
            Self::Ipv6 { source, destination } => out.bytes([source.octets(), destination.octets()].as_flattened()),
            Self::Generalized { source, destination } => {
                out.u32(0);
                for endpoint in [source, destination] {
                    Tlv::Address(endpoint.address).encode(out);
                    tlv::encode_all(&endpoint.restrictions, out);
                }
            }
        }
    }

    fn object_type(&self) -> u8 {
        match self {
            Self::Ipv4 { .. } => 1,
            Self::Ipv6 { .. } => 2,
            Self::Generalized { .. } => 5,
        }
    }
}
