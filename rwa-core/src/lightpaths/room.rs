//! Whether a lightpath fits into what others' use leaves: counts, bandwidth, and the limits of ports.
//!
//! That use changes without regard to lightpaths. So a lack of room keeps a new path out, but breaks none that is lit.

use super::error::link_in_names;
use super::placed::{as_checked, in_names};
use crate::checker::check_without_banks;
use crate::ted::{Overlay, Site};
use crate::{Claim, Direction, Gbps, Occupancy, Placed, Request, Route, Ted, Violation};

impl Ted {
    /// What one of its lightpaths has more of than is left, if anything.
    pub fn overbooked_by(&self, placed: &Placed) -> Option<String> {
        self.overlay.as_ref().filter(|_| placed.broken.is_none())?.overbooked_by(placed, None)
    }
}

impl Overlay {
    /// For one that is noted. The paths that it had `before` are not looked at.
    pub(super) fn overbooked_by(&self, placed: &Placed, before: Option<&Placed>) -> Option<String> {
        let is_new = |stored: &_| before.is_none_or(|before| !before.lightpath.paths.contains(stored));
        let mut paths = placed.paths.iter().zip(&placed.lightpath.paths).filter(|(_, stored)| is_new(stored));
        paths.find_map(|((request, route), _)| {
            let claims = route.claims(&self.idle, request);
            // A feed's counts may include this very lightpath.
            let counted = claims.iter().filter(|_| !self.is_counted).find_map(|it| self.beyond_the_count(request, it));
            counted.or_else(|| self.beyond_a_restriction(request, route, &claims))
        })
    }

    fn beyond_the_count(&self, request: &Request, claim: &Claim) -> Option<String> {
        let claims = || self.uses.at(Site::of(claim)).filter_map(|used| used.claim.as_ref());
        match *claim {
            Claim::Labels { link, fibre, direction, ref labels } => {
                let spectrum = self.link(link).fibres[fibre.index()].spectrum(direction);
                let Occupancy::Counts(counts) = &spectrum.occupancy else { return None };
                let may_take_lit = spectrum.by_priority.is_some() || request.backup && spectrum.shared_backup.is_some();
                let has = |claim: &Claim, n| matches!(claim, Claim::Labels { direction: way, labels, .. } if *way == direction && labels.contains(n));
                let is_over =
                    |n: &i16| claims().filter(|it| has(it, *n)).count() > *counts.get(n).unwrap_or(&0) as usize;
                let n = labels.iter().filter(|_| !may_take_lit).find(is_over)?;
                Some(format!("no fibre of {} has the label {n} left", link_in_names(&self.idle, link)))
            }
            Claim::Bandwidth { link, direction, rate, priority } => {
                let left = self.link(link).attributes(direction)?.unreserved.as_ref()?[priority.index()];
                let taken = claims().map(|claim| match *claim {
                    Claim::Bandwidth { direction: way, rate, .. } if way == direction => rate.0,
                    _ => 0.0,
                });
                (rate.0 > 0.0 && !Gbps(taken.sum()).fits(left))
                    .then(|| format!("{} does not have {rate} unreserved", link_in_names(&self.idle, link)))
            }
            Claim::Converter { node, pool } => {
                let node = self.declared.node(node);
                (claims().filter(|other| *other == claim).count() > node.pools[pool.index()].free() as usize)
                    .then(|| format!("pool {pool} of {:?} has no converter left", node.name))
            }
            _ => None,
        }
    }

    /// Asks the checker, on the idle network with all other light on the path's own links and ends.
    fn beyond_a_restriction(&self, request: &Request, route: &Route, claims: &[Claim]) -> Option<String> {
        self.idle.topology().features.restrictions.then_some(())?;
        let mut trial = self.idle.without_tables();
        for hop in &route.hops {
            let (mut link, lit, fibre) = (trial.link(hop.link).clone(), self.lit_link(hop.link), hop.fibre.index());
            for way in Direction::BOTH {
                link.fibres[fibre].spectrum_mut(way).occupancy = lit.fibres[fibre].spectrum(way).occupancy.clone();
            }
            trial.swap_link(hop.link, link);
        }
        for id in [request.source.node, request.destination.node] {
            trial.swap_node(id, self.lit_node(id));
        }
        trial.give_back(claims);
        let violation = check_without_banks(&trial, &as_checked(request, route), route).err()?;
        matches!(violation, Violation::Restriction(..)).then(|| in_names(&trial, &violation))
    }
}
