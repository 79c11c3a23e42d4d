//! The `pack` objective: the placement that leaves the most room for later requests.
//!
//! 1. Each edge has a price, from how much a [`Forecast`](crate::forecast::Forecast) needs it and from how full it is.
//! 2. The cheapest few routes that have room are the [`candidates`], and the ends of their gaps are the placements.
//! 3. The cheapest few of those are also charged for the room that they take from other pairs: the [`outlook`].
//! 4. Where there are pools, the best of them competes with the cheapest routes that are [`converted`] on the way.
//!
//! The constants for transparent routes were fitted on NSFNET and COST239, and those for converters on a carrier's
//! network. None depends on the size of a network or of its band.

mod candidates;
mod converted;
mod offer;
mod outlook;

use candidates::{Candidate, Reading};
use converted::Prices;
use multiversion::multiversion;
use offer::{OPEN_SIDE, Offer, shortlist};
use outlook::Outlook;

use crate::channels::bits;
use crate::problem::{Bans, Problem, Tracker, Variant, Walk};
use crate::rules::{Signal, Takes};
use crate::score::Score;
use crate::topology::EdgeId;
use crate::view::View;
use crate::work::Work;
use crate::{Assignment, Occupancy, Request, Route, Ted};

/// A slot costs its width to this power, as a wide gap is harder to come by than two of half its width.
const WIDTH_EXPONENT: f32 = 1.4;
/// The work has a limit of its own, so it is charged to the budget at once.
const BASE_STEPS: usize = 2000;
const STEPS_PER_EDGE: usize = 8;

/// The best placement for a request whose route of least cost is `cheapest`, which is the answer if none is found.
pub(crate) fn improve(ted: &Ted, request: &Request, variants: &[Variant], cheapest: Route, work: &mut Work) -> Route {
    // A backup path takes the least room by sharing labels, which least cost sees to.
    let applies = !request.backup && cheapest.hops.iter().any(|hop| hop.label.is_some());
    let affordable =
        applies && work.may_build() && work.spend(BASE_STEPS + STEPS_PER_EDGE * ted.topology().edge_ids().len());
    affordable.then(|| place(ted, request, variants, &cheapest, work)).flatten().unwrap_or(cheapest)
}

fn place(ted: &Ted, request: &Request, variants: &[Variant], cheapest: &Route, work: &mut Work) -> Option<Route> {
    let (forecast, signal) = (ted.forecast(), variants.first()?.signal);
    let Takes::Label { width, convertible } = signal.takes else { return None };
    // Without modes, later requests are expected to be like this one.
    let (narrowest, usual_width) = forecast.widths.unwrap_or((width, width.m().into()));
    let room = ted.view(Signal { takes: Takes::Label { width: narrowest, convertible }, ..signal });
    let prices = edge_prices(ted, &room);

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
    let candidates = candidates::find(&readings, &prices, &cheapest.edges(ted).collect::<Vec<_>>());

    let offer = |Candidate { edges, reading, channels }| {
        Offer::new(edges, &channels, &readings[reading], &prices, forecast.is_flexi)
    };
    let mut offers: Vec<_> = candidates.into_iter().map(offer).collect();
    shortlist(&mut offers, forecast.is_flexi);
    let mut outlook = Outlook::new(forecast, &room, narrowest);
    if convertible || offers.iter().map(|offer| offer.costs.len()).sum::<usize>() > 1 {
        offers.iter_mut().for_each(|offer| offer.charge(&mut outlook));
    }
    let mut placements =
        Vec::from_iter(offers.iter().min_by(|one, other| one.best().1.total_cmp(&other.best().1)).map(|offer| {
            let (channel, cost) = offer.best();
            (cost, offer.problem, Walk::transparent(offer.problem, &offer.edges, channel))
        }));
    if convertible {
        let prices = Prices::new(&prices, &problems[0]);
        for reading @ &Reading { problem, .. } in &readings {
            // Its streams may have labels of their own, which one walk cannot hold.
            let is_known = problem.variant.mode == cheapest.mode && !problem.variant.splits_labels(request);
            let known = is_known.then(|| Walk { score: Score::ZERO, steps: problem.steps_of(cheapest) });
            for mut walk in known.into_iter().chain(prices.cheapest_walk(reading, work)) {
                walk.score = problem.score_of(&walk.steps);
                placements.extend(
                    prices.place(&mut walk, reading, forecast.is_flexi, &mut outlook).map(|cost| (cost, problem, walk)),
                );
            }
        }
    }
    let (_, problem, walk) = placements.into_iter().min_by(|one, other| one.0.total_cmp(&other.0))?;
    // A request that names another assignment method than the default keeps it, on the packed route.
    Some(if request.assignment == Assignment::FirstFit { problem.route(&walk) } else { problem.assign(walk) })
}

// On bundles, most of the work is counting bits.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt"))]
fn edge_prices(ted: &Ted, view: &View) -> Vec<f32> {
    let (forecast, mut prices) = (ted.forecast(), Vec::with_capacity(ted.topology().edge_ids().len()));
    for id in ted.topology().edge_ids() {
        prices.push(forecast.price(id, room_per_fibre(ted, view, id)));
    }
    prices
}

/// How many channels are usable on the average fibre of an edge. For a bundle, the labels that are not lit stand in.
#[inline(always)]
fn room_per_fibre(ted: &Ted, view: &View, id: EdgeId) -> f32 {
    let (edge, fibres) = (ted.topology().edge(id), ted.topology().fibres(id));
    let bundle = (!edge.has_one_fibre()).then(|| ted.link(edge.link));
    let Some((link, band)) = bundle.and_then(|link| Some((link, link.band.as_ref()?))) else {
        return bits::count(view.usable(id)) as f32;
    };
    let (labels, mut free) = (band.labels.len(), 0);
    for spectrum in fibres.iter().map(|fibre| link.fibres[fibre.index()].spectrum(edge.direction)) {
        free += match &spectrum.occupancy {
            _ if !spectrum.up => 0,
            Occupancy::Used(used) => labels.saturating_sub(used.len()),
            _ => spectrum.free(band).len(),
        };
    }
    free as f32 / fibres.len() as f32
}
