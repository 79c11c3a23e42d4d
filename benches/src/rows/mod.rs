//! The rows of the speed table, with their targets.

mod carrier;
mod cold;
mod engines;
mod feed;
mod growth;
mod lightpaths;
mod plan;
mod programs;
mod server;
mod signal;

use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;

use anyhow::{Result, ensure};

use crate::Report;
use crate::report::Target;
use crate::timing::{Contender, Effort, Timing};
use crate::topology::Topology;
use crate::workload::Equipment::{self, Flexi, Plain, Roadms};
use crate::workload::Fill::{self, Empty, Scattered, Traffic};
use crate::workload::Workload;

type Row = (&'static str, fn(&mut Bench) -> Result<()>);

/// This row runs only if GNPy is given, or if it is asked for by name.
const NEEDS_GNPY: &str = "gnpy-conus";

const ROWS: &[Row] = &[
    ("carrier-50", |bench| carrier::warm(bench, 50, None)),
    ("carrier-500", |bench| carrier::warm(bench, 500, Some([2.0, 6.0]))),
    ("carrier-3815", |bench| carrier::warm(bench, 3815, None)),
    ("carrier-first-50", |bench| carrier::first(bench, 50, None)),
    ("carrier-first-500", |bench| carrier::first(bench, 500, Some([20.0, 40.0]))),
    ("carrier-first-3815", |bench| carrier::first(bench, 3815, None)),
    ("carrier-churn-50", |bench| carrier::churn(bench, 50, None)),
    ("carrier-churn-500", |bench| carrier::churn(bench, 500, Some([5.0, 12.0]))),
    ("carrier-churn-3815", |bench| carrier::churn(bench, 3815, None)),
    ("carrier-saturated-500", |bench| carrier::saturated(bench, 500)),
    ("carrier-pair-50", |bench| carrier::pairs(bench, 50, None)),
    ("carrier-pair-500", |bench| carrier::pairs(bench, 500, Some(200.0))),
    ("carrier-pair-3815", |bench| carrier::pairs(bench, 3815, None)),
    ("carrier-memory-50", |bench| carrier::memory(bench, 50, None)),
    ("carrier-memory-500", |bench| carrier::memory(bench, 500, Some(100.0))),
    ("carrier-memory-3815", |bench| carrier::memory(bench, 3815, None)),
    ("lightpaths-change-500", lightpaths::change),
    ("lightpaths-failures-500", lightpaths::failures),
    ("lightpaths-defragment-50", |bench| lightpaths::defragment(bench, 600)),
    ("carrier-noise-50", |bench| signal::over_reach(bench, 50, false, None)),
    ("carrier-noise-500", |bench| signal::over_reach(bench, 500, false, Some(2.0))),
    ("carrier-penalties-500", |bench| signal::over_reach(bench, 500, true, None)),
    (NEEDS_GNPY, signal::over_gnpy),
    ("empty-50", |bench| engines::plain(bench, 50, Empty, None, None)),
    ("empty-500", |bench| engines::plain(bench, 500, Empty, None, None)),
    ("empty-3815", |bench| engines::plain(bench, 3815, Empty, None, None)),
    ("traffic-50", |bench| engines::plain(bench, 50, Traffic, Some(200.0), Some(3.0))),
    ("traffic-500", |bench| engines::plain(bench, 500, Traffic, Some(200.0), Some(3.0))),
    ("traffic-3815", |bench| engines::plain(bench, 3815, Traffic, Some(150.0), Some(10.0))),
    ("cold-50", |bench| cold::plain(bench, 50)),
    ("cold-500", |bench| cold::plain(bench, 500)),
    ("scattered-50", |bench| engines::plain(bench, 50, Scattered, Some(200.0), None)),
    ("scattered-500", |bench| engines::plain(bench, 500, Scattered, Some(150.0), None)),
    ("scattered-3815", |bench| engines::plain(bench, 3815, Scattered, Some(150.0), None)),
    ("flexi-50", |bench| engines::equipped(bench, 50, Flexi, Some(200.0))),
    ("flexi-500", |bench| engines::equipped(bench, 500, Flexi, Some(200.0))),
    ("roadms-50", |bench| engines::equipped(bench, 50, Roadms, None)),
    ("roadms-500", |bench| engines::equipped(bench, 500, Roadms, Some(500.0))),
    ("exclude-500", engines::exclusions),
    ("diverse-500", engines::diverse_pairs),
    ("nopath-500", |bench| engines::no_path(bench, 500)),
    ("nopath-3815", |bench| engines::no_path(bench, 3815)),
    ("pack-50", |bench| engines::pack(bench, 50, Plain)),
    ("pack-500", |bench| engines::pack(bench, 500, Plain)),
    ("pack-flexi-50", |bench| engines::pack(bench, 50, Flexi)),
    ("plan-500", plan::carrier),
    ("batch-500", engines::batch),
    ("change-3815", growth::change),
    ("tenfold-38150", growth::tenfold),
    ("bgp-ls-3815", feed::bgp_ls),
    ("pcep-50", server::throughput),
    ("pcep-3815", server::memory),
];

/// What to measure, and on what.
#[derive(Debug, Default)]
pub struct Settings {
    /// A folder of TopoHub files, or its parent. Without one, the networks are generated.
    pub data: Option<PathBuf>,
    /// A Python that has GNPy 3.0.1.
    pub gnpy: Option<PathBuf>,
    /// Only these rows: whole names, or the part before or after a dash. None means all.
    pub rows: Vec<String>,
    /// Shorter and fewer rounds.
    pub quick: bool,
}

impl Settings {
    fn topology(&self, nodes: usize) -> Result<Topology> {
        let Some(folder) = &self.data else { return Ok(Topology::mesh(nodes)) };
        let file = match nodes {
            50 => "germany50.json",
            500 => "gabriel-500-0.json",
            _ => "world.json",
        };
        let nested = folder.join("topohub");
        let topology = Topology::read(&if nested.is_dir() { &nested } else { folder }.join(file))?;
        ensure!(topology.nodes == nodes, "{file} has {} nodes, not {nodes}", topology.nodes);
        Ok(topology)
    }
}

/// The TED file of the carrier's network of 500 nodes.
pub fn carrier_ted(settings: &Settings) -> Result<String> {
    Ok(ted_ingest::to_json(&Workload::new(&settings.topology(500)?, Equipment::Carrier, Empty)?.ted))
}

/// The name of every row.
pub fn names() -> impl Iterator<Item = &'static str> {
    ROWS.iter().map(|&(name, _)| name)
}

fn selects(filter: &str, name: &str) -> bool {
    format!("-{name}-").contains(&format!("-{filter}-"))
}

/// Measures the chosen rows, and calls `starting` with the name of each. A row that fails does not stop the rest.
pub fn run(settings: &Settings, mut starting: impl FnMut(&str)) -> Result<Report> {
    for filter in &settings.rows {
        ensure!(names().any(|name| selects(filter, name)), "no row is called {filter}; --list names them");
    }
    let effort = if settings.quick { Effort::QUICK } else { Effort::FULL };
    let mut bench = Bench { settings, effort, row: "", report: Report::default(), workloads: HashMap::new() };
    for &(name, measure) in ROWS {
        let is_usual = name != NEEDS_GNPY || settings.gnpy.is_some();
        if settings.rows.is_empty() && is_usual || settings.rows.iter().any(|filter| selects(filter, name)) {
            starting(name);
            bench.row = name;
            if let Err(error) = measure(&mut bench) {
                bench.report.failure(name, &error);
            }
        }
    }
    Ok(bench.report)
}

/// A run in progress.
struct Bench<'a> {
    settings: &'a Settings,
    effort: Effort,
    row: &'static str,
    report: Report,
    workloads: HashMap<(usize, Equipment, Fill), Rc<Workload>>,
}

impl Bench<'_> {
    fn topology(&self, nodes: usize) -> Result<Topology> {
        self.settings.topology(nodes)
    }

    fn workload(&mut self, nodes: usize, equipment: Equipment, fill: Fill) -> Result<Rc<Workload>> {
        let key = (nodes, equipment, fill);
        if !self.workloads.contains_key(&key) {
            self.workloads.insert(key, Rc::new(Workload::new(&self.topology(nodes)?, equipment, fill)?));
        }
        Ok(Rc::clone(&self.workloads[&key]))
    }

    fn race<const N: usize>(&mut self, workload: &Workload, contenders: [Contender; N]) -> [Timing; N] {
        let timings = self.effort.race(contenders);
        timings.iter().for_each(|timing| self.report.time(self.row, workload.load(), timing));
        timings
    }

    fn figure(&mut self, measure: &'static str, value: f64, unit: &'static str, target: impl Into<Option<Target>>) {
        self.report.figure(self.row, measure, value, unit, target.into());
    }
}
