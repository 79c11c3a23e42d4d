//! Rows on named lightpaths: changing them, failing the links below them, and defragmenting them.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use gmpls::Width;
use pce_service::PathQuery;
use pce_service::reroute::{Fate, Moves, WhatIf};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use rwa_core::{Engine, Gbps, Lightpath, LinkId, NodeId, Placed, Request, Resource, StoredPath, Ted};
use ted_ingest::Change;

use super::Bench;
use crate::report::Target::{AtLeast, AtMost};
use crate::timing::{Contender, Outcome};
use crate::workload::{Equipment, Fill, Workload};

const FEW: usize = 100;
const MANY: usize = 10_000;
/// How far apart the ends of those are. Between any two nodes, so many would saturate the network.
const MOST_LINKS: usize = 6;
const ARRIVALS: usize = 10_000;
const SEEDS: u64 = 3;

fn queries(ted: &Ted, placed: &Placed) -> Result<PathQuery, String> {
    Ok(PathQuery::of_lightpath(ted, placed))
}

fn lightpath(ted: &Ted, name: usize, request: &Request) -> Option<Lightpath> {
    let route = Engine::default().compute(ted, request).ok()?;
    Some(Lightpath::new(name.to_string(), vec![StoredPath::of(ted, request, &route)]))
}

/// The carrier's network with few lightpaths of 100G, and with many. The first ones are the same in both.
fn carrier(bench: &Bench) -> Result<(Workload, Ted)> {
    let mut workload = Workload::new(&bench.topology(500)?, Equipment::Carrier, Fill::Empty)?;
    let mut rng = SmallRng::seed_from_u64(1);
    for request in &mut workload.requests {
        let near = nodes_near(&workload.ted, request.source.node);
        (request.destination.node, request.rate) = (near[rng.random_range(1..near.len())], Some(Gbps(100.0)));
    }
    let (ted, mut few) = (&mut workload.ted, None);
    for (name, request) in workload.requests.iter().enumerate() {
        lightpath(ted, name, request).map(|lightpath| ted.add_lightpath(lightpath)).transpose()?;
        match ted.lightpath_count() {
            FEW => few = Some(ted.clone()),
            MANY => break,
            _ => {}
        }
    }
    ensure!(ted.lightpath_count() == MANY, "only {} lightpaths fit", ted.lightpath_count());
    Ok((workload, few.context("too few lightpaths fit")?))
}

/// A node, and then those that are at most [`MOST_LINKS`] from it.
fn nodes_near(ted: &Ted, node: NodeId) -> Vec<NodeId> {
    let (mut nodes, mut seen, mut done) = (vec![node], vec![false; ted.nodes().len()], 0);
    seen[node.index()] = true;
    for _ in 0..MOST_LINKS {
        let ends = nodes[done..].iter().flat_map(|&node| ted.attachments(node));
        let next = ends.map(|end| ted.link(end.link).head(end.outgoing).node);
        let new: Vec<_> = next.filter(|node| !std::mem::replace(&mut seen[node.index()], true)).collect();
        done = nodes.len();
        nodes.extend(new);
    }
    nodes
}

pub fn change(bench: &mut Bench) -> Result<()> {
    let (workload, few) = carrier(bench)?;
    let removals: Vec<_> = few.lightpaths().map(|it| [Change::remove_lightpath(&it.lightpath.name)]).collect();
    let additions: Vec<_> = few.lightpaths().map(|it| [Change::add_lightpath(&it.lightpath)]).collect();
    let additions = |ted: &Ted| -> Result<Vec<_>> {
        let without = removals.iter().map(|removal| ted_ingest::apply(ted, removal));
        without.zip(&additions).map(|(ted, addition)| Ok((ted?, addition.clone()))).collect()
    };
    let removals = |ted: &Ted| Vec::from_iter(removals.iter().map(|removal| (ted.clone(), removal.clone())));
    let lists = [additions(&few)?, additions(&workload.ted)?, removals(&few), removals(&workload.ted)];
    lists.iter().flatten().try_for_each(|(ted, change)| ted_ingest::apply(ted, change).map(drop))?;

    let names = ["add, of 100", "add, of 10,000", "remove, of 100", "remove, of 10,000"];
    let contenders: [_; 4] = std::array::from_fn(|index| {
        Contender::new(names[index], &lists[index], |(ted, change)| Outcome {
            found: ted_ingest::apply(ted, change).is_ok(),
            out_of_budget: false,
        })
    });
    let [add, add_many, remove, remove_many] = bench.race(&workload, contenders).map(|timing| timing.mean);
    bench.figure("time to add a lightpath to 10,000, over 100", add_many / add, "x", AtMost(2.0));
    bench.figure("time to remove one of 10,000, over 100", remove_many / remove, "x", AtMost(2.0));
    Ok(())
}

/// The two take turns at each link, on one core.
pub fn failures(bench: &mut Bench) -> Result<()> {
    let (Workload { ted, .. }, _) = carrier(bench)?;
    let (step, start) = (if bench.settings.quick { 10 } else { 1 }, Instant::now());
    let what_if = WhatIf::sweep(Engine::default(), &ted, &queries);
    let (mut whole, mut alone, mut affected, mut restored) = (start.elapsed() / step, Duration::ZERO, 0, 0);
    for (link, _) in ted.links().step_by(step as usize) {
        let start = Instant::now();
        let fates = what_if.fail(&[Resource::Link(link)])?.affected.into_iter().map(|it| it.fate);
        let counts = (fates.len(), fates.filter(|fate| matches!(fate, Fate::Restored(_))).count());
        whole += start.elapsed();
        (affected, restored) = (affected + counts.0, restored + counts.1);
        alone += requests_alone(&ted, link)?;
    }
    let ratio = whole.div_duration_f64(alone);
    bench.figure("time of every link failure, over its requests alone", ratio, "x", AtMost(3.0));
    bench.figure("that time", whole.as_secs_f64(), " s", None);
    bench.figure("lightpaths affected", affected as f64, "", None);
    bench.figure("restored of those", 100.0 * restored as f64 / affected as f64, "%", None);
    Ok(())
}

/// The searches for the lightpaths of a link that is down, with nothing freed or lit.
fn requests_alone(ted: &Ted, id: LinkId) -> Result<Duration> {
    let (mut cut, mut link) = (ted.clone(), ted.link(id).clone());
    link.reverse.iter_mut().chain([&mut link.forward]).for_each(|way| way.up = false);
    cut.replace_link(id, link)?;
    let (lightpaths, start) = (ted.lightpaths_on(id), Instant::now());
    for (request, _) in lightpaths.iter().flat_map(|placed| &placed.paths) {
        let _ = std::hint::black_box(Engine::default().compute(&cut, request));
    }
    Ok(start.elapsed())
}

pub fn defragment(bench: &mut Bench, erlangs: usize) -> Result<()> {
    let Workload { ted: empty, requests } = Workload::new(&bench.topology(50)?, Equipment::Flexi, Fill::Empty)?;
    let (mut pairs, mut steps, mut lightpaths, mut blocked) = ([0; 3], 0, 0, 0);
    for seed in 0..SEEDS {
        let (ted, refused) = after_traffic(&empty, &requests, erlangs, seed)?;
        let [limited, all] = [ted.lightpath_count() / 4, usize::MAX].map(|most_steps| {
            let mut moves = Moves::new(Engine::default(), &ted, &queries);
            moves.defragment(most_steps);
            moves
        });
        pairs.iter_mut().zip([&ted, limited.ted(), all.ted()]).for_each(|(sum, ted)| *sum += pairs_with_room(ted));
        (steps, lightpaths, blocked) =
            (steps + all.steps().len(), lightpaths + ted.lightpath_count(), blocked + refused);
    }
    let mean = |sum: usize| sum as f64 / SEEDS as f64;
    let gain = |after: usize| 100.0 * (after as f64 / pairs[0] as f64 - 1.0);
    bench.figure("requests blocked", 100.0 * mean(blocked) / ARRIVALS as f64, "%", None);
    bench.figure("lightpaths", mean(lightpaths), "", None);
    bench.figure("pairs of nodes with a free 150 GHz slot, before", mean(pairs[0]), "", None);
    bench.figure("after", mean(pairs[2]), "", None);
    bench.figure("steps", mean(steps), "", None);
    bench.figure("more such pairs", gain(pairs[2]), "%", AtLeast(20.0));
    bench.figure("more such pairs, with one step for four lightpaths", gain(pairs[1]), "%", None);
    Ok(())
}

/// Poisson arrivals with exponential holding times, each on its cheapest path with first fit. It counts those blocked.
fn after_traffic(empty: &Ted, requests: &[Request], erlangs: usize, seed: u64) -> Result<(Ted, usize)> {
    let (mut ted, mut rng) = (empty.clone(), SmallRng::seed_from_u64(seed));
    let (mut alive, mut blocked) = (Vec::<usize>::new(), 0);
    for name in 0..ARRIVALS {
        // The next event is a departure with the odds of those alive to the load.
        while let Some(index) = rng.random_range(0..erlangs + alive.len()).checked_sub(erlangs) {
            ted.remove_lightpath(&alive.swap_remove(index).to_string())?;
        }
        let mut request = requests[rng.random_range(0..requests.len())].clone();
        request.bidirectional = true;
        match lightpath(&ted, name, &request) {
            Some(lightpath) => ted.add_lightpath(lightpath).map(|()| alive.push(name))?,
            None => blocked += 1,
        }
    }
    Ok((ted, blocked))
}

/// How many pairs of nodes could have a slot of 150 GHz both ways, on any route.
fn pairs_with_room(ted: &Ted) -> usize {
    let pairs = ted.nodes().flat_map(|(from, _)| ted.nodes().take(from.index()).map(move |(to, _)| (from, to)));
    let has_room = |&(from, to): &_| {
        let mut request = Request::new(from, to);
        (request.bidirectional, request.width) = (true, Width::new(12));
        Engine::default().compute(ted, &request).is_ok()
    };
    pairs.filter(has_room).count()
}
