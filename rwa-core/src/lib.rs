//! Exact routing and wavelength assignment on a traffic engineering database.
//!
//! Describe a [`Network`], turn it into a [`Ted`], and ask an [`Engine`] for the [`Route`] of a [`Request`].

mod channels;
mod checker;
mod engine;
mod explain;
mod hierarchy;
mod model;
mod pack;
mod problem;
mod request;
mod route;
mod rules;
mod search;
mod sets;
mod solver;
mod ted;
mod topology;
mod view;

pub use checker::{Violation, check};
pub use engine::{Budget, Engine, Method, NoPath};
pub use explain::{Cause, Explanation};
pub use model::*;
pub use request::*;
pub use route::{Hop, Route};
pub use sets::{Diversity, SetMember, Synchronised};
pub use ted::{Attachment, Fault, Faults, Ted};
