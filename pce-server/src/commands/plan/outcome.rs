//! What became of each path and each demand, for all the reports.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};

use rwa_core::{Direction, NodeId, Request, Route, Ted};
use rwa_sim::{Demand, Placement, Plan, Planner, Refusal, Upgrade};

use super::traffic::{Rider, Traffic};
use crate::query::{HopReport, PathReport, rounded_rate};

pub struct Outcome<'a> {
    /// Before the plan.
    pub ted: &'a Ted,
    pub traffic: &'a Traffic,
    pub plan: &'a Plan,
    pub blocked: Vec<Blocked<'a>>,
    /// The best first.
    pub gains: Vec<Gain<'a>>,
}

/// A demand that is not carried.
pub struct Blocked<'a> {
    pub rider: &'a Rider,
    /// The first of its paths that has no place.
    pub path: usize,
    pub cause: &'static str,
    pub message: String,
}

/// The blocked demands that one more fibre on a link would carry.
pub struct Gain<'a> {
    pub link: HopReport,
    pub riders: Vec<&'a Rider>,
}

/// A working path or a backup.
pub struct Lit<'a> {
    pub path: usize,
    pub name: &'a str,
    pub is_backup: bool,
    pub carriers: usize,
    pub request: &'a Request,
    pub route: &'a Route,
}

impl<'a> Outcome<'a> {
    pub fn new(ted: &'a Ted, traffic: &'a Traffic, plan: &'a Plan, upgrades: &[Upgrade]) -> Self {
        let mut messages = HashMap::new();
        let blocked = traffic.riders.iter().filter_map(|rider| {
            let (path, refusal) = rider.paths.iter().find_map(|&it| Some((it, plan.placements[it].as_ref().err()?)))?;
            let message = messages.entry(path).or_insert_with(|| why(plan, &traffic.paths[path], refusal)).clone();
            Some(Blocked { rider, path, cause: refusal.name(), message })
        });
        let gain = |Upgrade { link, placed, .. }: &Upgrade| {
            let has_place = |path: &usize| plan.placements[*path].is_ok() || placed.binary_search(path).is_ok();
            let riders: BTreeSet<_> = placed.iter().flat_map(|&path| &traffic.about[path].riders).collect();
            let riders = riders.into_iter().map(|&it| &traffic.riders[it]).filter(|it| it.paths.iter().all(has_place));
            Gain { link: HopReport::along(ted, *link, Direction::Forward), riders: riders.collect() }
        };
        let mut gains: Vec<_> = upgrades.iter().map(gain).filter(|gain| !gain.riders.is_empty()).collect();
        gains.sort_by_key(|gain| Reverse(gain.riders.len()));
        Self { ted, traffic, plan, blocked: blocked.collect(), gains }
    }

    pub fn placed(&self) -> impl Iterator<Item = (usize, &'a Placement)> + use<'a> {
        self.plan.placements.iter().enumerate().filter_map(|(path, outcome)| Some((path, outcome.as_ref().ok()?)))
    }

    pub fn lit(&self) -> impl Iterator<Item = Lit<'a>> + use<'a> {
        let traffic = self.traffic;
        self.placed().flat_map(move |(path, placement)| {
            let (name, request) = (traffic.about[path].name.as_str(), &traffic.paths[path].request);
            let carriers = traffic.about[path].carriers();
            placement.routes().zip([false, true]).map(move |(route, is_backup)| Lit {
                path,
                name,
                is_backup,
                carriers,
                request,
                route,
            })
        })
    }

    /// The demands that are not blocked.
    pub fn carried(&self) -> impl Iterator<Item = &'a Rider> {
        self.traffic.riders.iter().filter(|rider| rider.paths.iter().all(|&path| self.plan.placements[path].is_ok()))
    }

    pub fn names(&self, nodes: [NodeId; 2]) -> [&'a str; 2] {
        nodes.map(|node| self.ted.node(node).name.as_str())
    }
}

fn why(plan: &Plan, demand: &Demand, refusal: &Refusal) -> String {
    let place = (*refusal == Refusal::NoBackup).then(|| Planner::default().explain_backup(&plan.ted, demand));
    place.flatten().map_or_else(|| refusal.to_string(), |explanation| explanation.message)
}

impl Rider {
    pub fn gbps(&self) -> Option<f64> {
        self.rate.map(|rate| rounded_rate(rate.0))
    }
}

impl Gain<'_> {
    /// Unknown unless each demand has a rate.
    pub fn gbps(&self) -> Option<f64> {
        self.riders.iter().map(|rider| rider.gbps()).sum::<Option<f64>>().map(rounded_rate)
    }

    pub fn names(&self) -> Vec<&str> {
        self.riders.iter().map(|rider| rider.name.as_str()).collect()
    }
}

impl Lit<'_> {
    pub fn report(&self, ted: &Ted) -> PathReport {
        PathReport::of(ted, self.request, self.route)
    }

    pub fn title(&self) -> String {
        if self.is_backup { format!("{} (backup)", self.name) } else { self.name.to_owned() }
    }
}

/// The nodes of a path, with what regenerates or converts it.
pub fn route(path: &PathReport) -> String {
    let inner = path.hops.iter().skip(1).map(|hop| match hop.converter.or(hop.upstream_converter) {
        Some(_) if hop.regenerator => format!("{} (regenerator)", hop.from.node),
        Some(_) => format!("{} (converter)", hop.from.node),
        None => hop.from.node.clone(),
    });
    let names: Vec<_> = [path.from.to_string()].into_iter().chain(inner).chain([path.to.to_string()]).collect();
    names.join(if path.bidirectional { " <> " } else { " > " })
}
