//! Both engines against the exhaustive search, one request at a time.

use rwa_core::{Engine, Method, ModeId, NoPath, Request, Route, Ted, check};

use crate::build::{padded, ted};
use crate::exhaustive::{self, Rank};
use crate::generate::Feature::{self, *};
use crate::generate::{Generator, seeds};
use crate::shrink::Case;

const NETWORKS: u64 = 100;
const REQUESTS_PER_NETWORK: usize = 5;

/// The engine's route, once it is known to keep the rules.
pub fn valid_answer(method: Method, ted: &Ted, request: &Request) -> Result<Option<Route>, String> {
    match Engine::new(method).compute(ted, request) {
        Err(NoPath::Infeasible) => Ok(None),
        Err(reason) => Err(format!("{method:?}: {reason}")),
        Ok(route) if route.budget_exhausted => Err(format!("{method:?} ran out of budget")),
        Ok(route) => match check(ted, request, &route) {
            Ok(()) => Ok(Some(route)),
            Err(violation) => Err(format!("{method:?} gives {route:?}, but {violation}")),
        },
    }
}

/// Gives the best route, if both engines find one as good.
pub fn is_exact(case: &Case) -> Result<Option<Route>, String> {
    let (network, request) = (&case.network, &case.set.requests[0]);
    let (ted, large) = (ted(network), ted(&padded(network)));
    large.prepare();
    let granted = exhaustive::with_wishes_granted(network, request);
    let best = exhaustive::best(network, &granted);
    let rank = |route: &Option<Route>| route.as_ref().map(|route| Rank::of(network, request, route));
    for (method, searched) in [(Method::Fast, &ted), (Method::Fast, &large), (Method::Layered, &ted)] {
        let answer = valid_answer(method, searched, request)?;
        if rank(&answer) != rank(&best) {
            return Err(format!("{method:?} gives {answer:?}, but the best is {best:?}"));
        }
        let Some(route) = answer else { continue };
        check(&ted, &granted, &route)
            .map_err(|violation| format!("{method:?} ignores a wish in {route:?}: {violation}"))?;
        for earlier in (0..route.mode.map_or(0, |mode| mode.0)).map(ModeId) {
            let mut other = route.clone();
            other.mode = Some(earlier);
            if rank(&Some(other.clone())) == rank(&best) && check(&ted, &granted, &other).is_ok() {
                return Err(format!("{method:?} gives {route:?}, but mode {earlier} works too"));
            }
        }
    }
    let engine = Engine::default();
    match engine.compute_quickly(&ted, request) {
        Some(quick) if quick != engine.compute(&ted, request) => Err(format!("the quick answer differs: {quick:?}")),
        _ => Ok(best),
    }
}

/// Also shows that the cases are worth running: neither paths, nor their absence, nor converters are rare.
fn engines_are_exact(always: &[Feature], sometimes: &[Feature]) {
    let (mut cases, mut paths, mut converted) = (0, 0, 0);
    for seed in seeds(NETWORKS) {
        let mut generator = Generator::new(seed, always, sometimes);
        let network = generator.network();
        for _ in 0..REQUESTS_PER_NETWORK {
            let best = Case::single(&network, generator.request(&network)).hold_to(seed, is_exact);
            cases += 1;
            paths += usize::from(best.is_some());
            converted += usize::from(best.is_some_and(|route| route.converters() > 0));
        }
    }
    let shares = format!("{cases} cases, {paths} with a path, {converted} with a converter");
    println!("{shares}");
    assert!(paths * 5 > cases && (cases - paths) * 20 > cases, "{shares}");
    assert!(converted * 12 > paths || !always.contains(&Pools), "{shares}");
}

macro_rules! exact {
    ($($name:ident: $($always:ident),*;)*) => {
        /// With the named features only.
        mod alone {
            use super::*;
            $(#[test] fn $name() { engines_are_exact(&[$($always),*], &[]) })*
        }

        /// With the named features and any others.
        mod mixed {
            use super::*;
            $(#[test] fn $name() { engines_are_exact(&[$($always),*], Feature::ALL) })*
        }
    };
}

exact! {
    exact_on_wide_bands_with_extreme_costs: WideBand, ExtremeCosts, Asymmetry;
    exact_across_grids: Grids, GreyLinks;
    exact_with_matrices: Matrices, EndPorts;
    exact_with_restrictions: Restrictions, Matrices, EndPorts, Bundles;
    exact_with_restrictions_across_grids: Restrictions, Grids;
    exact_with_converters: Pools;
    exact_with_converters_and_matrices: Pools, Matrices, Bundles, Signals;
    exact_with_split_labels: SplitLabels, Pools, Restrictions;
    exact_with_priorities_and_backup_labels: LabelClasses, Summaries;
    exact_in_every_layer: Layers, GreyLinks;
    exact_with_modes_and_regenerators: Modes, Pools, Grids;
    exact_with_noise: Modes, Noise, Asymmetry;
    exact_with_noise_penalties_and_regenerators: Modes, Noise, Distortion, Pools;
    exact_under_constraints: Constraints, LabelLimits;
    exact_through_waypoints: Waypoints, Bundles;
    exact_with_slots_as_limits: LabelLimits, Grids;
    exact_with_ports_in_use: PortsInUse, Matrices, Restrictions, EndPorts, GreyLinks;
    exact_with_banks_across_grids: PortsInUse, Grids;
    exact_with_wishes: Wishes, Waypoints, LabelLimits;
}
