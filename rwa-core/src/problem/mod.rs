//! One request on one view: which channels it may take where, and what it must keep count of on the way.

mod bans;
mod exclusions;
mod filter;
mod labelling;
mod progress;
mod waypoints;

pub(crate) use bans::Bans;
use filter::Filter;
use gmpls::{Layer, Switching};
pub(crate) use progress::{Progress, Tracker};

use crate::channels::{Channels, bits};
use crate::rules::{Passage, Signal, Streams, Turn};
use crate::topology::{Measure, StrandId, Topology};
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
    pub mode: Option<ModeId>,
    /// In metres.
    pub reach: Option<u64>,
}

impl Variant {
    /// Whether each stream takes labels of its own.
    #[inline]
    pub fn splits_labels(&self, request: &Request) -> bool {
        request.split_labels && request.bidirectional && self.mode.is_none() && self.signal.width().is_some()
    }

    pub fn only(self, stream: Stream) -> Self {
        Self { signal: Signal { streams: Streams::Only(stream), ..self.signal }, ..self }
    }

    /// The variant itself, or its downstream half if the streams take their own labels.
    pub fn first_stream(self, request: &Request) -> Self {
        if self.splits_labels(request) { self.only(Stream::Down) } else { self }
    }
}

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
    /// `None` if the request may use all that the view offers.
    filter: Option<Box<Filter<'a>>>,
}

impl<'a> Problem<'a> {
    /// `view` is that of the variant's signal. The request's optional wishes play no part.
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
            filter: Filter::needed(request, &variant, bans).then(|| Box::new(Filter::new(request, view, bans))),
        }
    }

    #[inline]
    pub fn cost(&self, strand: StrandId) -> u64 {
        self.costs[strand.index()].into()
    }

    pub fn is_filtered(&self) -> bool {
        self.filter.is_some()
    }

    /// Keeps those of `channels` that the request may take on a strand, and says whether there are any.
    #[inline]
    pub fn narrow(&self, strand: StrandId, channels: &mut [u64]) -> bool {
        bits::intersect(channels, self.view.usable(strand))
            && self.filter.as_ref().is_none_or(|filter| filter.narrow(self, strand, channels))
    }

    /// The channels that the request may take on a strand.
    pub fn open(&self, strand: StrandId) -> Channels {
        let mut channels = Channels::any(self.view.words());
        if !self.narrow(strand, &mut channels) {
            channels.fill(0);
        }
        channels
    }

    /// Whether the request may use the converters of a turn.
    #[inline]
    pub fn allows(&self, turn: &Turn) -> bool {
        turn.pools == [None; 2] || self.filter.as_ref().is_none_or(|filter| filter.allows(self, turn))
    }

    /// Whether a pool can process the signals that both ends accept.
    fn is_compatible(&self, node: NodeId, pool: PoolId) -> bool {
        let signals = &self.ted.node(node).pools[pool.index()].signals;
        signals.is_compatible(&self.request.source.signals) && signals.is_compatible(&self.request.destination.signals)
    }

    /// Keeps those of `channels` that pass from `from` to `onto` without a converter, and says whether there are any.
    fn narrow_across(&self, from: StrandId, onto: StrandId, channels: &mut [u64]) -> bool {
        self.view.turns(self.ted, onto).is_none_or(|turns| {
            let direct = turns.iter().find(|turn| turn.from == from && turn.pools == [None; 2]);
            matches!(direct, Some(Turn { passage: Passage::Keeps(kept), .. }) if bits::intersect(channels, kept))
        })
    }

    /// Keeps those of `channels` on which a loop-free route keeps every rule without a change of label.
    ///
    /// It says whether there are any. The strands run from the source to the destination.
    #[inline]
    pub fn narrow_along(&self, strands: &[StrandId], channels: &mut [u64]) -> bool {
        strands.iter().all(|&strand| self.narrow(strand, channels))
            && (!self.view.has_junctions()
                || strands.windows(2).all(|pair| self.narrow_across(pair[0], pair[1], channels)))
            && (!Tracker::is_needed(self) || Tracker::new(self).accepts(strands))
    }

    /// The channels that can leave on `onto`, by any means, having arrived on `from` as one of `before`.
    pub fn carry_forward(&self, from: StrandId, before: &[u64], onto: StrandId) -> Channels {
        self.carry(from, onto, before, Passage::forward)
    }

    /// The channels that can arrive on `from`, to leave on `onto` as one of `after` by any means.
    pub fn carry_backward(&self, from: StrandId, onto: StrandId, after: &[u64]) -> Channels {
        self.carry(from, onto, after, Passage::backward)
    }

    fn carry(
        &self,
        from: StrandId,
        onto: StrandId,
        given: &[u64],
        pass: fn(&Passage, &[u64], &mut [u64]) -> bool,
    ) -> Channels {
        let Some(turns) = self.view.turns(self.ted, onto) else { return given.into() };
        let (mut any, mut passed) = (Channels::none(given.len()), Channels::none(given.len()));
        for turn in turns.iter().filter(|turn| turn.from == from && self.allows(turn)) {
            if pass(&turn.passage, given, &mut passed) {
                bits::unite(&mut any, &passed);
            }
        }
        any
    }
}
