//! The results, as Markdown tables or as JSON.

use std::fmt;

use serde::Serialize;

use crate::timing::Timing;

/// What a figure is held to.
#[derive(Debug, Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
    Under(f64),
}

impl Target {
    fn is_met_by(self, value: f64) -> bool {
        match self {
            Self::AtLeast(limit) => value >= limit,
            Self::AtMost(limit) => value <= limit,
            Self::Under(limit) => value < limit,
        }
    }
}

#[derive(Debug, Serialize)]
struct Figure {
    row: &'static str,
    measure: &'static str,
    value: f64,
    unit: &'static str,
    target: Option<Target>,
    met: Option<bool>,
}

#[derive(Debug, Serialize)]
struct Time {
    row: &'static str,
    contender: &'static str,
    lit: f64,
    mean_us: f64,
    p99_us: f64,
    samples: usize,
    found: f64,
}

/// All that one run measured. It prints as Markdown.
#[derive(Debug, Default, Serialize)]
pub struct Report {
    figures: Vec<Figure>,
    times: Vec<Time>,
    failures: Vec<String>,
}

impl Report {
    /// How many targets were missed.
    pub fn missed(&self) -> usize {
        self.figures.iter().filter(|figure| figure.met == Some(false)).count()
    }

    /// Why each row that could not be measured failed.
    pub fn failures(&self) -> &[String] {
        &self.failures
    }

    pub(crate) fn failure(&mut self, row: &str, error: &anyhow::Error) {
        self.failures.push(format!("{row}: {error:#}"));
    }

    pub(crate) fn figure(
        &mut self,
        row: &'static str,
        measure: &'static str,
        value: f64,
        unit: &'static str,
        target: Option<Target>,
    ) {
        let met = target.map(|target| target.is_met_by(value));
        self.figures.push(Figure { row, measure, value, unit, target, met });
    }

    pub(crate) fn time(&mut self, row: &'static str, lit: f64, timing: &Timing) {
        let &Timing { contender, mean, p99, samples, found, .. } = timing;
        self.times.push(Time { row, contender, lit, mean_us: mean * 1e6, p99_us: p99 * 1e6, samples, found });
    }
}

/// At least three significant digits.
fn rounded(value: f64) -> String {
    let decimals = if value == 0.0 { 0.0 } else { (2.0 - value.abs().log10().floor()).clamp(0.0, 4.0) };
    format!("{value:.*}", decimals as usize)
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let figures = self.figures.iter().map(|&Figure { row, measure, value, unit, target, met }| {
            let target = match target {
                Some(Target::AtLeast(limit)) => format!("at least {limit}{unit}"),
                Some(Target::AtMost(limit)) => format!("at most {limit}{unit}"),
                Some(Target::Under(limit)) => format!("under {limit}{unit}"),
                None => String::new(),
            };
            let verdict = met.map_or("", |met| if met { "met" } else { "MISSED" });
            [row.into(), measure.into(), rounded(value) + unit, target, verdict.into()]
        });
        table(f, ["Row", "Measure", "Result", "Target", "Verdict"], figures.collect())?;
        if self.times.is_empty() {
            return Ok(());
        }
        let percent = |share: f64| format!("{:.0}%", share * 100.0);
        let times = self.times.iter().map(|&Time { row, contender, lit, mean_us, p99_us, samples, found }| {
            [
                row.into(),
                percent(lit),
                contender.into(),
                rounded(mean_us),
                rounded(p99_us),
                percent(found),
                samples.to_string(),
            ]
        });
        writeln!(f)?;
        table(f, ["Row", "Lit", "Search", "Mean, µs", "p99, µs", "Found", "Sample"], times.collect())
    }
}

fn table<const N: usize>(f: &mut fmt::Formatter<'_>, header: [&str; N], mut rows: Vec<[String; N]>) -> fmt::Result {
    rows.insert(0, header.map(String::from));
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    rows.insert(1, widths.map(|width| "-".repeat(width)));
    for row in rows {
        row.iter().zip(widths).try_for_each(|(cell, width)| write!(f, "| {cell:width$} "))?;
        writeln!(f, "|")?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_figure_is_met_only_on_the_right_side_of_its_target() {
        let mut report = Report::default();
        report.figure("a", "speed", 200.0, "x", Some(Target::AtLeast(200.0)));
        report.figure("b", "memory", 100.0, " MB", Some(Target::Under(100.0)));
        report.figure("c", "ratio", f64::NAN, "x", Some(Target::AtMost(1.0)));
        report.figure("d", "load", 0.12345, " ms", None);
        let expected = "\
| Row | Measure | Result   | Target        | Verdict |
| --- | ------- | -------- | ------------- | ------- |
| a   | speed   | 200x     | at least 200x | met     |
| b   | memory  | 100 MB   | under 100 MB  | MISSED  |
| c   | ratio   | NaNx     | at most 1x    | MISSED  |
| d   | load    | 0.123 ms |               |         |
";
        assert_eq!((report.to_string().as_str(), report.missed()), (expected, 2));
    }
}
