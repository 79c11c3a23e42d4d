//! The results, as a table, CSV or JSON.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use rwa_sim::{Erlang, Estimate, Summary};
use serde::Serialize;

use crate::commands::plan::write_columns;

/// One policy at one load.
#[derive(Debug, Serialize)]
pub struct Row {
    pub policy: String,
    pub load_erlang: f64,
    runs: u64,
    offered: u64,
    blocked: u64,
    pub request_blocking: Percent,
    bandwidth_blocking: Percent,
    causes: BTreeMap<&'static str, u64>,
}

#[derive(Debug, Clone, Copy, Serialize)]
pub struct Percent {
    pub percent: f64,
    /// Half the width of the 95% confidence interval.
    pub margin: Option<f64>,
}

impl From<Estimate> for Percent {
    fn from(estimate: Estimate) -> Self {
        let percent = |share: f64| (share * 1e8).round() / 1e6;
        Self { percent: percent(estimate.mean), margin: estimate.margin.map(percent) }
    }
}

impl Percent {
    fn text(self) -> String {
        let margin = self.margin.map(|margin| format!(" ± {margin:.2}"));
        format!("{:5.2}{}", self.percent, margin.unwrap_or_default())
    }

    fn cells(self) -> [String; 2] {
        [self.percent.to_string(), self.margin.map(|margin| margin.to_string()).unwrap_or_default()]
    }
}

impl Row {
    pub fn new(policy: String, load: Erlang, runs: u64, summary: Summary) -> Self {
        Self {
            policy,
            load_erlang: load.0,
            runs,
            offered: summary.offered,
            blocked: summary.blocked.values().sum(),
            request_blocking: summary.request_blocking.into(),
            bandwidth_blocking: summary.bandwidth_blocking.into(),
            causes: summary.blocked,
        }
    }

    /// The commonest first.
    fn causes_text(&self) -> String {
        let mut causes: Vec<_> = self.causes.iter().collect();
        causes.sort_by_key(|&(_, count)| Reverse(count));
        causes.iter().map(|(cause, count)| format!("{cause} {count}")).collect::<Vec<_>>().join(", ")
    }
}

pub fn write_table(out: &mut impl Write, rows: &[Row]) -> io::Result<()> {
    let header = ["POLICY", "ERLANG", "BLOCKED %", "BANDWIDTH %", "CAUSES"];
    let cells = rows.iter().map(|row| {
        let (requests, bandwidth) = (row.request_blocking.text(), row.bandwidth_blocking.text());
        [row.policy.clone(), row.load_erlang.to_string(), requests, bandwidth, row.causes_text()]
    });
    write_columns(out, header, cells.collect())?;
    match rows.first() {
        Some(row) if row.runs > 1 => {
            writeln!(
                out,
                "\nMeans of {} runs of {} requests, with 95% confidence intervals.",
                row.runs,
                row.offered / row.runs
            )
        }
        _ => Ok(()),
    }
}

/// No cell holds a comma or a quote.
pub fn write_csv(out: &mut impl Write, rows: &[Row]) -> io::Result<()> {
    let causes: BTreeSet<_> = rows.iter().flat_map(|row| row.causes.keys()).collect();
    write!(
        out,
        "policy,load_erlang,runs,offered,blocked,request_percent,request_margin,bandwidth_percent,bandwidth_margin"
    )?;
    causes.iter().try_for_each(|cause| write!(out, ",blocked_{cause}"))?;
    for row in rows {
        write!(out, "\n{},{},{},{},{}", row.policy, row.load_erlang, row.runs, row.offered, row.blocked)?;
        write!(out, ",{},{}", row.request_blocking.cells().join(","), row.bandwidth_blocking.cells().join(","))?;
        causes.iter().try_for_each(|&cause| write!(out, ",{}", row.causes.get(cause).unwrap_or(&0)))?;
    }
    writeln!(out)
}
