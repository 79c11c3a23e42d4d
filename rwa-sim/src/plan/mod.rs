//! Places a list of demands together.

mod bound;
mod spectrum;

use std::cmp::Reverse;

use rwa_core::{Cause, Diversity, Engine, Explanation, Metric, NoPath, Objective, Request, Route, Synchronised, Ted};
pub use spectrum::{Gigahertz, SpectrumUse};

/// A path to place, with or without a backup.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Demand {
    /// What the path and its backup each ask for. The planner sets the objective.
    pub request: Request,
    /// With a backup, both paths are placed or neither is.
    pub backup: Option<Backup>,
}

impl Demand {
    /// One path, and a second on spectrum of its own if there is a `backup`.
    pub fn new(request: Request, backup: Option<Backup>) -> Self {
        Self { request, backup }
    }

    fn paths(&self) -> usize {
        1 + usize::from(self.backup.is_some())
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
}

impl Refusal {
    /// One word for the cause.
    pub const fn name(&self) -> &'static str {
        match self {
            Self::NoPath(explanation) => explanation.cause.name(),
            Self::NoBackup => "diversity",
            Self::Budget => "budget",
        }
    }
}

/// The result of planning.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Plan {
    /// One for each demand, in the order given.
    pub placements: Vec<Result<Placement, Refusal>>,
    /// What the placed demands take.
    pub spectrum: SpectrumUse,
    /// No plan of the same placed demands takes less, by either measure.
    pub lower_bound: SpectrumUse,
    /// The TED with every path lit.
    pub ted: Ted,
}

/// Makes plans: first the fewest blocked demands, then under [`Objective::Pack`] the narrowest band.
///
/// It is a heuristic over the order of the demands. Each demand is one synchronised set of the engine.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Planner {
    /// Computes the paths.
    pub engine: Engine,
    /// The objective of each.
    pub objective: Objective,
    /// How many orders to try, for each band.
    pub rounds: usize,
}

impl Default for Planner {
    fn default() -> Self {
        Self { engine: Engine::default(), objective: Objective::Pack, rounds: 8 }
    }
}

/// The placement of each demand, in the order given.
type Attempt = Vec<Option<Placement>>;

fn blocked(attempt: &Attempt) -> usize {
    attempt.iter().filter(|placement| placement.is_none()).count()
}

impl Planner {
    /// The same input gives the same plan.
    pub fn plan(&self, ted: &Ted, demands: &[Demand]) -> Plan {
        let mut order = self.largest_first(ted, demands);
        let mut best = self.best_order(ted, demands, &mut order);
        if self.objective == Objective::Pack {
            best = self.narrowed(ted, demands, order, best);
        }
        let mut after = ted.clone();
        for (demand, placement) in demands.iter().zip(&best) {
            placement.iter().for_each(|placement| light(&mut after, demand, placement));
        }
        // Narrowing moves paths, which can make room for a demand that had none.
        let mut place_or_explain = |demand| {
            let placement = self.place(&after, demand).map_err(|no_path| self.refusal(&after, demand, no_path))?;
            light(&mut after, demand, &placement);
            Ok(placement)
        };
        let placements: Vec<_> = best
            .into_iter()
            .zip(demands)
            .map(|(found, demand)| found.map_or_else(|| place_or_explain(demand), Ok))
            .collect();
        let placed =
            || demands.iter().zip(&placements).filter_map(|(demand, found)| Some((demand, found.as_ref().ok()?)));
        let spectrum = SpectrumUse::of(placed().map(|(_, placement)| placement));
        let lower_bound = bound::lower_bound(ted, placed());
        Plan { placements, spectrum, lower_bound, ted: after }
    }

    /// The demands that can be placed at all. Long and wide ones come first, as they are the hardest to fit in later.
    fn largest_first(&self, ted: &Ted, demands: &[Demand]) -> Vec<usize> {
        let cheapest = Self { objective: Objective::LeastCost, ..*self };
        let sizes = demands.iter().enumerate().filter_map(|(index, demand)| {
            let alone = cheapest.place(ted, demand).ok()?;
            let hops: u64 = alone.routes().map(|route| route.metric(ted, Metric::Hops).0).sum();
            Some((Reverse((SpectrumUse::of([&alone]).total.0 as u64, hops)), index))
        });
        let mut sizes: Vec<_> = sizes.collect();
        sizes.sort_unstable();
        sizes.into_iter().map(|(_, index)| index).collect()
    }

    /// Places the demands of `order`. After each round those that were blocked move to the front.
    fn best_order(&self, ted: &Ted, demands: &[Demand], order: &mut [usize]) -> Attempt {
        let mut best = vec![None; demands.len()];
        for _ in 0..self.rounds.max(1) {
            let (mut ted, mut attempt) = (ted.clone(), vec![None; demands.len()]);
            for &index in order.iter() {
                let placement = self.place(&ted, &demands[index]).ok();
                attempt[index] = placement.inspect(|placement| light(&mut ted, &demands[index], placement));
            }
            order.sort_by_key(|&index| attempt[index].is_some());
            if blocked(&attempt) < blocked(&best) {
                best = attempt;
            }
            if order.iter().all(|&index| best[index].is_some()) {
                break;
            }
        }
        best
    }

    /// Bisects on the highest frequency, for the lowest at which all that `best` places still fits.
    fn narrowed(&self, ted: &Ted, demands: &[Demand], mut order: Vec<usize>, mut best: Attempt) -> Attempt {
        order.retain(|&index| best[index].is_some());
        let size = |attempt: &Attempt| {
            let spectrum = SpectrumUse::of(attempt.iter().flatten());
            (spectrum.span, spectrum.total)
        };
        let Some(mut ceilings) = spectrum::slices_of_bands(ted) else { return best };
        while !ceilings.is_empty() {
            let ceiling = ceilings.start.midpoint(ceilings.end - 1);
            let attempt = self.best_order(&spectrum::lit_from(ted, ceiling), demands, &mut order);
            if blocked(&attempt) > blocked(&best) {
                ceilings.start = ceiling + 1;
                continue;
            }
            ceilings.end = ceiling;
            if size(&attempt) < size(&best) {
                best = attempt;
            }
        }
        best
    }

    /// Why a demand that has a path has no backup, and where; `None` if no one place is to blame.
    pub fn explain_backup(&self, ted: &Ted, demand: &Demand) -> Option<Explanation> {
        self.engine.explain_set(ted, &self.set(demand))
    }

    fn set(&self, demand: &Demand) -> Synchronised {
        let mut request = demand.request.clone();
        request.objective = self.objective;
        let mut set = Synchronised::default();
        set.requests = vec![request; demand.paths()];
        set.diversity.extend(demand.backup.map(|backup| {
            let mut diversity = Diversity::default();
            (diversity.members, diversity.nodes, diversity.srlgs) = (vec![0, 1], backup.nodes, backup.srlgs);
            diversity
        }));
        set
    }

    fn place(&self, ted: &Ted, demand: &Demand) -> Result<Placement, NoPath> {
        let mut routes = self.engine.compute_set(ted, &self.set(demand))?;
        routes.sort_by_key(|route| route.cost);
        let mut routes = routes.into_iter();
        Ok(Placement { working: routes.next().ok_or(NoPath::Infeasible)?, backup: routes.next() })
    }

    fn refusal(&self, ted: &Ted, demand: &Demand, no_path: NoPath) -> Refusal {
        match no_path {
            _ if demand.backup.is_none() || self.engine.compute(ted, &demand.request).is_err() => {
                Refusal::NoPath(self.engine.explain(ted, &demand.request))
            }
            NoPath::BudgetExhausted => Refusal::Budget,
            _ => {
                let obstacle = self.explain_backup(ted, demand).filter(|why| why.cause != Cause::Diversity);
                obstacle.map_or(Refusal::NoBackup, Refusal::NoPath)
            }
        }
    }
}

fn light(ted: &mut Ted, demand: &Demand, placement: &Placement) {
    placement.routes().for_each(|route| ted.light(&demand.request, route));
}
