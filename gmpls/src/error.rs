//! What can be wrong with a field's bytes, or with text.

/// Why bytes are not a field, or why values cannot make one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FieldError {
    /// The bytes end before the field does.
    #[error("the field is cut short")]
    Truncated,
    /// This many bytes follow the end of the field.
    #[error("{0} bytes follow the end of the field")]
    TrailingBytes(usize),
    /// A code point that is not assigned, or not supported.
    #[error("unknown {what} {code}")]
    UnknownCode {
        /// The kind of code point.
        what: &'static str,
        /// Its value.
        code: u16,
    },
    /// The field contradicts itself, or holds a value that its RFC forbids.
    #[error("{0}")]
    Invalid(&'static str),
    /// There is more than the field's length or count can express.
    #[error("too many entries for one field")]
    TooLong,
}

impl FieldError {
    pub(crate) fn unknown(what: &'static str, code: impl Into<u16>) -> Self {
        Self::UnknownCode { what, code: code.into() }
    }
}

impl From<bytes::TryGetError> for FieldError {
    fn from(_: bytes::TryGetError) -> Self {
        Self::Truncated
    }
}

/// Text that does not name a value. It prints what was expected instead.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{text:?} is not {expected}")]
pub struct ParseError {
    text: String,
    expected: &'static str,
}

impl ParseError {
    pub(crate) fn new(text: &str, expected: &'static str) -> Self {
        const LONGEST_QUOTE: usize = 60;
        Self { text: text.chars().take(LONGEST_QUOTE).collect(), expected }
    }
}
