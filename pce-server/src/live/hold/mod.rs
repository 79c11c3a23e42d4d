//! Wavelengths and converters that were handed out, and that the TED does not yet show as in use.

mod resource;
#[cfg(test)]
mod tests;

use std::collections::{HashMap, VecDeque};
use std::time::Instant;

use resource::Resource;
use rwa_core::{Request, Route, Ted};

/// The resources that some routes take, with how many of each.
#[derive(Debug)]
pub struct Wanted(HashMap<Resource, usize>);

impl Wanted {
    /// What routes take of the TED that they were computed on.
    pub fn new(ted: &Ted, routes: &[(Request, Route)]) -> Self {
        let mut wanted = HashMap::<Resource, usize>::new();
        for resource in routes.iter().flat_map(|(request, route)| Resource::all_of(ted, request, route)) {
            *wanted.entry(resource).or_default() += 1;
        }
        // A route may use what is already lit: a shared backup label, or the labels of the LSP that it replaces.
        wanted.retain(|resource, count| {
            *count = resource.free_in(ted).min(*count);
            *count > 0
        });
        Self(wanted)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// For each resource, when each hold on it ends, the earliest first.
#[derive(Debug, Default)]
pub struct Holds(HashMap<Resource, VecDeque<Instant>>);

impl Holds {
    pub fn len(&self) -> usize {
        self.0.values().map(VecDeque::len).sum()
    }

    /// Holds all that is wanted, and gives `served` with that in use; or holds nothing, if some of it is gone.
    pub fn take(&mut self, wanted: Wanted, served: &Ted, until: Instant) -> Option<Ted> {
        if wanted.0.iter().any(|(resource, &count)| resource.free_in(served) < count) {
            return None;
        }
        let ted = resource::occupy(served, wanted.0.iter().map(|(resource, &count)| (resource, count)));
        for (resource, count) in wanted.0 {
            self.0.entry(resource).or_default().extend(std::iter::repeat_n(until, count));
        }
        Some(ted)
    }

    /// A TED with everything that is held in use.
    pub fn laid_over(&self, ted: &Ted) -> Ted {
        resource::occupy(ted, self.0.iter().map(|(resource, ends)| (resource, ends.len())))
    }

    /// Ends the holds that the TED has caught up with: one for each unit of a resource that went into use.
    pub fn settle(&mut self, before: &Ted, after: &Ted) {
        self.0.retain(|resource, ends| {
            let taken = resource.free_in(before).saturating_sub(resource.free_in(after));
            ends.drain(..taken.min(ends.len()));
            !ends.is_empty()
        });
    }

    /// Ends the holds whose time has passed, and says whether there were any.
    pub fn expire(&mut self, now: Instant) -> bool {
        let before = self.len();
        self.0.retain(|_, ends| {
            ends.retain(|&end| end > now);
            !ends.is_empty()
        });
        self.len() < before
    }
}
