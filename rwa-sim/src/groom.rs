//! Packs small demands onto shared lightpaths.

use std::collections::{BTreeMap, HashMap, HashSet};

use gmpls::Switching;
use rwa_core::{Attachment, Gbps, Metric, NodeId, Request, Scope, Ted};

use crate::Demand;
use crate::graph::{Edge, Graph, Tree};

/// Rates that add up to the line rate must fit it, however they are rounded.
const SLACK_GBPS: f64 = 1e-6;
/// A chain's shortest route is at most this many percent of the direct one.
const MOST_DETOUR_PERCENT: u64 = 150;

/// Decides which demands share a lightpath, before any is placed.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Groomer {
    /// The rate of a shared lightpath. That of a named mode holds if it is lower.
    pub line_rate: Gbps,
    /// Whether the load of a lightpath that is at most half full may ride two others instead, which meet at a node.
    pub chains: bool,
}

/// The lightpaths that carry some demands.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Groomed {
    /// What is to be planned, in the order of their `origins`.
    pub lightpaths: Vec<Demand>,
    /// For each lightpath, the demand whose ends and constraints it has.
    pub origins: Vec<usize>,
    /// For each demand, the lightpaths that it rides, from its source on.
    pub rides: Vec<Vec<usize>>,
}

/// One lightpath in the making.
#[derive(Debug)]
struct Bin {
    origin: usize,
    /// `None` for a demand that is not groomed.
    capacity: Option<Gbps>,
    room: f64,
    riders: Vec<usize>,
    is_in_chain: bool,
}

impl Groomer {
    /// With chains.
    pub fn new(line_rate: Gbps) -> Self {
        Self { line_rate, chains: true }
    }

    /// Demands for lightpaths that differ only in their rates are packed, the largest first, each onto the first with room.
    ///
    /// A demand keeps a lightpath to itself if it has no rate, one above the line rate or another for the way back,
    /// or if it must stay apart from another demand.
    pub fn groom(&self, ted: &Ted, demands: &[Demand]) -> Groomed {
        let mut bins = Vec::new();
        for (capacity, group) in self.groups(ted, demands) {
            match capacity {
                Some(capacity) => bins.extend(pack(demands, group, capacity)),
                None => {
                    bins.push(Bin { origin: group[0], capacity: None, room: 0.0, riders: group, is_in_chain: false })
                }
            }
        }
        bins.sort_by_key(|bin| bin.origin);
        if self.chains {
            chain(ted, demands, &mut bins);
        }
        bins.retain(|bin| !bin.riders.is_empty());

        let mut rides = vec![Vec::new(); demands.len()];
        for (lightpath, bin) in bins.iter().enumerate() {
            for &rider in &bin.riders {
                let is_first = ends(&demands[bin.origin]).contains(&demands[rider].request.source.node);
                let place = if is_first { 0 } else { rides[rider].len() };
                rides[rider].insert(place, lightpath);
            }
        }
        let lightpath = |bin: &Bin| {
            let mut lightpath = demands[bin.origin].clone();
            lightpath.request.rate = bin.capacity.or(lightpath.request.rate);
            for apart in &mut lightpath.apart {
                apart.demand = rides.get(apart.demand).map_or(apart.demand, |ride| ride[0]);
            }
            lightpath
        };
        Groomed {
            lightpaths: bins.iter().map(lightpath).collect(),
            origins: bins.iter().map(|bin| bin.origin).collect(),
            rides,
        }
    }

    /// The rate of the lightpaths that a demand may share.
    fn capacity(&self, ted: &Ted, Demand { request, .. }: &Demand) -> Option<Gbps> {
        let of_mode = request.mode.map_or(f64::INFINITY, |mode| ted.modes()[mode.index()].rate.0);
        let capacity = self.line_rate.0.min(of_mode);
        let is_small = request.rate?.without_overhead().0 <= capacity + SLACK_GBPS;
        (is_small && request.reverse_rate.is_none() && is_lightpath(ted, request)).then_some(Gbps(capacity))
    }

    /// The demands that may share lightpaths, with the rate of those, and each other one alone.
    fn groups(&self, ted: &Ted, demands: &[Demand]) -> Vec<(Option<Gbps>, Vec<usize>)> {
        let apart: HashSet<_> = demands.iter().flat_map(|demand| &demand.apart).map(|apart| apart.demand).collect();
        let lopsided = lopsided_metrics(ted);
        let (mut groups, mut known) = (Vec::<(_, Vec<usize>)>::new(), HashMap::<_, Vec<(Demand, usize)>>::new());
        for (index, demand) in demands.iter().enumerate() {
            let capacity = self.capacity(ted, demand).filter(|_| demand.apart.is_empty() && !apart.contains(&index));
            if capacity.is_none() {
                groups.push((None, vec![index]));
                continue;
            }
            let mut kind = demand.clone();
            let request = &mut kind.request;
            request.rate = None;
            if request.source.node > request.destination.node && is_reversible(request, &lopsided) {
                std::mem::swap(&mut request.source, &mut request.destination);
            }
            let kinds = known.entry(ends(&kind)).or_default();
            match kinds.iter().find(|(other, _)| *other == kind) {
                Some(&(_, group)) => groups[group].1.push(index),
                None => {
                    kinds.push((kind, groups.len()));
                    groups.push((capacity, vec![index]));
                }
            }
        }
        groups
    }
}

fn ends(demand: &Demand) -> [NodeId; 2] {
    [demand.request.source.node, demand.request.destination.node]
}

fn load(demand: &Demand) -> f64 {
    demand.request.rate.map_or(0.0, |rate| rate.without_overhead().0)
}

/// A request without a layer takes the client layer of its source.
fn is_lightpath(ted: &Ted, request: &Request) -> bool {
    let switches_light = |at: &Attachment| {
        let link = ted.link(at.link);
        let offered = &link.tail(at.outgoing).descriptors;
        link.carrier.is_some()
            || (link.band.is_some() || !offered.is_empty())
                && offered.iter().all(|it| it.layer.switching >= Switching::Lsc)
    };
    match request.layer {
        Some(layer) => layer.switching == Switching::Lsc,
        None => request.width.is_some() || ted.attachments(request.source.node).iter().all(switches_light),
    }
}

/// The metrics that differ between the two directions of some link.
fn lopsided_metrics(ted: &Ted) -> Vec<Metric> {
    let differs = |metric: &Metric| {
        ted.links()
            .any(|(_, link)| link.reverse.iter().any(|back| back.metric(*metric) != link.forward.metric(*metric)))
    };
    [Metric::Te, Metric::Igp, Metric::Delay].into_iter().filter(differs).collect()
}

/// Whether it asks the same from either end.
fn is_reversible(request: &Request, lopsided: &[Metric]) -> bool {
    request.bidirectional
        && request.waypoints.is_empty()
        && request.bounds.iter().all(|bound| !lopsided.contains(&bound.metric))
        && request.label_limits.iter().all(|limit| limit.scope == Scope::Everywhere && limit.stream.is_none())
}

/// First fit decreasing.
fn pack(demands: &[Demand], mut group: Vec<usize>, capacity: Gbps) -> Vec<Bin> {
    group.sort_by(|&one, &other| load(&demands[other]).total_cmp(&load(&demands[one])));
    let (mut bins, mut last) = (Vec::<Bin>::new(), (f64::INFINITY, 0));
    for rider in group {
        // The bins that had no room for an equal load still have none.
        let load = load(&demands[rider]);
        let start = if load == last.0 { last.1 } else { 0 };
        let found = (start..bins.len()).find(|&bin| load <= bins[bin].room + SLACK_GBPS).unwrap_or(bins.len());
        if found == bins.len() {
            let (capacity, room) = (Some(capacity), capacity.0);
            bins.push(Bin { origin: rider, capacity, room, riders: Vec::new(), is_in_chain: false });
        }
        let bin = &mut bins[found];
        (bin.room, bin.origin, last) = (bin.room - load, bin.origin.min(rider), (load, found));
        bin.riders.push(rider);
    }
    bins
}

/// Whether a chain keeps a demand's constraints if each of its lightpaths does.
fn holds_piecewise(Demand { request, backup, .. }: &Demand) -> bool {
    request.bounds.is_empty()
        && request.waypoints.is_empty()
        && request.label_limits.is_empty()
        && request.source.port.or(request.destination.port).is_none()
        && backup.is_none_or(|backup| !backup.nodes && !backup.srlgs)
}

fn differ_only_in_ends_and_rate(one: &Demand, other: &Demand) -> bool {
    let mut moved = one.clone();
    [moved.request.source.node, moved.request.destination.node] = ends(other);
    moved.request.rate = other.request.rate;
    moved == *other
}

/// Empties the least loaded bins into the room of two others each, by the shortest detour.
fn chain(ted: &Ted, demands: &[Demand], bins: &mut [Bin]) {
    let mut open: Vec<_> = (0..bins.len())
        .filter(|&bin| bins[bin].room > SLACK_GBPS && holds_piecewise(&demands[bins[bin].origin]))
        .collect();
    let mut between = BTreeMap::<[NodeId; 2], Vec<usize>>::new();
    for &bin in &open {
        let demand = &demands[bins[bin].origin];
        let [from, to] = ends(demand);
        for way in [[from, to], [to, from]].into_iter().take(1 + usize::from(demand.request.bidirectional)) {
            between.entry(way).or_default().push(bin);
        }
    }
    let (graph, mut trees) = (Graph::new(ted, |_| true), HashMap::<NodeId, Tree>::new());
    let weight = |edge: usize| {
        let Edge { link, direction, .. } = graph.edges[edge];
        Some(ted.link(link).attributes(direction)?.te_metric.into())
    };
    let mut distance = |from, to| trees.entry(from).or_insert_with(|| graph.tree(from, None, weight)).distance(to);

    open.sort_by(|&one, &other| bins[other].room.total_cmp(&bins[one].room));
    for bin in open {
        let (own, demand) = (&bins[bin], &demands[bins[bin].origin]);
        let (load, [from, to]) = (own.capacity.unwrap_or_default().0 - own.room, ends(demand));
        if own.is_in_chain || load > own.room + SLACK_GBPS {
            continue;
        }
        let with_room = |candidates: &[usize]| {
            candidates.iter().copied().find(|&other| {
                let Bin { room, origin, ref riders, .. } = bins[other];
                !riders.is_empty()
                    && load <= room + SLACK_GBPS
                    && differ_only_in_ends_and_rate(&demands[origin], demand)
            })
        };
        let chains = between.range([from, NodeId(0)]..=[from, NodeId(u32::MAX)]).filter_map(|(&[_, middle], first)| {
            let chain = [with_room(between.get(&[middle, to])?)?, with_room(first)?];
            let length = distance(from, middle)? + distance(middle, to)?;
            (100 * length <= MOST_DETOUR_PERCENT * distance(from, to)?).then_some((length, chain))
        });
        let Some((_, chain)) = chains.min() else { continue };
        let riders = std::mem::take(&mut bins[bin].riders);
        for host in chain {
            (bins[host].room, bins[host].is_in_chain) = (bins[host].room - load, true);
            bins[host].riders.extend(&riders);
        }
    }
}
