//! Fibres that are excluded only between two waypoints. An edge cannot tell where on a path it lies, so these branch.

use super::Solver;
use crate::problem::{Bans, Problem, Tracker, Variant};
use crate::score::Rank;
use crate::{FibreId, Hop, LinkId, Request, Resource, Route};

/// For each exclusion, as a branch copies them all.
const STEPS_PER_EXCLUSION: usize = 8;

pub(super) fn has_stretch_fibres(request: &Request) -> bool {
    listed(request).next().is_some()
}

fn listed(request: &Request) -> impl Iterator<Item = Resource> {
    let all = request.waypoints.iter().flat_map(|waypoint| &waypoint.exclude_before);
    all.copied().filter(|resource| matches!(resource, Resource::Fibre(..)))
}

impl Solver<'_> {
    /// Searches without those exclusions. If the route breaks one, the best keeps off that fibre altogether, or takes
    /// it and keeps its link out of the stretch.
    pub(super) fn with_stretch_fibres(
        &mut self,
        request: &Request,
        bans: &Bans,
        to_beat: Rank,
    ) -> Option<(Rank, Route)> {
        let modes = self.ted.modes();
        let order = |(rank, route): &(Rank, Route)| {
            (rank.score.without_tie_break(), route.mode.map(|mode| modes[mode.index()].width), *rank, route.mode)
        };
        let (mut pending, mut best) = (vec![(request.clone(), bans.clone())], None::<(Rank, Route)>);
        let steps = STEPS_PER_EXCLUSION * listed(request).count();
        while let Some((request, mut bans)) = pending.pop().filter(|_| self.work.spend(steps)) {
            let to_beat = best.as_ref().map_or(to_beat, |(rank, _)| to_beat.min(Rank::behind(rank.score)));
            let Some(found) = self.in_each_variant(&request, &bans, to_beat) else { continue };
            match self.first_offence(&request, &found.1) {
                None => best = best.into_iter().chain([found]).min_by_key(order),
                Some(Hop { link, fibre, .. }) => {
                    let (mut with, mut without) = (request.clone(), (request, bans.clone()));
                    replace(&mut with, link, fibre, Some(Resource::Link(link)));
                    bans.pinned.push((link, fibre));
                    replace(&mut without.0, link, fibre, None);
                    without.0.exclude.push(Resource::Fibre(link, fibre));
                    pending.extend([(with, bans), without]);
                }
            }
        }
        best.or_else(|| {
            let mut off_all = self.work.is_exhausted().then(|| request.clone())?;
            off_all.exclude.extend(listed(request));
            self.in_each_variant(&off_all, bans, to_beat)
        })
    }

    /// The first hop with which a route no longer passes its waypoints, if each listed fibre stands for its link.
    fn first_offence(&mut self, request: &Request, route: &Route) -> Option<Hop> {
        let variant = Variant { reach: None, ..self.variant_of(request, route).first_stream(request) };
        let (view, edges) = (self.ted.view(variant.signal), Vec::from_iter(route.edges(self.ted)));
        let mut strict = request.clone();
        let is_listed = |hop: &&Hop| listed(request).any(|fibre| fibre == Resource::Fibre(hop.link, hop.fibre));
        route.hops.iter().filter(is_listed).copied().find(|hop| {
            self.work.spend(edges.len() + listed(request).count());
            replace(&mut strict, hop.link, hop.fibre, Some(Resource::Link(hop.link)));
            !Tracker::new(&Problem::new(self.ted, &strict, variant, &view, Bans::NONE)).accepts(&edges)
        })
    }
}

fn replace(request: &mut Request, link: LinkId, fibre: FibreId, by: Option<Resource>) {
    for waypoint in &mut request.waypoints {
        let replaced = |&listed: &Resource| if listed == Resource::Fibre(link, fibre) { by } else { Some(listed) };
        waypoint.exclude_before = waypoint.exclude_before.iter().filter_map(replaced).collect();
    }
}
