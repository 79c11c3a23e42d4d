//! Finds what keeps routes from standing together, as a list of concessions of which any valid placement makes one.

use std::collections::BTreeMap;

use gmpls::{Label, Switching};

use super::joint::Joint;
use super::ports;
use crate::channels::covered_labels;
use crate::inventory::DirectedFibre;
use crate::problem::{Bans, Problem};
use crate::rules::Rules;
use crate::solver::Solver;
use crate::topology::EdgeId;
use crate::{
    Bound, Cost, Direction, Gbps, LinkId, Metric, NodeId, Occupancy, PoolId, Resource, Restriction, Route, Stream,
};

/// Something that one member gives up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Concession {
    Resource(Resource),
    Fibre(DirectedFibre),
    Edge(EdgeId),
    /// Every fibre of a link, in one direction.
    Way(LinkId, Direction),
    /// The labels whose n is from the first to the second.
    Labels(DirectedFibre, [i16; 2]),
    Converters(NodeId, PoolId, usize),
    Bound(Metric, Cost),
}

pub(super) type Conflict = Vec<(usize, Concession)>;

/// One stream of one hop.
#[derive(Debug, Clone, Copy)]
struct Use {
    member: usize,
    /// The hop's own fibre.
    along: DirectedFibre,
    /// The direction that carries this stream.
    lit: DirectedFibre,
    label: Option<Label>,
    rate: Option<Gbps>,
    switching: Switching,
}

impl Use {
    fn leave(&self) -> (usize, Concession) {
        (self.member, Concession::Fibre(self.along))
    }

    /// Leaves alone one channel or slice of those that it lights.
    fn vacate(&self, n: i16) -> (usize, Concession) {
        let centres = match self.label {
            None => return self.leave(),
            Some(Label::Flexi { width, .. }) => {
                [n.saturating_sub_unsigned(width.m() - 1), n.saturating_add_unsigned(width.m())]
            }
            Some(_) => [n; 2],
        };
        (self.member, Concession::Labels(self.lit, centres))
    }

    fn lights(&self, n: i16) -> bool {
        self.switching == Switching::Fsc || self.label.is_some_and(|label| covered_labels(label).contains(&n))
    }
}

pub(super) fn first(solver: &mut Solver, joint: &Joint, routes: &[Route]) -> Option<Conflict> {
    solver.work.spend(joint.steps_to_compare(routes));
    let ignored = solver.relaxation;
    lack_of_diversity(joint, routes).or_else(|| {
        let with_ports = match ports::share_out(solver, joint, routes) {
            Ok(with_ports) => with_ports,
            Err(conflict) => return Some(conflict),
        };
        let mut uses = uses(joint, routes);
        uses.sort_by_key(|used| used.lit);
        let mut shared =
            uses.chunk_by(|one, other| one.lit == other.lit).filter(|users| users.len() > 1 && !ignored.labels);
        shared
            .find_map(|users| overbooking(solver, joint, users).or_else(|| same_label(joint, users)))
            .or_else(|| same_grey_fibre(joint, &uses).filter(|_| !ignored.network.port_use))
            .or_else(|| lack_of_bandwidth(joint, &uses).filter(|_| !ignored.bandwidth))
            .or_else(|| lack_of_converters(joint, routes))
            .or_else(|| broken_restriction(solver, joint, with_ports.as_deref().unwrap_or(routes), &uses))
            .or_else(|| broken_bound(joint, routes))
    })
}

fn lack_of_diversity(joint: &Joint, routes: &[Route]) -> Option<Conflict> {
    let mut pairs = (0..routes.len()).flat_map(|one| (0..one).map(move |other| (one, other)));
    pairs.find_map(|(one, other)| {
        let mut denied = joint.denied([one, other], &routes[one]);
        denied.sort_unstable();
        let shared =
            joint.denied([other, one], &routes[other]).into_iter().find(|claim| denied.binary_search(claim).is_ok())?;
        Some(vec![(one, Concession::Resource(shared)), (other, Concession::Resource(shared))])
    })
}

fn uses(joint: &Joint, routes: &[Route]) -> Vec<Use> {
    let mut uses = Vec::new();
    for (member, (request, route)) in joint.requests.iter().zip(routes).enumerate() {
        let ([rate, rate_back], switching) = (request.rates(), route.layer.switching);
        for hop in &route.hops {
            let along = DirectedFibre { link: hop.link, fibre: hop.fibre, direction: hop.direction };
            let down = Use { member, along, lit: along, label: hop.label, rate, switching };
            let twin = request.bidirectional.then(|| along.reversed());
            uses.push(down);
            uses.extend(twin.map(|lit| Use { lit, label: hop.upstream_label, rate: rate_back, ..down }));
        }
    }
    uses
}

/// More channels on one fibre than its ports allow, whichever they are.
fn overbooking(solver: &Solver, joint: &Joint, users: &[Use]) -> Option<Conflict> {
    let labelled = || users.iter().filter(|used| used.label.is_some());
    let member = labelled().next()?.member;
    let signal = solver.plain_variant(&joint.requests[member], gmpls::Layer::LAMBDA).signal;
    let is_plain = !joint.ted.has_label_classes()
        && !matches!(joint.ted.inventory().spectrum(users[0].lit).1.occupancy, Occupancy::Counts(_));
    let rules = Rules::new(joint.ted.inventory(), signal);
    let wanted: usize = labelled().filter_map(|used| used.label).map(|label| covered_labels(label).len()).sum();
    let is_full = rules.channels_left(users[0].lit).is_some_and(|room| wanted > room)
        || rules.signals_left(users[0].lit).is_some_and(|room| labelled().count() > room);
    let has_choice = |used: &Use| joint.requests[used.member].width.is_none() && !joint.ted.modes().is_empty();
    (is_plain && is_full && !labelled().any(has_choice)).then(|| labelled().map(Use::leave).collect())
}

/// More signals on one label than there is room for.
fn same_label(joint: &Joint, users: &[Use]) -> Option<Conflict> {
    let (band, spectrum) = joint.ted.inventory().spectrum(users[0].lit);
    let band = band?;
    // Signals first meet where one of them starts, unless the room differs from label to label.
    let tried = if matches!(spectrum.occupancy, Occupancy::Counts(_)) { usize::MAX } else { 1 };
    let starts = users.iter().filter_map(|used| used.label).flat_map(|label| covered_labels(label).take(tried));
    let whole = users.iter().any(|used| used.switching == Switching::Fsc).then(|| band.labels.iter());
    starts.chain(whole.into_iter().flatten()).find_map(|n| {
        let room = match &spectrum.occupancy {
            Occupancy::Counts(counts) => counts.get(&n).map_or(1, |&count| count.max(1) as usize),
            _ => 1,
        };
        let lighting = || users.iter().filter(|used| used.lights(n));
        lighting().nth(room).map(|_| lighting().take(room + 1).map(|used| used.vacate(n)).collect())
    })
}

/// A lightpath takes a grey fibre whole, in both directions.
fn same_grey_fibre(joint: &Joint, uses: &[Use]) -> Option<Conflict> {
    let mut fibres = uses.chunk_by(|one, other| (one.lit.link, one.lit.fibre) == (other.lit.link, other.lit.fibre));
    fibres.find_map(|users| {
        let is_grey = users.len() > 1 && joint.ted.link(users[0].lit.link).band.is_none();
        let lightpath = users.iter().find(|used| is_grey && used.switching >= Switching::Lsc)?;
        users.iter().find(|other| other.member != lightpath.member).map(|other| vec![lightpath.leave(), other.leave()])
    })
}

fn lack_of_converters(joint: &Joint, routes: &[Route]) -> Option<Conflict> {
    let mut takers = BTreeMap::<_, Vec<usize>>::new();
    for (member, route) in routes.iter().enumerate() {
        for (hop, node) in route.hops.iter().zip(route.nodes(joint.ted)) {
            let pools = [hop.converter, hop.upstream_converter].into_iter().flatten();
            pools.for_each(|pool| takers.entry((node, pool)).or_default().push(member));
        }
    }
    let ((node, pool), takers) = takers
        .into_iter()
        .find(|((node, pool), takers)| takers.len() > joint.ted.node(*node).pools[pool.index()].free() as usize)?;
    let one_fewer = |taken: &[usize]| (taken[0], Concession::Converters(node, pool, taken.len() - 1));
    Some(takers.chunk_by(|one, other| one == other).map(one_fewer).collect())
}

/// A port restriction that a route keeps alone, but not once the routes before it are lit.
fn broken_restriction(solver: &mut Solver, joint: &Joint, routes: &[Route], uses: &[Use]) -> Option<Conflict> {
    let (ted, topology) = (joint.ted, joint.ted.topology());
    topology.features.restrictions.then_some(())?;
    let touches =
        |used: &Use, node| [ted.link(used.along.link).from.node, ted.link(used.along.link).to.node].contains(&node);
    let depends_on_use = |&node: &NodeId| ted.node(node).restrictions.iter().any(Restriction::depends_on_use);
    let mut lit = ted.without_tables();
    for (member, (request, route)) in joint.requests.iter().zip(routes).enumerate() {
        let meets_earlier = |&node: &NodeId| uses.iter().any(|used| used.member < member && touches(used, node));
        let crowded: Vec<_> = route.nodes(ted).filter(depends_on_use).filter(meets_earlier).collect();
        if !crowded.is_empty() {
            solver.work.spend(16 * topology.edge_ids().len());
            let relaxed = lit.without_tables();
            if let Some(ends) = solver.on(&relaxed, |solver| first_broken_hop(solver, member, joint, route)) {
                let is_near = |used: &&Use| {
                    used.member <= member && crowded.iter().any(|node| ends.contains(node) && touches(used, *node))
                };
                let moved = |used: &Use| match used.label {
                    Some(label) => (used.member, Concession::Labels(used.lit, [label.n(); 2])),
                    None => used.leave(),
                };
                return Some(uses.iter().filter(is_near).map(moved).collect());
            }
        }
        lit.light(request, route);
    }
    None
}

/// The ends of the first hop that a route cannot take, or cannot reach, with its own labels on the solver's TED.
fn first_broken_hop(solver: &Solver, member: usize, joint: &Joint, route: &Route) -> Option<[NodeId; 2]> {
    let (ted, request) = (solver.ted, &joint.requests[member]);
    let variant = solver.variant_of(request, route);
    let upstream = variant.splits_labels(request).then(|| variant.only(Stream::Up));
    [variant.first_stream(request)].into_iter().chain(upstream).find_map(|variant| {
        let (view, bans) = (ted.view(variant.signal), Bans::on_fibres_of(ted, route));
        let problem = Problem::new(ted, request, variant, &view, &bans);
        let steps = problem.steps_of(route);
        let edge =
            ted.topology().edge(steps[(0..steps.len()).find(|&index| !problem.allows_step(&steps, index))?].edge);
        Some([edge.tail, edge.head])
    })
}

/// More packet or TDM bandwidth on one direction of a link than it has.
fn lack_of_bandwidth(joint: &Joint, uses: &[Use]) -> Option<Conflict> {
    let place = |used: &Use| (used.lit.link, used.lit.direction);
    let mut uses: Vec<_> = uses.iter().filter(|used| used.switching < Switching::Lsc && used.rate.is_some()).collect();
    uses.sort_by_key(|used| (place(used), used.member));
    uses.chunk_by(|one, other| place(one) == place(other)).find_map(|users| {
        let (link, direction) = place(users[0]);
        let unreserved = joint.ted.link(link).attributes(direction)?.unreserved.as_ref()?;
        let priority = |used: &Use| joint.requests[used.member].setup_priority;
        users.iter().find_map(|used| {
            let ahead = || users.iter().filter(|other| priority(other) <= priority(used));
            let wanted = Gbps(ahead().filter_map(|other| other.rate).map(|rate| rate.0).sum());
            let leave = |other: &&Use| (other.member, Concession::Way(link, other.along.direction));
            (!wanted.fits(unreserved[priority(used).index()])).then(|| ahead().map(leave).collect())
        })
    })
}

/// If a sum is too high, some member must lower its part.
fn broken_bound(joint: &Joint, routes: &[Route]) -> Option<Conflict> {
    joint.bounds.iter().find_map(|&Bound { metric, max }| {
        let parts = || routes.iter().map(|route| route.metric(joint.ted, metric).0);
        let lower =
            |(member, part): (usize, u64)| Some((member, Concession::Bound(metric, Cost(part.checked_sub(1)?))));
        (parts().sum::<u64>() > max.0).then(|| parts().enumerate().filter_map(lower).collect())
    })
}
