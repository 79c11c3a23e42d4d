//! Bidirectional paths whose two directions share their fibres but not their labels (RFC 7689, 4.2.2, the W bit).
//!
//! Routes are listed cheapest first while both directions still have a channel, and each is then labelled exactly.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Solver;
use crate::bounds::End;
use crate::channels::{Channel, Channels, bits};
use crate::impairment::Impairment;
use crate::inventory::DirectedFibre;
use crate::problem::{Bans, Problem, Progress, Step, Tracker, Variant, Walk};
use crate::rules::PortUse;
use crate::score::{Rank, Score};
use crate::search;
use crate::topology::EdgeId;
use crate::{Cost, Endpoint, Method, Request, Route, Side, Stream};

const STEPS_PER_PARTIAL_ROUTE: usize = 24;

/// A route from the tail of `edge` to the destination, with the channels that each stream could have on that edge.
struct Partial {
    edge: EdgeId,
    onward: Option<usize>,
    cost: u64,
    progress: Progress,
    channels: [Channels; 2],
}

impl Solver<'_> {
    pub(super) fn with_split_labels(
        &mut self,
        request: &Request,
        variant: Variant,
        bans: &Bans,
        mut to_beat: Rank,
    ) -> Option<(Rank, Route)> {
        let [down, up] = [Stream::Down, Stream::Up].map(|stream| variant.only(stream));
        let views = [self.view(request, down)?, self.view(request, up)?];
        let streams =
            [(down, &views[0]), (up, &views[1])].map(|(one, view)| Problem::new(self.ted, request, one, view, bans));
        for problem in &streams {
            search::best_walk(problem, self.method, Rank::LAST, &mut self.work)?;
        }
        let (topology, problem) = (self.ted.topology(), &streams[0]);
        // Equal routes are too many to list, so the first wins. The order of the list owes nothing to what is cached.
        let mut best = self.search(request, variant, bans, Rank::LAST).map(|(rank, route)| (untied(rank), route));
        best.take_if(|(rank, _)| *rank >= to_beat);

        let (tracker, any) = (Tracker::new(problem), Channels::any(problem.view.words()));
        if !self.work.spend(problem.steps_for_bounds()) {
            return best;
        }
        let bounds = problem.own_bounds(End::Source);
        let (start, mut partials) = (tracker.start()?, Vec::<Partial>::new());
        let mut queue = BinaryHeap::from([Reverse((0, Reverse(None::<usize>)))]);
        while let Some(Reverse((least, Reverse(index)))) = queue.pop() {
            to_beat = best.as_ref().map_or(to_beat, |(rank, _)| *rank);
            let lowest =
                index.filter(|_| problem.view.is_transparent).and_then(|at| bits::first(&partials[at].channels[0]));
            let hope = Rank { score: Score::of_cost(least), first_channel: lowest.unwrap_or(Channel(0)) };
            if hope >= to_beat {
                continue;
            }
            let chain = std::iter::successors(index, |&at| partials[at].onward);
            let edges: Vec<_> = chain.map(|at| partials[at].edge).collect();
            if !self.work.spend(edges.len() + 1) {
                break;
            }
            let node = edges.first().map_or(problem.destination, |&edge| topology.edge(edge).tail);
            if node == problem.source {
                let along = bans.along(edges);
                best = self.label_both_ways(&streams, [&along, &along], to_beat).or(best);
                continue;
            }
            for edge in topology.incoming(node) {
                let (tail, onward) = (topology.edge(edge).tail, index.map(|at| &partials[at]));
                let mut channels = [0, 1].map(|stream| match onward {
                    Some(onward) => streams[stream].carry_backward(edge, onward.edge, &onward.channels[stream]),
                    None => any.clone(),
                });
                if edges.iter().all(|&later| topology.edge(later).head != tail)
                    && streams.iter().zip(&mut channels).all(|(problem, channels)| problem.narrow(edge, channels))
                    && let Some(progress) =
                        tracker.advance(onward.map_or(&start, |onward| &onward.progress), edge, false)
                    && let Some(rest) = bounds.least(tail, Impairment::NONE)
                    && self.work.spend(STEPS_PER_PARTIAL_ROUTE + 2 * any.len())
                {
                    let cost = onward.map_or(0, |onward| onward.cost) + problem.cost(edge);
                    queue.push(Reverse((cost + rest, Reverse(Some(partials.len())))));
                    partials.push(Partial { edge, onward: index, cost, progress, channels });
                }
            }
        }
        best
    }

    /// Labels each stream by itself along one route, and branches on who gives way where the two collide.
    fn label_both_ways(&mut self, streams: &[Problem; 2], bans: [&Bans; 2], to_beat: Rank) -> Option<(Rank, Route)> {
        let [down, up] = [0, 1]
            .map(|at| Problem::new(self.ted, streams[at].request, streams[at].variant, streams[at].view, bans[at]));
        let mut label = |problem| {
            let mut walk = search::best_walk(problem, Method::Fast, Rank::LAST, &mut self.work)?;
            let rank = walk.rank();
            problem.choose_channels(&mut walk.steps);
            Some((rank, walk))
        };
        let ((mut rank, there), (_, back)) = (label(&down)?, label(&up)?);
        let converting_back = back.score.cost() - back.steps.iter().map(|step| up.cost(step.edge)).sum::<u64>();
        rank.score = rank.score + Score::of_cost(converting_back) + back.score.converters();
        rank = untied(rank);
        if rank >= to_beat || !self.work.spend(STEPS_PER_PARTIAL_ROUTE * there.steps.len()) {
            return None;
        }
        let common = |(one, other)| down.fibres_for(one).find(|&fibre| up.fibres_for(other).any(|own| own == fibre));
        let fibres: Vec<_> = there.steps.iter().zip(&back.steps).map_while(common).collect();
        if let Some(step) = there.steps.get(fibres.len()) {
            // The streams have found their labels on different fibres of a bundle, so each fibre gets a try.
            return down.rules().fibres(step.edge).fold(None, |best: Option<(Rank, Route)>, fibre| {
                let pin = |bans: &Bans| Bans {
                    pinned: [&bans.pinned[..], &[(fibre.link, fibre.fibre)]].concat(),
                    ..bans.clone()
                };
                let to_beat = best.as_ref().map_or(to_beat, |(rank, _)| *rank);
                self.label_both_ways(streams, bans.map(pin).each_ref(), to_beat).or(best)
            });
        }
        let Some([spare_down, spare_up]) = collision(&down, [&there, &back], &fibres, bans) else {
            let mut route = Route { cost: Cost(rank.score.cost()), ..down.route(&there) };
            for ((hop, back), fibre) in route.hops.iter_mut().zip(up.route(&back).hops).zip(fibres) {
                (hop.upstream_label, hop.upstream_converter) = (back.upstream_label, back.upstream_converter);
                hop.fibre = fibre.fibre;
            }
            return Some((rank, route));
        };
        let first = self.label_both_ways(streams, [bans[0], &spare_up], to_beat);
        let to_beat = first.as_ref().map_or(to_beat, |(rank, _)| *rank);
        self.label_both_ways(streams, [&spare_down, bans[1]], to_beat).or(first)
    }
}

fn untied(rank: Rank) -> Rank {
    Rank { score: rank.score.without_tie_break(), ..rank }
}

/// Where the streams take the same last converter, or one label in an exclusive set: each one's bans if it gives way.
fn collision(
    problem: &Problem,
    [there, back]: [&Walk; 2],
    fibres: &[DirectedFibre],
    bans: [&Bans; 2],
) -> Option<[Bans; 2]> {
    let (topology, rules) = (problem.topology, problem.rules());
    for (down, up) in there.steps.iter().zip(&back.steps) {
        let node = topology.edge(down.edge).tail;
        let Some(pool) = down.pools[0].filter(|&pool| up.pools[1] == Some(pool)) else { continue };
        let is_rationed = bans[0].pools.iter().any(|&(at, rationed, _)| (at, rationed) == (node, pool));
        if is_rationed || problem.ted.node(node).pools[pool.index()].free() < 2 {
            return Some(
                bans.map(|bans| Bans { pools: [&bans.pools[..], &[(node, pool, 0)]].concat(), ..bans.clone() }),
            );
        }
    }
    let last = there.steps.len() - 1;
    let line = |hop: usize, side| rules.port_use(fibres[hop], side);
    let client = |line: PortUse, end: &Endpoint| {
        Some(line.client(end.port.filter(|&port| problem.ted.attachment(end.node, port).is_none())?))
    };
    // Each node's two ports, with the hops whose labels they carry.
    let inner = (0..last).map(|hop| Some((line(hop, Side::In), hop, line(hop + 1, Side::Out), hop + 1)));
    let (first_line, last_line) = (line(0, Side::Out), line(last, Side::In));
    let add = client(first_line, &problem.request.source).map(|add| (add, 0, first_line, 0));
    let drop = client(last_line, &problem.request.destination).map(|drop| (last_line, last, drop, last));
    let without = |bans: &Bans, step: &Step, lit: DirectedFibre| {
        let label = problem.label(step.edge, step.channel).map(|label| (lit, label.n()..=label.n()));
        Bans { labels: bans.labels.iter().cloned().chain(label).collect(), ..bans.clone() }
    };
    inner.chain([add, drop]).flatten().find_map(|(entry, before, exit, after)| {
        let mut meetings = [(Side::In, before, after), (Side::Out, after, before)].into_iter();
        let (_, down, up) = meetings.find(|&(side, down, up)| {
            there.steps[down].channel == back.steps[up].channel && rules.exclude_each_other(&entry, &exit, side)
        })?;
        Some([
            without(bans[0], &there.steps[down], fibres[down]),
            without(bans[1], &back.steps[up], fibres[up].reversed()),
        ])
    })
}
