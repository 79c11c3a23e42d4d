//! How a route crosses its nodes: by a matrix, or through a converter.

use super::ports::Gate;
use super::spectrum::{Centre, is_inside};
use super::{Case, Lane, Verdict, Violation, require};
use crate::{Endpoint, Gbps, Matrix, NodeId, Pool, PoolId, Side, Stream};

/// One direction of the signal in one node. At an endpoint without an add/drop port, one gate is missing.
struct Crossing<'a> {
    entry: Option<Gate<'a>>,
    exit: Option<Gate<'a>>,
}

pub(super) fn check(case: &Case) -> Verdict {
    for end in [&case.request.source, &case.request.destination] {
        require(case.ted.node(end.node).signals.is_compatible(&end.signals), Violation::Signals(end.node))?;
    }
    case.nodes.iter().enumerate().try_for_each(|(position, &node)| check_node(case, position, node))
}

fn check_node(case: &Case, position: usize, node: NodeId) -> Verdict {
    let [down_pool, up_pool] =
        case.route.hops.get(position).map_or([None; 2], |hop| [hop.converter, hop.upstream_converter]);
    let (down, up) = (crossing(case, position, Stream::Down), crossing(case, position, Stream::Up));
    for (own, other, pool) in [(&down, &up, down_pool), (&up, &down, up_pool)] {
        let sides = [(&own.entry, &other.entry), (&own.exit, &other.exit)];
        let refusing_gate = |matrix| {
            sides.iter().find_map(|(gate, returning)| {
                gate.as_ref().filter(|gate| !gate.allows_label(matrix, returning.as_ref()))
            })
        };
        if let Some(gate) = refusing_gate(None) {
            return Err(Violation::Restriction(node, gate.port));
        }
        match (&own.entry, &own.exit, pool) {
            (Some(entry), Some(exit), Some(pool)) if position > 0 => {
                let taken = if down_pool == up_pool { 2 } else { 1 };
                check_converter(case, node, pool, taken, entry, exit)?;
            }
            (_, _, Some(_)) => return Err(Violation::Converter(node)),
            (Some(entry), Some(exit), None) => {
                let continuous = entry.label.zip(exit.label).is_none_or(|(a, b)| Centre::of(a) == Centre::of(b));
                require(continuous, Violation::Continuity(node))?;
                let matrices = &case.ted.node(node).matrices;
                let passes = |matrix| connects(matrix, entry, exit) && refusing_gate(Some(matrix.id)).is_none();
                require(matrices.is_empty() || matrices.iter().any(passes), Violation::Matrix(node))?;
            }
            (_, _, None) => {}
        }
    }
    Ok(())
}

/// The upstream crossing of a one-way route has no gates.
fn crossing<'a>(case: &Case<'a>, position: usize, stream: Stream) -> Crossing<'a> {
    let lane = |hop: Option<usize>| case.lanes.get(hop?)?.iter().find(|lane| lane.stream == stream);
    let (before, after) = (lane(position.checked_sub(1)), lane(Some(position)));
    let (arriving, leaving) = if stream == Stream::Down { (before, after) } else { (after, before) };
    let gate = |lane: Option<&Lane<'a>>, side| lane.map(|lane| Gate::of_lane(case.ted, lane, side));

    let end: &Endpoint = if position == 0 { &case.request.source } else { &case.request.destination };
    let add_drop = end.port.filter(|&port| case.ted.attachment(end.node, port).is_none());
    let add_drop = add_drop.or(case.route.bank_ports[usize::from(position > 0)]);
    match (gate(arriving, Side::In), gate(leaving, Side::Out)) {
        (None, Some(line)) => Crossing { entry: add_drop.map(|port| line.client(port)), exit: Some(line) },
        (Some(line), None) => Crossing { exit: add_drop.map(|port| line.client(port)), entry: Some(line) },
        (entry, exit) => Crossing { entry, exit },
    }
}

fn connects(matrix: &Matrix, entry: &Gate, exit: &Gate) -> bool {
    matrix.pairs.iter().any(|pair| {
        (entry.is_in(&pair.inputs) && exit.is_in(&pair.outputs))
            || (pair.both_ways && entry.is_in(&pair.outputs) && exit.is_in(&pair.inputs))
    })
}

/// `taken` is how many converters the two directions take from this pool.
fn check_converter(case: &Case, node: NodeId, pool: PoolId, taken: u32, entry: &Gate, exit: &Gate) -> Verdict {
    let pool: &Pool = case.ted.node(node).pools.get(pool.index()).ok_or(Violation::Converter(node))?;
    let reachable = [(entry, &pool.in_ports, &pool.in_labels), (exit, &pool.out_ports, &pool.out_labels)].iter().all(
        |(gate, ports, labels)| {
            ports.as_ref().is_none_or(|ports| gate.is_in(ports))
                && gate.label.is_some_and(|label| labels.as_ref().is_none_or(|labels| is_inside(label, labels)))
        },
    );
    require(reachable && taken <= pool.free() && case.request.width.is_none(), Violation::Converter(node))?;
    let max = pool.max_mbps.map_or(f64::MAX, |mbps| f64::from(mbps) / 1e3);
    let fits = |rate: Gbps| [rate, rate.without_overhead()].iter().any(|rate| rate.fits(Gbps(max)));
    require(case.request.rates().into_iter().flatten().all(fits), Violation::Converter(node))?;
    let ends = [&case.request.source, &case.request.destination];
    require(ends.iter().all(|end| pool.signals.is_compatible(&end.signals)), Violation::Signals(node))
}
