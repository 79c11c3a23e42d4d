//! The objectives that look at the worst link of a path (RFC 5541, 4: MLP and MBP).

use gmpls::{Grid, Switching};

use super::Solver;
use crate::problem::Bans;
use crate::topology::EdgeId;
use crate::{Direction, Link, Objective, Request, Route};

/// CWDM channels are 20 nm apart.
const CWDM_CHANNEL_GHZ: f64 = 2500.0;

impl Solver<'_> {
    /// Bisects for the best worst link that still leaves a path, starting from any `route` of least cost.
    pub(super) fn widen_bottleneck(&mut self, request: &Request, mut route: Route) -> Route {
        let (topology, switching) = (self.ted.topology(), route.layer.switching);
        self.work.spend(8 * topology.edge_ids().len());
        let strain_of = |id: EdgeId| {
            let edge = topology.edge(id);
            let way_back = request.bidirectional.then_some(edge.direction.opposite());
            let directions = [edge.direction].into_iter().chain(way_back);
            directions
                .map(|direction| strain(self.ted.link(edge.link), direction, request, switching))
                .fold(f64::MIN, f64::max)
        };
        if self.work.is_exhausted() {
            return route;
        }
        let strains: Vec<_> = topology.edge_ids().map(strain_of).collect();
        let mut levels = strains.clone();
        levels.sort_unstable_by(f64::total_cmp);
        levels.dedup();
        let (mut lowest, mut feasible) = (0, levels.len() - 1);
        while lowest < feasible && self.work.spend(strains.len()) {
            let middle = lowest.midpoint(feasible);
            let edges = topology.edge_ids().filter(|id| strains[id.index()] > levels[middle]).collect();
            match self.least_cost(request, &Bans { edges, ..Bans::default() }) {
                Some(better) => (route, feasible) = (better, middle),
                None => lowest = middle + 1,
            }
        }
        route
    }
}

/// How bad one direction of a link is for the request's objective: its load, or minus what it has left.
fn strain(link: &Link, direction: Direction, request: &Request, switching: Switching) -> f64 {
    let (left, capacity) = if switching >= Switching::Lsc {
        link.band.as_ref().map_or((None, None), |band| {
            let ghz = match band.grid {
                Grid::Dwdm(spacing) => spacing.width().ghz(),
                Grid::Flexi => 6.25,
                Grid::Cwdm => CWDM_CHANNEL_GHZ,
            };
            let working = || link.fibres.iter().map(|fibre| fibre.spectrum(direction)).filter(|spectrum| spectrum.up);
            let free: usize = working().map(|spectrum| spectrum.free(band).len()).sum();
            (Some(free as f64 * ghz), Some((working().count() * band.labels.len()) as f64 * ghz))
        })
    } else {
        let attributes = link.attributes(direction);
        let unreserved = attributes.and_then(|attributes| attributes.unreserved.as_ref());
        (
            unreserved.map(|left| left[request.setup_priority.index()].0),
            attributes.and_then(|own| Some(own.reservable?.0)),
        )
    };
    match (request.objective, left, capacity) {
        (Objective::LeastLoad, Some(left), Some(capacity)) if capacity > 0.0 => (capacity - left) / capacity,
        (Objective::LeastLoad, ..) => 0.0,
        (_, left, _) => left.map_or(f64::MIN, |left| -left),
    }
}
