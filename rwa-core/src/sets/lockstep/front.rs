//! A* over partial pairs, from one end of a request to the other.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::claims::Contested;
use super::course::Heading;
use super::pairs::{CostsToGo, Move, NONE, Pair, Pairs, Tip};
use crate::NodeId;
use crate::bounds::{End, ReachBounds};
use crate::cch::Guide;
use crate::channels::{Channels, bits};
use crate::impairment::Impairment;
use crate::rules::Turn;
use crate::topology::EdgeId;
use crate::work::Work;

/// For the time that a partial pair takes, and the memory that it holds. Each word of a set adds two more.
const STEPS_PER_PAIR: usize = 32;
/// So many comparisons with settled pairs take as long as making one pair.
const COMPARISONS_PER_PAIR: usize = 32;

/// The work is counted after each step, so one step must not make more partial pairs than this.
const MAX_CHOICES: usize = 1 << 16;

#[derive(Debug, Clone, Copy)]
pub(super) enum Detail<'a> {
    /// Without continuity and reach.
    Sketch,
    /// With them. If a sketch has given costs, only its places are searched.
    Exact(Option<&'a CostsToGo>),
}

#[derive(Debug)]
pub(super) enum Outcome {
    Paused,
    /// The edges of the cheapest diverse pair.
    Found([Vec<EdgeId>; 2]),
    NoneBelow,
    GaveUp,
}

/// One way for one path to go on, or to stay.
#[derive(Debug)]
struct Choice {
    tip: Tip,
    cost: u64,
    /// A bound on the cost from the tip to the goal.
    rest: u64,
    /// Where its channels start in the scratch memory.
    channels: usize,
}

#[derive(Debug)]
pub(super) struct Front<'a> {
    heading: &'a Heading<'a>,
    detail: Detail<'a>,
    /// The length of the sets of channels that it keeps.
    words: usize,
    /// `None` where the guide knows more.
    bounds: [Option<&'a ReachBounds>; 2],
    guide: Option<&'a Guide>,
    contested: Contested,
    pairs: Pairs,
    /// Among equal bounds the newest pair comes first, which heads for the goal.
    queue: BinaryHeap<(Reverse<u64>, u32)>,
    /// By node, on first use.
    distances: Vec<OnceCell<Option<u64>>>,
    floor: u64,
    comparisons: usize,
    made: usize,
    /// Scratch memory: the choices of each path, and their channels.
    choices: [Vec<Choice>; 2],
    channels: Vec<u64>,
}

impl<'a> Front<'a> {
    pub fn new(heading: &'a Heading<'a>, detail: Detail<'a>, work: &mut Work) -> Self {
        let is_exact = matches!(detail, Detail::Exact(_));
        let guide = is_exact.then(|| heading.guide(work)).flatten();
        let needs_bounds = |path: usize| guide.is_none() || heading.course.problems[path].variant.reach.is_some();
        let mut front = Self {
            heading,
            detail,
            words: if is_exact { heading.course.problems[0].view.words() } else { 0 },
            bounds: [0, 1].map(|path| needs_bounds(path).then(|| heading.bounds(path, work))),
            guide,
            contested: Contested::default(),
            pairs: Pairs::default(),
            queue: BinaryHeap::new(),
            distances: vec![OnceCell::new(); heading.course.topology.node_count()],
            floor: 0,
            comparisons: 0,
            made: 0,
            choices: Default::default(),
            channels: Vec::new(),
        };
        front.restart();
        front
    }

    /// The exact search within the [`Self::costs_to_go`] of this sketch.
    pub fn exact<'b>(&self, costs: &'b CostsToGo, work: &mut Work) -> Front<'b>
    where
        'a: 'b,
    {
        Front { contested: self.contested.clone(), ..Front::new(self.heading, Detail::Exact(Some(costs)), work) }
    }

    fn restart(&mut self) {
        let (node, impairment) = (self.heading.start, Impairment::NONE);
        let tip = Tip { node, place: node.0, last: None, has_moved: false, impairment, taken: 0 };
        self.pairs = Pairs::new(self.words);
        let root = self
            .pairs
            .push(Pair { tips: [tip; 2], cost: 0, parent: NONE, swapped: false }, [&Channels::any(self.words); 2]);
        self.queue = BinaryHeap::from([(Reverse(0), root)]);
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
    pub fn advance(&mut self, effort: usize, to_beat: u64, work: &mut Work) -> Outcome {
        let before = self.effort();
        while self.effort() - before < effort {
            let Some(&(Reverse(least), index)) = self.queue.peek().filter(|(least, _)| least.0 < to_beat) else {
                self.floor = to_beat;
                return Outcome::NoneBelow;
            };
            self.floor = self.floor.max(least);
            if self.pairs.get(index).0.tips.iter().any(|tip| tip.node != self.heading.goal) {
                if !self.take_next(to_beat, work) {
                    return Outcome::GaveUp;
                }
                continue;
            }
            let paths = self.pairs.paths(index);
            match self.contested.learn(self.heading, &paths) {
                Some(true) if work.spend(STEPS_PER_PAIR * paths[0].len()) => self.restart(),
                Some(false) => return Outcome::Found(paths.map(|path| path.iter().map(|step| step.edge).collect())),
                _ => return Outcome::GaveUp,
            }
        }
        Outcome::Paused
    }

    /// Goes on past the cheapest pair, and gives bounds that hold for every pair below some cost of at least `limit`.
    pub fn costs_to_go(&mut self, limit: u64, to_beat: u64, work: &mut Work) -> Option<(CostsToGo, u64)> {
        while self.queue.peek().is_some_and(|(least, _)| least.0 < limit) {
            self.take_next(to_beat, work).then_some(())?;
        }
        let limit = self.queue.peek().map_or(to_beat, |(least, _)| least.0.min(to_beat));
        work.spend(self.made).then(|| (self.pairs.costs_to_go(self.heading.goal), limit))
    }

    /// Extends the first pair of the queue, and says whether the budget covers that.
    fn take_next(&mut self, to_beat: u64, work: &mut Work) -> bool {
        let before = self.effort();
        if let Some((Reverse(least), index)) = self.queue.pop() {
            self.extend(index, least, to_beat, work);
        }
        work.spend((STEPS_PER_PAIR + 2 * self.words) * (self.effort() - before))
    }

    fn extend(&mut self, index: u32, least: u64, to_beat: u64, work: &mut Work) {
        let (survives, compared) = self.pairs.drop_settled(index);
        self.comparisons += compared;
        let (&pair, channels) = self.pairs.get(index);
        let rest = |path: usize| self.rest(path, &pair.tips[path], channels[path]);
        let Some(rests) = survives.then(|| Some([rest(0)?, rest(1)?])).flatten() else { return };
        let raised = pair.cost + rests[0] + rests[1];
        if raised > least {
            return self.queue.push((Reverse(raised), index));
        }
        let (mut choices, mut scratch) = (std::mem::take(&mut self.choices), std::mem::take(&mut self.channels));
        scratch.clear();
        // From one node both paths move at once, so that they part.
        let lags = pair.tips.map(|tip| self.lag(tip.node));
        for (path, choices) in choices.iter_mut().enumerate() {
            choices.clear();
            if lags[path] < lags[1 - path] {
                let tip = Tip { has_moved: false, ..pair.tips[path] };
                choices.push(Choice { tip, cost: 0, rest: rests[path], channels: scratch.len() });
                scratch.extend_from_slice(channels[path]);
            } else if pair.tips[path].node != self.heading.goal {
                self.find_moves(path, &pair, channels[path], choices, &mut scratch);
            }
        }
        self.pairs.settle(index);
        if choices[0].len() * choices[1].len() > MAX_CHOICES {
            return work.exhaust();
        }
        for one in &choices[0] {
            for other in &choices[1] {
                self.enqueue(index, &pair, [one, other], &scratch, to_beat);
            }
        }
        (self.choices, self.channels) = (choices, scratch);
    }

    #[inline]
    fn enqueue(
        &mut self,
        parent: u32,
        before: &Pair,
        choices @ [one, other]: [&Choice; 2],
        channels: &[u64],
        to_beat: u64,
    ) {
        let cost = before.cost + one.cost + other.cost;
        let mut least = cost + one.rest + other.rest;
        if least >= to_beat || !self.are_apart(before, [&one.tip, &other.tip]) {
            return;
        }
        let swapped = self.heading.course.is_symmetric && one.tip.place > other.tip.place;
        let placed = if swapped { [other, one] } else { choices };
        let pair = Pair { tips: placed.map(|choice| choice.tip), cost, parent, swapped };
        if let Detail::Exact(Some(costs)) = self.detail {
            let Some(rest) = costs.get(&pair.places()).filter(|&rest| cost + rest < to_beat) else { return };
            least = least.max(cost + rest);
        }
        self.made += 1;
        let index = self.pairs.push(pair, placed.map(|choice| &channels[choice.channels..][..self.words]));
        self.queue.push((Reverse(least), index));
    }

    /// An order of the nodes in which the goal is the least.
    fn lag(&self, node: NodeId) -> (bool, Option<u64>, NodeId) {
        let distance = || match self.guide.filter(|_| matches!(self.detail, Detail::Exact(None))) {
            Some(guide) => guide.least(node, &Channels::any(self.words)),
            // A search within a sketch must move as that did.
            None => self.heading.bounds_made(0)?.least(node, Impairment::NONE),
        };
        (node != self.heading.goal, *self.distances[node.index()].get_or_init(distance), node)
    }

    #[inline]
    fn rest(&self, path: usize, tip: &Tip, channels: &[u64]) -> Option<u64> {
        let least = self.bounds[path].map_or(Some(0), |bounds| bounds.least(tip.node, tip.impairment))?;
        self.guide.map_or(Some(least), |guide| Some(least.max(guide.least(tip.node, channels)?)))
    }

    fn find_moves(&self, path: usize, pair: &Pair, before: &[u64], choices: &mut Vec<Choice>, scratch: &mut Vec<u64>) {
        let (heading, from, is_exact) = (self.heading, &pair.tips[path], self.words > 0);
        let (problem, backwards) = (&heading.course.problems[path], heading.end == End::Source);
        let mut take = |edge: EdgeId, turn: Option<&Turn>| {
            let (node, step) = (heading.tip(edge), Move { edge, pools: turn.map_or([None; 2], |turn| turn.pools) });
            (node != heading.start).then_some(())?;
            let taken = self.contested.after(heading, path, step, [from.taken, pair.tips[1 - path].taken])?;
            let mut impairment =
                if turn.is_some_and(|turn| turn.regenerates) { Impairment::NONE } else { from.impairment };
            let start = scratch.len();
            scratch.extend_from_slice(before);
            let channels = &mut scratch[start..];
            if is_exact {
                let passes = turn.is_none_or(|Turn { passage, .. }| {
                    if backwards { passage.backward(before, channels) } else { passage.forward(before, channels) }
                });
                (passes && problem.narrow(edge, channels)).then_some(())?;
                impairment = impairment.plus(problem.impairment(edge));
            } else if problem.is_filtered() {
                (!bits::is_empty(&problem.open(edge))).then_some(())?;
            } else {
                problem.view.usable(edge).iter().find(|&&word| word != 0)?;
            }
            let tip =
                Tip { node, place: heading.place(path, edge), last: Some(step), has_moved: true, impairment, taken };
            let cost = problem.cost(edge) + turn.map_or(0, |turn| turn.score.cost());
            choices.push(Choice { rest: self.rest(path, &tip, channels)?, tip, cost, channels: start });
            Some(())
        };
        let mut follow = |edge| {
            let turns = from.last.and_then(|Move { edge: last, .. }| {
                if backwards { problem.turns_between(edge, last) } else { problem.turns_between(last, edge) }
            });
            match turns {
                None => _ = take(edge, None),
                Some(turns) if is_exact => turns.for_each(|turn| _ = take(edge, Some(turn))),
                // In a sketch, a converter serves only where the ports are not connected.
                Some(turns) => {
                    let turns = smallvec::SmallVec::<[_; 4]>::from_iter(turns);
                    let direct = turns.iter().position(|turn| turn.pools == [None; 2]);
                    turns[direct.map_or(0..turns.len(), |at| at..at + 1)]
                        .iter()
                        .for_each(|turn| _ = take(edge, Some(turn)));
                }
            }
        };
        if backwards {
            problem.topology.incoming(from.node).for_each(follow);
        } else {
            problem.topology.outgoing(from.node).iter().for_each(|&edge| follow(edge));
        }
    }

    /// Whether the paths keep clear of each other, as far as their tips before and after a step show.
    #[inline]
    fn are_apart(&self, before: &Pair, tips @ [one, other]: [&Tip; 2]) -> bool {
        let course = self.heading.course;
        let edge = |tip: &Tip| tip.last.map(|step| step.edge);
        let share_risk = |own: Option<EdgeId>, theirs: Option<EdgeId>| {
            own.zip(theirs).is_some_and(|(own, theirs)| {
                course.risks(0, own).any(|risk| course.risks(1, theirs).any(|same| same == risk))
            })
        };
        if one.has_moved && other.has_moved {
            let [one_link, other_link] = tips.map(|tip| edge(tip).map(|edge| course.topology.edge(edge).link));
            let [own, theirs] = [0, 1].map(|path| [edge(&before.tips[path]), edge(tips[path])]);
            let cross = || own.iter().any(|&own| theirs.iter().any(|&theirs| share_risk(own, theirs)));
            if one_link == other_link || course.has_shared_risk(before.tips[0].node) && cross() {
                return false;
            }
        }
        let may_meet = || {
            (one.node == self.heading.goal || !course.separation.nodes)
                && !(course.has_shared_risk(one.node) && share_risk(edge(one), edge(other)))
        };
        self.contested.allows([one.taken, other.taken]) && (one.node != other.node || may_meet())
    }
}
