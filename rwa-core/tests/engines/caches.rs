//! A route is the same, hop for hop and label for label, whatever its TED has cached.

use rwa_core::{Assignment, Attributes, Engine, Kilometres, Network, Request, Ted};

use crate::build::ted;
use crate::carrier_pairs::srlg_diverse;
use crate::generate::Feature::*;
use crate::generate::{Generator, seeds};

/// Metrics of 1 and 2 leave many routes of the least cost.
fn with_ties(mut network: Network) -> Network {
    for link in &mut network.links {
        for attributes in link.reverse.iter_mut().chain([&mut link.forward]) {
            attributes.te_metric = 1 + u32::from(attributes.te_metric == 5);
        }
    }
    network
}

fn serve(ted: &Ted, requests: &[Request]) {
    requests.iter().for_each(|request| drop(Engine::default().compute(ted, request)));
}

/// Changes what the routes of `requests` use, serves them so, and undoes it all.
fn changed_and_back(generator: &mut Generator, original: &Ted, requests: &[Request]) -> Ted {
    const EDITS: [fn(&mut Attributes); 5] = [
        |attributes| attributes.te_metric += 9,
        |attributes| attributes.te_metric = 0,
        |attributes| attributes.up = false,
        |attributes| attributes.length = Some(Kilometres(1.0)),
        |attributes| attributes.length = Some(Kilometres(900.0)),
    ];
    let (mut ted, mut lit, mut links, mut nodes) = (original.clone(), Vec::new(), Vec::new(), Vec::new());
    for request in requests {
        let Ok(route) = Engine::default().compute(&ted, request) else { continue };
        ted.light(request, &route);
        lit.push((request, route));
    }
    for (_, route) in &lit {
        let id = generator.pick(&route.hops).link;
        let (mut link, at) = (ted.link(id).clone(), ted.link(id).to.node);
        let mut node = ted.node(at).clone();
        links.push((id, link.clone()));
        nodes.push((at, node.clone()));
        link.reverse.iter_mut().chain([&mut link.forward]).for_each(generator.pick(&EDITS));
        node.pools.iter_mut().for_each(|pool| pool.used = generator.pick(&[0, pool.count]));
        ted.replace_link(id, link).unwrap();
        ted.replace_node(at, node).unwrap();
    }
    serve(&ted, requests);
    links.into_iter().rev().for_each(|(id, link)| ted.replace_link(id, link).unwrap());
    nodes.into_iter().rev().for_each(|(id, node)| ted.replace_node(id, node).unwrap());
    lit.iter().for_each(|(request, route)| ted.darken(request, route));
    assert!(ted.to_network() == original.to_network());
    ted
}

/// Gives how many of the requests have a path, and of how many.
fn routes_ignore_caches(seed: u64, mut generator: Generator, network: &Network, others: usize) -> [usize; 2] {
    let mut requests: Vec<_> = (0..6).map(|_| generator.request(network)).collect();
    (requests[0].assignment, requests[1].assignment) = (Assignment::Random { seed }, Assignment::LeastLoaded);
    let mut others: Vec<_> = (0..others).map(|_| generator.request(network)).collect();
    // What is cached for one end of a request may serve it, whichever end that was before.
    for (other, request) in others.iter_mut().zip(&requests) {
        other.destination = generator.pick(&[&request.source, &request.destination]).clone();
    }

    let (prepared, busy, changing) = (ted(network), ted(network), ted(network));
    prepared.prepare();
    serve(&busy, &others);
    changing.prepare();
    serve(&changing, &requests);
    let restored = changed_and_back(&mut generator, &changing, &requests);

    let (engine, mut paths) = (Engine::default(), 0);
    let pair = srlg_diverse(&requests[2]);
    let fresh_pair = engine.compute_set(&ted(network), &pair);
    let teds = [("prepared", &prepared), ("busy", &busy), ("cloned and changed", &changing), ("restored", &restored)];
    for request in &requests {
        let fresh = engine.compute(&ted(network), request);
        for (name, ted) in teds.into_iter().flat_map(|one| [one; 2]) {
            let context = format!("seed {seed}, a {name} TED: {request:?}");
            assert!(engine.compute_quickly(ted, request).is_none_or(|quick| quick == fresh), "quickly, {context}");
            assert_eq!(engine.compute(ted, request), fresh, "{context}");
        }
        paths += usize::from(fresh.is_ok());
    }
    for (name, ted) in teds {
        assert_eq!(engine.compute_set(ted, &pair), fresh_pair, "seed {seed}, a {name} TED: {pair:?}");
    }
    [paths, requests.len()]
}

fn on_each(count: u64, case: impl Fn(u64) -> [usize; 2]) {
    let [paths, cases] = seeds(count).map(case).fold([0; 2], |sum, one| [sum[0] + one[0], sum[1] + one[1]]);
    assert!(paths * 3 > cases, "{paths} of {cases} have a path");
}

#[test]
fn plain_routes_are_the_same_whatever_is_cached() {
    on_each(6, |seed| {
        let mut generator = Generator::new(seed, &[], &[Asymmetry, Bundles]);
        // Small networks keep lists of routes, and large ones a hierarchy.
        let network = with_ties(generator.mesh(if seed.is_multiple_of(2) { 5 } else { 13 }, 12));
        routes_ignore_caches(seed, generator, &network, 300)
    });
}

#[test]
fn a_carriers_routes_are_the_same_whatever_is_cached() {
    on_each(6, |seed| {
        let mut generator = Generator::for_carriers(seed, &[], &[UnlikeFibres, Restrictions, Asymmetry, Constraints]);
        let network = with_ties(generator.carrier_mesh(if seed.is_multiple_of(3) { 16 } else { 4 }, 7));
        routes_ignore_caches(seed, generator, &network, 200)
    });
}
