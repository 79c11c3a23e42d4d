//! By how much the best route is too noisy, and where a regenerator would save it.

use std::ops::Range;

use super::relaxed_request::RelaxedRequest;
use super::{Cause, Explanation, wording};
use crate::bounds::End;
use crate::problem::{Judge, Problem, Variant};
use crate::score::Rank;
use crate::search::{self, Steering};
use crate::solver::Solver;
use crate::topology::{EdgeId, Measure};
use crate::{Decibels, ModeId, NodeId, Stream, Ted};

/// Every section of a route is judged, so the work grows with the square of this.
const MAX_HOPS: usize = 256;
/// How many places a message offers for one regenerator.
const MOST_NAMED: usize = 4;

/// `None` unless some mode has a route with spectrum, on which it fails.
pub(super) fn describe(
    solver: &mut Solver,
    relaxed @ RelaxedRequest { request, .. }: &RelaxedRequest,
) -> Option<Explanation> {
    let trials = solver.variants(request).into_iter().flat_map(|variant| trials(solver, relaxed, variant));
    let failures = trials.map(|trial| (trial.best_worst_section(), trial)).filter(|((spare, _), _)| !works(*spare));
    // The first of equals, which has the narrowest mode.
    let ((spare, hops), trial) = failures.min_by(|((one, _), _), ((other, _), _)| other.total_cmp(one))?;

    let (ted, mut explanation) = (solver.ted, Explanation::new(Cause::Noise, String::new()));
    let name = |at: usize| ted.node(trial.nodes[at]).name.as_str();
    let section = trial.judge.along(trial.edges[hops.clone()].iter().copied())?;
    let (stream, gsnr) = trial.judge.gsnrs(&section, trial.nodes[hops.start]).min_by(|a, b| a.1.0.total_cmp(&b.1.0))?;
    let [from, to] = if stream == Stream::Down { [hops.start, hops.end] } else { [hops.end, hops.start] }.map(name);
    let failure = match trial.judge.obstacle(&section, trial.nodes[hops.start], stream) {
        Some(obstacle) => format!("fails from {from} to {to}, as {obstacle}"),
        None => {
            let (miss, required) = (Decibels((-spare).max(0.01)), trial.judge.required);
            format!("misses by {miss}, with {gsnr} from {from} to {to} where {required} are needed")
        }
    };
    let remedy = match trial.remedy() {
        _ if request.width.is_some() => "a slot of a given width is never regenerated".to_owned(),
        Remedy::OneOf(sites) => {
            explanation.node = sites.last().map(|&at| trial.nodes[at]);
            let names: Vec<_> = sites[sites.len().saturating_sub(MOST_NAMED)..].iter().map(|&at| name(at)).collect();
            format!("a free regenerator at {} would save it", listed(&names, "or"))
        }
        Remedy::AllOf(sites) => {
            explanation.node = sites.first().map(|&at| trial.nodes[at]);
            format!(
                "free regenerators at {} would save it",
                listed(&Vec::from_iter(sites.into_iter().map(name)), "and")
            )
        }
        Remedy::NoneFor(hop) => {
            explanation.link = Some(ted.topology().edge(trial.edges[hop]).link);
            format!("no regenerator would save it, as the link between {} and {} fails alone", name(hop), name(hop + 1))
        }
    };
    let mode = &ted.modes()[trial.mode.index()].name;
    let within = if request.mode.is_some() { String::new() } else { format!("in mode {mode} ") };
    explanation.message = format!("{}: {within}the best route {failure}; {remedy}", wording::too_noisy(ted, request));
    Some(explanation)
}

fn works(spare_db: f64) -> bool {
    Decibels(spare_db).meets(Decibels(0.0))
}

fn listed(names: &[&str], word: &str) -> String {
    match names {
        [others @ .., last] if !others.is_empty() => format!("{} {word} {last}", others.join(", ")),
        _ => names.concat(),
    }
}

/// The cheapest and the quietest route of a mode, if noise were no limit.
fn trials<'a>(
    solver: &mut Solver<'a>,
    RelaxedRequest { request, bans, .. }: &RelaxedRequest,
    variant: Variant,
) -> Vec<Trial<'a>> {
    let (ted, variant) = (solver.ted, Variant { reach: None, ..variant });
    let Some((mode, receiver)) = variant.mode.and_then(|mode| Some((mode, ted.topology().noise.receiver(mode)?)))
    else {
        return Vec::new();
    };
    let view = ted.view(variant.signal);
    let by = |measure| {
        let problem = Problem::new(ted, request, variant, &view, bans).with_costs(ted.topology().weights(measure));
        let bounds = problem.own_bounds(End::Source);
        let steering = Steering { bounds: Some(&bounds), ..Steering::default() };
        let walk = search::best_steered_walk(&problem, steering, Rank::LAST, &mut solver.work)?;
        let edges =
            Some(Vec::from_iter(walk.steps.iter().map(|step| step.edge))).filter(|all| all.len() <= MAX_HOPS)?;
        Some(Trial::new(ted, &problem, Judge::new(ted, request, mode)?, mode, edges))
    };
    [Measure::Metric(request.metric), Measure::Noise(receiver.table)].into_iter().filter_map(by).collect()
}

/// A route in one mode. Its nodes and its hops count from the source.
struct Trial<'a> {
    judge: Judge<'a>,
    mode: ModeId,
    edges: Vec<EdgeId>,
    nodes: Vec<NodeId>,
    /// By node: whether a section can end there as things are.
    is_stop: Vec<bool>,
    /// By the node where a section ends, and then where it starts: the dB that it has to spare.
    spare: Vec<Vec<f64>>,
}

enum Remedy {
    /// A regenerator at any of these nodes.
    OneOf(Vec<usize>),
    AllOf(Vec<usize>),
    /// This hop fails even as a section of its own.
    NoneFor(usize),
}

impl<'a> Trial<'a> {
    fn new(ted: &Ted, problem: &Problem, judge: Judge<'a>, mode: ModeId, edges: Vec<EdgeId>) -> Self {
        let nodes: Vec<_> =
            edges.iter().map(|&edge| ted.topology().edge(edge).tail).chain([problem.destination]).collect();
        let is_stop =
            |&node: &NodeId| problem.ends().contains(&node) || problem.rules().regeneration_cost(node).is_some();
        let ending_at = |end: usize| {
            let (mut section, mut spare) = (judge.ending_at(nodes[end]), vec![0.0; end]);
            for start in (0..end).rev() {
                judge.prepend(&mut section, edges[start]);
                spare[start] = judge.spare(&section, nodes[start]).0;
            }
            spare
        };
        let (is_stop, spare) = (nodes.iter().map(is_stop).collect(), (0..nodes.len()).map(ending_at).collect());
        Self { judge, mode, edges, nodes, is_stop, spare }
    }

    /// With the regenerators that are free put to their best use: what the worst section has to spare, and its hops.
    fn best_worst_section(&self) -> (f64, Range<usize>) {
        let mut best = vec![(f64::INFINITY, 0..0)];
        for end in 1..self.nodes.len() {
            let from = |start: usize| {
                let (own, before) = (self.spare[end][start], &best[start]);
                if own <= before.0 { (own, start..end) } else { before.clone() }
            };
            let ways = (0..end).filter(|&start| self.is_stop[start]).map(from);
            best.push(ways.max_by(|one, other| one.0.total_cmp(&other.0)).unwrap_or((f64::NEG_INFINITY, 0..end)));
        }
        best.swap_remove(self.edges.len())
    }

    /// The fewest regenerators to add, among the nodes that `may_add`.
    fn fewest_added(&self, may_add: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
        let mut added = vec![Some(Vec::new())];
        for end in 1..self.nodes.len() {
            let starts = (0..end).filter(|&start| works(self.spare[end][start]));
            let before = starts.filter_map(|start| added[start].as_ref()).min_by_key(|sites| sites.len());
            let own = (!self.is_stop[end]).then_some(end);
            let can_stop = own.is_none_or(&may_add);
            added.push(before.filter(|_| can_stop).map(|sites| sites.iter().copied().chain(own).collect()));
        }
        added.pop().flatten()
    }

    fn remedy(&self) -> Remedy {
        match self.fewest_added(|_| true) {
            Some(sites) if sites.len() > 1 => Remedy::AllOf(sites),
            Some(_) => Remedy::OneOf(
                (1..self.edges.len()).filter(|&site| self.fewest_added(|at| at == site).is_some()).collect(),
            ),
            None => Remedy::NoneFor((0..self.edges.len()).find(|&hop| !works(self.spare[hop + 1][hop])).unwrap_or(0)),
        }
    }
}
