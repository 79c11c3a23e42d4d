//! The numbers that objects, TLVs and faults have in common.

use std::fmt;

use gmpls::{FieldError, Layer};

/// Defines a number from an IANA registry as a newtype, so that unassigned values survive.
macro_rules! code_point {
    ($(#[$doc:meta])* $name:ident($int:ty) { $($constant:ident = $value:literal $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub $int);

        impl $name {
            $(#[doc = concat!($text, ".")] pub const $constant: Self = Self($value);)*

            /// The registered name, if this crate knows it.
            pub const fn name(self) -> Option<&'static str> {
                match self.0 {
                    $($value => Some($text),)*
                    _ => None,
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                match self.name() {
                    Some(name) => f.write_str(name),
                    None => write!(f, "{}", self.0),
                }
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, "{}({self})", stringify!($name))
            }
        }
    };
}
pub(crate) use code_point;

code_point! {
    /// The type of a TLV.
    TlvType(u16) {
        NO_PATH_VECTOR = 1 "NO-PATH-VECTOR",
        OVERLOADED_DURATION = 2 "OVERLOADED-DURATION",
        REQUEST_MISSING = 3 "REQ-MISSING",
        OBJECTIVES = 4 "OF-List",
        ORDER = 5 "Order",
        VENDOR_INFORMATION = 7 "VENDOR-INFORMATION",
        WAVELENGTH_SELECTION = 8 "Wavelength Selection",
        WAVELENGTH_RESTRICTION = 9 "Wavelength Restriction",
        WAVELENGTH_ALLOCATION = 10 "Wavelength Allocation",
        INTERFACE_CLASSES = 11 "Optical Interface Class List",
        CLIENT_SIGNALS = 12 "Client Signal Information",
        STATEFUL_CAPABILITY = 16 "STATEFUL-PCE-CAPABILITY",
        SYMBOLIC_PATH_NAME = 17 "SYMBOLIC-PATH-NAME",
        IPV4_LSP_IDENTIFIERS = 18 "IPV4-LSP-IDENTIFIERS",
        SR_CAPABILITY = 26 "SR-PCE-CAPABILITY",
        SETUP_TYPE = 28 "PATH-SETUP-TYPE",
        SETUP_TYPES = 34 "PATH-SETUP-TYPE-CAPABILITY",
        IPV4_ADDRESS = 39 "IPV4-ADDRESS",
        IPV6_ADDRESS = 40 "IPV6-ADDRESS",
        UNNUMBERED_ENDPOINT = 41 "UNNUMBERED-ENDPOINT",
        LABEL_REQUEST = 42 "LABEL-REQUEST",
        LABEL_SET = 43 "LABEL-SET",
        PROTECTION = 44 "PROTECTION-ATTRIBUTE",
        GMPLS_CAPABILITY = 45 "GMPLS-CAPABILITY",
    }
}

code_point! {
    /// The code of an objective function.
    Objective(u16) {
        MINIMUM_COST = 1 "minimum cost path",
        MINIMUM_LOAD = 2 "minimum load path",
        MAXIMUM_RESIDUAL_BANDWIDTH = 3 "maximum residual bandwidth path",
        MINIMUM_AGGREGATE_BANDWIDTH = 4 "minimum aggregate bandwidth consumption",
        MINIMUM_MOST_LOADED_LINK = 5 "minimum load of the most loaded link",
        MINIMUM_CUMULATIVE_COST = 6 "minimum cumulative cost",
        MINIMUM_LOSS = 9 "minimum packet loss path",
        MAXIMUM_UNDER_UTILIZED = 10 "maximum under-utilized path",
        MAXIMUM_RESERVED_UNDER_UTILIZED = 11 "maximum reserved under-utilized path",
    }
}

bitflags::bitflags! {
    /// The reasons in a NO-PATH-VECTOR TLV. Unassigned bits are kept.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
    pub struct NoPathFlags: u32 {
        /// The PCE is unavailable.
        const PCE_UNAVAILABLE = 0x1;
        /// The destination is unknown.
        const UNKNOWN_DESTINATION = 0x2;
        /// The source is unknown.
        const UNKNOWN_SOURCE = 0x4;
        /// The path key could not be expanded (RFC 5520).
        const PATH_KEY_EXPANSION = 0x10;
        /// The wavelength constraints cannot be met (RFC 8780).
        const RWA_CONSTRAINTS = 0x100;
        /// The protection asked for is not available (RFC 8779).
        const PROTECTION_MISMATCH = 0x2000;
        /// There are not enough resources (RFC 8779).
        const NO_RESOURCE = 0x4000;
        /// The routing granularity is not supported (RFC 8779).
        const GRANULARITY_UNSUPPORTED = 0x8000;
        /// An endpoint has no free label (RFC 8779).
        const NO_ENDPOINT_LABEL = 0x1_0000;
        /// An endpoint has no free label in the range asked for (RFC 8779).
        const NO_ENDPOINT_LABEL_IN_RANGE = 0x2_0000;
        /// No label in the range asked for is free (RFC 8779).
        const NO_LABEL_IN_RANGE = 0x4_0000;
        /// The load cannot be balanced as asked (RFC 8779).
        const LOAD_BALANCING = 0x8_0000;
        /// There is no disjoint path (RFC 8800).
        const NO_DISJOINT_PATH = 0x10_0000;
        /// The disjointness asked for is not supported (RFC 8800).
        const DISJOINTNESS_UNSUPPORTED = 0x20_0000;
    }
}

/// The number that ties a response to its request. Zero is invalid.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RequestId(pub u32);

impl fmt::Display for RequestId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A switching type and an encoding type as their numbers, which need not be known ones.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct LayerCodes {
    /// The switching type.
    pub switching: u8,
    /// The LSP encoding type. In SWITCH-LAYER, zero means any.
    pub encoding: u8,
}

impl LayerCodes {
    /// The layer, if both numbers are known.
    pub fn layer(self) -> Result<Layer, FieldError> {
        Layer::from_codes(self.switching, self.encoding)
    }
}

impl From<Layer> for LayerCodes {
    fn from(layer: Layer) -> Self {
        Self { switching: layer.switching.code(), encoding: layer.encoding.code() }
    }
}
