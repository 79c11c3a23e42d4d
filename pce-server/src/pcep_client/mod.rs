//! What `pce request` says to a PCE, and what it makes of the responses.

mod request;
mod response;
mod routes;

pub use request::message;
pub use response::{Misfit, describe_responses};
