//! What searches need of a network that labels, failures and reservations do not change.

mod distances;
mod features;
mod fibre_classes;
mod graph;
mod noise;
mod shortlist;

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

pub(crate) use distances::{Distances, Estimate, MAX_NODES_FOR_TREES, Trees};
use features::Features;
pub(crate) use graph::{Edge, EdgeId, Graph, section, starts};
use noise::NoiseTables;
pub(crate) use noise::{NodeNoise, NoiseTable, Receiver, Way, add as add_noise};
pub(crate) use shortlist::Shortlist;
use shortlist::Shortlists;

use crate::channels::ChannelSpace;
use crate::impairment::Impairment;
use crate::{Decibels, Link, LinkId, Metric, Mode, ModeId, Network, NodeId};

/// Something that adds up along a path.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Measure {
    Metric(Metric),
    Metres,
    /// The least that an edge adds to the worst channel, for the modes of the [`NoiseTable`] at this position.
    Noise(u16),
}

impl Measure {
    /// Those that follow from a link alone.
    const OF_LINKS: [Self; Metric::ALL.len() + 1] = {
        let [te, igp, hops, delay] = Metric::ALL;
        [Self::Metric(te), Self::Metric(igp), Self::Metric(hops), Self::Metric(delay), Self::Metres]
    };

    #[inline]
    fn index(self) -> usize {
        match self {
            Self::Metric(metric) => metric as usize,
            Self::Metres => Metric::ALL.len(),
            Self::Noise(table) => Self::OF_LINKS.len() + usize::from(table),
        }
    }

    fn of(self, link: &Link, edge: &Edge) -> u32 {
        link.attributes(edge.direction).map_or(0, |attributes| match self {
            Self::Metric(metric) => attributes.metric(metric),
            _ => attributes.length.map_or(0, |length| u32::try_from(length.metres()).unwrap_or(u32::MAX)),
        })
    }
}

/// A sum that no transparent section of a mode exceeds. For a length it is the whole rule, and for noise only a bound.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Reach {
    pub measure: Measure,
    pub limit: Impairment,
}

/// What each edge does to a signal, in one measure.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Impairments<'a> {
    weights: &'a [u32],
    /// `Some` if the longer of an edge and its twin counts.
    both_ways: Option<&'a Graph>,
}

impl Impairments<'_> {
    #[inline(always)]
    pub fn of(self, edge: EdgeId) -> Impairment {
        let way_back = self.both_ways.and_then(|graph| graph.twin(edge)).unwrap_or(edge);
        Impairment::new(self.weights[edge.index()].max(self.weights[way_back.index()]))
    }
}

/// One measure of each edge, and what follows from it.
#[derive(Debug)]
struct Weighting {
    weights: Vec<u32>,
    total: u64,
    distances: OnceLock<Distances>,
    shortlists: OnceLock<Shortlists>,
}

impl Weighting {
    fn new(weights: Vec<u32>, distances: Option<Distances>) -> Arc<Self> {
        let distances = distances.map_or_else(OnceLock::new, OnceLock::from);
        let total = weights.iter().copied().map(u64::from).sum();
        Arc::new(Self { weights, total, distances, shortlists: OnceLock::new() })
    }
}

/// A [`Graph`] with its weights.
#[derive(Debug, Clone)]
pub(crate) struct Topology {
    pub space: ChannelSpace,
    pub features: Features,
    pub noise: Arc<NoiseTables>,
    graph: Arc<Graph>,
    /// By [`Measure::index`].
    weightings: Vec<Arc<Weighting>>,
}

impl Deref for Topology {
    type Target = Graph;

    #[inline(always)]
    fn deref(&self) -> &Graph {
        &self.graph
    }
}

impl Topology {
    pub fn new(network: &Network) -> Self {
        let graph = Graph::new(network);
        let weigh = |measure: Measure| {
            let edges = graph.edge_ids().map(|id| graph.edge(id));
            Weighting::new(edges.map(|edge| measure.of(&network.links[edge.link.index()], edge)).collect(), None)
        };
        let mut topology = Self {
            space: ChannelSpace::covering(network.links.iter().filter_map(|link| link.band.as_ref())),
            features: Features::of(network, &graph),
            noise: Arc::new(NoiseTables::new(network, &graph)),
            weightings: Measure::OF_LINKS.map(weigh).into(),
            graph: Arc::new(graph),
        };
        topology.weigh_noise();
        topology
    }

    fn weigh_noise(&mut self) {
        self.weightings.truncate(Measure::OF_LINKS.len());
        self.weightings.extend(self.noise.tables.iter().map(|table| Weighting::new(table.weights(&self.graph), None)));
    }

    /// Takes over the noise of a new version of a link, and gives the measures that it changes.
    pub fn set_noise(&mut self, id: LinkId, link: &Link) -> impl Iterator<Item = Measure> + use<> {
        Arc::make_mut(&mut self.noise).set_link(&self.graph, id, link);
        self.weigh_noise();
        (0..self.noise.tables.len() as u16).map(Measure::Noise)
    }

    /// The measures in which a new version of a link differs.
    pub fn outdated_by<'a>(&'a self, id: LinkId, link: &'a Link) -> impl Iterator<Item = Measure> + 'a {
        Measure::OF_LINKS.into_iter().filter(move |&measure| {
            let differs = |&edge: &EdgeId| self.weights(measure)[edge.index()] != measure.of(link, self.edge(edge));
            self.edges_of_link(id).iter().any(differs)
        })
    }

    /// Takes over one measure from a new version of a link.
    pub fn reweigh(&mut self, measure: Measure, id: LinkId, link: &Link) {
        let (old, edges) = (&self.weightings[measure.index()], self.graph.edges_of_link(id));
        let mut weights = old.weights.clone();
        edges.iter().for_each(|&edge| weights[edge.index()] = measure.of(link, self.edge(edge)));
        let distances = old.distances.get().and_then(|distances| distances.repaired(self, &weights, edges));
        self.weightings[measure.index()] = Weighting::new(weights, distances);
    }

    /// The weight of each edge.
    #[inline]
    pub fn weights(&self, measure: Measure) -> &[u32] {
        &self.weightings[measure.index()].weights
    }

    /// For a bidirectional signal the longer way of each link counts. Noise is bounded by the way out alone.
    #[inline]
    pub fn impairments(&self, measure: Measure, bidirectional: bool) -> Impairments<'_> {
        let both_ways = (bidirectional && measure == Measure::Metres).then_some(&*self.graph);
        Impairments { weights: self.weights(measure), both_ways }
    }

    /// What bounds the sections of a mode. Of a length and a GSNR need, it is the one that ends sooner on average.
    #[inline]
    pub fn reach(&self, id: ModeId, mode: &Mode, margin: Decibels) -> Option<Reach> {
        let by_length = mode.reach.map(|km| Reach { measure: Measure::Metres, limit: Impairment::of_length(km) });
        let Some(receiver) = self.noise.receiver(id) else { return by_length };
        let limit = Impairment::new(self.noise.limit(receiver, margin));
        let by_noise = Reach { measure: Measure::Noise(receiver.table), limit };
        Some(by_length.filter(|&own| self.share_within(own) < self.share_within(by_noise)).unwrap_or(by_noise))
    }

    /// About how many metres of the average link lie within a reach.
    pub fn metres_within(&self, reach: Reach) -> u64 {
        let metres = self.weightings[Measure::Metres.index()].total as f64 * self.share_within(reach);
        if reach.measure == Measure::Metres { reach.limit.units().into() } else { metres.min(u64::MAX as f64) as u64 }
    }

    /// A reach over the sum of all edges.
    fn share_within(&self, reach: Reach) -> f64 {
        (1.0 + f64::from(reach.limit.units())) / self.weightings[reach.measure.index()].total as f64
    }

    /// Lower bounds on the distance from one node to each other.
    #[inline]
    pub fn distances_from(&self, measure: Measure, source: NodeId) -> Estimate<'_> {
        let Weighting { weights, distances, .. } = &*self.weightings[measure.index()];
        distances.get_or_init(|| Distances::new(self, weights)).from(self, weights, source)
    }

    /// Whether [`Self::distances_from`] takes no more than microseconds.
    #[inline]
    pub fn has_distances(&self, measure: Measure) -> bool {
        self.node_count() <= MAX_NODES_FOR_TREES || self.weightings[measure.index()].distances.get().is_some()
    }

    /// About the longest distance between two connected nodes.
    pub fn diameter(&self, measure: Measure) -> u64 {
        let farthest = |start| {
            let estimate = self.distances_from(measure, start);
            self.node_ids().filter(|&node| self.on_one_island(start, node)).map(|node| (estimate.to(node), node)).max()
        };
        let hub = self.node_ids().max_by_key(|&node| self.outgoing(node).len());
        hub.and_then(farthest).and_then(|(_, rim)| farthest(rim)).map_or(0, |(distance, _)| distance)
    }

    /// The shortest routes between two nodes, if the network is small.
    #[inline]
    pub fn shortlist(&self, measure: Measure, ends: [NodeId; 2]) -> Option<&Shortlist> {
        let Weighting { weights, shortlists, .. } = &*self.weightings[measure.index()];
        let list = shortlists.get_or_init(|| Shortlists::new(self.node_count())).get(self, ends)?;
        Some(list.get_or_init(|| Shortlist::new(self, weights, self.distances_from(measure, ends[0]), ends)))
    }
}
