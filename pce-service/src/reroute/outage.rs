//! What a failure cuts, in every layer.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;
use rwa_core::{Direction, Faults, FibreId, LinkId, Placed, Request, Resource, Route, Ted};

/// [`Ted::lightpaths_on`] for every link, at the cost of one pass.
#[derive(Debug)]
pub(super) struct ByLink<'a>(Vec<Vec<&'a Placed>>);

impl<'a> ByLink<'a> {
    pub fn of(ted: &'a Ted) -> Self {
        let mut all = vec![Vec::<&Placed>::new(); ted.links().len()];
        for placed in ted.lightpaths() {
            for hop in placed.paths.iter().flat_map(|(_, route)| &route.hops) {
                let own = &mut all[hop.link.index()];
                if own.last().is_none_or(|&last| !std::ptr::eq(last, placed)) {
                    own.push(placed);
                }
            }
        }
        Self(all)
    }

    pub fn on(&self, link: LinkId) -> &[&'a Placed] {
        &self.0[link.index()]
    }
}

#[derive(Debug)]
pub(super) struct Outage<'a> {
    ted: &'a Ted,
    failed: FxHashSet<Resource>,
    /// Every link of which something is cut.
    links: BTreeSet<LinkId>,
    /// The links of the lightpaths that are hit.
    carriers: FxHashSet<LinkId>,
    /// The lightpaths of which a path is cut, or runs over one that is hit.
    pub hit: BTreeMap<&'a str, &'a Placed>,
}

impl<'a> Outage<'a> {
    pub fn new(ted: &'a Ted, by_link: &ByLink<'a>, failed: &[Resource]) -> Self {
        let (links, carriers, hit) = Default::default();
        let mut outage = Self { ted, failed: failed.iter().copied().collect(), links, carriers, hit };
        for resource in failed {
            match *resource {
                Resource::Link(link) | Resource::Fibre(link, _) => outage.links.extend([link]),
                Resource::Node(node) => outage.links.extend(ted.attachments(node).iter().map(|end| end.link)),
                _ => {}
            }
        }
        if failed.iter().any(|resource| matches!(resource, Resource::Srlg(_))) {
            let is_cut = |&link: &LinkId| Direction::BOTH.into_iter().any(|way| outage.cuts_link(link, way));
            let links: Vec<_> = ted.declared().links().map(|(link, _)| link).filter(is_cut).collect();
            outage.links.extend(links);
        }
        let mut waiting = Vec::from_iter(outage.links.iter().copied());
        while let Some(link) = waiting.pop() {
            for &placed in by_link.on(link) {
                if placed.paths.iter().any(|(request, route)| outage.cuts_path(request, route))
                    && outage.hit.insert(&placed.lightpath.name, placed).is_none()
                {
                    outage.carriers.extend(placed.link);
                    outage.links.extend(placed.link);
                    waiting.extend(placed.link);
                }
            }
        }
        outage
    }

    /// Whether the link itself has failed, rather than something below it.
    pub fn names(&self, link: LinkId) -> bool {
        self.failed.contains(&Resource::Link(link))
    }

    fn cuts_link(&self, id: LinkId, direction: Direction) -> bool {
        let (link, has_failed) = (self.ted.link(id), |resource| self.failed.contains(&resource));
        // The groups of a lightpath's link are those of its paths, which tell for themselves.
        let own = link.attributes(direction).filter(|_| link.carrier.is_none());
        self.names(id)
            || self.carriers.contains(&id)
            || [&link.from, &link.to].iter().any(|end| has_failed(Resource::Node(end.node)))
            || own.is_some_and(|way| way.srlgs.iter().any(|&group| has_failed(Resource::Srlg(group))))
    }

    fn cuts_path(&self, request: &Request, route: &Route) -> bool {
        route.hops.iter().filter(|hop| self.links.contains(&hop.link)).any(|hop| {
            self.failed.contains(&Resource::Fibre(hop.link, hop.fibre))
                || self.cuts_link(hop.link, hop.direction)
                || request.bidirectional && self.cuts_link(hop.link, hop.direction.opposite())
        })
    }

    /// The network with all of that down, and with the same ids. It has no named lightpaths.
    pub fn network(&self) -> Result<Ted, Faults> {
        let mut ted = self.ted.clone();
        for &id in &self.links {
            let mut link = ted.link(id).clone();
            for way in Direction::BOTH {
                link.attributes_mut(way).into_iter().for_each(|own| own.up &= !self.cuts_link(id, way));
                for (fibre, own) in (0..=u16::MAX).map(FibreId).zip(&mut link.fibres) {
                    own.spectrum_mut(way).up &= !self.failed.contains(&Resource::Fibre(id, fibre));
                }
            }
            ted.replace_link(id, link)?;
        }
        Ok(ted)
    }
}
