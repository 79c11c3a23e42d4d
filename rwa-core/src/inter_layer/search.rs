//! A* over the nodes of the client layer. A lightpath is computed only once its lower bound has come up.
//!
//! The first pass takes each lightpath alone, and leaves each node once. Its path is the best if the lightpaths fit
//! together at that cost. If not, the second pass goes through the loop-free paths in the order of that cost.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, HashMap, HashSet};
use std::rc::Rc;

use smallvec::SmallVec;

use super::graph::{Graph, Level, UNREACHED};
use super::{InterLayer, InterLayerRoute, NewLightpath};
use crate::solver::Solver;
use crate::{Bound, Cost, Hop, Metric, NodeId, Objective, Port, Request, Resource, Route, Synchronised, Ted, sets};

/// So that the budget also bounds the memory of a search.
const STEPS_PER_ENTRY: usize = 64;
/// What a lightpath takes beyond the steps that its search counts.
const STEPS_PER_LIGHTPATH: usize = 200;

/// One link of the LSP.
#[derive(Clone)]
enum Leg {
    Existing(Hop),
    New(Rc<Request>),
}

/// A path from the source.
struct Partial {
    before: Option<(usize, Leg)>,
    node: NodeId,
    cost: u64,
    lightpaths: usize,
    /// The grey port that a lightpath has taken to get here, if it had no choice.
    taken: Option<Port>,
    /// A lower bound on each sum that the request bounds.
    sums: SmallVec<[u64; 2]>,
}

/// What is next for a partial path.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Task {
    Extend,
    /// To compute the lightpaths to one of the node's targets, by its position.
    Light(usize),
}

/// Where the lightpaths from a node can end, each after a lower bound on the cost from there to the destination.
type Targets = Rc<[(u64, NodeId)]>;
/// A node, the port that is taken there, and whether the path still lacks a lightpath that it must have.
type State = (NodeId, Option<Port>, bool);
/// The kinds of lightpath that two nodes can have alone, with their costs.
type Kinds = Rc<[(Rc<Request>, u64)]>;

pub(super) struct Search<'a, 't> {
    solver: &'a mut Solver<'t>,
    graph: &'a Graph<'a>,
    leave: &'a InterLayer,
    penalty: u64,
    distances: Vec<[u64; 2]>,
    /// The same for each bound.
    bound_distances: Vec<Vec<[u64; 2]>>,
    far_ends: HashMap<(NodeId, Metric), BTreeMap<NodeId, u64>>,
    targets: HashMap<NodeId, Targets>,
    kinds: HashMap<[NodeId; 2], Kinds>,
    is_first_pass: bool,
    partials: Vec<Partial>,
    /// Of equal ones, that with the fewest lightpaths goes first, and then the latest.
    heap: BinaryHeap<(Reverse<u64>, Reverse<usize>, usize, Task)>,
    /// In the first pass, the fewest lightpaths with which each state was left.
    left: HashMap<State, usize>,
}

impl<'a, 't> Search<'a, 't> {
    pub fn new(solver: &'a mut Solver<'t>, graph: &'a Graph<'a>, leave: &'a InterLayer, penalty: u64) -> Self {
        let request = graph.request;
        solver.work.spend((1 + request.bounds.len()) * graph.ted.topology().edge_ids().len());
        Self {
            solver,
            graph,
            leave,
            penalty,
            distances: graph.distances(request.metric, penalty),
            bound_distances: request.bounds.iter().map(|bound| graph.distances(bound.metric, 0)).collect(),
            far_ends: HashMap::new(),
            targets: HashMap::new(),
            kinds: HashMap::new(),
            is_first_pass: true,
            partials: Vec::new(),
            heap: BinaryHeap::new(),
            left: HashMap::new(),
        }
    }

    /// The cheapest path with new lightpaths if that costs less than `best`, and else `best`.
    pub fn improve(mut self, mut best: Option<InterLayerRoute>) -> Option<InterLayerRoute> {
        let cost_of = |best: &Option<InterLayerRoute>| best.as_ref().map_or(UNREACHED, |it| it.route.cost.0);
        let (mut floor, mut best_legs) = (0, None);
        self.start();
        while let Some(index) = (cost_of(&best) > floor).then(|| self.next_path(cost_of(&best))).flatten() {
            floor = self.partials[index].cost;
            if let Some(legs) = self.legs(index)
                && let Some(found) = self.light(&legs, Objective::LeastCost)
                && found.route.cost.0 < cost_of(&best)
            {
                (best, best_legs) = (Some(found), Some(legs));
            }
            if std::mem::take(&mut self.is_first_pass) {
                self.start();
            }
        }
        let objective = self.graph.request.objective;
        best_legs.filter(|_| objective != Objective::LeastCost).and_then(|legs| self.light(&legs, objective)).or(best)
    }

    fn start(&mut self) {
        let request = self.graph.request;
        (self.partials, self.heap, self.left) = Default::default();
        let sums = request.bounds.iter().map(|_| 0).collect();
        self.arrive(Partial { before: None, node: request.source.node, cost: 0, lightpaths: 0, taken: None, sums });
    }

    /// The next path to the destination that may cost less than `limit`.
    fn next_path(&mut self, limit: u64) -> Option<usize> {
        while let Some((_, _, index, task)) = self.heap.pop().filter(|entry| entry.0.0 < limit) {
            self.solver.work.spend(1).then_some(())?;
            let Partial { node, lightpaths, .. } = self.partials[index];
            match task {
                Task::Extend if node == self.graph.request.destination.node => {
                    if lightpaths > 0 || !self.leave.needs_lightpath {
                        return Some(index);
                    }
                }
                Task::Extend => self.extend(index),
                Task::Light(position) => self.light_next(index, position),
            }
        }
        None
    }

    fn queue(&mut self, index: usize, onward: u64, task: Task) {
        let Partial { cost, lightpaths, .. } = self.partials[index];
        if cost.saturating_add(onward) != UNREACHED {
            self.heap.push((Reverse(cost + onward), Reverse(lightpaths), index, task));
        }
    }

    fn arrive(&mut self, partial: Partial) {
        let (node, bounds) = (partial.node.index(), &self.graph.request.bounds);
        let mut sums = partial.sums.iter().zip(&self.bound_distances).zip(bounds);
        if sums.all(|((sum, onward), bound)| sum.saturating_add(onward[node][Level::Client as usize]) <= bound.max.0) {
            self.solver.work.spend(STEPS_PER_ENTRY);
            self.partials.push(partial);
            self.queue(self.partials.len() - 1, self.distances[node][Level::Client as usize], Task::Extend);
        }
    }

    fn state(&self, node: NodeId, taken: Option<Port>, lightpaths: usize) -> State {
        (node, taken, self.leave.needs_lightpath && lightpaths == 0)
    }

    /// Whether a path that is as good has gone on from a node, in the first pass.
    fn is_beaten(&self, node: NodeId, taken: Option<Port>, lightpaths: usize) -> bool {
        let mut fewest =
            [None, taken].into_iter().filter_map(|port| self.left.get(&self.state(node, port, lightpaths)));
        fewest.any(|&fewest| fewest <= lightpaths || self.leave.max_lightpaths.is_none())
    }

    fn ancestors(&self, index: usize) -> impl Iterator<Item = &Partial> {
        let parent = |partial: &&Partial| partial.before.as_ref().map(|&(index, _)| &self.partials[index]);
        std::iter::successors(Some(&self.partials[index]), parent)
    }

    fn may_enter(&self, index: usize, node: NodeId, is_new: bool) -> bool {
        if self.is_first_pass {
            node != self.graph.request.source.node
                && !self.is_beaten(node, None, self.partials[index].lightpaths + usize::from(is_new))
        } else {
            self.ancestors(index).all(|partial| partial.node != node)
        }
    }

    fn extend(&mut self, index: usize) {
        let (graph, &Partial { node, lightpaths, taken, .. }) = (self.graph, &self.partials[index]);
        if self.is_first_pass {
            if self.is_beaten(node, taken, lightpaths) {
                return;
            }
            self.left.insert(self.state(node, taken, lightpaths), lightpaths);
        }
        let mut least = UNREACHED;
        for &id in graph.ted.topology().outgoing(node) {
            let (head, weight) = (graph.ted.topology().edge(id).head, |it| u64::from(graph.weights(it)[id.index()]));
            if let Some(hop) = graph.existing(id).filter(|_| self.may_enter(index, head, false)) {
                self.follow(index, Leg::Existing(hop), head, weight(graph.request.metric), |_, metric| weight(metric));
            }
            if graph.starts_lightpath(id) {
                let [client, optical] = self.distances[head.index()];
                let onward = if graph.ends_lightpath(id) { client.min(optical) } else { optical };
                least = least.min(onward.saturating_add(self.penalty + weight(graph.request.metric)));
            }
        }
        if self.leave.max_lightpaths.is_none_or(|max| lightpaths < max) {
            self.queue(index, least, Task::Light(0));
        }
    }

    fn follow(&mut self, index: usize, leg: Leg, node: NodeId, cost: u64, least: impl Fn(&mut Self, Metric) -> u64) {
        let (ted, mut sums) = (self.graph.ted, self.partials[index].sums.clone());
        // The first pass keeps only the cheapest path to a node, and so cannot drop one for its sums.
        for (sum, bound) in sums.iter_mut().zip(&self.graph.request.bounds) {
            *sum += if self.is_first_pass { 0 } else { least(self, bound.metric) };
        }
        let new = if let Leg::New(request) = &leg { Some(request) } else { None };
        let is_grey = |&port: &Port| {
            ted.attachment(node, port)
                .map(|at| ted.link(at.link))
                .is_some_and(|it| it.band.is_none() && it.fibres.len() == 1)
        };
        let (earlier, taken) = (&self.partials[index], new.and_then(|it| it.destination.port).filter(is_grey));
        let (cost, lightpaths) = (earlier.cost.saturating_add(cost), earlier.lightpaths + usize::from(new.is_some()));
        self.arrive(Partial { before: Some((index, leg)), node, cost, lightpaths, taken, sums });
    }

    fn far_ends(&mut self, node: NodeId, metric: Metric) -> &BTreeMap<NodeId, u64> {
        self.far_ends.entry((node, metric)).or_insert_with(|| self.graph.far_ends(node, metric, &mut self.solver.work))
    }

    fn targets(&mut self, node: NodeId) -> Targets {
        if !self.targets.contains_key(&node) {
            let metric = self.graph.request.metric;
            let mut targets: Vec<_> = self.far_ends(node, metric).iter().map(|(&end, &cost)| (cost, end)).collect();
            for (cost, end) in &mut targets {
                *cost = self.distances[end.index()][Level::Client as usize].saturating_add(*cost + self.penalty);
            }
            targets.sort_unstable();
            self.targets.insert(node, targets.into());
        }
        self.targets[&node].clone()
    }

    /// Follows the lightpaths to the target at a position, and queues the next.
    fn light_next(&mut self, index: usize, position: usize) {
        let (graph, &Partial { node, taken, .. }) = (self.graph, &self.partials[index]);
        let targets = self.targets(node);
        if let Some(&(onward, _)) = targets.get(position + 1) {
            self.queue(index, onward, Task::Light(position + 1));
        }
        let Some(&(_, end)) = targets.get(position).filter(|&&(_, end)| self.may_enter(index, end, true)) else {
            return;
        };
        let compute = |request: Request| {
            self.solver.work.spend(STEPS_PER_LIGHTPATH);
            let cost = self.solver.answer(&request).ok()?.cost.0;
            Some((Rc::new(request), cost))
        };
        let usable = |end, id| if end == 0 { graph.starts_lightpath(id) } else { graph.ends_lightpath(id) };
        let candidates = || graph.candidates([node, end], usable, &self.leave.excluded_encodings).into_iter();
        let kinds = self.kinds.entry([node, end]).or_insert_with(|| candidates().filter_map(compute).collect()).clone();
        // Of equal ones the latest goes first, which is to be the lowest rate.
        for (request, cost) in kinds.iter().rev().filter(|(it, _)| taken.is_none() || it.source.port != taken) {
            let least = |search: &mut Self, metric| search.far_ends(node, metric)[&end];
            self.follow(index, Leg::New(request.clone()), end, cost + self.penalty, least);
        }
    }

    /// The links of a path, if it is free of loops and has a new lightpath.
    fn legs(&self, index: usize) -> Option<Vec<Leg>> {
        let mut legs: Vec<_> = self.ancestors(index).filter_map(|it| Some(it.before.as_ref()?.1.clone())).collect();
        legs.reverse();
        let nodes: HashSet<_> = self.ancestors(index).map(|partial| partial.node).collect();
        (nodes.len() == legs.len() + 1 && self.partials[index].lightpaths > 0).then_some(legs)
    }

    /// The path with the best lightpaths that fit together, if it keeps every rule.
    fn light(&mut self, legs: &[Leg], objective: Objective) -> Option<InterLayerRoute> {
        let Graph { ted, request, layer, .. } = *self.graph;
        let own = legs.iter().filter_map(|leg| if let Leg::Existing(hop) = leg { Some(*hop) } else { None });
        let own = Route::new(layer, own.collect());
        let rest = |&Bound { metric, max }: &Bound| {
            Some(Bound { metric, max: Cost(max.0.checked_sub(own.metric(ted, metric).0)?) })
        };
        // A lightpath would take the whole of a grey fibre that the LSP needs for itself.
        let taken = own.hops.iter().filter(|hop| ted.link(hop.link).band.is_none()).map(|hop| {
            let is_bundle = ted.link(hop.link).fibres.len() > 1;
            if is_bundle { Resource::Fibre(hop.link, hop.fibre) } else { Resource::Link(hop.link) }
        });
        let requests = legs.iter().filter_map(|leg| if let Leg::New(request) = leg { Some(&**request) } else { None });
        let beside = |it: &Request| Request {
            objective,
            exclude: taken.clone().chain(it.exclude.clone()).collect(),
            ..it.clone()
        };
        let set = Synchronised {
            requests: requests.map(beside).collect(),
            bounds: request.bounds.iter().map(rest).collect::<Option<_>>()?,
            diversity: Vec::new(),
        };
        let mut routes = sets::answer(self.solver, &set).ok()?.into_iter();

        let route = Route { cost: own.metric(ted, request.metric), hops: Vec::new(), ..own };
        let mut found = InterLayerRoute { route, lightpaths: Vec::new() };
        for leg in legs {
            let (first_hop, hops) = (found.route.hops.len(), &mut found.route.hops);
            match leg {
                Leg::Existing(hop) => hops.push(*hop),
                Leg::New(request) => {
                    let route = routes.next()?;
                    hops.extend(&route.hops);
                    found.route.cost.0 = found.route.cost.0.saturating_add(route.cost.0 + self.penalty);
                    found.lightpaths.push(NewLightpath { request: Request::clone(request), route, first_hop });
                }
            }
            (first_hop == 0 || turns(ted, &hops[first_hop - 1], &hops[first_hop], request.bidirectional))
                .then_some(())?;
        }
        Some(found)
    }
}

/// Whether a node's matrices let the LSP go on. They treat the link of a lightpath as the fibre below it.
fn turns(ted: &Ted, from: &Hop, onto: &Hop, bidirectional: bool) -> bool {
    let entry = ted.link(from.link).ports(from.fibre, from.direction.opposite());
    let exit = ted.link(onto.link).ports(onto.fibre, onto.direction);
    let matrices = &ted.node(ted.link(onto.link).tail(onto.direction).node).matrices;
    let joins = |entry, exit| matrices.iter().any(|matrix| matrix.joins(entry, exit));
    matrices.is_empty() || joins(entry, exit) && (!bidirectional || joins(exit, entry))
}
