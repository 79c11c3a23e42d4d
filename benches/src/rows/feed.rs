//! A server that learns its network over BGP-LS, against one that has it from a file and its changes over HTTP.

use std::io::Write;
use std::net::{TcpListener, TcpStream};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use rwa_core::{Link, Ted};
use serde_json::{Value, json};
use ted_ingest::ImportOptions;

use super::{Bench, programs};
use crate::bgp;
use crate::report::Target::AtMost;
use crate::server::{Client, CpuTimes, Server};
use crate::timing::median;
use crate::workload::{Equipment, Fill};

/// How many links change in one turn, each there and back.
const LINKS: usize = 40;
const LIGHTPATHS: usize = 200;

/// A running server, and the session that feeds it if it follows BGP-LS.
struct Served {
    server: Server,
    api: Client,
    session: Option<TcpStream>,
    version: u64,
}

/// The same news of a link, as an UPDATE and as a change over HTTP.
type News = (Vec<u8>, Value);

/// The time until a server has its first TED, and the CPU time until it has also built its tables.
#[derive(Clone, Copy)]
struct Start {
    wall: f64,
    cpu: f64,
}

impl Served {
    fn start(launch: impl FnOnce() -> Result<(Server, Option<TcpStream>)>) -> Result<(Self, Start)> {
        let began = Instant::now();
        let (mut server, session) = launch()?;
        let api = Client::connect(server.address("HTTP")?)?;
        let mut served = Self { server, api, session, version: 0 };
        served.await_version()?;
        let start = Start {
            wall: began.elapsed().as_secs_f64(),
            cpu: served.server.cpu_at_rest()?.seconds_since(&CpuTimes::default()),
        };
        Ok((served, start))
    }

    /// The server closes a connection that idles.
    fn reconnect(&mut self) -> Result<&mut Client> {
        self.api = Client::connect(self.server.address("HTTP")?)?;
        Ok(&mut self.api)
    }

    fn await_version(&mut self) -> Result<()> {
        let status = self.api.get(&format!("/v1/status?version={}", self.version))?;
        self.version += 1;
        ensure!(status["ted"]["version"] == self.version, "the TED is not at version {}: {status}", self.version);
        Ok(())
    }

    /// The CPU time of one piece of news, with that of the tables that follow it.
    fn take(&mut self, all: &[News]) -> Result<f64> {
        self.reconnect()?;
        let before = self.server.cpu_at_rest()?;
        for (update, change) in all {
            match &mut self.session {
                Some(session) => session.write_all(update)?,
                None => drop(self.api.post("/v1/ted/changes", &json!({"changes": [change]}))?),
            }
            self.await_version()?;
            // News that comes close together shares the work on the tables.
            self.server.wait_for_rest(Duration::from_millis(1))?;
        }
        Ok(self.server.cpu_at_rest()?.seconds_since(&before) / all.len() as f64)
    }
}

fn change(ted: &Ted, link: &Link, mut keys: Value) -> Value {
    (keys["node"], keys["port"]) = (json!(ted.node(link.from.node).name), json!(link.from.interface.port.0));
    keys
}

fn new_metric(ted: &Ted, link: &Link) -> [News; 2] {
    [link.forward.te_metric + 7, link.forward.te_metric].map(|metric| {
        let keys = json!({"op": "set_metric", "te_metric": metric, "both_ways": false});
        (bgp::announce(&link.from, &link.to, metric), change(ted, link, keys))
    })
}

fn failure(ted: &Ted, link: &Link) -> [News; 2] {
    let set_up = |up| change(ted, link, json!({"op": "set_up", "up": up, "both_ways": true}));
    [
        (bgp::withdraw(&link.from, &link.to), set_up(false)),
        (bgp::announce(&link.from, &link.to, link.forward.te_metric), set_up(true)),
    ]
}

/// The median CPU time of a piece of news at each server. Both must have the same network after it.
fn race(bench: &Bench, servers: &mut [Served; 2], ted: &Ted, news: fn(&Ted, &Link) -> [News; 2]) -> Result<[f64; 2]> {
    let links = ted.links().step_by(ted.links().len() / LINKS).take(LINKS);
    let (there, back): (Vec<_>, Vec<_>) = links.map(|(_, link)| news(ted, link).into()).unzip();
    let mut times = [const { Vec::new() }; 2];
    for round in 0..bench.effort.rounds {
        for list in [&there, &back] {
            for (served, times) in servers.iter_mut().zip(&mut times) {
                times.push(served.take(list)?);
            }
            if round == 0 {
                let [fed, filed] = servers.each_mut().map(|served| served.reconnect()?.get("/v1/ted"));
                ensure!(fed?["links"] == filed?["links"], "the two servers have different links");
            }
        }
    }
    Ok(times.map(|mut times| median(&mut times)))
}

pub fn bgp_ls(bench: &mut Bench) -> Result<()> {
    let workload = bench.workload(3815, Equipment::Plain, Fill::Empty)?;
    let (ted, table, pce) = (&workload.ted, bgp::table(&workload.ted), programs::sibling("pce")?);
    let learnt = ted_ingest::read(&table, &ImportOptions::default())?.ted;
    ensure!(learnt.links().len() == ted.links().len(), "the table has {} of the links", learnt.links().len());
    let file = programs::ted_file(&learnt)?;
    let start_both = || -> Result<_> {
        let fed = Served::start(|| {
            let reflector = TcpListener::bind("127.0.0.1:0")?;
            let mut server = Server::pce_on_bgp_ls(&pce, reflector.local_addr()?)?;
            // A server that does not start would never connect.
            server.address("HTTP")?;
            let (mut session, _) = reflector.accept()?;
            session.set_nodelay(true)?;
            session.write_all(&table)?;
            Ok((server, Some(session)))
        })?;
        let filed = Served::start(|| Ok((Server::pce(&pce, file.path())?, None)))?;
        Ok(([fed.0, filed.0], [fed.1, filed.1]))
    };
    let starts = (1..bench.effort.rounds).map(|_| Ok(start_both()?.1)).collect::<Result<Vec<_>>>()?;
    let (mut servers, last) = start_both()?;
    let least = |of: fn(Start) -> f64| [0, 1].map(|at| starts.iter().map(|it| of(it[at])).fold(of(last[at]), f64::min));
    let ([fed, filed], [fed_cpu, filed_cpu]) = (least(|start| start.wall), least(|start| start.cpu));
    bench.figure("time to start on a first table", fed * 1e3, " ms", None);
    bench.figure("the same over that on the file", fed / filed, "x", AtMost(5.0));
    bench.figure("the same in CPU time, with the tables", fed_cpu / filed_cpu, "x", AtMost(5.0));

    let [fed, filed] = race(bench, &mut servers, ted, new_metric)?;
    bench.figure("CPU time of a new metric", fed * 1e6, " µs", None);
    bench.figure("the same over that over HTTP", fed / filed, "x", AtMost(1.0));
    let [fed, filed] = race(bench, &mut servers, ted, failure)?;
    bench.figure("a link that fails or returns, over HTTP's", fed / filed, "x", AtMost(1.0));

    for served in &mut servers {
        served.reconnect()?;
        for (id, link) in ted.links().step_by(ted.links().len() / LIGHTPATHS).take(LIGHTPATHS) {
            let [from, to] = [&link.from, &link.to].map(|end| &ted.node(end.node).name);
            served.api.post(
                "/v1/lightpaths",
                &json!({"name": id.0.to_string(), "from": from, "to": to, "bandwidth": "1G"}),
            )?;
            served.await_version()?;
        }
    }
    let [fed, filed] = race(bench, &mut servers, ted, new_metric)?;
    bench.figure("a new metric under 200 lightpaths, over HTTP's", fed / filed, "x", AtMost(1.0));
    Ok(())
}
