//! A* over partial pairs, from one end of a request to the other.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::pairs::{NONE, Pair, Pairs};
use crate::channels::Channels;
use crate::hierarchy::{End, Guide};
use crate::problem::Problem;
use crate::search::Work;
use crate::topology::StrandId;
use crate::{LinkId, NodeId, Resource};

/// For the time that a partial pair takes, and the memory that it holds.
const STEPS_PER_PAIR: usize = 48;
/// So many comparisons with settled pairs take as long as making one pair.
const COMPARISONS_PER_PAIR: usize = 32;

/// What the searches from both ends have in common.
#[derive(Debug, Clone, Copy)]
pub(super) struct Course<'a> {
    /// They have the same view, ends and metric.
    pub problems: &'a [Problem<'a>; 2],
    pub shares_nodes: bool,
    pub is_symmetric: bool,
}

#[derive(Debug)]
pub(super) enum Progress {
    Paused,
    /// The links of the cheapest diverse pair.
    Found([Vec<LinkId>; 2]),
    /// The floor is as high as it will get.
    Ended,
}

/// One way for one path to go on, or to stay.
#[derive(Debug)]
struct Move {
    strand: Option<StrandId>,
    tip: NodeId,
    cost: u64,
    /// A bound on the cost from the tip to the goal.
    rest: u64,
    takes: u64,
    channels: Channels,
}

#[derive(Debug)]
pub(super) struct Front<'a> {
    course: Course<'a>,
    guide: Guide,
    start: NodeId,
    goal: NodeId,
    any: Channels,
    /// Where the paths of earlier tries crossed. A position here is a bit of [`Pair::taken`].
    contested: Vec<Resource>,
    pairs: Pairs,
    /// Among equal bounds the newest pair comes first, which heads for the goal.
    queue: BinaryHeap<(Reverse<u64>, u32)>,
    /// By node, on first use: the least cost to the goal on any channel.
    distances: Vec<OnceCell<Option<u64>>>,
    /// Scratch memory: the moves of each path.
    options: [Vec<Move>; 2],
    floor: u64,
    comparisons: usize,
    made: usize,
}

impl<'a> Front<'a> {
    /// It heads for the end that `guide` measures from.
    pub fn new(course: Course<'a>, guide: Guide) -> Self {
        let (problem, words) = (&course.problems[0], course.problems[0].view.words());
        let (start, goal) = match guide.end() {
            End::Source => (problem.destination, problem.source),
            End::Destination => (problem.source, problem.destination),
        };
        let mut front = Self {
            course,
            guide,
            start,
            goal,
            any: Channels::any(words),
            contested: Vec::new(),
            pairs: Pairs::new(words),
            queue: BinaryHeap::new(),
            distances: vec![OnceCell::new(); problem.topology.node_count()],
            options: Default::default(),
            floor: 0,
            comparisons: 0,
            made: 0,
        };
        front.restart();
        front
    }

    fn restart(&mut self) {
        let root = Pair { tips: [self.start; 2], cost: 0, taken: 0, parent: NONE, moves: [None; 2], swapped: false };
        self.pairs = Pairs::new(self.any.len());
        self.queue.clear();
        self.queue.push((Reverse(0), self.pairs.push(root, [&self.any; 2])));
    }

    /// No diverse pair costs less.
    pub fn floor(&self) -> u64 {
        self.floor
    }

    /// The work so far, in partial pairs.
    pub fn effort(&self) -> usize {
        self.made + self.comparisons / COMPARISONS_PER_PAIR
    }

    /// Looks for a pair that costs less than `to_beat`, with about `effort` more work.
    pub fn advance(&mut self, effort: usize, to_beat: u64, work: &mut Work) -> Progress {
        let before = self.effort();
        while self.effort() < before + effort {
            let Some((Reverse(least), index)) = self.queue.pop().filter(|(least, _)| least.0 < to_beat) else {
                self.floor = to_beat;
                return Progress::Ended;
            };
            self.floor = self.floor.max(least);
            if self.pairs.get(index).0.tips != [self.goal; 2] {
                self.extend(index, least, to_beat);
            } else if let Some(end) = self.arrive(index) {
                return end;
            }
        }
        if work.spend(STEPS_PER_PAIR * (self.effort() - before)) { Progress::Paused } else { Progress::Ended }
    }

    /// Both paths are whole. `None` if they cross, and the search has started again.
    fn arrive(&mut self, index: u32) -> Option<Progress> {
        let mut paths = self.pairs.paths(index);
        if self.course.is_symmetric {
            // The first member is usually the working path.
            paths.sort_by_key(|path| path.iter().map(|&id| self.course.problems[0].cost(id)).sum::<u64>());
        }
        let [one, other] = paths.each_ref().map(|path| path.iter().map(|&id| self.claim(id)).collect::<Vec<_>>());
        let known = self.contested.len();
        self.contested.extend(one.into_iter().filter(|claim| other.contains(claim)));
        if self.contested.len() == known {
            let topology = self.course.problems[0].topology;
            return Some(Progress::Found(paths.map(|path| path.iter().map(|&id| topology.strand(id).link).collect())));
        }
        self.restart();
        (self.contested.len() > u64::BITS as usize).then_some(Progress::Ended)
    }

    fn extend(&mut self, index: u32, least: u64, to_beat: u64) {
        let (survives, compared) = self.pairs.drop_settled(index);
        self.comparisons += compared;
        if !survives {
            return;
        }
        let (pair, channels) = self.pairs.get(index);
        let (one, other) = channels.split_at(self.any.len());
        let stay = |tip, channels: &[u64]| {
            let rest = self.guide.least(tip, channels)?;
            Some(Move { strand: None, tip, cost: 0, rest, takes: 0, channels: channels.into() })
        };
        let (Some(one), Some(other)) = (stay(pair.tips[0], one), stay(pair.tips[1], other)) else { return };
        let raised = pair.cost + one.rest + other.rest;
        if raised > least {
            return self.queue.push((Reverse(raised), index));
        }
        self.pairs.settle(index);

        // From one node both paths move at once, so that they part.
        let lags = pair.tips.map(|tip| self.lag(tip));
        let mut options = std::mem::take(&mut self.options);
        for (path, stay) in [one, other].into_iter().enumerate() {
            options[path].clear();
            if lags[path] >= lags[1 - path] {
                self.find_moves(path, &stay, pair.taken, &mut options[path]);
            } else {
                options[path].push(stay);
            }
        }
        for one in &options[0] {
            for other in &options[1] {
                let least = pair.cost + one.cost + one.rest + other.cost + other.rest;
                if least < to_beat && self.are_apart([one, other]) {
                    self.enqueue(index, &pair, [one, other], least);
                }
            }
        }
        self.options = options;
    }

    fn enqueue(&mut self, parent: u32, before: &Pair, moves @ [one, other]: [&Move; 2], least: u64) {
        let swapped = self.course.is_symmetric && one.tip > other.tip;
        let placed = if swapped { [other, one] } else { moves };
        let pair = Pair {
            tips: placed.map(|each| each.tip),
            cost: before.cost + one.cost + other.cost,
            taken: before.taken | one.takes | other.takes,
            parent,
            moves: moves.map(|each| each.strand),
            swapped,
        };
        self.made += 1;
        self.queue.push((Reverse(least), self.pairs.push(pair, placed.map(|each| &*each.channels))));
    }

    /// An order of the nodes in which the goal is the least.
    fn lag(&self, node: NodeId) -> (bool, Option<u64>, NodeId) {
        (node != self.goal, *self.distances[node.index()].get_or_init(|| self.guide.least(node, &self.any)), node)
    }

    fn find_moves(&self, path: usize, from: &Move, taken: u64, moves: &mut Vec<Move>) {
        let problem = &self.course.problems[path];
        let step = |strand: StrandId| {
            let (tip, claim, mut channels) = (self.tip(strand), self.claim(strand), from.channels.clone());
            let takes = self.contested.iter().position(|&each| each == claim).map_or(0, |bit| 1 << bit);
            (tip != self.start && taken & takes == 0 && problem.narrow(strand, &mut channels)).then_some(())?;
            let rest = self.guide.least(tip, &channels)?;
            Some(Move { strand: Some(strand), tip, cost: problem.cost(strand), rest, takes, channels })
        };
        match self.guide.end() {
            End::Source => moves.extend(problem.topology.incoming(from.tip).filter_map(step)),
            End::Destination => moves.extend(problem.topology.outgoing(from.tip).iter().copied().filter_map(step)),
        }
    }

    fn are_apart(&self, [one, other]: [&Move; 2]) -> bool {
        let topology = self.course.problems[0].topology;
        let links = [one, other].map(|each| each.strand.map(|id| topology.strand(id).link));
        links[0] != links[1] && (one.tip != other.tip || one.tip == self.goal || self.course.shares_nodes)
    }

    /// Where a path stands after it has grown by a strand.
    fn tip(&self, strand: StrandId) -> NodeId {
        let strand = self.course.problems[0].topology.strand(strand);
        if self.guide.end() == End::Source { strand.tail } else { strand.head }
    }

    /// What a path denies to the other by taking a strand.
    fn claim(&self, strand: StrandId) -> Resource {
        match self.tip(strand) {
            tip if tip != self.goal && !self.course.shares_nodes => Resource::Node(tip),
            _ => Resource::Link(self.course.problems[0].topology.strand(strand).link),
        }
    }
}
