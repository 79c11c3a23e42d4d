//! Lower bounds on the spectrum of any plan, from relaxations that ignore continuity and every rule of the nodes.

use std::collections::BTreeMap;

use gmpls::{Grid, Label};
use rwa_core::{Kilometres, Request, Route, Ted};

use super::draft::Draft;
use super::group::Role;
use super::job::{Job, Stage};
use super::relaxation::{Flow, Relaxation};
use super::spectrum::{Gigahertz, SpectrumUse, common_divisor, fibres_in};
use crate::graph::{Edge, Graph};

/// Limits the rounds on large networks, counted in edges times sources.
const MAX_WORK: usize = 50_000_000;
const MAX_ROUNDS: usize = 2000;

/// What no plan of the same paths beats, in slices.
#[derive(Debug, Default)]
pub(super) struct Bound {
    pub span: u64,
    total: u64,
    /// How scarce the spectrum of each edge is, where 1 is the average.
    pub scarcity: Vec<(Edge, f64)>,
}

impl Bound {
    pub fn of(job: &Job, draft: &Draft) -> Self {
        let (ted, graph) = (job.ted, Graph::new(job.ted, |_| true));
        let channel = uniform_channel(ted);
        // For each source and destination: the slices of all paths together, and of the widest.
        let (mut pairs, mut unit) = (BTreeMap::<_, (u64, u64)>::new(), 0);
        for (group, routes) in draft.placed(&job.groups) {
            for (member, request, route) in group.paths(routes) {
                if member.role == Role::SharedBackup {
                    continue;
                }
                let slices = least_slices(ted, &graph, channel, request, route);
                let ends = [request.source.node, request.destination.node];
                for ends in [ends, [ends[1], ends[0]]].into_iter().take(1 + usize::from(request.bidirectional)) {
                    let (sum, widest) = pairs.entry(ends).or_default();
                    (*sum, *widest) = (*sum + slices, slices.max(*widest));
                }
                // The load of the busiest fibre is a sum of such widths.
                unit = common_divisor([unit, slices]);
            }
        }
        pairs.retain(|_, (sum, _)| *sum > 0);
        let flows: Vec<_> = pairs.iter().map(|(&[from, to], &(slices, _))| Flow { from, to, slices }).collect();
        let fibres: Vec<_> = graph.edges.iter().map(|edge| counted_fibres(ted, edge)).collect();
        let mut relaxation = Relaxation::new(&graph, &fibres, &flows);

        let hops = relaxation.fewest_hops();
        let total = flows.iter().zip(&hops).map(|(flow, hops)| flow.slices * hops).sum();
        let widest = pairs.values().zip(hops).filter(|&(_, hops)| hops > 0).map(|(&(_, widest), _)| widest).max();
        let Some(widest) = widest else { return Self::default() };
        let rounded = |slices: u64| slices.max(widest).next_multiple_of(unit);
        let sources = flows.chunk_by(|one, other| one.from == other.from).count();
        for _ in 0..(MAX_WORK / (graph.edges.len() * sources)).saturating_mul(job.effort).clamp(1, MAX_ROUNDS) {
            relaxation.improve();
            if rounded(relaxation.lower()) >= rounded(relaxation.upper()) || !job.goes_on(Stage::Bounding, draft, None)
            {
                break;
            }
        }
        let scarcity = graph.edges.iter().copied().zip(relaxation.scarcity().iter().copied()).collect();
        Self { span: rounded(relaxation.lower()), total, scarcity }
    }

    pub fn spectrum(&self) -> SpectrumUse {
        SpectrumUse { span: Gigahertz::of_slices(self.span), total: Gigahertz::of_slices(self.total) }
    }
}

/// How many signals may have the same frequency on an edge; zero if its spectrum does not count.
fn counted_fibres(ted: &Ted, edge: &Edge) -> u64 {
    let link = ted.link(edge.link);
    if link.band.as_ref().is_none_or(|band| band.grid == Grid::Cwdm) {
        return 0;
    }
    let spectra = link.fibres.iter().map(|fibre| fibre.spectrum(edge.direction)).filter(|spectrum| spectrum.up);
    spectra.map(|spectrum| u64::from(fibres_in(spectrum).max(1))).sum()
}

/// The slices of one channel, if every link with a grid has the same fixed DWDM grid.
fn uniform_channel(ted: &Ted) -> Option<u64> {
    let mut grids = ted.links().filter_map(|(_, link)| Some(link.band.as_ref()?.grid));
    let first = grids.next()?;
    let Grid::Dwdm(spacing) = first else { return None };
    grids.all(|grid| grid == first).then(|| 2 * u64::from(spacing.width().m()))
}

/// The fewest slices that any path of the request takes on a link.
fn least_slices(ted: &Ted, graph: &Graph, channel: Option<u64>, request: &Request, route: &Route) -> u64 {
    let mut labels = route.hops.iter().filter_map(|hop| hop.label).peekable();
    if labels.peek().is_none() {
        return 0;
    }
    if let Some(slices) = channel {
        return slices;
    }
    let width = match request.rate.filter(|_| route.mode.is_some() && request.width.is_none()) {
        Some(rate) => {
            let shortest = shortest_transparent_length(ted, graph, request);
            let reaching = ted.modes().iter().filter(|mode| mode.reach.is_none_or(|reach| shortest <= reach));
            reaching.filter(|mode| mode.carries(rate)).map(|mode| mode.width).min()
        }
        // The width is the same on every route, and a flexi-grid label states it.
        None => request.width.or_else(|| labels.find(|label| label.grid() == Grid::Flexi).and_then(Label::width)),
    };
    2 * width.map_or(1, |width| u64::from(width.m()))
}

/// No mode of shorter reach can serve the request. It is a metre short, as the engine rounds reaches to metres.
fn shortest_transparent_length(ted: &Ted, graph: &Graph, request: &Request) -> Kilometres {
    if ted.nodes().flat_map(|(_, node)| &node.pools).any(|pool| pool.regenerator) {
        return Kilometres(0.0);
    }
    let destination = request.destination.node;
    let tree = graph.tree(request.source.node, Some(destination), |edge| graph.edges[edge].metres(ted).or(Some(0)));
    Kilometres(tree.distance(destination).unwrap_or(0).saturating_sub(1) as f64 / 1000.0)
}
