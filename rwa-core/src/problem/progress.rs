//! The constraints that depend on the whole path: bounds, reach, waypoints, and no node twice.
//!
//! A search keeps a [`Progress`] with each partial path, and drops a path only for one that is as good in every part.

use super::Problem;
use super::waypoints::{Itinerary, Stage};
use crate::topology::{Estimate, Measure, StrandId};
use crate::{Metric, NodeId};

/// What a path from some node to the destination has used up.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Progress {
    sums: [u64; Metric::ALL.len()],
    /// Up to the next regenerator.
    metres: u64,
    /// One bit for each watched node.
    visited: u128,
    stage: Stage,
}

impl Progress {
    #[inline]
    pub fn is_as_good_as(&self, other: &Self) -> bool {
        self.visited & !other.visited == 0
            && self.metres <= other.metres
            && self.sums.iter().zip(&other.sums).all(|(own, other)| own <= other)
            && self.stage.is_as_good_as(&other.stage)
    }
}

/// A limit on the sum of one measure.
#[derive(Debug)]
struct Ceiling<'a> {
    weights: &'a [u32],
    max: u64,
    /// What the rest of the path must add at least, if that is known.
    rest: Option<Estimate<'a>>,
}

impl Ceiling<'_> {
    #[inline]
    fn admits(&self, sum: u64, node: NodeId) -> bool {
        sum + self.rest.map_or(0, |rest| rest.to(node)) <= self.max
    }
}

#[derive(Debug)]
pub(crate) struct Tracker<'a> {
    problem: &'a Problem<'a>,
    bounds: Vec<Ceiling<'a>>,
    reach: Option<Ceiling<'a>>,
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
        let ceiling = |measure, max, adds_up: bool| Ceiling {
            weights: topology.weights(measure),
            max,
            rest: adds_up.then(|| topology.bounds(measure).from(topology, problem.source)),
        };
        let bound = |metric| {
            let tightest =
                request.bounds.iter().filter(|bound| bound.metric == metric).map(|bound| bound.max.0).min()?;
            Some(ceiling(Measure::Metric(metric), tightest, true))
        };
        Self {
            problem,
            bounds: Metric::ALL.into_iter().filter_map(bound).collect(),
            reach: problem.variant.reach.map(|max| ceiling(Measure::Metres, max, !topology.features.regenerators)),
            itinerary: (!request.waypoints.is_empty()).then(|| Itinerary::new(problem)),
            watched: Vec::new(),
        }
    }

    /// Whether all paths make the same progress.
    pub fn is_idle(&self) -> bool {
        !Self::is_needed(self.problem) && self.watched.is_empty()
    }

    /// Keeps later searches from visiting a node twice, unless too many are watched already.
    pub fn watch(&mut self, node: NodeId) -> bool {
        self.watched.push(node);
        self.watched.len() <= u128::BITS as usize
    }

    pub fn forget_watched(&mut self) {
        self.watched.clear();
    }

    /// The progress at the destination.
    pub fn start(&self) -> Option<Progress> {
        let stage =
            self.itinerary.as_ref().map_or(Some(Stage::default()), |itinerary| itinerary.start(self.problem))?;
        Some(Progress { stage, ..Progress::default() })
    }

    /// The progress at the tail of a strand, from that at its head, unless the path can no longer be completed.
    pub fn advance(&self, progress: &Progress, id: StrandId, regenerated: bool) -> Option<Progress> {
        let topology = self.problem.topology;
        let (strand, mut next) = (topology.strand(id), *progress);
        for (sum, bound) in next.sums.iter_mut().zip(&self.bounds) {
            *sum += u64::from(bound.weights[id.index()]);
            bound.admits(*sum, strand.tail).then_some(())?;
        }
        if let Some(reach) = &self.reach {
            let way_back = topology.twin(id).filter(|_| self.problem.request.bidirectional).unwrap_or(id);
            let length = reach.weights[id.index()].max(reach.weights[way_back.index()]);
            next.metres = u64::from(length) + if regenerated { 0 } else { next.metres };
            reach.admits(next.metres, strand.tail).then_some(())?;
        }
        if let Some(bit) = self.watched.iter().position(|&node| node == strand.tail) {
            (next.visited >> bit & 1 == 0).then_some(())?;
            next.visited |= 1 << bit;
        }
        if let Some(itinerary) = &self.itinerary {
            next.stage = itinerary.advance(self.problem, &next.stage, strand)?;
        }
        Some(next)
    }

    /// A lower bound on the cost from the source to `node` that knows of the waypoints, if there are any.
    #[inline]
    pub fn estimate(&self, progress: &Progress, node: NodeId) -> Option<u64> {
        self.itinerary.as_ref().map(|itinerary| itinerary.estimate(&progress.stage, node))
    }

    /// Whether a whole route without regenerators meets the constraints.
    pub fn accepts(&self, strands: &[StrandId]) -> bool {
        let finish =
            |start| strands.iter().try_rfold(start, |progress, &strand| self.advance(&progress, strand, false));
        self.start().and_then(finish).is_some()
    }
}
