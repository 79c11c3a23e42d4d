//! A plan in the making, in which every path keeps the rules.

use std::collections::BTreeMap;
use std::sync::Arc;

use gmpls::LabelSet;
use rwa_core::{Claim, Direction, FibreId, Link, LinkId, Route, Ted, check};

use super::group::{Group, Risks, has_priorities};
use super::spectrum::{Slices, hull, slots_of};

/// A shared backup on one direction of a fibre.
#[derive(Debug, Clone)]
struct Sharer {
    /// Its group, and its position in that.
    path: (usize, usize),
    labels: LabelSet,
    risks: Arc<Risks>,
}

#[derive(Debug, Clone)]
pub(super) struct Draft {
    /// With the placed paths lit.
    pub ted: Ted,
    /// For each group, one route for each member.
    routes: Vec<Option<Arc<[Route]>>>,
    sharers: BTreeMap<(LinkId, FibreId, bool), Vec<Sharer>>,
    /// Where a path may pre-empt others, giving back what it took does not undo taking it. So these links are kept as
    /// they were, with what has been taken since.
    preemptible: BTreeMap<LinkId, (Arc<Link>, Vec<Claim>)>,
}

impl Draft {
    pub fn new(ted: &Ted, groups: &[Group]) -> Self {
        Self {
            ted: ted.clone(),
            routes: vec![None; groups.len()],
            sharers: BTreeMap::new(),
            preemptible: BTreeMap::new(),
        }
    }

    pub fn routes_of(&self, group: &Group) -> Option<&[Route]> {
        self.routes[group.id].as_deref()
    }

    pub fn routes(&self) -> impl Iterator<Item = &Route> {
        self.routes.iter().flatten().flat_map(|routes| routes.iter())
    }

    pub fn placed<'a>(&'a self, groups: &'a [Group]) -> impl Iterator<Item = (&'a Group, &'a [Route])> {
        groups.iter().filter_map(|group| Some((group, self.routes_of(group)?)))
    }

    /// How many demands have no path.
    pub fn blocked(&self, groups: &[Group]) -> usize {
        groups.iter().filter(|group| self.routes_of(group).is_none()).map(Group::demands).sum()
    }

    /// From the lowest slice of any path to the highest.
    pub fn band(&self) -> Slices {
        hull(self.routes().flat_map(slots_of)).unwrap_or_default()
    }

    /// Lights routes that are known to fit.
    pub fn place(&mut self, group: &Group, routes: Arc<[Route]>) {
        (0..routes.len()).for_each(|member| self.light(group, &routes, member));
        self.routes[group.id] = Some(routes);
    }

    /// Lights routes if the checker passes each beside all that is lit. Their diversity is taken on trust.
    pub fn try_place(&mut self, group: &Group, routes: Arc<[Route]>) -> bool {
        for member in 0..routes.len() {
            if !self.fits(group, &routes, member) {
                (0..member).for_each(|lit| self.darken(group, &routes, lit));
                return false;
            }
            self.light(group, &routes, member);
        }
        self.routes[group.id] = Some(routes);
        true
    }

    pub fn lift(&mut self, group: &Group) -> Option<Arc<[Route]>> {
        let routes = self.routes[group.id].take()?;
        (0..routes.len()).for_each(|member| self.darken(group, &routes, member));
        Some(routes)
    }

    fn fits(&self, group: &Group, routes: &[Route], member: usize) -> bool {
        let (request, route) = (&group.set.requests[member], &routes[member]);
        let Some(risks) = group.risks(&self.ted, routes, member) else {
            return check(&self.ted, request, route).is_ok();
        };
        let mut on_loan = route.claims(&self.ted, request);
        on_loan.retain_mut(|claim| {
            let Some((lane, labels)) = lane_of(claim) else { return false };
            let sharers = || self.sharers.get(&lane).into_iter().flatten();
            let needed_at_once = union(sharers().filter(|other| !other.risks.is_disjoint(&risks)));
            *labels = labels.intersection(&union(sharers())).difference(&needed_at_once);
            true
        });
        let mut ted = self.ted.clone();
        ted.give_back(&on_loan);
        check(&ted, request, route).is_ok()
    }

    /// A label that backups share is taken by the first of them.
    fn light(&mut self, group: &Group, routes: &[Route], member: usize) {
        let mut claims = routes[member].claims(&self.ted, &group.set.requests[member]);
        if let Some(risks) = group.risks(&self.ted, routes, member).map(Arc::new) {
            for (lane, labels) in claims.iter_mut().filter_map(lane_of) {
                let sharers = self.sharers.entry(lane).or_default();
                let own = std::mem::replace(labels, labels.difference(&union(sharers.iter())));
                sharers.push(Sharer { path: (group.id, member), labels: own, risks: risks.clone() });
            }
        }
        for (id, claim) in claims.iter().filter_map(|claim| Some((link_of(claim)?, claim))) {
            let link = self.ted.link(id);
            if has_priorities(link) {
                self.preemptible.entry(id).or_insert_with(|| (link.clone().into(), Vec::new())).1.push(claim.clone());
            }
        }
        self.ted.take(&claims);
    }

    /// And it is given back by the last.
    fn darken(&mut self, group: &Group, routes: &[Route], member: usize) {
        let mut claims = routes[member].claims(&self.ted, &group.set.requests[member]);
        for (lane, labels) in claims.iter_mut().filter_map(lane_of) {
            let Some(sharers) = self.sharers.get_mut(&lane) else { continue };
            if let Some(own) = sharers.iter().position(|sharer| sharer.path == (group.id, member)) {
                sharers.swap_remove(own);
                *labels = labels.difference(&union(sharers.iter()));
            }
        }
        claims.retain(|claim| self.undo(claim).is_none());
        self.ted.give_back(&claims);
    }

    /// `None` if the claim is not on a preemptible link.
    fn undo(&mut self, claim: &Claim) -> Option<()> {
        let id = link_of(claim)?;
        let (link, taken) = self.preemptible.get_mut(&id)?;
        taken.remove(taken.iter().position(|other| other == claim)?);
        self.ted.replace_link(id, Link::clone(link)).ok()?;
        self.ted.take(&*taken);
        Some(())
    }
}

fn link_of(claim: &Claim) -> Option<LinkId> {
    match *claim {
        Claim::Labels { link, .. } | Claim::GreyFibre { link, .. } | Claim::Bandwidth { link, .. } => Some(link),
        _ => None,
    }
}

fn lane_of(claim: &mut Claim) -> Option<((LinkId, FibreId, bool), &mut LabelSet)> {
    let Claim::Labels { link, fibre, direction, labels } = claim else { return None };
    Some(((*link, *fibre, *direction == Direction::Forward), labels))
}

fn union<'a>(sharers: impl Iterator<Item = &'a Sharer>) -> LabelSet {
    sharers.fold(LabelSet::new(), |all, sharer| all.union(&sharer.labels))
}
