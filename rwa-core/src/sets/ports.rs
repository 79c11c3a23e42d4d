//! Shares out the add/drop ports of a node among the members that end there.

use super::conflict::{Concession, Conflict};
use super::joint::Joint;
use crate::channels::{Channels, bits};
use crate::inventory::DirectedFibre;
use crate::rules::{Rules, Signal, Streams};
use crate::solver::Solver;
use crate::topology::EdgeId;
use crate::{Claim, Hop, NodeId, Port, PortSet, Route, Side, Stream, Ted};

/// For a copy of the TED with one port taken.
const STEPS_PER_TRY: usize = 100;

/// A member's lightpath at an add/drop port.
struct Termination<'a> {
    node: NodeId,
    member: usize,
    route: &'a Route,
    /// 0 at the source, and 1 at the destination.
    end: usize,
    hop: &'a Hop,
    edge: EdgeId,
}

/// The routes with ports that fit together; `None` if no two of them end at the ports of one node.
pub(super) fn share_out(solver: &mut Solver, joint: &Joint, routes: &[Route]) -> Result<Option<Vec<Route>>, Conflict> {
    let mut all: Vec<_> = routes.iter().enumerate().flat_map(|(member, it)| terminations(joint, member, it)).collect();
    all.sort_by_key(|termination| termination.node);
    let mut shared_out = None;
    for rivals in all.chunk_by(|one, other| one.node == other.node).filter(|rivals| rivals.len() > 1) {
        if are_too_many(joint.ted, rivals) {
            return Err(Conflict::new());
        }
        let ted = joint.ted.without_tables();
        let Some(ports) = choose(solver, joint, &ted, rivals, true) else {
            let has_ports = choose(solver, joint, &ted, rivals, false).is_some();
            return Err(rivals.iter().flat_map(|rival| concessions(rival, has_ports)).collect());
        };
        let routes = shared_out.get_or_insert_with(|| routes.to_vec());
        for (rival, port) in rivals.iter().zip(ports.into_iter().rev()) {
            routes[rival.member].bank_ports[rival.end].iter_mut().for_each(|taken| *taken = port);
        }
    }
    Ok(shared_out)
}

fn terminations<'a>(joint: &Joint, member: usize, route: &'a Route) -> impl Iterator<Item = Termination<'a>> {
    let (request, ports) = (&joint.requests[member], route.add_drop_ports(joint.ted, &joint.requests[member]));
    let ends = [(0, &request.source, route.hops.first()), (1, &request.destination, route.hops.last())];
    let found = ends.map(|(end, endpoint, hop)| {
        let hop = hop.filter(|hop| hop.label.is_some() && ports[end].is_some())?;
        let edge = joint.ted.topology().find_edge(hop.link, hop.fibre, hop.direction)?;
        Some(Termination { node: endpoint.node, member, route, end, hop, edge })
    });
    found.into_iter().flatten()
}

/// Whether the banks have too few ports left, however the rivals go. Only a grey link or a slot channel spares a port.
fn are_too_many(ted: &Ted, rivals: &[Termination]) -> bool {
    let (node, size) = (rivals[0].node, |ports: &PortSet| ports.ranges().map(|run| run.count()).sum::<usize>());
    let free: usize = ted.node(node).banks.iter().map(|bank| size(&bank.ports) - size(&bank.busy)).sum();
    rivals.iter().filter(|rival| rival.route.bank_ports[rival.end].is_some()).count() > free
        && !ted.topology().features.borders[node.index()]
        && ted.attachments(node).iter().all(|at| ted.link(at.link).carrier.is_none())
}

/// A port for each rival, the last one's first: for its own labels, or else for whichever would pass.
fn choose(solver: &mut Solver, joint: &Joint, ted: &Ted, rivals: &[Termination], labelled: bool) -> Option<Vec<Port>> {
    let Some((rival, others)) = rivals.split_first() else { return Some(Vec::new()) };
    let (request, hop) = (&joint.requests[rival.member], rival.hop);
    let variant = solver.variant_of(request, rival.route);
    let rules = |streams| Rules::new(ted.inventory(), Signal { streams, ..variant.signal });
    let streams: &[_] = if variant.splits_labels(request) {
        &[(Streams::Only(Stream::Down), hop.label), (Streams::Only(Stream::Up), hop.upstream_label)]
    } else {
        &[(variant.signal.streams, hop.label)]
    };
    let passes = |port| {
        streams.iter().all(|&(streams, label)| {
            let rules = rules(streams);
            let line = rules.edge_port(rival.edge, [Side::Out, Side::In][rival.end]);
            let own = label.and_then(|label| rules.space.channel(label)).filter(|_| labelled);
            let mut channels = match (own, line.labelling) {
                (Some(own), _) => Channels::only(rules.space.words(), own),
                (None, Some((grid, _))) => rules.space.of_grid(grid),
                (None, None) => Channels::any(rules.space.words()),
            };
            rules.terminate(&line, port, &mut channels);
            // Another mode may pass where this one does not.
            !bits::is_empty(&channels) || !labelled && rival.route.mode.is_some() && is_free(ted, rival.node, port)
        })
    };
    let candidates = match rival.route.bank_ports[rival.end] {
        Some(_) => rules(variant.signal.streams).free_bank_ports(rival.node),
        None => rival.route.add_drop_ports(ted, request)[rival.end].into_iter().collect(),
    };
    candidates.into_iter().filter(|&port| passes(port)).find_map(|port| {
        solver.work.spend(STEPS_PER_TRY).then_some(())?;
        let labels = if labelled { hop.labels_at_port(rival.end) } else { [None; 2] };
        let mut rest = ted.clone();
        rest.take([&Claim::Port { node: rival.node, port, labels }]);
        choose(solver, joint, &rest, others, labelled).map(|ports| [ports, vec![port]].concat())
    })
}

fn is_free(ted: &Ted, node: NodeId, port: Port) -> bool {
    ted.node(node).bank_of(port).is_none_or(|bank| !bank.busy.contains(port))
}

/// If there are ports for all, a rival may do with another label. If not, it must leave by another way.
fn concessions(rival: &Termination, has_ports: bool) -> Vec<(usize, Concession)> {
    if !has_ports {
        return vec![(rival.member, Concession::Edge(rival.edge))];
    }
    let Hop { link, fibre, direction, label, upstream_label, .. } = *rival.hop;
    let along = DirectedFibre { link, fibre, direction };
    let streams = [(along, label), (along.reversed(), upstream_label.filter(|_| upstream_label != label))];
    let moved = streams.into_iter().filter_map(|(lit, label)| Some(Concession::Labels(lit, [label?.n(); 2])));
    moved.map(|concession| (rival.member, concession)).collect()
}
