//! Says whether a route keeps the rules. It shares no code with the searches.

use crate::{Request, Route, Ted};

/// A rule that a route breaks.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {}

/// Checks `route` against every rule of the network and every constraint of `request`.
#[allow(unused_variables, clippy::todo)]
pub fn check(ted: &Ted, request: &Request, route: &Route) -> Result<(), Violation> {
    todo!()
}
