//! Which transceiver mode a route would need.

use crate::{Hop, Mode, ModeId, Request, Route, Ted};

/// Whether a mode carries the request over the whole route without a regenerator.
pub(super) fn is_within_reach(ted: &Ted, request: &Request, route: &Route) -> bool {
    let metres = metres(ted, request, route);
    carrying(ted, request).any(|(_, mode)| reaches(mode, metres))
}

/// The narrowest such mode, or failing that the narrowest that carries the rate.
pub(super) fn needed(ted: &Ted, request: &Request, route: &Route) -> Option<ModeId> {
    let metres = metres(ted, request, route);
    carrying(ted, request).min_by_key(|(_, mode)| (!reaches(mode, metres), mode.width)).map(|(id, _)| id)
}

fn carrying<'a>(ted: &'a Ted, request: &Request) -> impl Iterator<Item = (ModeId, &'a Mode)> {
    let modes = (0..=u16::MAX).map(ModeId).zip(ted.modes());
    modes.filter(|(_, mode)| request.rates().into_iter().flatten().all(|rate| rate.fits(mode.rate)))
}

fn reaches(mode: &Mode, metres: u64) -> bool {
    mode.reach.is_none_or(|reach| metres <= reach.metres())
}

fn metres(ted: &Ted, request: &Request, route: &Route) -> u64 {
    let longer_way = |hop: &Hop| {
        let streams = ted.link(hop.link).streams(hop.direction, request.bidirectional);
        streams.filter_map(|attributes| Some(attributes.length?.metres())).max()
    };
    route.hops.iter().filter_map(longer_way).sum()
}
