//! Requests that are computed together.

use gmpls::Width;

use crate::{Bound, Engine, Gbps, NoPath, Request, Route, Ted};

/// What the paths of a group must not share. Node and SRLG diversity include link diversity.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diversity {
    /// The members, by their position in the set. Each two are link-diverse.
    pub members: Vec<usize>,
    /// Whether they also share no node, except one that is an endpoint of both.
    pub nodes: bool,
    /// Whether they also share no SRLG.
    pub srlgs: bool,
}

/// Requests whose paths never take the same resource, and have the least total cost.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Synchronised {
    /// The members.
    pub requests: Vec<Request>,
    /// Groups of members that must be diverse. They may overlap.
    pub diversity: Vec<Diversity>,
    /// Upper limits on sums over all the paths.
    pub bounds: Vec<Bound>,
}

/// One path of a load-balanced request.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SetMember {
    /// The request, with the rate or the width that this path carries.
    pub request: Request,
    /// Its route.
    pub route: Route,
}

#[allow(unused_variables, clippy::todo)]
impl Engine {
    /// One route for each request of the set, in its order, or none at all.
    pub fn compute_set(&self, ted: &Ted, set: &Synchronised) -> Result<Vec<Route>, NoPath> {
        todo!()
    }

    /// Spreads the rate of a request over at most `max_paths` paths, each of at least `min_rate` (RFC 5440, 7.16).
    pub fn split_rate(
        &self,
        ted: &Ted,
        request: &Request,
        max_paths: u8,
        min_rate: Gbps,
    ) -> Result<Vec<SetMember>, NoPath> {
        todo!()
    }

    /// Spreads the width of a request over at most `max_paths` slots, each of at least `min_width` (RFC 8779, 2.4).
    pub fn split_width(
        &self,
        ted: &Ted,
        request: &Request,
        max_paths: u8,
        min_width: Width,
    ) -> Result<Vec<SetMember>, NoPath> {
        todo!()
    }
}
