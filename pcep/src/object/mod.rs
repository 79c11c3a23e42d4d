//! Objects (RFC 5440, 7.2).

mod bandwidth;
mod close;
mod end_points;
mod error;
mod layer;
mod lspa;
mod metric;
mod monitoring;
mod no_path;
mod notification;
mod open;
mod route;
mod rp;
mod svec;
mod vendor;
mod wavelength;

pub use bandwidth::{Amount, Bandwidth, LoadBalancing};
pub use close::{Close, CloseReason};
pub use end_points::{EndPoints, Endpoint};
pub use error::PcepError;
pub use layer::{AdaptationCapability, InterLayer, LayerRule, ServerIndication, SwitchLayer};
pub use lspa::Lspa;
pub use metric::{BandwidthUtilization, Metric, MetricType, ObjectiveFunction, UtilizationType};
pub use monitoring::{Monitoring, MonitoringFlags, Overload, PccId, PceId, ProcessingTime};
pub use no_path::{NoPath, NoPathNature};
pub use notification::{Notification, NotificationKind};
pub use open::Open;
pub use route::{Ero, Iro, PathKeys, Rro, Xro};
pub use rp::{Granularity, Rp, RpFlags};
pub use svec::{Svec, SvecFlags};
pub use vendor::VendorInformation;
pub use wavelength::WavelengthAssignment;

use crate::Fault;
use crate::code_points::code_point;
pub use crate::code_points::{LayerCodes, NoPathFlags, Objective, RequestId};
pub use crate::error_code::ErrorCode;
use crate::wire::{Reader, Writer};

code_point! {
    /// The class of an object.
    ObjectClass(u8) {
        OPEN = 1 "OPEN",
        RP = 2 "RP",
        NO_PATH = 3 "NO-PATH",
        END_POINTS = 4 "END-POINTS",
        BANDWIDTH = 5 "BANDWIDTH",
        METRIC = 6 "METRIC",
        ERO = 7 "ERO",
        RRO = 8 "RRO",
        LSPA = 9 "LSPA",
        IRO = 10 "IRO",
        SVEC = 11 "SVEC",
        NOTIFICATION = 12 "NOTIFICATION",
        ERROR = 13 "PCEP-ERROR",
        LOAD_BALANCING = 14 "LOAD-BALANCING",
        CLOSE = 15 "CLOSE",
        PATH_KEY = 16 "PATH-KEY",
        XRO = 17 "XRO",
        MONITORING = 19 "MONITORING",
        PCC_ID = 20 "PCC-REQ-ID",
        OBJECTIVE_FUNCTION = 21 "OF",
        CLASS_TYPE = 22 "CLASSTYPE",
        GLOBAL_CONSTRAINTS = 24 "GLOBAL-CONSTRAINTS",
        PCE_ID = 25 "PCE-ID",
        PROCESSING_TIME = 26 "PROC-TIME",
        OVERLOAD = 27 "OVERLOAD",
        LSP = 32 "LSP",
        SRP = 33 "SRP",
        VENDOR_INFORMATION = 34 "VENDOR-INFORMATION",
        BANDWIDTH_UTILIZATION = 35 "BU",
        INTER_LAYER = 36 "INTER-LAYER",
        SWITCH_LAYER = 37 "SWITCH-LAYER",
        ADAPTATION_CAPABILITY = 38 "REQ-ADAP-CAP",
        SERVER_INDICATION = 39 "SERVER-INDICATION",
        ASSOCIATION = 40 "ASSOCIATION",
        WAVELENGTH_ASSIGNMENT = 42 "WA",
    }
}

const P_FLAG: u8 = 0x02;
const I_FLAG: u8 = 0x01;

/// An object: the flags of its header, and its body.
#[derive(Debug, Clone, PartialEq)]
pub struct Object {
    /// The P flag: the PCE must honour the object, or refuse the request.
    pub mandatory: bool,
    /// The I flag: the PCE ignored this optional object.
    pub ignored: bool,
    /// What the object says.
    pub body: Body,
}

impl Object {
    /// An object with the P flag set.
    pub fn mandatory(body: impl Into<Body>) -> Self {
        Self { mandatory: true, ignored: false, body: body.into() }
    }

    /// An object with the P flag clear.
    pub fn optional(body: impl Into<Body>) -> Self {
        Self { mandatory: false, ignored: false, body: body.into() }
    }

    /// The body, if it is of this kind.
    pub fn get<T: ObjectBody>(&self) -> Option<&T> {
        T::from_body(&self.body)
    }

    /// The object's class.
    pub fn class(&self) -> ObjectClass {
        self.body.header().0
    }

    /// The object's type within its class.
    pub fn object_type(&self) -> u8 {
        self.body.header().1
    }

    /// The error that describes an object that did not decode.
    pub fn error(&self) -> Option<ErrorCode> {
        match &self.body {
            Body::Invalid(_, fault) => Some(fault.code()),
            Body::Unknown(raw) => Some(match (raw.class, raw.object_type) {
                // Point-to-multipoint (RFC 8306).
                (ObjectClass::END_POINTS, 3 | 4) => ErrorCode::UNSUPPORTED_TYPE,
                (class, _) if Body::decodes(class) => ErrorCode::UNKNOWN_TYPE,
                (class, _) if class.name().is_some() => ErrorCode::UNSUPPORTED_CLASS,
                _ => ErrorCode::UNKNOWN_CLASS,
            }),
            _ => None,
        }
    }

    /// The error with which this object fails its request: it is malformed, or it is mandatory and cannot be read.
    ///
    /// An optional constraint with an impossible value, such as a rate of -1, can be ignored (RFC 5440, 7.2).
    pub fn refusal(&self) -> Option<ErrorCode> {
        let is_malformed = match &self.body {
            Body::Invalid(_, Fault::GeneralizedBandwidth(gmpls::FieldError::Invalid(_))) => false,
            Body::Invalid(raw, Fault::Field(_) | Fault::Gmpls(gmpls::FieldError::Invalid(_))) => {
                !matches!(raw.class, ObjectClass::BANDWIDTH | ObjectClass::LOAD_BALANCING | ObjectClass::LSPA)
            }
            body => matches!(body, Body::Invalid(..)),
        };
        self.error().filter(|_| self.mandatory || is_malformed)
    }

    pub(crate) fn decode(class: u8, type_and_flags: u8, body: &[u8]) -> Self {
        Self {
            mandatory: type_and_flags & P_FLAG != 0,
            ignored: type_and_flags & I_FLAG != 0,
            body: Body::decode(ObjectClass(class), type_and_flags >> 4, body),
        }
    }

    pub(crate) fn encode(&self, out: &mut Writer<'_>) {
        let start = out.position();
        let (class, object_type) = self.body.header();
        let flags = (u8::from(self.mandatory) * P_FLAG) | (u8::from(self.ignored) * I_FLAG);
        out.bytes(&[class.0, object_type << 4 | flags, 0, 0]);
        self.body.encode(out);
        out.pad(start);
        out.set_length(start + 2, start);
    }
}

/// An object that is kept as its bytes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RawObject {
    /// Its class.
    pub class: ObjectClass,
    /// Its type, of four bits.
    pub object_type: u8,
    /// The bytes after its header.
    pub body: Vec<u8>,
}

/// A type that a variant of [`Body`] holds.
pub trait ObjectBody: Into<Body> {
    /// The value in `body`, if it is of this kind.
    fn from_body(body: &Body) -> Option<&Self>;
}

/// The wire form of an object's body.
trait Format: Sized {
    fn decode(object_type: u8, body: &mut Reader<'_>) -> Result<Self, Fault>;

    fn encode(&self, out: &mut Writer<'_>);

    fn object_type(&self) -> u8 {
        1
    }
}

macro_rules! bodies {
    ($($class:ident $types:pat => $name:ident,)*) => {
        /// The content of an object.
        #[derive(Debug, Clone, PartialEq)]
        #[non_exhaustive]
        pub enum Body {
            $(#[doc = concat!("See [`", stringify!($name), "`].")] $name($name),)*
            /// An object of a class or type that this crate does not decode.
            Unknown(RawObject),
            /// An object of a known class and type, with bad content.
            Invalid(RawObject, Fault),
        }

        impl Body {
            fn decodes(class: ObjectClass) -> bool {
                matches!(class, $(ObjectClass::$class)|*)
            }

            fn decode(class: ObjectClass, object_type: u8, body: &[u8]) -> Self {
                let raw = || RawObject { class, object_type, body: body.to_vec() };
                let decoded = match (class, object_type) {
                    $((ObjectClass::$class, $types) => {
                        Reader::whole(body, |body| $name::decode(object_type, body)).map(Self::$name)
                    })*
                    _ => return Self::Unknown(raw()),
                };
                decoded.unwrap_or_else(|fault| Self::Invalid(raw(), fault))
            }

            fn header(&self) -> (ObjectClass, u8) {
                match self {
                    $(Self::$name(body) => (ObjectClass::$class, body.object_type()),)*
                    Self::Unknown(raw) | Self::Invalid(raw, _) => (raw.class, raw.object_type),
                }
            }

            fn encode(&self, out: &mut Writer<'_>) {
                match self {
                    $(Self::$name(body) => body.encode(out),)*
                    Self::Unknown(raw) | Self::Invalid(raw, _) => out.bytes(&raw.body),
                }
            }
        }

        $(
            impl From<$name> for Body {
                fn from(body: $name) -> Self {
                    Self::$name(body)
                }
            }

            impl ObjectBody for $name {
                fn from_body(body: &Body) -> Option<&Self> {
                    if let Body::$name(body) = body { Some(body) } else { None }
                }
            }
        )*
    };
}

bodies! {
    OPEN 1 => Open,
    RP 1 => Rp,
    NO_PATH 1 => NoPath,
    END_POINTS 1 | 2 | 5 => EndPoints,
    BANDWIDTH 1..=4 => Bandwidth,
    METRIC 1 => Metric,
    ERO 1 => Ero,
    RRO 1 => Rro,
    LSPA 1 => Lspa,
    IRO 1 => Iro,
    SVEC 1 => Svec,
    NOTIFICATION 1 => Notification,
    ERROR 1 => PcepError,
    LOAD_BALANCING 1 | 2 => LoadBalancing,
    CLOSE 1 => Close,
    PATH_KEY 1 => PathKeys,
    XRO 1 => Xro,
    MONITORING 1 => Monitoring,
    PCC_ID 1 | 2 => PccId,
    OBJECTIVE_FUNCTION 1 => ObjectiveFunction,
    PCE_ID 1 | 2 => PceId,
    PROCESSING_TIME 1 => ProcessingTime,
    OVERLOAD 1 => Overload,
    VENDOR_INFORMATION 1 => VendorInformation,
    BANDWIDTH_UTILIZATION 1 => BandwidthUtilization,
    INTER_LAYER 1 => InterLayer,
    SWITCH_LAYER 1 => SwitchLayer,
    ADAPTATION_CAPABILITY 1 => AdaptationCapability,
    SERVER_INDICATION 1 => ServerIndication,
    WAVELENGTH_ASSIGNMENT 1 => WavelengthAssignment,
}
