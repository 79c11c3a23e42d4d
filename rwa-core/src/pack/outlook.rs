//! What a placement takes from the likely routes of other pairs of nodes.
//!
//! A pair's room is the number of requests that would still fit on its probes. Taking some costs little while the pair
//! has plenty, and more and more as it runs out, so placements keep clear of the cuts and the gaps that will be missed.

use std::ops::Range;

use gmpls::Width;

use crate::channels::{Channel, Channels, bits};
use crate::forecast::{Forecast, Probe};
use crate::topology::EdgeId;
use crate::view::View;

/// Room for one more request makes a pair's room this much less precious, as an exponent.
const SCARCITY_DECAY: f32 = 0.4;
/// What room is worth to a pair that has plenty, beside one that has none.
const WORTH_IN_PLENTY: f32 = 0.015;
/// The weight of lost room against the prices of edges.
const WEIGHT: f32 = 165.0;

/// The probes on one snapshot. Each pair is worked out when a placement first touches it.
#[derive(Debug)]
pub(super) struct Outlook<'a> {
    forecast: &'a Forecast,
    /// The view of the narrowest signal that is expected.
    view: &'a View,
    /// The half width of that signal, in slices.
    margin: usize,
    /// For each probe, the channels that are usable all along it.
    free: Vec<u64>,
    /// For each probe, the cost of taking room for one request from it.
    weights: Vec<Option<f32>>,
}

impl<'a> Outlook<'a> {
    pub fn new(forecast: &'a Forecast, view: &'a View, narrowest: Width) -> Self {
        let probes = forecast.probes.len();
        let (free, weights) = (vec![0; probes * view.words()], vec![None; probes]);
        Self { forecast, view, margin: narrowest.m().into(), free, weights }
    }

    /// Adds to the cost of each channel what a signal of `width` there would take, on the route `edges`.
    pub fn charge(&mut self, edges: &[EdgeId], width: Width, costs: &mut [(Channel, f32)]) {
        let touched = self.touch(edges);
        let probes = bits::iter(&touched).map(Channel::index).filter_map(|probe| Some((probe, self.weights[probe]?)));
        if self.forecast.is_flexi {
            probes.for_each(|(probe, weight)| self.charge_slots(probe, weight, width, costs));
        } else {
            self.charge_channels(probes, costs);
        }
    }

    fn charge_channels(&self, probes: impl Iterator<Item = (usize, f32)>, costs: &mut [(Channel, f32)]) {
        let mut wanted = Channels::none(self.view.words());
        costs.iter().for_each(|&(channel, _)| bits::insert(&mut wanted, channel));
        let (mut from_all, mut losses, mut some) = (0.0, vec![0.0; 64 * wanted.len()], wanted.clone());
        for (probe, mut weight) in probes {
            some.copy_from_slice(&wanted);
            bits::intersect(&mut some, self.free(probe));
            // On a network that is mostly dark, it is quicker to charge every channel and refund the lit ones.
            if 2 * bits::count(&some) as usize > costs.len() {
                some.iter_mut().zip(&*wanted).for_each(|(word, wanted)| *word ^= wanted);
                from_all += weight;
                weight = -weight;
            }
            bits::iter(&some).for_each(|channel| losses[channel.index()] += weight);
        }
        costs.iter_mut().for_each(|(channel, cost)| *cost += from_all + losses[channel.index()]);
    }

    fn charge_slots(&self, index: usize, weight: f32, width: Width, costs: &mut [(Channel, f32)]) {
        let probe = &self.forecast.probes[index];
        let clearance = usize::from(width.m()) + self.margin;
        for_each_run(self.free(index), |run| {
            for (centre, cost) in costs.iter_mut() {
                let taken = (centre.index() + 1).saturating_sub(clearance)..centre.index() + clearance;
                if taken.start < run.end && run.start < taken.end {
                    let below = self.capacity(probe, taken.start.saturating_sub(run.start));
                    let above = self.capacity(probe, run.end.saturating_sub(taken.end));
                    *cost += weight * (self.capacity(probe, run.len()) - below - above);
                }
            }
        });
    }

    /// The positions of the probes that share an edge with a route, as a bit set. Works out their pairs.
    fn touch(&mut self, edges: &[EdgeId]) -> Vec<u64> {
        let forecast = self.forecast;
        let mut touched = vec![0; forecast.probes.len().div_ceil(64)];
        for probe in edges.iter().flat_map(|&edge| forecast.crossing(edge)) {
            touched[probe / 64] |= 1 << (probe % 64);
            if self.weights[probe].is_none() {
                self.weigh(forecast.probes[probe].siblings.clone());
            }
        }
        touched
    }

    fn weigh(&mut self, pair: Range<usize>) {
        let (probes, words) = (&self.forecast.probes, self.view.words());
        let mut room = 0.0;
        for index in pair.clone() {
            let free = &mut self.free[index * words..][..words];
            free.fill(!0);
            if probes[index].edges.iter().all(|&edge| bits::intersect(free, self.view.usable(edge))) {
                room += probes[index].worth * self.room(index);
            }
        }
        let weight = WEIGHT / self.forecast.density() * ((-SCARCITY_DECAY * room).exp() + WORTH_IN_PLENTY);
        pair.for_each(|index| self.weights[index] = Some(weight * probes[index].worth));
    }

    /// How many requests fit on a probe.
    fn room(&self, index: usize) -> f32 {
        if !self.forecast.is_flexi {
            return bits::count(self.free(index)) as f32;
        }
        let mut room = 0.0;
        for_each_run(self.free(index), |run| room += self.capacity(&self.forecast.probes[index], run.len()));
        room
    }

    /// How many requests fit in a gap in which the narrowest signal has so many centres.
    #[inline]
    fn capacity(&self, probe: &Probe, centres: usize) -> f32 {
        let slices = centres + 2 * self.margin - 1;
        match self.forecast.mixes.get(probe.mix) {
            Some(mix) => mix.capacity(slices),
            None => (slices as u32 / (2 * self.margin as u32)) as f32,
        }
    }

    fn free(&self, probe: usize) -> &[u64] {
        &self.free[probe * self.view.words()..][..self.view.words()]
    }
}

/// Visits the longest runs of consecutive channels, lowest first.
#[inline]
pub(super) fn for_each_run(set: &[u64], mut visit: impl FnMut(Range<usize>)) {
    let mut start = None;
    for (index, &word) in set.iter().enumerate() {
        let mut edges = word ^ (word << 1 | u64::from(start.is_some()));
        while edges != 0 {
            let edge = 64 * index + edges.trailing_zeros() as usize;
            edges &= edges - 1;
            match start.take() {
                Some(start) => visit(start..edge),
                None => start = Some(edge),
            }
        }
    }
    if let Some(start) = start {
        visit(start..64 * set.len());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_cross_words_and_reach_the_end() {
        let mut runs = Vec::new();
        for_each_run(&[0b1101 | 1 << 63, !0, 1 | 3 << 62], |run| runs.push(run));
        assert_eq!(runs, [0..1, 2..4, 63..129, 190..192]);
    }
}
