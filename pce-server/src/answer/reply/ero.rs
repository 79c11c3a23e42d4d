//! The forms of an ERO: whole, stitched, hidden behind a key, or as segments.

use std::time::Instant;

use gmpls::{Grid, Label};
use pcep::subobject::{Element, Hop, Segment, Sid};
use rwa_core::{Request, Scope};

use crate::answer::Context;
use crate::answer::Found;
use crate::answer::leg::{Arrival, Itinerary, Leg, Shape};
use crate::answer::read::Demand;

/// The subobjects of a path, or `None` if it needs a path key and none is free.
pub(super) fn explicit_route(context: Context, demand: &Demand, found: &Found, may_stitch: bool) -> Option<Vec<Hop>> {
    if demand.segments.is_some() {
        return Some(found.segments.iter().map(|sid| Hop::strict(Segment::from(Sid::Label(sid.0)))).collect());
    }
    let Context { ted, peer, .. } = context;
    let (hops, shape, bidirectional) = (&found.route.hops, demand.shape, demand.request.bidirectional);
    let leg = |index: usize| Leg::new(ted, &hops[index], found.usable_labels.get(index), demand.ipv6);
    let write = |index, ero: &mut Vec<Hop>| leg(index).write(shape, peer.policy.components, bidirectional, ero);
    let arrival = Arrival::new(ted, &demand.request.destination, demand.ipv6);
    let mut ero = Vec::with_capacity(hops.len() * (2 + usize::from(bidirectional)) + 1);

    if peer.policy.path_keys && hops.len() > 1 {
        // RFC 5520, 2.1: the key follows the router id of the node that is to expand it.
        write(0, &mut ero);
        ero.push(Hop::strict(leg(1).node));
        let segment = Itinerary { legs: (1..hops.len()).map(leg).collect(), arrival, shape, bidirectional };
        let key = peer.service.keys.hide(segment, Instant::now(), peer.policy.path_key_lifetime)?;
        ero.push(Hop::strict(Element::PathKey { key, pce: peer.pce_id }));
        ero.push(arrival.hop(shape));
        return Some(ero);
    }

    let stitches = may_stitch && peer.policy.stitch && survives_expansion(&demand.request);
    let mut index = 0;
    while index < hops.len() {
        let length = if stitches { flexi_segment(hops, index) } else { 0 };
        if length == 0 {
            write(index, &mut ero);
            index += 1;
            continue;
        }
        // The SSON draft, 5.2: the border node sets up the segment itself, and asks for its route then.
        ero.push(Hop::strict(leg(index).node));
        index += length;
        if index == hops.len() {
            ero.push(Hop::loose(arrival.node));
            ero.extend(arrival.drop_port.filter(|_| shape != Shape::Nodes).map(Hop::strict));
            return Some(ero);
        }
        ero.push(Hop::loose(leg(index).node));
        index += usize::from(shape == Shape::Nodes);
    }
    ero.push(arrival.hop(shape));
    Some(ero)
}

/// Whether a request has only constraints that signalling carries to the border node. A loose hop would lose others.
fn survives_expansion(request: &Request) -> bool {
    let is_by_link = |scope| matches!(scope, Scope::Link(_) | Scope::Fibre(..));
    request.waypoints.is_empty()
        && request.bounds.is_empty()
        && request.exclude.is_empty()
        && request.avoid.is_empty()
        && !request.label_limits.iter().any(|limit| is_by_link(limit.scope))
}

/// How many flexi-grid hops start at `start`, if they carry a fixed-grid signal on unconverted.
fn flexi_segment(hops: &[rwa_core::Hop], start: usize) -> usize {
    let is_on = |hop: &rwa_core::Hop, grid: fn(Grid) -> bool| hop.label.map(Label::grid).is_some_and(grid);
    if start == 0 || !is_on(&hops[start - 1], |grid| matches!(grid, Grid::Dwdm(_))) {
        return 0;
    }
    let length = hops[start..].iter().take_while(|hop| is_on(hop, |grid| grid == Grid::Flexi)).count();
    let is_converted = |hop: &rwa_core::Hop| hop.converter.or(hop.upstream_converter).is_some();
    if hops[start..].iter().take(length + 1).any(is_converted) { 0 } else { length }
}
