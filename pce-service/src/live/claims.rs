//! How the claims of a path fare on another state of the TED. All but bandwidth is held.

use gmpls::Switching;
use rwa_core::{Claim, Direction, Engine, FibreId, LinkId, NodeId, Request, Route, Ted, check};

use crate::path::Path;

pub(super) fn takes_spectrum(path: &Path) -> bool {
    path.lowest().any(|(_, route)| route.layer.switching >= Switching::Lsc)
}

/// `now` with the paths lit that were computed on `seen`, and what each took; `None` if others have taken it since.
///
/// With an engine, a path that has lost its labels gets others on the same links.
pub(super) fn take(
    seen: &Ted,
    now: &Ted,
    paths: &mut [&mut Path],
    engine: Option<&Engine>,
) -> Option<(Ted, Vec<Vec<Claim>>)> {
    let (mut ted, mut taken) = (now.clone(), Vec::new());
    for path in paths {
        if !std::ptr::eq(seen, now) && !path.lowest().all(|(request, route)| still_fits(request, route, seen, &ted)) {
            path.relabel(engine?, &ted)?;
        }
        let wanted = path.lowest().map(|(request, route)| route.claims(&ted, request));
        let wanted = wanted.reduce(|some, more| [some, more].concat()).unwrap_or_default();
        // Lightpaths that each still fit may now be after the same last converter.
        let count = wanted.len();
        let claims = free_parts(wanted, &ted);
        (path.lightpaths.len() < 2 || std::ptr::eq(seen, now) || claims.len() == count).then_some(())?;
        ted.take(&claims);
        taken.push(claims);
    }
    Some((ted, taken))
}

fn still_fits(request: &Request, route: &Route, seen: &Ted, now: &Ted) -> bool {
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
                *labels = labels.intersection(&link.fibres[fibre.index()].spectrum(*direction).open(band));
                !labels.is_empty()
            }
            other => ted.room_for(other) > free.iter().filter(|&earlier| earlier == other).count(),
        };
        free.extend(is_free.then_some(claim));
    }
    free
}

/// The same claim in the ids of another TED, by router id and port, if that has the place.
pub(super) fn moved(claim: &Claim, from: &Ted, to: &Ted) -> Option<Claim> {
    let same_node = |node: NodeId| to.node_with_router_id(from.node(node).router_id.into());
    let same_fibre = |link: LinkId, fibre: FibreId, direction| {
        let link = from.link(link);
        let (end, component) = (link.tail(direction), link.fibres[fibre.index()].component);
        let port = component.map_or(end.interface, |component| component.tail(direction)).port;
        let there = to.attachment(same_node(end.node)?, port)?;
        let [old, new] = [link, to.link(there.link)].map(|link| link.band.as_ref().map(|band| band.grid));
        (old == new).then_some((there.link, there.fibre.unwrap_or(FibreId(0)), there.outgoing))
    };
    match *claim {
        Claim::Labels { link, fibre, direction, ref labels } => {
            let (link, fibre, direction) = same_fibre(link, fibre, direction)?;
            Some(Claim::Labels { link, fibre, direction, labels: labels.clone() })
        }
        Claim::GreyFibre { link, fibre } => {
            same_fibre(link, fibre, Direction::Forward).map(|(link, fibre, _)| Claim::GreyFibre { link, fibre })
        }
        Claim::Port { node, port, labels } => {
            let node = same_node(node)?;
            to.attachment(node, port).is_none().then_some(Claim::Port { node, port, labels })
        }
        Claim::Converter { node, pool } => {
            let node = same_node(node)?;
            (pool.index() < to.node(node).pools.len()).then_some(Claim::Converter { node, pool })
        }
        _ => None,
    }
}
