//! Places a list of demands together.

mod bound;
mod demand;
mod draft;
mod floors;
mod greedy;
mod group;
mod job;
mod relaxation;
mod search;
mod spectrum;

use std::collections::HashSet;
use std::ops::ControlFlow;

use bound::Bound;
pub use demand::{Apart, Backup, Demand, Placement, Refusal};
use draft::Draft;
pub(crate) use group::Group;
use group::Role;
use job::Job;
pub use job::{Progress, Stage};
use rayon::prelude::*;
use rwa_core::{Cause, Engine, Explanation, NoPath, Objective, Ted};
use search::Search;
pub use spectrum::{Gigahertz, SpectrumUse};

/// The result of planning.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Plan {
    /// One for each demand, in the order given.
    pub placements: Vec<Result<Placement, Refusal>>,
    /// What the placed demands take. A label that backups share counts for each in the total.
    pub spectrum: SpectrumUse,
    /// No plan of the same placed demands takes less, by either measure.
    pub lower_bound: SpectrumUse,
    /// The TED with every path lit.
    pub ted: Ted,
}

impl Plan {
    /// Whether every demand is placed, in a band that is proven to be the narrowest.
    pub fn is_optimal(&self) -> bool {
        self.placements.iter().all(Result::is_ok) && self.spectrum.span <= self.lower_bound.span
    }
}

/// Makes plans: first the fewest blocked demands, then under [`Objective::Pack`] the narrowest band, and then the
/// cheapest routes within it.
///
/// The engine places the demands one after another. Under [`Objective::Pack`] a local search then moves their paths,
/// and the checker passes each plan that it finds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Planner {
    /// Computes the paths.
    pub engine: Engine,
    /// [`Objective::Pack`], or else the objective of each path in turn.
    pub objective: Objective,
    /// The most orders of the demands to try for the first plan, while some are blocked.
    pub rounds: usize,
    /// Multiplies the work that the search may do. It does not depend on the clock, and 0 is no search.
    pub effort: u16,
}

impl Default for Planner {
    fn default() -> Self {
        Self { engine: Engine::default(), objective: Objective::Pack, rounds: 8, effort: 1 }
    }
}

impl Planner {
    /// The same input gives the same plan, on any machine.
    pub fn plan(&self, ted: &Ted, demands: &[Demand]) -> Plan {
        self.plan_watched(ted, demands, |_| ControlFlow::Continue(()))
    }

    /// Tells `watch` of its progress several times a second. A break ends that stage, with the best plan so far.
    pub fn plan_watched(&self, ted: &Ted, demands: &[Demand], watch: impl Fn(&Progress) -> ControlFlow<()>) -> Plan {
        let (groups, effort) = (Group::all(demands, self.path_objective()), self.effort.max(1).into());
        let mut job = Job::new(self.engine_for(groups.len()), ted, groups, effort, &watch);
        let mut draft = greedy::first_plan(&job, self.rounds);
        let mut bound = Bound::of(&job, &draft);
        if self.searches() {
            for group in &mut job.groups {
                draft.routes_of(group).into_iter().for_each(|routes| group.keep_wishes(ted, routes));
            }
            let mut bounded = draft.blocked(&job.groups);
            let mut rebound = |draft: &Draft, bound: &mut Bound| {
                if std::mem::replace(&mut bounded, draft.blocked(&job.groups)) != bounded {
                    *bound = Bound::of(&job, draft);
                }
            };
            if let Some(mut search) = Search::new(&job, &draft, &bound) {
                search.unblock(&mut draft);
                rebound(&draft, &mut bound);
                search.narrow(&mut draft, bound.span);
                search.shorten(&mut draft);
            }
            greedy::shorten(&job, &mut draft);
            // Paths have moved, which can make room for a demand that had none.
            greedy::fill(self.engine, &mut draft, &job.groups);
            rebound(&draft, &mut bound);
        }
        let placements = self.placements(&job.groups, &draft, demands);
        Plan { placements, spectrum: SpectrumUse::of(draft.routes()), lower_bound: bound.spectrum(), ted: draft.ted }
    }

    /// Why a demand that has a path has no backup, and where; `None` if no one place is to blame.
    pub fn explain_backup(&self, ted: &Ted, demand: &Demand) -> Option<Explanation> {
        self.engine.explain_set(ted, &self.alone(demand).set)
    }

    fn searches(&self) -> bool {
        self.objective == Objective::Pack && self.effort > 0
    }

    /// Proofs that a pair is the cheapest would take most of the time of a large plan, which then moves it anyway.
    fn engine_for(&self, groups: usize) -> Engine {
        const FULL_BUDGETS: usize = 100;
        const LEAST_SHARE: usize = 20;
        let mut engine = self.engine;
        if self.searches() {
            engine.budget.0 /= (groups / (FULL_BUDGETS * usize::from(self.effort))).clamp(1, LEAST_SHARE) as u64;
        }
        engine
    }

    fn path_objective(&self) -> Objective {
        if self.objective == Objective::Pack { Objective::LeastCost } else { self.objective }
    }

    fn alone(&self, demand: &Demand) -> Group {
        Group::all(&[Demand::new(demand.request.clone(), demand.backup)], self.path_objective()).remove(0)
    }

    fn placements(&self, groups: &[Group], draft: &Draft, demands: &[Demand]) -> Vec<Result<Placement, Refusal>> {
        let mut placed: Vec<Option<Placement>> = vec![None; demands.len()];
        for (member, _, route) in draft.placed(groups).flat_map(|(group, routes)| group.paths(routes)) {
            match &mut placed[member.demand] {
                Some(placement) if member.role != Role::Working => placement.backup = Some(route.clone()),
                placement => *placement = Some(Placement { working: route.clone(), backup: None }),
            }
        }
        let tied = groups.iter().filter(|group| !group.is_alone()).flat_map(|group| &group.members);
        let tied: HashSet<_> = tied.map(|member| member.demand).collect();
        let refusal = |index: usize| self.refusal(&draft.ted, &demands[index], tied.contains(&index));
        placed.into_par_iter().enumerate().map(|(index, placement)| placement.ok_or_else(|| refusal(index))).collect()
    }

    fn refusal(&self, ted: &Ted, demand: &Demand, is_tied: bool) -> Refusal {
        if self.engine.compute(ted, &demand.request).is_err() {
            return Refusal::NoPath(self.engine.explain(ted, &demand.request));
        }
        match self.alone(demand).compute(self.engine, ted, None, &[]) {
            Ok(_) if is_tied => Refusal::NotApart,
            Ok(_) | Err(NoPath::BudgetExhausted) => Refusal::Budget,
            Err(_) => {
                let obstacle = self.explain_backup(ted, demand).filter(|why| why.cause != Cause::Diversity);
                obstacle.map_or(Refusal::NoBackup, Refusal::NoPath)
            }
        }
    }
}
