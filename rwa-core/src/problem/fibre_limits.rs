//! The constraints of a request that tell the fibres of one edge apart.

use rustc_hash::FxHashMap;

use super::Bans;
use super::label_limits::LabelLimits;
use crate::channels::{Channel, Channels, bits};
use crate::inventory::DirectedFibre;
use crate::rules::Rules;
use crate::topology::EdgeId;
use crate::{LinkId, Request, Resource, Scope, Stream, Ted};

/// The edges that such constraints touch, worked out fibre by fibre.
#[derive(Debug, Default)]
pub(super) struct FibreLimits(FxHashMap<EdgeId, Limited>);

#[derive(Debug)]
pub(super) struct Limited {
    /// The channels that are left on some fibre, and those of them that a backup path would share.
    pub usable: Channels,
    pub shared: Channels,
    by_fibre: Vec<(DirectedFibre, Channels)>,
}

impl Limited {
    pub fn allows(&self, fibre: DirectedFibre, channel: Channel) -> bool {
        let position = self.by_fibre.binary_search_by_key(&fibre, |(fibre, _)| *fibre);
        position.is_ok_and(|position| bits::contains(&self.by_fibre[position].1, channel))
    }
}

impl FibreLimits {
    pub fn new(ted: &Ted, request: &Request, rules: Rules, bans: &Bans, limits: &LabelLimits) -> Self {
        let ports = [&request.source, &request.destination].map(|end| ted.attachment(end.node, end.port?));
        let ends = ports.into_iter().flatten().filter_map(|end| Some((end.link, end.fibre?)));
        let waypoints = request.waypoints.iter().filter_map(|waypoint| waypoint.link.zip(waypoint.fibre));
        let pinned: Vec<_> = ends.chain(waypoints).chain(bans.pinned.iter().copied()).collect();
        let as_fibre =
            |resource: &Resource| if let &Resource::Fibre(link, fibre) = resource { Some((link, fibre)) } else { None };
        let mut excluded: Vec<_> = request.exclude.iter().filter_map(as_fibre).collect();
        excluded.sort_unstable();
        let scoped =
            limits.scopes().filter_map(|scope| if let Scope::Fibre(link, _) = scope { Some(link) } else { None });
        let banned = bans.fibres.iter().chain(bans.labels.iter().map(|(fibre, _)| fibre)).map(|fibre| fibre.link);
        let mut links: Vec<LinkId> =
            pinned.iter().chain(&excluded).map(|&(link, _)| link).chain(scoped).chain(banned).collect();
        links.retain(|link| link.index() < ted.links().len());
        links.sort_unstable();
        links.dedup();

        let is_allowed = |fibre: &DirectedFibre| {
            excluded.binary_search(&(fibre.link, fibre.fibre)).is_err()
                && pinned.iter().all(|&(link, only)| link != fibre.link || only == fibre.fibre)
                && !bans.fibres.contains(fibre)
        };
        let channels = |fibre: DirectedFibre| {
            let mut channels = rules.usable(fibre);
            let Some((grid, _)) = rules.labelling(fibre.link) else { return channels };
            limits.narrow(Scope::Fibre(fibre.link, fibre.fibre), grid, &mut channels);
            let streams = rules.signal.streams;
            let lights = |lit| {
                lit == fibre && streams.include(Stream::Down) || lit == fibre.reversed() && streams.include(Stream::Up)
            };
            for (_, centres) in bans.labels.iter().filter(|(lit, _)| lights(*lit)) {
                bits::subtract(&mut channels, &rules.space.centred_on(grid, &centres.clone().into()));
            }
            channels
        };
        let limit = |&edge: &EdgeId| {
            let by_fibre: Vec<_> =
                rules.fibres(edge).filter(is_allowed).map(|fibre| (fibre, channels(fibre))).collect();
            let [mut usable, mut shared] = [(); 2].map(|()| Channels::none(rules.space.words()));
            for (fibre, channels) in &by_fibre {
                bits::unite(&mut usable, channels);
                if rules.signal.backup {
                    bits::unite(&mut shared, &rules.shared(*fibre).and(channels));
                }
            }
            (edge, Limited { usable, shared, by_fibre })
        };
        Self(links.into_iter().flat_map(|link| ted.topology().edges_of_link(link)).map(limit).collect())
    }

    #[inline]
    pub fn on(&self, edge: EdgeId) -> Option<&Limited> {
        if self.0.is_empty() { None } else { self.0.get(&edge) }
    }
}
