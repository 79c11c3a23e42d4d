//! What is to be placed, and what becomes of it.

use rwa_core::{Explanation, Request, Route};

/// A path to place, with or without a backup.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Demand {
    /// What the path and its backup each ask for. The planner sets the objective.
    pub request: Request,
    /// With a backup, both paths are placed or neither is.
    pub backup: Option<Backup>,
    /// The demands whose working paths its own must be diverse from. All of them are placed, or none is.
    pub apart: Vec<Apart>,
}

impl Demand {
    /// One path, and a second on spectrum of its own if there is a `backup`.
    pub fn new(request: Request, backup: Option<Backup>) -> Self {
        Self { request, backup, apart: Vec::new() }
    }
}

/// Two working paths that share no link.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Apart {
    /// The other demand, by its position in the list.
    pub demand: usize,
    /// Whether they also share no node, except one that is an endpoint of both.
    pub nodes: bool,
    /// Whether they also share no SRLG.
    pub srlgs: bool,
}

impl Apart {
    /// Link diversity from another demand.
    pub fn new(demand: usize) -> Self {
        Self { demand, nodes: false, srlgs: false }
    }
}

/// What a backup must not share with its working path, beside links.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Backup {
    /// Nodes other than the endpoints.
    pub nodes: bool,
    /// Shared risk link groups.
    pub srlgs: bool,
    /// Whether it may take the spectrum of other such backups, whose working paths share no link, SRLG or inner node
    /// with its own. Ports and converters are never shared.
    pub shared: bool,
}

/// The paths of one demand.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Placement {
    /// The cheaper path.
    pub working: Route,
    /// The other, if the demand has a backup.
    pub backup: Option<Route>,
}

impl Placement {
    /// The working path, and then the backup.
    pub fn routes(&self) -> impl Iterator<Item = &Route> {
        std::iter::once(&self.working).chain(&self.backup)
    }
}

/// Why a demand is not in the plan.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// There is no path for it, or diverse routes exist and cannot both be set up.
    #[error("{}", .0.message)]
    NoPath(Explanation),
    /// There is one, but no two that are diverse.
    #[error("a path exists, but no diverse pair does")]
    NoBackup,
    /// There is one, and the search for a diverse pair ran out of its work budget.
    #[error("a path exists, but the search for a diverse pair ran out of its work budget")]
    Budget,
    /// There is one, but not together with the demands that it must be [`Apart`] from.
    #[error("a path exists, but none was found together with the demands that it must be diverse from")]
    NotApart,
}

impl Refusal {
    /// One word for the cause.
    pub const fn name(&self) -> &'static str {
        match self {
            Self::NoPath(explanation) => explanation.cause.name(),
            Self::NoBackup | Self::NotApart => "diversity",
            Self::Budget => "budget",
        }
    }
}
