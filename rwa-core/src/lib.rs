//! Exact routing and wavelength assignment on a traffic engineering database.
//!
//! Describe a [`Network`], turn it into a [`Ted`], and ask an [`Engine`] for the [`Route`] of a [`Request`].

mod checker;
mod engine;
mod explain;
mod model;
mod pack;
mod request;
mod route;
mod sets;
mod ted;

pub use checker::{Violation, check};
pub use engine::{Budget, Engine, Method, NoPath};
pub use explain::{Cause, Explanation};
pub use model::*;
pub use request::*;
pub use route::{Hop, Route};
pub use sets::{Diversity, SetMember, Synchronised};
pub use ted::{Attachment, Fault, Faults, Ted};
