//! What the hierarchy knows of a request, for computations that search for it many times.

use std::rc::Rc;

use super::Solver;
use crate::channels::Channels;
use crate::hierarchy::{self, End, Guide};
use crate::problem::{Bans, Problem};
use crate::{Method, Request};

impl Solver<'_> {
    /// Bounds for a request's first variant, which also hold for any stricter request.
    pub fn guide(&mut self, request: &Request) -> Option<Rc<Guide>> {
        let variant = *self.variants(request).first()?;
        let view = self.view(request, variant.signal)?;
        self.guide_for(&Problem::new(self.ted, request, variant, &view, Bans::NONE))
    }

    pub fn guide_for(&mut self, problem: &Problem) -> Option<Rc<Guide>> {
        self.guide_to(problem, End::Source).map(Rc::new)
    }

    pub fn guide_to(&mut self, problem: &Problem, end: End) -> Option<Guide> {
        (self.method == Method::Fast).then(|| hierarchy::guide(problem, end, &mut self.work))?
    }

    /// A set of channels outside which no path of a problem lies.
    pub fn useful_channels(&mut self, problem: &Problem) -> Channels {
        let relaxed = (self.method == Method::Fast).then(|| hierarchy::solve(problem, &mut self.work)).flatten();
        relaxed.map_or_else(|| Channels::any(problem.view.words()), |relaxed| relaxed.connected)
    }
}
