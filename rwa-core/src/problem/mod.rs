//! One request on one view: which channels it may take where, and what it must keep count of on the way.

mod bans;
mod bounds;
mod exclusions;
mod fibre_limits;
mod filter;
mod label_limits;
mod labelling;
mod progress;
mod sections;
mod walk;
mod waypoints;

pub(crate) use bans::Bans;
use filter::Filter;
use gmpls::{Layer, Switching};
pub(crate) use progress::{Progress, Tracker};
pub(crate) use sections::Judge;
use smallvec::SmallVec;
pub(crate) use walk::{Step, Walk};

use crate::channels::{Channels, bits};
use crate::impairment::Impairment;
use crate::rules::{Passage, Rules, Signal, Streams, Turn};
use crate::score::Score;
use crate::topology::{EdgeId, Impairments, Measure, Reach, Topology};
use crate::view::View;
use crate::{ModeId, NodeId, PoolId, Request, Stream, Ted};

/// One reading of a request. There is one for each useful mode, and each switching type that its ends could agree on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Variant {
    pub signal: Signal,
    pub layer: Layer,
    /// The switching type of the source's and the destination's own link ends; `None` if no end needs a check.
    pub end_switching: Option<Switching>,
    pub checks_bandwidth: bool,
    /// Whether some pool may be too slow for the rate.
    pub checks_pools: bool,
    /// Whether the source and the destination have banks, from which the path takes a port unless it names one.
    pub banks: [bool; 2],
    pub mode: Option<ModeId>,
    /// Without it, the mode's reach and its GSNR need are both set aside.
    pub reach: Option<Reach>,
}

impl Variant {
    /// Whether each stream takes labels of its own.
    #[inline]
    pub fn splits_labels(&self, request: &Request) -> bool {
        request.split_labels
            && request.bidirectional
            && self.mode.is_none()
            && self.signal.width().is_some()
            && self.banks == [false; 2]
    }

    pub fn only(self, stream: Stream) -> Self {
        Self { signal: Signal { streams: Streams::Only(stream), ..self.signal }, ..self }
    }

    /// The variant itself, or its downstream half if the streams take their own labels.
    pub fn first_stream(self, request: &Request) -> Self {
        if self.splits_labels(request) { self.only(Stream::Down) } else { self }
    }
}

/// For each pool of a node, what a converter costs beyond the pool's own `cost`.
pub(crate) type Tolls = SmallVec<[u32; 4]>;

#[derive(Debug)]
pub(crate) struct Problem<'a> {
    pub ted: &'a Ted,
    pub topology: &'a Topology,
    pub request: &'a Request,
    pub variant: Variant,
    pub view: &'a View,
    pub source: NodeId,
    pub destination: NodeId,
    costs: &'a [u32],
    /// By node, or empty.
    tolls: &'a [Tolls],
    impairments: Option<Impairments<'a>>,
    /// `None` if the request may use all that the view offers.
    filter: Option<Box<Filter<'a>>>,
}

impl<'a> Problem<'a> {
    /// `view` is that of the variant's signal. The request's soft constraints play no part.
    #[inline]
    pub fn new(ted: &'a Ted, request: &'a Request, variant: Variant, view: &'a View, bans: &'a Bans) -> Self {
        let topology = ted.topology();
        Self {
            ted,
            topology,
            request,
            variant,
            view,
            source: request.source.node,
            destination: request.destination.node,
            costs: topology.weights(Measure::Metric(request.metric)),
            tolls: &[],
            impairments: variant.reach.map(|reach| topology.impairments(reach.measure, request.bidirectional)),
            filter: Filter::needed(request, &variant, bans)
                .then(|| Box::new(Filter::new(ted, request, &variant, view, bans))),
        }
    }

    #[inline]
    pub fn cost(&self, edge: EdgeId) -> u64 {
        self.costs[edge.index()].into()
    }

    /// The same with other costs of the edges. Only a search with [bounds of its own](Self::own_bounds) can solve it.
    pub fn with_costs(self, costs: &'a [u32]) -> Self {
        Self { costs, ..self }
    }

    /// The same with converters that cost more. It needs bounds of its own too.
    pub fn with_tolls(self, tolls: &'a [Tolls]) -> Self {
        Self { tolls, ..self }
    }

    /// What a turn through converters adds to a path.
    #[inline]
    pub fn score_at(&self, node: NodeId, turn: &Turn) -> Score {
        self.tolls.get(node.index()).map_or(turn.score, |tolls| {
            turn.score + Score::of_cost(turn.pools.iter().flatten().map(|pool| u64::from(tolls[pool.index()])).sum())
        })
    }

    /// What an edge adds to a path.
    #[inline(always)]
    pub fn score(&self, edge: EdgeId) -> Score {
        Score::of_hop(self.costs[edge.index()], self.topology.edge(edge).tie_break)
    }

    /// What an edge takes of the variant's reach, if it has one.
    #[inline(always)]
    pub fn impairment(&self, edge: EdgeId) -> Impairment {
        self.impairments.map_or(Impairment::NONE, |all| all.of(edge))
    }

    /// `None` if the reach is all that limits a section.
    #[inline]
    pub fn judge(&self) -> Option<Judge<'a>> {
        Judge::new(self.ted, self.request, self.variant.reach.and(self.variant.mode)?)
    }

    /// Whether each section of some steps has the GSNR that the mode needs.
    pub fn has_the_quality(&self, steps: &[Step]) -> bool {
        self.judge().is_none_or(|judge| {
            let regenerates = |step: &Step| {
                self.ted.node(self.topology.edge(step.edge).tail).regenerates(step.pools, self.request.bidirectional)
            };
            steps
                .chunk_by(|_, next| !regenerates(next))
                .all(|section| judge.accepts_edges(section.iter().map(|step| step.edge)))
        })
    }

    #[inline]
    pub fn ends(&self) -> [NodeId; 2] {
        [self.source, self.destination]
    }

    pub fn rules(&self) -> Rules<'a> {
        self.view.rules(self.ted.inventory())
    }

    /// The ways onto an edge that leaves a junction; `None` if any incoming edge passes its channel on.
    #[inline(always)]
    pub fn turns(&self, onto: EdgeId) -> Option<&'a [Turn]> {
        self.view.turns(self.ted.inventory(), onto)
    }

    /// The channels that a backup path would share on an edge; `None` for any other path.
    #[inline(always)]
    pub fn shared(&self, edge: EdgeId) -> Option<&[u64]> {
        let shared = self.view.shared(edge)?;
        Some(self.filter.as_ref().and_then(|filter| filter.fibres.on(edge)).map_or(shared, |limited| &limited.shared))
    }

    /// Whether the path must keep to a few given edges.
    #[inline]
    pub fn is_confined(&self) -> bool {
        self.filter.as_ref().is_some_and(|filter| filter.bans.only.is_some())
    }

    pub fn is_filtered(&self) -> bool {
        self.filter.is_some()
    }

    /// Keeps those of `channels` that the request may take on an edge, and says whether there are any.
    #[inline(always)]
    pub fn narrow(&self, edge: EdgeId, channels: &mut [u64]) -> bool {
        bits::intersect(channels, self.view.usable(edge))
            && self.filter.as_ref().is_none_or(|filter| filter.narrow(self, edge, channels))
    }

    /// The channels that the request may take on an edge.
    pub fn open(&self, edge: EdgeId) -> Channels {
        let mut channels = Channels::any(self.view.words());
        if !self.narrow(edge, &mut channels) {
            channels.fill(0);
        }
        channels
    }

    /// Whether the request may use the converters of a turn at a node.
    #[inline]
    pub fn allows(&self, node: NodeId, turn: &Turn) -> bool {
        self.filter.as_ref().is_none_or(|filter| turn.pools == [None; 2] || filter.allows(self, node, turn))
    }

    /// The turns from one edge onto the next that the request may take; `None` if the channel just passes on.
    pub fn turns_between(&self, from: EdgeId, onto: EdgeId) -> Option<impl Iterator<Item = &'a Turn>> {
        let node = self.topology.edge(onto).tail;
        Some(self.turns(onto)?.iter().filter(move |turn| turn.starts_on(from) && self.allows(node, turn)))
    }

    /// Whether a pool can process the rate, and the signals that both ends accept.
    fn is_compatible(&self, node: NodeId, pool: PoolId) -> bool {
        let pool = &self.ted.node(node).pools[pool.index()];
        let signals = &pool.signals;
        signals.is_compatible(&self.request.source.signals)
            && signals.is_compatible(&self.request.destination.signals)
            && (!self.variant.checks_pools || self.request.rates().into_iter().flatten().all(|rate| pool.takes(rate)))
    }

    /// Keeps those of `channels` that pass from `from` to `onto` without a converter, and says whether there are any.
    fn narrow_across(&self, from: EdgeId, onto: EdgeId, channels: &mut [u64]) -> bool {
        self.turns_between(from, onto).is_none_or(|mut turns| {
            let direct = turns.find(|turn| turn.pools == [None; 2]);
            matches!(direct, Some(Turn { passage: Passage::Keeps(kept), .. }) if kept.narrow(channels))
        })
    }

    /// Keeps those of `channels` on which a loop-free route keeps every rule without a change of label.
    ///
    /// It says whether there are any. The edges run from the source to the destination.
    #[inline(always)]
    pub fn narrow_along(&self, edges: &[EdgeId], channels: &mut [u64]) -> bool {
        edges.iter().all(|&edge| self.narrow(edge, channels))
            && (!self.view.has_junctions()
                || edges.windows(2).all(|pair| self.narrow_across(pair[0], pair[1], channels)))
            && (!Tracker::is_needed(self) || Tracker::new(self).accepts(edges))
    }

    /// The channels that can leave on `onto`, by any means, having arrived on `from` as one of `before`.
    pub fn carry_forward(&self, from: EdgeId, before: &[u64], onto: EdgeId) -> Channels {
        self.carry(from, onto, before, Passage::forward)
    }

    /// The channels that can arrive on `from`, to leave on `onto` as one of `after` by any means.
    pub fn carry_backward(&self, from: EdgeId, onto: EdgeId, after: &[u64]) -> Channels {
        self.carry(from, onto, after, Passage::backward)
    }

    fn carry(
        &self,
        from: EdgeId,
        onto: EdgeId,
        given: &[u64],
        pass: fn(&Passage, &[u64], &mut [u64]) -> bool,
    ) -> Channels {
        let Some(turns) = self.turns_between(from, onto).filter(|_| !bits::is_empty(given)) else {
            return given.into();
        };
        let (mut any, mut passed) = (Channels::none(given.len()), Channels::none(given.len()));
        for turn in turns {
            if pass(&turn.passage, given, &mut passed) {
                bits::unite(&mut any, &passed);
            }
        }
        any
    }
}
