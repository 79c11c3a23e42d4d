//! Whether paths that were computed on one version of the TED may be lit on a later one.

use std::sync::Arc;

use rwa_core::{Claim, Direction, Lightpath, Placed, Request, Route, StoredPath, Ted, check};

/// Paths in the ids of the TED that they were computed on.
#[derive(Debug)]
pub(crate) struct Fit {
    paths: Vec<(Request, Route, StoredPath)>,
    /// The lightpath that they replace.
    replaced: Option<Arc<Lightpath>>,
    size: [usize; 3],
}

impl Fit {
    pub fn new(ted: &Ted, paths: impl Iterator<Item = (Request, Route)>, replaced: Option<Arc<Lightpath>>) -> Self {
        let with_names = |(request, route)| {
            let stored = StoredPath::of(ted, &request, &route);
            (request, route, stored)
        };
        Self { paths: paths.map(with_names).collect(), replaced, size: size(ted) }
    }

    pub fn holds_on(&self, ted: &Ted) -> bool {
        let mut ted = match self.replaced.as_ref().map(|old| ted.lightpath(&old.name).filter(|it| it.lightpath == *old))
        {
            None => ted.clone(),
            Some(Some(placed)) => before_break(ted, placed),
            Some(None) => return false,
        };
        size(&ted) == self.size
            && self.paths.iter().all(|(request, route, stored)| {
                let fits = check(&ted, request, route).is_ok() && StoredPath::of(&ted, request, route) == *stored;
                fits.then(|| ted.light(request, route)).is_some()
            })
    }
}

fn size(ted: &Ted) -> [usize; 3] {
    [ted.nodes().len(), ted.links().len(), ted.modes().len()]
}

/// Whether a new path may take it while the old one still has it.
pub(crate) fn is_shared_in_a_move(claim: &Claim) -> bool {
    !matches!(claim, Claim::Labels { .. } | Claim::Converter { .. })
}

/// The TED on which a lightpath is moved, make before break (RFC 3209, 2.5).
///
/// The new paths may share the ports and the bandwidth of the old, but not their light. Its own link is no way for it.
pub(crate) fn before_break(ted: &Ted, placed: &Placed) -> Ted {
    let claims = placed.paths.iter().flat_map(|(request, route)| route.claims(ted, request));
    let mut freed = ted.clone();
    freed.give_back(&Vec::from_iter(claims.filter(is_shared_in_a_move)));
    let Some(own) = placed.link else { return freed };
    for (id, link) in ted.links() {
        if link.carrier.as_ref().is_some_and(|it| id == own || it.fibres.iter().any(|&(below, _)| below == own)) {
            let mut link = link.clone();
            Direction::BOTH
                .into_iter()
                .for_each(|way| link.attributes_mut(way).into_iter().for_each(|it| it.up = false));
            // The same ends and grid always fit.
            freed.replace_link(id, link).ok();
        }
    }
    freed
}
