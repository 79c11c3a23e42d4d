//! Wavelength assignment on a route that is given.

use std::collections::HashSet;

use super::{Solver, validate};
use crate::problem::Bans;
use crate::topology::StrandId;
use crate::{Engine, LinkId, NoPath, Request, Route, Ted};

impl Engine {
    /// The best fibres, mode and labels on exactly these links, which lead from the source to the destination.
    ///
    /// Every rule and constraint holds as in [`Engine::compute`]. The objective is always least cost.
    pub fn compute_along(&self, ted: &Ted, request: &Request, links: &[LinkId]) -> Result<Route, NoPath> {
        validate(ted, request)?;
        let strands = strands_along(ted, request, links);
        let bans = Bans::NONE.along(strands.ok_or(NoPath::Invalid("the links are not a path between the endpoints"))?);
        let mut solver = self.solver(ted);
        match solver.with_wishes(request, |solver: &mut Solver, request| solver.least_cost(request, &bans)) {
            Some(route) => Ok(Route { budget_exhausted: solver.work.is_exhausted(), ..route }),
            None => Err(solver.why_none()),
        }
    }
}

/// The strands of each link that point towards the destination, if the links make a loop-free path there.
fn strands_along(ted: &Ted, request: &Request, links: &[LinkId]) -> Option<Vec<StrandId>> {
    let topology = ted.topology();
    let (mut node, mut left, mut strands) = (request.source.node, HashSet::new(), Vec::new());
    for &link in links {
        (link.index() < ted.links().len() && left.insert(node)).then_some(())?;
        let onward = topology.strands_of_link(link).iter().filter(move |&&id| topology.strand(id).tail == node);
        node = topology.strand(*onward.clone().next()?).head;
        strands.extend(onward);
    }
    (node == request.destination.node && !left.contains(&node)).then_some(strands)
}
