//! What-if against a version that tries every route and every channel, and keeps its own books.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use pce_service::reroute::{Fate, Impact, WhatIf};
use rwa_core::{Direction, Engine, Hop, LinkId, NodeId, Placed, Request, Resource, Route, Ted};

use crate::plant::Plant;

type Walk = Vec<(LinkId, Direction)>;

struct Books<'a> {
    ted: &'a Ted,
    failed: &'a [Resource],
    lit: BTreeSet<(LinkId, bool, i16)>,
    /// For the link of each lightpath that is up, its metric, the nodes below it and the Gb/s left.
    pipes: BTreeMap<LinkId, (u64, Vec<NodeId>, f64)>,
}

fn walk(route: &Route) -> Walk {
    route.hops.iter().map(|hop| (hop.link, hop.direction)).collect()
}

fn channels(request: &Request, walk: &Walk, n: i16) -> Vec<(LinkId, bool, i16)> {
    let ways = |way: bool| [way].into_iter().chain(request.bidirectional.then_some(!way));
    walk.iter().flat_map(|&(link, way)| ways(way == Direction::Forward).map(move |way| (link, way, n))).collect()
}

fn lit_by(request: &Request, route: &Route) -> Vec<(LinkId, bool, i16)> {
    channels(request, &walk(route), route.hops[0].label.unwrap().n())
}

impl Books<'_> {
    fn is_cut(&self, id: LinkId) -> bool {
        let link = self.ted.link(id);
        let parts = [Resource::Link(id), Resource::Node(link.from.node), Resource::Node(link.to.node)];
        parts
            .into_iter()
            .chain(link.forward.srlgs.iter().map(|&it| Resource::Srlg(it)))
            .any(|it| self.failed.contains(&it))
    }

    /// Every loop-free walk over the links that `may` be used, outside the excluded nodes.
    fn walks(&self, request: &Request, may: &dyn Fn(LinkId) -> bool) -> Vec<Walk> {
        let (mut done, mut open) = (Vec::new(), vec![(vec![request.source.node], Walk::new())]);
        while let Some((nodes, walk)) = open.pop() {
            let here = *nodes.last().unwrap();
            if request.exclude.contains(&Resource::Node(here)) {
                continue;
            } else if here == request.destination.node {
                done.push(walk);
                continue;
            }
            for end in self.ted.attachments(here).iter().filter(|end| may(end.link)) {
                let next = self.ted.link(end.link).head(end.outgoing).node;
                if !nodes.contains(&next) {
                    open.push(([&nodes[..], &[next]].concat(), [&walk[..], &[(end.link, end.outgoing)]].concat()));
                }
            }
        }
        done
    }

    fn cost(&self, walk: &Walk) -> u64 {
        let metric = |link| self.pipes.get(&link).map_or(self.ted.link(link).forward.te_metric.into(), |pipe| pipe.0);
        walk.iter().map(|&(link, _)| metric(link)).sum()
    }

    /// The least cost of so many link-diverse paths, or else of one, with the number of paths.
    fn best_waves(&self, request: &Request, count: usize) -> Option<(usize, u64)> {
        let band = &self.ted.link(LinkId(0)).band.as_ref().unwrap().labels;
        let mut walks = self.walks(request, &|link| self.ted.link(link).carrier.is_none() && !self.is_cut(link));
        walks.retain(|walk| band.iter().any(|n| channels(request, walk, n).iter().all(|it| !self.lit.contains(it))));
        let pairs = walks.iter().flat_map(|one| walks.iter().map(move |other| (one, other))).filter(|_| count == 2);
        let apart = pairs.filter(|(one, other)| one.iter().all(|hop| other.iter().all(|it| it.0 != hop.0)));
        let pair = apart.map(|(one, other)| (2, self.cost(one) + self.cost(other))).min();
        pair.or(walks.iter().map(|walk| (1, self.cost(walk))).min())
    }

    fn may_carry(&self, request: &Request, link: LinkId) -> bool {
        self.pipes.get(&link).is_some_and(|(_, below, left)| {
            *left >= request.rate.unwrap().0 && below.iter().all(|&it| !request.exclude.contains(&Resource::Node(it)))
        })
    }

    fn reserve(&mut self, route: &Route, gbps: f64) {
        route.hops.iter().for_each(|hop| self.pipes.get_mut(&hop.link).into_iter().for_each(|pipe| pipe.2 -= gbps));
    }
}

fn in_order(mut lightpaths: Vec<&Placed>) -> Vec<&Placed> {
    lightpaths.sort_by_key(|placed| {
        let request = &placed.paths[0].0;
        (request.setup_priority.index(), -request.rate.map_or(0, |it| it.0 as i64), placed.lightpath.name.clone())
    });
    lightpaths
}

/// Where there are several best answers, it goes on with the one that was given.
fn verify(plant: &Plant, failed: &[Resource], impact: &Impact) {
    let ted = &plant.ted;
    let mut books = Books { ted, failed, lit: BTreeSet::new(), pipes: BTreeMap::new() };
    let fates: HashMap<_, _> = impact.affected.iter().map(|it| (&it.placed.lightpath.name, &it.fate)).collect();
    let fate = |placed: &Placed| fates.get(&placed.lightpath.name).copied();
    let request = |placed: &Placed| plant.queries[&placed.lightpath.name].members[0].request(ted).unwrap();
    let (waves, lsps): (Vec<_>, Vec<_>) = ted.lightpaths().partition(|it| it.lightpath.name.starts_with('w'));

    let (mut routes, mut hit, mut rerouted) = (HashMap::<_, Vec<&Route>>::new(), BTreeSet::new(), BTreeSet::new());
    for placed in &waves {
        let left: Vec<_> =
            placed.paths.iter().filter(|it| !it.1.hops.iter().any(|hop| books.is_cut(hop.link))).collect();
        books.lit.extend(left.iter().flat_map(|(request, route)| lit_by(request, route)));
        assert_eq!(fate(placed).is_some(), left.len() < placed.paths.len());
        assert_eq!(matches!(fate(placed), Some(Fate::Protected(_))), left.len() == 1 && placed.paths.len() == 2);
        hit.extend(placed.link.filter(|_| fate(placed).is_some()));
        routes.insert(&placed.lightpath.name, left.into_iter().map(|it| &it.1).collect());
    }
    for placed in in_order(waves.clone()) {
        if routes[&placed.lightpath.name].is_empty() {
            let (request, paths) = (request(placed), fate(placed).unwrap().paths());
            let given = (paths.len(), paths.iter().map(|path| books.cost(&walk(&path.route))).sum());
            let mut for_riders = request.clone();
            let riders = lsps.iter().filter(|it| it.lightpath.carriers().any(|name| name == placed.lightpath.name));
            let excluded = riders.map(|it| plant.queries[&it.lightpath.name].members[0].request(ted).unwrap().exclude);
            for_riders.exclude.extend(excluded.flatten());
            let best = [&for_riders, &request].into_iter().find_map(|it| books.best_waves(it, placed.paths.len()));
            assert_eq!(Some(given).filter(|_| !paths.is_empty()), best);
            for route in paths.iter().map(|path| &path.route) {
                assert!(books.walks(&request, &|link| !books.is_cut(link)).contains(&walk(route)));
                assert!(lit_by(&request, route).into_iter().all(|it| books.lit.insert(it)), "a channel is taken twice");
            }
            rerouted.extend(placed.link);
            routes.insert(&placed.lightpath.name, paths.iter().map(|path| &path.route).collect());
        }
    }
    for placed in waves {
        let routes = &routes[&placed.lightpath.name];
        let (Some(link), Some(first)) = (placed.link, routes.first()) else { continue };
        let below = routes.iter().flat_map(|route| route.nodes(ted)).collect();
        books.pipes.insert(link, (books.cost(&walk(first)) - 1, below, placed.paths[0].0.rate.unwrap().0));
    }

    let mut waiting = Vec::new();
    for placed in in_order(lsps) {
        let (request, route) = (request(placed), &placed.paths[0].1);
        let uses = |links: &BTreeSet<LinkId>| route.hops.iter().any(|hop| links.contains(&hop.link));
        if !route.hops.iter().all(|hop: &Hop| books.may_carry(&request, hop.link)) {
            waiting.push(placed);
            continue;
        }
        let outcome = uses(&hit).then(|| if uses(&rerouted) { "restored" } else { "protected" });
        assert_eq!(fate(placed).map(Fate::name), outcome);
        fate(placed).into_iter().for_each(|fate| assert_eq!(fate.paths()[0].route.hops, route.hops));
        books.reserve(route, request.rate.unwrap().0);
    }
    for placed in waiting {
        let (request, fate) = (request(placed), fate(placed).unwrap());
        let walks = books.walks(&request, &|link| books.may_carry(&request, link));
        let route = fate.paths().first().map(|path| &path.route);
        assert_eq!(route.map(|it| it.cost.0), walks.iter().map(|walk| books.cost(walk)).min());
        assert_ne!(fate.name(), "protected");
        if let Some(route) = route {
            assert!(walks.contains(&walk(route)));
            books.reserve(route, request.rate.unwrap().0);
        }
    }
}

#[test]
fn every_failure_ends_as_an_exhaustive_search_says() {
    let mut seen = BTreeMap::<_, usize>::new();
    for seed in 0..30 {
        let plant = Plant::random(seed);
        let (places, queries) = (plant.places(), plant.queries());
        let what_if = if seed % 3 == 0 { WhatIf::new } else { WhatIf::sweep }(Engine::default(), &plant.ted, &queries);
        for failed in places.chunks(1).chain(places.chunks(2)) {
            println!("seed {seed}, {failed:?}");
            let impact = what_if.fail(failed).unwrap();
            verify(&plant, failed, &impact);
            for it in &impact.affected {
                *seen.entry((it.placed.lightpath.name[..1].to_owned(), it.fate.name())).or_default() += 1;
            }
        }
    }
    assert!(seen.len() == 6 && seen.values().all(|&count| count >= 10), "{seen:?}");
}
