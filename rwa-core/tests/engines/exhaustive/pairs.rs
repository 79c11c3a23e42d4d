//! The cheapest SRLG-diverse pair: tries each two sequences of links, with each way to share out their converters.
//!
//! Paths on different links compete for nothing else, unless a restriction is exclusive.

use rwa_core::{Direction, LinkId, Network, NodeId, Request, Srlg};

use super::best;

struct Path {
    links: Vec<(LinkId, Direction)>,
    cost: u64,
}

/// The least total cost of two diverse paths for `request`.
pub fn least_cost_of_pair(network: &Network, request: &Request) -> Option<u64> {
    assert!(network.nodes.iter().flat_map(|node| &node.restrictions).all(|rule| !rule.exclusive));
    let mut sequences = Vec::new();
    extend(network, request, &mut Vec::new(), &mut sequences);
    let costed = |links: Vec<_>| Some(Path { cost: cost_over(network, request, &links)?, links });
    let mut paths: Vec<_> = sequences.into_iter().filter_map(costed).collect();
    paths.sort_by_key(|path| path.cost);
    let mut best = None::<u64>;
    for (index, one) in paths.iter().enumerate() {
        for other in &paths[..index] {
            let risks = risks(network, request, one);
            if best.is_none_or(|best| one.cost + other.cost < best)
                && one.links.iter().all(|mine| other.links.iter().all(|theirs| mine.0 != theirs.0))
                && self::risks(network, request, other).iter().all(|risk| !risks.contains(risk))
            {
                best = best.into_iter().chain(sharing_pools(network, request, one, other)).min();
            }
        }
    }
    best
}

fn head(network: &Network, (link, direction): (LinkId, Direction)) -> NodeId {
    network.links[link.index()].head(direction).node
}

/// Finds each loop-free sequence of links to the destination that starts with `path`.
fn extend(
    network: &Network,
    request: &Request,
    path: &mut Vec<(LinkId, Direction)>,
    found: &mut Vec<Vec<(LinkId, Direction)>>,
) {
    let passed: Vec<_> = [request.source.node].into_iter().chain(path.iter().map(|&way| head(network, way))).collect();
    let here = passed[path.len()];
    if here == request.destination.node {
        return found.push(path.clone());
    }
    for (link, id) in network.links.iter().zip((0..).map(LinkId)) {
        for direction in Direction::BOTH {
            if link.tail(direction).node == here && !passed.contains(&link.head(direction).node) {
                path.push((id, direction));
                extend(network, request, path, found);
                path.pop();
            }
        }
    }
}

fn cost_over(network: &Network, request: &Request, links: &[(LinkId, Direction)]) -> Option<u64> {
    let mut network = network.clone();
    for (link, id) in network.links.iter_mut().zip((0..).map(LinkId)) {
        if links.iter().all(|way| way.0 != id) {
            (link.forward.up, link.reverse) = (false, None);
        }
    }
    best(&network, request).map(|route| route.cost.0)
}

fn risks(network: &Network, request: &Request, path: &Path) -> Vec<Srlg> {
    let back = path.links.iter().filter(|_| request.bidirectional).map(|&(link, way)| (link, way.opposite()));
    let ways = path.links.iter().copied().chain(back);
    ways.filter_map(|(link, way)| network.links[link.index()].attributes(way)).flat_map(|it| it.srlgs.clone()).collect()
}

/// Each path gets a network of its own, in which the other's share of each pool is taken.
fn sharing_pools(network: &Network, request: &Request, one: &Path, other: &Path) -> Option<u64> {
    let wanted = 1 + u32::from(request.bidirectional);
    let mut shares = vec![[network.clone(), network.clone()]];
    let transit = one.links[..one.links.len() - 1].iter().map(|&way| head(network, way));
    for node in transit.filter(|&node| other.links.iter().any(|&way| head(network, way) == node)) {
        let pools = network.nodes[node.index()].pools.iter().enumerate();
        for (index, pool) in pools.filter(|(_, pool)| pool.free() < 2 * wanted) {
            let split = |pair: [Network; 2]| {
                (0..=pool.free()).map(move |taken| {
                    let mut pair = pair.clone();
                    pair[0].nodes[node.index()].pools[index].used += taken;
                    pair[1].nodes[node.index()].pools[index].used += pool.free() - taken;
                    pair
                })
            };
            shares = shares.into_iter().flat_map(split).collect();
        }
    }
    let total = |[mine, theirs]: &[Network; 2]| {
        Some(cost_over(mine, request, &one.links)? + cost_over(theirs, request, &other.links)?)
    };
    shares.iter().filter_map(total).min()
}
