//! Cuts a failing case down to one that can be read.

use std::fmt::Write;
use std::panic::{self, AssertUnwindSafe};

use rwa_core::{Direction, Link, Network, Request, Resource, Scope, Spectrum, Synchronised, Ted};

/// A network with one request or more.
#[derive(Clone, PartialEq)]
pub struct Case {
    pub network: Network,
    pub set: Synchronised,
}

impl Case {
    pub fn single(network: &Network, request: Request) -> Self {
        let mut set = Synchronised::default();
        set.requests.push(request);
        Self { network: network.clone(), set }
    }

    /// Gives the result of `property`, or panics with the smallest case that it finds to fail too.
    pub fn hold_to<T>(mut self, seed: u64, property: impl Fn(&Self) -> Result<T, String>) -> T {
        let attempt =
            |case: &Self| panic::catch_unwind(AssertUnwindSafe(|| property(case))).unwrap_or(Err("it panics".into()));
        let mut failure = match attempt(&self) {
            Ok(result) => return result,
            Err(failure) => failure,
        };
        let is_valid = |case: &Self| Ted::new(case.network.clone()).is_ok();
        while let Some(smaller) = self
            .simplified()
            .into_iter()
            .filter(is_valid)
            .find_map(|case| attempt(&case).err().map(|failure| (case, failure)))
        {
            (self, failure) = smaller;
        }
        panic!("seed {seed}: {failure}\n{}", self.describe());
    }

    /// Each case that differs by one simplification.
    fn simplified(&self) -> Vec<Self> {
        let mut cases = Vec::new();
        let mut with = |change: &dyn Fn(&mut Self)| {
            let mut case = self.clone();
            change(&mut case);
            cases.extend((case != *self).then_some(case));
        };
        for index in (0..self.network.links.len()).rev().take_while(|&index| !self.names_link(index)) {
            with(&|case| drop(case.network.links.remove(index)));
        }
        for position in 0..4 {
            for (index, change) in
                (0..self.set.requests.len()).flat_map(|index| REQUEST_CHANGES.iter().map(move |change| (index, change)))
            {
                with(&|case| change(&mut case.set.requests[index], position));
            }
            for node in 0..self.network.nodes.len() {
                with(&|case| remove(&mut case.network.nodes[node].restrictions, position));
                with(&|case| remove(&mut case.network.nodes[node].matrices, position));
                with(&|case| remove(&mut case.network.nodes[node].pools, position));
                with(&|case| case.network.nodes[node].crossings = None);
                with(&|case| case.network.nodes[node].signals = Default::default());
            }
            if self.set.requests.iter().all(|request| request.mode.is_none()) {
                with(&|case| remove(&mut case.network.modes, position));
            }
            with(&|case| remove(&mut case.set.diversity, position));
            with(&|case| remove(&mut case.set.bounds, position));
        }
        for index in 0..self.network.links.len() {
            LINK_CHANGES.iter().for_each(|change| with(&|case| change(&mut case.network.links[index])));
            with(&|case| {
                case.network.links[index].fibres.truncate(if self.names_link(index) { usize::MAX } else { 1 })
            });
        }
        cases
    }

    fn names_link(&self, index: usize) -> bool {
        self.set.requests.iter().any(|request| {
            let waypoints = || request.waypoints.iter();
            let resources = waypoints().flat_map(|waypoint| [&waypoint.exclude_before, &waypoint.avoid_before]);
            let mut resources = resources.chain([&request.exclude, &request.avoid]).flatten();
            resources.any(
                |resource| matches!(resource, Resource::Link(link) | Resource::Fibre(link, _) if link.index() == index),
            ) || waypoints().any(|waypoint| waypoint.link.is_some_and(|link| link.index() == index))
                || (request.label_limits.iter()).any(
                    |limit| matches!(limit.scope, Scope::Link(link) | Scope::Fibre(link, _) if link.index() == index),
                )
        })
    }

    fn describe(&self) -> String {
        let Network { band, nodes, links, modes, .. } = &self.network;
        let mut text = format!("{:?}\n{band:?} {modes:?}\n", self.set);
        nodes.iter().for_each(|node| writeln!(text, "{node:?}").unwrap());
        links.iter().enumerate().for_each(|(index, link)| writeln!(text, "{index}: {link:?}").unwrap());
        // Most fields are empty, and would hide the rest.
        let is_set = |field: &&str| {
            ![": None", ": []", ": false"].iter().any(|empty| field.ends_with(empty)) || field.contains('{')
        };
        text.split(", ").filter(is_set).collect::<Vec<_>>().join(", ")
    }
}

fn remove<T>(items: &mut Vec<T>, position: usize) {
    if position < items.len() {
        items.remove(position);
    }
}

const REQUEST_CHANGES: &[fn(&mut Request, usize)] = &[
    |request, position| remove(&mut request.bounds, position),
    |request, position| remove(&mut request.exclude, position),
    |request, position| remove(&mut request.avoid, position),
    |request, position| remove(&mut request.waypoints, position),
    |request, position| remove(&mut request.label_limits, position),
    |request, _| request.source = request.source.node.into(),
    |request, _| request.destination = request.destination.node.into(),
    |request, _| request.split_labels = false,
    |request, _| (request.bidirectional, request.split_labels, request.reverse_rate) = (false, false, None),
    |request, _| (request.rate, request.reverse_rate, request.mode) = (None, None, None),
    |request, _| request.margin = Default::default(),
    |request, _| request.width = None,
    |request, _| request.backup = false,
    |request, _| (request.affinities, request.protection) = Default::default(),
    |request, _| request.metric = Default::default(),
];

const LINK_CHANGES: &[fn(&mut Link)] = &[
    |link| (link.from.descriptors, link.to.descriptors) = Default::default(),
    |link| (link.forward, link.reverse) = (Default::default(), Some(Default::default())),
    |link| spectra(link, |spectrum| *spectrum = Spectrum::default()),
    |link| spectra(link, |spectrum| spectrum.by_priority = None),
    |link| spectra(link, |spectrum| spectrum.shared_backup = None),
];

fn spectra(link: &mut Link, change: fn(&mut Spectrum)) {
    for fibre in &mut link.fibres {
        Direction::BOTH.into_iter().for_each(|direction| change(fibre.spectrum_mut(direction)));
    }
}
