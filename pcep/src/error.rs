//! What can be wrong with bytes, and the one mapping from that to the error on the wire.

use gmpls::FieldError;
use thiserror::Error;

use crate::code_points::TlvType;
use crate::error_code::ErrorCode;

/// A message whose lengths do not add up. Nothing after it can be trusted, so it ends the session.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum FramingError {
    /// The common header is not of version 1.
    #[error("PCEP version {0} is not supported")]
    Version(u8),
    /// The message length is below 4, or is not the number of bytes given.
    #[error("the message length {0} does not match the message")]
    MessageLength(usize),
    /// An object's length is below 4, is not whole words, or passes the end of the message.
    #[error("the object at byte {offset} has an impossible length")]
    ObjectLength {
        /// Where the object starts in its message.
        offset: usize,
    },
}

/// Bad content in a well-framed object. It fails only the request that holds the object.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum Fault {
    /// A field, TLV or subobject passes the end of what holds it.
    #[error("it ends in the middle of a field")]
    Truncated,
    /// A fixed-size value is followed by more bytes.
    #[error("it is longer than its fields")]
    TrailingBytes,
    /// A subobject's length is below 4 or is not whole words.
    #[error("a subobject has an impossible length")]
    SubobjectLength,
    /// A field holds a value that its RFC forbids.
    #[error("{0}")]
    Field(&'static str),
    /// An OPEN object that is not of version 1.
    #[error("PCEP version {0} is not supported")]
    Version(u8),
    /// A PATH-SETUP-TYPE-CAPABILITY TLV is badly encoded (RFC 8408, 3).
    #[error("bad list of path setup types")]
    SetupTypes,
    /// A rate, or a list of signals, is impossible.
    #[error("{0}")]
    Gmpls(FieldError),
    /// A generalized bandwidth is malformed, or of an unknown kind (RFC 8779, 2.3).
    #[error("bad generalized bandwidth: {0}")]
    GeneralizedBandwidth(FieldError),
    /// An endpoint's label set is malformed, or is not of lambda labels (RFC 8779, 2.5.2.5).
    #[error("bad label set: {0}")]
    LabelSet(FieldError),
    /// A generalized END-POINTS object that is not point-to-point (RFC 8779, 2.5.1).
    #[error("endpoint type {0} is not supported")]
    EndpointType(u8),
    /// A generalized END-POINTS object starts with a TLV that is no address.
    #[error("TLV {0} stands where an endpoint's address belongs")]
    EndpointTlv(TlvType),
    /// A wavelength restriction or allocation is badly encoded (RFC 8780, 5.2).
    #[error("bad wavelength restriction or allocation: {0}")]
    Wavelengths(FieldError),
}

impl Fault {
    /// The error that tells the peer.
    pub const fn code(self) -> ErrorCode {
        match self {
            Self::Truncated | Self::TrailingBytes | Self::SubobjectLength | Self::Field(_) | Self::SetupTypes => {
                ErrorCode::MALFORMED_OBJECT
            }
            Self::Version(_) => ErrorCode::UNSUPPORTED_VERSION,
            Self::GeneralizedBandwidth(FieldError::UnknownCode { .. }) => ErrorCode::UNSUPPORTED_BANDWIDTH_VALUE,
            Self::GeneralizedBandwidth(_) => ErrorCode::BAD_GENERALIZED_BANDWIDTH,
            Self::LabelSet(FieldError::UnknownCode { .. }) => ErrorCode::LABEL_SET_NOT_MET,
            Self::LabelSet(_) | Self::Gmpls(_) => ErrorCode::MALFORMED_OBJECT,
            Self::EndpointType(_) => ErrorCode::UNSUPPORTED_ENDPOINT_TYPE,
            Self::EndpointTlv(_) => ErrorCode::UNSUPPORTED_ENDPOINT_TLV,
            Self::Wavelengths(_) => ErrorCode::RWA_ENCODING,
        }
    }

    /// The cause, for a caller whose RFC gives all faults of its part one error.
    pub(crate) const fn cause(self) -> FieldError {
        match self {
            Self::Gmpls(cause) => cause,
            Self::Truncated => FieldError::Truncated,
            Self::Field(name) => FieldError::Invalid(name),
            _ => FieldError::Invalid("its lengths do not add up"),
        }
    }
}

/// A message, or a subobject in it, is longer than its length field can say.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Error)]
#[error("the message or one of its parts is too long for PCEP")]
#[non_exhaustive]
pub struct TooLong;
