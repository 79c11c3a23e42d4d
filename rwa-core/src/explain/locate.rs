//! Finds where a route that was found without some rule breaks it.

use super::{Cause, modes};
use crate::channels::{Channels, bits};
use crate::problem::{Bans, Problem, Variant};
use crate::solver::Solver;
use crate::topology::EdgeId;
use crate::{Endpoint, NodeId, Request, Route};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Failure {
    /// The hop with this index cannot be taken at all.
    Hop(usize),
    /// The hop has channels, but none that got this far.
    Continuity(usize),
    /// The node at which the hop with this index starts, or the destination for one past the last.
    Node(usize),
    /// The end of the hop that is at this node.
    End(usize, NodeId),
}

/// The LSP that would have to take the route. A route that was found without labels has no mode yet.
pub(super) fn variant(solver: &Solver, request: &Request, route: &Route) -> Variant {
    let has_mode = solver.takes_a_mode(request, route.layer) && !solver.relaxation.labels;
    let mode = has_mode.then(|| route.mode.or_else(|| modes::needed(solver.ted, request, route))).flatten();
    solver.variant_of(request, &Route { mode, ..route.clone() })
}

/// `None` if the rule is one on the whole path.
pub(super) fn first_failure(solver: &Solver, request: &Request, route: &Route, cause: Cause) -> Option<Failure> {
    if matches!(cause, Cause::Reach | Cause::Noise) {
        return None;
    }
    let (ted, variant) = (solver.ted, variant(solver, request, route));
    let edges: Vec<_> = route.edges(ted).collect();
    let view = ted.view(variant.signal);
    // A route that was found without labels has no reason to be on one fibre rather than another.
    let bans = if solver.relaxation.labels || cause == Cause::Spectrum {
        Bans::default()
    } else {
        Bans { bank_ports: [None; 2], ..Bans::on_fibres_of(ted, route) }
    };
    let problem = Problem::new(ted, request, variant, &view, &bans);
    if cause == Cause::Layer {
        return unfit_end(&problem, &edges);
    }
    let without_ports = Request {
        source: Endpoint { port: None, ..request.source.clone() },
        destination: Endpoint { port: None, ..request.destination.clone() },
        ..request.clone()
    };
    let line = Problem::new(ted, &without_ports, Variant { banks: [false; 2], ..variant }, &view, &bans);

    let mut carried = Channels::any(view.words());
    for (index, &edge) in edges.iter().enumerate() {
        if bits::is_empty(&line.open(edge)) {
            return Some(Failure::Hop(index));
        }
        if let Some(before) = index.checked_sub(1) {
            carried = problem.carry_forward(edges[before], &carried, edge);
            if bits::is_empty(&carried) && cause != Cause::Spectrum {
                return Some(Failure::Node(index));
            }
        }
        if !line.narrow(edge, &mut carried) {
            return Some(Failure::Continuity(index));
        }
        if !problem.narrow(edge, &mut carried) {
            let at_source = index == 0 && !leaves_source(&problem, &without_ports, edge);
            return Some(Failure::Node(if at_source { 0 } else { edges.len() }));
        }
    }
    None
}

/// Whether the source's own port reaches an edge.
fn leaves_source(problem: &Problem, without_ports: &Request, edge: EdgeId) -> bool {
    let request = Request { source: problem.request.source.clone(), ..without_ports.clone() };
    let variant = Variant { banks: [problem.variant.banks[0], false], ..problem.variant };
    !bits::is_empty(&Problem::new(problem.ted, &request, variant, problem.view, Bans::NONE).open(edge))
}

/// The first link end that cannot carry the LSP, or the egress if it only disagrees with the ingress.
fn unfit_end(problem: &Problem, edges: &[EdgeId]) -> Option<Failure> {
    let ends = edges.iter().enumerate().flat_map(|(index, &id)| {
        let edge = problem.topology.edge(id);
        let link = problem.ted.link(edge.link);
        [link.tail(edge.direction), link.head(edge.direction)].map(|end| (index, link, end))
    });
    let unfit = ends.clone().find(|(_, link, end)| !problem.end_fits(link, end, None));
    unfit.or(ends.last()).map(|(index, _, end)| Failure::End(index, end.node))
}
