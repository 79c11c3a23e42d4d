//! The entry to every computation.

mod along;
mod inspect;
mod prepare;
mod quality;

pub use quality::SectionQuality;

use crate::problem::Bans;
use crate::solver::Solver;
use crate::work::Work;
use crate::{Budget, Cause, Explanation, Method, NoPath, Penalty, Request, Route, Ted, explain};

/// Computes routes. It holds only settings: an answer depends on the request and the TED alone.
///
/// Only whether a search ends within its budget can also depend on the tables that earlier requests have built.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Engine {
    /// How it searches.
    pub method: Method,
    /// The limit on each computation.
    pub budget: Budget,
    /// The price of each new lightpath in a path across layers.
    pub lightpath_penalty: Penalty,
}

impl Engine {
    /// An engine with the default budget.
    pub fn new(method: Method) -> Self {
        Self { method, ..Self::default() }
    }

    /// The best route for a request.
    pub fn compute(&self, ted: &Ted, request: &Request) -> Result<Route, NoPath> {
        self.solver(ted).answer(request)
    }

    /// The answer, if it can be had in some tens of microseconds with the tables that are ready.
    ///
    /// It is the answer that [`Engine::compute`] proves. A server calls this on its I/O thread.
    pub fn compute_quickly(&self, ted: &Ted, request: &Request) -> Option<Result<Route, NoPath>> {
        let mut solver = Solver::new(ted, self.method, Work::hurried(self.budget));
        let answer = (self.method == Method::Fast).then(|| solver.answer(request));
        answer.filter(|_| !solver.work.is_exhausted())
    }

    /// Which parts of a request without a path cannot be met.
    ///
    /// It searches only if the request has constraints of its own, and reports the optical rules as one cause,
    /// [`Cause::Spectrum`].
    pub fn diagnose(&self, ted: &Ted, request: &Request) -> Vec<Cause> {
        explain::diagnose(self.solver(ted), request)
    }

    /// Why a request has no path, and where, found by lifting one rule at a time.
    pub fn explain(&self, ted: &Ted, request: &Request) -> Explanation {
        explain::explain_along(self.solver(ted), request, Bans::default())
    }

    pub(crate) fn solver<'a>(&self, ted: &'a Ted) -> Solver<'a> {
        Solver::new(ted, self.method, Work::new(self.budget))
    }
}
