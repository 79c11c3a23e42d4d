//! From a walk to a route: chooses among the labels that are equally good, and states them in each link's format.

use std::ops::Range;

use gmpls::Label;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::Problem;
use crate::channels::{Channel, Channels, bits};
use crate::rules::{Passage, Turn};
use crate::search::{Step, Walk};
use crate::topology::StrandId;
use crate::{Assignment, Cost, Hop, Route, Stream};

impl<'a> Problem<'a> {
    /// The route of a walk, with the labels that the request's assignment method picks.
    #[inline]
    pub fn assign(&self, mut walk: Walk) -> Route {
        // A search gives first fit on the first segment already.
        if self.request.assignment != Assignment::FirstFit || !self.view.is_transparent {
            self.choose_channels(&mut walk.steps);
        }
        self.route(&walk)
    }

    /// The route of a walk, with the very channels that it has.
    #[inline]
    pub fn route(&self, walk: &Walk) -> Route {
        let streams = self.view.signal.streams;
        let hop = |step: &Step| {
            let strand = self.topology.strand(step.strand);
            let label = self.label(step.strand, step.channel);
            let [converter, upstream_converter] = step.pools;
            Hop {
                label: label.filter(|_| streams.include(Stream::Down)),
                upstream_label: label.filter(|_| streams.include(Stream::Up)),
                converter,
                upstream_converter,
                ..Hop::new(strand.link, strand.direction, strand.fibre)
            }
        };
        let (cost, mode) = (Cost(walk.score.cost), self.variant.mode);
        Route { cost, mode, ..Route::new(self.variant.layer, walk.steps.iter().map(hop).collect()) }
    }

    /// The steps of a route, for the streams of this problem.
    pub fn steps_of(&self, route: &Route) -> Vec<Step> {
        let (space, [down, up]) =
            (self.view.space, [Stream::Down, Stream::Up].map(|one| self.view.signal.streams.include(one)));
        let step = |(strand, hop): (StrandId, &Hop)| {
            let label = if down { hop.label } else { hop.upstream_label };
            let channel = label.and_then(|label| space.channel(label)).unwrap_or(space.unlabelled());
            Step { strand, channel, pools: [hop.converter.filter(|_| down), hop.upstream_converter.filter(|_| up)] }
        };
        route.strands(self.ted).zip(&route.hops).map(step).collect()
    }

    /// Whether one step can be taken just as it is, from the step before it.
    pub fn allows_step(&self, steps: &[Step], index: usize) -> bool {
        let only = |index: usize| Channels::only(self.view.words(), steps[index].channel);
        let (mut passed, is_free) =
            (only(index), index == 0 || self.view.turns(self.ted, steps[index].strand).is_none());
        let passes = |turn: &Turn| turn.passage.forward(&only(index - 1), &mut passed);
        (is_free || self.turn_onto(steps, index).is_some_and(passes))
            && self.narrow(steps[index].strand, &mut passed.and(&only(index)))
    }

    #[inline]
    pub fn label(&self, strand: StrandId, channel: Channel) -> Option<Label> {
        let (grid, width) = self.topology.strand(strand).grid.zip(self.view.signal.width())?;
        Some(self.view.space.label(grid, channel, width))
    }

    /// The stretches of a walk over which the channel stays the same, each with every channel that it could take.
    pub fn segments(&self, steps: &[Step]) -> Vec<(Range<usize>, Channels)> {
        let mut segments: Vec<(Range<usize>, Channels)> = Vec::new();
        for (index, step) in steps.iter().enumerate() {
            let open = self.open(step.strand);
            match (self.turn_onto(steps, index).map(|turn| &turn.passage), segments.last_mut()) {
                (_, None) => segments.push((0..1, open)),
                (Some(Passage::Changes { inputs, outputs, .. }), Some((_, before))) => {
                    bits::intersect(before, inputs);
                    segments.push((index..index + 1, open.and(outputs)));
                }
                (passage, Some((range, channels))) => {
                    range.end += 1;
                    bits::intersect(channels, &open);
                    if let Some(Passage::Keeps(kept)) = passage {
                        bits::intersect(channels, kept);
                    }
                }
            }
        }
        segments
    }

    fn turn_onto(&self, steps: &[Step], index: usize) -> Option<&'a Turn> {
        let (before, step) = (&steps[index.checked_sub(1)?], steps.get(index)?);
        let turns = self.view.turns(self.ted, step.strand)?;
        turns.iter().find(|turn| turn.from == before.strand && turn.pools == step.pools)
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
                if let Some(shared) =
                    self.view.shared(step.strand).filter(|shared| bits::contains(shared, step.channel))
                {
                    bits::intersect(&mut channels, shared);
                }
            }
            let chosen = match self.request.assignment {
                Assignment::FirstFit => bits::first(&channels),
                Assignment::Random { .. } => {
                    bits::iter(&channels).nth(random.random_range(0..bits::iter(&channels).count().max(1)))
                }
                Assignment::LeastLoaded => bits::iter(&channels).min_by_key(|&channel| {
                    std::cmp::Reverse(segment.iter().map(|step| self.fibres_offering(step.strand, channel)).min())
                }),
            };
            segment.iter_mut().for_each(|step| step.channel = chosen.unwrap_or(step.channel));
        }
    }

    /// On how many fibres of a strand's link, in its direction, a channel is free.
    pub fn fibres_offering(&self, id: StrandId, channel: Channel) -> u32 {
        if let (crate::Occupancy::Counts(counts), Some(label)) =
            (&self.ted.fibre_of(id).1.occupancy, self.label(id, channel))
        {
            return counts.get(&label.n()).copied().unwrap_or(0);
        }
        self.parallel(id).filter(|&other| bits::contains(self.view.usable(other), channel)).count() as u32
    }

    /// The strands of the same link and direction, this one included.
    pub fn parallel(&self, id: StrandId) -> impl Iterator<Item = StrandId> {
        let strand = self.topology.strand(id);
        let both_ways = self.topology.strands_of_link(strand.link).iter().copied();
        both_ways.filter(|&other| self.topology.strand(other).direction == strand.direction)
    }
}
