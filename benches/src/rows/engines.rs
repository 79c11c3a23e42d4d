//! Rows that time searches.

use std::hint::black_box;
use std::slice;

use anyhow::{Result, ensure};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use rwa_core::{Diversity, Engine, Method, NodeId, Objective, Request, Resource, Synchronised, Ted};

use super::Bench;
use crate::dijkstra::Dijkstra;
use crate::report::Target::{AtLeast, AtMost, Under};
use crate::timing::{Contender, Outcome};
use crate::workload::{Equipment, Fill};

pub const OVER_DIJKSTRA: &str = "speed of `fast` over Dijkstra";
pub const OVER_LAYERED: &str = "speed of `fast` over `layered`";
pub const OUT_OF_BUDGET: &str = "searches that ran out of budget";

pub fn compute(method: Method, ted: &Ted, request: &Request) -> Outcome {
    Outcome::of(black_box(Engine::new(method).compute(ted, request)).as_ref().map(slice::from_ref))
}

pub fn fast<'a>(name: &'static str, ted: &'a Ted, requests: &'a [Request]) -> Contender<'a> {
    Contender::new(name, requests, |request| compute(Method::Fast, ted, request))
}

pub fn layered<'a>(ted: &'a Ted, requests: &'a [Request]) -> Contender<'a> {
    Contender::new("layered", requests, |request| compute(Method::Layered, ted, request))
}

pub fn dijkstra<'a>(name: &'static str, ted: &Ted, requests: &'a [Request]) -> Contender<'a> {
    let graph = Dijkstra::new(ted);
    Contender::new(name, requests, move |request| Outcome {
        found: graph.cost(request).is_some(),
        out_of_budget: false,
    })
}

/// Two of the request, diverse in the given way.
pub fn pair(request: &Request, diversity: &Diversity) -> Synchronised {
    let mut set = Synchronised::default();
    (set.requests, set.diversity) = (vec![request.clone(); 2], vec![diversity.clone()]);
    set.diversity[0].members = vec![0, 1];
    set
}

pub fn ensure_valid<'a>(ted: &Ted, requests: impl IntoIterator<Item = &'a Request>) -> Result<()> {
    for request in requests {
        Engine::default().compute(ted, request).iter().try_for_each(|route| rwa_core::check(ted, request, route))?;
    }
    Ok(())
}

/// A speed is worth nothing with a wrong answer. This also builds the tables that the requests use.
fn ensure_agreement(ted: &Ted, requests: &[Request]) -> Result<()> {
    ensure_valid(ted, requests)?;
    for request in requests.iter().take(20) {
        let [fast, layered] = [Method::Fast, Method::Layered].map(|method| Engine::new(method).compute(ted, request));
        let [fast, layered] =
            [fast, layered].map(|answer| answer.map(|route| (route.cost, route.converters(), route.hops[0].label)));
        ensure!(fast == layered, "`fast` gives {fast:?} and `layered` {layered:?} for {request:?}");
    }
    Ok(())
}

pub fn plain(
    bench: &mut Bench,
    nodes: usize,
    fill: Fill,
    over_layered: Option<f64>,
    over_dijkstra: Option<f64>,
) -> Result<()> {
    let workload = bench.workload(nodes, Equipment::Plain, fill)?;
    let (ted, requests) = (&workload.ted, &workload.requests);
    ensure_agreement(ted, requests)?;
    let contenders = [fast("fast", ted, requests), layered(ted, requests), dijkstra("Dijkstra", ted, requests)];
    let [fast, layered, dijkstra] = bench.race(&workload, contenders);
    bench.figure(OVER_LAYERED, layered.mean / fast.mean, "x", over_layered.map(AtLeast));
    if let Some(target) = over_dijkstra {
        bench.figure(OVER_DIJKSTRA, dijkstra.mean / fast.mean, "x", AtLeast(target));
    }
    Ok(())
}

pub fn equipped(bench: &mut Bench, nodes: usize, equipment: Equipment, over_layered: Option<f64>) -> Result<()> {
    let workload = bench.workload(nodes, equipment, Fill::Traffic)?;
    let (ted, requests) = (&workload.ted, &workload.requests);
    ensure_agreement(ted, requests)?;
    // With converters, one request in a hundred takes ten times the mean.
    let [many, few] = if equipment == Equipment::Roadms { [2000, 100] } else { [1, 1] };
    let contenders = [fast("fast", ted, requests).heavy_tailed(many), layered(ted, requests).heavy_tailed(few)];
    let [fast, layered] = bench.race(&workload, contenders);
    bench.figure(OVER_LAYERED, layered.mean / fast.mean, "x", over_layered.map(AtLeast));
    if equipment == Equipment::Roadms {
        bench.figure(OUT_OF_BUDGET, 100.0 * fast.out_of_budget.max(layered.out_of_budget), "%", AtMost(0.0));
    }
    Ok(())
}

pub fn exclusions(bench: &mut Bench) -> Result<()> {
    let workload = bench.workload(500, Equipment::Plain, Fill::Traffic)?;
    let (ted, mut requests) = (&workload.ted, workload.requests.clone());
    let mut rng = SmallRng::seed_from_u64(2);
    for request in &mut requests {
        while request.exclude.len() < 5 {
            let node = NodeId(rng.random_range(0..ted.nodes().len() as u32));
            let is_endpoint = node == request.source.node || node == request.destination.node;
            if !is_endpoint && !request.exclude.contains(&Resource::Node(node)) {
                request.exclude.push(Resource::Node(node));
            }
        }
    }
    ensure_agreement(ted, &requests)?;
    let [fast, layered] = bench.race(&workload, [fast("fast", ted, &requests), layered(ted, &requests)]);
    bench.figure(OVER_LAYERED, layered.mean / fast.mean, "x", AtLeast(50.0));
    Ok(())
}

pub fn diverse_pairs(bench: &mut Bench) -> Result<()> {
    let workload = bench.workload(500, Equipment::Plain, Fill::Traffic)?;
    let (ted, requests) = (&workload.ted, &workload.requests);
    let mut diversity = Diversity::default();
    diversity.nodes = true;
    let sets: Vec<_> = requests.iter().map(|request| pair(request, &diversity)).collect();
    let pairs =
        Contender::new("fast, a pair", &sets, |set| Outcome::of(Engine::default().compute_set(ted, set).as_deref()));
    let [pair, single] = bench.race(&workload, [pairs.heavy_tailed(2000), layered(ted, requests)]);
    bench.figure("time of a node-diverse pair over one `layered` path", pair.mean / single.mean, "x", AtMost(1.0));
    bench.figure(OUT_OF_BUDGET, 100.0 * pair.out_of_budget, "%", Under(1.0));
    Ok(())
}

pub fn no_path(bench: &mut Bench, nodes: usize) -> Result<()> {
    let workload = bench.workload(nodes, Equipment::Plain, Fill::Blocking)?;
    let ted = &workload.ted;
    let (mut open, mut blocked): (Vec<_>, Vec<_>) =
        workload.requests.iter().cloned().partition(|request| compute(Method::Fast, ted, request).found);
    // The shorter list would stay in the cache.
    let count = open.len().min(blocked.len());
    ensure!(count > 0, "the fill blocks no request, or every one");
    open.truncate(count);
    blocked.truncate(count);
    let [open, blocked] =
        bench.race(&workload, [fast("fast, a path", ted, &open), fast("fast, no path", ted, &blocked)]);
    bench.figure("time without a path over time with one", blocked.mean / open.mean, "x", AtMost(1.0));
    Ok(())
}

pub fn pack(bench: &mut Bench, nodes: usize, equipment: Equipment) -> Result<()> {
    let workload = bench.workload(nodes, equipment, Fill::Traffic)?;
    let (ted, requests) = (&workload.ted, &workload.requests);
    let mut packed = requests.clone();
    packed.iter_mut().for_each(|request| request.objective = Objective::Pack);
    let contenders = [fast("fast, pack", ted, &packed), fast("fast", ted, requests), layered(ted, requests)];
    let [pack, fast, layered] = bench.race(&workload, contenders);
    let allowed = layered.mean.max(20.0 * fast.mean);
    bench.figure("time of `pack` over the longer of `layered` and 20 `fast`", pack.mean / allowed, "x", AtMost(1.0));
    Ok(())
}

pub fn batch(bench: &mut Bench) -> Result<()> {
    let workload = bench.workload(500, Equipment::Plain, Fill::Traffic)?;
    let (ted, batches) = (&workload.ted, workload.requests.chunks(1024).collect::<Vec<_>>());
    let on = |threads| -> Result<Contender> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
        Ok(Contender::new("batch", &batches, move |batch| {
            let found =
                pool.install(|| batch.par_iter().filter(|request| compute(Method::Fast, ted, request).found).count());
            Outcome { found: found == batch.len(), out_of_budget: false }
        }))
    };
    let [one, two] = bench.effort.race([on(1)?, on(2)?]);
    bench.figure("speed of a batch on two cores over one", one.mean / two.mean, "x", AtLeast(1.7));
    Ok(())
}
