//! Answers a whole request, by as many searches as its soft constraints, objective and variants need.

mod bottleneck;
mod least_loaded;
mod soft_constraints;
mod split_labels;
mod stretch_fibres;
mod validate;
mod variants;

use std::rc::Rc;

use smallvec::SmallVec;
use stretch_fibres::has_stretch_fibres;
pub(crate) use validate::validate;
pub(crate) use variants::Relaxation;

use crate::cch::Guide;
use crate::impairment::Impairment;
use crate::problem::{Bans, Problem, Variant};
use crate::rules::Signal;
use crate::score::{Rank, Score};
use crate::search::{self, Steering};
use crate::topology::{MAX_NODES_FOR_TREES, Measure};
use crate::view::ViewGuard;
use crate::work::Work;
use crate::{Assignment, Method, Metric, NoPath, NodeId, Objective, Request, Route, Ted, pack};

/// The signal, the ends and the metric of the searches that a [`Guide`] serves.
pub(crate) type Course = (Signal, [NodeId; 2], Metric);

/// One computation on one snapshot, with its budget.
#[derive(Debug, Clone)]
pub(crate) struct Solver<'a> {
    pub ted: &'a Ted,
    pub method: Method,
    pub work: Work,
    pub relaxation: Relaxation,
    pub guide: Option<(Course, Rc<Guide>)>,
}

impl<'a> Solver<'a> {
    #[inline]
    pub fn new(ted: &'a Ted, method: Method, work: Work) -> Self {
        Self { ted, method, work, relaxation: Relaxation::default(), guide: None }
    }

    /// Runs part of the computation on another snapshot of the same topology.
    pub fn on<T>(&mut self, ted: &Ted, part: impl FnOnce(&mut Solver) -> T) -> T {
        let mut solver = Solver { relaxation: self.relaxation, ..Solver::new(ted, self.method, self.work.clone()) };
        let result = part(&mut solver);
        self.work = solver.work;
        result
    }

    #[inline]
    pub fn answer(&mut self, request: &Request) -> Result<Route, NoPath> {
        validate(self.ted, request)?;
        match self.with_soft_constraints(request, Self::by_objective) {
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
            // Packing chooses fibres by itself.
            Objective::Pack if has_stretch_fibres(request) => cheapest,
            Objective::Pack => pack::improve(self.ted, request, &self.variants(request), cheapest, &mut self.work),
        })
    }

    /// The route of least cost for a valid request, whatever its objective and its soft constraints.
    #[inline]
    pub fn least_cost(&mut self, request: &Request, bans: &Bans) -> Option<Route> {
        self.least_cost_before(request, bans, Rank::LAST)
    }

    /// The same, if it ranks before `to_beat`.
    #[inline]
    pub fn least_cost_before(&mut self, request: &Request, bans: &Bans, to_beat: Rank) -> Option<Route> {
        if has_stretch_fibres(request) {
            return self.with_stretch_fibres(request, bans, to_beat).map(|(_, route)| route);
        }
        self.in_each_variant(request, bans, to_beat).map(|(_, route)| route)
    }

    #[inline]
    fn in_each_variant(&mut self, request: &Request, bans: &Bans, to_beat: Rank) -> Option<(Rank, Route)> {
        match self.variants(request)[..] {
            [only] if !only.splits_labels(request) => self.search(request, only, bans, to_beat),
            ref variants => self.in_turn(request, variants, bans, to_beat),
        }
    }

    fn in_turn(
        &mut self,
        request: &Request,
        variants: &[Variant],
        bans: &Bans,
        to_beat: Rank,
    ) -> Option<(Rank, Route)> {
        let (mut floors, mut best) = (self.floors(request, variants), None::<(Rank, Variant, Route)>);
        // A wider mode that goes farther may cost less than any narrower one can, which then need no search.
        if let Some(wider) = (1..floors.len()).min_by_key(|&at| floors[at])
            && let Some(limit) = floors[..wider].iter().copied().min().filter(|&limit| floors[wider] < limit)
        {
            let found = self.search(request, variants[wider], bans, to_beat.min(limit));
            floors[wider] = if found.is_some() { Rank::LAST } else { limit };
            best = found.map(|(rank, route)| (rank, variants[wider], route));
        }
        for (position, &variant) in variants.iter().enumerate() {
            // Variants come narrowest mode first, so a wider one must be better, not just as good.
            let to_beat = match &best {
                None => to_beat,
                Some((rank, earlier, _)) if earlier.signal == variant.signal => *rank,
                Some((rank, ..)) => Rank::ahead_of(rank.score),
            };
            let found = if floors.get(position).is_some_and(|&floor| floor >= to_beat) && !self.work.is_exhausted() {
                None
            } else if variant.splits_labels(request) {
                self.with_split_labels(request, variant, bans, to_beat)
            } else {
                self.search(request, variant, bans, to_beat)
            };
            best = found.map(|(rank, route)| (rank, variant, route)).or(best);
        }
        best.map(|(rank, _, route)| (rank, route))
    }

    /// For each of several modes with a reach, a rank that none of its routes is before.
    #[inline]
    fn floors(&mut self, request: &Request, variants: &[Variant]) -> SmallVec<[Rank; 4]> {
        if variants.len() < 2 || self.method != Method::Fast || variants[0].reach.is_none() {
            return SmallVec::new();
        }
        let floor = |&variant: &Variant| {
            let view = self.view(request, variant)?;
            let bounds = Problem::new(self.ted, request, variant, &view, Bans::NONE).kept_bounds(&mut self.work)?;
            let least = bounds.least(request.destination.node, Impairment::NONE);
            Some(least.map_or(Rank::LAST, |cost| Rank::ahead_of(Score::of_cost(cost))))
        };
        variants.iter().map(floor).collect::<Option<_>>().unwrap_or_default()
    }

    #[inline]
    fn search(&mut self, request: &Request, variant: Variant, bans: &Bans, to_beat: Rank) -> Option<(Rank, Route)> {
        let view = self.view(request, variant)?;
        let problem = Problem::new(self.ted, request, variant, &view, bans);
        let course = (variant.signal, problem.ends(), request.metric);
        let mut walk = match self.guide.as_ref().filter(|(served, _)| *served == course) {
            Some((_, guide)) => {
                let steering = Steering { guide: Some(guide), ..Steering::default() };
                search::best_steered_walk(&problem, steering, to_beat, &mut self.work)
            }
            None => search::best_walk(&problem, self.method, to_beat, &mut self.work),
        }?;
        let rank = walk.rank();
        if request.assignment == Assignment::LeastLoaded {
            walk = self.on_least_loaded_fibres(&problem, bans, walk);
        }
        Some((rank, problem.assign(walk)))
    }

    /// The view of a variant, unless it may need tables that there is no time to build.
    #[inline]
    pub fn view(&mut self, request: &Request, variant: Variant) -> Option<ViewGuard> {
        let setup = request.exclude.len() + request.label_limits.len() + request.waypoints.len();
        self.work.spend(1 + 8 * setup);
        let topology = self.ted.topology();
        let metrics = request.bounds.iter().map(|bound| bound.metric).chain([request.metric]).map(Measure::Metric);
        let reach = variant.reach.filter(|_| !topology.features.regenerators).map(|reach| reach.measure);
        // Each waypoint may need a tree of distances, and the load of a label is counted fibre by fibre.
        let is_quick = !topology.features.slow_turns
            && request.waypoints.len() * topology.node_count().min(MAX_NODES_FOR_TREES) <= 4 * MAX_NODES_FOR_TREES
            && (request.assignment != Assignment::LeastLoaded || topology.space.words() <= 2);
        match self.ted.views().find(variant.signal) {
            Some(view) if is_quick && metrics.chain(reach).all(|measure| topology.has_distances(measure)) => Some(view),
            _ => self.work.may_build().then(|| self.ted.view(variant.signal)),
        }
    }
}
