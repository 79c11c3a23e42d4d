//! What a path depends on, and what the paths of one lightpath have in common.

use std::collections::BTreeSet;

use rwa_core::{Diversity, Placed, Request, Resource, Route, Ted};

use super::wanted::{Queries, Wanted};

/// One thing whose failure takes out two paths that are meant to be diverse.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct SharedRisk {
    /// A link, an SRLG or a node between the ends.
    pub risk: Resource,
    /// Whether the lightpath's query asks for this kind of diversity.
    pub is_ruled_out: bool,
}

/// What the paths of a protected lightpath share, in any layer. Paths that were not asked to be diverse give nothing.
pub fn shared_risks(ted: &Ted, placed: &Placed, queries: Queries) -> Vec<SharedRisk> {
    if placed.paths.len() < 2 {
        return Vec::new();
    }
    let asked = Wanted::of(ted, placed, queries).ok().map(|wanted| wanted.set.diversity);
    if placed.lightpath.query.is_some() && asked.as_ref().is_some_and(Vec::is_empty) {
        return Vec::new();
    }
    let (mut seen, mut shared) = (BTreeSet::new(), BTreeSet::new());
    for (request, route) in &placed.paths {
        shared.extend(route.risks(ted, request).into_iter().filter(|&risk| !seen.insert(risk)));
    }
    let groups = asked.unwrap_or_default();
    let is_ruled_out = |risk| matches!(risk, Resource::Link(_)) || groups.iter().any(|group| rules_out(group, risk));
    shared.into_iter().map(|risk| SharedRisk { risk, is_ruled_out: is_ruled_out(risk) }).collect()
}

/// Every node, link, fibre and SRLG of a path, and those below it. Some come twice.
pub(super) fn resources(ted: &Ted, request: &Request, route: &Route) -> Vec<Resource> {
    let mut all: Vec<_> = route.nodes(ted).map(Resource::Node).collect();
    for hop in &route.hops {
        let link = ted.link(hop.link);
        let below = link.carrier.iter().flat_map(|carrier| carrier.fibres.iter().copied());
        all.extend(below.chain([(hop.link, hop.fibre)]).map(|(link, fibre)| Resource::Fibre(link, fibre)));
        all.extend(Resource::below(link).chain([Resource::Link(hop.link)]));
        let ways = [hop.direction, hop.direction.opposite()].into_iter().take(1 + usize::from(request.bidirectional));
        all.extend(ways.filter_map(|way| link.attributes(way)).flat_map(|way| &way.srlgs).copied().map(Resource::Srlg));
    }
    all
}

fn rules_out(diversity: &Diversity, risk: Resource) -> bool {
    match risk {
        Resource::Node(_) => diversity.nodes,
        Resource::Srlg(_) => diversity.srlgs,
        _ => true,
    }
}

/// What one path of a lightpath must keep off to stay diverse from the others.
pub(super) fn taken_by_others(ted: &Ted, placed: &Placed, wanted: &Wanted, path: usize) -> Vec<Resource> {
    let mut taken = Vec::new();
    for group in wanted.set.diversity.iter().filter(|group| group.members.contains(&path)) {
        for (request, route) in group.members.iter().filter(|&&it| it != path).map(|&it| &placed.paths[it]) {
            taken.extend(route.risks(ted, request).into_iter().filter(|&risk| rules_out(group, risk)));
        }
    }
    taken
}

/// The positions of the paths that pass one of some places.
pub(super) fn paths_on(ted: &Ted, placed: &Placed, places: &[Resource]) -> Vec<usize> {
    let passes = |path: &usize| {
        let (request, route) = &placed.paths[*path];
        resources(ted, request, route).iter().any(|it| places.contains(it))
    };
    (0..placed.paths.len()).filter(passes).collect()
}
