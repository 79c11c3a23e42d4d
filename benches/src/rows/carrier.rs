//! Rows on a carrier's network. Their unit is one plain Dijkstra run, since `layered` is too slow there.

use std::collections::VecDeque;
use std::slice;

use anyhow::{Result, ensure};
use rwa_core::{Diversity, Engine, Gbps, NoPath, Request, Route, Ted};
use serde_json::{Value, json};

use super::cold::FirstRequests;
use super::engines::{OUT_OF_BUDGET, dijkstra, ensure_valid, fast, pair};
use super::{Bench, programs};
use crate::Server;
use crate::report::Target::{AtMost, Under};
use crate::timing::{Contender, Outcome, Timing};
use crate::workload::{Equipment, Fill, Workload};

pub const RATES: [Gbps; 2] = [Gbps(100.0), Gbps(400.0)];
/// What stays lit in the churn rows: 200 paths of 100G, or 50 of 400G.
const TRAFFIC: Gbps = Gbps(20_000.0);
/// At 400G, this uses up the regenerators in the middle of 500 nodes.
const SATURATING_TRAFFIC: Gbps = Gbps(80_000.0);
/// How many requests of each rate start at each node.
const REQUESTS_PER_NODE: usize = 4;
/// On the largest network a request takes milliseconds, and a pair a good part of a second.
const REQUESTS_ACROSS_THE_WORLD: usize = 200;
const PAIRS_ACROSS_THE_WORLD: usize = 10;
/// A few requests take far longer than the rest, so a turn has this many, or all.
pub const TURN: usize = 2000;

/// The most Dijkstra runs that a 100G and a 400G request may take.
pub type Limits = Option<[f64; 2]>;

/// A workload of its own, so that no row finds what another has cached.
pub fn workload(bench: &Bench, nodes: usize) -> Result<Workload> {
    let mut workload = Workload::new(&bench.topology(nodes)?, Equipment::Carrier, Fill::Empty)?;
    workload.requests.truncate(if nodes <= 1000 { REQUESTS_PER_NODE * nodes } else { REQUESTS_ACROSS_THE_WORLD });
    Ok(workload)
}

pub fn at_rate(requests: &[Request], rate: Gbps) -> Vec<Request> {
    let mut requests = requests.to_vec();
    requests.iter_mut().for_each(|request| request.rate = Some(rate));
    requests
}

fn report(bench: &mut Bench, [low, high, dijkstra]: [Timing; 3], limits: Limits) {
    let measures = ["time of a 100G request over Dijkstra's", "time of a 400G request over Dijkstra's"];
    for (index, timing) in [low, high].into_iter().enumerate() {
        bench.figure(measures[index], timing.mean / dijkstra.mean, "x", limits.map(|limits| AtMost(limits[index])));
    }
    bench.figure(OUT_OF_BUDGET, 100.0 * low.out_of_budget.max(high.out_of_budget), "%", limits.map(|_| AtMost(0.0)));
}

pub fn warm(bench: &mut Bench, nodes: usize, limits: Limits) -> Result<()> {
    let workload = workload(bench, nodes)?;
    let (ted, [low, high]) = (&workload.ted, RATES.map(|rate| at_rate(&workload.requests, rate)));
    // This also leaves the bounds of every endpoint in the TED.
    ensure_valid(ted, low.iter().chain(&high))?;
    let all = |name, requests| fast(name, ted, requests).heavy_tailed(low.len().min(TURN));
    let contenders = [all("fast, 100G", &low), all("fast, 400G", &high), dijkstra("Dijkstra", ted, &low)];
    let timings = bench.race(&workload, contenders);
    report(bench, timings, limits);
    Ok(())
}

pub fn first(bench: &mut Bench, nodes: usize, limits: Limits) -> Result<()> {
    let workload = workload(bench, nodes)?;
    let [low, high] = RATES.map(|rate| FirstRequests::new(&workload.ted, &at_rate(&workload.requests[..1], rate)[0]));
    let contenders = [
        low.contender("fast, 100G")?,
        high.contender("fast, 400G")?,
        dijkstra("Dijkstra", &workload.ted, low.requests()),
    ];
    let timings = bench.race(&workload, contenders);
    report(bench, timings, limits);
    Ok(())
}

/// A network in which each answer is lit, and the oldest released.
struct Churn {
    ted: Ted,
    alive: VecDeque<(Request, Route)>,
    most_alive: usize,
}

impl Churn {
    fn contender<'a>(name: &'static str, ted: &Ted, requests: &'a [Request], traffic: Gbps) -> Result<Contender<'a>> {
        let most_alive = requests[0].rate.map_or(0.0, |rate| traffic.0 / rate.0) as usize;
        let mut churn = Self { ted: Ted::new(ted.to_network())?, alive: VecDeque::new(), most_alive };
        churn.ted.prepare();
        for request in requests.iter().cycle().take(requests.len().max(2 * most_alive)) {
            let before = churn.ted.clone();
            if let Ok(route) = churn.serve(request) {
                rwa_core::check(&before, request, route)?;
            }
        }
        Ok(Contender::new(name, requests, move |request| {
            Outcome::of(churn.serve(request).as_ref().map(|&route| slice::from_ref(route)))
        })
        .heavy_tailed(requests.len().min(TURN)))
    }

    fn serve(&mut self, request: &Request) -> Result<&Route, NoPath> {
        let route = Engine::default().compute(&self.ted, request)?;
        // The old snapshot lives until the new one is ready, as in a server.
        let mut next = self.ted.clone();
        next.light(request, &route);
        if self.alive.len() == self.most_alive
            && let Some((request, route)) = self.alive.pop_front()
        {
            next.darken(&request, &route);
        }
        self.ted = next;
        self.alive.push_back((request.clone(), route));
        Ok(&self.alive[self.alive.len() - 1].1)
    }
}

pub fn churn(bench: &mut Bench, nodes: usize, limits: Limits) -> Result<()> {
    let workload = workload(bench, nodes)?;
    let (ted, [low, high]) = (&workload.ted, RATES.map(|rate| at_rate(&workload.requests, rate)));
    let contenders = [
        Churn::contender("fast, 100G", ted, &low, TRAFFIC)?,
        Churn::contender("fast, 400G", ted, &high, TRAFFIC)?,
        dijkstra("Dijkstra", ted, &low),
    ];
    let timings = bench.race(&workload, contenders);
    report(bench, timings, limits);
    Ok(())
}

/// Where few converters are left, the bounds say little, and a refusal takes a search of the whole network.
pub fn saturated(bench: &mut Bench, nodes: usize) -> Result<()> {
    let workload = workload(bench, nodes)?;
    let (ted, requests) = (&workload.ted, at_rate(&workload.requests[..nodes], RATES[1]));
    let contenders =
        [Churn::contender("fast, 400G", ted, &requests, SATURATING_TRAFFIC)?, dijkstra("Dijkstra", ted, &requests)];
    let [fast, dijkstra] = bench.race(&workload, contenders);
    bench.figure("time of a 400G request over Dijkstra's", fast.mean / dijkstra.mean, "x", None);
    bench.figure(OUT_OF_BUDGET, 100.0 * fast.out_of_budget, "%", None);
    Ok(())
}

pub fn pairs(bench: &mut Bench, nodes: usize, limit: Option<f64>) -> Result<()> {
    let workload = workload(bench, nodes)?;
    let (ted, requests) = (
        &workload.ted,
        at_rate(
            &workload.requests
                [..workload.requests.len().min(if nodes <= 1000 { 1000 } else { PAIRS_ACROSS_THE_WORLD })],
            RATES[0],
        ),
    );
    let mut diversity = Diversity::default();
    diversity.srlgs = true;
    let sets: Vec<_> = requests.iter().map(|request| pair(request, &diversity)).collect();
    for set in &sets {
        let Ok(routes) = Engine::default().compute_set(ted, set) else { continue };
        routes.iter().try_for_each(|route| rwa_core::check(ted, &set.requests[0], route))?;
        let risks =
            |route: &Route| -> Vec<_> { route.hops.iter().flat_map(|hop| &ted.link(hop.link).forward.srlgs).collect() };
        let (one, other) = (risks(&routes[0]), risks(&routes[1]));
        ensure!(!one.iter().any(|risk| other.contains(risk)), "the paths share an SRLG for {set:?}");
    }
    let pairs =
        Contender::new("fast, a pair", &sets, |set| Outcome::of(Engine::default().compute_set(ted, set).as_deref()));
    let [pair, dijkstra] =
        bench.race(&workload, [pairs.heavy_tailed(sets.len()), dijkstra("Dijkstra", ted, &requests)]);
    bench.figure("time of an SRLG-diverse pair over Dijkstra's", pair.mean / dijkstra.mean, "x", limit.map(AtMost));
    bench.figure(OUT_OF_BUDGET, 100.0 * pair.out_of_budget, "%", limit.map(|_| Under(2.0)));
    Ok(())
}

pub fn memory(bench: &mut Bench, nodes: usize, megabytes: Option<f64>) -> Result<()> {
    let Workload { ted, requests } = workload(bench, nodes)?;
    let file = programs::ted_file(&ted)?;
    let mut server = Server::pce(&programs::sibling("pce")?, file.path())?;
    let address = server.address("HTTP")?;
    server.address("PCEP")?;
    for rate in ["100G", "200G", "400G"] {
        let mut found = false;
        for request in &requests {
            let [from, to] = [&request.source, &request.destination].map(|end| &ted.node(end.node).name);
            let query = json!({"from": from, "to": to, "bidirectional": true, "bandwidth": rate});
            let answer: Value = serde_json::from_str(&crate::post(address, "/v1/paths", &query)?)?;
            found |= answer["paths"][0].is_object();
        }
        ensure!(found, "the server found no path at {rate}");
    }
    let [resident, peak] = [server.resident_bytes()?, server.peak_resident_bytes()?].map(|bytes| bytes as f64 / 1e6);
    bench.figure(
        "resident memory of the server, after all modes from every node",
        resident,
        " MB",
        megabytes.map(Under),
    );
    bench.figure("its peak, loading included", peak, " MB", None);
    Ok(())
}
