//! Single requests on networks that have every kind of equipment at once.

use rwa_core::{Engine, Method, Network, Route};

use crate::build::ted;
use crate::changes::History;
use crate::exhaustive::{self, Rank};
use crate::generate::Feature::{self, *};
use crate::generate::{Generator, seeds};
use crate::shrink::Case;
use crate::single::{is_exact, valid_answer};

const REQUEST_FEATURES: &[Feature] = &[EndPorts, Constraints, Waypoints, LabelLimits, Wishes, Signals];

fn regenerates(network: &Network, route: &Route) -> bool {
    route.hops.iter().any(|hop| {
        let node = &network.nodes[network.links[hop.link.index()].tail(hop.direction).node.index()];
        hop.converter.is_some_and(|pool| node.pools[pool.index()].regenerator)
    })
}

/// Also shows that the cases are worth running: regenerators, later modes and later fibres are all needed.
fn engines_are_exact(always: &[Feature], sometimes: &[Feature]) {
    let (mut cases, mut paths, mut regenerated, mut by_later_mode, mut on_later_fibre) = (0, 0, 0, 0, 0);
    for seed in seeds(40) {
        let mut generator = Generator::for_carriers(seed, always, sometimes);
        let network = generator.small_carrier();
        for _ in 0..5 {
            cases += 1;
            let Some(best) = Case::single(&network, generator.request(&network)).hold_to(seed, is_exact) else {
                continue;
            };
            paths += 1;
            regenerated += usize::from(regenerates(&network, &best));
            by_later_mode += usize::from(best.mode.is_some_and(|mode| mode.0 > 0));
            on_later_fibre += usize::from(best.hops.iter().any(|hop| hop.fibre.0 > 0));
        }
    }
    let shares = format!(
        "{cases} cases, {paths} with a path, {regenerated} regenerated, {by_later_mode} by a later mode, \
         {on_later_fibre} on a later fibre"
    );
    println!("{shares}");
    assert!(paths * 5 > cases && (cases - paths) * 20 > cases, "{shares}");
    assert!([regenerated, by_later_mode, on_later_fibre].iter().all(|count| count * 15 > paths), "{shares}");
}

#[test]
fn exact_where_the_fibres_of_a_bundle_are_alike() {
    engines_are_exact(&[], &[Asymmetry, EndPorts]);
}

#[test]
fn exact_where_fibres_differ_in_matrices_restrictions_and_pools() {
    engines_are_exact(&[UnlikeFibres, Restrictions], &[Asymmetry, EndPorts]);
}

#[test]
fn exact_with_noise() {
    engines_are_exact(&[Noise], &[Asymmetry, EndPorts, UnlikeFibres]);
}

#[test]
fn exact_with_noise_and_penalties() {
    engines_are_exact(&[Noise, Distortion], &[Asymmetry, EndPorts, Constraints, Waypoints]);
}

#[test]
fn exact_with_any_request() {
    engines_are_exact(&[UnlikeFibres], &[REQUEST_FEATURES, &[Asymmetry, Restrictions, ExtremeCosts]].concat());
}

#[test]
fn exact_where_a_request_names_single_fibres() {
    let (mut cases, mut moved) = (0, 0);
    for seed in seeds(80) {
        let mut generator = Generator::for_carriers(seed, &[], &[UnlikeFibres, Restrictions, Asymmetry]);
        let network = generator.small_carrier();
        let mut request = generator.request(&network);
        let mut best = exhaustive::best(&network, &request);
        for _ in 0..3 {
            let Some(before) = best else { break };
            request = generator.naming_a_fibre(&network, &request, &before);
            best = Case::single(&network, request.clone()).hold_to(seed, is_exact);
            cases += 1;
            moved += usize::from(best.as_ref().is_some_and(|route| route.hops != before.hops));
        }
    }
    assert!(moved * 5 > cases, "{moved} of {cases}");
}

#[test]
fn exact_after_any_changes() {
    let (mut cases, mut moved) = (0, 0);
    for seed in seeds(40) {
        let mut generator = Generator::for_carriers(
            seed,
            &[],
            &[UnlikeFibres, Restrictions, Asymmetry, Constraints, Noise, Noise, Distortion],
        );
        let network = generator.small_carrier();
        let requests: Vec<_> = (0..3).map(|_| generator.request(&network)).collect();
        let mut history = History::new(generator, &network);
        let mut before: Vec<_> = requests.iter().map(|one| Engine::default().compute(&history.ted, one).ok()).collect();
        for burst in 0..6 {
            history.burst(&requests);
            let network = history.ted.to_network();
            let fresh = ted(&network);
            for (request, before) in requests.iter().zip(&mut before) {
                let context = format!("seed {seed}, burst {burst}: {request:?}");
                let answer = valid_answer(Method::Fast, &history.ted, request).expect(&context);
                let granted = exhaustive::with_wishes_granted(&network, request);
                let (best, rank) = (exhaustive::best(&network, &granted), |route| Rank::of(&network, request, route));
                assert_eq!(answer.as_ref().map(rank), best.as_ref().map(rank), "{context}");
                assert_eq!(answer, Engine::default().compute(&fresh, request).ok(), "{context}");
                cases += 1;
                moved += usize::from(answer != *before);
                *before = answer;
            }
        }
    }
    assert!(moved * 6 > cases, "{moved} of {cases}");
}

/// Paths on a mesh regenerate several times, and are tempted to pass a node twice.
#[test]
fn engines_agree_on_a_mesh_that_changes() {
    let (mut cases, mut regenerated, mut unfinished) = (0, 0, 0);
    for seed in seeds(8) {
        let mut generator =
            Generator::for_carriers(seed, &[], &[UnlikeFibres, Restrictions, Asymmetry, EndPorts, Noise, Distortion]);
        let network = generator.carrier_mesh(5, 3);
        let requests: Vec<_> = (0..4).map(|_| generator.request(&network)).collect();
        let mut history = History::new(generator, &network);
        for burst in 0..2 {
            let network = history.ted.to_network();
            for request in &requests {
                let context = format!("seed {seed}, burst {burst}: {request:?}");
                let fast = valid_answer(Method::Fast, &history.ted, request).expect(&context);
                cases += 1;
                regenerated += usize::from(fast.as_ref().is_some_and(|route| regenerates(&network, route)));
                match valid_answer(Method::Layered, &history.ted, request) {
                    Err(failure) if failure.contains("budget") => unfinished += 1,
                    layered => {
                        let rank = |route: Route| Rank::of(&network, request, &route);
                        assert_eq!(fast.map(rank), layered.expect(&context).map(rank), "{context}");
                    }
                }
            }
            history.burst(&requests);
        }
    }
    let shares = format!("{cases} cases, {regenerated} regenerated, {unfinished} too hard for `layered`");
    println!("{shares}");
    assert!(regenerated * 10 > cases && unfinished * 4 < cases, "{shares}");
}
