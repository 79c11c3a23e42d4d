//! From a walk to a route: chooses among the labels and the fibres that are equally good.

use std::ops::Range;

use gmpls::Label;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::{Problem, Step, Walk};
use crate::channels::{Channel, Channels, bits};
use crate::inventory::DirectedFibre;
use crate::rules::{Passage, Turn};
use crate::score::Score;
use crate::topology::EdgeId;
use crate::{Assignment, Cost, FibreId, Hop, Occupancy, Route, Stream};

impl<'a> Problem<'a> {
    /// The route of a walk, with the labels that the request's assignment method picks.
    #[inline]
    pub fn assign(&self, mut walk: Walk) -> Route {
        // A search gives first fit on the first segment already.
        let relabels =
            || walk.steps.iter().any(|step| step.pools != [None; 2] || step.channel != walk.steps[0].channel);
        if self.request.assignment != Assignment::FirstFit || !self.view.is_transparent && relabels() {
            self.choose_channels(&mut walk.steps);
        }
        self.route(&walk)
    }

    /// The route of a walk, with the very channels that it has.
    #[inline]
    pub fn route(&self, walk: &Walk) -> Route {
        let streams = self.view.signal.streams;
        let hop = |step: &Step| {
            let edge = self.topology.edge(step.edge);
            let label = self.label(step.edge, step.channel);
            let [converter, upstream_converter] = step.pools;
            let fibre = if edge.has_one_fibre() { edge.fibre } else { self.first_fibre_for(step) };
            Hop {
                label: label.filter(|_| streams.include(Stream::Down)),
                upstream_label: label.filter(|_| streams.include(Stream::Up)),
                converter,
                upstream_converter,
                ..Hop::new(edge.link, edge.direction, fibre)
            }
        };
        let (cost, mode) = (Cost(walk.score.cost()), self.variant.mode);
        let bank_ports = self.filter.as_ref().map_or([None; 2], |filter| {
            let ends = [(0, walk.steps[0]), (1, walk.steps[walk.steps.len() - 1])];
            ends.map(|(end, step)| filter.bank_port(self, end, step.edge, step.channel))
        });
        Route { cost, mode, bank_ports, ..Route::new(self.variant.layer, walk.steps.iter().map(hop).collect()) }
    }

    /// The fibres on which a step can be taken, lowest first. A backup path keeps to those on which it shares.
    pub fn fibres_for(&self, &Step { edge, channel, .. }: &Step) -> impl Iterator<Item = DirectedFibre> {
        let (rules, limited) = (self.rules(), self.filter.as_ref().and_then(|filter| filter.fibres.on(edge)));
        let shares = self.shared(edge).is_some_and(|shared| bits::contains(shared, channel));
        rules.fibres(edge).filter(move |&fibre| {
            limited.map_or_else(|| rules.is_usable(fibre, channel), |limited| limited.allows(fibre, channel))
                && (!shares || bits::contains(&rules.shared(fibre), channel))
        })
    }

    #[inline(never)]
    fn first_fibre_for(&self, step: &Step) -> FibreId {
        self.fibres_for(step).next().map_or(self.topology.edge(step.edge).fibre, |chosen| chosen.fibre)
    }

    /// The steps of a route, for the streams of this problem.
    pub fn steps_of(&self, route: &Route) -> Vec<Step> {
        let (space, [down, up]) =
            (self.view.space, [Stream::Down, Stream::Up].map(|one| self.view.signal.streams.include(one)));
        let step = |(edge, hop): (EdgeId, &Hop)| {
            let label = if down { hop.label } else { hop.upstream_label };
            let channel = label.and_then(|label| space.channel(label)).unwrap_or(space.unlabelled());
            Step { edge, channel, pools: [hop.converter.filter(|_| down), hop.upstream_converter.filter(|_| up)] }
        };
        route.edges(self.ted).zip(&route.hops).map(step).collect()
    }

    /// The score of steps that keep the rules, for a path that is no backup.
    pub fn score_of(&self, steps: &[Step]) -> Score {
        let turn = |index| self.turn_onto(steps, index).map_or(Score::ZERO, |turn| turn.score);
        steps.iter().enumerate().fold(Score::ZERO, |score, (index, step)| score + self.score(step.edge) + turn(index))
    }

    /// Whether one step can be taken just as it is, from the step before it.
    pub fn allows_step(&self, steps: &[Step], index: usize) -> bool {
        let only = |index: usize| Channels::only(self.view.words(), steps[index].channel);
        let (mut passed, is_free) = (only(index), index == 0 || self.turns(steps[index].edge).is_none());
        let passes = |turn: &Turn| turn.passage.forward(&only(index - 1), &mut passed);
        (is_free || self.turn_onto(steps, index).is_some_and(passes))
            && self.narrow(steps[index].edge, &mut passed.and(&only(index)))
    }

    #[inline]
    pub fn label(&self, edge: EdgeId, channel: Channel) -> Option<Label> {
        let (grid, width) = self.topology.edge(edge).grid.zip(self.view.signal.width())?;
        Some(self.view.space.label(grid, channel, width))
    }

    /// The stretches of a walk over which the channel stays the same, each with every channel that it could take.
    pub fn segments(&self, steps: &[Step]) -> Vec<(Range<usize>, Channels)> {
        let mut segments: Vec<(Range<usize>, Channels)> = Vec::new();
        for (index, step) in steps.iter().enumerate() {
            let mut open = self.open(step.edge);
            match (self.turn_onto(steps, index).map(|turn| &turn.passage), segments.last_mut()) {
                (_, None) => segments.push((0..1, open)),
                (Some(Passage::Changes { inputs, outputs, .. }), Some((_, before))) => {
                    inputs.narrow(before);
                    outputs.narrow(&mut open);
                    segments.push((index..index + 1, open));
                }
                (passage, Some((range, channels))) => {
                    range.end += 1;
                    bits::intersect(channels, &open);
                    if let Some(Passage::Keeps(kept)) = passage {
                        kept.narrow(channels);
                    }
                }
            }
        }
        segments
    }

    fn turn_onto(&self, steps: &[Step], index: usize) -> Option<&'a Turn> {
        let (before, step) = (&steps[index.checked_sub(1)?], steps.get(index)?);
        self.turns(step.edge)?.iter().find(|turn| turn.starts_on(before.edge) && turn.pools == step.pools)
    }

    /// Applies the assignment method to each segment of a walk.
    pub fn choose_channels(&self, steps: &mut [Step]) {
        let seed = if let Assignment::Random { seed } = self.request.assignment { seed } else { 0 };
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        for (range, mut channels) in self.segments(steps) {
            for (turn, neighbour) in [(range.start, range.start.wrapping_sub(1)), (range.end, range.end)] {
                if let Some(Turn { passage: Passage::Changes { must_differ: true, .. }, .. }) =
                    self.turn_onto(steps, turn)
                {
                    bits::remove(&mut channels, steps[neighbour].channel);
                }
            }
            let segment = &mut steps[range];
            for step in &*segment {
                if let Some(shared) = self.shared(step.edge).filter(|shared| bits::contains(shared, step.channel)) {
                    bits::intersect(&mut channels, shared);
                }
            }
            let chosen = match self.request.assignment {
                Assignment::FirstFit => bits::first(&channels),
                Assignment::Random { .. } => {
                    bits::iter(&channels).nth(random.random_range(0..bits::iter(&channels).count().max(1)))
                }
                Assignment::LeastLoaded => {
                    let offers = self.fibres_offering(segment);
                    bits::iter(&channels).min_by_key(|&channel| std::cmp::Reverse(offers[channel.index()]))
                }
            };
            segment.iter_mut().for_each(|step| step.channel = chosen.unwrap_or(step.channel));
        }
    }

    /// For each channel, on how many fibres it is free at the link of `steps` where that is on the fewest.
    pub fn fibres_offering(&self, steps: &[Step]) -> Vec<u32> {
        let (rules, mut fewest) = (self.rules(), vec![u32::MAX; 64 * self.view.words()]);
        for step in steps {
            let mut offers = vec![0; fewest.len()];
            for fibre in self.topology.parallel(step.edge).flat_map(|edge| rules.fibres(edge)) {
                let occupancy = &self.ted.inventory().spectrum(fibre).1.occupancy;
                for channel in bits::iter(&rules.usable(fibre)) {
                    offers[channel.index()] += match (occupancy, self.label(step.edge, channel)) {
                        (Occupancy::Counts(counts), Some(label)) => counts.get(&label.n()).copied().unwrap_or(0),
                        _ => 1,
                    };
                }
            }
            fewest.iter_mut().zip(offers).for_each(|(fewest, offers)| *fewest = offers.min(*fewest));
        }
        fewest
    }
}
