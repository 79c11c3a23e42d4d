//! The adapter that HTTP and the command line share: requests in an operator's words, and answers that a person can read.

mod computed;
mod impact;
mod names;
mod places;
mod report;
mod spelled;
mod stored;
mod text;
mod through;
mod translate;
mod unchecked;
mod words;

pub use computed::{rounded_rate, whole_metres};
pub use impact::{ImpactReport, Totals, queries, resources, why_not};
pub use names::Names;
pub use report::{HopReport, Metrics, NoPathReport, PathReport, Place, Report};
pub use spelled::Spelled;
pub use stored::{ORIGIN_KEYS, body_of, has_constraints, wanted, wanted_keys};
pub use through::Spot;
pub use unchecked::warnings;
pub use words::{AssignName, BAD_MARGIN, MARGINS_DB, Query, margin};

/// An invalid query.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum QueryError {
    #[error(transparent)]
    Invalid(#[from] pce_service::Invalid),
    #[error("no node or interface has the address {0}")]
    UnknownAddress(std::net::IpAddr),
    #[error("{text:?} {problem}")]
    BadPlace { text: String, problem: String },
    #[error("its stored query cannot be read: {0}")]
    Stored(String),
    /// Parts that do not go together.
    #[error("{0}")]
    Inconsistent(&'static str),
}

impl QueryError {
    fn bad_place(text: &str, problem: impl ToString) -> Self {
        Self::BadPlace { text: text.to_owned(), problem: problem.to_string() }
    }
}
