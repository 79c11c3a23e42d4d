//! Lower bounds on the spectrum of any plan, from relaxations that ignore continuity and every rule of the nodes.
//!
//! Give each link direction a toll. Any plan pays at least each path's width times the toll of its cheapest route, and
//! at most the span times the tolls of all fibres. So the ratio of the two bounds the span, whatever the tolls: this is
//! the dual of fractional routing. Raising the tolls of crowded links, round after round, finds the tightest cuts.

use std::collections::BTreeMap;

use gmpls::{Grid, Label};
use rwa_core::{Kilometres, NodeId, Occupancy, Request, Ted};

use super::{Demand, Gigahertz, Placement, SpectrumUse};
use crate::graph::{Edge, Graph};

/// Limits the rounds on large networks, counted in edges times sources.
const MAX_WORK: usize = 20_000_000;
const MAX_ROUNDS: usize = 400;
/// The highest toll. Tolls are whole numbers, so the bound has no rounding error.
const TOP_TOLL: f64 = 1e6;

/// For each source and destination, the least slices that the paths between them take on each link.
type Flows = BTreeMap<NodeId, BTreeMap<NodeId, u64>>;

pub(super) fn lower_bound<'a>(ted: &Ted, placed: impl Iterator<Item = (&'a Demand, &'a Placement)>) -> SpectrumUse {
    let graph = Graph::new(ted, |_| true);
    let mut flows = Flows::new();
    for (demand, placement) in placed {
        let (source, destination) = (demand.request.source.node, demand.request.destination.node);
        let slices = least_slices(ted, &graph, &demand.request, placement) * demand.paths() as u64;
        let ways = [(source, destination), (destination, source)];
        for (from, to) in ways.into_iter().take(1 + usize::from(demand.request.bidirectional)) {
            *flows.entry(from).or_default().entry(to).or_default() += slices;
        }
    }
    let fibres: Vec<_> = graph.edges.iter().map(|edge| counted_fibres(ted, edge)).collect();
    let one_each: Vec<_> = fibres.iter().map(|&fibres| u64::from(fibres > 0)).collect();
    let total = route_all(&graph, &flows, &one_each).0 as u64;
    // A span is a whole number of slices, and of channels if all links have the same fixed grid.
    let span = span_bound(&graph, &flows, &fibres).next_multiple_of(uniform_channel(ted).unwrap_or(1));
    SpectrumUse { span: Gigahertz::of_slices(span), total: Gigahertz::of_slices(total) }
}

fn span_bound(graph: &Graph, flows: &Flows, fibres: &[u64]) -> u64 {
    let rounds = (MAX_WORK / (graph.edges.len() * flows.len()).max(1)).clamp(1, MAX_ROUNDS);
    let mut crowding = vec![0.0; fibres.len()];
    let mut bound = 0;
    for _ in 0..rounds {
        let worst = crowding.iter().copied().fold(0.0, f64::max);
        let toll = |(&crowding, &fibres): (&f64, &u64)| (TOP_TOLL * f64::exp(crowding - worst)) as u64 * fibres.min(1);
        let tolls: Vec<_> = crowding.iter().zip(fibres).map(toll).collect();
        let (paid, loads) = route_all(graph, flows, &tolls);
        let on_offer: u128 = tolls.iter().zip(fibres).map(|(&toll, &fibres)| u128::from(toll * fibres)).sum();
        bound = bound.max(paid.div_ceil(on_offer.max(1)) as u64);
        let per_fibre = || loads.iter().zip(fibres).map(|(load, &fibres)| load.checked_div(fibres).unwrap_or(0) as f64);
        let busiest = per_fibre().fold(1.0, f64::max);
        crowding.iter_mut().zip(per_fibre()).for_each(|(crowding, load)| *crowding += 0.2 * load / busiest);
    }
    bound
}

/// What all flows pay on their cheapest routes, and the load that this puts on each edge.
fn route_all(graph: &Graph, flows: &Flows, tolls: &[u64]) -> (u128, Vec<u64>) {
    let (mut paid, mut loads) = (0, vec![0; tolls.len()]);
    for (&source, destinations) in flows {
        let tree = graph.tree(source, None, |edge| Some(tolls[edge]));
        for (&destination, &slices) in destinations {
            paid += u128::from(slices) * u128::from(tree.distance(destination).unwrap_or(0));
            tree.edges_back(graph, destination).for_each(|edge| loads[edge] += slices);
        }
    }
    (paid, loads)
}

/// How many signals may have the same frequency on an edge; zero if its spectrum does not count.
fn counted_fibres(ted: &Ted, edge: &Edge) -> u64 {
    let link = ted.link(edge.link);
    if link.band.as_ref().is_none_or(|band| band.grid == Grid::Cwdm) {
        return 0;
    }
    let spectra = link.fibres.iter().map(|fibre| fibre.spectrum(edge.direction)).filter(|spectrum| spectrum.up);
    let fibres = spectra.map(|spectrum| match &spectrum.occupancy {
        Occupancy::Counts(counts) => counts.values().max().map_or(1, |&count| count.max(1).into()),
        _ => 1,
    });
    fibres.sum()
}

/// The slices of one channel, if every link with a grid has the same fixed DWDM grid.
fn uniform_channel(ted: &Ted) -> Option<u64> {
    let mut grids = ted.links().filter_map(|(_, link)| Some(link.band.as_ref()?.grid));
    let first = grids.next()?;
    let Grid::Dwdm(spacing) = first else { return None };
    grids.all(|grid| grid == first).then(|| 2 * u64::from(spacing.width().m()))
}

/// The fewest slices that any path of the request takes on a link.
fn least_slices(ted: &Ted, graph: &Graph, request: &Request, placement: &Placement) -> u64 {
    let mut labels = placement.working.hops.iter().filter_map(|hop| hop.label).peekable();
    if labels.peek().is_none() {
        return 0;
    }
    if let Some(slices) = uniform_channel(ted) {
        return slices;
    }
    let width = match request.rate.filter(|_| placement.working.mode.is_some() && request.width.is_none()) {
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
