//! What searches need of a network that labels, failures and reservations do not change.

mod bounds;
mod features;
mod shortlist;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub(crate) use bounds::{Bounds, Estimate};
pub(crate) use features::Features;
use gmpls::Grid;
pub(crate) use shortlist::Shortlist;
use shortlist::Shortlists;

use crate::channels::ChannelSpace;
use crate::hierarchy::Skeleton;
use crate::pack::Forecast;
use crate::{Direction, FibreId, LinkId, Metric, Network, NodeId};

/// A strand, by its position in the topology.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct StrandId(pub u32);

impl StrandId {
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// One direction of one fibre: the edge of every search.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Strand {
    pub tail: NodeId,
    pub head: NodeId,
    pub link: LinkId,
    pub fibre: FibreId,
    pub direction: Direction,
    pub grid: Option<Grid>,
}

/// Something that adds up along a path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Measure {
    Metric(Metric),
    Metres,
}

impl Measure {
    const COUNT: usize = Metric::ALL.len() + 1;

    fn index(self) -> usize {
        match self {
            Self::Metric(metric) => metric as usize,
            Self::Metres => Metric::ALL.len(),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Topology {
    pub space: ChannelSpace,
    pub features: Features,
    pub forecast: OnceLock<Forecast>,
    /// By head, as searches run from the destination backwards.
    strands: Vec<Strand>,
    first_incoming: Vec<u32>,
    /// By tail.
    outgoing: Vec<StrandId>,
    first_outgoing: Vec<u32>,
    /// By link, then fibre, then direction.
    by_link: Vec<StrandId>,
    first_of_link: Vec<u32>,
    twins: Vec<Option<StrandId>>,
    weights: [Vec<u32>; Measure::COUNT],
    bounds: [OnceLock<Bounds>; Measure::COUNT],
    shortlists: [OnceLock<Shortlists>; Measure::COUNT],
    skeleton: OnceLock<Arc<Skeleton>>,
    /// Equal for nodes that links join, whatever their direction and state.
    islands: Vec<NodeId>,
}

impl Topology {
    pub fn new(network: &Network) -> Self {
        let mut strands = strands_of(network);
        strands.sort_by_key(|strand| strand.head);
        let ids = || (0..strands.len() as u32).map(StrandId);
        let mut outgoing: Vec<_> = ids().collect();
        outgoing.sort_by_key(|id| strands[id.index()].tail);
        let mut by_link: Vec<_> = ids().collect();
        by_link.sort_unstable_by_key(|id| {
            let strand = strands[id.index()];
            (strand.link, strand.fibre, strand.direction)
        });
        let mut twins = vec![None; strands.len()];
        for pair in by_link.windows(2).filter(|pair| strands[pair[1].index()].direction == Direction::Reverse) {
            (twins[pair[0].index()], twins[pair[1].index()]) = (Some(pair[1]), Some(pair[0]));
        }
        let weigh = |index: usize, strand: &Strand| {
            let attributes = network.links[strand.link.index()].attributes(strand.direction);
            attributes.map_or(0, |attributes| match Metric::ALL.get(index) {
                Some(&metric) => attributes.metric(metric),
                None => attributes.length.map_or(0, |length| u32::try_from(length.metres()).unwrap_or(u32::MAX)),
            })
        };
        let nodes = network.nodes.len();
        Self {
            space: ChannelSpace::covering(network.links.iter().filter_map(|link| link.band.as_ref())),
            features: Features::of(network),
            forecast: OnceLock::new(),
            first_incoming: starts(nodes, strands.iter().map(|strand| strand.head.index())),
            first_outgoing: starts(nodes, strands.iter().map(|strand| strand.tail.index())),
            first_of_link: starts(network.links.len(), strands.iter().map(|strand| strand.link.index())),
            weights: std::array::from_fn(|index| strands.iter().map(|strand| weigh(index, strand)).collect()),
            islands: islands(network),
            bounds: Default::default(),
            shortlists: Default::default(),
            skeleton: OnceLock::new(),
            strands,
            outgoing,
            by_link,
            twins,
        }
    }

    /// Takes over the hierarchy's order from a topology that differs only in what the order ignores.
    pub fn inherit(&self, older: &Self) {
        let same = |(one, other): (&Strand, &Strand)| (one.tail, one.head) == (other.tail, other.head);
        if let Some(skeleton) = older.skeleton.get()
            && self.first_incoming == older.first_incoming
            && self.strands.iter().zip(&older.strands).all(same)
        {
            self.skeleton.get_or_init(|| Arc::clone(skeleton));
        }
    }

    pub fn node_count(&self) -> usize {
        self.islands.len()
    }

    pub fn strand_ids(&self) -> impl ExactSizeIterator<Item = StrandId> + use<> {
        (0..self.strands.len() as u32).map(StrandId)
    }

    #[inline]
    pub fn strand(&self, id: StrandId) -> &Strand {
        &self.strands[id.index()]
    }

    /// The same fibre in the other direction.
    pub fn twin(&self, id: StrandId) -> Option<StrandId> {
        self.twins[id.index()]
    }

    #[inline]
    pub fn incoming(&self, node: NodeId) -> impl ExactSizeIterator<Item = StrandId> + Clone + use<> {
        (self.first_incoming[node.index()]..self.first_incoming[node.index() + 1]).map(StrandId)
    }

    #[inline]
    pub fn outgoing(&self, node: NodeId) -> &[StrandId] {
        &self.outgoing[section(&self.first_outgoing, node.index())]
    }

    pub fn strands_of_link(&self, link: LinkId) -> &[StrandId] {
        &self.by_link[section(&self.first_of_link, link.index())]
    }

    pub fn find_strand(&self, link: LinkId, fibre: FibreId, direction: Direction) -> Option<StrandId> {
        let strands = self.strands_of_link(link);
        let key = |&id: &StrandId| (self.strand(id).fibre, self.strand(id).direction);
        strands.binary_search_by_key(&(fibre, direction), key).ok().map(|index| strands[index])
    }

    /// The weight of each strand.
    #[inline]
    pub fn weights(&self, measure: Measure) -> &[u32] {
        &self.weights[measure.index()]
    }

    #[inline]
    pub fn bounds(&self, measure: Measure) -> &Bounds {
        self.bounds[measure.index()].get_or_init(|| Bounds::new(self, measure))
    }

    /// The shortest routes between two nodes, if the network is small.
    #[inline]
    pub fn shortlist(&self, measure: Measure, ends: [NodeId; 2]) -> Option<&Shortlist> {
        self.shortlists[measure.index()].get_or_init(|| Shortlists::new(self.node_count())).get(self, measure, ends)
    }

    pub fn has_bounds(&self, measure: Measure) -> bool {
        self.bounds[measure.index()].get().is_some()
    }

    #[inline]
    pub fn skeleton(&self) -> &Skeleton {
        self.skeleton.get_or_init(|| Arc::new(Skeleton::new(self)))
    }

    pub fn on_one_island(&self, one: NodeId, other: NodeId) -> bool {
        self.islands[one.index()] == self.islands[other.index()]
    }
}

fn strands_of(network: &Network) -> Vec<Strand> {
    let mut strands = Vec::with_capacity(2 * network.links.len());
    for (id, link) in (0..).map(LinkId).zip(&network.links) {
        let grid = link.band.as_ref().map(|band| band.grid);
        for direction in Direction::BOTH.into_iter().filter(|&direction| link.attributes(direction).is_some()) {
            let (tail, head) = (link.tail(direction).node, link.head(direction).node);
            let fibres = (0..=u16::MAX).take(link.fibres.len()).map(FibreId);
            strands.extend(fibres.map(|fibre| Strand { tail, head, link: id, fibre, direction, grid }));
        }
    }
    strands
}

fn islands(network: &Network) -> Vec<NodeId> {
    let mut sets = petgraph::unionfind::UnionFind::new(network.nodes.len());
    for link in &network.links {
        sets.union(link.from.node.0, link.to.node.0);
    }
    sets.into_labeling().into_iter().map(NodeId).collect()
}

/// For items grouped by a key below `keys`: where each group starts, and one past the end.
pub(crate) fn starts(keys: usize, items: impl Iterator<Item = usize>) -> Vec<u32> {
    let mut starts = vec![0; keys + 1];
    items.for_each(|key| starts[key + 1] += 1);
    (0..keys).for_each(|key| starts[key + 1] += starts[key]);
    starts
}

/// The positions of one group, from the result of [`starts`].
#[inline]
pub(crate) fn section(starts: &[u32], key: usize) -> Range<usize> {
    starts[key] as usize..starts[key + 1] as usize
}
