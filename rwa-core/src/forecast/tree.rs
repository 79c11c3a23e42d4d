//! Cheapest paths under prices of the caller's choice, whatever the labels.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::NodeId;
use crate::topology::{EdgeId, Topology};

#[derive(Debug)]
pub(crate) struct PriceTree {
    prices: Vec<f32>,
    arrivals: Vec<Option<EdgeId>>,
    /// Cheapest first.
    pub settled: Vec<NodeId>,
    /// No node that is not settled is cheaper.
    radius: f32,
}

impl PriceTree {
    /// Dijkstra from `source`, up to `goal` if there is one. An edge of infinite price is closed.
    pub fn grow(topology: &Topology, source: NodeId, goal: Option<NodeId>, price_of: impl Fn(EdgeId) -> f32) -> Self {
        let nodes = topology.node_count();
        let (mut prices, mut arrivals) = (vec![f32::INFINITY; nodes], vec![None; nodes]);
        let (mut settled, mut radius) = (Vec::with_capacity(nodes), f32::INFINITY);
        let mut queue = BinaryHeap::with_capacity(64);
        prices[source.index()] = 0.0;
        queue.push(Reverse(queue_key(0.0, source.0)));
        while let Some(Reverse(key)) = queue.pop() {
            let node = NodeId(key as u32);
            let price = prices[node.index()];
            if key != queue_key(price, node.0) {
                continue;
            }
            settled.push(node);
            if goal == Some(node) {
                radius = price;
                break;
            }
            for &edge in topology.outgoing(node) {
                let (head, price) = (topology.edge(edge).head, price + price_of(edge));
                if price < prices[head.index()] {
                    (prices[head.index()], arrivals[head.index()]) = (price, Some(edge));
                    queue.push(Reverse(queue_key(price, head.0)));
                }
            }
        }
        Self { prices, arrivals, settled, radius }
    }

    /// A lower bound on the price of a path to `node`, which is exact if it is settled.
    pub fn bound(&self, node: NodeId) -> f32 {
        self.prices[node.index()].min(self.radius)
    }

    pub fn arrival(&self, node: NodeId) -> Option<EdgeId> {
        self.arrivals[node.index()]
    }

    /// The edges of the path to a settled node, last first.
    pub fn edges_back(&self, topology: &Topology, node: NodeId) -> Vec<EdgeId> {
        std::iter::successors(self.arrival(node), |&edge| self.arrival(topology.edge(edge).tail)).collect()
    }
}

/// Orders by a price, which is not negative, and then by the item in the low half.
pub(crate) fn queue_key(price: f32, item: u32) -> u64 {
    u64::from(price.to_bits()) << 32 | u64::from(item)
}
