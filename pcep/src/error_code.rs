//! Error-Types and Error-values (RFC 5440, 7.15).

use std::fmt;

/// An Error-Type and its Error-value. It prints as `6/3 (END-POINTS object missing)`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ErrorCode {
    /// The Error-Type.
    pub kind: u8,
    /// The Error-value.
    pub value: u8,
}

macro_rules! error_codes {
    ($($constant:ident = $kind:literal / $value:literal $text:literal,)*) => {
        impl ErrorCode {
            $(
                #[doc = concat!($kind, "/", $value, ": ", $text, ".")]
                pub const $constant: Self = Self { kind: $kind, value: $value };
            )*

            /// What the code means, if this crate knows it.
            pub const fn meaning(self) -> Option<&'static str> {
                match (self.kind, self.value) {
                    $(($kind, $value) => Some($text),)*
                    (11, _) => Some("unrecognized EXRS subobject"),
                    _ => None,
                }
            }
        }
    };
}

error_codes! {
    INVALID_OPEN = 1/1 "invalid Open, or another message in its place",
    OPEN_WAIT_EXPIRED = 1/2 "no Open before OpenWait expired",
    NOT_NEGOTIABLE = 1/3 "unacceptable session characteristics",
    NEGOTIABLE = 1/4 "unacceptable but negotiable session characteristics",
    SECOND_OPEN_UNACCEPTABLE = 1/5 "the second Open is still unacceptable",
    PROPOSAL_UNACCEPTABLE = 1/6 "the proposed session characteristics are unacceptable",
    KEEP_WAIT_EXPIRED = 1/7 "no Keepalive before KeepWait expired",
    UNSUPPORTED_VERSION = 1/8 "PCEP version not supported",
    CAPABILITY_UNSUPPORTED = 2/0 "capability not supported",
    UNKNOWN_CLASS = 3/1 "unrecognized object class",
    UNKNOWN_TYPE = 3/2 "unrecognized object type",
    UNSUPPORTED_CLASS = 4/1 "object class not supported",
    UNSUPPORTED_TYPE = 4/2 "object type not supported",
    UNSUPPORTED_PARAMETER = 4/4 "parameter not supported",
    UNSUPPORTED_PERFORMANCE_CONSTRAINT = 4/5 "network performance constraint not supported",
    UNSUPPORTED_GENERALIZED_BANDWIDTH = 4/6 "BANDWIDTH type 3 or 4 not supported",
    UNSUPPORTED_ENDPOINT_TYPE = 4/7 "endpoint type not supported",
    UNSUPPORTED_ENDPOINT_TLV = 4/8 "TLV in END-POINTS not supported",
    UNSUPPORTED_GRANULARITY = 4/9 "routing granularity not supported",
    POLICY_COMPUTED_METRIC = 5/1 "policy forbids the C flag of METRIC",
    POLICY_STRICT_PATH = 5/2 "policy forbids a strict path",
    POLICY_OBJECTIVE = 5/3 "policy forbids the objective function",
    POLICY_SUPPLY_OBJECTIVE = 5/4 "policy forbids naming the objective function",
    POLICY_MONITORING = 5/6 "policy forbids monitoring",
    POLICY_PERFORMANCE_CONSTRAINT = 5/8 "policy forbids the network performance constraint",
    RP_MISSING = 6/1 "RP object missing",
    RRO_MISSING = 6/2 "RRO missing for a reoptimization",
    END_POINTS_MISSING = 6/3 "END-POINTS object missing",
    MONITORING_MISSING = 6/4 "MONITORING object missing",
    SYNCHRONIZED_REQUEST_MISSING = 7/0 "synchronized request missing",
    UNKNOWN_REQUEST = 8/0 "unknown request reference",
    SECOND_SESSION = 9/1 "attempt to establish a second session",
    P_FLAG_CLEAR = 10/1 "an object lacks the P flag that it must have",
    SID_DEPTH_EXCEEDED = 10/9 "the SID depth exceeds that of the session",
    MALFORMED_OBJECT = 10/11 "malformed object",
    SR_CAPABILITY_MISSING = 10/12 "SR-PCE-CAPABILITY sub-TLV missing",
    SID_DEPTH_ZERO = 10/21 "the maximum SID depth must not be zero",
    BAD_GENERALIZED_BANDWIDTH = 10/24 "bad BANDWIDTH type 3 or 4",
    UNSUPPORTED_LSP_PROTECTION = 10/25 "LSP protection flags not supported",
    UNSUPPORTED_SECONDARY_PROTECTION = 10/26 "secondary LSP protection flags not supported",
    UNSUPPORTED_LINK_PROTECTION = 10/27 "link protection type not supported",
    OLD_LABEL_WITHOUT_REOPTIMIZATION = 10/28 "LABEL-SET has the O bit, but the RP lacks the R bit",
    OLD_LABEL_LOOSE = 10/29 "LABEL-SET has both the O and the L bit",
    OLD_LABEL_FORMAT = 10/30 "LABEL-SET has the O bit and is not one label",
    GMPLS_CAPABILITY_MISSING = 10/31 "GMPLS-CAPABILITY TLV missing",
    REPORT_WITHOUT_STATEFUL = 19/5 "LSP state report without the stateful capability",
    UNSUPPORTED_SETUP_TYPE = 21/1 "path setup type not supported",
    MISMATCHED_SETUP_TYPE = 21/2 "mismatched path setup type",
    START_TLS_TOO_LATE = 25/1 "StartTLS after other messages",
    START_TLS_EXPECTED = 25/2 "the first message is not StartTLS, Open or PCErr",
    TLS_FAILED_AND_REQUIRED = 25/3 "TLS failed, and a connection without it is not possible",
    TLS_FAILED_BUT_OPTIONAL = 25/4 "TLS failed, but a connection without it is possible",
    START_TLS_WAIT_EXPIRED = 25/5 "no StartTLS before StartTLSWait expired",
    RWA_MEMORY = 27/1 "not enough memory for RWA",
    RWA_UNSUPPORTED = 27/2 "RWA computation not supported",
    RWA_ENCODING = 27/3 "syntactical encoding error in RWA",
    UNACCEPTABLE_REQUEST = 29/1 "unacceptable request message",
    UNSUPPORTED_BANDWIDTH_VALUE = 29/2 "generalized bandwidth value not supported",
    LABEL_SET_NOT_MET = 29/3 "label set constraint could not be met",
    LABEL_NOT_MET = 29/4 "label constraint could not be met",
}

impl ErrorCode {
    /// The error for an unrecognized subobject of this type in an EXRS (RFC 5521, 2.2.2).
    pub const fn unknown_exrs_subobject(subobject_type: u8) -> Self {
        Self { kind: 11, value: subobject_type }
    }
}

impl fmt::Display for ErrorCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.kind, self.value)?;
        self.meaning().map_or(Ok(()), |meaning| write!(f, " ({meaning})"))
    }
}

impl fmt::Debug for ErrorCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ErrorCode({self})")
    }
}
