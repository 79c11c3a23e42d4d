//! OSPF-TE, from LSAs, captures and a stand-in for ospfd.

#![allow(clippy::unwrap_used)]

mod captures;
mod database;
mod follower;
mod layouts;
mod links;
mod lsas;
mod optical;
mod with_base;

use gmpls::LabelSet;
use lsas::{Instance, router_id};
use rwa_core::{Attributes, Direction, Link, Network, Node, Spectrum, Ted};
use ted_ingest::ospf::{Database, Learned, Lsa};

fn set(text: &str) -> LabelSet {
    text.parse().unwrap()
}

/// What these LSAs give over a base. It always makes a TED.
#[track_caller]
fn learn_over(base: &Network, lsas: &[Instance]) -> Learned {
    let mut database = Database::default();
    lsas.iter().for_each(|lsa| database.insert(Lsa::parse(&lsa.to_bytes()).unwrap()));
    let learned = database.learn(base);
    Ted::new(learned.network.clone()).unwrap();
    learned
}

#[track_caller]
fn learn(lsas: &[Instance]) -> Learned {
    learn_over(&Network::default(), lsas)
}

#[track_caller]
fn node(network: &Network, router: u8) -> &Node {
    network.nodes.iter().find(|node| node.router_id == router_id(router)).unwrap()
}

/// The first link between two routers, and the way along it.
fn find_link(network: &Network, from: u8, to: u8) -> Option<(&Link, Direction)> {
    let mut ways = network.links.iter().flat_map(|link| Direction::BOTH.map(|direction| (link, direction)));
    ways.find(|&(link, direction)| {
        [link.tail(direction), link.head(direction)].map(|end| network.nodes[end.node.index()].router_id)
            == [from, to].map(router_id)
    })
}

fn is_up(network: &Network, from: u8, to: u8) -> bool {
    find_link(network, from, to).is_some_and(|(link, direction)| link.is_up(direction))
}

#[track_caller]
fn attributes(network: &Network, from: u8, to: u8) -> &Attributes {
    let (link, direction) = find_link(network, from, to).unwrap();
    link.attributes(direction).unwrap()
}

#[track_caller]
fn spectrum(network: &Network, from: u8, to: u8) -> &Spectrum {
    let (link, direction) = find_link(network, from, to).unwrap();
    link.fibres[0].spectrum(direction)
}

#[track_caller]
fn free(network: &Network, from: u8, to: u8) -> LabelSet {
    spectrum(network, from, to).free(find_link(network, from, to).unwrap().0.band.as_ref().unwrap())
}

#[track_caller]
fn assert_noted(learned: &Learned, words: &str) {
    assert!(learned.notes.iter().any(|note| note.contains(words)), "{words:?} is not in {:#?}", learned.notes);
}
