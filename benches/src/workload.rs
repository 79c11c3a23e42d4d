//! A topology with its equipment, its lit spectrum and its requests.

use std::net::Ipv4Addr;

use anyhow::Result;
use gmpls::{Grid, Label, LabelSet, Spacing, Width};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use rwa_core::{
    Band, Component, Engine, Fibre, Kilometres, Link, LinkEnd, Matrix, MatrixId, MatrixPair, Network, Node, NodeId,
    Pool, Port, Request, Ted,
};

use crate::carrier;
use crate::topology::Topology;

/// The share of the spectrum that a fill lights.
const LOAD: f64 = 0.3;
const REQUESTS: usize = 16_384;

/// What the network is built from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Equipment {
    /// 96 channels of 50 GHz.
    Plain,
    /// The same, with a matrix on every node, a pool on one in ten, and a bundle on one link in three.
    Roadms,
    /// 768 slices, and requests of each width from 37.5 to 150 GHz.
    Flexi,
    /// All kinds at once, already 60% lit. Requests are bidirectional, and start at each node in turn.
    Carrier,
}

/// What is lit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Fill {
    Empty,
    /// Random bidirectional first-fit paths.
    Traffic,
    /// The same, until one request in five is blocked.
    Blocking,
    /// Each channel of each link by chance.
    Scattered,
}

#[derive(Debug)]
pub struct Workload {
    pub ted: Ted,
    /// Between uniformly random nodes.
    pub requests: Vec<Request>,
}

impl Workload {
    pub fn new(topology: &Topology, equipment: Equipment, fill: Fill) -> Result<Self> {
        let mut rng = SmallRng::seed_from_u64(1);
        let mut network = network(topology, equipment, &mut rng);
        match fill {
            Fill::Empty => {}
            Fill::Traffic | Fill::Blocking => {
                network = light_traffic(Ted::new(network)?, equipment, fill, &mut rng).to_network()
            }
            Fill::Scattered => scatter(&mut network, &mut rng),
        }
        // A fresh TED holds only the tables that the measured requests need.
        let ted = Ted::new(network)?;
        ted.prepare();
        let mut requests: Vec<_> = (0..REQUESTS).map(|_| request(topology.nodes, equipment, &mut rng)).collect();
        if equipment == Equipment::Carrier {
            let nodes = topology.nodes as u32;
            for (request, source) in requests.iter_mut().zip((0..nodes).cycle()) {
                *request = Request::new(NodeId(source), NodeId((source + rng.random_range(1..nodes)) % nodes));
                request.bidirectional = true;
            }
        }
        Ok(Self { ted, requests })
    }

    /// The share of the spectrum that is lit.
    pub fn load(&self) -> f64 {
        let links = self.ted.links().filter_map(|(_, link)| Some((link.band.as_ref()?, &link.fibres)));
        let free: usize =
            links.flat_map(|(band, fibres)| fibres.iter().map(|fibre| fibre.forward.free(band).len())).sum();
        1.0 - free as f64 / capacity(&self.ted) as f64
    }
}

fn request(nodes: usize, equipment: Equipment, rng: &mut SmallRng) -> Request {
    let nodes = nodes as u32;
    let source = rng.random_range(0..nodes);
    let mut request = Request::new(NodeId(source), NodeId((source + rng.random_range(1..nodes)) % nodes));
    if equipment == Equipment::Flexi {
        request.width = Width::new(rng.random_range(3..=12));
    }
    request
}

fn network(topology: &Topology, equipment: Equipment, rng: &mut SmallRng) -> Network {
    let mut network = Network::default();
    network.band = Some(match equipment {
        Equipment::Carrier => carrier::band(),
        Equipment::Flexi => Band { grid: Grid::Flexi, labels: (-284..=483).into() },
        Equipment::Plain | Equipment::Roadms => Band { grid: Grid::Dwdm(Spacing::Ghz50), labels: (-35..=60).into() },
    });
    let node = |index: u32| Node::new(format!("n{index}"), Ipv4Addr::from(0x0a00_0001 + index));
    network.nodes = (0..topology.nodes as u32).map(node).collect();

    let mut degrees = vec![0; topology.nodes];
    for edge in &topology.edges {
        let [from, to] = [edge.source, edge.target].map(|node| {
            degrees[node as usize] += 1;
            LinkEnd::new(NodeId(node), Port(degrees[node as usize]))
        });
        let mut link = Link::new(from, to, network.band.clone());
        link.forward.te_metric = (edge.km.round() as u32).max(1);
        link.forward.length = Some(Kilometres(edge.km));
        link.reverse = Some(link.forward.clone());
        network.links.push(link);
    }

    if equipment == Equipment::Roadms {
        network.links.iter_mut().step_by(3).for_each(bundle);
        network.nodes.iter_mut().zip(degrees).for_each(|(node, degree)| node.matrices.push(matrix(degree, rng)));
        // Enough converters that the fill leaves some in every pool.
        let mut pool = Pool::default();
        (pool.count, pool.cost) = (1000, 100);
        network.nodes.iter_mut().step_by(10).for_each(|node| node.pools.push(pool.clone()));
    }
    if equipment == Equipment::Carrier {
        carrier::equip(&mut network, rng);
    }
    network
}

fn bundle(link: &mut Link) {
    let component = |offset: u32| {
        let [from, to] = [&link.from, &link.to].map(|end| Port(end.interface.port.0 + offset).into());
        let mut fibre = Fibre::default();
        fibre.component = Some(Component { from, to });
        fibre
    };
    link.fibres = vec![component(1000), component(2000)];
}

/// Joins each two degrees, but for one pair in ten at a node that has more than two.
fn matrix(degree: u32, rng: &mut SmallRng) -> Matrix {
    let pair = |port| MatrixPair {
        inputs: [Port(port)].into_iter().collect(),
        outputs: (port + 1..=degree).filter(|_| degree == 2 || rng.random_ratio(9, 10)).map(Port).collect(),
        both_ways: true,
    };
    let mut pairs: Vec<_> = (1..degree).map(pair).filter(|pair| !pair.outputs.is_empty()).collect();
    let (add_drop, lines) = ([Port(degree + 1)].into_iter().collect(), (1..=degree).map(Port).collect());
    pairs.push(MatrixPair { inputs: add_drop, outputs: lines, both_ways: true });
    Matrix { id: MatrixId(1), switched: true, pairs }
}

/// The labels of all fibres, one way.
fn capacity(ted: &Ted) -> usize {
    ted.links().map(|(_, link)| link.fibres.len() * link.band.as_ref().map_or(0, |band| band.labels.len())).sum()
}

fn light_traffic(mut ted: Ted, equipment: Equipment, fill: Fill, rng: &mut SmallRng) -> Ted {
    /// Ends the fill of a network whose bottlenecks are full before the rest is loaded.
    const MOST_REQUESTS: usize = 500_000;

    let (goal, mut lit) = (capacity(&ted) as f64 * LOAD, 0.0);
    // One bit for each of the latest requests.
    let mut blocked = 0_u128;
    for _ in 0..MOST_REQUESTS {
        let is_full = if fill == Fill::Blocking { blocked.count_ones() * 5 >= u128::BITS } else { lit >= goal };
        if is_full {
            break;
        }
        let mut request = request(ted.nodes().len(), equipment, rng);
        request.bidirectional = true;
        let answer = Engine::default().compute(&ted, &request);
        blocked = blocked << 1 | u128::from(answer.is_err());
        let Ok(route) = answer else { continue };
        ted.light(&request, &route);
        for label in route.hops.iter().filter_map(|hop| hop.label) {
            lit += if let Label::Flexi { width, .. } = label { 2.0 * f64::from(width.m()) } else { 1.0 };
        }
    }
    ted
}

fn scatter(network: &mut Network, rng: &mut SmallRng) {
    for link in &mut network.links {
        let Some(band) = &link.band else { continue };
        for fibre in &mut link.fibres {
            let lit: LabelSet = band.labels.iter().filter(|_| rng.random_bool(LOAD)).collect();
            fibre.forward.occupy(&lit);
            fibre.reverse.occupy(&lit);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_blocking_fill_leaves_requests_with_and_without_a_path() {
        let Workload { ted, requests } = Workload::new(&Topology::mesh(30), Equipment::Plain, Fill::Blocking).unwrap();
        let blocked = requests[..500].iter().filter(|request| Engine::default().compute(&ted, request).is_err());
        assert!((50..300).contains(&blocked.count()));
    }

    #[test]
    fn the_carrier_has_bundles_and_both_kinds_of_pool_and_is_six_tenths_lit() {
        let workload = Workload::new(&Topology::mesh(50), Equipment::Carrier, Fill::Empty).unwrap();
        assert!((workload.load() - 0.6).abs() < 0.02, "{}", workload.load());
        assert!(workload.ted.links().all(|(_, link)| (4..=8).contains(&link.fibres.len())));
        for regenerator in [false, true] {
            assert!(workload.ted.nodes().flat_map(|(_, node)| &node.pools).any(|pool| pool.regenerator == regenerator));
        }
    }

    #[test]
    fn fills_light_three_tenths_of_the_spectrum() {
        for equipment in [Equipment::Plain, Equipment::Roadms, Equipment::Flexi] {
            for fill in [Fill::Traffic, Fill::Scattered] {
                let load = Workload::new(&Topology::mesh(30), equipment, fill).unwrap().load();
                assert!((load - LOAD).abs() < 0.02, "{equipment:?}, {fill:?}: {load}");
            }
        }
    }
}
