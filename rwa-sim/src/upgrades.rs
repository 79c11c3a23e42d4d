//! Finds the links on which one more fibre would place the most blocked demands.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use rayon::prelude::*;
use rwa_core::{
    Cause, Component, Direction, Engine, Fibre, Link, LinkId, Node, NodeId, Objective, Occupancy, Port, Resource,
    Route, Ted,
};

use crate::graph::Graph;
use crate::plan::Group;
use crate::{Demand, Plan, Refusal};

/// The most blocked demands that suggest links. Each costs up to four shortest-path trees.
const MOST_VOTERS: usize = 1000;
/// The most links that each suggests.
const VOTES_EACH: usize = 16;
/// The vote for a demand's most promising link.
const FULL_VOTE: u64 = 1000;
/// A link's trial ends when so many demands stay blocked. Those that it places are few, as they fill the fibre.
const MOST_FAILURES: usize = 64;

/// What one more fibre on a link would do for a plan.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Upgrade {
    /// The link.
    pub link: LinkId,
    /// The blocked demands that were then placed beside all planned paths, in order. A new plan might place more.
    pub placed: Vec<usize>,
}

/// The ends of a demand, what it excludes, and whether it needs a second route.
type Kind = (NodeId, NodeId, Vec<Resource>, bool);

/// Demands that are blocked together, with their vote for each link that may help them.
struct Blocked {
    group: Group,
    votes: BTreeMap<LinkId, u64>,
}

impl Upgrade {
    /// Tries a fibre on each of the `most_links` most promising links. Those that place any are returned, the best first.
    ///
    /// The same input gives the same ranking, on any number of cores. `None` if `goes_on` says no before some link.
    pub fn rank(
        mut engine: Engine,
        demands: &[Demand],
        plan: &Plan,
        most_links: usize,
        goes_on: impl Fn() -> bool + Sync,
    ) -> Option<Vec<Self>> {
        let is_wanted = most_links > 0 && plan.placements.iter().any(Result::is_err);
        let blocked = if is_wanted { blocked(demands, plan) } else { Vec::new() };
        if blocked.is_empty() {
            return Some(Vec::new());
        }
        // All trials of a link together have about one budget.
        engine.budget.0 /= blocked.len().min(MOST_FAILURES) as u64;
        let mut totals: BTreeMap<_, _> =
            plan.ted.links().filter(|(_, link)| is_taken(link)).map(|(id, _)| (id, 0)).collect();
        for (link, vote) in blocked.iter().flat_map(|it| &it.votes) {
            totals.entry(*link).and_modify(|total| *total += vote);
        }
        let mut links: Vec<_> = totals.keys().copied().collect();
        links.sort_by_key(|link| Reverse(totals[link]));
        links.truncate(most_links);
        let trial = |link| goes_on().then(|| Self { link, placed: try_fibre(engine, &plan.ted, link, &blocked) });
        let mut ranked: Vec<_> = links.into_par_iter().with_max_len(1).map(trial).collect::<Option<_>>()?;
        ranked.retain(|it| !it.placed.is_empty());
        ranked.sort_by_key(|it| (Reverse(it.placed.len()), it.link));
        Some(ranked)
    }
}

/// Whether it is a link of fibres, of which something is in use.
fn is_taken(link: &Link) -> bool {
    link.carrier.is_none() && Direction::BOTH.into_iter().any(|direction| crowding(link, direction) > 0)
}

/// The odds against a label being free on one fibre, in thousandths. Along a route they roughly add up.
fn crowding(link: &Link, direction: Direction) -> u64 {
    const FULL: u64 = 100_000;
    let of_fibre = |fibre: &Fibre| match &link.band {
        _ if fibre.busy || !fibre.spectrum(direction).up => FULL,
        Some(band) => {
            let [free, all] = [&fibre.spectrum(direction).free(band), &band.labels].map(|labels| labels.len() as u64);
            if free == 0 { FULL } else { (1000 * all.saturating_sub(free)).div_ceil(free).min(FULL) }
        }
        None => 0,
    };
    link.fibres.iter().map(of_fibre).min().filter(|_| link.is_up(direction)).unwrap_or(0)
}

/// The groups that a fibre may help.
fn blocked(demands: &[Demand], plan: &Plan) -> Vec<Blocked> {
    let why = |demand: usize| if let Err(Refusal::NoPath(why)) = &plan.placements[demand] { Some(why) } else { None };
    let is_hopeless = |demand| why(demand).is_some_and(|why| matches!(why.cause, Cause::Disconnected | Cause::Invalid));
    let mut groups = Group::all(demands, Objective::LeastCost);
    groups
        .retain(|group| group.members.iter().all(|it| plan.placements[it.demand].is_err() && !is_hopeless(it.demand)));

    let (ted, graph) = (&plan.ted, Graph::new(&plan.ted, |_| true));
    let weights: Vec<_> = graph.edges.iter().map(|edge| 1 + crowding(ted.link(edge.link), edge.direction)).collect();
    let graphs = [graph.reversed(), graph];
    let kind = |Demand { request, backup, apart }: &Demand| {
        (request.source.node, request.destination.node, request.exclude.clone(), backup.is_some() || !apart.is_empty())
    };
    let members = groups.iter().flat_map(|group| &group.members);
    let kinds = Vec::from_iter(members.map(|it| kind(&demands[it.demand])).collect::<BTreeSet<_>>());
    let voters = kinds.par_iter().step_by(kinds.len().div_ceil(MOST_VOTERS).max(1));
    let cast: HashMap<_, _> = voters.map(|kind| (kind, votes(&graphs, &weights, kind))).collect();
    let blocked = groups.into_iter().map(|group| {
        let mut votes = BTreeMap::new();
        for demand in group.members.iter().map(|it| it.demand) {
            votes.extend(cast.get(&kind(&demands[demand])).into_iter().flatten());
            votes.extend(why(demand).and_then(|why| why.link).map(|link| (link, FULL_VOTE)));
        }
        Blocked { group, votes }
    });
    blocked.collect()
}

/// A link gains by how much emptier the best route would be if the link were dark. A backup looks beside the first route.
fn votes([backward, forward]: &[Graph; 2], weights: &[u64], kind: &Kind) -> BTreeMap<LinkId, u64> {
    let &(from, to, ref excluded, is_diverse) = kind;
    let (mut gains, mut closed) = (Vec::new(), excluded.clone());
    for _ in 0..1 + usize::from(is_diverse) {
        let weight = |index: usize| {
            let edge = forward.edges[index];
            let uses = [Resource::Link(edge.link), Resource::Node(edge.head)];
            (!uses.iter().any(|it| closed.contains(it))).then_some(weights[index])
        };
        let (out, back) = (forward.tree(from, None, weight), backward.tree(to, None, weight));
        let Some(whole) = out.distance(to) else { break };
        let rests = forward.edges.iter().enumerate().filter_map(|(index, edge)| {
            weight(index).and(Some((out.distance(edge.tail)? + back.distance(edge.head)?, edge.link)))
        });
        gains.extend(rests.filter(|&(rest, _)| rest < whole).map(|(rest, link)| (Reverse(whole - rest), link)));
        closed.extend(out.edges_back(forward, to).map(|edge| Resource::Link(forward.edges[edge].link)));
    }
    gains.sort_unstable();
    gains.truncate(VOTES_EACH);
    // Of two votes for one link, the later and higher one stays.
    gains.iter().rev().map(|&(Reverse(gain), link)| (link, FULL_VOTE * gain / gains[0].0.0)).collect()
}

/// The demands that take a new fibre on a link. Those that voted most for it come first.
fn try_fibre(engine: Engine, ted: &Ted, link: LinkId, blocked: &[Blocked]) -> Vec<usize> {
    let Some(mut ted) = with_fibre(ted, link) else { return Vec::new() };
    let mut order: Vec<_> = blocked.iter().collect();
    order.sort_by_key(|it| Reverse(it.votes.get(&link)));
    let takes_link = |routes: &Vec<Route>| routes.iter().flat_map(|route| &route.hops).any(|hop| hop.link == link);
    let (mut placed, mut failed) = (BTreeSet::new(), Vec::new());
    for Blocked { group, .. } in order {
        if failed.len() == MOST_FAILURES {
            break;
        } else if failed.contains(&&group.set) {
            continue;
        }
        let Some(routes) = group.compute(engine, &ted, None, &[]).ok().filter(takes_link) else {
            failed.push(&group.set);
            continue;
        };
        for (member, request, route) in group.paths(&routes) {
            ted.light(request, route);
            placed.insert(member.demand);
        }
    }
    placed.into_iter().collect()
}

/// The TED with a dark fibre in a link, which the nodes at its ends treat as they do the link's first.
fn with_fibre(ted: &Ted, id: LinkId) -> Option<Ted> {
    let mut network = ted.to_network();
    let link = &mut network.links[id.index()];
    let is_summary =
        |fibre: &Fibre| [&fibre.forward, &fibre.reverse].iter().any(|it| matches!(it.occupancy, Occupancy::Counts(_)));
    if let Some(band) = link.band.as_ref().filter(|_| link.fibres.iter().any(is_summary)) {
        Direction::BOTH.into_iter().for_each(|direction| link.fibres[0].spectrum_mut(direction).release(&band.labels));
        return Ted::new(network).ok();
    }
    let (model, ends) = (link.fibres[0].component, [link.from.node, link.to.node]);
    let mut spare = ends.map(|node| spare_ports(ted, node));
    link.fibres.push(Fibre::default());
    for fibre in link.fibres.iter_mut().filter(|fibre| fibre.component.is_none()) {
        let own = Component { from: spare[0].next()?.into(), to: spare[1].next()?.into() };
        for (node, direction) in ends.into_iter().zip(Direction::BOTH) {
            wire_like(
                &mut network.nodes[node.index()],
                own.tail(direction).port,
                model.map(|it| it.tail(direction).port),
            );
        }
        fibre.component = Some(own);
    }
    Ted::new(network).ok()
}

fn spare_ports(ted: &Ted, node: NodeId) -> impl Iterator<Item = Port> {
    let is_spare = move |port: &Port| ted.attachment(node, *port).is_none() && ted.node(node).bank_of(*port).is_none();
    (u32::MAX / 2..u32::MAX / 2 + u32::from(u16::MAX)).map(Port).filter(is_spare)
}

/// Puts a port in each set that has `model`, and in no other. What names the whole link holds for it anyway.
fn wire_like(node: &mut Node, port: Port, model: Option<Port>) {
    let pairs = node.matrices.iter_mut().flat_map(|matrix| &mut matrix.pairs);
    let sets = (pairs.flat_map(|pair| [&mut pair.inputs, &mut pair.outputs]))
        .chain(node.restrictions.iter_mut().map(|rule| &mut rule.ports))
        .chain(node.pools.iter_mut().flat_map(|pool| [&mut pool.in_ports, &mut pool.out_ports]).flatten());
    sets.for_each(|set| set.set(port, model.is_some_and(|model| set.contains(model))));
}
