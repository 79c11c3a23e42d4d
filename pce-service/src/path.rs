//! One path of an answer.

use gmpls::LabelSet;
use rwa_core::{Budget, Engine, MatrixId, NewLightpath, Request, Route, Sid, Ted};

/// About a millisecond, as other answers wait while a path gets new labels.
const RELABEL_STEPS: u64 = 100_000;

/// How much work an answer may take.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// Microseconds, without waiting for a lock, as on an I/O thread.
    Quick,
    /// All that a router needs.
    Full,
    /// Also what only a person reads: explanations and matrices.
    Explained,
}

/// One path. Its ids are those of the answer's snapshot.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Path {
    /// What the engine was asked, with the rate or the width that this path carries.
    pub request: Request,
    /// Its links, fibres and labels. With `lightpaths`, those of both layers.
    pub route: Route,
    /// The lightpaths that must be set up for it.
    pub lightpaths: Vec<NewLightpath>,
    /// For segment routing, the SIDs, outermost first.
    pub segments: Vec<Sid>,
    /// For distributed assignment, the labels that each hop may take.
    pub usable_labels: Vec<LabelSet>,
    /// With [`Effort::Explained`], the matrix by which the signal crosses each node.
    pub matrices: Vec<Option<MatrixId>>,
}

impl Path {
    pub(crate) fn new(request: Request, route: Route) -> Self {
        let (lightpaths, segments, usable_labels, matrices) = Default::default();
        Self { request, route, lightpaths, segments, usable_labels, matrices }
    }

    /// Each of its new lightpaths, as a path of its own.
    pub fn server_paths(&self) -> impl Iterator<Item = Self> {
        self.lightpaths.iter().map(|new| Self::new(new.request.clone(), new.route.clone()))
    }

    /// What is set up first: its new lightpaths, or without any the path itself.
    pub(crate) fn lowest(&self) -> impl Iterator<Item = (&Request, &Route)> {
        let own = self.lightpaths.is_empty().then_some((&self.request, &self.route));
        self.lightpaths.iter().map(|new| (&new.request, &new.route)).chain(own)
    }

    /// Assigns fibres and labels anew on the same links, unless that fails, takes long or costs more.
    pub(crate) fn relabel(&mut self, engine: &Engine, ted: &Ted) -> Option<()> {
        self.lightpaths.is_empty().then_some(())?;
        // Other links may still have the labels that are preferred.
        self.request.label_limits.iter().all(|limit| !limit.optional).then_some(())?;
        let mut engine = *engine;
        engine.budget = Budget(engine.budget.0.min(RELABEL_STEPS));
        let links: Vec<_> = self.route.hops.iter().map(|hop| hop.link).collect();
        let mut route = engine.compute_along(ted, &self.request, &links).ok()?;
        (!route.budget_exhausted && route.cost <= self.route.cost).then_some(())?;
        route.budget_exhausted = self.route.budget_exhausted;
        if !self.usable_labels.is_empty() {
            self.usable_labels = route.usable_labels(ted, &self.request);
        }
        if !self.matrices.is_empty() {
            self.matrices = route.matrices(ted, &self.request);
        }
        self.route = route;
        Some(())
    }
}
