//! The local search: paths may clash, and one clashing group at a time moves to where it clashes least.
//!
//! Cells that stay in conflict grow dearer, which gets it out of local minima (the breakout method: Morris, 1993).

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::cells::{Cells, Lane};
use super::segment::{Position, Segment};
use super::shape::Shape;
use super::sweep::Sweep;
use super::table::{Table, Tenant};

/// What a move takes beside its sweeps, in their units.
const WORK_PER_MOVE: u64 = 200;
/// For each rival: how many moves for each cell of the window pass before the weights fade.
const MEMORIES: [f64; 4] = [6.0, 1.5, 3.0, 0.75];

/// Where the paths of a group lie.
#[derive(Debug, Clone)]
pub struct Choice {
    pub shape: Arc<Shape>,
    /// One for each segment.
    pub positions: Vec<Position>,
}

impl PartialEq for Choice {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.shape, &other.shape) && self.positions == other.positions
    }
}

impl Choice {
    pub fn slots(&self) -> impl Iterator<Item = (&Segment, Lane, Range<usize>)> {
        self.shape.segments.iter().zip(&self.positions).flat_map(|(segment, position)| slots(segment, position))
    }

    fn is_within(&self, window: &Range<usize>) -> bool {
        let mut segments = self.shape.segments.iter().zip(&self.positions);
        segments
            .all(|(segment, position)| window.start <= position.start && position.start + segment.width <= window.end)
    }
}

fn slots<'a>(segment: &'a Segment, position: &Position) -> impl Iterator<Item = (&'a Segment, Lane, Range<usize>)> {
    let lanes = move |&step| segment.lanes(step).map(move |lane| (segment, lane, segment.cells(step, position.start)));
    position.steps.iter().flat_map(lanes)
}

#[derive(Debug, Clone)]
pub struct Walker {
    pub table: Table,
    pub choices: Vec<Option<Choice>>,
    /// The cells that paths may take.
    window: Range<usize>,
    /// Every group that clashes or is waiting for a place, and some that no longer clash.
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    /// The groups that have no open way within the window.
    pub stuck: Vec<usize>,
    /// How often each group has moved.
    pub moved: Vec<u32>,
    /// The moves since the weights last faded.
    age: f64,
    memory: f64,
    sweep: Sweep,
    random: Xoshiro256PlusPlus,
}

impl Walker {
    pub const RIVALS: usize = MEMORIES.len();

    pub fn new(table: Table, groups: usize, window: Range<usize>) -> Self {
        Self {
            table,
            choices: vec![None; groups],
            window,
            queue: VecDeque::new(),
            is_queued: vec![false; groups],
            stuck: Vec::new(),
            moved: vec![0; groups],
            age: 0.0,
            memory: MEMORIES[0],
            sweep: Sweep::default(),
            random: Xoshiro256PlusPlus::seed_from_u64(0),
        }
    }

    /// A copy that goes its own way.
    pub fn rival(&mut self, number: usize) -> Self {
        let random = Xoshiro256PlusPlus::seed_from_u64(self.random.random());
        Self { random, memory: MEMORIES[number], ..self.clone() }
    }

    pub fn window(&self) -> &Range<usize> {
        &self.window
    }

    pub fn is_done(&self) -> bool {
        self.queue.is_empty() && self.stuck.is_empty()
    }

    /// Takes out what lies outside a new window.
    pub fn confine(&mut self, window: Range<usize>) {
        for group in 0..self.choices.len() {
            if self.choices[group].as_ref().is_some_and(|choice| !choice.is_within(&window)) {
                self.unsettle(group);
            }
        }
        self.window = window;
    }

    /// Makes a group look for a new place.
    pub fn unsettle(&mut self, group: usize) {
        self.lift(group);
        self.enqueue(group as u32);
    }

    /// Puts a group where the routes of a shape lie.
    pub fn settle(&mut self, group: usize, shape: Arc<Shape>, cells: &Cells) -> Option<()> {
        let positions = shape.own_positions(cells, |segment, step, start| {
            let costs = segment.lanes(step).flat_map(|lane| &self.table.costs(lane)[segment.cells(step, start)]);
            costs.map(|&cost| u32::from(cost)).sum()
        })?;
        self.lift(group);
        self.put(group, Choice { shape, positions });
        Some(())
    }

    /// Goes back to earlier choices.
    pub fn restore(&mut self, choices: &[Option<Choice>]) {
        self.queue.drain(..).for_each(|group| self.is_queued[group as usize] = false);
        self.stuck.clear();
        let changed: Vec<_> = (0..choices.len()).filter(|&group| self.choices[group] != choices[group]).collect();
        changed.iter().for_each(|&group| drop(self.lift(group)));
        changed.into_iter().for_each(|group| choices[group].iter().for_each(|choice| self.put(group, choice.clone())));
    }

    /// Moves groups among their `shapes` until none clashes or a limit is met. Gives the moves and the work it took.
    pub fn run(&mut self, shapes: &[Vec<Arc<Shape>>], most_moves: u64, most_work: u64) -> (u64, u64) {
        let (mut moves, began) = (0, self.sweep.work);
        while moves < most_moves && self.sweep.work - began < most_work {
            let Some(group) = self.queue.pop_front().map(|group| group as usize) else { break };
            self.is_queued[group] = false;
            if self.choices[group].is_none() || self.raise_clashes(group) {
                self.relocate(group, &shapes[group]);
                moves += 1;
            }
        }
        (moves, self.sweep.work - began)
    }

    /// Makes the cells dearer in which a group clashes, and tells whether there are any.
    fn raise_clashes(&mut self, group: usize) -> bool {
        let mut clashes = false;
        for (segment, lane, cells) in self.choices[group].iter().flat_map(Choice::slots) {
            if self.table.rivals(lane, cells.clone(), segment.risks.as_ref()).next().is_some() {
                self.table.raise(lane, cells);
                clashes = true;
            }
        }
        clashes
    }

    fn relocate(&mut self, group: usize, shapes: &[Arc<Shape>]) {
        let before = self.lift(group);
        let choice = self.cheapest(shapes).and_then(|shape| self.lay_out(group, shape));
        match choice.or(before) {
            Some(choice) => self.put(group, choice),
            None => self.stuck.push(group),
        }
        self.moved[group] = self.moved[group].saturating_add(1);
        self.sweep.work += WORK_PER_MOVE;
        self.age += 1.0;
        if self.age > self.memory * self.table.cells_in(&self.window) as f64 {
            self.table.forget();
            self.age = 0.0;
        }
    }

    fn cheapest<'a>(&mut self, shapes: &'a [Arc<Shape>]) -> Option<&'a Arc<Shape>> {
        if let [only] = shapes {
            return Some(only);
        }
        let mut best = (u32::MAX, None);
        let first = self.random.random_range(0..shapes.len().max(1) as u32) as usize;
        for shape in shapes[first..].iter().chain(&shapes[..first]) {
            let cost = shape.segments.iter().try_fold(0, |sum, segment| {
                Some(sum + u32::from(self.sweep.run(&self.table, segment, &self.window)?)).filter(|&sum| sum < best.0)
            });
            best = cost.map_or(best, |cost| (cost, Some(shape)));
        }
        best.1
    }

    /// The cheapest position of each segment, beside those before it.
    fn lay_out(&mut self, group: usize, shape: &Arc<Shape>) -> Option<Choice> {
        let mut positions = Vec::<Position>::with_capacity(shape.segments.len());
        let mut entered = 0;
        for segment in &shape.segments {
            if let Some(last) = positions.last() {
                enter(&mut self.table, group, slots(&shape.segments[entered], last));
                entered += 1;
            }
            let least = self.sweep.run(&self.table, segment, &self.window);
            match least.and_then(|least| self.sweep.position(&self.table, segment, least, &mut self.random)) {
                Some(position) => positions.push(position),
                None => break,
            }
        }
        let entered = shape.segments.iter().zip(&positions).take(entered).flat_map(|(segment, at)| slots(segment, at));
        entered.for_each(|(_, lane, cells)| self.table.remove(lane, group as u32, cells));
        (positions.len() == shape.segments.len()).then(|| Choice { shape: shape.clone(), positions })
    }

    fn put(&mut self, group: usize, choice: Choice) {
        enter(&mut self.table, group, choice.slots());
        let rivals =
            choice.slots().flat_map(|(segment, lane, cells)| self.table.rivals(lane, cells, segment.risks.as_ref()));
        let rivals: Vec<_> = rivals.collect();
        let own = (!rivals.is_empty()).then_some(group as u32);
        // The others move first, or it would only move back.
        rivals.into_iter().filter(|&rival| Some(rival) != own).chain(own).for_each(|group| self.enqueue(group));
        self.choices[group] = Some(choice);
    }

    fn lift(&mut self, group: usize) -> Option<Choice> {
        let choice = self.choices[group].take()?;
        choice.slots().for_each(|(_, lane, cells)| self.table.remove(lane, group as u32, cells));
        Some(choice)
    }

    fn enqueue(&mut self, group: u32) {
        if !std::mem::replace(&mut self.is_queued[group as usize], true) {
            self.queue.push_back(group);
        }
    }
}

fn enter<'a>(table: &mut Table, group: usize, slots: impl Iterator<Item = (&'a Segment, Lane, Range<usize>)>) {
    for (segment, lane, cells) in slots {
        let cells = cells.start as u32..cells.end as u32;
        table.add(lane, Tenant { group: group as u32, cells, risks: segment.risks.clone() });
    }
}
