//! The `layered` method: the wavelength-layered graph, and Dijkstra on it. It is the yardstick, so it stays plain.
//!
//! One petgraph graph serves every layer: a layer is the view of it that keeps the edges open on one channel.

mod joined;

use std::sync::Arc;

use petgraph::algo::{astar, dijkstra};
use petgraph::graph::{DiGraph, EdgeReference, NodeIndex};
use petgraph::visit::EdgeFiltered;
use rayon::prelude::*;

use super::{Walk, Work};
use crate::channels::{Channel, bits};
use crate::problem::{Problem, Tracker};
use crate::rules::{Passage, Turn};
use crate::topology::StrandId;
use crate::view::View;
use crate::{NodeId, Ted};

/// Its vertices are those of the view, and its edges run against the strands.
#[derive(Debug)]
pub(crate) struct LayeredGraph(DiGraph<(), Edge>);

#[derive(Debug)]
struct Edge {
    strand: StrandId,
    /// The turn off the strand, at a junction.
    turn: Option<Turn>,
}

impl LayeredGraph {
    fn new(ted: &Ted, view: &View) -> Self {
        let topology = ted.topology();
        let mut graph = DiGraph::new();
        (0..view.vertex_count(topology)).for_each(|_| _ = graph.add_node(()));
        let mut add = |from: usize, strand, turn| {
            graph.add_edge(
                NodeIndex::new(from),
                NodeIndex::new(view.vertex_before(topology, strand)),
                Edge { strand, turn },
            );
        };
        for strand in topology.strand_ids() {
            // No edge leads to a junction's own vertex, so only a path that ends there uses these.
            add(topology.strand(strand).head.index(), strand, None);
            for turn in view.turns(ted, strand).unwrap_or_default() {
                add(view.vertex_before(topology, strand), turn.from, Some(turn.clone()));
            }
        }
        Self(graph)
    }
}

/// The graph, and the channels that one request may take on each strand.
struct Layers<'a> {
    problem: &'a Problem<'a>,
    graph: &'a DiGraph<(), Edge>,
    /// `None` if they are those of the view.
    open: Option<Vec<u64>>,
}

impl<'a> Layers<'a> {
    fn new(problem: &'a Problem<'a>) -> Self {
        let graph = &problem.view.layered.get_or_init(|| Arc::new(LayeredGraph::new(problem.ted, problem.view))).0;
        let open = problem.is_filtered().then(|| {
            let words = problem.view.words();
            let mut open = vec![u64::MAX; problem.topology.strand_ids().len() * words];
            for (strand, row) in problem.topology.strand_ids().zip(open.chunks_exact_mut(words)) {
                if !problem.narrow(strand, row) {
                    row.fill(0);
                }
            }
            open
        });
        Self { problem, graph, open }
    }

    fn is_open(&self, strand: StrandId, channel: Channel) -> bool {
        let words = self.problem.view.words();
        let own = self.open.as_ref().map(|open| &open[strand.index() * words..][..words]);
        bits::contains(own.unwrap_or_else(|| self.problem.view.usable(strand)), channel)
    }

    fn tail(&self, edge: &Edge) -> NodeId {
        self.problem.topology.strand(edge.strand).tail
    }

    fn channels(&self) -> impl IndexedParallelIterator<Item = Channel> {
        (0..self.problem.view.lanes as u32).into_par_iter().map(Channel)
    }

    /// Dijkstra on each layer by itself, with a stop at the source.
    fn search_apart(&self) -> Option<Walk> {
        let problem = self.problem;
        let (start, goal) = (NodeIndex::new(problem.destination.index()), NodeIndex::new(problem.source.index()));
        let cost = |edge: EdgeReference<Edge>| problem.cost(edge.weight().strand);
        let in_layer = |channel| move |edge: EdgeReference<Edge>| self.is_open(edge.weight().strand, channel);
        let least = |channel| {
            let costs = dijkstra(&EdgeFiltered::from_fn(self.graph, in_layer(channel)), start, Some(goal), cost);
            Some((*costs.get(&goal)?, channel))
        };
        let (_, channel) = self.channels().filter_map(least).min()?;

        let layer = EdgeFiltered::from_fn(self.graph, in_layer(channel));
        let (_, vertices) = astar(&layer, start, |vertex| vertex == goal, cost, |_| 0)?;
        let cheapest = |pair: &[NodeIndex]| {
            let parallel = self.graph.edges_connecting(pair[0], pair[1]).filter(|&edge| in_layer(channel)(edge));
            parallel.min_by_key(|&edge| cost(edge)).map(|edge| edge.weight().strand)
        };
        let strands: Vec<_> = vertices.windows(2).rev().map(cheapest).collect::<Option<_>>()?;
        Some(Walk::transparent(problem, &strands, channel))
    }

    /// Whether a channel passes an edge unchanged.
    fn keeps(&self, edge: &Edge, channel: Channel) -> bool {
        let passes = |turn: &Turn| matches!(&turn.passage, Passage::Keeps(kept) if bits::contains(kept, channel));
        self.is_open(edge.strand, channel) && edge.turn.as_ref().is_none_or(passes)
    }
}

pub(super) fn search(problem: &Problem, tracker: &Tracker, work: &mut Work) -> Option<Walk> {
    let (layers, view) = (Layers::new(problem), problem.view);
    if !view.is_transparent {
        return joined::search(&layers, tracker, 0..view.lanes as u32, work);
    }
    if tracker.is_idle() && !view.has_junctions() && !view.signal.backup {
        work.spend(problem.topology.strand_ids().len());
        return layers.search_apart();
    }
    let before = work.clone();
    let on_layer = |Channel(channel)| {
        let mut work = before.clone();
        (joined::search(&layers, tracker, channel..channel + 1, &mut work), work)
    };
    let results: Vec<_> = layers.channels().map(on_layer).collect();
    // Each layer may do the work of one search on bit sets, which covers them all.
    let (walks, spent): (Vec<_>, Vec<_>) = results.into_iter().unzip();
    *work = spent.into_iter().min_by_key(Work::left).unwrap_or(before);
    walks.into_iter().flatten().min_by_key(Walk::rank)
}
