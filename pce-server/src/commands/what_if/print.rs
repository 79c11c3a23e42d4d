//! Failures as tables and as CSV.

use std::io::{self, Write};

use serde_json::json;

use super::each::{Failure, Sweep};
use crate::commands::lightpath::{labels, printable, route};
use crate::commands::plan::write_columns;
use crate::commands::spreadsheet::write_csv;
use crate::query::{ImpactReport, Totals};

/// A row for each path, or for the reason that there is none: name, outcome, rate, label, route and reason.
fn impact_rows(report: &ImpactReport) -> Vec<[String; 6]> {
    let rows = report.affected.iter().flat_map(|it| {
        let paths = it.paths.iter().map(|path| json!(path)).map(|path| [labels(&path), route(&path), String::new()]);
        let reason = it.no_path.iter().map(|why| [String::new(), String::new(), why.message.clone()]);
        let row =
            |[label, route, why]: [String; 3]| [it.name.clone(), it.outcome.into(), number(it.gbps), label, route, why];
        paths.chain(reason).map(row)
    });
    rows.collect()
}

pub fn impact_table(out: &mut impl Write, report: &ImpactReport) -> io::Result<()> {
    if report.affected.is_empty() {
        return writeln!(out, "No lightpath is affected.");
    }
    let rows = impact_rows(report).into_iter().map(|[name, outcome, gbps, label, route, why]| {
        [name, outcome, gbps, label, route + &why].map(|cell| printable(&cell))
    });
    write_columns(out, ["name", "outcome", "Gb/s", "label", "route"], rows.collect())?;
    for it in report.affected.iter().filter(|it| it.outcome == "restored") {
        for warning in it.paths.iter().flat_map(|path| &path.warnings) {
            writeln!(out, "Warning: {}: {}.", printable(&it.name), printable(warning))?;
        }
    }
    let Totals { protected, restored, lost, lost_gbps, lost_without_rate } = report.totals;
    let traffic = [
        lost_gbps.filter(|_| lost > 0).map(|gbps| format!("{gbps} Gb/s")),
        (lost_without_rate > 0).then(|| format!("{lost_without_rate} without a rate")),
    ];
    let traffic = Vec::from_iter(traffic.into_iter().flatten()).join(", and ");
    let traffic = if traffic.is_empty() { traffic } else { format!(" ({traffic})") };
    writeln!(out, "\n{protected} protected, {restored} restored, {lost} lost{traffic}.")
}

pub fn impact_csv(out: &mut impl Write, report: &ImpactReport) -> io::Result<()> {
    write_csv(out, ["name", "outcome", "gbps", "label", "route", "why"], impact_rows(report))
}

fn sweep_row(Failure { fail, to, totals, not_diverse, .. }: &Failure) -> [String; 8] {
    let Totals { protected, restored, lost, lost_gbps, lost_without_rate } = *totals;
    let counts = [lost_without_rate, lost, restored, protected, not_diverse.len()].map(|count| count.to_string());
    let [unrated, lost, restored, protected, not_diverse] = counts;
    [fail.clone(), to.clone().unwrap_or_default(), number(lost_gbps), unrated, lost, restored, protected, not_diverse]
}

/// It leaves out the failures that affect nothing.
pub fn sweep_table(out: &mut impl Write, Sweep { failures, not_diverse }: &Sweep) -> io::Result<()> {
    let felt = failures.iter().filter(|Failure { totals: it, .. }| it.protected + it.restored + it.lost > 0);
    let rows = felt.map(sweep_row).map(|[fail, to, gbps, unrated, lost, restored, protected, _]| {
        let place = if to.is_empty() { fail } else { format!("{fail} to {to}") };
        [printable(&place), if gbps.is_empty() { "?".into() } else { gbps }, unrated, lost, restored, protected]
    });
    let rows: Vec<_> = rows.collect();
    let (affecting, losing) = (rows.len(), failures.iter().filter(|it| it.totals.lost > 0).count());
    if !rows.is_empty() {
        write_columns(out, ["failure", "Gb/s lost", "without a rate", "lost", "restored", "protected"], rows)?;
        writeln!(out)?;
    }
    if !not_diverse.is_empty() {
        let rows = not_diverse.iter().map(|it| [printable(&it.name), printable(&it.shared.join(", "))]);
        write_columns(out, ["not diverse", "its paths share"], rows.collect())?;
        writeln!(out)?;
    }
    writeln!(out, "Failures: {} tried, {affecting} that affect lightpaths, {losing} that lose some.", failures.len())
}

pub fn sweep_csv(out: &mut impl Write, sweep: &Sweep) -> io::Result<()> {
    for it in &sweep.not_diverse {
        eprintln!("warning: the paths of {} share {}", printable(&it.name), printable(&it.shared.join(", ")));
    }
    let header = ["fail", "to", "lost_gbps", "lost_without_rate", "lost", "restored", "protected", "not_diverse"];
    write_csv(out, header, sweep.failures.iter().map(sweep_row))
}

fn number(value: Option<f64>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}
