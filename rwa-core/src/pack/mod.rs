//! The `pack` objective: the placement that leaves the most room for later requests.
//!
//! 1. Each strand has a price, from how much a [`Forecast`] needs it and from how full it is.
//! 2. The cheapest few routes that have room are the [`candidates`], and the ends of their gaps are the placements.
//! 3. The cheapest few of those are also charged for the room that they take from other pairs: the [`outlook`].
//!
//! The constants were fitted on NSFNET and COST239. None depends on the size of a network or of its band.

mod candidates;
mod forecast;
mod mix;
mod outlook;
mod tree;

use candidates::{Candidate, Reading};
pub(crate) use forecast::Forecast;
use gmpls::Width;
use outlook::{Outlook, count, for_each_run};

use crate::channels::{Channel, bits};
use crate::problem::{Bans, Problem, Tracker};
use crate::rules::{Signal, Takes};
use crate::search::Walk;
use crate::solver::Solver;
use crate::{Assignment, Request, Route};

/// A slot costs its width to this power, as a wide gap is harder to come by than two of half its width.
const WIDTH_EXPONENT: f32 = 1.4;
/// What it costs to leave a gap beside a slot, on one side and one strand.
const OPEN_SIDE: f32 = 0.4;
/// How much dearer the top of the band is than the bottom. It lines up the free spectrum of distant links.
const SLOPE: f32 = 0.15;
/// How many flexi-grid placements are weighed against the outlook.
const SHORTLISTED_SLOTS: usize = 8;
/// On a fixed grid, every channel of this many routes is.
const SHORTLISTED_ROUTES: usize = 4;
/// The work has a limit of its own, so it is charged to the budget at once.
const BASE_STEPS: usize = 2000;
const STEPS_PER_STRAND: usize = 8;

/// The best placement for a request whose route of least cost is `cheapest`, which is the answer if none is found.
pub(crate) fn improve(solver: &mut Solver, request: &Request, cheapest: Route) -> Route {
    // A backup path takes the least room by sharing labels, which least cost sees to.
    let applies = !request.backup && cheapest.hops.iter().any(|hop| hop.label.is_some());
    let steps = BASE_STEPS + STEPS_PER_STRAND * solver.ted.topology().strand_ids().len();
    let affordable = applies && solver.work.may_build() && solver.work.spend(steps);
    affordable.then(|| place(solver, request, &cheapest)).flatten().unwrap_or(cheapest)
}

fn place(solver: &Solver, request: &Request, cheapest: &Route) -> Option<Route> {
    let (ted, variants) = (solver.ted, solver.variants(request));
    let forecast = ted.topology().forecast.get_or_init(|| Forecast::new(ted));
    let signal = variants.first()?.signal;
    let Takes::Label { width, convertible } = signal.takes else { return None };
    // Without modes, later requests are expected to be like this one.
    let (narrowest, usual_width) = forecast.widths.unwrap_or((width, width.m().into()));
    let room = ted.view(Signal { takes: Takes::Label { width: narrowest, convertible }, ..signal });
    let prices: Vec<_> = ted.topology().strand_ids().map(|id| forecast.price(id, count(room.usable(id)))).collect();

    let views: Vec<_> = variants.iter().map(|variant| ted.view(variant.signal)).collect();
    let problems: Vec<_> = variants
        .iter()
        .zip(&views)
        .map(|(&variant, view)| Problem::new(ted, request, variant, view, Bans::NONE))
        .collect();
    let size = |problem: &Problem| match problem.variant.signal.width() {
        Some(width) if forecast.is_flexi => (f32::from(width.m()) / usual_width).powf(WIDTH_EXPONENT),
        _ => 1.0,
    };
    let readings: Vec<_> = problems
        .iter()
        .map(|problem| Reading { problem, tracker: Tracker::new(problem), weight: size(problem) + OPEN_SIDE })
        .collect();
    let candidates = candidates::find(&readings, &prices, &cheapest.strands(ted).collect::<Vec<_>>());

    let offer = |candidate| Offer::new(candidate, &readings, &prices, forecast.is_flexi);
    let mut offers: Vec<_> = candidates.into_iter().map(offer).collect();
    shortlist(&mut offers, forecast.is_flexi);
    if offers.iter().map(|offer| offer.costs.len()).sum::<usize>() > 1 {
        let mut outlook = Outlook::new(forecast, &room, narrowest);
        for offer in &mut offers {
            outlook.charge(&offer.candidate.strands, offer.width()?, &mut offer.costs);
        }
    }
    offers.iter().min_by(|one, other| one.best().1.total_cmp(&other.best().1)).map(Offer::route)
}

/// A candidate, with the channels that are worth considering and what each costs.
struct Offer<'a> {
    candidate: Candidate,
    problem: &'a Problem<'a>,
    /// Lowest channel first.
    costs: Vec<(Channel, f32)>,
}

impl<'a> Offer<'a> {
    fn new(candidate: Candidate, readings: &[Reading<'a>], prices: &[f32], is_flexi: bool) -> Self {
        let Reading { problem, weight, .. } = readings[candidate.reading];
        let price: f32 = candidate.strands.iter().map(|strand| prices[strand.index()]).sum();
        let lanes = problem.view.lanes;
        let spectrum = |at: usize| price * (weight - OPEN_SIDE) * (1.0 + SLOPE * at as f32 / lanes as f32);
        let open_side = |beside: usize| {
            let open = candidate.strands.iter().filter(|&&strand| {
                beside < lanes && bits::contains(problem.view.usable(strand), Channel(beside as u32))
            });
            OPEN_SIDE * open.map(|strand| prices[strand.index()]).sum::<f32>()
        };
        let mut costs = Vec::new();
        if is_flexi {
            // A slot in the middle of a gap would only split it.
            for_each_run(&candidate.channels, |run| {
                let ends = [run.start, run.end - 1].into_iter().take(run.len());
                costs.extend(
                    ends.map(|at| {
                        (Channel(at as u32), spectrum(at) + open_side(at.wrapping_sub(1)) + open_side(at + 1))
                    }),
                );
            });
        } else {
            costs.extend(bits::iter(&candidate.channels).map(|channel| (channel, spectrum(channel.index()))));
        }
        Self { candidate, problem, costs }
    }

    fn width(&self) -> Option<Width> {
        self.problem.variant.signal.width()
    }

    fn best(&self) -> (Channel, f32) {
        let cheapest = self.costs.iter().copied().min_by(|one, other| one.1.total_cmp(&other.1));
        cheapest.unwrap_or((Channel(0), f32::INFINITY))
    }

    /// A request that names another assignment method than the default keeps it, on the packed route.
    fn route(&self) -> Route {
        let walk = Walk::transparent(self.problem, &self.candidate.strands, self.best().0);
        if self.problem.request.assignment == Assignment::FirstFit {
            self.problem.route(&walk)
        } else {
            self.problem.assign(walk)
        }
    }
}

fn shortlist(offers: &mut Vec<Offer>, is_flexi: bool) {
    if !is_flexi {
        offers.sort_by_cached_key(|offer| offer.best().1.to_bits());
        offers.truncate(SHORTLISTED_ROUTES);
        return;
    }
    let mut costs: Vec<_> = offers.iter().flat_map(|offer| &offer.costs).map(|&(_, cost)| cost).collect();
    if costs.len() > SHORTLISTED_SLOTS {
        let (_, &mut dearest, _) = costs.select_nth_unstable_by(SHORTLISTED_SLOTS - 1, f32::total_cmp);
        offers.iter_mut().for_each(|offer| offer.costs.retain(|&(_, cost)| cost <= dearest));
        offers.retain(|offer| !offer.costs.is_empty());
    }
}
