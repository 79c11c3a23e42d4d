//! Traffic parameters: the bodies of RSVP's SENDER_TSPEC, which PCEP's generalized bandwidth carries (RFC 8779, 2.3).

mod packet;
mod tdm;

use bytes::BufMut;
pub use packet::{BandwidthProfile, EthernetTraffic, TokenBucket};
pub use tdm::{OtnTraffic, SdhTraffic};

use crate::field::exactly;
use crate::{Encoding, Field, FieldError, Rate, Width};

/// What an LSP is to carry, in the terms of one technology.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum TrafficParameters {
    /// Intserv (RFC 2210, 3.1), type 2.
    Intserv(TokenBucket),
    /// SONET/SDH (RFC 4606, 2.1), type 4.
    Sdh(SdhTraffic),
    /// G.709 (RFC 4328, 3.2), type 5.
    G709(OtnTraffic),
    /// Ethernet (RFC 6003, 4), type 6.
    Ethernet(EthernetTraffic),
    /// OTN-TDM (RFC 7139, 5), type 7.
    Otn(OtnTraffic),
    /// A frequency slot (RFC 7792, 4.1), type 8.
    Sson(Width),
}

impl TrafficParameters {
    /// Reads parameters of one type that fill `bytes`, without an RSVP object header.
    pub fn from_bytes(spec_type: u8, bytes: &[u8]) -> Result<Self, FieldError> {
        match spec_type {
            2 => TokenBucket::from_bytes(bytes).map(Self::Intserv),
            4 => SdhTraffic::from_bytes(bytes).map(Self::Sdh),
            5 => exactly(bytes, OtnTraffic::read_g709).map(Self::G709),
            6 => EthernetTraffic::from_bytes(bytes).map(Self::Ethernet),
            7 => OtnTraffic::from_bytes(bytes).map(Self::Otn),
            8 => Width::from_bytes(bytes).map(Self::Sson),
            _ => Err(FieldError::unknown("traffic parameter type", spec_type)),
        }
    }

    /// The parameters of a signal with a name, such as `OC-192`, `STM-64`, `VC-4-7v`, `ODU2` or `100GE`.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim().to_ascii_lowercase();
        SdhTraffic::named(&name)
            .map(Self::Sdh)
            .or_else(|| OtnTraffic::named(&name).map(Self::Otn))
            .or_else(|| EthernetTraffic::named(&name).map(Self::Ethernet))
    }

    /// The C-Type in RSVP, which is the Bw Spec Type in PCEP.
    pub const fn spec_type(&self) -> u8 {
        match self {
            Self::Intserv(_) => 2,
            Self::Sdh(_) => 4,
            Self::G709(_) => 5,
            Self::Ethernet(_) => 6,
            Self::Otn(_) => 7,
            Self::Sson(_) => 8,
        }
    }

    /// Appends the parameters to `out`.
    pub fn write(&self, out: &mut impl BufMut) {
        match self {
            Self::Intserv(bucket) => bucket.write(out),
            Self::Sdh(traffic) => traffic.write(out),
            Self::G709(traffic) | Self::Otn(traffic) => traffic.write(out),
            Self::Ethernet(traffic) => traffic.write(out),
            Self::Sson(width) => width.write(out),
        }
    }

    /// The parameters' bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.write(&mut bytes);
        bytes
    }

    /// The rate to reserve. A frequency slot has none, nor has G.709's signal type 0, "not significant".
    pub fn rate(&self) -> Option<Rate> {
        match self {
            Self::Intserv(bucket) => Some(bucket.reserved_rate()),
            Self::Sdh(traffic) => traffic.rate(),
            Self::G709(traffic) | Self::Otn(traffic) => traffic.rate(),
            Self::Ethernet(traffic) => traffic.rate(),
            Self::Sson(_) => None,
        }
    }

    /// The encoding that the parameters belong to. Intserv serves any.
    pub const fn encoding(&self) -> Option<Encoding> {
        match self {
            Self::Intserv(_) => None,
            Self::Sdh(_) => Some(Encoding::Sdh),
            Self::G709(_) | Self::Otn(_) => Some(Encoding::Otn),
            Self::Ethernet(_) => Some(Encoding::Ethernet),
            Self::Sson(_) => Some(Encoding::Lambda),
        }
    }
}
