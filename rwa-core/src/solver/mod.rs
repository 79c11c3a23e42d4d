//! Answers a whole request, by as many searches as its wishes, objective and variants need.

mod along;
mod bottleneck;
mod guidance;
mod inspect;
mod least_loaded;
mod split_labels;
mod validate;
mod variants;
mod wishes;

use std::rc::Rc;

pub(crate) use validate::validate;
pub(crate) use variants::Lifts;

use crate::hierarchy::Guide;
use crate::problem::{Bans, Problem, Variant};
use crate::rules::Signal;
use crate::search::{self, Rank, Work};
use crate::topology::Measure;
use crate::view::ViewGuard;
use crate::{Assignment, Method, Metric, NoPath, NodeId, Objective, Request, Route, Ted, hierarchy, pack};

/// One computation on one snapshot, with its budget.
#[derive(Debug, Clone)]
pub(crate) struct Solver<'a> {
    pub ted: &'a Ted,
    pub method: Method,
    pub work: Work,
    pub lifts: Lifts,
    /// Steers the searches that it serves.
    pub guide: Option<Rc<Guide>>,
}

impl<'a> Solver<'a> {
    #[inline]
    pub fn new(ted: &'a Ted, method: Method, work: Work) -> Self {
        Self { ted, method, work, lifts: Lifts::default(), guide: None }
    }

    /// Runs part of the computation on another snapshot of the same topology.
    pub fn on<T>(&mut self, ted: &Ted, part: impl FnOnce(&mut Solver) -> T) -> T {
        let mut solver = Solver::new(ted, self.method, self.work.clone());
        let result = part(&mut solver);
        self.work = solver.work;
        result
    }

    #[inline]
    pub fn answer(&mut self, request: &Request) -> Result<Route, NoPath> {
        validate(self.ted, request)?;
        match self.with_wishes(request, Self::by_objective) {
            Some(route) => Ok(Route { budget_exhausted: self.work.is_exhausted(), ..route }),
            None => Err(self.why_none()),
        }
    }

    pub fn why_none(&self) -> NoPath {
        if self.work.is_exhausted() { NoPath::BudgetExhausted } else { NoPath::Infeasible }
    }

    #[inline]
    pub fn by_objective(&mut self, request: &Request) -> Option<Route> {
        let cheapest = self.least_cost(request, Bans::NONE)?;
        Some(match request.objective {
            Objective::LeastCost => cheapest,
            Objective::LeastLoad | Objective::MostResidual => self.widen_bottleneck(request, cheapest),
            Objective::Pack => pack::improve(self, request, cheapest),
        })
    }

    /// The route of least cost for a valid request, whatever its objective and its optional wishes.
    #[inline]
    pub fn least_cost(&mut self, request: &Request, bans: &Bans) -> Option<Route> {
        self.least_cost_before(request, bans, Rank::LAST)
    }

    /// The same, if it ranks before `to_beat`.
    #[inline]
    pub fn least_cost_before(&mut self, request: &Request, bans: &Bans, to_beat: Rank) -> Option<Route> {
        let mut best: Option<(Rank, Variant, Route)> = None;
        for variant in self.variants(request) {
            // Variants come narrowest mode first, so a wider one must be better, not just as good.
            let to_beat = match &best {
                None => to_beat,
                Some((rank, earlier, _)) if earlier.signal == variant.signal => *rank,
                Some((rank, ..)) => Rank::ahead_of(rank.score),
            };
            let found = if variant.splits_labels(request) {
                self.with_split_labels(request, variant, bans, to_beat)
            } else {
                self.search(request, variant, bans, to_beat)
            };
            best = found.map(|(rank, route)| (rank, variant, route)).or(best);
        }
        best.map(|(.., route)| route)
    }

    #[inline]
    fn search(&mut self, request: &Request, variant: Variant, bans: &Bans, to_beat: Rank) -> Option<(Rank, Route)> {
        let view = self.view(request, variant.signal)?;
        let problem = Problem::new(self.ted, request, variant, &view, bans);
        let mut walk = match self.guide.as_deref().filter(|guide| guide.serves(&problem)) {
            Some(guide) => search::best_guided_walk(&problem, guide, to_beat, &mut self.work),
            None => search::best_walk(&problem, self.method, to_beat, &mut self.work),
        }?;
        let rank = walk.rank();
        if request.assignment == Assignment::LeastLoaded {
            walk = self.on_least_loaded_fibres(&problem, bans, walk);
        }
        Some((rank, problem.assign(walk)))
    }

    /// The view of a signal, unless the tables that the request needs are missing and there is no time to build them.
    #[inline]
    pub fn view(&mut self, request: &Request, signal: Signal) -> Option<ViewGuard> {
        let setup = request.exclude.len() + request.label_limits.len() + request.waypoints.len();
        self.work.spend(1 + 8 * setup);
        let topology = self.ted.topology();
        let bounded = request.bounds.iter().map(|bound| bound.metric);
        let has_bounds = bounded.chain([request.metric]).all(|metric| topology.has_bounds(Measure::Metric(metric)));
        match self.ted.views().find(signal) {
            Some(view) if has_bounds => Some(view),
            _ => self.work.may_build().then(|| self.ted.view(signal)),
        }
    }
}

/// Builds what plain requests need, one-way and bidirectional.
pub(crate) fn prepare(ted: &Ted) {
    let Some((_, link)) = ted.links().next() else { return };
    let solver = crate::Engine::default().solver(ted);
    let ends: [NodeId; 2] = [link.from.node, link.to.node];
    ted.topology().bounds(Measure::Metric(Metric::Te));
    for bidirectional in [false, true] {
        let request = Request { bidirectional, ..Request::new(ends[0], ends[1]) };
        for variant in solver.variants(&request) {
            hierarchy::prepare(&Problem::new(ted, &request, variant, &ted.view(variant.signal), Bans::NONE));
        }
    }
}
