//! The `layered` method: the wavelength-layered graph, and Dijkstra on it. It is the yardstick, so it stays plain.
//!
//! One petgraph graph serves every layer: a layer is the view of it that keeps the edges open on one channel.

mod joined;

use petgraph::algo::{astar, dijkstra};
use petgraph::graph::{EdgeReference, NodeIndex};
use petgraph::visit::EdgeFiltered;
use rayon::prelude::*;

use crate::NodeId;
use crate::channels::{Channel, bits};
use crate::problem::{Problem, Tracker, Walk};
use crate::rules::{Passage, Turn};
use crate::topology::EdgeId;
use crate::view::{LayeredArc, LayeredGraph};
use crate::work::Work;

/// The graph, and the channels that one request may take on each edge.
struct Layers<'a> {
    problem: &'a Problem<'a>,
    graph: &'a LayeredGraph,
    /// `None` if they are those of the view.
    open: Option<Vec<u64>>,
}

impl<'a> Layers<'a> {
    fn new(problem: &'a Problem<'a>) -> Self {
        let graph = problem.view.layered_graph(problem.ted.inventory());
        let open = problem.is_filtered().then(|| {
            let words = problem.view.words();
            let mut open = vec![u64::MAX; problem.topology.edge_ids().len() * words];
            for (edge, row) in problem.topology.edge_ids().zip(open.chunks_exact_mut(words)) {
                if !problem.narrow(edge, row) {
                    row.fill(0);
                }
            }
            open
        });
        Self { problem, graph, open }
    }

    fn open(&self, edge: EdgeId) -> &[u64] {
        let words = self.problem.view.words();
        let own = self.open.as_ref().map(|open| &open[edge.index() * words..][..words]);
        own.unwrap_or_else(|| self.problem.view.usable(edge))
    }

    fn is_open(&self, edge: EdgeId, channel: Channel) -> bool {
        bits::contains(self.open(edge), channel)
    }

    fn tail(&self, arc: &LayeredArc) -> NodeId {
        self.problem.topology.edge(arc.edge).tail
    }

    fn channels(&self) -> impl IndexedParallelIterator<Item = Channel> {
        (0..self.problem.view.lanes as u32).into_par_iter().map(Channel)
    }

    /// Dijkstra on each layer by itself, with a stop at the source.
    fn search_apart(&self) -> Option<Walk> {
        let problem = self.problem;
        let (start, goal) = (NodeIndex::new(problem.destination.index()), NodeIndex::new(problem.source.index()));
        let cost = |arc: EdgeReference<LayeredArc>| problem.cost(arc.weight().edge);
        let in_layer = |channel| move |arc: EdgeReference<LayeredArc>| self.is_open(arc.weight().edge, channel);
        let least = |channel| {
            let costs = dijkstra(&EdgeFiltered::from_fn(self.graph, in_layer(channel)), start, Some(goal), cost);
            Some((*costs.get(&goal)?, channel))
        };
        let (_, channel) = self.channels().filter_map(least).min()?;

        let layer = EdgeFiltered::from_fn(self.graph, in_layer(channel));
        let score = |arc: EdgeReference<LayeredArc>| problem.score(arc.weight().edge).bits();
        let (_, vertices) = astar(&layer, start, |vertex| vertex == goal, score, |_| 0)?;
        let cheapest = |pair: &[NodeIndex]| {
            let parallel = self.graph.edges_connecting(pair[0], pair[1]).filter(|&arc| in_layer(channel)(arc));
            parallel.min_by_key(|&arc| score(arc)).map(|arc| arc.weight().edge)
        };
        let edges: Vec<_> = vertices.windows(2).rev().map(cheapest).collect::<Option<_>>()?;
        Some(Walk::transparent(problem, &edges, channel))
    }

    /// Whether a channel passes an arc unchanged.
    fn keeps(&self, arc: &LayeredArc, channel: Channel) -> bool {
        let passes = |turn: &Turn| matches!(&turn.passage, Passage::Keeps(kept) if kept.contains(channel));
        self.is_open(arc.edge, channel) && arc.turn.as_ref().is_none_or(passes)
    }
}

pub(super) fn search(problem: &Problem, tracker: &Tracker, work: &mut Work) -> Option<Walk> {
    let (layers, view) = (Layers::new(problem), problem.view);
    if !view.is_transparent {
        return joined::search(&layers, tracker, 0..view.lanes as u32, work);
    }
    if tracker.is_idle() && !view.has_junctions() && !view.signal.backup {
        work.spend(problem.topology.edge_ids().len());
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
