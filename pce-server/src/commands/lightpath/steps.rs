//! `pce lightpath move --off` and `pce lightpath defragment`.

use std::io::{self, Write};
use std::process::ExitCode;

use pce_service::reroute::{Gaps, Moves, Step};
use rwa_core::{Engine, Ted};
use serde::Serialize;
use serde_json::{Value, json};
use ted_ingest::Change;

use super::table::{labels, printable, route};
use super::target::Target;
use crate::commands::NO_PATH;
use crate::commands::plan::write_columns;
use crate::query::{NoPathReport, PathReport, queries, resources, why_not};

/// What the steps are for.
#[derive(Debug)]
pub enum Aim {
    Clear(Vec<String>),
    Defragment { most_steps: usize },
}

#[derive(Debug, Serialize)]
struct Report {
    steps: Vec<StepReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stuck: Option<Vec<Stuck>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    gaps: Option<GapCounts>,
    applied: bool,
}

#[derive(Debug, Serialize)]
struct StepReport {
    name: String,
    old_paths: Vec<Value>,
    paths: Vec<Value>,
    shares_label: bool,
}

#[derive(Debug, Serialize)]
struct Stuck {
    name: String,
    no_path: NoPathReport,
}

#[derive(Debug, Serialize)]
struct GapCounts {
    before: usize,
    after: usize,
}

pub fn run(target: &Target, aim: &Aim, apply: bool, json: bool) -> anyhow::Result<ExitCode> {
    let (ted, version) = target.load()?;
    let (mut moves, mut stuck, mut gaps) = (Moves::new(Engine::default(), &ted, &queries), None, None);
    match *aim {
        Aim::Clear(ref places) => {
            let (left, after) = (moves.clear(&resources(&ted, places)?), moves.ted());
            let left = left.into_iter().filter_map(|(name, obstacle)| {
                Some(Stuck { no_path: why_not(after, after.lightpath(&name)?, &obstacle), name })
            });
            stuck = Some(left.collect::<Vec<_>>());
        }
        Aim::Defragment { most_steps } => {
            moves.defragment(most_steps);
            gaps = Some(GapCounts { before: Gaps::of(&ted).count, after: Gaps::of(moves.ted()).count });
        }
    }
    let report = Report { steps: describe(&ted, moves.steps())?, stuck, gaps, applied: apply };
    if apply && !report.steps.is_empty() {
        let changes: Vec<_> = moves.steps().iter().map(|step| Change::replace_lightpath(&step.lightpath)).collect();
        target.apply(&changes, version)?;
    }
    let mut out = io::BufWriter::new(io::stdout().lock());
    if json {
        writeln!(out, "{:#}", json!(report))?;
    } else {
        report.write_text(&mut out)?;
    }
    out.flush()?;
    Ok(if report.stuck.is_some_and(|stuck| !stuck.is_empty()) { NO_PATH.into() } else { ExitCode::SUCCESS })
}

fn describe(ted: &Ted, steps: &[Step]) -> anyhow::Result<Vec<StepReport>> {
    let (mut ted, mut reports) = (ted.clone(), Vec::new());
    for Step { lightpath, shares_label, .. } in steps {
        let paths = |ted: &Ted| {
            let paths = ted.lightpath(&lightpath.name).into_iter().flat_map(|placed| &placed.paths);
            paths.map(|(request, route)| json!(PathReport::of(ted, request, route))).collect()
        };
        let old_paths = paths(&ted);
        ted.replace_lightpath(lightpath.clone())?;
        let (name, shares_label) = (lightpath.name.clone(), *shares_label);
        reports.push(StepReport { name, old_paths, paths: paths(&ted), shares_label });
    }
    Ok(reports)
}

impl Report {
    fn write_text(&self, out: &mut impl Write) -> io::Result<()> {
        let path = |path: &Value| match labels(path) {
            labels if labels.is_empty() => route(path),
            labels => format!("{} @ {labels}", route(path)),
        };
        let rows = (1_usize..).zip(&self.steps).flat_map(|(number, step)| {
            let moved = step.paths.iter().zip(&step.old_paths).filter(|(new, old)| new["hops"] != old["hops"]);
            moved.map(move |(new, old)| [number.to_string(), printable(&step.name), path(new), path(old)])
        });
        if !self.steps.is_empty() {
            write_columns(out, ["step", "name", "make", "then break"], rows.collect())?;
            writeln!(out)?;
        }
        for (number, step) in (1_usize..).zip(&self.steps) {
            if step.shares_label {
                writeln!(out, "In step {number}, both paths share their label on the links that they have in common.")?;
            }
            let mut warnings = step.paths.iter().filter_map(|path| path["warnings"].as_array()).flatten();
            warnings.try_for_each(|it| writeln!(out, "Warning: step {number}: {}.", super::table::text(it)))?;
        }
        for Stuck { name, no_path } in self.stuck.iter().flatten() {
            writeln!(out, "{} cannot move: {}.", printable(name), printable(&no_path.message))?;
        }
        if let Some(GapCounts { before, after }) = self.gaps.as_ref().filter(|_| !self.steps.is_empty()) {
            writeln!(out, "The free spectrum goes from {before} gaps to {after}.")?;
        }
        match (self.steps.len(), self.applied) {
            (0, _) => writeln!(out, "There are no steps to take."),
            (1, true) => writeln!(out, "Applied 1 step."),
            (count, true) => writeln!(out, "Applied {count} steps."),
            (_, false) => writeln!(out, "Nothing has changed; --apply takes these steps."),
        }
    }
}
