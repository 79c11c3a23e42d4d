//! Which transceiver mode a route would need.

use crate::problem::Judge;
use crate::{Hop, Mode, ModeId, Request, Route, Ted};

/// Whether a mode carries the request over the whole route without a regenerator.
pub(super) fn is_within_reach(ted: &Ted, request: &Request, route: &Route) -> bool {
    carrying(ted, request).any(|(id, _)| reaches(ted, request, route, id))
}

/// The narrowest such mode, or failing that the narrowest that carries the rate.
pub(super) fn needed(ted: &Ted, request: &Request, route: &Route) -> Option<ModeId> {
    carrying(ted, request).min_by_key(|&(id, mode)| (!reaches(ted, request, route, id), mode.width)).map(|(id, _)| id)
}

pub(super) fn carrying<'a>(ted: &'a Ted, request: &Request) -> impl Iterator<Item = (ModeId, &'a Mode)> {
    ted.numbered_modes().filter(|&(id, mode)| request.suits(id, mode))
}

fn reaches(ted: &Ted, request: &Request, route: &Route, mode: ModeId) -> bool {
    let has_gsnr = |judge: Judge| judge.accepts_edges(Vec::from_iter(route.edges(ted)).into_iter());
    ted.modes()[mode.index()].reach.is_none_or(|reach| metres(ted, request, route) <= reach.metres())
        && Judge::new(ted, request, mode).is_none_or(has_gsnr)
}

fn metres(ted: &Ted, request: &Request, route: &Route) -> u64 {
    let longer_way = |hop: &Hop| {
        let streams = ted.link(hop.link).streams(hop.direction, request.bidirectional);
        streams.filter_map(|attributes| Some(attributes.length?.metres())).max()
    };
    route.hops.iter().filter_map(longer_way).sum()
}
