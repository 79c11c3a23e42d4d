//! The constraints that are only wishes. Each is granted, in order, unless that leaves no path.

use super::Solver;
use crate::problem::Bans;
use crate::{Request, Resource};

#[derive(Debug, Clone, Copy)]
enum Wish {
    Avoid(Resource),
    AvoidBefore(usize, Resource),
    Labels(usize),
}

impl Solver<'_> {
    /// What `solve` gives once the wishes that can be granted have become constraints.
    #[inline]
    pub fn with_wishes<T>(&mut self, request: &Request, solve: impl Fn(&mut Self, &Request) -> Option<T>) -> Option<T> {
        if !has_wishes(request) {
            return solve(self, request);
        }
        let wishes = wishes_of(request);
        if let Some(found) = solve(self, &granting(request, &wishes)) {
            return Some(found);
        }
        let (mut granted, mut found) = (request.clone(), solve(self, request)?);
        // Granting half of the list at a time gives the same result as one by one, in fewer searches.
        let mut pending = Vec::from_iter(halves(&wishes));
        while let Some(some) = pending.pop().filter(|_| self.work.spend(wishes.len())) {
            let trial = granting(&granted, some);
            match solve(self, &trial) {
                Some(better) => (granted, found) = (trial, better),
                None => pending.extend(halves(some)),
            }
        }
        Some(found)
    }

    /// The request with the wishes that can be granted as constraints; `None` if it has wishes and no path.
    pub fn granting_wishes(&mut self, request: &Request) -> Option<Request> {
        if !has_wishes(request) {
            return Some(request.clone());
        }
        self.with_wishes(request, |solver, granted| solver.least_cost(granted, Bans::NONE).map(|_| granted.clone()))
    }
}

#[inline]
fn has_wishes(request: &Request) -> bool {
    !request.avoid.is_empty()
        || request.waypoints.iter().any(|waypoint| !waypoint.avoid_before.is_empty())
        || request.label_limits.iter().any(|limit| limit.optional)
}

fn wishes_of(request: &Request) -> Vec<Wish> {
    let mut wishes: Vec<_> = request.avoid.iter().copied().map(Wish::Avoid).collect();
    for (index, waypoint) in request.waypoints.iter().enumerate() {
        wishes.extend(waypoint.avoid_before.iter().map(|&resource| Wish::AvoidBefore(index, resource)));
    }
    let optional = request.label_limits.iter().enumerate().filter(|(_, limit)| limit.optional);
    wishes.extend(optional.map(|(index, _)| Wish::Labels(index)));
    wishes
}

fn granting(request: &Request, wishes: &[Wish]) -> Request {
    let mut request = request.clone();
    for &wish in wishes {
        match wish {
            Wish::Avoid(resource) => request.exclude.push(resource),
            Wish::AvoidBefore(index, resource) => request.waypoints[index].exclude_before.push(resource),
            Wish::Labels(index) => request.label_limits[index].optional = false,
        }
    }
    request
}

/// The later half and then the earlier one, for a stack. A single wish has none.
fn halves(wishes: &[Wish]) -> impl Iterator<Item = &[Wish]> {
    let (earlier, later) = wishes.split_at(wishes.len() / 2);
    [later, earlier].into_iter().filter(move |_| wishes.len() > 1)
}
