//! What searches need of a network that labels, failures and reservations do not change.

mod distances;
mod features;
mod fibre_classes;
mod graph;
mod shortlist;

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

pub(crate) use distances::{Distances, Estimate, MAX_NODES_FOR_TREES, Trees};
use features::Features;
pub(crate) use graph::{Edge, EdgeId, Graph, section, starts};
pub(crate) use shortlist::Shortlist;
use shortlist::Shortlists;

use crate::channels::ChannelSpace;
use crate::impairment::Impairment;
use crate::{Link, LinkId, Metric, Network, NodeId};

/// Something that adds up along a path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Measure {
    Metric(Metric),
    Metres,
}

impl Measure {
    const ALL: [Self; Metric::ALL.len() + 1] = {
        let [te, igp, hops, delay] = Metric::ALL;
        [Self::Metric(te), Self::Metric(igp), Self::Metric(hops), Self::Metric(delay), Self::Metres]
    };

    fn index(self) -> usize {
        match self {
            Self::Metric(metric) => metric as usize,
            Self::Metres => Metric::ALL.len(),
        }
    }

    fn of(self, link: &Link, edge: &Edge) -> u32 {
        link.attributes(edge.direction).map_or(0, |attributes| match self {
            Self::Metric(metric) => attributes.metric(metric),
            Self::Metres => attributes.length.map_or(0, |length| u32::try_from(length.metres()).unwrap_or(u32::MAX)),
        })
    }
}

/// One measure of each edge, and what follows from it.
#[derive(Debug)]
struct Weighting {
    weights: Vec<u32>,
    distances: OnceLock<Distances>,
    shortlists: OnceLock<Shortlists>,
}

impl Weighting {
    fn new(weights: Vec<u32>, distances: Option<Distances>) -> Arc<Self> {
        let distances = distances.map_or_else(OnceLock::new, OnceLock::from);
        Arc::new(Self { weights, distances, shortlists: OnceLock::new() })
    }
}

/// A [`Graph`] with its weights.
#[derive(Debug, Clone)]
pub(crate) struct Topology {
    pub space: ChannelSpace,
    pub features: Features,
    graph: Arc<Graph>,
    weightings: [Arc<Weighting>; Measure::ALL.len()],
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
        Self {
            space: ChannelSpace::covering(network.links.iter().filter_map(|link| link.band.as_ref())),
            features: Features::of(network, &graph),
            weightings: Measure::ALL.map(weigh),
            graph: Arc::new(graph),
        }
    }

    /// The measures in which a new version of a link differs.
    pub fn outdated_by<'a>(&'a self, id: LinkId, link: &'a Link) -> impl Iterator<Item = Measure> + 'a {
        Measure::ALL.into_iter().filter(move |&measure| {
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

    /// What an edge does to a signal. For a bidirectional one, the worse way counts.
    #[inline]
    pub fn impairment(&self, edge: EdgeId, bidirectional: bool) -> Impairment {
        let (metres, way_back) = (self.weights(Measure::Metres), self.twin(edge).filter(|_| bidirectional));
        Impairment::of_metres(metres[edge.index()].max(metres[way_back.unwrap_or(edge).index()]))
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
