//! SRLG-diverse pairs on networks that have every kind of equipment at once.

use rwa_core::{
    Budget, Direction, Diversity, Engine, Method, Network, NoPath, Request, Resource, Route, Synchronised, Ted,
};

use crate::build::ted;
use crate::exhaustive::least_cost_of_pair;
use crate::generate::Feature::{self, *};
use crate::generate::{Generator, seeds};
use crate::sets::{may_follow, total};
use crate::shrink::Case;

pub fn srlg_diverse(request: &Request) -> Synchronised {
    let (mut set, mut diversity) = (Synchronised::default(), Diversity::default());
    (diversity.members, diversity.srlgs) = (vec![0, 1], true);
    (set.requests, set.diversity) = (vec![request.clone(); 2], vec![diversity]);
    set
}

/// The answer's total cost if it keeps every rule, and whether it is proven.
fn valid_pair(engine: Engine, ted: &Ted, set: &Synchronised) -> Result<(Option<u64>, bool), String> {
    let routes = match engine.compute_set(ted, set) {
        Ok(routes) => routes,
        Err(reason @ NoPath::Invalid(_)) => return Err(reason.to_string()),
        Err(reason) => return Ok((None, reason == NoPath::Infeasible)),
    };
    let mut lit = ted.clone();
    lit.light(&set.requests[0], &routes[0]);
    if routes.len() == 2 && may_follow(ted, set, &[], &routes[0]) && may_follow(&lit, set, &[&routes[0]], &routes[1]) {
        Ok((Some(total(&routes)), !routes[0].budget_exhausted))
    } else {
        Err(format!("{engine:?} gives {routes:?}, which breaks a rule"))
    }
}

/// The cost of the best path and of the best beside it, if `engine` can finish both searches and each finds a path.
fn in_turn(engine: Engine, ted: &Ted, request: &Request) -> Option<u64> {
    let best =
        |ted, request: &Request| engine.compute(ted, request).ok().filter(|route: &Route| !route.budget_exhausted);
    let (first, mut lit, mut beside) = (best(ted, request)?, ted.clone(), request.clone());
    lit.light(request, &first);
    for hop in &first.hops {
        let ways = Direction::BOTH.into_iter().filter(|&way| request.bidirectional || way == hop.direction);
        let srlgs = ways.filter_map(|way| ted.link(hop.link).attributes(way)).flat_map(|attributes| &attributes.srlgs);
        beside.exclude.extend(srlgs.map(|&srlg| Resource::Srlg(srlg)).chain([Resource::Link(hop.link)]));
    }
    Some(first.cost.0 + best(&lit, &beside)?.cost.0)
}

fn without_exclusive_ports(mut network: Network) -> Network {
    network.nodes.iter_mut().for_each(|node| node.restrictions.retain(|rule| !rule.exclusive));
    network
}

fn is_exact(Case { network, set }: &Case) -> Result<Option<u64>, String> {
    // Shrinking may make the members differ, or no longer diverse, and the reference knows no such set.
    if *set != srlg_diverse(&set.requests[0]) {
        return Ok(None);
    }
    let best = least_cost_of_pair(network, &set.requests[0]);
    match valid_pair(Engine::default(), &ted(network), set)? {
        (cost, true) if cost == best => Ok(best),
        (cost, proven) => Err(format!("the pair costs {cost:?} (proven: {proven}), but the least is {best:?}")),
    }
}

/// Also shows that the cases are worth running: two searches in turn miss the best pair in some.
fn pairs_are_exact(networks: u64, always: &[Feature], sometimes: &[Feature]) {
    let (mut cases, mut pairs, mut traps) = (0, 0, 0);
    for seed in seeds(networks) {
        let mut generator = Generator::for_carriers(seed, always, sometimes);
        let network = without_exclusive_ports(generator.small_carrier());
        for _ in 0..4 {
            let mut request = generator.request(&network);
            // The reference knows no wishes, such as that for links with figures.
            request.require_figures = always.contains(&Noise);
            let best = Case { network: network.clone(), set: srlg_diverse(&request) }.hold_to(seed, is_exact);
            cases += 1;
            pairs += usize::from(best.is_some());
            traps += usize::from(best != in_turn(Engine::default(), &ted(&network), &request));
        }
    }
    let shares = format!("{cases} cases, {pairs} with a pair, {traps} that searches in turn miss");
    println!("{shares}");
    assert!(pairs * 8 > cases && (cases - pairs) * 10 > cases && traps > 0, "{shares}");
}

#[test]
fn pairs_are_exact_where_the_fibres_of_a_bundle_are_alike() {
    pairs_are_exact(60, &[], &[Asymmetry]);
}

#[test]
fn pairs_are_exact_where_fibres_differ() {
    pairs_are_exact(60, &[UnlikeFibres], &[Asymmetry, Restrictions, LabelLimits]);
}

#[test]
fn pairs_are_exact_with_noise_and_penalties() {
    pairs_are_exact(30, &[Noise], &[Asymmetry, Distortion, Distortion, Distortion]);
}

#[test]
fn engines_agree_on_pairs_in_a_mesh() {
    let (mut cases, mut compared) = (0, 0);
    let mut layered = Engine::new(Method::Layered);
    layered.budget = Budget(3_000_000);
    for seed in seeds(10) {
        let mut generator = Generator::for_carriers(seed, &[], &[UnlikeFibres, Asymmetry]);
        let network = generator.carrier_mesh(3, 4);
        let ted = ted(&network);
        for _ in 0..3 {
            let set = srlg_diverse(&generator.request(&network));
            let context = format!("seed {seed}: {set:?}");
            let [(cost, proven), (other, is_least)] =
                [Engine::default(), layered].map(|engine| valid_pair(engine, &ted, &set).expect(&context));
            assert!(proven && cost.unwrap_or(u64::MAX) <= other.unwrap_or(u64::MAX), "{cost:?}, {other:?}, {context}");
            assert!(cost == other || !is_least, "{cost:?}, {other:?}, {context}");
            cases += 1;
            compared += usize::from(is_least && other.is_some());
        }
    }
    assert!(compared * 5 > cases, "{compared} of {cases}");
}

#[test]
fn a_pair_that_runs_out_of_budget_is_no_worse_than_two_searches_in_turn() {
    let mut cut_short = 0;
    for seed in seeds(10) {
        let mut generator = Generator::for_carriers(seed, &[], &[UnlikeFibres, Asymmetry]);
        let network = generator.carrier_mesh(7, 6);
        let ted = ted(&network);
        for _ in 0..4 {
            let (request, mut engine) = (generator.request(&network), Engine::default());
            // The least budget that is enough for each search alone leaves nothing for a proof.
            let Some(known) = (0..20).find_map(|power| {
                engine.budget = Budget(1 << power);
                in_turn(engine, &ted, &request)
            }) else {
                continue;
            };
            let context = format!("seed {seed}, {:?}: {request:?}", engine.budget);
            let (cost, proven) = valid_pair(engine, &ted, &srlg_diverse(&request)).expect(&context);
            assert!(cost.is_some_and(|cost| cost <= known), "{cost:?} against {known}, {context}");
            cut_short += usize::from(!proven);
        }
    }
    assert!(cut_short > 2, "{cut_short}");
}
