//! A snapshot as one kind of signal sees it: the rules, worked out into bit sets once for many requests.

mod cache;
mod junctions;
mod layered_graph;

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

pub(crate) use cache::{ViewCache, ViewGuard};
use junctions::Junctions;
pub(crate) use layered_graph::{LayeredArc, LayeredGraph};

use crate::bounds::{Bounds, Opening, Openings};
use crate::cch::{self, Upkeep};
use crate::channels::{ChannelSpace, Channels, bits};
use crate::inventory::Inventory;
use crate::rows::Rows;
use crate::rules::{Rules, Signal, Streams, Turn};
use crate::topology::{EdgeId, Measure, Topology};
use crate::{LinkId, Metric, NodeId};

/// What has changed in an inventory.
#[derive(Debug, Default)]
pub(crate) struct Touched {
    /// Links with a new state. Where labels are given, it differs in those alone.
    pub links: Vec<(LinkId, Option<RangeInclusive<i16>>)>,
    /// The measures in which those links have changed too.
    pub measures: Vec<Measure>,
    /// Nodes where a pool has run out of converters for a signal, or has enough again.
    pub pools: Vec<NodeId>,
}

#[derive(Debug, Clone)]
pub(crate) struct View {
    pub signal: Signal,
    pub space: ChannelSpace,
    /// Whether a signal keeps one channel from end to end, so that each wavelength is a problem of its own.
    pub is_transparent: bool,
    /// How many channels, from the first on, an edge can hold.
    pub lanes: usize,
    pub bounds: Bounds,
    pub cch: [Upkeep; Metric::ALL.len()],
    layered: OnceLock<Arc<LayeredGraph>>,
    /// The channels that some fibre of each edge can carry.
    usable: Rows,
    /// For a backup path.
    shared: Option<Rows>,
    /// `None` if no node is one.
    junctions: Option<Junctions>,
}

impl View {
    fn new(inventory: &Inventory, signal: Signal) -> Self {
        let (rules, topology) = (Rules::new(inventory, signal), &inventory.topology);
        let (edges, words) = (topology.edge_ids().len(), rules.space.words());
        let (features, labelled) = (&topology.features, signal.width().is_some());
        let relabels = labelled && features.borders.contains(&true) || signal.is_convertible() && features.pools;
        let usable = Rows::new(edges, words, |edge, row| add_usable(&rules, edge, 0, row));
        Self {
            signal,
            space: rules.space,
            is_transparent: !relabels,
            lanes: rules.space.unlabelled().index() + usize::from(!labelled || features.unlabelled_links),
            bounds: Bounds::new(openings(&rules, &usable)),
            cch: Default::default(),
            layered: OnceLock::new(),
            usable,
            shared: signal.backup.then(|| Rows::new(edges, words, |edge, row| add_shared(&rules, edge, row))),
            junctions: Junctions::new(&rules),
        }
    }

    /// Catches up with a change, at a cost that depends on the change alone.
    fn refresh(&mut self, inventory: &Inventory, touched: &Touched) {
        let (rules, topology) = (self.rules(inventory), &*inventory.topology);
        let (mut changed, mut scratch) = (Vec::new(), Channels::none(self.words()));
        for (link, labels) in &touched.links {
            let words = (labels.as_ref().zip(rules.labelling(*link)))
                .map_or(0..self.words(), |(labels, (grid, width))| self.space.words_touching(grid, labels, width));
            let mut latest = None;
            for &edge in topology.edges_of_link(*link) {
                let row = &mut scratch[words.clone()];
                // A bidirectional signal finds the same on an edge and on its twin, which comes just before it.
                if latest
                    .replace(edge)
                    .is_none_or(|latest| self.signal.streams != Streams::Both || topology.twin(edge) != Some(latest))
                {
                    row.fill(0);
                    add_usable(&rules, edge, words.start, row);
                }
                changed.extend(self.usable.set(edge, words.start, row).then_some(edge));
                if let Some(shared) = &mut self.shared {
                    let mut row = Channels::none(shared.words());
                    add_shared(&rules, edge, &mut row);
                    shared.set(edge, 0, &row);
                }
            }
        }
        let edges = changed.iter().map(|&edge| (Opening::Edge(edge), !bits::is_empty(self.usable.get(edge))));
        let nodes = touched.pools.iter().map(|&node| {
            let cost = rules.regeneration_cost(node);
            (Opening::Regenerator(node, cost.unwrap_or(0)), cost.is_some())
        });
        self.bounds.refresh(edges.chain(nodes), || openings(&rules, &self.usable));
        if !touched.measures.is_empty() {
            self.bounds.forget();
        }
        for (cch, metric) in self.cch.iter_mut().zip(Metric::ALL) {
            let inputs = cch::Inputs::new(topology, metric, &self.usable, self.lanes);
            cch.outdate(&inputs, &changed);
            for (link, _) in touched.links.iter().filter(|_| touched.measures.contains(&Measure::Metric(metric))) {
                cch.outdate(&inputs, topology.edges_of_link(*link));
            }
        }
        if self.junctions.as_mut().is_some_and(|junctions| junctions.refresh(inventory, touched)) {
            self.layered = OnceLock::new();
        }
    }

    pub fn rules<'a>(&self, inventory: &'a Inventory) -> Rules<'a> {
        Rules { inventory, signal: self.signal, space: self.space }
    }

    #[inline]
    pub fn cch_inputs<'a>(&'a self, topology: &'a Topology, metric: Metric) -> cch::Inputs<'a> {
        cch::Inputs::new(topology, metric, &self.usable, self.lanes)
    }

    pub fn layered_graph(&self, inventory: &Inventory) -> &LayeredGraph {
        self.layered.get_or_init(|| Arc::new(layered_graph::build(inventory, self)))
    }

    #[inline]
    pub fn words(&self) -> usize {
        self.usable.words()
    }

    #[inline]
    pub fn usable(&self, edge: EdgeId) -> &[u64] {
        self.usable.get(edge)
    }

    /// The channels that a backup path would share on an edge; `None` for any other path.
    #[inline]
    pub fn shared(&self, edge: EdgeId) -> Option<&[u64]> {
        self.shared.as_ref().map(|shared| shared.get(edge))
    }

    #[inline]
    pub fn has_junctions(&self) -> bool {
        self.junctions.is_some()
    }

    #[inline]
    pub fn is_junction(&self, node: NodeId) -> bool {
        self.junctions.as_ref().is_some_and(|junctions| junctions.contains(node))
    }

    /// The ways onto an edge that leaves a junction; `None` if any incoming edge passes its channel on.
    #[inline(always)]
    pub fn turns(&self, inventory: &Inventory, onto: EdgeId) -> Option<&[Turn]> {
        let junctions = self.junctions.as_ref().filter(|all| all.contains(inventory.topology.edge(onto).tail))?;
        Some(junctions.turns(onto, || self.rules(inventory).turns(onto)))
    }

    /// The number of search vertices: the nodes, and then the edges if there are junctions.
    pub fn vertex_count(&self, topology: &Topology) -> usize {
        topology.node_count() + if self.has_junctions() { topology.edge_ids().len() } else { 0 }
    }

    /// The vertex that a backward search reaches at the tail of an edge.
    #[inline]
    pub fn vertex_before(&self, topology: &Topology, edge: EdgeId) -> usize {
        let tail = topology.edge(edge).tail;
        if self.is_junction(tail) { topology.node_count() + edge.index() } else { tail.index() }
    }

    fn bytes(&self) -> usize {
        self.bounds.bytes() + self.cch.iter().map(Upkeep::bytes).sum::<usize>()
    }
}

/// A slot must lie on one fibre, so each fibre's free labels become channels before they are joined.
fn add_usable(rules: &Rules, edge: EdgeId, first_word: usize, words: &mut [u64]) {
    rules.fibres(edge).for_each(|fibre| rules.add_usable(fibre, first_word, words));
}

fn add_shared(rules: &Rules, edge: EdgeId, row: &mut [u64]) {
    rules.fibres(edge).for_each(|fibre| bits::unite(row, &rules.shared(fibre)));
}

fn openings(rules: &Rules, usable: &Rows) -> Openings {
    Openings::new(rules, |edge| !bits::is_empty(usable.get(edge)))
}
