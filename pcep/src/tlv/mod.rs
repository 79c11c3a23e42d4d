//! TLVs (RFC 5440, 7.1). All objects share one space of types.

mod protection;
mod setup_type;
mod wavelength;

use gmpls::{ClientSignal, ClientSignalList, InterfaceClassList, SignalledLabelSet};
pub use protection::Protection;
pub use setup_type::{SetupType, SetupTypes, SrCapability};
pub use wavelength::{Links, SelectionMethod, WavelengthAllocation, WavelengthRestriction, WavelengthSelection};

pub use crate::code_points::TlvType;
use crate::code_points::{LayerCodes, NoPathFlags, Objective, RequestId};
use crate::wire::{Reader, Writer, padding};
use crate::{Address, Fault};

/// A TLV.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Tlv {
    /// In NO-PATH: the reasons.
    NoPathVector(NoPathFlags),
    /// In NOTIFICATION: the seconds for which the PCE expects to stay overloaded.
    OverloadedDuration(u32),
    /// In PCEP-ERROR: a member of a synchronised set that did not arrive.
    RequestMissing(RequestId),
    /// In OPEN: the objective functions that the PCE supports (RFC 5541, 2.1).
    Objectives(Vec<Objective>),
    /// In WA: how to pick a wavelength (RFC 8780, 4.2).
    WavelengthSelection(WavelengthSelection),
    /// In WA or after an endpoint: the wavelengths allowed on links (RFC 8780, 4.3).
    WavelengthRestrictions(Vec<WavelengthRestriction>),
    /// After an endpoint: the optical interface classes that it takes (RFC 8780, 4.4).
    InterfaceClasses(InterfaceClassList),
    /// After an endpoint: the client signals that it takes (RFC 8780, 4.4).
    ClientSignals(ClientSignalList),
    /// In [`SetupTypes`]: the limits of segment routing (RFC 8664, 4.1.2).
    SrCapability(SrCapability),
    /// In RP: how the path will be set up (RFC 8408, 4).
    SetupType(SetupType),
    /// In OPEN: the setup types that the sender supports (RFC 8408, 3).
    SetupTypes(SetupTypes),
    /// In END-POINTS: an endpoint (RFC 8779, 2.5.2).
    Address(Address),
    /// After an endpoint: its kind of interface (RFC 8779, 2.5.2.4).
    LabelRequest {
        /// Its switching and encoding types.
        layer: LayerCodes,
        /// The payload.
        payload: ClientSignal,
    },
    /// After an endpoint: the labels that it can use (RFC 8779, 2.5.2.5).
    LabelSet(SignalledLabelSet),
    /// In LSPA: the protection wanted (RFC 8779, 2.8).
    Protection(Protection),
    /// In OPEN: that the sender takes the extensions of RFC 8779, with its flags (zero, if stateless).
    GmplsCapability(u32),
    /// In LSPA: its E flag, which makes `local_protection` binding either way (RFC 9488, 5).
    ///
    /// It is sent as that flag, and so has the reserved type 0.
    ProtectionEnforcement,
    /// Any other, with its value.
    Unknown(TlvType, Vec<u8>),
}

impl Tlv {
    /// The TLV's type.
    pub fn kind(&self) -> TlvType {
        match self {
            Self::NoPathVector(_) => TlvType::NO_PATH_VECTOR,
            Self::OverloadedDuration(_) => TlvType::OVERLOADED_DURATION,
            Self::RequestMissing(_) => TlvType::REQUEST_MISSING,
            Self::Objectives(_) => TlvType::OBJECTIVES,
            Self::WavelengthSelection(_) => TlvType::WAVELENGTH_SELECTION,
            Self::WavelengthRestrictions(_) => TlvType::WAVELENGTH_RESTRICTION,
            Self::InterfaceClasses(_) => TlvType::INTERFACE_CLASSES,
            Self::ClientSignals(_) => TlvType::CLIENT_SIGNALS,
            Self::SrCapability(_) => TlvType::SR_CAPABILITY,
            Self::SetupType(_) => TlvType::SETUP_TYPE,
            Self::SetupTypes(_) => TlvType::SETUP_TYPES,
            Self::Address(address) => TlvType(TlvType::IPV4_ADDRESS.0 + u16::from(address.form() - 1)),
            Self::LabelRequest { .. } => TlvType::LABEL_REQUEST,
            Self::LabelSet(_) => TlvType::LABEL_SET,
            Self::Protection(_) => TlvType::PROTECTION,
            Self::GmplsCapability(_) => TlvType::GMPLS_CAPABILITY,
            Self::ProtectionEnforcement => TlvType(0),
            Self::Unknown(kind, _) => *kind,
        }
    }

    pub(crate) fn decode(body: &mut Reader<'_>) -> Result<Self, Fault> {
        let (kind, value) = split(body)?;
        let tlv = Reader::whole(value, |value| Self::decode_value(kind, value));
        tlv.map_err(|fault| match kind {
            TlvType::WAVELENGTH_SELECTION | TlvType::WAVELENGTH_RESTRICTION => Fault::Wavelengths(fault.cause()),
            TlvType::LABEL_SET => Fault::LabelSet(fault.cause()),
            TlvType::SETUP_TYPES => Fault::SetupTypes,
            _ => fault,
        })
    }

    fn decode_value(kind: TlvType, value: &mut Reader<'_>) -> Result<Self, Fault> {
        Ok(match kind {
            TlvType::NO_PATH_VECTOR => Self::NoPathVector(NoPathFlags::from_bits_retain(value.u32()?)),
            TlvType::OVERLOADED_DURATION => Self::OverloadedDuration(value.u32()?),
            TlvType::REQUEST_MISSING => Self::RequestMissing(RequestId(value.u32()?)),
            TlvType::OBJECTIVES => Self::Objectives(value.list(|value| value.u16().map(Objective))?),
            TlvType::WAVELENGTH_SELECTION => Self::WavelengthSelection(WavelengthSelection::decode(value)?),
            TlvType::WAVELENGTH_RESTRICTION => Self::WavelengthRestrictions(value.list(WavelengthRestriction::decode)?),
            TlvType::INTERFACE_CLASSES => Self::InterfaceClasses(value.field()?),
            TlvType::CLIENT_SIGNALS => Self::ClientSignals(value.field()?),
            TlvType::SR_CAPABILITY => Self::SrCapability(SrCapability::decode(value)?),
            TlvType::SETUP_TYPE => Self::SetupType(SetupType(value.u32()? as u8)),
            TlvType::SETUP_TYPES => Self::SetupTypes(SetupTypes::decode(value)?),
            TlvType::IPV4_ADDRESS | TlvType::IPV6_ADDRESS | TlvType::UNNUMBERED_ENDPOINT => {
                Self::Address(Address::decode((kind.0 - TlvType::IPV4_ADDRESS.0) as u8 + 1, value)?)
            }
            TlvType::LABEL_REQUEST => {
                let [encoding, switching] = value.array()?;
                Self::LabelRequest { layer: LayerCodes { switching, encoding }, payload: ClientSignal(value.u16()?) }
            }
            TlvType::LABEL_SET => Self::LabelSet(value.field()?),
            TlvType::PROTECTION => Self::Protection(Protection::decode(value)?),
            TlvType::GMPLS_CAPABILITY => Self::GmplsCapability(value.u32()?),
            _ => Self::Unknown(kind, value.rest().to_vec()),
        })
    }

    pub(crate) fn encode(&self, out: &mut Writer<'_>) {
        let start = out.position();
        self.encode_unpadded(out);
        out.pad(start);
    }

    fn encode_unpadded(&self, out: &mut Writer<'_>) {
        out.u32(u32::from(self.kind().0) << 16);
        let start = out.position();
        match self {
            Self::NoPathVector(flags) => out.u32(flags.bits()),
            Self::OverloadedDuration(word) | Self::RequestMissing(RequestId(word)) | Self::GmplsCapability(word) => {
                out.u32(*word);
            }
            Self::Objectives(codes) => codes.iter().for_each(|code| out.u16(code.0)),
            Self::WavelengthSelection(selection) => selection.encode(out),
            Self::WavelengthRestrictions(groups) => groups.iter().for_each(|group| group.encode(out)),
            Self::InterfaceClasses(classes) => out.field(classes),
            Self::ClientSignals(signals) => out.field(signals),
            Self::SrCapability(capability) => capability.encode(out),
            Self::SetupType(kind) => out.u32(kind.0.into()),
            Self::SetupTypes(types) => types.encode(out),
            Self::Address(address) => address.encode(out),
            Self::LabelRequest { layer, payload } => {
                out.bytes(&[layer.encoding, layer.switching]);
                out.u16(payload.0);
            }
            Self::LabelSet(labels) => out.field(labels),
            Self::Protection(protection) => protection.encode(out),
            Self::ProtectionEnforcement => {}
            Self::Unknown(_, value) => out.bytes(value),
        }
        out.set_length(start - 2, start);
    }
}

/// Takes the type and value of one TLV, and skips its padding, which the last sub-TLV of a TLV may lack.
fn split<'a>(body: &mut Reader<'a>) -> Result<(TlvType, &'a [u8]), Fault> {
    let (kind, length) = (TlvType(body.u16()?), usize::from(body.u16()?));
    let value = body.take(length)?;
    body.take(padding(length).min(body.0.len()))?;
    Ok((kind, value))
}

pub(crate) fn decode_all(body: &mut Reader<'_>) -> Result<Vec<Tlv>, Fault> {
    body.list(Tlv::decode)
}

pub(crate) fn encode_all(tlvs: &[Tlv], out: &mut Writer<'_>) {
    for tlv in tlvs.iter().filter(|tlv| !matches!(tlv, Tlv::ProtectionEnforcement)) {
        tlv.encode(out);
    }
}
