//! A plan, for people and as JSON.

use std::collections::BTreeMap;
use std::io::{self, Write};

use gmpls::Label;
use rwa_core::{Endpoint, Route, Ted};
use rwa_sim::{Demand, Placement, Plan, Planner, Refusal, SpectrumUse};
use serde_json::{Value, json};

use crate::query::{PathReport, warnings};

pub struct Report<'a> {
    /// Before the plan.
    pub ted: &'a Ted,
    pub names: &'a [String],
    pub demands: &'a [Demand],
    pub plan: &'a Plan,
}

impl Report<'_> {
    pub fn json(&self) -> serde_json::Result<Value> {
        let placed = self.placed().map(|(name, demand, placement)| {
            let path = |route| PathReport::of(self.ted, &demand.request, route);
            json!({ "name": name, "working": path(&placement.working), "backup": placement.backup.as_ref().map(path) })
        });
        let blocked = self.blocked().map(|(name, demand, refusal)| {
            let [from, to] = self.ends(demand);
            json!({ "name": name, "from": from, "to": to, "cause": refusal.name(), "message": self.why(demand, refusal) })
        });
        let spectrum = |spectrum: SpectrumUse| json!({ "span_ghz": spectrum.span.0, "total_ghz": spectrum.total.0 });
        Ok(json!({
            "version": 1,
            "placed": placed.collect::<Value>(),
            "blocked": blocked.collect::<Value>(),
            "spectrum": spectrum(self.plan.spectrum),
            "lower_bound": spectrum(self.plan.lower_bound),
            "ted": serde_json::from_str::<Value>(&ted_ingest::to_json(&self.plan.ted))?,
        }))
    }

    pub fn write_text(&self, out: &mut impl Write) -> io::Result<()> {
        let paths = self.placed().flat_map(|(name, demand, placement)| {
            let names = [name.to_owned(), format!("{name} (backup)")];
            placement.routes().zip(names).map(|(route, name)| [name, self.signal(route), self.path(demand, route)])
        });
        write_section(out, ["DEMAND", "SIGNAL", "PATH"], paths.collect())?;
        let blocked = self
            .blocked()
            .map(|(name, demand, refusal)| [name.into(), self.ends(demand).join(" to "), self.why(demand, refusal)]);
        write_section(out, ["BLOCKED", "ENDS", "WHY"], blocked.collect())?;
        let doubts = self.placed().flat_map(|(name, demand, placement)| {
            let unchecked = placement.routes().flat_map(|route| route.unchecked(self.ted, &demand.request));
            warnings(self.ted, &unchecked.collect::<Vec<_>>()).into_iter().map(move |warning| (warning, name))
        });
        let mut by_warning = BTreeMap::<String, Vec<&str>>::new();
        doubts.for_each(|(warning, name)| by_warning.entry(warning).or_default().push(name));
        let doubts = by_warning.into_iter().map(|(warning, names)| match names[..] {
            [only] => [only.to_owned(), warning],
            _ => [format!("{} and {} more", names[0], names.len() - 1), warning],
        });
        write_section(out, ["UNCHECKED", "WHY"], doubts.collect())?;
        let (used, bound) = (self.plan.spectrum, self.plan.lower_bound);
        let measures = [("Span of the band", used.span, bound.span), ("Sum over links", used.total, bound.total)];
        let measures = measures.iter().filter(|(_, used, _)| used.0 > 0.0);
        let cells = measures.map(|(name, used, bound)| [name.to_string(), used.to_string(), bound.to_string()]);
        write_section(out, ["SPECTRUM", "USED", "LOWER BOUND"], cells.collect())?;
        writeln!(out, "Placed {} of {}.", self.placed().count(), self.demands.len())
    }

    fn outcomes(&self) -> impl Iterator<Item = ((&String, &Demand), &Result<Placement, Refusal>)> {
        self.names.iter().zip(self.demands).zip(&self.plan.placements)
    }

    fn placed(&self) -> impl Iterator<Item = (&str, &Demand, &Placement)> {
        self.outcomes().filter_map(|((name, demand), outcome)| Some((name.as_str(), demand, outcome.as_ref().ok()?)))
    }

    fn blocked(&self) -> impl Iterator<Item = (&str, &Demand, &Refusal)> {
        self.outcomes().filter_map(|((name, demand), outcome)| Some((name.as_str(), demand, outcome.as_ref().err()?)))
    }

    fn why(&self, demand: &Demand, refusal: &Refusal) -> String {
        let place = (*refusal == Refusal::NoBackup).then(|| Planner::default().explain_backup(&self.plan.ted, demand));
        place.flatten().map_or_else(|| refusal.to_string(), |explanation| explanation.message)
    }

    fn ends(&self, demand: &Demand) -> [&str; 2] {
        [&demand.request.source, &demand.request.destination]
            .map(|end: &Endpoint| self.ted.node(end.node).name.as_str())
    }

    fn path(&self, demand: &Demand, route: &Route) -> String {
        let path = PathReport::of(self.ted, &demand.request, route);
        let inner = path.hops.iter().skip(1).map(|hop| match hop.converter.or(hop.upstream_converter) {
            Some(_) if hop.regenerator => format!("{} (regenerator)", hop.from.node),
            Some(_) => format!("{} (converter)", hop.from.node),
            None => hop.from.node.clone(),
        });
        let names: Vec<_> = [path.from.to_string()].into_iter().chain(inner).chain([path.to.to_string()]).collect();
        names.join(if demand.request.bidirectional { " <> " } else { " > " })
    }

    /// The mode, and the label of each stretch between converters.
    fn signal(&self, route: &Route) -> String {
        let label = |label: Label| match label {
            Label::Flexi { n, width } => format!("n={n} m={}", width.m()),
            _ => format!("n={}", label.n()),
        };
        let mut words: Vec<_> = route.hops.iter().filter_map(|hop| hop.label).map(label).collect();
        words.dedup();
        words.extend(route.mode.map(|mode| self.ted.modes()[mode.index()].name.clone()));
        if words.is_empty() { "-".into() } else { words.join(", ") }
    }
}

fn write_section<const N: usize>(out: &mut impl Write, header: [&str; N], rows: Vec<[String; N]>) -> io::Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    write_columns(out, header, rows)?;
    writeln!(out)
}

/// Left-aligned columns, each as wide as its widest cell.
pub fn write_columns<const N: usize>(
    out: &mut impl Write,
    header: [&str; N],
    mut rows: Vec<[String; N]>,
) -> io::Result<()> {
    rows.insert(0, header.map(String::from));
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    rows.iter().try_for_each(|row| {
        let pad = |(cell, width): (&String, usize)| format!("{cell}{}", " ".repeat(width - cell.chars().count()));
        let cells: Vec<_> = row.iter().zip(widths).map(pad).collect();
        writeln!(out, "{}", cells.join("  ").trim_end())
    })
}
