//! Segment routing: the SIDs that steer packets along a route, and the best route that few enough of them can.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashMap, HashSet};

use gmpls::Switching;
use rwa_core::{Bound, Cost, Engine, Hop, Link, LinkEnd, LinkId, Metric, NodeId, Request, Resource, Route, Sid, Ted};

use super::read::Depth;

/// The most routes that are tried for one request.
const MAX_ROUTES: usize = 512;

/// The fewest SIDs that send packets over exactly the links of a route, if the TED has the ones needed.
pub(super) fn encode(ted: &Ted, request: &Request, route: &Route) -> Option<Vec<Sid>> {
    let hops = &route.hops;
    if hops.iter().any(|hop| limits_components(request, hop.link)) {
        return None;
    }
    // The shortest list that reaches the start of each hop, and the destination.
    let mut lists: Vec<Option<Vec<Sid>>> = vec![None; hops.len() + 1];
    lists[0] = Some(Vec::new());
    for start in 0..hops.len() {
        let Some(list) = lists[start].clone() else { continue };
        let followed = &hops[start..start + followed_by_igp(ted, &hops[start..])];
        let nodes = followed.iter().map(|hop| ted.node(ted.link(hop.link).head(hop.direction).node).sid);
        let adjacency =
            ted.link(hops[start].link).attributes(hops[start].direction).and_then(|attributes| attributes.sid);
        for (end, sid) in (start + 1..).zip(nodes).chain([(start + 1, adjacency)]) {
            if let Some(sid) = sid.filter(|_| lists[end].as_ref().is_none_or(|best| best.len() > list.len() + 1)) {
                lists[end] = Some([&list[..], &[sid]].concat());
            }
        }
    }
    lists.pop().flatten()
}

/// No SID picks one component of a bundle.
fn limits_components(request: &Request, link: LinkId) -> bool {
    let mut excluded = request.waypoints.iter().flat_map(|waypoint| &waypoint.exclude_before).chain(&request.exclude);
    excluded.any(|resource| matches!(resource, Resource::Fibre(bundle, _) if *bundle == link))
        || request.waypoints.iter().any(|waypoint| waypoint.link == Some(link) && waypoint.fibre.is_some())
}

/// How many of the first hops are the one and only shortest IGP path, so that a node SID follows them.
fn followed_by_igp(ted: &Ted, hops: &[Hop]) -> usize {
    let igp = |link: &Link, direction| link.attributes(direction).map_or(0, |way| u64::from(way.metric(Metric::Igp)));
    let horizon: u64 = hops.iter().map(|hop| igp(ted.link(hop.link), hop.direction)).sum();
    let start = ted.link(hops[0].link).tail(hops[0].direction).node;

    // Each node's distance, and the link by which it is reached, unless several tie.
    let mut reached = HashMap::<NodeId, (u64, Option<LinkId>)>::from([(start, (0, None))]);
    let mut queue = BinaryHeap::from([Reverse((0, start))]);
    while let Some(Reverse((distance, node))) = queue.pop() {
        if reached[&node].0 < distance {
            continue;
        }
        for end in ted.attachments(node).iter().filter(|end| end.fibre.is_none()) {
            let link = ted.link(end.link);
            let further = distance + igp(link, end.outgoing);
            if further > horizon || !link.is_up(end.outgoing) || !forwards_packets(link) {
                continue;
            }
            let next = link.head(end.outgoing).node;
            let best = reached.entry(next).or_insert((u64::MAX, None));
            if further < best.0 {
                *best = (further, Some(end.link));
                queue.push(Reverse((further, next)));
            } else if further == best.0 {
                best.1 = None;
            }
        }
    }
    let is_only_way = |hop: &&Hop| {
        reached.get(&ted.link(hop.link).head(hop.direction).node).is_some_and(|&(_, link)| link == Some(hop.link))
    };
    hops.iter().take_while(is_only_way).count()
}

fn forwards_packets(link: &Link) -> bool {
    let is_packet = |end: &LinkEnd| match &end.descriptors[..] {
        [] => link.band.is_none(),
        descriptors => descriptors.iter().any(|descriptor| descriptor.layer.switching == Switching::Psc),
    };
    is_packet(&link.from) && is_packet(&link.to)
}

/// The same request, for a route so short that one SID for each hop is within the depth.
pub(super) fn within_hops(request: &Request, depth: Depth) -> Request {
    let mut short = request.clone();
    short.bounds.push(Bound { metric: Metric::Hops, max: Cost(depth.max as u64) });
    short
}

/// What the search for a route within a depth found.
pub(super) enum Steering {
    Found(Route, Vec<Sid>),
    Impossible,
    OutOfBudget,
}

/// The cheapest route within the depth, given `best`, the cheapest of all.
///
/// Every other route lacks one of a route's links, so excluding each in turn lists the routes by rising cost.
pub(super) fn steer(engine: &Engine, ted: &Ted, request: &Request, best: Route, mut depth: Depth) -> Steering {
    let mut found: Option<(Route, Vec<Sid>)> = None;
    let mut open = vec![(best, BTreeSet::new())];
    let mut tried = HashSet::new();
    let mut is_exact = true;
    while let Some(cheapest) = (0..open.len()).min_by_key(|&index| open[index].0.cost) {
        let (route, excluded) = open.swap_remove(cheapest);
        is_exact &= !route.budget_exhausted;
        if let Some(sids) = encode(ted, request, &route).filter(|sids| sids.len() <= depth.max) {
            depth.max = sids.len() - 1;
            found = Some((route.clone(), sids));
            if !depth.minimise || depth.max == 0 {
                break;
            }
        }
        for hop in &route.hops {
            let mut more: BTreeSet<LinkId> = excluded.clone();
            more.insert(hop.link);
            if tried.len() == MAX_ROUTES {
                is_exact = false;
            } else if tried.insert(more.clone()) {
                let mut narrower = request.clone();
                narrower.exclude.extend(more.iter().copied().map(Resource::Link));
                match engine.compute(ted, &narrower) {
                    Ok(route) => open.push((route, more)),
                    Err(failure) => is_exact &= failure != rwa_core::NoPath::BudgetExhausted,
                }
            }
        }
    }
    if found.is_none() && !is_exact {
        let short = engine.compute(ted, &within_hops(request, depth)).ok();
        found = short.and_then(|route| encode(ted, request, &route).map(|sids| (route, sids)));
    }
    match found {
        Some((mut route, sids)) => {
            route.budget_exhausted = !is_exact;
            Steering::Found(route, sids)
        }
        None if is_exact => Steering::Impossible,
        None => Steering::OutOfBudget,
    }
}
