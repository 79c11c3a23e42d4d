//! The `pack` objective: the placement that leaves the most room for later requests.

use crate::solver::Solver;
use crate::{Request, Route};

/// What the objective keeps for each topology.
#[derive(Debug)]
pub(crate) struct Forecast;

/// A placement at least as good as the least-cost route.
pub(crate) fn improve(_solver: &mut Solver, _request: &Request, least_cost: Route) -> Route {
    least_cost
}
