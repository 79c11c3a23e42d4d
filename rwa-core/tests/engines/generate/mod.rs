//! Seeded random networks and requests, small enough for the exhaustive search.

mod carrier;
mod equipment;
mod links;
mod noise;
mod requests;
mod spectrum;

use std::ops::RangeInclusive;

use gmpls::{Encoding, Layer, Switching};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rwa_core::{Gbps, Network, NodeId};

/// Something that a network or its requests may have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Feature {
    /// Metrics of zero and of `u32::MAX`.
    ExtremeCosts,
    /// Directions that differ, one-way links, and failed links.
    Asymmetry,
    /// More than 64 or 128 channels, with the free ones far apart.
    WideBand,
    /// Fixed grids of each spacing, the flexi grid and CWDM, and requests by width.
    Grids,
    GreyLinks,
    Matrices,
    Restrictions,
    Pools,
    Bundles,
    Summaries,
    /// Labels by priority and shared backup labels.
    LabelClasses,
    /// Descriptors and unreserved bandwidth.
    Layers,
    Modes,
    Signals,
    /// Endpoints that name a port.
    EndPorts,
    SplitLabels,
    /// Metrics, bounds, affinities, protection and exclusions.
    Constraints,
    Waypoints,
    LabelLimits,
    /// What a request only prefers.
    Wishes,
    /// Add/drop banks, lit add/drop ports and grey links that are taken.
    PortsInUse,
    /// In a carrier's network: fibres of one bundle that matrices and pools treat differently.
    UnlikeFibres,
    /// For modes: GSNR needs, and the noise of links and nodes.
    Noise,
    /// With noise: dispersions, polarisation dependent loss and their penalties.
    Distortion,
}

impl Feature {
    #[rustfmt::skip]
    pub const ALL: &[Self] = &[
        Self::ExtremeCosts, Self::Asymmetry, Self::WideBand, Self::Grids, Self::GreyLinks, Self::Matrices,
        Self::Restrictions, Self::Pools, Self::Bundles, Self::Summaries, Self::LabelClasses, Self::Layers, Self::Modes,
        Self::Signals, Self::EndPorts, Self::SplitLabels, Self::Constraints, Self::Waypoints, Self::LabelLimits,
        Self::Wishes, Self::PortsInUse,
    ];
}

/// The seeds of a test's cases. `PCE_TEST_SCALE` multiplies their number, and `PCE_TEST_SEED` is the first.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().expect(name));
    let first = setting("PCE_TEST_SEED", 0);
    first..first + count * setting("PCE_TEST_SCALE", 1)
}

/// Makes one network, and requests and changes that suit it.
pub struct Generator {
    rng: SmallRng,
    features: Vec<Feature>,
    /// The 50 GHz channels near which labels are free and named, so that random sets of any grid overlap.
    spots: Vec<i16>,
    /// The kind of LSP that most descriptors fit.
    layer: Layer,
    /// The chance that a spot is free on a fibre.
    vacancy: f64,
}

impl Generator {
    /// It has the features in `always`, and about a quarter of those in `sometimes`.
    pub fn new(seed: u64, always: &[Feature], sometimes: &[Feature]) -> Self {
        let mut rng =
            SmallRng::seed_from_u64(always.iter().fold(seed, |seed, &feature| seed.rotate_left(5) ^ feature as u64));
        let features = sometimes.iter().filter(|_| rng.random_ratio(1, 4)).chain(always).copied().collect();
        let mut generator = Self { rng, features, spots: Vec::new(), layer: Layer::LAMBDA, vacancy: 0.0 };
        generator.vacancy = if generator.has(Feature::Pools) { 0.3 } else { generator.pick(&[0.55, 0.7, 0.85]) };
        generator.spots = generator.choose_spots();
        if generator.has(Feature::Layers) {
            let (switching, encoding) = generator.pick(&LSP_KINDS);
            generator.layer = Layer { switching, encoding };
        }
        generator
    }

    /// A network of three to seven nodes.
    pub fn network(&mut self) -> Network {
        let nodes = self.number(3..=7);
        let mut edges: Vec<_> = (1..nodes).map(|node| (self.number(node.saturating_sub(2)..=node - 1), node)).collect();
        for _ in 0..self.number(1..=nodes.min(5)) {
            let from = self.number(0..=nodes - 1);
            edges.push((from, (from + self.number(1..=nodes - 1)) % nodes));
        }
        self.network_on(nodes, &edges)
    }

    /// A grid of nodes with some links missing and some diagonals added, and with many channels.
    pub fn mesh(&mut self, columns: u32, rows: u32) -> Network {
        let count = self.pick(&[5, 20, 40, 70]);
        self.spots = (-count / 2..count - count / 2).collect();
        self.vacancy = self.pick(&[0.6, 0.75, 0.9]);
        let edges = self.grid_edges(columns, rows);
        self.network_on(columns * rows, &edges)
    }

    fn grid_edges(&mut self, columns: u32, rows: u32) -> Vec<(u32, u32)> {
        let mut edges = Vec::new();
        for node in 0..columns * rows {
            let (right, below) = (node % columns + 1 < columns, node / columns + 1 < rows);
            for (exists, offset, chance) in
                [(right, 1, 0.9), (below, columns, 0.8), (right && below, columns + 1, 0.15)]
            {
                edges.extend((exists && self.chance(chance)).then_some((node, node + offset)));
            }
        }
        edges
    }

    pub fn network_on(&mut self, nodes: u32, edges: &[(u32, u32)]) -> Network {
        let mut network = crate::build::nodes(nodes);
        network.band = Some(self.top_band());
        for &(from, to) in edges {
            let (from, to) = if self.chance(0.5) { (from, to) } else { (to, from) };
            let link = self.link(&network, NodeId(from), NodeId(to));
            network.links.push(link);
        }
        for node in 0..nodes {
            network.nodes[node as usize] = self.equipped_node(&network, NodeId(node));
        }
        if self.has(Feature::PortsInUse) {
            self.take_ports(&mut network);
        }
        if self.has(Feature::Modes) {
            network.modes = (0..self.number(1..=4)).map(|index| self.mode(index)).collect();
            self.add_noise(&mut network);
        }
        network
    }

    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    /// Whether to use a feature this time.
    fn uses(&mut self, feature: Feature, chance: f64) -> bool {
        self.has(feature) && self.chance(chance)
    }

    pub fn chance(&mut self, chance: f64) -> bool {
        self.rng.random_bool(chance)
    }

    fn maybe<T>(&mut self, chance: f64, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.chance(chance).then(|| make(self))
    }

    fn several<T>(&mut self, count: RangeInclusive<u32>, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.number(count)).map(|_| make(self)).collect()
    }

    pub fn number(&mut self, range: RangeInclusive<u32>) -> u32 {
        self.rng.random_range(range)
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options.choose(&mut self.rng).unwrap().clone()
    }

    fn rate(&mut self) -> Gbps {
        Gbps(self.pick(&[2.5, 10.0, 10.0, 10.0, 10.0005, 40.0]))
    }
}

const LSP_KINDS: [(Switching, Encoding); 12] = [
    (Switching::Psc, Encoding::Packet),
    (Switching::L2sc, Encoding::Ethernet),
    (Switching::Tdm, Encoding::Sdh),
    (Switching::Tdm, Encoding::Ethernet),
    (Switching::Tdm, Encoding::Otn),
    (Switching::Lsc, Encoding::Lambda),
    (Switching::Lsc, Encoding::Sdh),
    (Switching::Lsc, Encoding::Ethernet),
    (Switching::Lsc, Encoding::Otn),
    (Switching::Fsc, Encoding::Fiber),
    (Switching::Fsc, Encoding::Lambda),
    (Switching::Fsc, Encoding::Sdh),
];
