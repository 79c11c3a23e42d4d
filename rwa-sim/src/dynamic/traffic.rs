//! What is offered to the network.

use std::ops::RangeInclusive;

use gmpls::{Layer, Width};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rwa_core::{Decibels, Gbps, ModeId, NodeId, Request, Ted};

use super::SimulationError;

/// The offered load of the whole network: the arrival rate times the mean holding time.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub struct Erlang(pub f64);

/// Poisson arrivals between uniformly random nodes.
///
/// If any link has a grid, requests are for lightpaths, between the nodes that end such a link.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Traffic {
    /// What each request asks for.
    pub sizes: Sizes,
    /// How long it stays.
    pub holding: Holding,
    /// Whether paths run both ways.
    pub bidirectional: bool,
    /// The only mode that paths may take. It needs sizes that are rates.
    pub mode: Option<ModeId>,
    /// The GSNR that paths must have to spare, beyond the system margin.
    pub margin: Decibels,
    /// How many requests fill the network before counting starts.
    pub warm_up: u64,
    /// How many are counted.
    pub requests: u64,
}

impl Default for Traffic {
    fn default() -> Self {
        let (sizes, holding) = (Sizes::Channel, Holding::Exponential);
        Self {
            sizes,
            holding,
            bidirectional: false,
            mode: None,
            margin: Decibels(0.0),
            warm_up: 3_000,
            requests: 10_000,
        }
    }
}

/// The sizes of requests. Each value is as likely as any other.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Sizes {
    /// One channel of the TED's grid.
    Channel,
    /// A whole number of Gb/s in this range.
    RateRange(RangeInclusive<u32>),
    /// One of these rates.
    Rates(Vec<Gbps>),
    /// One of these slot widths.
    Widths(Vec<Width>),
}

impl Sizes {
    pub(super) fn is_empty(&self) -> bool {
        match self {
            Self::Channel => false,
            Self::RateRange(range) => range.is_empty(),
            Self::Rates(rates) => rates.is_empty(),
            Self::Widths(widths) => widths.is_empty(),
        }
    }
}

/// The distribution of holding times. Their mean is the unit of time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Holding {
    /// Exponential.
    Exponential,
    /// Exponential, and drawn again while it is at least twice the mean, as in DeepRMSA.
    ///
    /// The load is stated before the cut, which leaves 69% of it.
    Truncated,
}

#[derive(Debug)]
pub(super) struct Arrival {
    pub time: f64,
    pub holding: f64,
    pub request: Request,
    /// Its weight in bandwidth blocking: the rate, the width, or one.
    pub bandwidth: f64,
}

/// An endless stream of requests, the same on every platform.
#[derive(Debug)]
pub(super) struct Arrivals<'a> {
    traffic: &'a Traffic,
    endpoints: &'a [NodeId],
    layer: Option<Layer>,
    load: Erlang,
    random: Xoshiro256PlusPlus,
    now: f64,
}

impl<'a> Arrivals<'a> {
    pub fn new(
        ted: &Ted,
        traffic: &'a Traffic,
        endpoints: &'a [NodeId],
        load: Erlang,
        seed: u64,
    ) -> Result<Self, SimulationError> {
        if !(load.0.is_normal() && load.0 > 0.0) {
            return Err(SimulationError::Load);
        }
        let layer = is_optical(ted).then_some(Layer::LAMBDA);
        Ok(Self { traffic, endpoints, layer, load, random: Xoshiro256PlusPlus::seed_from_u64(seed), now: 0.0 })
    }

    fn exponential(&mut self) -> f64 {
        -(-self.random.random::<f64>()).ln_1p()
    }

    fn holding_time(&mut self) -> f64 {
        loop {
            let time = self.exponential();
            if self.traffic.holding == Holding::Exponential || time < 2.0 {
                return time;
            }
        }
    }

    fn below(&mut self, count: usize) -> usize {
        self.random.random_range(0..count)
    }
}

impl Iterator for Arrivals<'_> {
    type Item = Arrival;

    fn next(&mut self) -> Option<Arrival> {
        self.now += self.exponential() / self.load.0;
        let nodes = self.endpoints.len();
        let source = self.below(nodes);
        let destination = (source + 1 + self.below(nodes - 1)) % nodes;
        let mut request = Request::new(self.endpoints[source], self.endpoints[destination]);
        request.layer = self.layer;
        request.bidirectional = self.traffic.bidirectional;
        (request.mode, request.margin) = (self.traffic.mode, self.traffic.margin);
        match &self.traffic.sizes {
            Sizes::Channel => {}
            Sizes::RateRange(range) => request.rate = Some(Gbps(self.random.random_range(range.clone()).into())),
            Sizes::Rates(rates) => request.rate = Some(rates[self.below(rates.len())]),
            Sizes::Widths(widths) => request.width = Some(widths[self.below(widths.len())]),
        }
        let bandwidth = request.rate.map(|rate| rate.0).or(request.width.map(Width::ghz)).unwrap_or(1.0);
        Some(Arrival { time: self.now, holding: self.holding_time(), request, bandwidth })
    }
}

pub(super) fn is_optical(ted: &Ted) -> bool {
    ted.links().any(|(_, link)| link.band.is_some())
}

/// The nodes that send and receive.
pub(super) fn endpoints(ted: &Ted) -> Vec<NodeId> {
    let optical = is_optical(ted);
    let links = ted.links().filter(|(_, link)| link.band.is_some() == optical);
    let mut nodes: Vec<_> = links.flat_map(|(_, link)| [link.from.node, link.to.node]).collect();
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}
