//! What each channel would cost on one transparent stretch of a route.

use super::candidates::Reading;
use super::outlook::{Outlook, for_each_run};
use crate::channels::{Channel, bits};
use crate::problem::Problem;
use crate::topology::EdgeId;

/// What it costs to leave a gap beside a slot, on one side and one edge.
pub(super) const OPEN_SIDE: f32 = 0.4;
/// How much dearer the top of the band is than the bottom. It lines up the free spectrum of distant links.
const SLOPE: f32 = 0.15;
/// How many flexi-grid placements are weighed against the outlook.
const SHORTLISTED_SLOTS: usize = 8;
/// On a fixed grid, every channel of this many routes is.
const SHORTLISTED_ROUTES: usize = 4;

/// Some edges, with the channels that are worth considering on them and what each costs.
pub(super) struct Offer<'a> {
    pub edges: Vec<EdgeId>,
    pub problem: &'a Problem<'a>,
    /// Lowest channel first.
    pub costs: Vec<(Channel, f32)>,
}

impl<'a> Offer<'a> {
    pub fn new(edges: Vec<EdgeId>, channels: &[u64], reading: &Reading<'a>, prices: &[f32], is_flexi: bool) -> Self {
        let &Reading { problem, weight, .. } = reading;
        let price: f32 = edges.iter().map(|edge| prices[edge.index()]).sum();
        let lanes = problem.view.lanes;
        let spectrum = |at: usize| price * (weight - OPEN_SIDE) * (1.0 + SLOPE * at as f32 / lanes as f32);
        let open_side = |beside: usize| {
            let open = edges
                .iter()
                .filter(|&&edge| beside < lanes && bits::contains(problem.view.usable(edge), Channel(beside as u32)));
            OPEN_SIDE * open.map(|edge| prices[edge.index()]).sum::<f32>()
        };
        let mut costs = Vec::new();
        if is_flexi {
            // A slot in the middle of a gap would only split it.
            for_each_run(channels, |run| {
                let ends = [run.start, run.end - 1].into_iter().take(run.len());
                costs.extend(
                    ends.map(|at| {
                        (Channel(at as u32), spectrum(at) + open_side(at.wrapping_sub(1)) + open_side(at + 1))
                    }),
                );
            });
        } else {
            costs.extend(bits::iter(channels).map(|channel| (channel, spectrum(channel.index()))));
        }
        Self { edges, problem, costs }
    }

    /// Adds what each channel would take from other pairs of nodes.
    pub fn charge(&mut self, outlook: &mut Outlook) {
        if let Some(width) = self.problem.variant.signal.width() {
            outlook.charge(&self.edges, width, &mut self.costs);
        }
    }

    pub fn best(&self) -> (Channel, f32) {
        let cheapest = self.costs.iter().copied().min_by(|one, other| one.1.total_cmp(&other.1));
        cheapest.unwrap_or((Channel(0), f32::INFINITY))
    }
}

/// Keeps the cheapest few placements of offers that stand in for one another.
pub(super) fn shortlist(offers: &mut Vec<Offer>, is_flexi: bool) {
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
