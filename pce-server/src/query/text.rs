//! A report as text for a terminal.

use std::io::{self, Write};

use super::report::{HopReport, LabelReport, NoPathReport, PathReport, Place, Report, SectionReport};

/// A column of the table of hops: its title, whether it is flush right, and its cell. An empty one is left out.
type Column = (&'static str, bool, fn(&HopReport) -> Option<String>);

const COLUMNS: [Column; 14] = [
    ("from", false, |hop| Some(hop.from.node.clone())),
    ("port", true, |hop| port(&hop.from)),
    ("to", false, |hop| Some(hop.to.node.clone())),
    ("port", true, |hop| port(&hop.to)),
    ("fibre", true, |hop| hop.fibre_name.clone().or(hop.fibre.clone())),
    ("channel", true, |hop| assigned(hop).filter(|label| label.m.is_none()).map(number)),
    ("slot", true, |hop| assigned(hop).filter(|label| label.m.is_some()).map(number)),
    ("GHz", true, |hop| assigned(hop).filter(|label| label.m.is_some())?.width_ghz.map(|ghz| ghz.to_string())),
    ("THz", true, |hop| assigned(hop).map(terahertz)),
    ("nm", true, |hop| assigned(hop).map(|label| format!("{:.2}", label.nm))),
    ("way back", true, |hop| {
        hop.upstream_label.filter(|&back| assigned(hop).is_some_and(|label| label != back)).map(number)
    }),
    ("usable", false, |hop| hop.usable_labels.clone()),
    ("new lightpath", true, |hop| hop.new_lightpath.map(|index| (index + 1).to_string())),
    ("", false, remark),
];

impl Report {
    /// Writes the report as JSON, or as text. `explain` adds to the text what each node does.
    pub fn print(&self, out: &mut impl Write, json: bool, explain: bool) -> io::Result<()> {
        if json {
            return writeln!(out, "{}", serde_json::to_string_pretty(self)?);
        }
        for (index, path) in self.paths.iter().enumerate() {
            if self.paths.len() > 1 {
                write!(out, "{}Path {}, ", if index > 0 { "\n" } else { "" }, index + 1)?;
            }
            writeln!(out, "{}", heading(path))?;
            write_hops(out, &path.hops)?;
            for (index, lightpath) in path.new_lightpaths.iter().enumerate() {
                let gap = if index == 0 { "\n" } else { "" };
                writeln!(out, "{gap}  New lightpath {}, {}", index + 1, heading(lightpath))?;
                lightpath.signal.iter().try_for_each(|section| writeln!(out, "    {}", quality(section)))?;
            }
            for (index, section) in path.signal.iter().enumerate() {
                writeln!(out, "{}  {}", if index == 0 { "\n" } else { "" }, quality(section))?;
            }
            if !path.segments.is_empty() {
                let labels: Vec<_> = path.segments.iter().map(u32::to_string).collect();
                writeln!(out, "\n  segments: {}", labels.join(", "))?;
            }
            if explain {
                write_nodes(out, path)?;
            }
            for (index, warning) in path.warnings.iter().enumerate() {
                writeln!(out, "{}  Warning: {warning}.", if index == 0 { "\n" } else { "" })?;
            }
            if path.budget_exhausted {
                writeln!(
                    out,
                    "\n  The search ran out of its work budget: this path is valid, but a better one may exist."
                )?;
            }
        }
        if let Some(no_path) = &self.no_path {
            write_no_path(out, no_path, explain)?;
        }
        self.processing_ms.map_or(Ok(()), |ms| writeln!(out, "\nThe PCE computed for {ms} ms."))
    }
}

fn heading(path: &PathReport) -> String {
    let metrics = path.metrics;
    let has_converter = path.hops.iter().any(|hop| hop.converter.or(hop.upstream_converter).is_some());
    let facts = [
        metrics.hops.map(|hops| format!("{hops} hop{}", if hops == 1 { "" } else { "s" })),
        metrics.te.map(|te| format!("TE metric {te}")),
        metrics.igp.filter(|&igp| Some(igp) != metrics.te).map(|igp| format!("IGP metric {igp}")),
        path.cost
            .filter(|_| !path.new_lightpaths.is_empty())
            .map(|cost| format!("cost {cost} with new lightpaths"))
            .or(path.cost.filter(|_| has_converter).map(|cost| format!("cost {cost} with converters"))),
        path.length_km.map(|km| format!("{} km", (km * 10.0).round() / 10.0)),
        metrics.delay_us.filter(|&us| us > 0).map(|us| format!("{} ms", us as f64 / 1e3)),
        path.gbps.map(|gbps| format!("{gbps} Gb/s")),
        path.reverse_gbps.map(|gbps| format!("{gbps} Gb/s back")),
        path.mode.as_ref().map(|mode| format!("mode {mode}")),
    ];
    let facts: Vec<_> = facts.into_iter().flatten().collect();
    let ends = format!("{} {} {}", path.from, if path.bidirectional { "<->" } else { "->" }, path.to);
    if facts.is_empty() { ends } else { format!("{ends}: {}", facts.join(", ")) }
}

fn quality(SectionReport { from, to, gsnr_db, required_db }: &SectionReport) -> String {
    let gsnr = gsnr_db.map_or_else(|| "unknown".to_owned(), |db| format!("{db:.2} dB"));
    format!("GSNR from {from} to {to}: {gsnr}, and {required_db:.2} dB are needed")
}

fn write_hops(out: &mut impl Write, hops: &[HopReport]) -> io::Result<()> {
    if hops.is_empty() {
        return Ok(());
    }
    let mut lines = vec![String::new(); hops.len() + 1];
    for (title, is_right, cell) in COLUMNS {
        let cells: Vec<_> = hops.iter().map(cell).collect();
        if cells.iter().all(Option::is_none) {
            continue;
        }
        let blank = if title.is_empty() { "" } else { "-" };
        let texts: Vec<_> =
            [title].into_iter().chain(cells.iter().map(|cell| cell.as_deref().unwrap_or(blank))).collect();
        let width = texts.iter().map(|text| text.chars().count()).max().unwrap_or(0);
        for (line, text) in lines.iter_mut().zip(texts) {
            *line += &if is_right { format!("  {text:>width$}") } else { format!("  {text:<width$}") };
        }
    }
    writeln!(out)?;
    lines.iter().try_for_each(|line| writeln!(out, "{}", line.trim_end()))
}

/// One line for each node: how the signal enters, crosses and leaves it.
fn write_nodes(out: &mut impl Write, path: &PathReport) -> io::Result<()> {
    let width = path
        .hops
        .iter()
        .map(|hop| &hop.from)
        .chain([&path.to])
        .map(|place| place.node.chars().count())
        .max()
        .unwrap_or(0);
    writeln!(out)?;
    for index in 0..=path.hops.len() {
        let (before, after) = (index.checked_sub(1).map(|index| &path.hops[index]), path.hops.get(index));
        let here = after.map_or(&path.to, |hop| &hop.from);
        let on = |place: &Place| format!("port {}", port(place).unwrap_or_default());
        let mut words = match (before, after) {
            (Some(before), Some(after)) => format!("switches {} to {}", on(&before.to), on(&after.from)),
            (None, Some(first)) => match path.from.port_label().filter(|_| path.from.add_drop) {
                Some(add) => format!("adds port {add} to {}", on(&first.from)),
                None => format!("starts the {} LSP on {}", path.layer.as_deref().unwrap_or_default(), on(&first.from)),
            },
            (Some(last), None) => match path.to.port_label().filter(|_| path.to.add_drop) {
                Some(drop) => format!("drops {} to port {drop}", on(&last.to)),
                None => format!("ends it on {}", on(&last.to)),
            },
            (None, None) => continue,
        };
        words.extend(here.matrix.map(|matrix| format!(" by matrix {matrix}")));
        if let Some(hop) = after {
            words.extend(
                hop.fibre_name.as_ref().or(hop.fibre.as_ref()).map(|fibre| format!(", on fibre {fibre} of the bundle")),
            );
            let labels =
                before.and_then(|before| before.label).zip(hop.label).map(|(from, to)| (number(from), number(to)));
            words.extend(hop.converter.zip(labels).map(|(pool, (from, to))| match (hop.regenerator, from == to) {
                (true, true) => format!(", and regenerates in pool {pool} on the same label"),
                (true, false) => format!(", and regenerates {from} as {to} in pool {pool}"),
                (false, true) => format!(", through pool {pool} on the same label"),
                (false, false) => format!(", and converts {from} to {to} in pool {pool}"),
            }));
            words.extend(hop.upstream_converter.map(|pool| format!("; the way back is converted in pool {pool}")));
        }
        writeln!(out, "  {:<width$}  {words}", here.node)?;
    }
    Ok(())
}

fn write_no_path(out: &mut impl Write, report: &NoPathReport, explain: bool) -> io::Result<()> {
    if report.from.node.is_empty() {
        return writeln!(out, "No path: {}.", report.message);
    }
    writeln!(out, "No path from {} to {}: {}.", report.from, report.to, report.message)?;
    if explain {
        writeln!(out, "\n  cause  {}", report.cause)?;
        if let Some(node) = &report.node {
            writeln!(out, "  node   {node}")?;
        }
        if let Some(group) = report.srlg_name.clone().or(report.srlg.map(|group| group.to_string())) {
            writeln!(out, "  SRLG   {group}")?;
        }
        if let Some(link) = &report.link {
            writeln!(out, "  link   {} to {}", link.from, link.to)?;
        }
    }
    Ok(())
}

fn port(place: &Place) -> Option<String> {
    place.port_name.clone().or(place.address.map(|address| address.to_string())).or(place.port_label())
}

/// The label, unless the nodes are left to choose it.
fn assigned(hop: &HopReport) -> Option<LabelReport> {
    hop.label.filter(|_| hop.usable_labels.is_none())
}

fn number(label: LabelReport) -> String {
    label.m.map_or_else(|| label.n.to_string(), |m| format!("n={} m={m}", label.n))
}

/// With the decimals that tell the grid's frequencies apart.
fn terahertz(label: LabelReport) -> String {
    let decimals = match (label.m, label.width_ghz) {
        (Some(_), _) => 5,
        (None, Some(..50.0)) => 4,
        (None, _) => 2,
    };
    format!("{:.decimals$}", label.thz)
}

fn remark(hop: &HopReport) -> Option<String> {
    if let Some(key) = &hop.path_key {
        return Some(format!("hidden behind key {key}"));
    }
    let converted = hop.converter.or(hop.upstream_converter).map(|_| format!("converted at {}", hop.from.node));
    hop.regenerator
        .then(|| format!("regenerated at {}", hop.from.node))
        .or(converted)
        .or(hop.lightpath.as_ref().map(|name| format!("over {name}")))
        .or(hop.loose.then(|| format!("loose: {} asks for the route", hop.from.node)))
}
