//! The BANDWIDTH and LOAD-BALANCING objects (RFC 5440, 7.7 and 7.16; RFC 8779, 2.3 and 2.4).

use gmpls::{FieldError, Rate, TrafficParameters};

use super::Format;
use crate::Fault;
use crate::tlv::{self, Tlv};
use crate::wire::{Reader, Writer};

/// An amount of bandwidth.
#[derive(Debug, Clone, PartialEq)]
pub enum Amount {
    /// A plain rate.
    Rate(Rate),
    /// Traffic parameters, which need the GMPLS capability.
    Generalized {
        /// From source to destination.
        forward: TrafficParameters,
        /// The other way, if it differs. It must be of the same technology.
        reverse: Option<TrafficParameters>,
        /// Optional TLVs.
        tlvs: Vec<Tlv>,
    },
}

impl From<Rate> for Amount {
    fn from(rate: Rate) -> Self {
        Self::Rate(rate)
    }
}

impl From<TrafficParameters> for Amount {
    fn from(forward: TrafficParameters) -> Self {
        Self::Generalized { forward, reverse: None, tlvs: Vec::new() }
    }
}

impl Amount {
    fn is_generalized(&self) -> bool {
        matches!(self, Self::Generalized { .. })
    }

    /// Also gives the byte after the spec type, which is Max-LSP in LOAD-BALANCING.
    fn decode_generalized(body: &mut Reader<'_>) -> Result<(Self, u8), Fault> {
        let mut read = || {
            let (length, reverse_length) = (body.u16()?, body.u16()?);
            let [spec_type, extra, _, _] = body.array()?;
            if length == 0 {
                return Err(Fault::Gmpls(FieldError::Invalid("its length is zero")));
            }
            let mut spec =
                |length: u16| TrafficParameters::from_bytes(spec_type, body.take(length.into())?).map_err(Fault::Gmpls);
            let forward = spec(length)?;
            let reverse = (reverse_length != 0).then(|| spec(reverse_length)).transpose()?;
            Ok((Self::Generalized { forward, reverse, tlvs: tlv::decode_all(body)? }, extra))
        };
        read().map_err(|fault: Fault| Fault::GeneralizedBandwidth(fault.cause()))
    }

    fn encode(&self, extra: u8, out: &mut Writer<'_>) {
        match self {
            Self::Rate(rate) => out.field(rate),
            Self::Generalized { forward, reverse, tlvs } => {
                let lengths = out.position();
                out.bytes(&[0, 0, 0, 0, forward.spec_type(), extra, 0, 0]);
                for (spec, field) in [Some(forward), reverse.as_ref()].into_iter().flatten().zip([lengths, lengths + 2])
                {
                    let start = out.position();
                    spec.write(out.buffer);
                    out.set_length(field, start);
                }
                tlv::encode_all(tlvs, out);
            }
        }
    }
}

/// The bandwidth of an LSP.
#[derive(Debug, Clone, PartialEq)]
pub struct Bandwidth {
    /// Whether it is what an LSP to be reoptimised has now, rather than what is asked for.
    pub existing: bool,
    /// How much.
    pub amount: Amount,
}

impl Bandwidth {
    /// A request for this much.
    pub fn requested(amount: impl Into<Amount>) -> Self {
        Self { existing: false, amount: amount.into() }
    }
}

impl Format for Bandwidth {
    fn decode(object_type: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        let amount = if object_type <= 2 { Amount::Rate(body.field()?) } else { Amount::decode_generalized(body)?.0 };
        Ok(Self { existing: object_type.is_multiple_of(2), amount })
    }

    fn encode(&self, out: &mut Writer<'_>) {
        self.amount.encode(0, out);
    }

    fn object_type(&self) -> u8 {
        1 + u8::from(self.existing) + 2 * u8::from(self.amount.is_generalized())
    }
}

/// Leave to spread the bandwidth over several paths.
#[derive(Debug, Clone, PartialEq)]
pub struct LoadBalancing {
    /// The most paths.
    pub max_paths: u8,
    /// The least that each must carry.
    pub minimum: Amount,
}

impl Format for LoadBalancing {
    fn decode(object_type: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        if object_type == 1 {
            return Ok(Self { max_paths: body.u32()? as u8, minimum: Amount::Rate(body.field()?) });
        }
        Amount::decode_generalized(body).map(|(minimum, max_paths)| Self { max_paths, minimum })
    }

    fn encode(&self, out: &mut Writer<'_>) {
        if !self.minimum.is_generalized() {
            out.u32(self.max_paths.into());
        }
        self.minimum.encode(self.max_paths, out);
    }

    fn object_type(&self) -> u8 {
        1 + u8::from(self.minimum.is_generalized())
    }
}
