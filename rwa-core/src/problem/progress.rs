//! The constraints that depend on the whole path: bounds, reach, signal quality, waypoints, and no node twice.
//!
//! A search keeps a [`Progress`] with each partial path, and drops a path only for one that is as good in every part.

use std::sync::Arc;

use super::Problem;
use super::sections::{Judge, Section};
use super::waypoints::{Itinerary, Stage};
use crate::impairment::Impairment;
use crate::topology::{EdgeId, Estimate, Measure};
use crate::{Metric, NodeId};

/// What a path from some node to the destination has used up.
#[derive(Debug, Clone, Default)]
pub(crate) struct Progress {
    sums: [u64; Metric::ALL.len()],
    /// Up to the next regenerator.
    impairment: Impairment,
    /// The same in full, where sections are judged.
    section: Option<Arc<Section>>,
    /// One bit for each watched node.
    visited: u128,
    stage: Stage,
}

/// A limit on the sum of one measure.
#[derive(Debug)]
struct Ceiling<'a> {
    weights: &'a [u32],
    max: u64,
    /// What the rest of the path must add at least.
    rest: Estimate<'a>,
}

#[derive(Debug)]
pub(crate) struct Tracker<'a> {
    problem: &'a Problem<'a>,
    bounds: Vec<Ceiling<'a>>,
    /// What the rest of the path must take of the reach at least, if the mode has one and nothing regenerates.
    rest: Option<Estimate<'a>>,
    /// `None` until a search has found a walk that is within the reach, and still lacks the GSNR.
    judge: Option<Judge<'a>>,
    itinerary: Option<Itinerary<'a>>,
    /// The nodes that earlier searches visited twice.
    watched: Vec<NodeId>,
}

impl<'a> Tracker<'a> {
    /// Whether the request has any constraint on the whole path.
    #[inline]
    pub fn is_needed(problem: &Problem) -> bool {
        !problem.request.bounds.is_empty() || !problem.request.waypoints.is_empty() || problem.variant.reach.is_some()
    }

    pub fn new(problem: &'a Problem<'a>) -> Self {
        let (topology, request) = (problem.topology, problem.request);
        let rest = |measure| topology.distances_from(measure, problem.source);
        let bound = |metric| {
            let tightest =
                request.bounds.iter().filter(|bound| bound.metric == metric).map(|bound| bound.max.0).min()?;
            let measure = Measure::Metric(metric);
            Some(Ceiling { weights: topology.weights(measure), max: tightest, rest: rest(measure) })
        };
        Self {
            problem,
            bounds: Metric::ALL.into_iter().filter_map(bound).collect(),
            rest: problem.variant.reach.filter(|_| !topology.features.regenerators).map(|reach| rest(reach.measure)),
            judge: None,
            itinerary: (!request.waypoints.is_empty()).then(|| Itinerary::new(problem)),
            watched: Vec::new(),
        }
    }

    /// Whether all paths make the same progress.
    pub fn is_idle(&self) -> bool {
        !Self::is_needed(self.problem) && self.watched.is_empty()
    }

    /// Whether a search that sees to reach by itself still needs a [`Progress`].
    pub fn tracks_more_than_reach(&self) -> bool {
        !self.bounds.is_empty() || self.itinerary.is_some() || !self.watched.is_empty() || self.judges()
    }

    /// Makes later searches hold each section to the mode's whole GSNR need.
    pub fn judge_sections(&mut self) {
        self.judge = self.problem.judge();
    }

    pub fn judges(&self) -> bool {
        self.judge.is_some()
    }

    /// The work that [`Self::advance`] does on a section.
    #[inline]
    pub fn steps_to_judge(&self) -> usize {
        self.judge.as_ref().map_or(0, Judge::steps)
    }

    /// Whether a path can go on in every way in which another can, from the same place.
    #[inline]
    pub fn is_as_good(&self, one: &Progress, other: &Progress) -> bool {
        one.visited & !other.visited == 0
            && one.impairment.is_no_worse_than(other.impairment)
            && one.sums.iter().zip(&other.sums).all(|(own, other)| own <= other)
            && one.stage.is_as_good_as(&other.stage)
            && match (&self.judge, &one.section, &other.section) {
                (Some(judge), Some(one), Some(other)) => judge.is_as_good(one, other),
                _ => true,
            }
    }

    /// Keeps later searches from visiting a node twice, unless too many are watched already.
    pub fn watch(&mut self, node: NodeId) -> bool {
        self.watched.push(node);
        self.watched.len() <= u128::BITS as usize
    }

    /// The progress at the destination.
    pub fn start(&self) -> Option<Progress> {
        let stage =
            self.itinerary.as_ref().map_or(Some(Stage::default()), |itinerary| itinerary.start(self.problem))?;
        Some(Progress { stage, ..Progress::default() })
    }

    /// The progress at the tail of an edge, from that at its head, unless the path can no longer be completed.
    pub fn advance(&self, progress: &Progress, id: EdgeId, regenerated: bool) -> Option<Progress> {
        let topology = self.problem.topology;
        let (edge, mut next) = (topology.edge(id), Progress { section: None, ..*progress });
        for (sum, bound) in next.sums.iter_mut().zip(&self.bounds) {
            *sum += u64::from(bound.weights[id.index()]);
            (*sum + bound.rest.to(edge.tail) <= bound.max).then_some(())?;
        }
        if let Some(reach) = self.problem.variant.reach {
            next.impairment =
                self.problem.impairment(id).plus(if regenerated { Impairment::NONE } else { next.impairment });
            let rest = self.rest.and_then(|rest| rest.if_reached(edge.tail)).unwrap_or(0);
            next.impairment.plus(Impairment::new(rest)).fits(reach.limit).then_some(())?;
        }
        if let Some(bit) = self.watched.iter().position(|&node| node == edge.tail) {
            (next.visited >> bit & 1 == 0).then_some(())?;
            next.visited |= 1 << bit;
        }
        if let Some(itinerary) = &self.itinerary {
            next.stage = itinerary.advance(self.problem, &next.stage, edge)?;
        }
        if let Some(judge) = &self.judge {
            next.section = Some(Arc::new(self.longer_section(judge, progress.section.as_deref(), id, regenerated)?));
        }
        Some(next)
    }

    #[inline(never)]
    fn longer_section(
        &self,
        judge: &Judge,
        onward: Option<&Section>,
        id: EdgeId,
        regenerated: bool,
    ) -> Option<Section> {
        let edge = self.problem.topology.edge(id);
        let mut section = match onward {
            Some(onward) if !regenerated => onward.clone(),
            Some(onward) if !judge.accepts(onward, edge.head) => return None,
            _ => judge.ending_at(edge.head),
        };
        judge.prepend(&mut section, id);
        let is_whole = edge.tail == self.problem.source;
        if is_whole { judge.accepts(&section, edge.tail) } else { judge.may_accept(&section) }.then_some(section)
    }

    /// A lower bound on the cost from the source to `node` that knows of the waypoints.
    #[inline]
    pub fn estimate(&self, progress: &Progress, node: NodeId) -> u64 {
        self.itinerary.as_ref().map_or(0, |itinerary| itinerary.estimate(&progress.stage, node))
    }

    /// Whether a whole route without regenerators meets the constraints.
    pub fn accepts(&self, edges: &[EdgeId]) -> bool {
        let finish = |start| edges.iter().try_rfold(start, |progress, &edge| self.advance(&progress, edge, false));
        self.start().and_then(finish).is_some()
            && self.problem.judge().is_none_or(|judge| judge.accepts_edges(edges.iter().copied()))
    }
}
