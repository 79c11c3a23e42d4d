//! The constraints that a request only prefers. Each is granted, in order, unless that leaves no path.

use super::Solver;
use crate::problem::Bans;
use crate::{Metric, Request, Resource};

#[derive(Debug, Clone, Copy)]
enum SoftConstraint {
    Figures,
    Avoid(Resource),
    AvoidBefore(usize, Resource),
    Labels(usize),
    Protection,
}

impl Solver<'_> {
    /// What `solve` gives once the soft constraints that can be granted have become hard.
    #[inline]
    pub fn with_soft_constraints<T>(
        &mut self,
        request: &Request,
        solve: impl Fn(&mut Self, &Request) -> Option<T>,
    ) -> Option<T> {
        if !self.has_soft_constraints(request) {
            return solve(self, request);
        }
        let mut soft = Vec::from_iter(self.may_lack_figures(request).then_some(SoftConstraint::Figures));
        soft.extend(wishes_of(request));
        if let Some(found) = solve(self, &granting(request, &soft)) {
            return Some(found);
        }
        let (mut granted, mut found) = (request.clone(), solve(self, request)?);
        // Granting half of the list at a time gives the same result as one by one, in fewer searches.
        let mut pending = Vec::from_iter(halves(&soft));
        while let Some(some) = pending.pop().filter(|_| self.work.spend(soft.len())) {
            let trial = granting(&granted, some);
            match solve(self, &trial) {
                Some(better) => (granted, found) = (trial, better),
                None => pending.extend(halves(some)),
            }
        }
        Some(found)
    }

    /// The request with the soft constraints that can be granted as hard ones; `None` if it has any, and no path.
    pub fn with_soft_constraints_fixed(&mut self, request: &Request) -> Option<Request> {
        if !self.has_soft_constraints(request) {
            return Some(request.clone());
        }
        self.with_soft_constraints(request, |solver, granted| {
            solver.least_cost(granted, Bans::NONE).map(|_| granted.clone())
        })
    }

    #[inline]
    fn has_soft_constraints(&self, request: &Request) -> bool {
        !request.avoid.is_empty()
            || request.waypoints.iter().any(|waypoint| !waypoint.avoid_before.is_empty())
            || request.label_limits.iter().any(|limit| limit.optional)
            || request.preferred_protection.0 != 0
            || self.may_lack_figures(request)
    }

    /// Whether some link lacks a figure that one of the request's limits counts.
    #[inline]
    fn may_lack_figures(&self, request: &Request) -> bool {
        let (gaps, modes) = (self.ted.gaps(), || self.ted.modes().iter());
        !request.require_figures
            && (gaps.delays && request.counts(Metric::Delay)
                || request.rate.is_some()
                    && (gaps.noise
                        || gaps.lengths && modes().any(|mode| mode.reach.is_some())
                        || request.margin.0 != 0.0 && modes().any(|mode| mode.transceiver.is_none())))
    }
}

fn wishes_of(request: &Request) -> Vec<SoftConstraint> {
    let mut soft: Vec<_> = request.avoid.iter().copied().map(SoftConstraint::Avoid).collect();
    for (index, waypoint) in request.waypoints.iter().enumerate() {
        soft.extend(waypoint.avoid_before.iter().map(|&resource| SoftConstraint::AvoidBefore(index, resource)));
    }
    let optional = request.label_limits.iter().enumerate().filter(|(_, limit)| limit.optional);
    soft.extend(optional.map(|(index, _)| SoftConstraint::Labels(index)));
    soft.extend((preferred_protection(request) != 0).then_some(SoftConstraint::Protection));
    soft
}

/// The kinds that are both acceptable and preferred.
fn preferred_protection(request: &Request) -> u8 {
    request.preferred_protection.0 & if request.protection.0 == 0 { u8::MAX } else { request.protection.0 }
}

fn granting(request: &Request, soft: &[SoftConstraint]) -> Request {
    let mut request = request.clone();
    for &constraint in soft {
        match constraint {
            SoftConstraint::Figures => request.require_figures = true,
            SoftConstraint::Protection => request.protection.0 = preferred_protection(&request),
            SoftConstraint::Avoid(resource) => request.exclude.push(resource),
            SoftConstraint::AvoidBefore(index, resource) => request.waypoints[index].exclude_before.push(resource),
            SoftConstraint::Labels(index) => request.label_limits[index].optional = false,
        }
    }
    request
}

/// The later half and then the earlier one, for a stack. A single one has none.
fn halves(soft: &[SoftConstraint]) -> impl Iterator<Item = &[SoftConstraint]> {
    let (earlier, later) = soft.split_at(soft.len() / 2);
    [later, earlier].into_iter().filter(move |_| soft.len() > 1)
}
