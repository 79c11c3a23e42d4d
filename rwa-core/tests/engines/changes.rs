//! A TED that has been changed answers as a fresh one does.

use rwa_core::{Engine, LinkId, Method, Network, NodeId, Request, Route, Ted, check};

use crate::build::{padded, ted};
use crate::generate::Feature::{self, *};
use crate::generate::{Generator, seeds};

pub struct History {
    generator: Generator,
    pub ted: Ted,
    lit: Vec<(Request, Route)>,
}

impl History {
    pub fn new(generator: Generator, network: &Network) -> Self {
        let ted = ted(network);
        ted.prepare();
        Self { generator, ted, lit: Vec::new() }
    }

    /// Makes a few changes, most of them to what `requests` use.
    pub fn burst(&mut self, requests: &[Request]) {
        (0..self.generator.number(1..=5)).for_each(|_| self.change(requests));
    }

    fn change(&mut self, requests: &[Request]) {
        let generator = &mut self.generator;
        // Most changes aim at a route in use, as others would rarely change an answer.
        let request = generator.pick(requests);
        let route = Engine::default().compute(&self.ted, &request).ok();
        let link = match &route {
            Some(route) if generator.chance(0.7) => generator.pick(&route.hops).link,
            _ => LinkId(generator.number(0..=self.ted.links().len() as u32 - 1)),
        };
        let id: NodeId = self.ted.link(link).to.node;
        match (generator.number(0..=14), route) {
            (0..=3, Some(route)) => {
                self.ted.light(&request, &route);
                self.lit.push((request, route));
            }
            (4 | 5, _) if !self.lit.is_empty() => {
                let (request, route) = self.lit.swap_remove(generator.number(0..=self.lit.len() as u32 - 1) as usize);
                self.ted.darken(&request, &route);
            }
            (6, _) => {
                let mut node = self.ted.node(id).clone();
                node.pools.iter_mut().for_each(|pool| pool.used = generator.number(0..=pool.count));
                self.ted.replace_node(id, node).unwrap();
            }
            (7, _) if generator.chance(0.4) => {
                self.ted.replace_node(id, generator.equipped_node(&self.ted.to_network(), id)).unwrap();
            }
            (11, _) if self.ted.modes().iter().any(|mode| mode.transceiver.is_some()) => {
                let mut changed = self.ted.link(link).clone();
                generator.set_noise(&mut changed);
                self.ted.replace_link(link, changed).unwrap();
            }
            (12.., _) => self.ted.replace_link(link, generator.remeasured_link(self.ted.link(link))).unwrap(),
            _ => self.ted.replace_link(link, generator.changed_link(self.ted.link(link))).unwrap(),
        }
    }
}

/// After each burst of changes it also asks the snapshot from before, which must not have noticed.
fn answers_follow_changes(seed: u64, mut generator: Generator, network: &Network, methods: &[Method]) -> usize {
    let requests: Vec<_> = (0..5).map(|_| generator.request(network)).collect();
    let answers = |ted: &Ted| -> Vec<_> {
        let by = |method| requests.iter().map(move |request| Engine::new(method).compute(ted, request));
        methods.iter().copied().flat_map(by).collect()
    };
    let network = if seed.is_multiple_of(2) { network } else { &padded(network) };
    let mut history = History::new(generator, network);
    let (mut before, mut changed) = (answers(&history.ted), 0);
    for burst in 0..6 {
        let snapshot = history.generator.chance(0.5).then(|| history.ted.clone());
        history.burst(&requests);

        let (after, fresh) = (answers(&history.ted), answers(&ted(&history.ted.to_network())));
        for ((answer, fresh), request) in after.iter().zip(&fresh).zip(requests.iter().cycle()) {
            assert_eq!(answer, fresh, "seed {seed}, burst {burst}: {request:?}");
            assert_eq!(
                answer.as_ref().map_or(Ok(()), |route| check(&history.ted, request, route)),
                Ok(()),
                "seed {seed}"
            );
        }
        let with_old_tables = snapshot.as_ref().map(|snapshot| history.ted.with_tables_of(snapshot));
        assert!(with_old_tables.is_none_or(|ted| answers(&ted) == fresh), "seed {seed}, burst {burst}");
        assert!(snapshot.is_none_or(|snapshot| answers(&snapshot) == before), "seed {seed}, burst {burst}");
        changed += usize::from(after != before);
        before = after;
    }
    changed
}

#[test]
fn a_changed_small_network_gives_the_same_routes_as_a_fresh_one() {
    let history = |seed| {
        let mut generator = Generator::new(seed, &[], Feature::ALL);
        let network = generator.network();
        answers_follow_changes(seed, generator, &network, &[Method::Fast, Method::Layered])
    };
    assert!(seeds(150).map(history).sum::<usize>() > 2 * seeds(150).count(), "too few changes change an answer");
}

#[test]
fn a_changed_mesh_gives_the_same_routes_as_a_fresh_one() {
    let history = |seed| {
        let mut generator =
            Generator::new(seed, &[], &[ExtremeCosts, Asymmetry, Bundles, Summaries, Matrices, Pools, LabelClasses]);
        let network = generator.mesh(13, 12);
        answers_follow_changes(seed, generator, &network, &[Method::Fast])
    };
    assert!(seeds(6).map(history).sum::<usize>() > 2 * seeds(6).count(), "too few changes change an answer");
}

#[test]
fn darkening_gives_back_all_that_lighting_took() {
    let features = [Asymmetry, WideBand, Grids, GreyLinks, Pools, Bundles, Summaries, Layers, Modes, SplitLabels];
    let mut lit = 0;
    for seed in seeds(200) {
        let mut generator = Generator::new(seed, &[], &features);
        let mut network = generator.network();
        // Lower priorities that have less left than an LSP takes cannot know how much to get back.
        let attributes = network.links.iter_mut().flat_map(|link| link.reverse.iter_mut().chain([&mut link.forward]));
        attributes.for_each(|attributes| attributes.unreserved = None);
        let (mut ted, request) = (ted(&network), generator.request(&network));
        let Ok(route) = Engine::default().compute(&ted, &request) else { continue };
        ted.light(&request, &route);
        lit += usize::from(ted.to_network() != network);
        ted.darken(&request, &route);
        assert!(ted.to_network() == network, "seed {seed}");
    }
    assert!(lit > 50, "{lit}");
}
