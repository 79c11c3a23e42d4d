//! Diverse paths between the same two nodes as a minimum-cost flow (Suurballe, 1974), which ignores continuity.
//!
//! Its cost is a floor for the set. If each of its paths can be lit, they are the answer.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::joint::Joint;
use crate::channels::Channels;
use crate::problem::{Bans, Problem};
use crate::search::connected_channels;
use crate::solver::Solver;
use crate::topology::{EdgeId, Measure, section, starts};
use crate::{Method, NodeId, Request};

/// The least total cost, and for each member the edges of its links. `None` proves that the set has no paths.
type Relaxed = Option<(u64, Vec<Vec<EdgeId>>)>;

/// `None` unless the members all run between the same nodes, and are all diverse from one another.
pub(super) fn relax(solver: &mut Solver, joint: &Joint) -> Option<Relaxed> {
    let (count, topology) = (joint.requests.len(), joint.ted.topology());
    let course = |request: &Request| (request.source.node, request.destination.node, request.metric);
    let (source, destination, metric) = course(joint.requests.first()?);
    joint.requests.iter().all(|request| course(request) == (source, destination, metric)).then_some(())?;
    let mut pairs = (0..count).flat_map(|one| (0..one).map(move |other| joint.separation(one, other)));
    let splits_nodes = pairs.try_fold(count > 1, |all, separation| Some(separation?.nodes && all))?;

    let mut is_open = vec![false; topology.edge_ids().len()];
    for request in joint.requests.chunk_by(|one, other| one == other).map(|alike| &alike[0]) {
        // With labels of their own each way, the downstream half is a relaxation.
        for variant in solver.variants(request).into_iter().map(|variant| variant.first_stream(request)) {
            solver.work.spend((1 + count) * is_open.len()).then_some(())?;
            let view = solver.view(request, variant)?;
            let problem = Problem::new(joint.ted, request, variant, &view, Bans::NONE);
            let useful =
                if solver.method == Method::Fast { connected_channels(&problem) } else { Channels::any(view.words()) };
            let mut channels = useful.clone();
            for (edge, is_open) in topology.edge_ids().zip(&mut is_open) {
                channels.copy_from_slice(&useful);
                *is_open |= problem.narrow(edge, &mut channels);
            }
        }
    }

    // Node n is the vertices 2n on the way in and, if a path must not share it, 2n + 1 on the way out.
    let (inward, outward) = (|node: NodeId| 2 * node.0, |node: NodeId| 2 * node.0 + u32::from(splits_nodes));
    let mut network = Network::default();
    let weights = topology.weights(Measure::Metric(metric));
    for node in (0..topology.node_count() as u32).map(NodeId) {
        if splits_nodes {
            network.add(inward(node), outward(node), 0, None);
        }
        let mut last_link = None;
        for id in topology.incoming(node).filter(|id| is_open[id.index()]) {
            let edge = topology.edge(id);
            if last_link.replace(edge.link) != Some(edge.link) {
                network.add(outward(edge.tail), inward(node), weights[id.index()].into(), Some(id));
            }
        }
    }
    let flow = network.send(2 * topology.node_count(), outward(source), inward(destination), count);
    Some(flow.map(|mut paths| {
        let cost = |path: &Vec<EdgeId>| path.iter().map(|id| u64::from(weights[id.index()])).sum::<u64>();
        paths.sort_by_key(cost);
        let with_all_fibres = |path: &Vec<EdgeId>| {
            path.iter().flat_map(|&id| topology.edges_of_link(topology.edge(id).link)).copied().collect()
        };
        (paths.iter().map(cost).sum(), paths.iter().map(with_all_fibres).collect())
    }))
}

/// An arc of capacity one. Its residual arc is the one whose index differs in the lowest bit.
#[derive(Debug)]
struct Arc {
    head: u32,
    cost: i64,
    is_free: bool,
    edge: Option<EdgeId>,
}

#[derive(Debug, Default)]
struct Network {
    arcs: Vec<Arc>,
}

impl Network {
    fn add(&mut self, tail: u32, head: u32, cost: i64, edge: Option<EdgeId>) {
        self.arcs.push(Arc { head, cost, is_free: true, edge });
        self.arcs.push(Arc { head: tail, cost: -cost, is_free: false, edge: None });
    }

    /// The paths of the cheapest flow of `units`, by successive shortest paths.
    fn send(mut self, vertices: usize, source: u32, sink: u32, units: usize) -> Option<Vec<Vec<EdgeId>>> {
        let tail = |arcs: &[Arc], index: usize| arcs[index ^ 1].head as usize;
        let first = starts(vertices, (0..self.arcs.len()).map(|index| tail(&self.arcs, index)));
        let (mut by_tail, mut next) = (vec![0; self.arcs.len()], first.clone());
        for index in 0..self.arcs.len() {
            let position = &mut next[tail(&self.arcs, index)];
            by_tail[*position as usize] = index;
            *position += 1;
        }
        let leaving = |vertex: u32| by_tail[section(&first, vertex as usize)].iter().copied();

        let (mut potentials, mut arrivals) = (vec![0; vertices], vec![0; vertices]);
        for _ in 0..units {
            let mut distances = vec![i64::MAX; vertices];
            distances[source as usize] = 0;
            let mut queue = BinaryHeap::from([Reverse((0, source))]);
            while let Some(Reverse((distance, vertex))) = queue.pop().filter(|next| next.0.1 != sink) {
                for index in leaving(vertex).filter(|&index| self.arcs[index].is_free) {
                    let Arc { head, cost, .. } = self.arcs[index];
                    let distance = distance + cost + potentials[vertex as usize] - potentials[head as usize];
                    if distance < distances[head as usize] {
                        (distances[head as usize], arrivals[head as usize]) = (distance, index);
                        queue.push(Reverse((distance, head)));
                    }
                }
            }
            let farthest = Some(distances[sink as usize]).filter(|&distance| distance < i64::MAX)?;
            potentials.iter_mut().zip(distances).for_each(|(potential, distance)| *potential += distance.min(farthest));
            let mut vertex = sink as usize;
            while vertex != source as usize {
                let index = arrivals[vertex];
                (self.arcs[index].is_free, self.arcs[index ^ 1].is_free) = (false, true);
                vertex = tail(&self.arcs, index);
            }
        }
        let mut follow = || {
            let (mut path, mut vertex) = (Vec::new(), source);
            while vertex != sink {
                let index = leaving(vertex).find(|&index| index % 2 == 0 && !self.arcs[index].is_free)?;
                self.arcs[index].is_free = true;
                path.extend(self.arcs[index].edge);
                vertex = self.arcs[index].head;
            }
            Some(path)
        };
        (0..units).map(|_| follow()).collect()
    }
}
