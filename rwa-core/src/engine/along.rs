//! Wavelength assignment on a route that is given.

use std::collections::HashSet;

use super::Engine;
use crate::problem::Bans;
use crate::solver::{Solver, validate};
use crate::topology::EdgeId;
use crate::{LinkId, NoPath, Request, Route, Ted};

impl Engine {
    /// The best fibres, mode and labels on exactly these links, which lead from the source to the destination.
    ///
    /// Every rule and constraint holds as in [`Engine::compute`]. The objective is always least cost.
    pub fn compute_along(&self, ted: &Ted, request: &Request, links: &[LinkId]) -> Result<Route, NoPath> {
        validate(ted, request)?;
        let edges = edges_along(ted, request, links);
        let bans = Bans::NONE.along(edges.ok_or(NoPath::Invalid("the links are not a path between the endpoints"))?);
        let mut solver = self.solver(ted);
        match solver.with_soft_constraints(request, |solver: &mut Solver, request| solver.least_cost(request, &bans)) {
            Some(route) => Ok(Route { budget_exhausted: solver.work.is_exhausted(), ..route }),
            None => Err(solver.why_none()),
        }
    }
}

/// The edges of each link that point towards the destination, if the links make a loop-free path there.
fn edges_along(ted: &Ted, request: &Request, links: &[LinkId]) -> Option<Vec<EdgeId>> {
    let topology = ted.topology();
    let (mut node, mut left, mut edges) = (request.source.node, HashSet::new(), Vec::new());
    for &link in links {
        (link.index() < ted.links().len() && left.insert(node)).then_some(())?;
        let onward = topology.edges_of_link(link).iter().filter(move |&&id| topology.edge(id).tail == node);
        node = topology.edge(*onward.clone().next()?).head;
        edges.extend(onward);
    }
    (node == request.destination.node && !left.contains(&node)).then_some(edges)
}
