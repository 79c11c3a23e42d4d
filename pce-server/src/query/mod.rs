//! Requests in an operator's words, and answers that a person can read.
//!
//! A [`Query`] becomes the objects of a PCReq, whether it is sent to a PCE or computed here. So an offline answer is the
//! one that a server would give.

mod computed;
mod names;
mod objects;
mod places;
mod received;
mod report;
mod spelled;
mod text;
mod words;

pub use computed::solve;
pub use names::Names;
pub use received::{Misfit, describe_responses};
pub use report::{PathReport, Report};
pub use spelled::PathKey;
pub use words::Query;

/// A query that cannot be meant.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum QueryError {
    #[error("no node is named {name:?}{}", .nearest.as_ref().map_or(String::new(), |near| format!("; did you mean {near:?}?")))]
    UnknownName { name: String, nearest: Option<String> },
    #[error("no node or interface has the address {0}")]
    UnknownAddress(std::net::IpAddr),
    #[error("{text:?} {problem}")]
    BadPlace { text: String, problem: String },
    /// Parts that do not go together.
    #[error("{0}")]
    Inconsistent(&'static str),
    #[error("the request is refused with PCEP error {0}")]
    Refused(pcep::object::ErrorCode),
}

impl QueryError {
    fn bad_place(text: &str, problem: impl ToString) -> Self {
        Self::BadPlace { text: text.to_owned(), problem: problem.to_string() }
    }
}
