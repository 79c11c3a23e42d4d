//! Rows on signal quality: against reach on a carrier's network, and against GNPy on its own example.

use std::hint::black_box;
use std::path::PathBuf;
use std::process::Command;
use std::slice;

use anyhow::{Context, Result};
use rwa_core::{Engine, FibreId, Gbps, Hop, ModeId, Request, Route, Ted};
use serde::Deserialize;
use ted_ingest::ImportOptions;

use super::carrier::{RATES, TURN, at_rate, workload};
use super::engines::{OUT_OF_BUDGET, ensure_valid, fast};
use super::{Bench, programs};
use crate::noise::with_noise;
use crate::report::Target::{AtLeast, AtMost};
use crate::timing::{Contender, Outcome};
use crate::workload::Workload;

/// The transceiver, its mode and its rate.
const GNPY_MODE: (&str, &str, Gbps) = ("Voyager", "mode 4", Gbps(200.0));
const GNPY_REQUESTS: usize = 60;

pub fn over_reach(bench: &mut Bench, nodes: usize, has_penalties: bool, limit: Option<f64>) -> Result<()> {
    let workload = workload(bench, nodes)?;
    let (by_reach, by_noise) = (&workload.ted, Ted::new(with_noise(workload.ted.to_network(), has_penalties)?)?);
    by_noise.prepare();
    let [low, high] = RATES.map(|rate| at_rate(&workload.requests, rate));
    [by_reach, &by_noise].into_iter().try_for_each(|ted| ensure_valid(ted, low.iter().chain(&high)))?;
    let all = |name, ted, requests| fast(name, ted, requests).heavy_tailed(low.len().min(TURN));
    let contenders = [
        all("by noise, 100G", &by_noise, &low),
        all("by reach, 100G", by_reach, &low),
        all("by noise, 400G", &by_noise, &high),
        all("by reach, 400G", by_reach, &high),
    ];
    let [low, low_reach, high, high_reach] = bench.race(&workload, contenders);
    bench.figure(
        "time of a 100G request by noise over one by reach",
        low.mean / low_reach.mean,
        "x",
        limit.map(AtMost),
    );
    bench.figure(
        "time of a 400G request by noise over one by reach",
        high.mean / high_reach.mean,
        "x",
        limit.map(AtMost),
    );
    bench.figure(OUT_OF_BUDGET, 100.0 * low.out_of_budget.max(high.out_of_budget), "%", limit.map(|_| AtMost(0.0)));
    Ok(())
}

/// What `time_gnpy.py` prints.
#[derive(Deserialize)]
struct Gnpy {
    /// The network and the equipment.
    files: [PathBuf; 2],
    answers: Vec<Answer>,
    design_seconds: f64,
    request_seconds: f64,
}

#[derive(Deserialize)]
struct Answer {
    nodes: Vec<String>,
    gsnr_db: f64,
}

impl Answer {
    /// The request, and GNPy's route for it.
    fn on(&self, ted: &Ted, mode: ModeId) -> Option<(Request, Route)> {
        let nodes: Vec<_> = self.nodes.iter().map(|name| ted.node_named(name)).collect::<Option<_>>()?;
        let hop = |pair: &[_]| {
            let leads_on = |at: &&rwa_core::Attachment| ted.link(at.link).head(at.outgoing).node == pair[1];
            ted.attachments(pair[0]).iter().find(leads_on).map(|at| Hop::new(at.link, at.outgoing, FibreId(0)))
        };
        let mut route = Route::new(gmpls::Layer::LAMBDA, nodes.windows(2).map(hop).collect::<Option<_>>()?);
        let mut request = Request::new(*nodes.first()?, *nodes.last()?);
        (request.rate, request.mode, route.mode) = (Some(GNPY_MODE.2), Some(mode), Some(mode));
        Some((request, route))
    }
}

pub fn over_gnpy(bench: &mut Bench) -> Result<()> {
    let python = bench.settings.gnpy.as_ref().context("--gnpy must name a Python that has GNPy 3.0.1")?;
    let (kind, format, _) = GNPY_MODE;
    let arguments = ["-c", include_str!("time_gnpy.py"), kind, format, &GNPY_REQUESTS.to_string()];
    let gnpy: Gnpy = programs::json_output(Command::new(python).args(arguments))?;
    let import = |[network, equipment]: &[PathBuf; 2]| -> Result<Ted> {
        let options = ImportOptions::default().with_equipment(ted_ingest::load_equipment(equipment)?);
        Ok(ted_ingest::load(network, &options)?.ted)
    };
    let ted = import(&gnpy.files)?;
    let mode = ted.mode_named(&format!("{kind}/{format}")).context("the mode is not imported")?;
    let (mut named, mut worst_db) = (Vec::new(), 0.0_f64);
    for answer in &gnpy.answers {
        let (request, route) = answer.on(&ted, mode).context("GNPy's route is not in the TED")?;
        let gsnr = route.signal(&ted, &request).first().and_then(|section| section.gsnr).context("it has no GSNR")?;
        worst_db = worst_db.max((gsnr.0 - answer.gsnr_db).abs());
        named.push(request);
    }
    let mut free = named.clone();
    free.iter_mut().for_each(|request| request.mode = None);
    ensure_valid(&ted, named.iter().chain(&free))?;

    let answer = |request: &Request| {
        let route = Engine::default().compute(&ted, request);
        black_box(route.as_ref().map(|route| route.signal(&ted, request)).ok());
        Outcome::of(route.as_ref().map(slice::from_ref))
    };
    let imported = |files: &_| Outcome { found: black_box(import(files)).is_ok(), out_of_budget: false };
    let contenders = [
        Contender::new("fast, in GNPy's mode", &named, answer),
        Contender::new("fast, in the best mode", &free, answer),
        Contender::new("the import", slice::from_ref(&gnpy.files), imported),
    ];
    let [named, free, import] = bench.race(&Workload { ted: ted.clone(), requests: Vec::new() }, contenders);
    bench.figure("GNPy's time for a request", 1e3 * gnpy.request_seconds, " ms", None);
    bench.figure("speed of a request over GNPy's", gnpy.request_seconds / named.mean, "x", AtLeast(5000.0));
    bench.figure("the same, choosing among all modes", gnpy.request_seconds / free.mean, "x", AtLeast(5000.0));
    bench.figure("GNPy's time for the design", 1e3 * gnpy.design_seconds, " ms", None);
    bench.figure("speed of the import over GNPy's design", gnpy.design_seconds / import.mean, "x", AtLeast(10.0));
    bench.figure("largest difference from GNPy's GSNR", worst_db, " dB", AtMost(0.01));
    Ok(())
}
