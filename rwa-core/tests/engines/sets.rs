//! Synchronised sets against every combination of routes.

use std::collections::HashSet;

use rwa_core::{
    Cost, Diversity, Engine, Method, NoPath, NodeId, Request, Resource, Route, Srlg, Synchronised, Ted, check,
};

use crate::build::{GHZ_50, join, network, request, ted};
use crate::exhaustive;
use crate::generate::Feature::{self, *};
use crate::generate::{Generator, seeds};
use crate::shrink::Case;

type Member<'a> = (&'a Request, &'a Route);

fn are_diverse(ted: &Ted, rule: &Diversity, one: Member, other: Member) -> bool {
    let srlgs = |(request, route): Member| -> HashSet<Srlg> {
        let ways = route.hops.iter().flat_map(|hop| {
            let directions =
                [hop.direction].into_iter().chain(request.bidirectional.then_some(hop.direction.opposite()));
            directions.filter_map(|direction| ted.link(hop.link).attributes(direction))
        });
        ways.flat_map(|attributes| attributes.srlgs.clone()).collect()
    };
    let ends_both =
        |node| [one.0, other.0].iter().all(|request| node == request.source.node || node == request.destination.node);
    one.1.hops.iter().all(|hop| other.1.hops.iter().all(|theirs| theirs.link != hop.link))
        && (!rule.nodes
            || one.1.nodes(ted).all(|node| ends_both(node) || other.1.nodes(ted).all(|theirs| theirs != node)))
        && (!rule.srlgs || srlgs(one).is_disjoint(&srlgs(other)))
}

/// Whether the next member may take `route`. `ted` has the routes of the `earlier` members lit.
pub fn may_follow(ted: &Ted, set: &Synchronised, earlier: &[&Route], route: &Route) -> bool {
    let (index, request) = (earlier.len(), &set.requests[earlier.len()]);
    let sum = |metric| earlier.iter().chain([&route]).map(|route| route.metric(ted, metric).0).sum::<u64>();
    set.bounds.iter().all(|bound| sum(bound.metric) <= bound.max.0)
        && set.diversity.iter().filter(|rule| rule.members.contains(&index)).all(|rule| {
            let mut others = rule.members.iter().filter(|&&member| member < index);
            others.all(|&member| are_diverse(ted, rule, (&set.requests[member], earlier[member]), (request, route)))
        })
        && check(ted, request, route).is_ok()
}

pub fn total<'a>(routes: impl IntoIterator<Item = &'a Route>) -> u64 {
    routes.into_iter().map(|route| route.cost.0).sum()
}

/// `candidates` holds each member's routes, cheapest first.
fn improve<'a>(
    ted: &Ted,
    set: &Synchronised,
    candidates: &'a [Vec<Route>],
    chosen: &mut Vec<&'a Route>,
    best: &mut Option<u64>,
) {
    let index = chosen.len();
    let floor =
        total(chosen.iter().copied()) + total(candidates[index + 1..].iter().filter_map(|routes| routes.first()));
    for route in &candidates[index] {
        if best.is_some_and(|best| floor + route.cost.0 >= best) {
            return;
        } else if !may_follow(ted, set, chosen, route) {
            continue;
        } else if index + 1 == candidates.len() {
            *best = Some(floor + route.cost.0);
        } else {
            let mut lit = ted.clone();
            lit.light(&set.requests[index], route);
            chosen.push(route);
            improve(&lit, set, candidates, chosen, best);
            chosen.pop();
        }
    }
}

#[derive(PartialEq)]
enum Verdict {
    /// There are too many combinations to try.
    Skipped,
    NoPath,
    /// The members do not get in each other's way.
    Easy,
    Contended,
}

fn is_exact(Case { network, set }: &Case) -> Result<Verdict, String> {
    let mut candidates: Vec<_> = set.requests.iter().map(|request| exhaustive::all(network, request)).collect();
    if candidates.iter().map(Vec::len).product::<usize>() > 5000 {
        return Ok(Verdict::Skipped);
    }
    candidates.iter_mut().for_each(|routes| routes.sort_by_key(|route| route.cost));
    let mut best = None;
    improve(&ted(network), set, &candidates, &mut Vec::new(), &mut best);

    for method in [Method::Fast, Method::Layered] {
        let mut ted = ted(network);
        let answer = Engine::new(method).compute_set(&ted, set);
        let routes: Vec<&Route> = answer.iter().flatten().collect();
        for (index, route) in routes.iter().enumerate() {
            if !may_follow(&ted, set, &routes[..index], route) {
                return Err(format!("{method:?} gives {answer:?}, in which member {index} breaks a rule"));
            }
            ted.light(&set.requests[index], route);
        }
        let expected = best.map(|cost| (cost, set.requests.len())).ok_or(&NoPath::Infeasible);
        if answer.as_ref().map(|routes| (total(routes), routes.len())) != expected {
            return Err(format!("{method:?} gives {answer:?}, but the least total cost is {best:?}"));
        }
    }
    Ok(match best {
        None => Verdict::NoPath,
        Some(cost) if cost == total(candidates.iter().map(|routes| &routes[0])) => Verdict::Easy,
        Some(_) => Verdict::Contended,
    })
}

fn sets_are_exact(always: &[Feature], sometimes: &[Feature]) {
    let mut verdicts = Vec::new();
    for seed in seeds(200) {
        let mut generator = Generator::new(seed, always, sometimes);
        let network = generator.network();
        verdicts.push(Case { set: generator.set(&network), network }.hold_to(seed, is_exact));
    }
    let [skipped, none, easy, contended] = [Verdict::Skipped, Verdict::NoPath, Verdict::Easy, Verdict::Contended]
        .map(|kind| 100 * verdicts.iter().filter(|&verdict| *verdict == kind).count() / verdicts.len());
    let shares = format!("{skipped}% skipped, {none}% without paths, {easy}% easy, {contended}% contended");
    println!("{shares}");
    assert!(skipped < 25 && none > 10 && easy > 3 && contended > 3, "{shares}");
}

#[test]
fn sets_have_the_least_total_cost() {
    sets_are_exact(&[], &[ExtremeCosts, Asymmetry, Bundles, Summaries]);
}

#[test]
fn sets_share_no_converter() {
    sets_are_exact(&[Pools], &[Matrices, Bundles, SplitLabels]);
}

#[test]
fn sets_share_no_slice() {
    sets_are_exact(&[Grids], &[Modes, GreyLinks, Summaries]);
}

#[test]
fn sets_keep_to_the_gsnr_that_a_mode_needs() {
    sets_are_exact(&[Modes, Noise], &[Distortion, Pools, Asymmetry]);
}

#[test]
fn sets_share_no_bandwidth() {
    sets_are_exact(&[Layers], &[GreyLinks, Bundles]);
}

#[test]
fn sets_keep_every_other_rule() {
    sets_are_exact(
        &[],
        &[Asymmetry, WideBand, Matrices, Restrictions, Pools, Bundles, EndPorts, Constraints, Waypoints, LabelLimits],
    );
}

/// The engines search for pairs in different ways, and paths on a mesh have room to double back.
#[test]
fn engines_agree_on_pairs_between_two_nodes_of_a_mesh() {
    let (mut cases, mut contended) = (0, 0);
    for seed in seeds(60) {
        let mut generator = Generator::new(seed, &[], &[Asymmetry, Bundles, ExtremeCosts, Matrices, LabelLimits]);
        let network = generator.mesh(6, 6);
        let ted = ted(&network);
        for round in 0..6 {
            let (mut set, mut diversity) = (Synchronised::default(), Diversity::default());
            (diversity.members, diversity.nodes) = (vec![0, 1], round % 2 == 0);
            (set.requests, set.diversity) = (vec![generator.request(&network); 2], vec![diversity]);
            if round >= 4 {
                set.requests[1].exclude.push(Resource::Node(NodeId(14)));
            }
            let [fast, layered] = [Method::Fast, Method::Layered].map(|way| Engine::new(way).compute_set(&ted, &set));
            cases += 1;
            if layered.as_ref().map_or_else(|why| *why == NoPath::BudgetExhausted, |pair| pair[0].budget_exhausted) {
                continue;
            }
            assert_eq!(fast.as_ref().map(total), layered.as_ref().map(total), "seed {seed}: {set:?}");
            if let Ok(pair) = &fast {
                let members = [0, 1].map(|member| (&set.requests[member], &pair[member]));
                assert!(are_diverse(&ted, &set.diversity[0], members[0], members[1]), "seed {seed}: {set:?}");
                contended += usize::from(pair[0].cost != pair[1].cost);
            }
        }
    }
    assert!(contended * 5 > cases, "{contended} of {cases}");
}

#[test]
fn a_diverse_pair_is_found_where_the_shortest_path_blocks_every_partner() {
    let mut network = network(4, GHZ_50, 0..=3);
    for (port, (from, to, metric)) in (1..).zip([(0, 1, 1), (1, 2, 1), (2, 3, 1), (0, 2, 5), (1, 3, 6)]) {
        join(&mut network, (from, port), (to, port)).forward.te_metric = metric;
    }
    let (mut set, mut diversity) = (Synchronised::default(), Diversity::default());
    (diversity.members, diversity.nodes) = (vec![0, 1], true);
    (set.requests, set.diversity) = (vec![request(0, 3); 2], vec![diversity]);
    for method in [Method::Fast, Method::Layered] {
        let routes = Engine::new(method).compute_set(&ted(&network), &set).unwrap();
        assert_eq!(routes.iter().map(|route| route.cost).collect::<HashSet<_>>(), [Cost(6), Cost(7)].into());
    }
}

#[test]
fn sets_share_no_port() {
    sets_are_exact(&[PortsInUse], &[Matrices, EndPorts, GreyLinks, Restrictions]);
}
