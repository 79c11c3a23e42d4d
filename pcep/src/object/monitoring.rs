//! The objects of monitoring (RFC 5886, 4).

use std::net::IpAddr;

use super::Format;
use crate::Fault;
use crate::tlv::{self, Tlv};
use crate::wire::{Reader, Writer};

const FLAGS_MASK: u32 = 0xff_ffff;

bitflags::bitflags! {
    /// What a monitoring request asks. Unassigned bits are kept.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
    pub struct MonitoringFlags: u32 {
        /// L: whether the PCE is alive.
        const LIVENESS = 0x1;
        /// G: figures over all requests, not for one.
        const GENERAL = 0x2;
        /// P: processing times.
        const PROCESSING_TIME = 0x4;
        /// C: whether the PCE is overloaded.
        const OVERLOAD = 0x8;
        /// I: the reply lacks some of what was asked.
        const INCOMPLETE = 0x10;
    }
}

/// The head of a monitoring request or reply.
#[derive(Debug, Clone, PartialEq)]
pub struct Monitoring {
    /// What is asked.
    pub flags: MonitoringFlags,
    /// The number that ties the reply to the request.
    pub id: u32,
    /// Optional TLVs.
    pub tlvs: Vec<Tlv>,
}

impl Format for Monitoring {
    fn decode(_: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        let flags = MonitoringFlags::from_bits_retain(body.u32()? & FLAGS_MASK);
        Ok(Self { flags, id: body.u32()?, tlvs: tlv::decode_all(body)? })
    }

    fn encode(&self, out: &mut Writer<'_>) {
        out.u32(self.flags.bits() & FLAGS_MASK);
        out.u32(self.id);
        tlv::encode_all(&self.tlvs, out);
    }
}

macro_rules! address_object {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub struct $name(pub IpAddr);

        impl Format for $name {
            fn decode(object_type: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
                body.ip(object_type == 2).map(Self)
            }

            fn encode(&self, out: &mut Writer<'_>) {
                out.ip(self.0);
            }

            fn object_type(&self) -> u8 {
                1 + u8::from(self.0.is_ipv6())
            }
        }
    };
}

address_object! {
    /// The PCC that asks for monitoring.
    PccId
}

address_object! {
    /// A PCE that is monitored.
    PceId
}

/// How long a PCE computes, in milliseconds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct ProcessingTime {
    /// The E flag: the times are estimated, not measured.
    pub estimated: bool,
    /// For the request in question.
    pub current: u32,
    /// The least.
    pub minimum: u32,
    /// The most.
    pub maximum: u32,
    /// The mean.
    pub average: u32,
    /// The variance.
    pub variance: u32,
}

impl Format for ProcessingTime {
    fn decode(_: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        Ok(Self {
            estimated: body.u32()? & 1 != 0,
            current: body.u32()?,
            minimum: body.u32()?,
            maximum: body.u32()?,
            average: body.u32()?,
            variance: body.u32()?,
        })
    }

    fn encode(&self, out: &mut Writer<'_>) {
        for word in [self.estimated.into(), self.current, self.minimum, self.maximum, self.average, self.variance] {
            out.u32(word);
        }
    }
}

/// That a PCE is overloaded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Overload {
    /// How long it expects to stay so.
    pub seconds: u16,
}

impl Format for Overload {
    fn decode(_: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        Ok(Self { seconds: body.u32()? as u16 })
    }

    fn encode(&self, out: &mut Writer<'_>) {
        out.u32(self.seconds.into());
    }
}
