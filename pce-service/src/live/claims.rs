//! How the claims of a path fare on another state of the TED. Labels and converters are held; bandwidth is not.

use gmpls::Switching;
use rwa_core::{Claim, Engine, FibreId, NodeId, Occupancy, Route, Ted, check};

use crate::path::Path;

pub(super) fn takes_spectrum(route: &Route) -> bool {
    route.layer.switching == Switching::Fsc || route.hops.iter().any(|hop| hop.label.is_some())
}

/// `now` with the paths lit that were computed on `seen`, and what they took; `None` if others have taken it since.
///
/// With an engine, a path that has lost its labels gets others on the same links.
pub(super) fn take(
    seen: &Ted,
    now: &Ted,
    paths: &mut [&mut Path],
    engine: Option<&Engine>,
) -> Option<(Ted, Vec<Claim>)> {
    let (mut ted, mut taken) = (now.clone(), Vec::new());
    for path in paths {
        if !std::ptr::eq(seen, now) && !still_fits(path, seen, &ted) {
            path.relabel(engine?, &ted)?;
        }
        let claims = free_parts(path.route.claims(&ted, &path.request), &ted);
        ted.take(&claims);
        taken.extend(claims);
    }
    Some((ted, taken))
}

fn still_fits(Path { request, route, .. }: &Path, seen: &Ted, now: &Ted) -> bool {
    let wanted = free_parts(route.claims(seen, request), seen);
    // Another hold may also have used up a port's limit on channels.
    free_parts(wanted.clone(), now) == wanted
        && (check(now, request, route).is_ok() || check(seen, request, route).is_err())
}

/// A route may use what is already lit: a shared backup label, or the labels of the LSP that it replaces.
fn free_parts(claims: Vec<Claim>, ted: &Ted) -> Vec<Claim> {
    let mut free = Vec::with_capacity(claims.len());
    for mut claim in claims {
        let is_free = match &mut claim {
            Claim::Labels { link, fibre, direction, labels } => {
                let link = ted.link(*link);
                let Some(band) = &link.band else { continue };
                *labels = labels.intersection(&link.fibres[fibre.index()].spectrum(*direction).free(band));
                !labels.is_empty()
            }
            other => room(other, ted) > free.iter().filter(|&earlier| earlier == other).count(),
        };
        free.extend(is_free.then_some(claim));
    }
    free
}

/// How many more times a claim can be taken.
pub(super) fn room(claim: &Claim, ted: &Ted) -> usize {
    match claim {
        Claim::Labels { link, fibre, direction, labels } => {
            let link = ted.link(*link);
            let spectrum = link.fibres[fibre.index()].spectrum(*direction);
            match &spectrum.occupancy {
                Occupancy::Counts(counts) => {
                    labels.iter().map(|n| counts.get(&n).map_or(0, |&count| count as usize)).min().unwrap_or(0)
                }
                _ => link.band.as_ref().is_some_and(|band| labels.is_subset(&spectrum.free(band))).into(),
            }
        }
        Claim::Converter { node, pool } => ted.node(*node).pools[pool.index()].free() as usize,
        _ => 0,
    }
}

/// The same claim in the ids of another TED, by router id and port, if that has the place.
pub(super) fn moved(claim: &Claim, from: &Ted, to: &Ted) -> Option<Claim> {
    let same_node = |node: NodeId| to.node_with_router_id(from.node(node).router_id.into());
    match *claim {
        Claim::Labels { link, fibre, direction, ref labels } => {
            let link = from.link(link);
            let (end, component) = (link.tail(direction), link.fibres[fibre.index()].component);
            let port = component.map_or(end.interface, |component| component.tail(direction)).port;
            let there = to.attachment(same_node(end.node)?, port)?;
            let is_on_grid = to.link(there.link).band.as_ref()?.grid == link.band.as_ref()?.grid;
            let (fibre, labels) = (there.fibre.unwrap_or(FibreId(0)), labels.clone());
            is_on_grid.then_some(Claim::Labels { link: there.link, fibre, direction: there.outgoing, labels })
        }
        Claim::Converter { node, pool } => {
            let node = same_node(node)?;
            (pool.index() < to.node(node).pools.len()).then_some(Claim::Converter { node, pool })
        }
        _ => None,
    }
}
