//! Paths across layers (RFC 5623): a packet or TDM LSP over existing links and new lightpaths.

mod candidates;
mod explain;
mod graph;
mod search;
mod stored;

use gmpls::{Encoding, Layer, Switching};
use graph::Graph;
use search::Search;

use crate::problem::{Bans, Variant};
use crate::solver::{Solver, validate};
use crate::{Cost, Endpoint, Engine, NoPath, Objective, Request, Route, Ted, Unchecked, check};

/// More than any route costs, so that one lightpath fewer is always better.
const PROHIBITIVE_PENALTY: u64 = 1 << 48;

/// Leave to use lightpaths that do not exist yet. The default sets no limit.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct InterLayer {
    /// The most new lightpaths.
    pub max_lightpaths: Option<usize>,
    /// Whether the path must have one.
    pub needs_lightpath: bool,
    /// Whether their number counts before the cost.
    pub fewest_lightpaths: bool,
    /// The encodings that they must not have.
    pub excluded_encodings: Vec<Encoding>,
}

/// A path over existing links and new lightpaths.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct InterLayerRoute {
    /// The hops of both layers, and the cost with the penalties. Only without lightpaths is it a route of one LSP.
    pub route: Route,
    /// The lightpaths, from the source on. They fit together.
    pub lightpaths: Vec<NewLightpath>,
}

/// A lightpath that an LSP needs as a link.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct NewLightpath {
    /// Its ends, its layer and its rate, which is that of its ports or its mode.
    pub request: Request,
    /// Its route.
    pub route: Route,
    /// The position of its first hop among those of the whole path.
    pub first_hop: usize,
}

impl NewLightpath {
    /// The positions of its hops among those of the whole path.
    pub fn hops(&self) -> std::ops::Range<usize> {
        self.first_hop..self.first_hop + self.route.hops.len()
    }

    /// Leaves its ends to its route, and gives it all the rate of its mode unless a port has less.
    fn settle(&mut self, ted: &Ted) {
        (self.request.source.port, self.request.destination.port) = (None, None);
        let Some(mode) = self.route.mode.map(|mode| &ted.modes()[mode.index()]) else { return };
        let full = Request { rate: Some(mode.rate), ..self.request.clone() };
        if full.rate > self.request.rate && check(ted, &full, &self.route).is_ok() {
            self.request = full;
        }
    }
}

impl Route {
    /// As [`Route::unchecked`], for the hops of both layers.
    pub fn unchecked_across_layers(&self, ted: &Ted, request: &Request, lightpaths: &[NewLightpath]) -> Vec<Unchecked> {
        let mut own = self.clone();
        lightpaths.iter().rev().for_each(|new| drop(own.hops.drain(new.hops())));
        let below = lightpaths.iter().flat_map(|new| new.route.unchecked(ted, &new.request));
        own.unchecked(ted, request).into_iter().chain(below).collect()
    }
}

impl InterLayer {
    /// What of a request cannot be met across layers, if anything.
    pub fn unsupported(ted: &Ted, request: &Request) -> Option<&'static str> {
        let is_add_drop = |end: &Endpoint| end.port.is_some_and(|port| ted.attachment(end.node, port).is_none());
        if !request.waypoints.is_empty() {
            return Some("a path across layers has no waypoints");
        }
        (is_add_drop(&request.source) || is_add_drop(&request.destination))
            .then_some("a path across layers ends at a node or a link, and not at an add/drop port")
    }
}

impl Engine {
    /// The cheapest mix of existing links and new lightpaths. A new one costs its route and the engine's penalty.
    ///
    /// Exclusions, affinities, protection and bounds count every link that is crossed, in either layer. Another
    /// objective than least cost then applies to each new lightpath, or to the path if it needs none. A request that is
    /// itself for a lightpath needs no other. See also [`InterLayer::unsupported`].
    pub fn compute_inter_layer(
        &self,
        ted: &Ted,
        request: &Request,
        leave: &InterLayer,
    ) -> Result<InterLayerRoute, NoPath> {
        validate(ted, request)?;
        InterLayer::unsupported(ted, request).map_or(Ok(()), |why| Err(NoPath::Invalid(why)))?;
        let (mut solver, penalty) = (self.solver(ted), u64::from(self.lightpath_penalty.0));
        let found = solver.with_soft_constraints(request, |solver, request| cheapest(solver, request, leave, penalty));
        let mut found = found.ok_or_else(|| solver.why_none())?;
        if found.lightpaths.is_empty() && request.objective != Objective::LeastCost {
            found.route = solver.answer(request).unwrap_or(found.route);
        }
        found.lightpaths.iter_mut().for_each(|lightpath| lightpath.settle(ted));
        found.route.budget_exhausted = solver.work.is_exhausted();
        Ok(found)
    }
}

fn cheapest(solver: &mut Solver, request: &Request, leave: &InterLayer, penalty: u64) -> Option<InterLayerRoute> {
    let existing = (!leave.needs_lightpath).then(|| solver.least_cost(request, Bans::NONE)).flatten();
    let mut best = existing.map(|route| InterLayerRoute { route, lightpaths: Vec::new() });
    let searched_penalty = if leave.fewest_lightpaths { PROHIBITIVE_PENALTY } else { penalty };
    let is_open = leave.max_lightpaths != Some(0) && best.as_ref().is_none_or(|it| it.route.cost.0 > searched_penalty);
    let Some(layer) = client_layer(solver, request).filter(|_| is_open) else { return best };

    // The endpoints may switch a lower layer than the LSP, where they meet it on existing links.
    let mut agreed: Vec<_> = solver.variants(request).iter().filter_map(|variant| variant.end_switching).collect();
    agreed.extend((!agreed.contains(&layer.switching)).then_some(layer.switching));
    for switching in agreed {
        let variant = Variant { end_switching: Some(switching), ..solver.plain_variant(request, layer) };
        let Some(graph) = Graph::new(solver, request, variant) else { break };
        best = Search::new(solver, &graph, leave, searched_penalty).improve(best);
    }
    if let Some(InterLayerRoute { route, lightpaths }) = &mut best {
        let count = lightpaths.len() as u64;
        route.cost = Cost(route.cost.0 - count * searched_penalty + count * penalty);
    }
    best
}

/// The layer of the LSP, if a lightpath can carry it.
fn client_layer(solver: &Solver, request: &Request) -> Option<Layer> {
    solver.layer(request).filter(|layer| layer.switching < Switching::Lsc)
}
