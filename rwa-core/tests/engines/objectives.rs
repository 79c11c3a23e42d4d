//! Objectives other than least cost, and assignments other than first fit.

use gmpls::{Grid, Switching};
use rwa_core::{Assignment, Direction, LinkId, Method, Network, Objective, Request, Route};

use crate::build::{GHZ_50, chain, labels_taken, request, ted};
use crate::exhaustive::{self, Rank};
use crate::generate::{Feature, Generator, seeds};
use crate::shrink::Case;
use crate::single::valid_answer;

/// Both engines find a valid path exactly if there is one, and `holds` accepts it beside the cheapest.
///
/// Gives the share of the paths that cost more than the cheapest.
fn with_setting(change: impl Fn(&mut Request, u64), holds: impl Fn(&Network, &Request, &Route, &Route) -> bool) -> f64 {
    let features: Vec<_> = Feature::ALL.iter().copied().filter(|&feature| feature != Feature::Wishes).collect();
    let mut dearer = Vec::new();
    for seed in seeds(500) {
        let mut generator = Generator::new(seed, &[], &features);
        let network = generator.network();
        let mut request = generator.request(&network);
        change(&mut request, seed);
        dearer.extend(Case::single(&network, request).hold_to(seed, |Case { network, set }| {
            let (request, ted) = (&set.requests[0], ted(network));
            let granted = exhaustive::with_wishes_granted(network, request);
            let cheapest = exhaustive::best(network, &granted);
            let judge = |method| match (valid_answer(method, &ted, request)?, &cheapest) {
                (None, None) => Ok(None),
                (Some(route), Some(cheapest)) if holds(network, &granted, &route, cheapest) => {
                    Ok(Some(route.cost > cheapest.cost))
                }
                (answer, _) => Err(format!("{method:?} gives {answer:?}, and the cheapest is {cheapest:?}")),
            };
            judge(Method::Layered).and(judge(Method::Fast))
        }));
    }
    dearer.iter().filter(|&&dearer| dearer).count() as f64 / dearer.len() as f64
}

#[test]
fn the_choice_of_labels_costs_nothing() {
    with_setting(
        |request, seed| {
            request.assignment = if seed % 2 == 0 { Assignment::Random { seed } } else { Assignment::LeastLoaded }
        },
        |_, _, route, cheapest| (route.cost, route.converters()) == (cheapest.cost, cheapest.converters()),
    );
}

#[test]
fn packing_finds_a_valid_path_whenever_there_is_one() {
    with_setting(|request, _| request.objective = Objective::Pack, |_, _, route, cheapest| route.cost >= cheapest.cost);
}

#[test]
fn packing_keeps_to_the_gsnr_that_a_mode_needs() {
    let (mut paths, mut moved) = (0, 0);
    for seed in seeds(150) {
        let mut generator =
            Generator::for_carriers(seed, &[Feature::Noise], &[Feature::Distortion, Feature::Asymmetry]);
        let network = generator.small_carrier();
        let (ted, mut request) = (ted(&network), generator.request(&network));
        let cheapest = valid_answer(Method::Fast, &ted, &request).unwrap();
        request.objective = Objective::Pack;
        let packed = valid_answer(Method::Fast, &ted, &request).unwrap();
        assert_eq!(packed.is_some(), cheapest.is_some(), "seed {seed}");
        paths += usize::from(packed.is_some());
        moved += usize::from(packed != cheapest);
    }
    assert!(moved * 5 > paths, "{moved} of {paths}");
}

/// The load of one direction of a link, or minus what it has left.
fn badness(network: &Network, request: &Request, switching: Switching, link: LinkId, direction: Direction) -> f64 {
    let link = &network.links[link.index()];
    let Some(attributes) = link.attributes(direction) else { return 0.0 };
    let (mut left, mut all) = (None, None);
    if switching < Switching::Lsc {
        left = attributes.unreserved.as_ref().map(|levels| levels[request.setup_priority.index()].0);
        all = attributes.reservable.map(|all| all.0);
    } else if let Some(band) = &link.band {
        let ghz = match band.grid {
            Grid::Flexi => 6.25,
            Grid::Cwdm => 2500.0,
            Grid::Dwdm(spacing) => spacing.width().ghz(),
        };
        for spectrum in link.fibres.iter().map(|fibre| fibre.spectrum(direction)).filter(|spectrum| spectrum.up) {
            *left.get_or_insert(0.0) += ghz * spectrum.free(band).len() as f64;
            *all.get_or_insert(0.0) += ghz * band.labels.len() as f64;
        }
    }
    match request.objective {
        Objective::LeastLoad => left.zip(all).map_or(0.0, |(left, all)| (all - left) / all),
        _ => -left.unwrap_or(f64::INFINITY),
    }
}

/// No route has a better worst link, and none with as good a one ranks before it.
fn has_the_best_bottleneck(network: &Network, request: &Request, route: &Route, _: &Route) -> bool {
    let badness = |link, direction| badness(network, request, route.layer.switching, link, direction);
    let ways = route.hops.iter().flat_map(|hop| {
        [(hop.link, hop.direction)]
            .into_iter()
            .chain(request.bidirectional.then_some((hop.link, hop.direction.opposite())))
    });
    let worst = ways.map(|(link, direction)| badness(link, direction)).fold(f64::NEG_INFINITY, f64::max);
    let as_good = exhaustive::best_over(network, request, &|link, direction| badness(link, direction) <= worst);
    exhaustive::best_over(network, request, &|link, direction| badness(link, direction) < worst).is_none()
        && as_good.is_some_and(|best| Rank::of(network, request, &best) == Rank::of(network, request, route))
}

#[test]
fn least_load_is_exact() {
    assert!(with_setting(|request, _| request.objective = Objective::LeastLoad, has_the_best_bottleneck) > 0.05);
}

#[test]
fn most_residual_bandwidth_is_exact() {
    assert!(with_setting(|request, _| request.objective = Objective::MostResidual, has_the_best_bottleneck) > 0.05);
}

/// The labels are those of release 0.1.0.
#[test]
fn a_seed_draws_the_same_label_in_every_release() {
    let (network, mut request) = (chain(3, GHZ_50, -35..=60), request(0, 2));
    let drawn = [0, 1, 2, 3, u64::MAX].map(|seed| {
        request.assignment = Assignment::Random { seed };
        labels_taken(&network, &request).unwrap()[0]
    });
    assert_eq!(drawn, [-4, 42, 38, -31, -3]);
}
