//! Fibres that are excluded only between two waypoints. An edge cannot tell where on a path it lies, so these branch.

use super::Solver;
use crate::problem::Bans;
use crate::score::Rank;
use crate::{FibreId, Hop, LinkId, Request, Resource, Route};

pub(super) fn has_stretch_fibres(request: &Request) -> bool {
    request.waypoints.iter().flat_map(|waypoint| &waypoint.exclude_before).any(|it| matches!(it, Resource::Fibre(..)))
}

impl Solver<'_> {
    /// Searches without those exclusions. If the route takes such a fibre, the best one keeps off that fibre
    /// altogether, or takes it and keeps its link out of the stretch.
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
        while let Some((request, mut bans)) = pending.pop() {
            let to_beat = best.as_ref().map_or(to_beat, |(rank, _)| to_beat.min(Rank::behind(rank.score)));
            let Some(found) = self.in_each_variant(&request, &bans, to_beat) else { continue };
            let is_listed = |fibre| request.waypoints.iter().any(|waypoint| waypoint.exclude_before.contains(&fibre));
            match found.1.hops.iter().find(|hop| is_listed(Resource::Fibre(hop.link, hop.fibre))) {
                None => best = best.into_iter().chain([found]).min_by_key(order),
                Some(&Hop { link, fibre, .. }) => {
                    let mut without = (replacing(&request, link, fibre, None), bans.clone());
                    without.0.exclude.push(Resource::Fibre(link, fibre));
                    bans.pinned.push((link, fibre));
                    pending.extend([without, (replacing(&request, link, fibre, Some(Resource::Link(link))), bans)]);
                }
            }
        }
        best
    }
}

fn replacing(request: &Request, link: LinkId, fibre: FibreId, by: Option<Resource>) -> Request {
    let mut request = request.clone();
    for waypoint in &mut request.waypoints {
        let replace = |&listed: &Resource| if listed == Resource::Fibre(link, fibre) { by } else { Some(listed) };
        waypoint.exclude_before = waypoint.exclude_before.iter().filter_map(replace).collect();
    }
    request
}
