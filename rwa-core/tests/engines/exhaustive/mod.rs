//! The reference: tries every loop-free sequence of fibres with every label and converter.
//!
//! It reads the plain [`Network`], and shares no code with the engines or the checker.

mod links;
mod nodes;
mod noise;
mod pairs;
mod rank;
mod wishes;

use std::cell::LazyCell;
use std::collections::HashSet;

use gmpls::{Grid, Layer, Switching, Width};
use links::Step;
use nodes::Ports;
pub use pairs::least_cost_of_pair;
pub use rank::Rank;
use rwa_core::{
    Cost, Direction, Hop, Kilometres, LinkId, Metric, Mode, ModeId, Network, Request, Resource, Route, Scope, Stream,
    Waypoint,
};
pub use wishes::with_wishes_granted;

/// The best route. It ignores what the request only prefers.
pub fn best(network: &Network, request: &Request) -> Option<Route> {
    best_over(network, request, &|_, _| true)
}

type Admits<'a> = dyn Fn(LinkId, Direction) -> bool + 'a;

/// The same, over some directions of some links only.
pub fn best_over(network: &Network, request: &Request, admits: &Admits) -> Option<Route> {
    search(network, request, false, admits).into_iter().min_by_key(|route| Rank::of(network, request, route))
}

/// Every route that keeps the rules.
pub fn all(network: &Network, request: &Request) -> Vec<Route> {
    search(network, request, true, &|_, _| true)
}

fn search(network: &Network, request: &Request, keep_all: bool, admits: &Admits) -> Vec<Route> {
    let ends = [&request.source, &request.destination];
    if request.exclude.contains(&Resource::Node(request.source.node))
        || !ends.iter().all(|end| nodes::supports(&network.nodes[end.node.index()].signals, &end.signals))
    {
        return Vec::new();
    }
    let (layer, ports) = (links::layer(network, request), Ports::new(network));
    let mut found = Vec::new();
    for (mode, width, reach) in transceivers(network, request, layer) {
        let mut request = request.clone();
        request.split_labels &=
            mode.is_none() && ends.iter().all(|end| network.nodes[end.node.index()].banks.is_empty());
        let request = &request;
        let mut steps = links::steps(network, request, &ports, layer, width);
        steps.retain(|step| step.ways.iter().all(|way| admits(way.link, way.direction)));
        let counts_delay =
            request.metric == Metric::Delay || request.bounds.iter().any(|it| it.metric == Metric::Delay);
        steps.retain(|Step { ways, .. }| {
            let lacks_length = ways.iter().any(|way| way.band.is_some() && way.attributes.length.is_none());
            let lacks_delay = ways[0].attributes.length.is_none() && ways[0].attributes.delay_us.is_none();
            !(request.require_figures && (reach != u64::MAX && lacks_length || counts_delay && lacks_delay))
        });
        let in_use = mode.map(|mode| &network.modes[mode.index()]);
        steps.retain(|step| !request.require_figures || in_use.is_none_or(|mode| noise::is_known(mode, request, step)));
        let search = Search { network, request, ports: &ports, steps: &steps, mode: in_use, reach, keep_all };
        let mut empty = Route::new(layer, Vec::new());
        empty.mode = mode;
        search.extend(&mut Vec::new(), &[Partial { route: empty, metres: 0, start: 0 }], &mut found);
    }
    found
}

/// The mode, width and reach in metres of each way to send the signal.
fn transceivers(network: &Network, request: &Request, layer: Layer) -> Vec<(Option<ModeId>, Width, u64)> {
    if layer.switching == Switching::Lsc && request.rate.is_some() && !network.modes.is_empty() {
        let modes = network.modes.iter().zip(0..).filter(|&(mode, id)| {
            request.mode.is_none_or(|only| only == ModeId(id))
                && links::rates(request).all(|rate| rate.fits(mode.rate))
                && mode.width <= request.width.unwrap_or(mode.width)
        });
        return modes
            .map(|(mode, id)| {
                (Some(ModeId(id)), request.width.unwrap_or(mode.width), mode.reach.map_or(u64::MAX, metres))
            })
            .collect();
    }
    let widths =
        widths(network, request).into_iter().take(if layer.switching == Switching::Lsc { usize::MAX } else { 1 });
    widths.map(|width| (None, width, u64::MAX)).collect()
}

/// The widths that a signal without a mode may have, narrowest first.
fn widths(network: &Network, request: &Request) -> Vec<Width> {
    let mut sure = vec![Scope::Everywhere, Scope::FirstLink, Scope::LastLink];
    for Waypoint { link, fibre, .. } in &request.waypoints {
        sure.extend(link.map(Scope::Link).into_iter().chain(link.zip(*fibre).map(|(link, it)| Scope::Fibre(link, it))));
    }
    let naming = request.label_limits.iter().find(|limit| {
        let is_idle = limit.exclude || limit.optional || limit.stream == Some(Stream::Up) && !request.bidirectional;
        !is_idle && !limit.slots.is_empty() && sure.contains(&limit.scope)
    });
    let mut widths = match (request.width, naming, network.band.as_ref().map(|band| band.grid)) {
        (Some(width), ..) => vec![width],
        (_, Some(limit), _) => limit.slots.iter().map(|&(width, _)| width).collect(),
        (_, _, Some(Grid::Dwdm(spacing))) => vec![spacing.width()],
        _ => vec![Width::new(4).unwrap()],
    };
    widths.sort_unstable();
    widths
}

fn metres(length: Kilometres) -> u64 {
    (length.0 * 1000.0).round() as u64
}

/// The start of a route.
struct Partial {
    route: Route,
    /// Since the last regenerator.
    metres: u64,
    /// The hop that leaves it, if the mode minds noise.
    start: usize,
}

struct Search<'a> {
    network: &'a Network,
    request: &'a Request,
    ports: &'a Ports<'a>,
    steps: &'a [Step<'a>],
    mode: Option<&'a Mode>,
    reach: u64,
    keep_all: bool,
}

impl<'a> Search<'a> {
    /// `partials` are the ways to light `path`.
    fn extend(&self, path: &mut Vec<&'a Step<'a>>, partials: &[Partial], found: &mut Vec<Route>) {
        let (source, destination) = (self.request.source.node, self.request.destination.node);
        let here = path.last().map_or(source, |step| step.head);
        if here == destination {
            if self.accepts(path) {
                found.extend(
                    partials
                        .iter()
                        .filter(|partial| self.works(&path[partial.start..]))
                        .flat_map(|partial| self.with_bank_ports(path, &partial.route)),
                );
            }
            return;
        }
        for step in self.steps.iter().filter(|step| step.tail == here && step.head != source) {
            if path.iter().any(|taken| taken.head == step.head) {
                continue;
            }
            let mut longer: Vec<_> = partials.iter().flat_map(|partial| self.go_on(partial, path, step)).collect();
            if !self.keep_all {
                let ceiling = found.last().map_or(Cost(u64::MAX), |route| route.cost);
                longer.retain(|partial| partial.route.cost <= ceiling);
                longer = self.best_of_each_future(longer);
            }
            if !longer.is_empty() {
                path.push(step);
                self.extend(path, &longer, found);
                path.pop();
            }
        }
    }

    /// The route with each choice of ports.
    fn with_bank_ports(&self, path: &[&Step], route: &Route) -> Vec<Route> {
        let [adds, drops] = [(&self.request.source, 0), (&self.request.destination, path.len() - 1)]
            .map(|(end, at)| links::bank_ports(self.network, self.ports, end, path[at], &route.hops[at]));
        let with = |bank_ports| {
            let mut route = route.clone();
            route.bank_ports = bank_ports;
            route
        };
        adds.iter().flat_map(|&add| drops.iter().map(move |&drop| [add, drop])).map(with).collect()
    }

    fn go_on(&self, partial: &Partial, path: &[&Step], step: &Step) -> Vec<Partial> {
        let (previous, may_end) = (path.last().copied(), LazyCell::new(|| self.works(&path[partial.start..])));
        let pools = &self.network.nodes[step.tail.index()].pools;
        let mut longer = Vec::new();
        for hop in &step.hops {
            let choices = match previous.zip(partial.route.hops.last()) {
                Some(before) => self.ports.ways_across(self.request, before, (step, hop)),
                None => vec![[None, None]],
            };
            for [converter, upstream_converter] in choices {
                let taken = || [converter, upstream_converter].into_iter().flatten().map(|pool| &pools[pool.index()]);
                let afresh = taken().filter(|pool| pool.regenerator).count() == step.ways.len();
                let metres = step.metres + if afresh { 0 } else { partial.metres };
                let minds_noise = self.mode.is_some_and(|mode| mode.transceiver.is_some());
                let start = if afresh && minds_noise { path.len() } else { partial.start };
                if metres <= self.reach && (!afresh || *may_end) {
                    let (mut route, mut hop): (Route, Hop) = (partial.route.clone(), *hop);
                    (hop.converter, hop.upstream_converter) = (converter, upstream_converter);
                    route.hops.push(hop);
                    route.cost.0 +=
                        step.metric(self.request.metric) + taken().map(|pool| u64::from(pool.cost)).sum::<u64>();
                    longer.push(Partial { route, metres, start });
                }
            }
        }
        longer
    }

    /// Partial routes on the same fibres that end on the same labels, with the same section so far, go on alike.
    fn best_of_each_future(&self, mut partials: Vec<Partial>) -> Vec<Partial> {
        partials.sort_by_cached_key(|partial| Rank::of(self.network, self.request, &partial.route));
        let mut futures = HashSet::new();
        partials.retain(|Partial { route, metres, start }| {
            let last = route.hops.last().unwrap();
            futures.insert((last.label, last.upstream_label, *metres, *start))
        });
        partials
    }

    fn works(&self, section: &[&Step]) -> bool {
        self.mode.is_none_or(|mode| noise::works(self.network, self.request, mode, section))
    }

    fn accepts(&self, path: &[&Step]) -> bool {
        let (first, last) = (path[0], path[path.len() - 1]);
        let sum = |metric| path.iter().map(|step| step.metric(metric)).sum::<u64>();
        first.switching[0].iter().any(|switching| last.switching[1].contains(switching))
            && self.request.bounds.iter().all(|bound| sum(bound.metric) <= bound.max.0)
            && passes(&self.request.waypoints, path, 0)
    }
}

/// Whether the path meets the waypoints in order, after its first `done` steps.
fn passes(waypoints: &[Waypoint], path: &[&Step], done: usize) -> bool {
    let Some((next, later)) = waypoints.split_first() else { return true };
    let furthest = if next.strict { path.len().min(done + 1) } else { path.len() };
    (done..=furthest).any(|steps| {
        let is_named =
            |step: &&Step| Some(step.link) == next.link && next.fibre.is_none_or(|fibre| fibre == step.fibre);
        let (node, stretch) = (path[..steps].last().map_or(path[0].tail, |step| step.head), &path[done..steps]);
        let is_excluded = |resource: &Resource| match resource {
            Resource::Node(node) => stretch.iter().skip(1).any(|step| step.tail == *node),
            _ => stretch.iter().any(|step| step.takes(resource)),
        };
        next.nodes.contains(&node)
            && (next.link.is_none()
                || (if next.nodes.len() == 1 { path } else { &path[steps.max(1) - 1..steps] }).iter().any(is_named))
            && !next.exclude_before.iter().any(is_excluded)
            && passes(later, path, steps)
    })
}
