//! Which lightpath is placed first.

use std::cmp::Ordering;

use gmpls::Switching;
use rwa_core::{Placed, Ted};

/// How high each link lies: 0 for a declared one, and else one more than its lightpath.
#[derive(Debug)]
pub(super) struct Heights(Vec<usize>);

impl Heights {
    pub fn of(ted: &Ted) -> Self {
        let mut heights = Self(Vec::with_capacity(ted.links().len()));
        // The link of a lightpath comes after those that it runs over.
        for (_, link) in ted.links() {
            let placed = link.carrier.as_ref().and_then(|carrier| ted.lightpath(&carrier.lightpath));
            heights.0.push(placed.map_or(0, |placed| heights.of_lightpath(placed) + 1));
        }
        heights
    }

    /// A packet or TDM LSP lies above the optical ones even if it uses none, since its new path may.
    fn of_lightpath(&self, placed: &Placed) -> usize {
        let of_paths = placed.paths.iter().flat_map(|(_, route)| {
            let links = route.hops.iter().filter_map(|hop| self.0.get(hop.link.index()).copied());
            links.chain([usize::from(route.layer.switching < Switching::Lsc)])
        });
        of_paths.max().unwrap_or(0)
    }

    /// The lowest layer first, and each by setup priority, then by falling rate, then by name.
    pub fn layers<'a>(&self, lightpaths: impl IntoIterator<Item = &'a Placed>) -> Vec<Vec<&'a Placed>> {
        let mut all: Vec<_> = lightpaths.into_iter().map(|placed| (self.of_lightpath(placed), placed)).collect();
        all.sort_by(|one, other| one.0.cmp(&other.0).then_with(|| precedence(one.1, other.1)));
        all.chunk_by(|one, other| one.0 == other.0).map(|layer| layer.iter().map(|it| it.1).collect()).collect()
    }
}

fn precedence(one: &Placed, other: &Placed) -> Ordering {
    let [(priority, rate), (their_priority, their_rate)] = [one, other].map(|placed| {
        let path = placed.lightpath.paths.first();
        (path.map(|path| path.priority.index()), path.and_then(|path| path.rate).map_or(-1.0, |rate| rate.0))
    });
    let by_name = || one.lightpath.name.cmp(&other.lightpath.name);
    priority.cmp(&their_priority).then(their_rate.total_cmp(&rate)).then_with(by_name)
}
