//! The paths of a group with their labels and fibres left open, and the way back to routes.

use std::sync::Arc;

use rwa_core::{Cost, Hop, Route, Ted};

use super::cells::{Cells, Lane};
use super::segment::{Position, Segment, Step, Ways};
use crate::plan::group::Group;
use crate::plan::spectrum::{label_of, slices_of};

/// Which fibres of a bundle a shape may take.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fibres {
    Any,
    Own,
}

#[derive(Debug, Clone)]
pub struct Shape {
    /// The routes that it was made from, which give the modes, the converters and the ports.
    pub routes: Arc<[Route]>,
    pub segments: Vec<Segment>,
    /// For a mesh of routes, how many more links than the fewest they may have.
    pub slack: Option<usize>,
}

impl Shape {
    /// `None` if the routes take no spectrum, or some that cells cannot describe. Nothing is lit on the links of `dark`.
    pub fn along(
        [ted, dark]: [&Ted; 2],
        cells: &Cells,
        group: &Group,
        routes: &[Route],
        fibres: Fibres,
    ) -> Option<Self> {
        let mut segments = Vec::new();
        for (member, (_, request, route)) in group.paths(routes).enumerate() {
            let is_even = |hop: &Hop| {
                (hop.label, hop.converter.is_some()) == (hop.upstream_label, hop.upstream_converter.is_some())
            };
            (!request.bidirectional || route.hops.iter().all(is_even)).then_some(())?;
            let (usable, risks) = (route.usable_labels(dark, request), group.risks(ted, routes, member).map(Arc::new));
            let keeps_label =
                |one: &Hop, next: &Hop| one.label.is_some() && next.label.is_some() && next.converter.is_none();
            let mut end = 0;
            for hops in route.hops.chunk_by(keeps_label) {
                end += hops.len();
                if hops[0].label.is_none() {
                    continue;
                }
                let widths = hops.iter().map(|hop| Some(cells.of(&slices_of(hop.label?)?)?.len()));
                let widths = widths.collect::<Option<Vec<_>>>()?;
                let (widest, &width) = widths.iter().enumerate().max_by_key(|&(_, width)| width)?;
                let (label, range) = (hops[widest].label?, end - hops.len()..end);
                let mut starts = Vec::<std::ops::Range<usize>>::new();
                for slot in
                    usable.get(range.start + widest)?.iter().filter_map(|n| cells.of(&slices_of(label.with_n(n))?))
                {
                    match starts.last_mut().filter(|run| run.end == slot.start) {
                        Some(run) => run.end += 1,
                        None => starts.push(slot.start..slot.start + 1),
                    }
                }
                let [added, dropped] = port_lanes(dark, cells, group, routes, member);
                let mut ways = Ways::default();
                added.filter(|_| range.start == 0).into_iter().for_each(|lane| ways.extend([lane], 0));
                for (hop, own) in hops.iter().zip(widths) {
                    let is_allowed = |&lane: &Lane| {
                        fibres == Fibres::Any || cells.strand(lane).is_some_and(|it| it.fibre == hop.fibre)
                    };
                    ways.extend(cells.lanes_of(hop.link, hop.direction).filter(is_allowed), ((width - own) / 2) as u16);
                }
                dropped.filter(|_| end == route.hops.len()).into_iter().for_each(|lane| ways.extend([lane], 0));
                let (is_bidirectional, risks) = (request.bidirectional, risks.clone());
                segments.push(Segment { member, hops: range, width, is_bidirectional, starts, ways, risks });
            }
        }
        (!segments.is_empty()).then(|| Self { routes: routes.into(), segments, slack: None })
    }

    /// Where its own routes lie. Of the lanes of a summary, each takes the one with the least `cost` at its start.
    pub fn own_positions(&self, cells: &Cells, cost: impl Fn(&Segment, Step, usize) -> u32) -> Option<Vec<Position>> {
        let position = |segment: &Segment| {
            let hops = &self.routes[segment.member].hops[segment.hops.clone()];
            let start = hops.iter().filter_map(|hop| Some(cells.of(&slices_of(hop.label?)?)?.start)).min()?;
            let is_own = |step: &Step| {
                let strand = cells.strand(step.lane);
                strand.is_none_or(|it| hops.iter().any(|hop| (hop.link, hop.fibre) == (it.link, it.fibre)))
            };
            let cheapest =
                |_, steps: &[Step]| steps.iter().copied().filter(is_own).min_by_key(|&it| cost(segment, it, start));
            Some(Position { start, steps: segment.ways.walk(cheapest)? })
        };
        self.segments.iter().map(position).collect()
    }

    /// Its routes, with each segment at a position.
    pub fn routes_at(&self, ted: &Ted, cells: &Cells, group: &Group, positions: &[Position]) -> Vec<Route> {
        let mut routes = self.routes.to_vec();
        for (segment, position) in self.segments.iter().zip(positions) {
            let (route, metric) = (&mut routes[segment.member], group.set.requests[segment.member].metric);
            let (first, converters) = (route.hops[segment.hops.start], route.cost.0 - route.metric(ted, metric).0);
            let hops = position.steps.iter().filter_map(|&step| {
                let strand = cells.strand(step.lane)?;
                let mut hop = Hop::new(strand.link, step.lane.direction(), strand.fibre);
                let slot = cells.slices(&segment.cells(step, position.start));
                hop.label = label_of(ted.link(strand.link).band.as_ref()?.grid, slot);
                hop.upstream_label = hop.label.filter(|_| segment.is_bidirectional);
                Some(hop)
            });
            route.hops.splice(segment.hops.clone(), hops.collect::<Vec<_>>());
            let hop = &mut route.hops[segment.hops.start];
            (hop.converter, hop.upstream_converter) = (first.converter, first.upstream_converter);
            route.cost = Cost(route.metric(ted, metric).0 + converters);
        }
        routes
    }

    /// Whether it is made of the same links, converters and modes as `routes`.
    pub fn is_along(&self, routes: &[Route]) -> bool {
        let way = |route: &Route| route.hops.iter().map(|hop| (hop.link, hop.converter)).collect::<Vec<_>>();
        self.routes.iter().zip(routes).all(|(own, other)| own.mode == other.mode && way(own) == way(other))
    }
}

/// The lanes of the ports at which a path is added and dropped.
pub fn port_lanes(ted: &Ted, cells: &Cells, group: &Group, routes: &[Route], member: usize) -> [Option<Lane>; 2] {
    let request = &group.set.requests[member];
    let [added, dropped] = routes[member].add_drop_ports(ted, request);
    [(&request.source, added, false), (&request.destination, dropped, true)]
        .map(|(end, port, is_dropped)| cells.lane_of_port(ted, end.node, port?, is_dropped))
}
