//! What stays the same throughout the searches for one pair.

use std::cell::OnceCell;

use crate::NodeId;
use crate::Srlg;
use crate::bounds::{End, ReachBounds};
use crate::cch::Guide;
use crate::problem::Problem;
use crate::search;
use crate::sets::joint::{Joint, Separation};
use crate::topology::{EdgeId, Topology};
use crate::work::Work;

#[derive(Debug)]
pub(super) struct Course<'a> {
    pub topology: &'a Topology,
    /// They have the same ends and metric.
    pub problems: &'a [Problem<'a>; 2],
    pub separation: Separation,
    /// Whether the paths can trade places.
    pub is_symmetric: bool,
    /// By node, on first use: whether two of its links share an SRLG that the paths must not.
    shared_risks: Vec<OnceCell<bool>>,
}

impl<'a> Course<'a> {
    pub fn new(joint: &Joint, problems: &'a [Problem<'a>; 2]) -> Option<Self> {
        let ([one, other], topology) = (problems, problems[0].topology);
        Some(Self {
            topology,
            problems,
            separation: joint.separation(0, 1).filter(|_| one.view.words() == other.view.words())?,
            is_symmetric: joint.is_symmetric() && one.variant == other.variant,
            shared_risks: vec![OnceCell::new(); topology.node_count()],
        })
    }

    /// The SRLGs that a path denies to the other by taking an edge.
    pub fn risks(&self, path: usize, edge: EdgeId) -> impl Iterator<Item = Srlg> {
        let (problem, edge) = (&self.problems[path], self.topology.edge(edge));
        let streams = problem.ted.link(edge.link).streams(edge.direction, problem.request.bidirectional);
        streams.filter(|_| self.separation.srlgs).flat_map(|attributes| attributes.srlgs.iter().copied())
    }

    pub fn has_shared_risk(&self, node: NodeId) -> bool {
        let find = || {
            let edges = self.topology.incoming(node).chain(self.topology.outgoing(node).iter().copied());
            let of_edge = |edge| self.risks(0, edge).map(move |risk| (risk, self.topology.edge(edge).link));
            let mut risks: Vec<_> = edges.flat_map(of_edge).collect();
            risks.sort_unstable();
            risks.windows(2).any(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1)
        };
        self.separation.srlgs && *self.shared_risks[node.index()].get_or_init(find)
    }
}

/// A course from one of its ends, with bounds that are made on first use.
#[derive(Debug)]
pub(super) struct Heading<'a> {
    pub course: &'a Course<'a>,
    /// The end that the paths grow towards.
    pub end: End,
    pub start: NodeId,
    pub goal: NodeId,
    bounds: [OnceCell<ReachBounds>; 2],
    guide: OnceCell<Option<Guide>>,
}

impl<'a> Heading<'a> {
    pub fn new(course: &'a Course<'a>, end: End) -> Self {
        let [source, destination] = course.problems[0].ends();
        let (start, goal) = if end == End::Source { (destination, source) } else { (source, destination) };
        Self { course, end, start, goal, bounds: Default::default(), guide: OnceCell::new() }
    }

    pub fn bounds(&self, path: usize, work: &mut Work) -> &ReachBounds {
        let path = if self.course.is_symmetric { 0 } else { path };
        self.bounds[path].get_or_init(|| {
            work.spend(self.course.problems[path].steps_for_bounds());
            self.course.problems[path].own_bounds(self.end)
        })
    }

    pub fn bounds_made(&self, path: usize) -> Option<&ReachBounds> {
        self.bounds[path].get()
    }

    /// Bounds for each channel, if there are any that hold for both paths.
    pub fn guide(&self, work: &mut Work) -> Option<&Guide> {
        let [one, other] = self.course.problems;
        let make = || (one.view.signal == other.view.signal).then(|| search::guide(one, self.end, work)).flatten();
        self.guide.get_or_init(make).as_ref()
    }

    /// Where a path stands after it has grown by an edge.
    #[inline]
    pub fn tip(&self, edge: EdgeId) -> NodeId {
        let edge = self.course.topology.edge(edge);
        if self.end == End::Source { edge.tail } else { edge.head }
    }

    /// A number for where a path stands after an edge: its node, or the edge itself if the ways on depend on it.
    #[inline]
    pub fn place(&self, path: usize, edge: EdgeId) -> u32 {
        let (course, tip) = (self.course, self.tip(edge));
        let is_particular =
            course.problems[path].view.is_junction(tip) && tip != self.goal || course.has_shared_risk(tip);
        if is_particular { course.topology.node_count() as u32 + edge.0 } else { tip.0 }
    }
}
