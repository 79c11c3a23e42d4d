//! Short ways to write networks by hand.

use std::net::Ipv4Addr;
use std::ops::RangeInclusive;

use gmpls::{Grid, LabelSet, Spacing, Width};
use rwa_core::{
    Band, Component, Engine, Fibre, Link, LinkEnd, Matrix, MatrixId, MatrixPair, Method, Network, NoPath, Node, NodeId,
    Occupancy, Pool, Port, PortSet, Request, Route, Ted,
};

pub const GHZ_50: Grid = Grid::Dwdm(Spacing::Ghz50);

pub fn nodes(count: u32) -> Network {
    let mut network = Network::default();
    network.nodes =
        (0..count).map(|index| Node::new(format!("n{index}"), Ipv4Addr::from(0x0a00_0001 + index))).collect();
    network
}

/// Nodes without links, under a top-level grid.
pub fn network(count: u32, grid: Grid, labels: RangeInclusive<i16>) -> Network {
    let mut network = nodes(count);
    network.band = Some(Band { grid, labels: labels.into() });
    network
}

/// The same with lone nodes added, so many that `fast` takes it for a large network and keeps no lists of routes.
pub fn padded(network: &Network) -> Network {
    let mut padded = network.clone();
    padded.nodes.extend((0..128).map(|index| Node::new(format!("lone{index}"), Ipv4Addr::new(198, 18, 0, index))));
    padded
}

/// Adds a link between two (node, port) pairs.
pub fn join(network: &mut Network, from: (u32, u32), to: (u32, u32)) -> &mut Link {
    let [from, to] = [from, to].map(|(node, port)| LinkEnd::new(NodeId(node), Port(port)));
    network.links.push(Link::new(from, to, network.band.clone()));
    network.links.last_mut().unwrap()
}

/// Nodes in a row. Each has port 1 towards the first, and port 2 towards the last.
pub fn chain(count: u32, grid: Grid, labels: RangeInclusive<i16>) -> Network {
    let mut network = network(count, grid, labels);
    for node in 1..count {
        join(&mut network, (node - 1, 2), (node, 1));
    }
    network
}

/// A fibre with these labels free both ways.
pub fn fibre(free: impl IntoIterator<Item = i16>) -> Fibre {
    let mut fibre = Fibre::default();
    fibre.forward.occupancy = Occupancy::Available(free.into_iter().collect());
    fibre.reverse = fibre.forward.clone();
    fibre
}

/// The same, as the component that has `port` at both ends.
pub fn component(port: u32, free: impl IntoIterator<Item = i16>) -> Fibre {
    let mut fibre = fibre(free);
    fibre.component = Some(Component { from: Port(port).into(), to: Port(port).into() });
    fibre
}

pub fn labels(labels: impl IntoIterator<Item = i16>) -> LabelSet {
    labels.into_iter().collect()
}

pub fn ports(ports: impl IntoIterator<Item = u32>) -> PortSet {
    ports.into_iter().map(Port).collect()
}

pub fn width(m: u16) -> Width {
    Width::new(m).unwrap()
}

pub fn matrix(pairs: impl IntoIterator<Item = (PortSet, PortSet)>, both_ways: bool) -> Matrix {
    let pairs = pairs.into_iter().map(|(inputs, outputs)| MatrixPair { inputs, outputs, both_ways }).collect();
    Matrix { id: MatrixId(1), switched: true, pairs }
}

pub fn pool(count: u32) -> Pool {
    let mut pool = Pool::default();
    pool.count = count;
    pool
}

pub fn request(source: u32, destination: u32) -> Request {
    Request::new(NodeId(source), NodeId(destination))
}

pub fn ted(network: &Network) -> Ted {
    Ted::new(network.clone()).unwrap()
}

/// The route on which both engines agree, and which the checker accepts.
#[track_caller]
pub fn solve(network: &Network, request: &Request) -> Option<Route> {
    let ted = ted(network);
    let [fast, layered] =
        [Method::Fast, Method::Layered].map(|method| match Engine::new(method).compute(&ted, request) {
            Err(NoPath::Infeasible) => None,
            answer => Some(answer.unwrap()),
        });
    for route in fast.iter().chain(&layered) {
        assert_eq!(rwa_core::check(&ted, request, route), Ok(()));
    }
    let rank = |route| crate::exhaustive::Rank::of(network, request, route);
    assert_eq!(fast.as_ref().map(rank), layered.as_ref().map(rank));
    fast
}

/// The n of each label of that route.
#[track_caller]
pub fn labels_taken(network: &Network, request: &Request) -> Option<Vec<i16>> {
    solve(network, request).map(|route| route.hops.iter().filter_map(|hop| hop.label).map(|label| label.n()).collect())
}
